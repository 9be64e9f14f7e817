//! The operands of DC and DS, literals and self-defining terms.

use oldiron_assembler::{Assembly, Constant, Cursor, Result, Value, Word, fixed_point, floating};
use oldiron_machine::{Charset, Exact, Format, Target};

use super::{align, bases::Bases, bytes, operands};

/// What comes before an operand's values.
#[derive(Clone, Copy)]
struct Shape {
    times: u64,
    letter: char,
    /// The length in bytes, if it is given.
    length: Option<u32>,
    scale: i32,
    exponent: i32,
}

/// Each type's letter, its own length if it has one, and its greatest.
const TYPES: [(char, Option<u32>, u32); 14] = [
    ('C', None, 65535),
    ('X', None, 65535),
    ('B', None, 256),
    ('P', None, 16),
    ('Z', None, 16),
    ('F', Some(4), 8),
    ('H', Some(2), 8),
    ('E', Some(4), 8),
    ('D', Some(8), 8),
    ('L', Some(16), 16),
    ('A', Some(4), 4),
    ('V', Some(4), 4),
    ('Y', Some(2), 2),
    ('S', Some(2), 2),
];

/// DC, or DS unless it `stores`.
pub(super) fn define(
    bases: &Bases,
    assembly: &mut Assembly,
    label: &Word,
    text: &mut Cursor,
    stores: bool,
) -> Result<()> {
    let mut label = Some(label);
    let outcome = text.list(|text| {
        let shape = Shape::read(assembly, text)?;
        align(assembly, shape.alignment())?;
        let (start, given) = (*text, matches!(text.peek(), Some('\'' | '(')));
        if !given && stores && shape.times > 0 {
            return Err(text.expected("the constant's value"));
        }
        let mut values =
            if given { shape.values(bases, assembly, text)? } else { vec![shape.blank()] };
        if let Some(label) = label.take() {
            assembly.label(label, (values[0].bits() / 8) as u32);
        }
        let size: u64 = values.iter().map(Constant::bits).sum();
        if !stores || !assembly.has_room(size.saturating_mul(shape.times)) {
            return assembly.skip(size.saturating_mul(shape.times));
        }
        for copy in 0..shape.times {
            // Each copy of an address constant has a location counter of its own.
            if copy > 0 && shape.is_address() && text.since(start).text.contains('*') {
                values = shape.values(bases, assembly, &mut { start })?;
            }
            values.iter().try_for_each(|value| assembly.emit_data(value))?;
        }
        Ok(())
    });
    label.inspect(|label| assembly.excuse(label));
    outcome
}

pub(super) fn literal(assembly: &mut Assembly, text: &mut Cursor) -> Result<Value> {
    let start = *text;
    text.expect('=')?;
    if assembly.enter_literal() {
        return Err(text.since(start).problem("a literal cannot stand within another"));
    }
    let read = Shape::read(assembly, text)
        .and_then(|shape| Ok((shape, shape.values(&Bases::default(), assembly, text)?)));
    assembly.leave_literal();
    let (shape, values) = read?;
    let size: u64 = values.iter().map(Constant::bits).sum();
    if !(1..=8 * 4096).contains(&size.saturating_mul(shape.times)) {
        return Err(text.since(start).problem("a literal has from 1 to 4096 bytes"));
    }
    let mut all = Constant::default();
    (0..shape.times).flat_map(|_| &values).for_each(|value| all.append(value));
    let mut address = assembly.literal(all);
    address.length = (values[0].bits() / 8) as u32;
    Ok(address)
}

/// `X'1F'`, `B'101'` or `C'A'`.
pub(super) fn self_defining(text: &mut Cursor) -> Result<Value> {
    let (start, letter) = (*text, text.take().unwrap_or_default().to_ascii_uppercase());
    let (value, word) = (quoted(text)?, text.since(start));
    let constant =
        Shape { times: 1, letter, length: None, scale: 0, exponent: 0 }.convert(&value, &word)?;
    if constant.bits() > 32 {
        return Err(word.problem("a self-defining term has at most four bytes"));
    }
    Ok(Value::number((constant.pattern() as i32).into()))
}

