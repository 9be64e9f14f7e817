//! The directives that assemble data, and literals.

use oldiron_assembler::{Assembly, Constant, Cursor, Result, Value, Word, fixed_point, floating};
use oldiron_machine::{Charset, Exact, Format, Target, mask};

use super::{align, operands};
use crate::Tags;

/// A number or some text, in one word or two.
pub(super) struct Literal {
    pub words: Constant,
    half: Half,
}

/// Which half of a literal stands in the address field under DU or DL.
#[derive(Clone, Copy, PartialEq)]
enum Half {
    Upper,
    Lower,
    /// The lower if a scaled number lies within it, as `=71B25` does.
    Occupied,
}

impl Literal {
    pub fn half(&self, word: &Word) -> Result<Value> {
        let (pattern, bits) = (self.words.pattern(), self.words.bits());
        let fits = pattern >> 18 == 0 || pattern >> 17 == mask(19);
        if self.half == Half::Upper || self.half == Half::Occupied && !fits {
            return Ok(Value::number((pattern >> (bits - 18)) as i64));
        }
        let half = fits.then(|| Value::number((pattern & mask(18)) as i64));
        half.ok_or_else(|| {
            word.problem("the literal is out of range: it does not fit in half a word")
        })
    }
}

pub(super) fn define(
    assembly: &mut Assembly,
    operation: &str,
    label: &Word,
    text: &mut Cursor,
) -> Result<()> {
    if operation == "DEC" && decimal(&mut { *text }).is_ok_and(|it| it.words.bits() == 72) {
        align(assembly, 2, 0)?;
    }
    assembly.label(label, 1);
    let words = match operation {
        "BSS" => {
            let count = assembly.absolute(text, "a number of words", 0..=1 << 18)?;
            return assembly.skip(36 * count as u64).and(text.end());
        }
        "DEC" => return text.list(|text| emit_number(assembly, &decimal(text)?.words)),
        "OCT" => return text.list(|text| assembly.emit_data(&octal(text)?.words)),
        "BCI" => {
            let count = assembly.absolute(text, "a number of words", 1..=64)? as usize;
            text.expect(',')?;
            return assembly.emit_data(&characters(text, 6 * count, 6 * count)?);
        }
        "VFD" => fields(assembly, text)?,
        "ARG" if text.at_end() => Constant::of(36, 0),
        "ARG" => operands::addressed(assembly, text, Tags::Any, 0)?,
        "ZERO" => optional_fields(assembly, text, &[18, 18])?,
        "TALLYD" => optional_fields(assembly, text, &[18, 12, 6])?,
        _ => tally(assembly, operation, text)?,
    };
    assembly.emit_data(&words).and(text.end())
}

/// A double number takes an even and an odd word.
fn emit_number(assembly: &mut Assembly, words: &Constant) -> Result<()> {
    align(assembly, words.bits() as i64 / 36, 0)?;
    assembly.emit_data(words)
}

/// What follows the `=`.
pub(super) fn literal(text: &mut Cursor) -> Result<Literal> {
    if text.eat('O') {
        return octal(text);
    }
    let mut ahead = *text;
    let count = if ahead.peek() == Some('H') { Ok(6) } else { ahead.number(10) };
    match count {
        Ok(count @ 1..=12) if ahead.eat('H') => {
            *text = ahead;
            let count = count as usize;
            Ok(Literal {
                words: characters(text, count, count.next_multiple_of(6))?,
                half: Half::Upper,
            })
        }
        _ => decimal(text),
    }
}

/// An integer, or with a point or E a floating number, with D a double one, with B a scaled one.
fn decimal(text: &mut Cursor) -> Result<Literal> {
    let word = text.word(|it| it.is_ascii_alphanumeric() || ".+-".contains(it));
    let invalid = || word.problem(format!("expected a decimal number, and found `{}`", word.text));
    let (digits, place) =
        word.text.split_once('B').map_or((word.text.as_str(), None), |it| (it.0, Some(it.1)));
    let (bits, format) =
        if digits.contains('D') { (72, Format::GeDouble) } else { (36, Format::GeSingle) };
    let number = digits
        .replace('D', "E")
        .parse::<Exact>()
        .ok()
        .filter(|_| !digits.contains('P'))
        .ok_or_else(invalid)?;
    let is_floating = digits.contains(['.', 'E', 'D']);
    let (pattern, half) = match place {
        Some(place) => {
            let two = bits as i32 - 1 - i32::from(place.parse::<i16>().map_err(|_| invalid())?);
            (fixed_point(&Exact { two, ..number }, bits, &word)?, Half::Occupied)
        }
        None if is_floating => (floating(format, &number, &word)?, Half::Upper),
        None => (fixed_point(&number, bits, &word)?, Half::Lower),
    };
    Ok(Literal { words: Constant::of(bits, pattern), half })
}

