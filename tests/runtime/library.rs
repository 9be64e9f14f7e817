//! The library under every model, which between them use all seven floating formats.

use std::fs;

use oldiron_machine::{Model, Platform};

use support::command::{Folder, deck, printed};

const PROGRAMS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/fortran");

fn machine(platform: Platform) -> [&'static str; 4] {
    ["--model", platform.model.name(), "--target", platform.target.name()]
}

#[test]
fn accuracy_holds_under_the_other_models() {
    let folder = Folder::new();
    for platform in Platform::all().filter(|it| it.model != Model::Cdc6600) {
        for name in ["library_accuracy", "library_exact"] {
            let text = |ending| fs::read_to_string(format!("{PROGRAMS}/{name}.{ending}"));
            folder.write("data", text("in").unwrap_or_default());
            let output = folder
                .oldiron(text("f").unwrap(), &machine(platform))
                .arg("--unit=5=data")
                .output();
            assert_eq!(printed(output.unwrap()), text("out").unwrap(), "{name} under {platform}");
        }
    }
}

#[test]
fn every_routine_compiles_for_every_platform() {
    let uses = |name| [format!("EXTERNAL {name}"), format!("CALL TAKE ({name})")];
    let (declarations, calls): (Vec<_>, Vec<_>) =
        oldiron_runtime::library::names().map(uses).map(|[a, b]| (a, b)).unzip();
    let statements = declarations.iter().chain(&calls).map(String::as_str);
    let source = deck(&Vec::from_iter(statements.chain(["END", "SUBROUTINE TAKE (F)", "END"])));
    let folder = Folder::new();
    for platform in Platform::all() {
        assert_eq!(folder.run(&source, &machine(platform)), "", "{platform}");
    }
}

#[test]
fn ranf_is_the_same_under_every_model() {
    let source =
        deck(&["DO 10 I = 1, 1000", "10 X = RANF(0.)", "PRINT 20, X", "20 FORMAT (F8.4)", "END"]);
    let state = (0..1000).fold(48_131_768_981_101u128, |it, _| it * 44_485_709_377_909 % (1 << 48));
    let expected = format!("{:7.4}\n", state as f64 / 2f64.powi(48));
    let folder = Folder::new();
    for platform in Platform::all() {
        assert_eq!(folder.run(&source, &machine(platform)), expected, "{platform}");
    }
}
