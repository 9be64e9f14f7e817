//! The simulators against the cases recorded from Hercules, dps8m and DtCyber.

use std::{
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use flate2::read::GzDecoder;
use oldiron::cases::{Bench, Extent};
use oldiron_machine::Target;
use serde_json::Value;

fn shared(name: &str) -> Option<PathBuf> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/vectors").join(name);
    if !path.exists() {
        println!("SKIPPED: there is no {}", path.display());
    }
    path.exists().then_some(path)
}

fn single_steps(target: Target) -> Option<String> {
    let mut text = String::new();
    let file = File::open(shared(&format!("{target}.jsonl.gz"))?).unwrap();
    GzDecoder::new(file).read_to_string(&mut text).unwrap();
    Some(text)
}

fn check_steps(target: Target, count: usize) {
    let Some(cases) = single_steps(target) else { return };
    let mut bench = Bench::new(target);
    let mut wrong = Vec::new();
    for case in cases.lines() {
        let after = bench.run(case, Extent::Step).unwrap().state;
        if after != serde_json::from_str::<Value>(case).unwrap()["after"] {
            wrong.push(format!("{case}\n    gave {after}"));
        }
    }
    let some: Vec<_> = wrong.iter().step_by(wrong.len() / 10 + 1).map(String::as_str).collect();
    assert!(wrong.is_empty(), "{} cases differ, such as\n{}", wrong.len(), some.join("\n"));
    assert_eq!(cases.lines().count(), count);
}

fn check_loop(target: Target) {
    let Some(path) = shared(&format!("{target}-loop.json")) else { return };
    let text = std::fs::read_to_string(path).unwrap();
    let case: Value = serde_json::from_str(&text).unwrap();
    let after = Bench::new(target).run(&text, Extent::UntilHalt(1 << 30)).unwrap();
    assert_eq!(after.state, case["after"]);
    assert_eq!(after.instructions, case["instructions"]);
}

macro_rules! vectors {
    ($($module:ident: $target:ident, $count:literal;)*) => {$(
        mod $module {
            use super::*;

            #[test]
            fn every_single_step_is_reproduced() {
                check_steps(Target::$target, $count);
            }

            #[test]
            fn the_long_loop_ends_in_the_recorded_state() {
                check_loop(Target::$target);
            }
        }
    )*};
}

vectors! {
    s370: S370, 14_976;
    ge635: Ge635, 14_972;
    cdc6600: Cdc6600, 12_000;
}