fn octal(text: &mut Cursor) -> Result<Literal> {
    let start = *text;
    let sign = if !text.eat('+') && text.eat('-') { -1 } else { 1 };
    let mut words = Constant::default();
    words.push_value(
        Target::Ge635,
        36,
        Value::number(sign * text.number(8)?),
        &text.since(start),
    )?;
    Ok(Literal { words, half: Half::Lower })
}

/// So many characters from the card, with blanks after them up to `room`.
fn characters(text: &mut Cursor, count: usize, room: usize) -> Result<Constant> {
    let (start, mut constant) = (*text, Constant::default());
    let characters = format!("{:room$}", text.take_text(count));
    constant.push_text(Charset::GeBcd, &characters, &text.since(start)).map(|()| constant)
}

/// VFD, whose last word is filled with zeros.
fn fields(assembly: &mut Assembly, text: &mut Cursor) -> Result<Constant> {
    let mut constant = Constant::default();
    text.list(|text| {
        let (kind, start) = (['O', 'H'].into_iter().find(|&it| text.eat(it)), *text);
        let most = if kind == Some('H') { 72 } else { 36 };
        let bits =
            Value::number(text.number(10)?).within(&text.since(start), "a width", 1..=most)? as u32;
        text.expect('/')?;
        let start = *text;
        let value = match kind {
            None => assembly.expression(text)?,
            Some('O') => Value::number(boolean(assembly, text, bits)?),
            Some(_) => {
                let count =
                    { *text }.word(|it| it != ',' && !it.is_whitespace()).text.chars().count();
                let room = bits.div_ceil(6);
                if count > room as usize {
                    return Err(text
                        .word(|it| it != ',' && !it.is_whitespace())
                        .problem("the characters do not fit"));
                }
                constant.push(
                    bits,
                    characters(text, count, room as usize)?.pattern() >> (6 * room - bits),
                );
                return Ok(());
            }
        };
        constant.push_value(Target::Ge635, bits, value, &text.since(start))
    })?;
    constant.push((constant.bits().next_multiple_of(36) - constant.bits()) as u32, 0);
    Ok(constant)
}

/// Expressions for fields of these widths. One that is left out is zero.
fn optional_fields(assembly: &mut Assembly, text: &mut Cursor, widths: &[u32]) -> Result<Constant> {
    let mut constant = Constant::default();
    for (n, &bits) in widths.iter().enumerate() {
        let given = (n == 0 || text.eat(',')) && !text.at_end() && text.peek() != Some(',');
        let start = *text;
        let value = if given { assembly.expression(text)? } else { Value::number(0) };
        constant.push_value(Target::Ge635, bits, value, &text.since(start))?;
    }
    Ok(constant)
}

/// TALLY, TALLYB and TALLYC, which differ in their last six bits.
fn tally(assembly: &mut Assembly, operation: &str, text: &mut Cursor) -> Result<Constant> {
    const NINE_BIT: i64 = 0o40;
    let mut constant = optional_fields(assembly, text, &[18, 12])?;
    let given = text.eat(',');
    let mut position = |last| {
        if given { assembly.absolute(text, "a character position", 0..=last) } else { Ok(0) }
    };
    let tag = match operation {
        "TALLY" => position(5)?,
        "TALLYB" => position(3)? | NINE_BIT,
        _ => operands::modifier(assembly, text, Tags::Any)?.0.into(),
    };
    constant.push(6, tag as u128);
    Ok(constant)
}

/// Octal numbers and symbols, with `+` for or, `-` for exclusive or, `*` for and, and `/` for not.
pub(super) fn boolean(assembly: &mut Assembly, text: &mut Cursor, bits: u32) -> Result<i64> {
    let (mut sum, mut product, mut exclusive) = (0, -1, false);
    loop {
        let (complement, start) = (text.eat('/'), *text);
        let name = { *text }.name()?;
        let is_number = name.text.chars().all(|it| it.is_ascii_digit());
        let value =
            if is_number { Value::number(text.number(8)?) } else { assembly.symbol(&text.name()?) };
        let value = value.within(&text.since(start), "a Boolean term", 0..=mask(bits) as i64)?;
        product &= if complement { !value } else { value };
        if text.eat('*') || text.peek() == Some('/') {
            continue;
        }
        (sum, product) = (if exclusive { sum ^ product } else { sum | product }, -1);
        exclusive = text.eat('-');
        if !exclusive && !text.eat('+') {
            return Ok(sum & mask(bits) as i64);
        }
    }
}
