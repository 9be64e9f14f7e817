//! `oldiron diff`, `fuzz` and `reduce`.

mod blame;
mod command;
mod fuzz;
mod page;
mod stages;

use oldiron::{Input, Language, diff::Trial};

/// Its second line overflows 32 bits.
const SQUARE: &str =
    "      I = 65536\n      J = I*I\n      PRINT 1, J\n    1 FORMAT (1X,I12)\n      END\n";

fn trial(deck: &str) -> Trial {
    Trial::new(vec![Input::text(Language::Fortran, "deck.f", deck)])
}
