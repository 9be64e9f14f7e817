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
}
