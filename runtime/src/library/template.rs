//! Makes a routine from a source by filling its blanks.
//!
//! | blank | becomes |
//! |---|---|
//! | `{NAME}` | the routine's own name |
//! | `{FLOAT}`, `{COMPLEX}`, `{ABS}`, `{RE}`, `{IM}`, `{CMPLX}` | the type or function in this precision |
//! | `{SECOND}` | true in the second of two functions that share a source |
//! | `{PAIRED}` | true if the format is two numbers, whose arithmetic may lose its last bits |
//! | `{SQRT}` and other keys | that library routine in this precision |
//! | `{pi/2}`, `{2^32}`, `{0.5}` | the constant, to the format's precision |
//! | `{fail CAUSE X}` | a jump to where a bad argument is reported, and the result is zero |
//! | `{polynomial P SERIES X}` | statements that set P by Horner's rule |
//! | `{table ARRAY NAME}`, `{count NAME}` | a DATA statement for a table, and its length |
//! | `{newton STAGE STATEMENT}` | the statement, as often as that stage of a square root needs |
//! | `{include NAME}` | statements that several sources share |

use oldiron_machine::{
    Exact, Format, Precision,
    decimal::{self, Digits},
};

use super::{Complaint, ENTRIES, Entry, constants, series};

const MARGIN: &str = "      ";
const CONTINUATION: &str = "\n     +";
const LAST_COLUMN: usize = 72;
const END_LINE: &str = "      END\n";

/// No source has a label as high as this.
const FIRST_FAILURE_LABEL: usize = 1000;

pub(super) struct Template<'a> {
    name: &'a str,
    entry: &'a Entry,
    precision: Precision,
    format: Format,
    /// The statements that each `{fail}` so far jumps to.
    failures: Vec<String>,
}

impl<'a> Template<'a> {
    pub fn new(name: &'a str, entry: &'a Entry, precision: Precision, format: Format) -> Self {
        Self { name, entry, precision, format, failures: Vec::new() }
    }

    /// The source with its blanks filled and its long statements continued.
    pub fn expand(mut self, source: &str) -> String {
        let body = self.fill(source.trim_end_matches(END_LINE));
        let mut cards = String::new();
        for line in (body + &self.failures.concat() + END_LINE).lines() {
            let (first, rest) = line.split_at(line.len().min(LAST_COLUMN));
            cards += first;
            for (n, character) in rest.chars().enumerate() {
                cards += if n % (LAST_COLUMN - MARGIN.len()) == 0 { CONTINUATION } else { "" };
                cards.push(character);
            }
            cards.push('\n');
        }
        cards
    }

    /// A blank that is not known stays as it is, for the compiler to point at.
    fn fill(&mut self, source: &str) -> String {
        let piece = |piece: &str| match piece.split_once('}') {
            Some((blank, after)) => {
                self.blank(blank).unwrap_or_else(|| format!("{{{blank}}}")) + after
            }
            None => piece.to_owned(),
        };
        source.split('{').map(piece).collect()
    }