impl Shape {
    fn read(assembly: &mut Assembly, text: &mut Cursor) -> Result<Self> {
        let counted = matches!(text.peek(), Some('0'..='9' | '('));
        let times =
            if counted { modifier(assembly, text, "a duplication factor", 0, 1 << 24)? } else { 1 };
        let known = TYPES.iter().find(|it| text.peek() == Some(it.0));
        let &(letter, _, longest) = known.ok_or_else(|| text.expected("a type of constant"))?;
        text.take();
        let mut read = |prefix, what, least, most| {
            text.eat(prefix).then(|| modifier(assembly, text, what, least, most)).transpose()
        };
        let length = read('L', "the length", 1, longest.into())?.map(|it| it as u32);
        let scales = if matches!(letter, 'F' | 'H') { (-187, 346) } else { (0, 0) };
        let scale = read('S', "the scale", scales.0, scales.1)?.unwrap_or(0) as i32;
        let exponent = read('E', "the exponent", -85, 75)?.unwrap_or(0) as i32;
        Ok(Self { times: times as u64, letter, length, scale, exponent })
    }

    fn own_length(self) -> Option<u32> {
        TYPES.iter().find(|it| it.0 == self.letter)?.1
    }

    /// A given length does away with alignment.
    fn alignment(self) -> u32 {
        self.own_length().filter(|_| self.length.is_none()).map_or(1, |length| length.min(8))
    }

    fn size(self) -> u32 {
        self.length.or(self.own_length()).unwrap_or(1)
    }

    fn is_address(self) -> bool {
        matches!(self.letter, 'A' | 'V' | 'Y' | 'S')
    }

    fn blank(self) -> Constant {
        bytes((0..self.size()).map(|_| 0))
    }

    fn values(
        self,
        bases: &Bases,
        assembly: &mut Assembly,
        text: &mut Cursor,
    ) -> Result<Vec<Constant>> {
        let start = *text;
        if !self.is_address() {
            let (all, word) = (quoted(text)?, text.since(start));
            return all
                .split(|it| it == ',' && self.letter != 'C')
                .map(|it| self.convert(it, &word))
                .collect();
        }
        text.expect('(')?;
        let mut values = vec![self.address(bases, assembly, text)?];
        while text.eat(',') {
            let before = values.iter().map(Constant::bits).sum();
            values.push(assembly.ahead(before, |assembly| self.address(bases, assembly, text))?);
        }
        text.expect(')').map(|()| values)
    }

    fn address(
        self,
        bases: &Bases,
        assembly: &mut Assembly,
        text: &mut Cursor,
    ) -> Result<Constant> {
        let start = *text;
        let value = match self.letter {
            'V' => assembly.external(&text.name()?),
            'S' => {
                let (address, _) =
                    operands::address(bases, assembly, text, operands::Inner::Nothing)?;
                return Ok(bytes(address.to_bytes()));
            }
            _ => assembly.expression(text)?,
        };
        let mut constant = Constant::default();
        constant.push_value(Target::S370, 8 * self.size(), value, &text.since(start))?;
        Ok(constant)
    }

