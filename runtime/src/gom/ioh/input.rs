//! Input fields: from characters to an item.

use oldiron_ir::gom::{Mode, WORD_CHARACTERS};

use super::{
    Formatted,
    term::{Conversion, Term},
};
use crate::{
    error::{Error, Result},
    gom::{
        Context,
        item::{Item, Refusal},
        number,
    },
    memory,
};

impl Formatted {
    /// Gives the bytes that the term takes from a block.
    pub(super) fn read_item(
        &mut self,
        term: &Term,
        item: Item,
        context: &mut Context,
    ) -> Result<usize> {
        let is_text = term.conversion == Conversion::Characters;
        if !term.is_sized {
            self.find_field(is_text, context)?;
        }
        let start = self.column;
        let field = match (term.is_sized, is_text) {
            (true, _) => self.take(width_of(term, context))?,
            (false, true) => self.quoted(context)?,
            (false, false) => self.unquoted(context),
        };
        let (stored, used) = match is_text {
            true => store_characters(term, &field, item, context)?,
            false => {
                let fill = context.settings.current.input_fill;
                store_number(term, &numeral(&field, fill), item, context)?
            }
        };
        match stored.map_err(|cause| self.bad_data(start, &cause)) {
            Err(Error::BadData(cause)) if context.settings.errors.recovers() => {
                context.settings.errors.comment(&cause, context.shared)?;
                Ok(used.max(item.size()))
            }
            stored => stored.and(Ok(used)),
        }
    }

    /// In standard format the next field may be anywhere on this card or a later one.
    fn find_field(&mut self, is_text: bool, context: &mut Context) -> Result<()> {
        let fill = context.settings.current.input_fill;
        loop {
            match self.line.text.get(self.column) {
                Some(&next)
                    if next == fill || matches!(next, ' ' | '\t') || next == ',' && is_text =>
                {
                    self.column += 1
                }
                Some(_) => return Ok(()),
                None if self.is_looking => {
                    return Err(
                        self.bad_data(self.column, "the card has no more fields to look at")
                    );
                }
                None => self.open(context)?,
            }
        }
    }

    fn unquoted(&mut self, context: &Context) -> Vec<char> {
        let is_blank =
            |it: char| it == context.settings.current.input_fill || matches!(it, ' ' | '\t');
        let rest = &self.line.text[self.column..];
        let field: Vec<_> =
            rest.iter().copied().take_while(|&it| it != ',' && !is_blank(it)).collect();
        self.column += field.len();
        self.pass_comma();
        field
    }

    fn quoted(&mut self, context: &Context) -> Result<Vec<char>> {
        let (start, mut text) = (self.column, Vec::new());
        let delimiter = self.line.text[start];
        if context.settings.meaning(delimiter) != '\'' {
            return Err(self.bad_data(start, "a C term with no width reads text between primes"));
        }
        self.column += 1;
        while let Some(&next) = self.line.text.get(self.column) {
            self.column += 1;
            if next == delimiter && self.line.text.get(self.column) != Some(&delimiter) {
                self.pass_comma();
                return Ok(text);
            }
            self.column += usize::from(next == delimiter);
            text.push(next);
        }
        Err(self.bad_data(start, "this text is never closed"))
    }

    /// One comma after a field only ends it. A second ends an empty field.
    fn pass_comma(&mut self) {
        let next = self.line.text[self.column..].iter().position(|&it| it != ' ');
        if let Some(blanks) = next.filter(|blanks| self.line.text[self.column + blanks] == ',') {
            self.column += blanks + 1;
        }
    }
}

fn width_of(term: &Term, context: &Context) -> usize {
    let [m, n] = [0, 1].map(|field| context.settings.width(term, field));
    match term.conversion {
        Conversion::Exponential => term.widths[2].unwrap_or(m + n + 6),
        Conversion::Fixed => term.widths[2].unwrap_or(m + n + 1 + usize::from(n > 0)),
        _ => m,
    }
}

/// A numeric field without its blanks and fill, and with the BCD plus sign as a plain one.
fn numeral(field: &[char], fill: char) -> String {
    let kept = field.iter().filter(|&&it| it != ' ' && (it != fill || it.is_ascii_digit()));
    kept.map(|&it| if it == '&' { '+' } else { it }).collect()
}

