//! What one turn of a kernel's inner loop costs.
//!
//! A kernel reads a pass count and makes 1,000 turns for each pass.

use std::path::{Path, PathBuf};

use oldiron::{ModelChoice, Options, Target};

use super::{cost, read};

pub struct Turn {
    pub instructions: f64,
    pub seconds: f64,
}

pub fn turn(kernel: &Path, target: Target, model: ModelChoice, schedule: bool) -> Turn {
    let mut options = Options::default();
    (options.target, options.model, options.no_schedule) = (Some(target), model, !schedule);
    let [few, many] = ["   10\n", "   20\n"].map(|passes| cost(&read(kernel), passes, &options));
    Turn { instructions: (many.0 - few.0) as f64 / 1e4, seconds: (many.1 - few.1) / 1e4 }
}

/// Instructions in a turn over those of a plain assembly loop, which `budgets.json` has.
pub fn over_budget(kernel: &Path, target: Target) -> f64 {
    let budgets: serde_json::Value =
        serde_json::from_slice(&std::fs::read(kernel.with_file_name("budgets.json")).unwrap())
            .unwrap();
    let budget =
        budgets[kernel.file_stem().unwrap().to_str().unwrap()][target.name()].as_f64().unwrap();
    turn(kernel, target, ModelChoice::Native, true).instructions / budget
}

/// Instructions in a turn under the 6600's model over those under the target's own.
pub fn foreign_cost(kernel: &Path, target: Target) -> f64 {
    turn(kernel, target, ModelChoice::Home, true).instructions
        / turn(kernel, target, ModelChoice::Native, true).instructions
}

/// The 6600's time for a turn without scheduling over its time with it.
pub fn gain_from_scheduling(kernel: &Path) -> f64 {
    let [without, with] = [false, true]
        .map(|schedule| turn(kernel, Target::Cdc6600, ModelChoice::Home, schedule).seconds);
    without / with
}

/// The geometric mean of a figure, and its greatest value.
pub fn mean_and_most(kernels: &[PathBuf], figure: impl Fn(&Path) -> f64) -> (f64, f64) {
    let all: Vec<_> = kernels.iter().map(|kernel| figure(kernel)).collect();
    (
        all.iter().product::<f64>().powf(1.0 / all.len() as f64),
        all.iter().copied().fold(0.0, f64::max),
    )
}

/// The project's own loops of the same kind.
pub fn own() -> Vec<PathBuf> {
    super::programs_in(&super::root().join("tests/loops")).unwrap()
}
