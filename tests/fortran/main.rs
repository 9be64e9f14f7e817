//! Whole FORTRAN programs against outside oracles: gfortran, and plain arithmetic.

mod example;
mod generator;
mod gfortran;
mod large;

use oldiron::{Input, Language, Level, Platform};
use support::Way;

/// Checks what a program prints, with carriage control but without trailing blanks.
fn check(name: &str, source: &str, data: &str, platform: Platform, expected: &str) {
    let inputs = [Input::text(Language::Fortran, name, source)];
    for way in [Way::Interpreted, Way::Simulated(Level::O2)] {
        let printed = support::printed(&inputs, data, platform, way);
        let place = format!("{name} under {platform}, {way:?}");
        for (number, (ours, wanted)) in (1..).zip(printed.lines().zip(expected.lines())) {
            assert_eq!(ours.trim_end(), wanted.trim_end(), "line {number} of {place}");
        }
        assert_eq!(printed.lines().count(), expected.lines().count(), "{place}");
    }
}
