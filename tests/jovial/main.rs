//! JOVIAL beyond its golden files: the example, seeded formulas and bad input.

mod formulas;
mod hostile;

use std::path::Path;

use oldiron::{Input, Model, Platform, Target};
use support::{WAYS, printed};

/// Checks what a program prints on every target, interpreted and at every level.
fn check_everywhere(inputs: &[Input], expected: &str, about: &str) {
    for target in Target::ALL {
        for way in WAYS {
            let said = printed(inputs, "", Platform::new(Model::Ge635, target), way);
            assert_eq!(said, expected, "{target}, {way:?}\n{about}");
        }
    }
}

/// The expected positions come from the same filter in rational arithmetic.
#[test]
fn the_example_follows_its_tracks() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/tracks");
    let files = ["scan.jov", "filter.jov", "pool.jov", "report.f"];
    let inputs: Vec<_> = files.iter().flat_map(|file| support::read(&folder.join(file))).collect();
    check_everywhere(&inputs, include_str!("tracks.out"), "");
}
