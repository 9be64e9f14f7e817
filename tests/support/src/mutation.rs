//! Damages test programs at random, to show that a front end answers anything in good order.

use std::fs;

use fastrand::Rng;
use oldiron::{Language, Model};
use oldiron_frontend::{Compiled, Options, Source};

pub type FrontEnd = fn(&Source, &Options) -> Compiled;

/// Compiles `text`, and gives its errors. Each must have a place, and any module must be sound.
pub fn errors(compile: FrontEnd, text: &str, check: bool) -> Vec<String> {
    let mut options = Options::new(Model::Cdc6600);
    options.check = check;
    let compiled = compile(&Source::new("deck", text), &options);
    for module in &compiled.modules {
        oldiron::ir::verify(module).unwrap_or_else(|fault| panic!("{fault}\n{text}"));
    }
    assert_ne!(compiled.has_errors(), !compiled.modules.is_empty(), "{text}");
    assert!(compiled.diagnostics.first().is_none_or(|it| it.location.is_some()), "{text}");
    compiled.diagnostics.into_iter().filter(|it| it.is_error()).map(|it| it.message).collect()
}

/// Drops, doubles and swaps the symbols of each golden program. `OLDIRON_SEEDS` asks for more.
pub fn survive_damage(compile: FrontEnd, language: Language, rounds: u64) {
    let rounds = std::env::var("OLDIRON_SEEDS").map_or(rounds, |it| it.parse().unwrap());
    let root = super::root().join("tests");
    let folders =
        ["programs", "errors"].map(|it| root.join(it).join(language.to_string().to_lowercase()));
    let files =
        folders.iter().flat_map(|it| fs::read_dir(it).unwrap()).map(|it| it.unwrap().path());
    let programs: Vec<_> = files.filter(|it| Language::of(it) == Some(language)).collect();
    assert!(!programs.is_empty());
    for text in programs.iter().map(|path| fs::read_to_string(path).unwrap()) {
        let symbols =
            text.as_bytes().chunk_by(|a, b| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric());
        let symbols: Vec<_> = symbols.collect();
        for seed in 0..rounds {
            let damaged = damage(&mut Rng::with_seed(seed), symbols.clone()).concat();
            errors(compile, &String::from_utf8_lossy(&damaged), seed % 2 == 0);
        }
    }
}

/// Like goes for like in most changes, so that many programs get as far as lowering.
fn damage<'a>(rng: &mut Rng, mut symbols: Vec<&'a [u8]>) -> Vec<&'a [u8]> {
    const NUMBERS: [&str; 9] = ["0", "1", "35", "36", "60", "71", "72", "120", "99999999999"];
    for _ in 0..rng.usize(1..4) {
        let (at, other) = (rng.usize(..symbols.len()), rng.usize(..symbols.len()));
        let next = |from: usize, like: fn(&u8) -> bool| {
            (from..symbols.len()).find(|&n| like(&symbols[n][0]))
        };
        let names = next(at, u8::is_ascii_alphabetic).zip(next(other, u8::is_ascii_alphabetic));
        match (rng.u8(..8), next(at, u8::is_ascii_digit), names) {
            (0, ..) => _ = symbols.remove(at),
            (1, ..) => symbols.insert(at, symbols[other]),
            (2..5, Some(number), _) => {
                symbols[number] = NUMBERS[rng.usize(..NUMBERS.len())].as_bytes()
            }
            (_, _, Some((name, like))) => symbols[name] = symbols[like],
            _ => symbols.swap(at, other),
        }
    }
    symbols
}
