//! Feeds damaged input to every reader. `OLDIRON_SEEDS=N` tries more of it.

mod subjects;

use std::{panic, path::Path};

use fastrand::Rng;
use subjects::SUBJECTS;

const NUMBERS: [&str; 6] = ["0", "-1", "32768", "4294967295", "9223372036854775807", "1E999999999"];

fn damage(bytes: &mut Vec<u8>, other: &[u8], random: &mut Rng) {
    let at = random.usize(..=bytes.len());
    let end = bytes.len().min(at + random.usize(..8));
    let digit = bytes[at..].iter().position(u8::is_ascii_digit).map(|it| at + it);
    match (random.u8(..8), digit) {
        (0, _) => bytes.truncate(at),
        (1, _) => drop(bytes.drain(at..end)),
        (2, _) => bytes[at..end].fill_with(|| random.u8(..)),
        (3, Some(at)) => {
            drop(bytes.splice(at..=at, NUMBERS[random.usize(..NUMBERS.len())].bytes()))
        }
        (4 | 5, Some(at)) => bytes[at] = random.u8(b'0'..=b'9'),
        _ => {
            let piece = other.iter().skip(random.usize(..=other.len())).take(random.usize(..20));
            bytes.splice(at..end, piece.copied());
        }
    }
}

#[test]
fn no_damaged_input_panics() {
    let rounds = std::env::var("OLDIRON_SEEDS").map_or(200, |count| count.parse().unwrap());
    let mut failures = Vec::new();
    for subject in SUBJECTS {
        let seeds = (subject.seeds)(Path::new(env!("CARGO_MANIFEST_DIR")));
        if !seeds.iter().any(|seed| (subject.feed)(seed)) {
            failures.push(format!("{} takes none of its seeds", subject.name));
            continue;
        }
        for round in 0..rounds {
            let random = &mut Rng::with_seed(round);
            let [mut bytes, other] = [(); 2].map(|()| seeds[random.usize(..seeds.len())].clone());
            (0..random.u8(1..4)).for_each(|_| damage(&mut bytes, &other, random));
            if panic::catch_unwind(|| (subject.feed)(&bytes)).is_err() {
                failures.push(format!("{} panics in round {round}", subject.name));
            }
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}
