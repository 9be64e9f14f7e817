//! Numbers, characters and the directives that assemble them.

use oldiron_assembler::{Assembly, Constant, Cursor, Result, Value, floating};
use oldiron_machine::{Charset, Exact, Format, Target, mask};

/// BSS, BSSZ, DATA, CON and DIS.
pub(super) fn define(assembly: &mut Assembly, operation: &str, text: &mut Cursor) -> Result<()> {
    match operation {
        "DATA" => text.list(|text| {
            let words = item(text)?;
            assembly.emit_data(&words)
        }),
        "CON" => text.list(|text| field(assembly, text, 60)),
        "DIS" => {
            let words = display(assembly, text)?;
            assembly.emit_data(&words)
        }
        _ => {
            let count = assembly.absolute(text, "a number of words", 0..=1 << 17)?;
            assembly.skip(60 * count as u64).and(text.end())
        }
    }
}

/// VFD.
pub(super) fn fields(assembly: &mut Assembly, text: &mut Cursor) -> Result<()> {
    text.list(|text| {
        let start = *text;
        let bits = assembly.factor_alone(text)?.within(&text.since(start), "a width", 0..=60)?;
        text.expect('/')?;
        field(assembly, text, bits as u32)
    })
}

fn field(assembly: &mut Assembly, text: &mut Cursor, bits: u32) -> Result<()> {
    let (start, mut constant) = (*text, Constant::default());
    assembly.field_bits = bits;
    let value = assembly.expression(text)?;
    let word = text.since(start);
    match word.text.as_str() {
        "-0" => constant.push(bits, mask(bits)),
        _ => constant.push_value(Target::Cdc6600, bits, value, &word)?,
    }
    assembly.emit_data(&constant)
}

/// An item of DATA or a literal: a number or some characters, in whole words.
pub(super) fn item(text: &mut Cursor) -> Result<Constant> {
    let start = *text;
    let negative = !text.eat('+') && text.eat('-');
    let complement = |bits| if negative { mask(bits) } else { 0 };
    if let Some((letter, characters)) = characters(text).filter(|_| !negative) {
        let ending = if letter == 'C' { 2 } else { 0 };
        let room = (characters.chars().count() + ending).max(1).next_multiple_of(10);
        return justified(letter, &characters, 6 * room as u32, start, *text);
    }
    let mut ahead = *text;
    ahead.word(|it| it.is_ascii_digit());
    if !matches!(ahead.peek(), Some('.' | 'E')) {
        let number = integer(text)?.within(&text.since(start), "a word", 0..=mask(60) as i64)?;
        return Ok(Constant::of(60, number as u128 ^ complement(60)));
    }
    let mut written = text.word(|it| it.is_ascii_digit() || it == '.').text;
    let is_double = text.peek() == Some('E') && text.peek_ahead(1) == Some('E') && text.eat('E');
    if text.eat('E') {
        let sign = if !text.eat('+') && text.eat('-') { "-" } else { "" };
        written += &format!("E{sign}0{}", text.word(|it| it.is_ascii_digit()).text);
    }
    let (word, format) =
        (text.since(start), if is_double { Format::CdcDouble } else { Format::CdcSingle });
    let number: Exact =
        written.parse().map_err(|_| word.problem(format!("`{}` is not a number", word.text)))?;
    Ok(Constant::of(format.bits(), floating(format, &number, &word)? ^ complement(format.bits())))
}

/// A term that starts with a digit. Characters are justified in a field of `bits` bits.
pub(super) fn in_expression(text: &mut Cursor, bits: u32) -> Result<Value> {
    let start = *text;
    match characters(text) {
        Some((letter, it)) => {
            Ok(Value::number(justified(letter, &it, bits, start, *text)?.pattern() as i64))
        }
        None => integer(text),
    }
}

/// Decimal, or octal if B follows.
fn integer(text: &mut Cursor) -> Result<Value> {
    let mut ahead = *text;
    ahead.word(|it| it.is_ascii_digit());
    let number = text.number(if ahead.peek() == Some('B') { 8 } else { 10 })?;
    let _ = text.eat('B') || text.eat('D');
    Ok(Value::number(number))
}

/// `3HABC` and its like. With a count of 0 the characters run to a blank or a comma.
fn characters(text: &mut Cursor) -> Option<(char, String)> {
    let mut ahead = *text;
    let count = ahead.number(10).ok().filter(|count| *count <= 1000)? as usize;
    let letter = ['H', 'L', 'R', 'C'].into_iter().find(|&it| ahead.eat(it))?;
    let characters = match count {
        0 => ahead.word(|it| it != ',' && !it.is_whitespace()).text,
        _ => ahead.take_text(count),
    };
    *text = ahead;
    Some((letter, characters))
}

/// H fills with blanks on the right, L and C with zeros on the right, and R on the left.
fn justified(
    letter: char,
    characters: &str,
    bits: u32,
    start: Cursor,
    end: Cursor,
) -> Result<Constant> {
    let (word, room) = (end.since(start), bits as usize / 6);
    if characters.chars().count() > room {
        return Err(word.problem(format!("the characters do not fit in {bits} bits")));
    }
    let mut constant = Constant::of(if letter == 'R' { bits % 6 } else { 0 }, 0);
    let filled = match letter {
        'H' => format!("{characters:room$}"),
        'R' => format!("{characters::>room$}"),
        _ => format!("{characters::<room$}"),
    };
    constant.push_text(Charset::DisplayCode, &filled, &word)?;
    constant.push(bits - constant.bits() as u32, 0);
    Ok(constant)
}

/// DIS. With no count the text stands between two of any character, and ends as a line does.
fn display(assembly: &mut Assembly, text: &mut Cursor) -> Result<Constant> {
    let words = if text.peek() == Some(',') {
        0
    } else {
        assembly.absolute(text, "a number of words", 0..=100)?
    };
    text.expect(',')?;
    let start = *text;
    if words > 0 {
        let characters = text.take_text(10 * words as usize);
        return justified('H', &characters, 60 * words as u32, start, *text);
    }
    let delimiter = text.take().map(|it| it.to_ascii_uppercase());
    let characters = text.word(|it| Some(it) != delimiter).text;
    if text.take().is_none() {
        return Err(text.since(start).problem("the closing delimiter is missing"));
    }
    let room = (characters.chars().count() + 2).next_multiple_of(10);
    justified('L', &characters, 6 * room as u32, start, *text)
}
