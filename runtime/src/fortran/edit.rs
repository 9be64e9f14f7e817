//! Output fields: from a value to its characters.

use std::iter::repeat_n;

use oldiron_format::{Conversion, Field};
use oldiron_ir::Item;
use oldiron_machine::{
    Cell, Charset, Exact, Precision, Target, cdc6600,
    decimal::{self, Digits},
};

use super::value::Value;

/// The columns of an exponent, which G leaves blank when it needs none.
const EXPONENT_COLUMNS: usize = 4;

/// Fills `columns`, which are as many as the field is wide.
pub(super) fn field(columns: &mut [char], field: Field, scale: i32, value: &Value) {
    match conversion(field, value.item) {
        Conversion::Integer => {
            let (negative, magnitude) = value.integer();
            justify(columns, &[sign(negative), &magnitude.to_string()]);
        }
        Conversion::Logical => justify(columns, &[if value.truth() { "T" } else { "F" }]),
        Conversion::LeftText => text(columns, value, false),
        Conversion::RightText => text(columns, value, true),
        Conversion::Octal => radix(columns, value, 3),
        Conversion::Hexadecimal => radix(columns, value, 4),
        _ => match value.number() {
            Some(number) => floating(columns, field, scale, &number),
            None => justify(columns, &[special(value)]),
        },
    }
}

/// IBM's G serves integers and logical values too.
pub(super) fn conversion(field: Field, item: Item) -> Conversion {
    match (field.conversion, item) {
        (Conversion::General, Item::Integer | Item::Halfword) => Conversion::Integer,
        (Conversion::General, Item::Logical | Item::Byte) => Conversion::Logical,
        (conversion, _) => conversion,
    }
}

/// The 6600's letter for a value that is indefinite or out of range.
fn special(value: &Value) -> &'static str {
    if is_indefinite(value.platform.target, value.cells[0]) { "I" } else { "R" }
}

pub(super) fn is_indefinite(target: Target, cell: Cell) -> bool {
    target == Target::Cdc6600 && cdc6600::is_indefinite(cell.0 as u64)
}

/// A floating value with the fewest digits that read back the same.
pub(super) fn shortest(value: &Value) -> String {
    let Some(number) = value.number() else { return special(value).to_owned() };
    let Digits { digits, exponent } = decimal::shortest(&number, value.format());
    let letter = if value.item.precision() == Some(Precision::Double) { 'D' } else { 'E' };
    format!("{}0.{digits}{letter}{exponent:+03}", sign_of(&number))
}

/// A floating value to six digits, which every format has, for a message.
pub(super) fn rounded(value: &Value) -> String {
    let Some(number) = value.number() else { return special(value).to_owned() };
    let Digits { digits, exponent } = decimal::significant(&number, 6);
    let (whole, exponent) = match exponent {
        0..=6 => (exponent as usize, String::new()),
        _ => (1, format!("E{:+03}", exponent - 1)),
    };
    let (whole, fraction) = (&digits[..whole], digits[whole..].trim_end_matches('0'));
    format!("{}{whole:0>1}.{fraction:0<1}{exponent}", sign_of(&number))
}

fn floating(columns: &mut [char], field: Field, scale: i32, number: &Exact) {
    match field.conversion {
        Conversion::Fixed => {
            let digits = decimal::scaled(number, field.digits as i32 + scale);
            let padded = format!("{digits:0>places$}", places = field.digits);
            let (whole, fraction) = padded.split_at(padded.len() - field.digits);
            pointed(columns, sign_of(number), whole, fraction, "");
        }
        Conversion::General => general(columns, field, scale, number),
        Conversion::Double => exponential(columns, field.digits, scale, number, 'D'),
        _ => exponential(columns, field.digits, scale, number, 'E'),
    }
}

fn general(columns: &mut [char], field: Field, scale: i32, number: &Exact) {
    let Digits { digits, exponent } = decimal::significant(number, field.digits.max(1));
    let whole =
        usize::try_from(exponent).ok().filter(|&it| it <= field.digits && !number.is_zero());
    match (whole, columns.len().checked_sub(EXPONENT_COLUMNS)) {
        (Some(whole), Some(width)) => {
            let (figures, blanks) = columns.split_at_mut(width);
            pointed(figures, sign_of(number), &digits[..whole], &digits[whole..], "");
            blanks.fill(if figures.first().is_none_or(|&it| it == '*') { '*' } else { ' ' });
        }
        _ => exponential(columns, field.digits, scale, number, 'E'),
    }
}

