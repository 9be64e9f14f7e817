//! What a library routine can say against its argument.

/// Images hold the numbers, which are the places in this list, so it only grows at its end.
const COMPLAINTS: [(&str, &str); 12] = [
    ("Negative", "{routine} cannot take the negative number {value}"),
    ("NotPositive", "{routine} needs a number above zero, not {value}"),
    ("BeyondOne", "{routine} needs a number from -1 to 1, not {value}"),
    ("Overflow", "floating overflow: {routine} of {value} is too large"),
    (
        "Angle",
        "{routine} cannot take {value}: too few of its digits tell where in the circle it is",
    ),
    ("Pole", "{routine} has no value at zero"),
    ("Origin", "{routine} has no value when both its arguments are zero"),
    ("ZeroDivisor", "{routine} cannot divide by zero"),
    ("ComplexDivisor", "complex division by zero"),
    ("NegativeBase", "the negative number {value} cannot be raised to a fractional power"),
    ("ZeroBase", "zero cannot be raised to the power {value}"),
    ("PowerOverflow", "overflow: this power of {value} is too large"),
];

/// The routines that have an entry of their own in SYSTEM's table.
#[rustfmt::skip]
const ERROR_NUMBERS: [(i64, &[&str]); 26] = [
    (2, &["ACOS", "ARCOS"]), (3, &["ALOG"]), (4, &["ALOG10"]), (5, &["ASIN", "ARSIN"]),
    (7, &["ATAN2"]), (9, &["Q8CTOI"]), (12, &["CLOG"]), (13, &["COS"]), (18, &["DATAN2"]),
    (19, &["Q8DTOD", "Q8DPOW"]), (20, &["Q8DTOI"]), (22, &["DCOS"]), (23, &["DEXP"]),
    (24, &["DLOG"]), (25, &["DLOG10"]), (26, &["DMOD"]), (28, &["DSIN"]), (29, &["DSQRT"]),
    (30, &["EXP"]), (31, &["Q8ITOI"]), (34, &["Q8RTOI"]), (35, &["Q8RTOR", "Q8SPOW"]),
    (36, &["SIN"]), (39, &["SQRT"]), (41, &["TAN"]), (43, &["AMOD"]),
];

/// The entry that all other routines share.
const OTHER_ERROR: i64 = 50;

pub(crate) struct Complaint;

impl Complaint {
    /// The columns of the routine's name in a request.
    pub const NAME_COLUMNS: usize = 6;

    pub(super) fn number(name: &str) -> Option<usize> {
        COMPLAINTS.iter().position(|&(it, _)| it == name)
    }

    pub fn describe(number: i64, routine: &str, value: &str) -> String {
        let known = usize::try_from(number).ok().and_then(|it| COMPLAINTS.get(it));
        let words = known.map_or("{routine} cannot take {value}", |&(_, words)| words);
        words.replace("{routine}", routine).replace("{value}", value)
    }

    /// The number by which SYSTEMC knows the errors of a routine.
    pub fn error_number(routine: &str) -> i64 {
        let known = ERROR_NUMBERS.iter().find(|(_, names)| names.contains(&routine));
        known.map_or(OTHER_ERROR, |&(number, _)| number)
    }
}
