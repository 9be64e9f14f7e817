//! A program of 20,000 lines in routines of 2,000, against the same arithmetic in Rust.

use std::fmt::Write;

use fastrand::Rng;
use oldiron::{Model, Platform};

use crate::check;

const ROUTINES: usize = 10;
const STEPS: usize = 500;
const CELLS: usize = 50;

/// Writes four cards, and does to `state` what they do.
fn step(deck: &mut String, label: usize, rng: &mut Rng, state: &mut [i64; CELLS]) {
    let ([a, b, c], factor) = ([(); 3].map(|()| rng.usize(..CELLS)), rng.i64(2..99));
    let [i, j, k] = [a + 1, b + 1, c + 1];
    writeln!(deck, "      N = K({i})*{factor} + K({j})").unwrap();
    writeln!(deck, "      IF (K({k}) .GT. 4000) GO TO {label}").unwrap();
    writeln!(deck, "      N = N + {label}").unwrap();
    writeln!(deck, "{label:5} K({k}) = MOD(N,9973)").unwrap();
    let extra = if state[c] > 4000 { 0 } else { label as i64 };
    state[c] = (state[a] * factor + state[b] + extra) % 9973;
}

#[test]
fn twenty_thousand_lines_run_on_each_machine() {
    let (mut deck, rng, mut state) = (String::new(), &mut Rng::with_seed(1966), [0; CELLS]);
    let common = format!("      COMMON K({CELLS})\n");
    let mut main = common.clone();
    for routine in 0..ROUTINES {
        write!(deck, "      SUBROUTINE S{routine}\n{common}").unwrap();
        (1..=STEPS).for_each(|label| step(&mut deck, label, rng, &mut state));
        deck += "      END\n";
        writeln!(main, "      CALL S{routine}").unwrap();
    }
    deck += &(main + "      WRITE (6,1) K\n    1 FORMAT (I5)\n      END\n");
    assert!(deck.lines().count() > 20_000);
    let expected = state.map(|it| format!("{it:5}\n")).concat();
    for model in Model::ALL {
        check("large.f", &deck, "", Platform::home(model), &expected);
    }
}
