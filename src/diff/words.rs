//! Compares printed output, word by word and number by number.

use oldiron_generator::ANY_WORD;

use super::{Behaviour, Ending};

/// How far printed floating numbers may differ. Integers and text must always be the same.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tolerance {
    /// As a fraction of the greater magnitude.
    pub relative: f64,
    pub absolute: f64,
}

/// A number, or a run of other characters that are not blank.
#[derive(Clone, Copy, Debug)]
pub struct Word<'a> {
    /// It is empty at the end of the output.
    pub text: &'a str,
    pub offset: usize,
}

impl Tolerance {
    pub fn new(relative: f64, absolute: f64) -> Self {
        Self { relative, absolute }
    }

    /// Whether two runs print the same and end alike. What an unfinished run has yet to print is
    /// not held against it, if the other is unfinished too.
    pub(super) fn agree(self, a: &Behaviour, b: &Behaviour) -> bool {
        let unfinished = [a, b].map(|it| it.ending == Ending::Unfinished);
        let is_cut_short =
            |words: [Word; 2]| unfinished[0] && words.iter().any(|it| it.text.is_empty());
        a.ending.status() == b.ending.status()
            && unfinished[0] == unfinished[1]
            && self.first_difference(&a.output, &b.output).is_none_or(is_cut_short)
    }

    /// The first words that differ. With no tolerance, so do words that are not in the same place.
    pub(super) fn first_difference<'a>(self, a: &'a str, b: &'a str) -> Option<[Word<'a>; 2]> {
        if a == b {
            return None;
        }
        let pairs = || words(a).zip(words(b)).map(<[Word; 2]>::from);
        let unlike = pairs().find(|[a, b]| a.text != b.text && !self.admits(a, b));
        let moved =
            || pairs().find(|[a, b]| a.offset != b.offset).filter(|_| self == Self::default());
        let is_on_earlier_line = |first: &[Word; 2]| {
            unlike
                .is_none_or(|it| a[first[0].offset.min(it[0].offset)..it[0].offset].contains('\n'))
        };
        let blanks = || pairs().last().filter(|_| self == Self::default());
        moved().filter(is_on_earlier_line).or(unlike).or_else(blanks)
    }

    fn admits(self, a: &Word, b: &Word) -> bool {
        let is_floating = a.text.contains('.') || b.text.contains('.');
        let close = |(a, b): (f64, f64)| {
            (a - b).abs() <= self.absolute.max(self.relative * a.abs().max(b.abs()))
        };
        self != Self::default() && is_floating && a.number().zip(b.number()).is_some_and(close)
    }
}

/// The first word of some output that is not as expected, and the word that was expected there.
pub fn first_surprise<'a>(output: &'a str, expected: &'a str) -> Option<[Word<'a>; 2]> {
    let mut pairs = words(output).zip(words(expected)).map(<[Word; 2]>::from);
    pairs.find(|[got, wanted]| {
        got.text != wanted.text && (wanted.text != ANY_WORD || got.text.is_empty())
    })
}

/// The words of a text, and then an empty one.
fn words(text: &str) -> impl Iterator<Item = Word<'_>> {
    let mut next = Some(0);
    std::iter::from_fn(move || {
        let rest = text[next?..].trim_start();
        let offset = text.len() - rest.len();
        let ends = |&(at, it): &(usize, char)| {
            it.is_whitespace() || (at > 0 && number_length(&rest[at..]) > 0)
        };
        let length = match number_length(rest) {
            0 => rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at),
            length => length,
        };
        next = (length > 0).then_some(offset + length);
        Some(Word { text: &rest[..length], offset })
    })
}

/// The length of the number that starts a text. An exponent of three digits may lack its letter.
fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let digits = |from: usize| bytes.iter().skip(from).take_while(|it| it.is_ascii_digit()).count();
    let one_of =
        |at: usize, set: &[u8]| usize::from(bytes.get(at).is_some_and(|it| set.contains(it)));
    let whole = one_of(0, b"+-") + digits(one_of(0, b"+-"));
    let point = one_of(whole, b".");
    let end = whole + point + digits(whole + point);
    if !bytes[..end].iter().any(u8::is_ascii_digit) {
        return 0;
    }
    let letter = one_of(end, b"EDed");
    let sign = one_of(end + letter, if letter == 1 { b"+- " } else { b"+-" });
    let exponent = digits(end + letter + sign);
    let is_lettered = letter == 1 && exponent > 0;
    let is_bare = sign == 1 && exponent == 3 && one_of(end + 4, b".") == 0;
    if point == 1 && (is_lettered || is_bare) { end + letter + sign + exponent } else { end }
}