fn store_characters(
    term: &Term,
    field: &[char],
    item: Item,
    context: &mut Context,
) -> Result<(Refusal, usize)> {
    let is_word = context.is_mad && item.is_word();
    let count = if is_word { WORD_CHARACTERS } else { term.widths[1].unwrap_or(field.len()) };
    let fill = match (term.fills_nulls, term.fills_zeros) {
        (true, _) => '\0',
        (_, true) => '0',
        _ => context.settings.current.input_fill,
    };
    let skipped = if term.is_right { field.len().saturating_sub(count) } else { 0 };
    let text = field[skipped..].iter().copied().chain(std::iter::repeat(fill)).take(count);
    let codes: Vec<_> = match text.map(|it| memory::encode(context.memory.model(), it)).collect() {
        Ok(codes) => codes,
        Err(cause) => return Ok((Err(cause), count)),
    };
    if is_word {
        item.set_bits(context.memory, context.words.word(&codes).into())?;
        return Ok((Ok(()), item.size()));
    }
    item.set_bytes(context.memory, &codes)?;
    if item.mode == Mode::Varying {
        let punched = field[skipped..].iter().rposition(|&it| it != ' ' || !term.is_sized);
        let length = punched.map_or(0, |last| last + 1).min(count).min(item.room);
        item.length().set_bits(context.memory, length as u128)?;
    }
    // Standard format moves on through a block even if its text is empty.
    Ok((Ok(()), term.size.unwrap_or(count.max(usize::from(!term.is_sized)))))
}

/// Blanks in a number mean nothing, and a blank field is zero.
fn store_number(
    term: &Term,
    text: &str,
    item: Item,
    context: &mut Context,
) -> Result<(Refusal, usize)> {
    let columns = if term.is_sized { context.settings.width(term, 0) } else { text.len() };
    let (bytes, what) = match term.conversion {
        Conversion::Hexadecimal => (
            number::hexadecimal(text, term.widths[1].unwrap_or(columns.div_ceil(2))),
            "a hexadecimal number",
        ),
        Conversion::Packed => (packed(term, text), "a number that fits its P term"),
        _ => return store_value(term, text, term.numeric(item), context),
    };
    let Some(bytes) = bytes else { return Ok((Err(format!("`{text}` is not {what}")), 0)) };
    Ok((item.set_home_bytes(context.memory, &bytes)?, term.size.unwrap_or(bytes.len())))
}

fn store_value(
    term: &Term,
    text: &str,
    item: Item,
    context: &mut Context,
) -> Result<(Refusal, usize)> {
    let places =
        if term.is_sized { context.settings.width(term, 1) as i32 + term.scale } else { 0 };
    let (number, what) = match term.conversion {
        Conversion::Integer => (number::integer(text, term.radix.unwrap_or(10)), "an integer"),
        Conversion::Octal => (number::integer(text, 8), "an octal number"),
        _ => (number::decimal(text, places), "a number"),
    };
    let stored = match number {
        // Octal digits are a pattern, which may have the sign bit set.
        Some(it)
            if term.conversion == Conversion::Octal && !it.negative && it.digits.bits() == 32 =>
        {
            item.set_bits(context.memory, u128::try_from(it.digits).unwrap_or_default()).map(Ok)?
        }
        Some(number) => item.set_number(context.memory, &number)?,
        None => Err(format!("`{text}` is not {what}")),
    };
    Ok((stored, item.size()))
}

/// Two digits to a byte, and then the sign. One decimal point is passed over.
fn packed(term: &Term, text: &str) -> Option<Vec<u8>> {
    let (is_negative, digits) = number::signed(text);
    let mut digits = digits.replacen('.', "", 1);
    digits.bytes().all(|it| it.is_ascii_digit()).then_some(())?;
    digits.extend((!term.is_unsigned).then_some(if is_negative { 'D' } else { 'C' }));
    let size = term.widths[1].unwrap_or(digits.len().div_ceil(2).max(1));
    number::hexadecimal(&digits, size).filter(|_| digits.trim_start_matches('0').len() <= 2 * size)
}
