//! Portable programs must print what they print under gfortran.

use std::{fs, process::Command};

use oldiron::Platform;

use crate::{check, generator};

/// What gfortran's program prints, if gfortran is installed.
fn peer(source: &str) -> Option<String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("deck.f"), source).unwrap();
    let arguments = ["-std=legacy", "-w", "-fno-automatic", "-o", "peer", "deck.f"];
    let Ok(compiled) = Command::new("gfortran").args(arguments).current_dir(&folder).status()
    else {
        println!("SKIPPED: gfortran is not installed");
        return None;
    };
    assert!(compiled.success());
    let run = Command::new(folder.path().join("peer")).output().unwrap();
    assert!(run.status.success());
    Some(String::from_utf8(run.stdout).unwrap())
}

/// `OLDIRON_SEEDS=N` tries more programs.
#[test]
fn seeded_programs_agree_on_all_nine_pairs() {
    for seed in 0..std::env::var("OLDIRON_SEEDS").map_or(2, |count| count.parse().unwrap()) {
        let (name, source) = (format!("seed{seed}.f"), generator::program(seed, 3, 30));
        let Some(expected) = peer(&source) else { return };
        assert!(expected.lines().count() >= 8);
        Platform::all().for_each(|platform| check(&name, &source, "", platform, &expected));
    }
}
