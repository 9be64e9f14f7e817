//! FORTRAN against outside oracles: the validation suite, gfortran, and plain arithmetic.

#[path = "../runtime/command.rs"]
#[expect(dead_code, reason = "the runtime's tests use the rest")]
mod command;
mod conformance;
mod example;
mod generator;
mod gfortran;
mod large;

use std::{fs::File, path::Path, process::Command};

use oldiron_machine::Platform;

/// The interpreter without passes, and optimised code on the simulator.
const WAYS: [&[&str]; 2] = [&["--interpret", "-O0"], &["--interpret", "-O2"]];

/// Checks what a program prints in each way, with carriage control but without trailing blanks.
fn check(source: &Path, input: Option<&Path>, platform: Platform, expected: &str) {
    for way in WAYS {
        let mut command = Command::new(command::OLDIRON);
        command.args(["run", "--carriage=raw"]).args(way).arg(source);
        command.args(["--model", platform.model.name(), "--target", platform.target.name()]);
        if let Some(path) = input {
            command.stdin(File::open(path).unwrap());
        }
        let printed = command::printed(command.output().unwrap());
        let place = format!("{} under {platform} with {way:?}", source.display());
        for (number, (ours, wanted)) in (1..).zip(printed.lines().zip(expected.lines())) {
            assert_eq!(ours.trim_end(), wanted.trim_end(), "line {number} of {place}");
        }
        assert_eq!(printed.lines().count(), expected.lines().count(), "{place}");
    }
}
