//! Prints the figures of `docs/performance.md`, each beside its peer and its goal.
//!
//! `cargo bench --bench figures -- WORD` runs only the parts whose name has the word.

mod compiling;
mod process;
mod simulating;

use oldiron::Target;
use support::{kernels::*, shared_programs};

fn main() {
    let wanted = std::env::args().skip(1).find(|arg| !arg.starts_with('-')).unwrap_or_default();
    let parts: [(&str, fn()); 5] = [
        ("loops", loops),
        ("simulators", simulating::against_hercules),
        ("compiling", compiling::against_gfortran),
        ("scaling", compiling::scaling),
        ("start", compiling::one_line),
    ];
    println!("| what | measured | goal |\n|---|---|---|");
    parts.into_iter().filter(|(name, _)| name.contains(&wanted)).for_each(|(_, part)| part());
}

fn row(what: &str, measured: &str, goal: &str) {
    println!("| {what} | {measured} | {goal} |");
}

fn loops() {
    for (name, kernels) in [("kernels", shared_programs("kernels")), ("own loops", own())]
        .into_iter()
        .filter(|it| !it.1.is_empty())
    {
        for target in Target::ALL {
            let (mean, most) = mean_and_most(&kernels, |kernel| over_budget(kernel, target));
            row(
                &format!("{name}: instructions a turn over the budget, `{target}`"),
                &format!("mean {mean:.2}, most {most:.2}"),
                "≤ 1.25, ≤ 1.5",
            );
        }
        for target in [Target::S370, Target::Ge635] {
            let (mean, most) = mean_and_most(&kernels, |kernel| foreign_cost(kernel, target));
            row(
                &format!("{name}: `cdc6600` model over native, `{target}`"),
                &format!("mean {mean:.2}, most {most:.2}"),
                "mean ≤ 3",
            );
        }
        let (mean, _) = mean_and_most(&kernels, gain_from_scheduling);
        row(
            &format!("{name}: 6600 time unscheduled over scheduled"),
            &format!("mean {mean:.2}"),
            if name == "kernels" { "≥ 1.2" } else { "" },
        );
    }
}
