//! The values of expressions, and the conversions between their types (table 2-2).

use std::rc::Rc;

use oldiron_frontend::{
    lower::{
        characters::{Padding, Side},
        count,
        field::{self, Field},
    },
    text,
};
use oldiron_ir::{Condition, Op, Type, Value};
use oldiron_machine::mask;

use super::{Emit, Lowering, WORD};
use crate::{CHARACTER_BITS, MODEL, WORD_BITS, WORD_CHARACTERS};

/// A Boolean value is an integer that is true unless all its bits are zero.
#[derive(Clone)]
pub enum Datum {
    Integer(Value),
    Real(Value),
    /// At most a word of characters, right-justified with zeros, and the number of their bits.
    Short(Value, u32),
    Constant(Rc<[u8]>),
    Stored(Field),
}

pub fn padding() -> Padding {
    Padding { side: Side::Right, blank: MODEL.charset().blank() }
}

impl Datum {
    pub fn is_text(&self) -> bool {
        !matches!(self, Self::Integer(_) | Self::Real(_))
    }

    pub fn fits_word(&self) -> bool {
        match self {
            Self::Constant(codes) => codes.len() as u64 <= WORD_CHARACTERS,
            other => !matches!(other, Self::Stored(_)),
        }
    }
}

impl Lowering<'_> {
    /// Characters are the number that their first word makes.
    pub(super) fn integer(&mut self, datum: Datum) -> Value {
        match datum {
            Datum::Integer(value) | Datum::Short(value, _) => value,
            Datum::Real(value) => self.code.convert(value, WORD),
            Datum::Constant(codes) => self.code.bits(
                WORD,
                text::pattern(MODEL, &codes[..codes.len().min(WORD_CHARACTERS as usize)]),
            ),
            Datum::Stored(field) => {
                let most = self.code.int(WORD, WORD_BITS);
                let size = count::min(&mut self.code, field.size, most);
                field.split(&mut self.code, size)[0].load(&mut self.module, &mut self.code, WORD)
            }
        }
    }

    pub(super) fn real(&mut self, datum: Datum) -> Value {
        let value = if let Datum::Real(value) = datum { value } else { self.integer(datum) };
        self.code.convert(value, Type::SINGLE)
    }

    /// A number is the one character in its last six bits.
    pub(super) fn characters(&mut self, datum: Datum) -> Datum {
        if datum.is_text() {
            return datum;
        }
        let value = self.integer(datum);
        Datum::Short(
            field::keep(&mut self.code, value, CHARACTER_BITS as u32),
            CHARACTER_BITS as u32,
        )
    }

    /// The bits as they are, with characters left-justified and blank-filled.
    pub(super) fn word(&mut self, datum: Datum) -> Value {
        let filled =
            |codes: &[u8]| text::pattern(MODEL, &padding().fit(codes, WORD_CHARACTERS as usize));
        match datum {
            Datum::Integer(value) => value,
            Datum::Real(value) => self.code.bitcast(value, WORD),
            Datum::Constant(codes) => self.code.bits(WORD, filled(&codes)),
            Datum::Short(_, 0) => self.code.bits(WORD, filled(&[])),
            Datum::Short(value, size) if u64::from(size) == WORD_BITS => value,
            Datum::Short(value, size) => {
                let spare = WORD_BITS as u32 - size;
                let left = field::shift(&mut self.code, Op::Shl, value, spare);
                let blanks = self.code.bits(WORD, filled(&[]) & mask(spare));
                self.code.or(left, blanks)
            }
            Datum::Stored(_) => {
                let address = self.in_words(datum, 1);
                self.code.load(WORD, address)
            }
        }
    }

    /// Minus zero is not zero here.
    pub(super) fn any_bits(&mut self, word: Value) -> Value {
        self.code.compare_with(Condition::Above, word, 0)
    }

    /// The address of a copy that is this many words long. A word of zeros follows it.
    pub(super) fn in_words(&mut self, datum: Datum, words: u64) -> Value {
        let address = self.temporary(words + u64::from(datum.is_text()));
        if !datum.is_text() {
            let word = self.word(datum);
            self.code.store(address, word);
            return address;
        }
        let field = self.bits_at(address, words * WORD_BITS);
        self.write_text(field, datum);
        address
    }

    pub(super) fn read_text(&mut self, field: Field) -> Datum {
        match count::known(&self.code, field.size).filter(|&size| size <= WORD_BITS) {
            Some(size) => {
                Datum::Short(field.load(&mut self.module, &mut self.code, WORD), size as u32)
            }
            None => Datum::Stored(field),
        }
    }

    pub(super) fn write_text(&mut self, to: Field, datum: Datum) {
        let (datum, size) = (self.characters(datum), count::known(&self.code, to.size));
        match (size, datum) {
            (Some(0), _) => {}
            (Some(size), Datum::Short(bits, same)) if size == same.into() => {
                to.store(&mut self.module, &mut self.code, bits)
            }
            (Some(size @ ..=WORD_BITS), datum) if datum.fits_word() => {
                let word = self.word(datum);
                let bits = field::shift(&mut self.code, Op::Shr, word, (WORD_BITS - size) as u32);
                to.store(&mut self.module, &mut self.code, bits);
            }
            (_, datum) => {
                let from = self.stored(datum);
                padding().assign(&mut self.module, &mut self.code, to, from);
            }
        }
    }

    /// Characters as a field.
    pub(super) fn stored(&mut self, datum: Datum) -> Field {
        let (address, size) = match datum {
            Datum::Stored(field) => return field,
            Datum::Constant(codes) => (self.literal(&codes), codes.len() as u64 * CHARACTER_BITS),
            short => (self.in_words(short, 1), WORD_BITS),
        };
        self.bits_at(address, size)
    }

    /// The address of characters that are never changed.
    pub(super) fn literal(&mut self, codes: &[u8]) -> Value {
        self.literals.address(&mut self.module, &mut self.code, codes)
    }
}
