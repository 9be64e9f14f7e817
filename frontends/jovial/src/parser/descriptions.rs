//! Item descriptions and preset values (sections VI.A to VI.D).

use std::ops::RangeInclusive;

use oldiron_frontend::StatusList;

use super::{Parsed, Parser};
use crate::{
    ast::{Description, Preset, PresetList},
    constant::{self, Constant},
    token::{Mark, Symbol, Word},
    types::{Code, DOUBLE_BITS, ItemType, MAX_BYTES, MAX_PRECISION, NumberType},
};

impl Parser<'_> {
    /// What follows a simple item's name or the word MODE, through the `$`.
    pub(super) fn description(&mut self) -> Parsed<Description> {
        let sized = self.is_number_at(0) && (self.is_at(1, 'H') || self.is_at(1, 'T'));
        let description = if self.at_preset_value(0) && !sized {
            let signed = self.sign_at(0) == 1;
            let preset = self.preset()?;
            Description { ty: self.type_of(&preset, signed)?, preset: Some(preset) }
        } else {
            let ty = self.item_type(false)?;
            Description { ty, preset: self.eat('P').then(|| self.preset()).transpose()? }
        };
        self.terminator()?;
        Ok(description)
    }

    /// An item description. In a specified table it is `placed`: a word and a bit follow it.
    pub(super) fn item_type(&mut self, placed: bool) -> Parsed<ItemType> {
        let size_first = self.is_number_at(0) && (self.is_at(1, 'H') || self.is_at(1, 'T'));
        if size_first {
            let code = if self.is_at(1, 'H') { Code::Hollerith } else { Code::Transmission };
            return self.literal_type(code).inspect(|_| _ = self.advance());
        }
        match self.peek() {
            _ if self.is('D') || self.is(Symbol::Name("DUAL".into())) => {
                Err(self.error(self.span(), "GE JOVIAL has no dual items"))
            }
            &Symbol::Letter(letter @ ('I' | 'A' | 'F' | 'B' | 'H' | 'T' | 'S')) => {
                self.advance();
                match letter {
                    'I' | 'A' => self.number_type(letter == 'A', placed),
                    'F' => self.rounding_and_range().and(Ok(ItemType::Floating)),
                    'B' => Ok(ItemType::Boolean),
                    'H' => self.literal_type(Code::Hollerith),
                    'T' => self.literal_type(Code::Transmission),
                    _ => self.status_type(),
                }
            }
            _ => Err(self.expected("a type, which is I, A, F, B, H, T or S")),
        }
    }

    pub(super) fn status_list(&mut self) -> StatusList {
        let mut list = StatusList::default();
        while let Some(Constant::Status(name)) = self.constant_at(0).cloned() {
            let span = self.advance();
            if !list.add(&name) {
                self.error(span, format!("V({name}) is in this list already"));
            }
        }
        list
    }

    pub(super) fn precision(&mut self) -> Parsed<i32> {
        let negative = !self.eat(Mark::Plus) && self.eat(Mark::Minus);
        let size = self.size("a precision's magnitude", 0..=MAX_PRECISION as u32)? as i32;
        Ok(if negative { -size } else { size })
    }

    pub(super) fn preset(&mut self) -> Parsed<Preset> {
        let (start, signs) = (self.span(), self.sign_at(0));
        let negative = !self.eat(Mark::Plus) && self.eat(Mark::Minus);
        let written = self.constant_at(0).cloned().ok_or_else(|| self.expected("a constant"))?;
        self.advance();
        let span = self.since(start);
        match written.negated() {
            None if signs == 1 => Err(self.error(span, "only a numeric constant can have a sign")),
            Some(value) if negative => Ok(Preset { value, span }),
            _ => Ok(Preset { value: written, span }),
        }
    }

    /// Whether the BEGIN that may be next opens presets, and not a compound statement.
    pub(super) fn at_preset_list(&self) -> bool {
        let depth = (0..).take_while(|&ahead| self.is_at(ahead, Word::Begin)).count();
        let other = matches!(self.token(depth).kind, Symbol::Word(Word::End) | Symbol::Invalid);
        depth > 0 && (other || self.at_preset_value(depth))
    }

    pub(super) fn preset_list(&mut self) -> Parsed<PresetList> {
        let _level = self.nest()?;
        let mut list = PresetList { span: self.advance(), values: Vec::new(), lists: Vec::new() };
        while !self.eat(Word::End) {
            match self.peek() {
                Symbol::Word(Word::Begin) => list.lists.push(self.preset_list()?),
                _ if self.at_preset_value(0) => list.values.extend(self.preset().ok()),
                other if self.ends_presets(other) => {
                    return Err(self.error(list.span, "the END of these presets is missing"));
                }
                _ => {
                    self.expected("a constant or END among the presets");
                    self.advance();
                }
            }
        }
        Ok(list)
    }

    /// Whether a sentence seems to start here.
    fn ends_presets(&self, symbol: &Symbol) -> bool {
        let follows = [Mark::Equals, Mark::Period, Mark::Open, Mark::OpenSubscript, Mark::Dollar];
        matches!(symbol, Symbol::Word(_) | Symbol::Io(_) | Symbol::End)
            || follows.into_iter().any(|mark| self.is_at(1, mark))
    }

    fn at_preset_value(&self, ahead: usize) -> bool {
        self.constant_at(ahead + self.sign_at(ahead)).is_some()
    }

    /// 1 if there is a sign, else 0.
    fn sign_at(&self, ahead: usize) -> usize {
        (self.is_at(ahead, Mark::Plus) || self.is_at(ahead, Mark::Minus)).into()
    }

    fn size(&mut self, what: &str, allowed: RangeInclusive<u32>) -> Parsed<u32> {
        let size = self.number(what)?;
        if allowed.contains(&(size.value as u32)) {
            return Ok(size.value as u32);
        }
        Err(self.error(size.span, format!("{what} is {} to {}", allowed.start(), allowed.end())))
    }

    fn number_type(&mut self, may_be_fixed: bool, placed: bool) -> Parsed<ItemType> {
        let bits = match self.is_at(1, 'U') {
            true => self.size("an unsigned item's size in bits", 1..=DOUBLE_BITS - 1)?,
            false => self.size("an item's size in bits", 1..=DOUBLE_BITS)?,
        };
        let signed = self.eat('S');
        if !signed && !self.eat('U') {
            return Err(self.expected("S or U, for signed or unsigned"));
        }
        let fixed = may_be_fixed && self.at_precision(placed);
        let precision = fixed.then(|| self.precision()).transpose()?;
        let rounded = self.rounding_and_range()?;
        Ok(ItemType::Number(NumberType { bits, signed, precision, rounded }))
    }

    /// Tells a precision from the start of a range, and from a position.
    fn at_precision(&self, placed: bool) -> bool {
        let after = self.sign_at(0) + 1;
        let is_position = placed
            && self.is_number_at(after)
            && !self.is_number_at(after + 1)
            && !self.is_at(after + 1, Mark::Ellipsis);
        self.is_number_at(after - 1) && !self.is_at(after, Mark::Ellipsis) && !is_position
    }

    /// Says whether the item is rounded. The range is for the reader alone.
    fn rounding_and_range(&mut self) -> Parsed<bool> {
        let rounded = self.eat('R');
        if self.is_at(self.sign_at(0) + 1, Mark::Ellipsis) {
            self.preset()?;
            self.advance();
            self.preset()?;
        }
        Ok(rounded)
    }

    fn literal_type(&mut self, code: Code) -> Parsed<ItemType> {
        Ok(ItemType::Literal { code, bytes: self.size("an item's size in bytes", 1..=MAX_BYTES)? })
    }

    fn status_type(&mut self) -> Parsed<ItemType> {
        let span = self.span();
        let size = |parser: &mut Self| parser.size("a status item's size", 1..=DOUBLE_BITS - 1);
        let size = self.is_number_at(0).then(|| size(self)).transpose()?;
        let values = self.status_list();
        let (count, bits) = (values.names().len(), size.unwrap_or(values.bits()));
        if count == 0 {
            return Err(self.expected("a status constant such as V(READY)"));
        } else if bits < values.bits() {
            return Err(self.error(span, format!("{count} statuses need more than {bits} bits")));
        }
        Ok(ItemType::Status { bits, values: values.into() })
    }

    /// The type of an item that has a preset value and no description.
    fn type_of(&mut self, preset: &Preset, signed: bool) -> Parsed<ItemType> {
        let number = |scaled: i128, precision| {
            let bits = (constant::signed_bits(scaled.abs()) - 1).max(1) + u32::from(signed);
            let bits = bits.min(DOUBLE_BITS);
            let signed = signed || bits == DOUBLE_BITS;
            ItemType::Number(NumberType { bits, signed, precision, rounded: false })
        };
        Ok(match preset.value {
            Constant::Integer(value) | Constant::Octal { value, .. } => number(value, None),
            Constant::Fixed { scaled, precision } => number(scaled, Some(precision)),
            Constant::Floating(_) => ItemType::Floating,
            Constant::Boolean(_) => ItemType::Boolean,
            Constant::Literal(code, ref signs) => {
                ItemType::Literal { code, bytes: signs.len() as u32 }
            }
            Constant::Status(_) => {
                return Err(self.error(preset.span, "a status item needs its list of statuses"));
            }
        })
    }
}
