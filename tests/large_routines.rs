//! One routine with far more code, literals, variables and arguments than a base register reaches.

use std::fmt::Write;

use oldiron::{Input, Language, Platform};
use support::{WAYS, printed};

const VARIABLES: i64 = 1100;

#[test]
fn a_routine_larger_than_any_displacement_runs_everywhere() {
    let mut deck =
        String::from("      DIMENSION K(3000)\n      READ 1, N\n      M = 0\n      DO 9 L = 1,N\n");
    let (mut values, mut total) = (vec![0; VARIABLES as usize], 0);
    for n in 0..VARIABLES {
        writeln!(deck, "      I{n} = I{n} + L + {}", 5000 + n).unwrap();
    }
    for n in (0..VARIABLES).step_by(10) {
        writeln!(deck, "      K({}) = I{n} + I{}", 2 * n + 1, n + 9).unwrap();
        writeln!(deck, "      IF (L .NE. 2) CALL ADD(M, K({}))", 2 * n + 1).unwrap();
    }
    deck += "    9 CONTINUE\n      PRINT 1, M\n    1 FORMAT (I12)\n      END\n";
    deck += "      SUBROUTINE ADD(M, K)\n      M = M + K\n      END\n";
    for turn in 1..=3 {
        (0..).zip(&mut values).for_each(|(n, value)| *value += turn + 5000 + n);
        total += values.chunks(10).filter(|_| turn != 2).map(|ten| ten[0] + ten[9]).sum::<i64>();
    }
    let source = [Input::text(Language::Fortran, "large.f", &deck)];
    for (platform, way) in Platform::all().flat_map(|platform| WAYS.map(|way| (platform, way))) {
        assert_eq!(
            printed(&source, "           3\n", platform, way),
            format!("{total:12}\n"),
            "{platform}, {way:?}"
        );
    }
}
