//! The speed of the simulators.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use oldiron::Target;
use serde_json::Value;
use support::shared;

use crate::{
    process::{best, measure, oldiron},
    row,
};

pub fn against_hercules() {
    let case = |target: Target| -> PathBuf { shared().join(format!("vectors/{target}-loop.json")) };
    let hercules = || {
        let output = Command::new("python3")
            .arg(shared().join("tools/hercules-run"))
            .arg(case(Target::S370))
            .output()
            .unwrap();
        serde_json::from_slice::<Value>(&output.stdout).expect("Hercules gives a result")["seconds"]
            .as_f64()
            .unwrap()
    };
    let peer = millions(&case(Target::S370)) / (0..3).map(|_| hercules()).fold(f64::MAX, f64::min);
    for (target, goal) in
        [(Target::S370, "≥ 1.5"), (Target::Cdc6600, "≥ 1.2"), (Target::Ge635, "≥ 1.0")]
    {
        let run = || {
            measure(
                oldiron()
                    .args(["step", "--until-halt", "--target", target.name()])
                    .stdin(fs::File::open(case(target)).unwrap()),
            )
        };
        let speed = millions(&case(target)) / best(run).elapsed;
        let measured = format!("{:.2} ({speed:.0} against {peer:.0} million)", speed / peer);
        row(&format!("instructions a second over Hercules', `{target}`"), &measured, goal);
    }
}

fn millions(case: &Path) -> f64 {
    let count =
        serde_json::from_slice::<Value>(&fs::read(case).unwrap()).unwrap()["instructions"].take();
    count.as_f64().or_else(|| count.as_str()?.parse().ok()).unwrap() / 1e6
}