    fn convert(self, value: &str, word: &Word) -> Result<Constant> {
        let invalid =
            || word.problem(format!("`{value}` is not a constant of type {}", self.letter));
        let number = || {
            let exact = value.parse::<Exact>().ok().filter(|_| !value.contains(['p', 'P']));
            let scaled = |it: Exact| Exact {
                ten: it.ten.saturating_add(self.exponent),
                two: self.scale,
                ..it
            };
            exact.map(scaled).ok_or_else(invalid)
        };
        let bits = 8 * self.size();
        match self.letter {
            'C' if value.is_empty() && self.length.is_none() => Err(invalid()),
            'C' => {
                let length = self.length.map_or(value.chars().count(), |it| it as usize);
                let mut constant = Constant::default();
                constant
                    .push_text(Charset::Ebcdic, &format!("{value:length$.length$}"), word)
                    .map(|()| constant)
            }
            'X' => Ok(self.right_justified(digits(value, 4).ok_or_else(invalid)?, 0)),
            'B' => Ok(self.right_justified(digits(value, 1).ok_or_else(invalid)?, 0)),
            'P' => Ok(self.right_justified(decimal(value, false).ok_or_else(invalid)?, 0)),
            'Z' => Ok(self.right_justified(decimal(value, true).ok_or_else(invalid)?, 0xF0)),
            'F' | 'H' => Ok(Constant::of(bits, fixed_point(&number()?, bits, word)?)),
            _ => {
                let mut formats = Target::S370.formats().iter().copied();
                let format = formats.find(|it| it.bits() >= bits).unwrap_or(Format::HexExtended);
                Ok(Constant::of(
                    bits,
                    floating(format, &number()?, word)? >> (format.bits() - bits),
                ))
            }
        }
    }

    /// Pads or cuts on the left, as a given length asks.
    fn right_justified(self, value: Vec<u8>, fill: u8) -> Constant {
        let length = self.length.map_or(value.len(), |it| it as usize);
        let padding = std::iter::repeat_n(fill, length.saturating_sub(value.len()));
        bytes(padding.chain(value[value.len().saturating_sub(length)..].iter().copied()))
    }
}

/// A number, perhaps with a sign, or an expression in parentheses.
fn modifier(
    assembly: &mut Assembly,
    text: &mut Cursor,
    what: &str,
    least: i64,
    most: i64,
) -> Result<i64> {
    let start = *text;
    if text.peek() == Some('(') {
        return assembly.factor_alone(text)?.within(&text.since(start), what, least..=most);
    }
    let sign = if !text.eat('+') && text.eat('-') { -1 } else { 1 };
    Value::number(sign * text.number(10)?).within(&text.since(start), what, least..=most)
}

/// Text between quotes, in which a quote and an ampersand are written twice.
fn quoted(text: &mut Cursor) -> Result<String> {
    let (start, mut value) = (*text, String::new());
    text.expect('\'')?;
    loop {
        match text.take() {
            None => return Err(text.since(start).problem("the closing quote is missing")),
            Some('\'') if !text.eat('\'') => return Ok(value),
            Some('&') if !text.eat('&') => {
                return Err(text
                    .since(start)
                    .problem("variable symbols are not supported: write && for &"));
            }
            Some(character) => value.push(character),
        }
    }
}

/// Digits of so many bits each, right-justified in bytes.
fn digits(value: &str, bits: usize) -> Option<Vec<u8>> {
    let digits: Vec<u32> = value.chars().map(|it| it.to_digit(1 << bits)).collect::<Option<_>>()?;
    let byte = |digits: &[u32]| digits.iter().fold(0, |byte, digit| byte << bits | digit) as u8;
    (!digits.is_empty()).then(|| digits.rchunks(8 / bits).rev().map(byte).collect())
}

/// A packed or zoned number. A decimal point changes no digit.
fn decimal(value: &str, zoned: bool) -> Option<Vec<u8>> {
    let sign = if value.starts_with('-') { 'D' } else { 'C' };
    let magnitude = value.strip_prefix(['+', '-']).unwrap_or(value).replacen('.', "", 1);
    let last = magnitude
        .chars()
        .next_back()
        .filter(|_| magnitude.chars().all(|it| it.is_ascii_digit()))?;
    if !zoned {
        return digits(&format!("{magnitude}{sign}"), 4);
    }
    let leading: String =
        magnitude[..magnitude.len() - 1].chars().flat_map(|it| ['F', it]).collect();
    digits(&format!("{leading}{sign}{last}"), 4)
}
