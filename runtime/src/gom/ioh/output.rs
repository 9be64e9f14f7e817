//! Output fields: from an item to characters.

use num_bigint::BigUint;
use oldiron_ir::gom::Mode;
use oldiron_machine::{
    Exact,
    decimal::{self, Digits},
};

use super::{
    Settings,
    term::{Conversion, Term},
};
use crate::{
    error::{Result, fault},
    gom::{Context, item::Item},
};

/// The longest packed number that the machine has.
const MAX_PACKED: usize = 16;

/// A number before it is fitted to its field.
struct Numeral {
    is_negative: bool,
    is_zero: bool,
    digits: String,
    width: usize,
}

/// The characters of the field, and the bytes that it takes from a block.
pub(super) fn field(term: &Term, item: Item, context: &Context) -> Result<(Vec<char>, usize)> {
    let (memory, settings, number) = (&*context.memory, &*context.settings, term.numeric(item));
    let width = settings.width(term, 0);
    let (numeral, used) = match term.conversion {
        Conversion::Characters => return characters(term, item, context),
        Conversion::Hexadecimal => {
            let count = term.widths[1].unwrap_or(width.div_ceil(2));
            let bytes = item.home_bytes(memory, count)?;
            let digits: String = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
            let kept = digits.chars().take(width).collect();
            let text = justified(kept, width, !term.is_left, term, settings);
            return Ok((text, term.size.unwrap_or(count)));
        }
        Conversion::Octal => {
            let digits = format!("{:012o}", number.bits(memory)?);
            let kept = digits[digits.len().saturating_sub(width)..].chars().collect();
            return Ok((justified(kept, width, !term.is_left, term, settings), number.size()));
        }
        Conversion::Packed => packed(term, item, context)?,
        Conversion::Integer => {
            let value = number.integer(memory)?;
            let digits = BigUint::from(value.unsigned_abs())
                .to_str_radix(term.radix.unwrap_or(10))
                .to_uppercase();
            (Numeral { is_negative: value < 0, is_zero: value == 0, digits, width }, number.size())
        }
        _ => (floating(term, &number.number(memory)?, settings), number.size()),
    };
    Ok((fitted(numeral, term, settings), used))
}

/// The field for characters that the program's own routine has converted.
pub(super) fn own_field(
    term: &Term,
    text: &[char],
    width: usize,
    settings: &Settings,
) -> Vec<char> {
    let is_negative = text.first() == Some(&'-');
    let digits = text[usize::from(is_negative)..].iter().collect();
    fitted(Numeral { is_negative, is_zero: false, digits, width }, term, settings)
}

fn characters(term: &Term, item: Item, context: &Context) -> Result<(Vec<char>, usize)> {
    let (memory, settings) = (&*context.memory, &*context.settings);
    let item = item.current(memory)?;
    let is_word = context.is_mad && item.is_word();
    let width = settings.width(term, 0);
    let count = match term.widths[1] {
        _ if item.mode == Mode::Varying && !term.is_sized => item.room,
        None if term.is_sized => width,
        _ => settings.width(term, 1),
    };
    let (codes, used) = match is_word {
        true => (
            context.words.spelling(item.bits(memory)? as u32).into_iter().take(count).collect(),
            item.size(),
        ),
        false => (item.bytes(memory, count)?, term.size.unwrap_or(count)),
    };
    let text = codes.into_iter().map(|code: u8| memory.model().charset().decode(code));
    if !term.is_sized && !is_word {
        return Ok((
            format!("'{}'", text.collect::<String>().replace('\'', "''")).chars().collect(),
            used,
        ));
    }
    Ok((justified(text.take(width).collect(), width, term.is_right, term, settings), used))
}

fn justified(
    mut text: Vec<char>,
    width: usize,
    is_right: bool,
    term: &Term,
    settings: &Settings,
) -> Vec<char> {
    let padding = width - text.len();
    text.resize(width, if term.fills_zeros { '0' } else { settings.current.output_fill });
    text.rotate_right(if is_right { padding } else { 0 });
    text
}

