//! The simulators against the cases recorded from Hercules, dps8m and DtCyber.

use std::{
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use flate2::read::GzDecoder;
use oldiron::{
    Files, Target, assemble_file, assembly_text,
    cases::{Bench, Extent},
};
use oldiron_frontend::Source;
use oldiron_object::{Section, SectionKind};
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

/// Disassembles the instruction of each case, or on the 6600 its word, and assembles the text.
fn check_text(target: Target) {
    let Some(cases) = single_steps(target) else { return };
    let (mut bench, mut cards, mut units) = (Bench::new(target), String::new(), Vec::new());
    for case in cases.lines() {
        let cpu = bench.load(case).unwrap();
        let (start, mut at) = (cpu.location().address, cpu.location());
        while at.address == start {
            let instruction = cpu.disassemble(at).unwrap();
            let label = if at.parcel > 0 {
                "-"
            } else if target == Target::Cdc6600 {
                "+"
            } else {
                ""
            };
            cards += &format!("{label:7}{}\n", instruction.text);
            at = instruction.next;
        }
        units.extend((start..at.address).map(|address| cpu.memory().read(address).unwrap()));
    }
    let assembled =
        assemble_file(&Source::new("vectors", cards + "       END"), Some(target)).unwrap();
    assert_eq!(assembled.diagnostics.first(), None);
    let mut expected = Section::new("", SectionKind::Code, units.len() as u64);
    (0..).zip(units).filter(|it| it.1 != 0).for_each(|(offset, unit)| expected.put(offset, unit));
    assert!(assembled.objects[0].sections[0].chunks == expected.chunks);

    // The printer of whole objects must cope with the same bits.
    let text = assembly_text(&assembled.objects, &Files::default());
    let again = assemble_file(&Source::new("printed", text), Some(target)).unwrap();
    assert_eq!(again.diagnostics.first(), None);
    assert!(again.objects[0].sections[0].chunks == expected.chunks);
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
            fn every_instruction_disassembles_and_assembles_back() {
                check_text(Target::$target);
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
