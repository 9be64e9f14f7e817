//! Portable programs must print what they print under gfortran.

use std::path::Path;

use oldiron_machine::Platform;

use crate::{
    check,
    command::{Folder, printed},
    generator,
};

/// What gfortran's program prints, if gfortran is installed.
fn peer(folder: &Folder, source: &Path) -> Option<String> {
    let mut compiler = folder.command("gfortran");
    compiler.args(["-std=legacy", "-w", "-fno-automatic", "-o", "peer"]).arg(source);
    let Ok(compiled) = compiler.output() else {
        println!("SKIPPED: gfortran is not installed");
        return None;
    };
    printed(compiled);
    Some(printed(folder.command(folder.path("peer").to_str().unwrap()).output().unwrap()))
}

/// `OLDIRON_SEEDS=N` tries more programs.
#[test]
fn seeded_programs_agree_on_all_nine_pairs() {
    let seeds = std::env::var("OLDIRON_SEEDS").map_or(2, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let (folder, name) = (Folder::new(), format!("seed{seed}.f"));
        folder.write(&name, generator::program(seed, 3, 40));
        let Some(expected) = peer(&folder, &folder.path(&name)) else { return };
        assert!(expected.lines().count() > 8);
        Platform::all().for_each(|platform| check(&folder.path(&name), None, platform, &expected));
    }
}