/// The digits run to a sign, or to a byte that is not two digits.
fn packed(term: &Term, item: Item, context: &Context) -> Result<(Numeral, usize)> {
    let length = term.widths[1];
    let bytes =
        context.memory.codes(item.address).take(length.unwrap_or(MAX_PACKED).min(item.room));
    let nibbles: Vec<_> = bytes.flat_map(|byte| [byte >> 4, byte & 15]).collect();
    let mut count = nibbles.iter().take_while(|&&it| it < 10).count();
    count -= if term.is_unsigned { count % 2 } else { 0 };
    let used = count / 2 + usize::from(!term.is_unsigned);
    let is_signed = count % 2 == 1 && count < nibbles.len();
    if !term.is_unsigned && !is_signed || count == 0 || length.is_some_and(|it| it != used) {
        return fault("an item under a P term is not a packed decimal number");
    }
    let all: String = nibbles[..count].iter().map(|&digit| char::from(b'0' + digit)).collect();
    let digits = all.trim_start_matches('0');
    let numeral = Numeral {
        is_negative: is_signed && matches!(nibbles[count], 0xB | 0xD),
        is_zero: digits.is_empty(),
        digits: if digits.is_empty() { "0" } else { digits }.to_owned(),
        width: if term.is_sized { context.settings.width(term, 0) } else { count + 1 },
    };
    Ok((numeral, term.size.unwrap_or(used)))
}

fn floating(term: &Term, number: &Exact, settings: &Settings) -> Numeral {
    let (before, after) = (settings.width(term, 0), settings.width(term, 1));
    if term.conversion == Conversion::Fixed && !term.is_sized {
        // A plain F gives way to E outside the range from 0.1 up to 10^(m-1).
        let exponent = decimal::significant(number, 40).exponent;
        if number.is_zero() || exponent < 0 || exponent >= before as i32 {
            return floating(
                &Term { conversion: Conversion::Exponential, ..*term },
                number,
                settings,
            );
        }
    }
    let (digits, overhead) = match term.conversion {
        Conversion::Fixed => (fixed(number, after, term), 1 + usize::from(after > 0)),
        _ => (exponential(number, before, after, term.scale, settings), 6),
    };
    let width = term.widths[2].unwrap_or(before + after + overhead);
    let is_nothing =
        digits.bytes().take_while(|&it| it != b'E').all(|it| matches!(it, b'0' | b'.'));
    Numeral {
        is_negative: number.negative && !is_nothing,
        is_zero: number.is_zero(),
        digits,
        width,
    }
}

/// A number below 1 has no zero before its point.
fn fixed(number: &Exact, places: usize, term: &Term) -> String {
    let digits = decimal::scaled(number, places as i32 + term.scale);
    let digits = format!("{digits:0>width$}", width = places.max(1));
    let (whole, fraction) = digits.split_at(digits.len() - places);
    if places > 0 || term.keeps_point { format!("{whole}.{fraction}") } else { digits }
}

fn exponential(
    number: &Exact,
    before: usize,
    after: usize,
    scale: i32,
    settings: &Settings,
) -> String {
    let Digits { digits, exponent } = decimal::significant(number, (before + after).max(1));
    let exponent = if number.is_zero() { 0 } else { exponent - before as i32 } + scale;
    let sign = if exponent < 0 { '-' } else { settings.current.plus };
    format!("{}.{}E{sign}{:02}", &digits[..before], &digits[before..], exponent.abs())
}

fn fitted(numeral: Numeral, term: &Term, settings: &Settings) -> Vec<char> {
    let Numeral { is_negative, is_zero, digits, width } = numeral;
    let sign =
        if is_negative { Some('-') } else { term.shows_plus.then_some(settings.current.plus) };
    let mut text: Vec<_> = term.shows_dollar.then_some('$').into_iter().chain(sign).collect();
    let length = text.len() + digits.chars().count();
    let width = if term.is_tight { length } else { width };
    if is_zero && term.hides_zero {
        return vec![settings.current.output_fill; width];
    } else if length > width && !term.cuts {
        return vec![settings.current.overflow_fill; width];
    } else if term.fills_zeros && !term.is_left {
        text.resize(text.len() + width.saturating_sub(length), '0');
    }
    text.extend(digits.chars());
    text.truncate(width);
    justified(text, width, !term.is_left, term, settings)
}
