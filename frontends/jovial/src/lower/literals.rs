//! Hollerith and transmission values.
//!
//! Blanks on the left change neither an assignment nor a comparison, so a short value is simply a
//! word that has been filled out with them.

use std::rc::Rc;

use oldiron_frontend::{
    lower::{
        count,
        field::{self, Field},
    },
    text,
};
use oldiron_ir::{Condition, Constant, Value};
use oldiron_machine::mask;

use super::{
    Emit, Lowering, MODEL, WORD,
    places::{Fit, Place},
};
use crate::types::{BYTE_BITS, Code, WORD_BITS, WORD_BYTES};

/// Up to this many whole words are moved one by one.
const MAX_UNROLLED: u64 = 4;

/// Up to this many bytes, a constant is filled out to the size of its variable beforehand.
const MAX_FILLED: u64 = 144;

#[derive(Clone)]
pub enum Text {
    Constant(Rc<[u8]>),
    Word(Value),
    Stored(Field),
}

impl From<Rc<[u8]>> for Text {
    fn from(signs: Rc<[u8]>) -> Self {
        Self::Constant(signs)
    }
}

impl Lowering<'_> {
    pub(super) fn read_text(&mut self, place: &Place, code: Code) -> Text {
        match self.short_size(place.field) {
            Some(_) if place.fit == Fit::Tidy => Text::Word(self.code.load(WORD, place.field.word)),
            Some(size) => {
                let bits = place.field.load(&mut self.module, &mut self.code, WORD);
                Text::Word(self.blanks_before(bits, size, code))
            }
            None => Text::Stored(place.field),
        }
    }

    pub(super) fn write_text(&mut self, place: &Place, code: Code, text: Text) {
        let Some(size) = self.short_size(place.field) else {
            return self.write_long(place, code, text);
        };
        let word = self.last_word(text, code);
        if place.fit == Fit::Packed {
            return place.field.store(&mut self.module, &mut self.code, word);
        }
        let bits = field::keep(&mut self.code, word, size);
        let word = self.blanks_before(bits, size, code);
        self.code.store(place.field.word, word);
    }

    /// Literal values are compared as unsigned integers.
    pub(super) fn compare_text(&mut self, how: Condition, code: Code, texts: [Text; 2]) -> Value {
        let is_short = |text: &Text| match text {
            Text::Constant(signs) => signs.len() <= WORD_BYTES as usize,
            Text::Word(_) => true,
            Text::Stored(_) => false,
        };
        if texts.iter().all(is_short) {
            let [a, b] = texts.map(|text| self.last_word(text, code));
            return self.code.compare(how.unsigned(), a, b);
        }
        let [a, b] = texts.map(|text| self.stored(text));
        let order = code.padding().compare(&mut self.module, &mut self.code, a, b);
        self.code.compare_with(how, order, 0)
    }

    /// The size in bits of a field that is known to fit a word.
    fn short_size(&self, field: Field) -> Option<u32> {
        count::known(&self.code, field.size)
            .filter(|&size| size <= WORD_BITS.into())
            .map(|size| size as u32)
    }

    /// Fills the left of a word that has zeros there.
    fn blanks_before(&mut self, bits: Value, size: u32, code: Code) -> Value {
        if size == WORD_BITS {
            return bits;
        }
        let blanks = self.code.bits(WORD, word_of(&[], code) & !mask(size));
        self.code.or(bits, blanks)
    }

    fn last_word(&mut self, text: Text, code: Code) -> Value {
        match text {
            Text::Constant(signs) => self.code.bits(WORD, word_of(&signs, code)),
            Text::Word(word) => word,
            Text::Stored(from) => {
                let address = self.temporary(1);
                let to = self.bits_at(address, WORD_BITS.into());
                code.padding().assign(&mut self.module, &mut self.code, to, from);
                self.code.load(WORD, address)
            }
        }
    }

    fn write_long(&mut self, place: &Place, code: Code, text: Text) {
        let size = count::known(&self.code, place.field.size);
        let bytes = size.map(|size| size / u64::from(BYTE_BITS)).filter(|&it| it <= MAX_FILLED);
        let from = match (text, bytes) {
            (Text::Constant(signs), Some(bytes)) => {
                self.constant(&code.padding().fit(&signs, bytes as usize))
            }
            (text, _) => self.stored(text),
        };
        if self.move_words(place.field, from).is_none() {
            code.padding().assign(&mut self.module, &mut self.code, place.field, from);
        }
        let spare = (place.ty.words() * WORD_BITS - place.ty.bits()).into();
        if place.fit != Fit::Packed && spare > 0 {
            let blanks = self.code.bits(WORD, word_of(&[], code));
            self.bits_at(place.field.word, spare).store(&mut self.module, &mut self.code, blanks);
        }
    }

    /// Moves one field to another of the same whole words, if that is what they are.
    fn move_words(&mut self, to: Field, from: Field) -> Option<()> {
        let (target, source) = (to.extent(&self.code)?, from.extent(&self.code)?);
        let whole = |bits: u64| bits.is_multiple_of(WORD_BITS.into());
        let alike = target.size == source.size
            && [target.first, source.first, target.size].into_iter().all(whole);
        let words = alike.then_some(target.size / u64::from(WORD_BITS))?;
        let [target, source] = [(to, target), (from, source)].map(|(field, extent)| {
            self.code
                .offset(field.word, (extent.first / u64::from(WORD_BITS) * field.stride) as i64)
        });
        if words <= MAX_UNROLLED {
            let at = |this: &mut Self, base, stride, n| this.code.offset(base, (n * stride) as i64);
            let load = |n| {
                let address = at(self, source, from.stride, n);
                self.code.load(WORD, address)
            };
            for (n, word) in (0..).zip((0..words).map(load).collect::<Vec<_>>()) {
                let address = at(self, target, to.stride, n);
                self.code.store(address, word);
            }
            return Some(());
        }
        let globals =
            [target, source].map(|address| match self.code.function.as_constant(address) {
                Some(&Constant::Global(global, _)) => Some(global),
                _ => None,
            });
        let apart = globals[0]? != globals[1]? && to.stride == 1 && from.stride == 1;
        let words = self.code.int(WORD, words);
        apart.then(|| self.code.copy(target, source, words))
    }

    fn stored(&mut self, text: Text) -> Field {
        match text {
            Text::Constant(signs) => self.constant(&signs),
            Text::Stored(field) => field,
            Text::Word(word) => {
                let address = self.temporary(1);
                self.code.store(address, word);
                self.bits_at(address, WORD_BITS.into())
            }
        }
    }

    fn constant(&mut self, signs: &[u8]) -> Field {
        let address = self.literals.address(&mut self.module, &mut self.code, signs);
        self.bits_at(address, signs.len() as u64 * u64::from(BYTE_BITS))
    }
}

/// The last six signs, or all of them after blanks.
fn word_of(signs: &[u8], code: Code) -> u128 {
    text::pattern(MODEL, &code.padding().fit(signs, WORD_BYTES as usize))
}