    fn blank(&mut self, blank: &str) -> Option<String> {
        let precision = self.precision;
        let either = |single: &str, double: &str| [single, double][precision as usize].to_owned();
        let logical = |truth| (if truth { ".TRUE." } else { ".FALSE." }).to_owned();
        let statements = |all: Vec<String>| all.join(&format!("\n{MARGIN}"));
        Some(match blank.split(' ').collect::<Vec<_>>()[..] {
            ["NAME"] => self.name.to_owned(),
            ["FLOAT"] => either("REAL", "DOUBLE PRECISION"),
            ["COMPLEX"] => either("COMPLEX", "COMPLEX*16"),
            ["ABS"] => either("ABS", "DABS"),
            ["RE"] => either("REAL", "DREAL"),
            ["IM"] => either("AIMAG", "DIMAG"),
            ["CMPLX"] => either("CMPLX", "DCMPLX"),
            ["SECOND"] => logical(self.entry.is_second),
            ["PAIRED"] => logical(self.format.half().is_some()),
            ["fail", cause, value] => {
                let value = format!("{}({value})", either("DBLE", ""));
                self.failure(Complaint::number(cause)?, &value)
            }
            ["polynomial", result, name, x] => statements(self.horner(result, name, x)?),
            ["count", name] => constants::table(name, self.format)?.len().to_string(),
            ["table", array, name] => {
                let table = constants::table(name, self.format)?;
                let data =
                    |(value, n): (_, usize)| format!("DATA {array}({n}) /{}/", self.number(&value));
                statements(table.iter().map(|it| it.exact()).zip(1..).map(data).collect())
            }
            ["newton", stage, ref statement @ ..] => {
                statements(vec![statement.join(" "); self.newton_steps(stage)])
            }
            ["include", name] => self.included(name)?,
            _ => match ENTRIES.iter().find(|entry| entry.key == blank) {
                Some(entry) => entry.inner_name(self.precision),
                None => self.operand(&constants::constant(blank, self.format)?),
            },
        })
    }

    /// The blank stands after a margin, which the empty line that results takes up.
    fn included(&mut self, name: &str) -> Option<String> {
        let source = match name {
            "split" => include_str!("../../library/split.f"),
            "quadrant" => include_str!("../../library/quadrant.f"),
            "times" if self.format.half().is_some() => include_str!("../../library/times_paired.f"),
            "times" => include_str!("../../library/times.f"),
            _ => return None,
        };
        Some(format!("\n{}", self.fill(source.trim_end())))
    }

    /// The call returns only if SYSTEMC has said that the error is not fatal.
    fn failure(&mut self, complaint: usize, value: &str) -> String {
        let public = self.entry.names[self.precision as usize].first();
        let name = public.filter(|_| self.name.starts_with("Q8")).unwrap_or(&self.name);
        let columns = Complaint::NAME_COLUMNS;
        let label = FIRST_FAILURE_LABEL + self.failures.len();
        let call = format!("CALL Q8FAIL({complaint}, {columns}H{name:columns$.columns$}, {value})");
        self.failures
            .push(format!("{label:5} {call}\n{MARGIN}{} = 0\n{MARGIN}RETURN\n", self.name));
        format!("GO TO {label}")
    }

    fn horner(&self, result: &str, series: &str, x: &str) -> Option<Vec<String>> {
        let coefficients = series::polynomial(series, self.format)?;
        let step = |(n, coefficient): (usize, String)| match n {
            0 => format!("{result} = {coefficient}"),
            _ => format!("{result} = {result}*{x} + {coefficient}"),
        };
        let highest_first = coefficients.iter().rev().map(|it| self.operand(&it.exact()));
        Some(highest_first.enumerate().map(step).collect())
    }

    /// The steps before the last. Each doubles the good bits and adds one, from 5.6 in the guess.
    /// The first two are early enough for single precision.
    fn newton_steps(&self, stage: &str) -> usize {
        let good_bits = std::iter::successors(Some(25), |bits| Some(2 * bits + 1));
        let all = 1 + good_bits.take_while(|&bits| bits <= self.format.fraction_bits()).count();
        if stage == "early" { all.min(2) } else { all.saturating_sub(2) }
    }

    fn operand(&self, number: &Exact) -> String {
        if number.negative { format!("({})", self.number(number)) } else { self.number(number) }
    }

    /// A constant with enough digits that one which the format can hold is read exactly.
    fn number(&self, number: &Exact) -> String {
        let count = self.format.fraction_bits() as usize * 302 / 1000 + 4;
        let Digits { digits, exponent } = decimal::significant(number, count);
        let sign = if number.negative { "-" } else { "" };
        let letter = ['E', 'D'][self.precision as usize];
        format!("{sign}0.{}{letter}{exponent}", digits.trim_end_matches('0'))
    }
}
