//! Says why a statement is none of this language's: it is a later one, or it is damaged.

use super::cursor::{Parser, has_outer};
use crate::report::{Later, Problem, Result, refuse};

/// How each starts, what it is called, and the standard that brought it.
const LATER_STATEMENTS: &[(&str, (&str, Later))] = &[
    ("CHARACTER", ("CHARACTER", Later::Fortran77)),
    ("PARAMETER", ("PARAMETER", Later::Fortran77)),
    ("ELSE", ("ELSE", Later::Fortran77)),
    ("ENDIF", ("END IF", Later::Fortran77)),
    ("OPEN(", ("OPEN", Later::Fortran77)),
    ("CLOSE(", ("CLOSE", Later::Fortran77)),
    ("INQUIRE(", ("INQUIRE", Later::Fortran77)),
    ("SAVE", ("SAVE", Later::Fortran77)),
    ("INTRINSIC", ("INTRINSIC", Later::Fortran77)),
    ("IMPLICITNONE", ("IMPLICIT NONE", Later::Fortran90)),
    ("ENDDO", ("END DO", Later::Fortran90)),
    ("DOWHILE(", ("DO WHILE", Later::Fortran90)),
    ("SELECTCASE", ("SELECT CASE", Later::Fortran90)),
    ("CASE", ("CASE", Later::Fortran90)),
    ("ENDSELECT", ("END SELECT", Later::Fortran90)),
    ("CYCLE", ("CYCLE", Later::Fortran90)),
    ("EXIT", ("the EXIT statement", Later::Fortran90)),
    ("INCLUDE", ("INCLUDE", Later::Fortran90)),
    ("MODULE", ("MODULE", Later::Fortran90)),
    ("USE", ("USE", Later::Fortran90)),
    ("CONTAINS", ("CONTAINS", Later::Fortran90)),
    ("INTERFACE", ("INTERFACE", Later::Fortran90)),
    ("RECURSIVE", ("RECURSIVE", Later::Fortran90)),
    ("ALLOCATE(", ("ALLOCATE", Later::Fortran90)),
    ("DEALLOCATE(", ("DEALLOCATE", Later::Fortran90)),
    ("WHERE(", ("WHERE", Later::Fortran90)),
];

impl Parser<'_> {
    pub fn refuse_later_statement(&mut self) -> Result<()> {
        let start = self.at;
        match self.choose(LATER_STATEMENTS) {
            Some((what, standard)) => Err(Problem::later(self.since(start), what, standard)),
            None if self.rest().windows(2).any(|pair| pair == b"::") => {
                Err(Problem::later(self.here(), "a declaration with `::`", Later::Fortran90))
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