impl Word<'_> {
    pub fn number(&self) -> Option<f64> {
        let (mantissa, exponent) = self.parts()?;
        format!("{mantissa}e{exponent}").parse().ok()
    }

    /// The value of 1 in the last place.
    pub fn unit(&self) -> Option<f64> {
        let (mantissa, exponent) = self.parts()?;
        let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        Some(10f64.powf(f64::from(exponent) - places as f64))
    }

    /// How many leading digits two numbers agree in.
    pub fn digits_shared(&self, other: &Self) -> Option<u32> {
        let (a, b) = self.number().zip(other.number())?;
        let gap = (a - b).abs() / a.abs().max(b.abs());
        if gap > 1e-13 {
            return Some(-gap.log10() as u32);
        }
        // The host's numbers are too short to tell.
        let digits = |word: &Self| {
            let mantissa = word.parts().map_or("", |(mantissa, _)| mantissa);
            Vec::from_iter(mantissa.bytes().filter(u8::is_ascii_digit).skip_while(|&it| it == b'0'))
        };
        let shared =
            digits(self).into_iter().zip(digits(other)).take_while(|(a, b)| a == b).count();
        (a != 0.0).then_some(shared.max(13) as u32)
    }

    fn parts(&self) -> Option<(&str, i32)> {
        if self.text.is_empty() || number_length(self.text) == 0 {
            return None;
        }
        let length = self.text[1..].find(|it: char| !it.is_ascii_digit() && it != '.');
        let (mantissa, rest) = self.text.split_at(length.map_or(self.text.len(), |it| it + 1));
        Some((mantissa, rest.trim_start_matches(['E', 'D', 'e', 'd', ' ']).parse().unwrap_or(0)))
    }

    /// The line of the output that holds it, counted from 1.
    pub fn line_in(&self, output: &str) -> usize {
        1 + output[..self.offset].matches('\n').count()
    }

    /// The word in quotation marks, or what stands for its absence.
    pub fn quoted(&self) -> String {
        if self.text.is_empty() { "nothing more".into() } else { format!("`{}`", self.text) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn word(text: &str) -> Word<'_> {
        Word { text, offset: 0 }
    }

    #[test]
    fn fields_that_touch_are_told_apart() {
        let found = Vec::from_iter(words(" X=-1.5E+02-.25-100.5 1.0-120 A1").map(|it| it.text));
        assert_eq!(found, ["X=", "-1.5E+02", "-.25", "-100.5", "1.0-120", "A", "1", ""]);
        assert_eq!(word("1.0-120").number(), Some(1e-120));
        assert_eq!(word("-.25D 01").number(), Some(-2.5));
    }

    #[test]
    fn a_tolerance_is_for_floating_numbers_only() {
        let differ = |tolerance: Tolerance, a, b| tolerance.first_difference(a, b).is_some();
        assert!(!differ(Tolerance::new(1e-5, 0.0), " 1.000000 7", "  .999999 7"));
        assert!(differ(Tolerance::new(1e-7, 0.0), " 1.000000 7", "  .999999 7"));
        assert!(differ(Tolerance::new(0.5, 0.0), "1000000", "1000001"));
        assert!(!differ(Tolerance::new(0.0, 1e-6), "1.2E-14", "-3.0E-07"));
        assert!(differ(Tolerance::default(), "A B\n", "A  B\n"));
    }

    #[test]
    fn agreeing_digits_are_counted_by_value() {
        assert_eq!(word("1.0000000").digits_shared(&word(".99999940")), Some(6));
        assert_eq!(word("12").digits_shared(&word("-12")), Some(0));
        let [a, b] = [word(".33333333333333333333D+00"), word(".33333333333333333152D+00")];
        assert_eq!(a.digits_shared(&b), Some(17));
    }
}
