//! Runs libFuzzer on the subject that `SUBJECT` names. `fuzz/run` builds and starts it.

#![no_main]

#[path = "../../tests/hostile/subjects.rs"]
mod subjects;

use std::{env, fs, path::Path, sync::LazyLock};

use subjects::{SUBJECTS, Subject};

static SUBJECT: LazyLock<&Subject> = LazyLock::new(|| {
    let name = env::var("SUBJECT").unwrap_or_default();
    SUBJECTS.iter().find(|subject| subject.name == name).unwrap_or_else(|| {
        SUBJECTS.iter().for_each(|subject| println!("{}", subject.name));
        std::process::exit(if name.is_empty() { 0 } else { 2 })
    })
});

fn write_seeds() {
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    let corpus = here.join("corpus").join(SUBJECT.name);
    fs::create_dir_all(&corpus).unwrap();
    for (number, seed) in (SUBJECT.seeds)(&here.join("..")).iter().enumerate() {
        fs::write(corpus.join(format!("seed-{number}")), seed).unwrap();
    }
}

libfuzzer_sys::fuzz_target!(init: write_seeds(), |bytes: &[u8]| {
    (SUBJECT.feed)(bytes);
});
