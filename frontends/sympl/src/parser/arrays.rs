//! Arrays, their items and their presets (section 6).

use std::rc::Rc;

use oldiron_frontend::{
    Name, Span,
    layout::{Shape, Structure},
};

use super::{Parsed, Parser, scopes::Meaning};
use crate::{
    CHARACTER_BITS, MAX_CHARACTERS, WORD_BITS,
    program::{Constant, Dimension, Home, Item, ItemId, Type},
    token::{Mark, Word},
};

const MAX_RANK: usize = 7;
const MAX_ENTRY_WORDS: i64 = 2047;
/// The memory of the 6600.
const MAX_WORDS: u64 = 1 << 17;
/// In all the arrays of a file, counting each level of repetition.
const MAX_PRESET_WORDS: u64 = 1 << 20;

/// The bounds, the structure and the words in an entry.
type Heading = (Vec<(i64, i64)>, Structure, Option<u64>);

/// An item as it is written.
struct Member {
    name: Name,
    ty: Type,
    word: u64,
    first: u64,
    size: u64,
    presets: Presets,
}

/// Each with the number of its entry.
#[derive(Default)]
struct Presets {
    values: Vec<(u64, Constant, Span)>,
    next: u64,
}

impl Parser<'_> {
    pub(super) fn array(&mut self, is_based: bool, home: &mut Home) -> Parsed<()> {
        self.expect(Word::Array)?;
        let unnamed = Name { text: "ARRAY".into(), span: self.previous };
        let (name, structure) = self.array_name();
        let needs_name = is_based || matches!(home, Home::Exported | Home::Imported);
        if needs_name && name.is_none() {
            self.error(unnamed.span, "a based or external array needs a name");
        }
        let heading = self.array_heading(structure).inspect_err(|_| self.recover());
        let (bounds, structure, mut width) =
            heading.unwrap_or((vec![(0, 0)], Structure::Parallel, None));
        let members = self.members(&mut width)?;
        let entries = bounds
            .iter()
            .fold(1u64, |all, (low, high)| all.saturating_mul(high.abs_diff(*low) + 1));
        let mut shape = Shape { structure, entries, width: width.unwrap_or(1) };
        let own_name = name.as_ref().unwrap_or(&unnamed);
        if shape.words() > MAX_WORDS {
            self.error(
                own_name.span,
                format!("this array needs more than the 6600's {MAX_WORDS} words"),
            );
            shape.entries = 1;
        }
        let area = self.area(own_name, if is_based { 1 } else { shape.words() }, home);
        let dimensions = dimensions(&bounds, shape);
        let add = |parser: &mut Self, name: &Name, ty, (word, first, size)| {
            let item = parser.item(name, ty, area);
            let extent = shape.extent(word, first, size);

            parser.program.items.push(Item {
                is_based,
                extent,
                dimensions: dimensions.clone(),
                ..item
            })
        };
        if let Some(name) = &name {
            let words = add(self, name, Type::Integer, (0, 0, WORD_BITS));
            let pointer = is_based.then(|| self.item(name, Type::Integer, area));
            let pointer = pointer.map(|pointer| self.program.items.push(pointer));
            self.bind(name, Meaning::Array { words, pointer });
        }
        for Member { name, ty, word, first, size, presets } in members {
            let item = add(self, &name, ty, (word, first, size));
            self.bind(&name, Meaning::Item(item));
            self.check_member(item, word + (first + size).div_ceil(WORD_BITS), shape);
            _ = presets.values.into_iter().try_for_each(|(n, value, span)| {
                self.preset(item, n * shape.entry_stride(), value, span)
            });
        }
        Ok(())
    }

    /// In `ARRAY S(2)` the letter is the structure, and in `ARRAY S [9]` it is the name.
    fn array_name(&mut self) -> (Option<Name>, Option<char>) {
        match self.optional_name() {
            Some(name) if matches!(&*name.text, "S" | "P") && self.is(Mark::Open) => {
                (None, name.text.chars().next())
            }
            name => (name, None),
        }
    }

    fn array_heading(&mut self, structure: Option<char>) -> Parsed<Heading> {
        let (span, most) = (self.span(), MAX_WORDS as i64 * 2);
        let mut bounds = self.bracketed(Mark::OpenSquare, |parser| {
            let (span, first) = (parser.span(), parser.bounded("a bound", -most, most)?);
            let (low, high) = if parser.eat(Mark::Colon) {
                (first, parser.bounded("a bound", -most, most)?)
            } else {
                (0, first)
            };
            if low <= high {
                Ok((low, high))
            } else {
                Err(parser.error(span, "the upper bound is below the lower"))
            }
        })?;
        if bounds.len() > MAX_RANK {
            return Err(self.error(span, format!("an array has at most {MAX_RANK} dimensions")));
        }
        bounds.resize(bounds.len().max(1), (0, 0));
        let is_serial = structure.or_else(|| self.descriptor("SP")) == Some('S');
        let width = self
            .bracketed(Mark::Open, |it| it.bounded("the size of an entry", 1, MAX_ENTRY_WORDS))?;
        self.semicolon()?;
        Ok((
            bounds,
            if is_serial { Structure::Serial } else { Structure::Parallel },
            width.first().map(|&it| it as u64),
        ))
    }

    fn members(&mut self, width: &mut Option<u64>) -> Parsed<Vec<Member>> {
        let (mut members, written_width) = (Vec::new(), *width);
        let mut item_declaration = |parser: &mut Self| {
            parser.expect(Word::Item)?;
            parser.list(|parser| {
                let name = parser.name()?;
                let member = parser.member(&name, written_width, width);
                member
                    .inspect_err(|_| parser.bind(&name, Meaning::Broken))
                    .map(|it| members.push(it))
            })?;
            parser.semicolon()
        };
        if (self.is(Word::Item) || self.is(Word::Begin))
            && self.group(&mut item_declaration).is_err()
        {
            self.recover();
        }
        Ok(members)
    }

    /// `C(n)` is a word of the entry if the entry has that word, and otherwise a length.
    fn member(
        &mut self,
        name: &Name,
        written_width: Option<u64>,
        width: &mut Option<u64>,
    ) -> Parsed<Member> {
        let mut ty = self.bare_type()?;
        let place =
            self.bracketed(Mark::Open, |it| it.bounded("a position or size", 0, MAX_ENTRY_WORDS))?;
        let default = if ty.is_character() || ty == Type::Boolean { 1 } else { WORD_BITS };
        let (word, first, mut size) =
            match place.into_iter().map(|it| it as u64).collect::<Vec<_>>()[..] {
                [length] if ty.is_character() && length >= written_width.unwrap_or(1) => {
                    *width = written_width.or(Some(Type::Character(length).words()).max(*width));
                    (0, 0, length)
                }
                [] => (0, 0, default),
                [word] => (word, 0, default),
                [word, first] => (word, first, default),
                [word, first, size] => (word, first, size),
                _ => {
                    return Err(
                        self.error(name.span, "an item has only a word, a first bit and a size")
                    );
                }
            };
        if let Some(complaint) = misfit(&ty, first, size) {
            return Err(self.error(name.span, format!("{name} {complaint}")));
        } else if ty.is_character() {
            (ty, size) = (Type::Character(size), size * CHARACTER_BITS);
        }
        let mut presets = Presets::default();
        if self.eat(Mark::Equals) {
            match self.eat(Mark::OpenSquare) {
                true => self.preset_list(&ty, Mark::CloseSquare, &mut presets)?,
                false => self.preset_element(&ty, &mut presets)?,
            }
        }
        Ok(Member { name: name.clone(), ty, word, first, size, presets })
    }

    fn check_member(&mut self, item: ItemId, words: u64, shape: Shape) {
        let name = &self.program.items[item].name;
        if words > shape.width {
            let warning = format!(
                "{name} needs entries of {words} words, but the array's have {}",
                shape.width
            );
            self.lexer.diagnostics.warning(name.span, warning);
        }
    }

    fn preset_list(&mut self, ty: &Type, closing: Mark, presets: &mut Presets) -> Parsed<()> {
        let _level = self.nest()?;
        self.list(|parser| match parser.is(Mark::Comma) || parser.is(closing) {
            true => {
                presets.next += 1;
                Ok(())
            }
            false => parser.preset_element(ty, presets),
        })?;
        self.expect(closing)
    }

    /// A constant, or a count and a list to repeat.
    fn preset_element(&mut self, ty: &Type, presets: &mut Presets) -> Parsed<()> {
        let (span, value) = (self.span(), self.constant(Some(ty))?);
        let (mut round, mut count) = (Presets::default(), 1);
        match value.integer() {
            Some(times @ 0..) if self.eat(Mark::Open) => {
                count = times as u64;
                self.preset_list(ty, Mark::Close, &mut round)?;
            }
            _ => round = Presets { values: vec![(0, value, span)], next: 1 },
        }
        self.preset_words = self
            .preset_words
            .saturating_add(count.saturating_mul(round.values.len() as u64 * ty.words()));
        if count.saturating_mul(round.next).saturating_add(presets.next) > MAX_WORDS
            || self.preset_words > MAX_PRESET_WORDS
        {
            return Err(self.error(span, "there are more presets than the 6600 has words"));
        }
        for _ in 0..count {
            let shifted = round
                .values
                .iter()
                .map(|(n, value, span)| (presets.next + n, value.clone(), *span));
            presets.values.extend(shifted.collect::<Vec<_>>());
            presets.next += round.next;
        }
        Ok(())
    }
}

/// The first subscript varies fastest.
fn dimensions(bounds: &[(i64, i64)], shape: Shape) -> Rc<[Dimension]> {
    let mut next = shape.entry_stride();
    let dimension = |&(low, high): &(i64, i64)| {
        let stride = next;
        next = next.saturating_mul(high.abs_diff(low) + 1);
        Dimension { low, high, stride }
    };
    bounds.iter().map(dimension).collect()
}

/// Why an item cannot have this place. The size of a character item is in characters.
fn misfit(ty: &Type, first: u64, size: u64) -> Option<String> {
    match ty {
        Type::Character(_) if !(1..=MAX_CHARACTERS).contains(&size) => {
            Some("must have 1 to 240 characters".into())
        }
        Type::Character(_) if first >= WORD_BITS || !first.is_multiple_of(CHARACTER_BITS) => {
            Some("must start at bit 0, 6, ... or 54".into())
        }
        Type::Character(_) => None,
        _ if size == 0 || first + size > WORD_BITS => {
            Some(format!("does not fit its word, with {size} bits from bit {first}"))
        }
        Type::Real if size != WORD_BITS => Some("is real, and so needs a whole word".into()),
        _ => None,
    }
}
