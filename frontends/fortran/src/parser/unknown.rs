//! Says why a statement is none of this language's: it is a later one, or it is damaged.

use super::cursor::{Parser, has_outer};
use crate::report::{Problem, Result, refuse};

/// How each starts, what it is called, and the standard that brought it.
const LATER_STATEMENTS: &[(&str, (&str, u8))] = &[
    ("CHARACTER", ("CHARACTER", 77)),
    ("PARAMETER", ("PARAMETER", 77)),
    ("ELSE", ("ELSE", 77)),
    ("ENDIF", ("END IF", 77)),
    ("OPEN(", ("OPEN", 77)),
    ("CLOSE(", ("CLOSE", 77)),
    ("INQUIRE(", ("INQUIRE", 77)),
    ("SAVE", ("SAVE", 77)),
    ("INTRINSIC", ("INTRINSIC", 77)),
    ("IMPLICITNONE", ("IMPLICIT NONE", 90)),
    ("ENDDO", ("END DO", 90)),
    ("DOWHILE(", ("DO WHILE", 90)),
    ("SELECTCASE", ("SELECT CASE", 90)),
    ("CASE", ("CASE", 90)),
    ("ENDSELECT", ("END SELECT", 90)),
    ("CYCLE", ("CYCLE", 90)),
    ("EXIT", ("the EXIT statement", 90)),
    ("INCLUDE", ("INCLUDE", 90)),
    ("MODULE", ("MODULE", 90)),
    ("USE", ("USE", 90)),
    ("CONTAINS", ("CONTAINS", 90)),
    ("INTERFACE", ("INTERFACE", 90)),
    ("RECURSIVE", ("RECURSIVE", 90)),
    ("ALLOCATE(", ("ALLOCATE", 90)),
    ("DEALLOCATE(", ("DEALLOCATE", 90)),
    ("WHERE(", ("WHERE", 90)),
];

impl Parser<'_> {
    pub fn refuse_later_statement(&mut self) -> Result<()> {
        let start = self.at;
        match self.choose(LATER_STATEMENTS) {
            Some((what, standard)) => Err(Problem::later(self.since(start), what, standard)),
            None if self.rest().windows(2).any(|pair| pair == b"::") => {
                Err(Problem::later(self.here(), "a declaration with `::`", 90))
            }
            None => Ok(()),
        }
    }

    /// Finds the likeliest cause when no kind of statement fits.
    pub fn unknown_statement<T>(&mut self) -> Result<T> {
        let start = self.at;
        if has_outer(self.rest(), b'=') {
            self.at += self.rest().iter().position(|&byte| byte == b'=').unwrap_or(0);
            return refuse(
                self.since(start),
                "only a variable or an array element can stand before `=`",
            );
        }
        if self.rest().contains(&b'=') {
            let note = "if this is an assignment or a statement function, a `)` is missing \
                        before the `=`";
            self.variable().map_err(|problem| problem.with_note(note))?;
        }
        self.at += self.rest().len();
        refuse(
            self.since(start),
            "this is no kind of FORTRAN statement, and has no `=` to make it an assignment",
        )
    }
}