fn exponential(columns: &mut [char], places: usize, scale: i32, number: &Exact, letter: char) {
    let count = if scale > 0 { (places as i32 + 1).max(scale) } else { places as i32 + scale };
    let Ok(count @ 1..) = usize::try_from(count) else { return columns.fill('*') };
    let Digits { digits, exponent } = decimal::significant(number, count);
    let suffix = match if number.is_zero() { 0 } else { exponent - scale } {
        exponent @ -99..=99 => format!("{letter}{exponent:+03}"),
        exponent => format!("{exponent:+}"),
    };
    if scale < 0 {
        pointed(columns, sign_of(number), "", &format!("{digits:0>places$}"), &suffix);
    } else {
        let (whole, fraction) = digits.split_at(scale as usize);
        pointed(columns, sign_of(number), whole, fraction, &suffix);
    }
}

/// A number with a point, and a zero before the point if there is no other digit and there is room.
fn pointed(columns: &mut [char], sign: &str, whole: &str, fraction: &str, suffix: &str) {
    let has_room = sign.len() + 1 + fraction.len() + suffix.len() < columns.len();
    let whole = if whole.is_empty() && (has_room || fraction.is_empty()) { "0" } else { whole };
    justify(columns, &[sign, whole, ".", fraction, suffix]);
}

fn sign(negative: bool) -> &'static str {
    if negative { "-" } else { "" }
}

/// Zero is neither positive nor negative, and the machines differ in when they make a -0.
fn sign_of(number: &Exact) -> &'static str {
    sign(number.negative && !number.is_zero())
}

/// Sets ASCII pieces at the right of a field, or fills it with asterisks if they do not fit.
fn justify(columns: &mut [char], pieces: &[&str]) {
    let length: usize = pieces.iter().map(|piece| piece.len()).sum();
    if length > columns.len() {
        return columns.fill('*');
    }
    fill_right(columns, pieces.iter().flat_map(|piece| piece.bytes().map(char::from)));
}

/// Sets characters at the right of a field, losing the leftmost if there are too many.
fn fill_right(columns: &mut [char], text: impl DoubleEndedIterator<Item = char>) {
    let from_right = text.rev().chain(repeat_n(' ', columns.len()));
    columns.iter_mut().rev().zip(from_right).for_each(|(column, it)| *column = it);
}

fn text(columns: &mut [char], value: &Value, from_right: bool) {
    let charset = value.model().charset();
    let length = value.characters();
    // In display code a zero is a colon, but twelve zero bits were no character at all. So the zero
    // fill of an L or R constant, or of a word never set, is blank.
    let fill = |zeros: usize| if charset == Charset::DisplayCode && zeros > 1 { zeros } else { 0 };
    let shown = if from_right {
        fill(value.codes().take_while(|&code| code == 0).count()).min(length - 1)..length
    } else {
        0..length - fill(value.codes().rev().take_while(|&code| code == 0).count())
    };
    let character = |(n, code)| if shown.contains(&n) { charset.decode(code) } else { ' ' };
    let kept = if from_right { length } else { length.min(columns.len()) };
    let text: Vec<_> = value.codes().enumerate().map(character).take(kept).collect();
    fill_right(columns, text.into_iter());
}

/// All the item's digits, with their leading zeros, or as many from the right as there is room for.
fn radix(columns: &mut [char], value: &Value, digit_bits: u32) {
    let (mut pattern, mut bits) = (value.home_pattern(), value.bits());
    let cell_bits = value.model().cell_bits();
    // On a word machine, a field no wider than a word shows the first word of a double value.
    if value.model().units_per_cell() == 1
        && columns.len() as u32 * digit_bits < bits
        && bits > cell_bits
    {
        (pattern, bits) = (pattern >> cell_bits, cell_bits);
    }
    let count = bits.div_ceil(digit_bits) as usize;
    let digits =
        if digit_bits == 3 { format!("{pattern:0count$o}") } else { format!("{pattern:0count$X}") };
    fill_right(columns, digits.chars());
}
