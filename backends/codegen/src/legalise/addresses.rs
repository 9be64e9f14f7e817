//! Addresses, which count the model's units in the IR and the target's in legal code.

use oldiron_ir::{Condition, Constant, Function, Op, Type, Value};
use oldiron_machine::mask;

use super::{Code, control::Test};

/// An address or a distance.
#[derive(Clone, Copy)]
pub(super) enum Address {
    /// In the target's units, with a number of bytes more where the target cannot address bytes.
    Direct(Value, u32),
    /// A word that counts bytes, where the place within a cell is not known until the program runs.
    Bytes(Value),
}

impl Address {
    pub fn value(self) -> Value {
        let (Self::Direct(value, _) | Self::Bytes(value)) = self;
        value
    }
}

impl Code<'_> {
    /// How many of the model's address units one of the target's holds, if that is more than one.
    pub fn bytes_per_word(&self) -> u32 {
        (self.platform.model.units_per_cell() / self.platform.target.units_per_word()).max(1)
    }

    /// How many of the target's address units one of the model's takes.
    pub fn scale(&self) -> u32 {
        (self.platform.target_units_per_cell() / self.platform.model.units_per_cell()).max(1)
    }

    /// An address whose place within a word is `byte`, if that is known.
    pub fn address_in(value: Value, byte: Option<u32>) -> Address {
        byte.map_or(Address::Bytes(value), |byte| Address::Direct(value, byte))
    }

    /// The 6600 takes the low bits of a word for an address, but adds addresses modulo one less than
    /// a power of two. So where large numbers must cancel, they have to be reduced first.
    pub fn note_origins(&mut self, source: &Function) {
        let offset = |value| match *source.as_constant(value)? {
            Constant::Global(_, offset) => Some(offset),
            Constant::Bits(bits) => (source.ty(value) == Type::Address).then_some(bits as i64),
            _ => None,
        };
        let near = u64::from(self.bytes_per_word()) << (self.platform.target.address_bits() - 1);
        self.far_origins = self.ones_complement()
            && source.values().filter_map(offset).any(|it| it.unsigned_abs() >= near);
    }

    pub fn address_constant(&mut self, constant: &Constant) -> Address {
        let (per_word, scale) = (i64::from(self.bytes_per_word()), i64::from(self.scale()));
        let split = |units: i64| {
            (units.div_euclid(per_word).wrapping_mul(scale), units.rem_euclid(per_word) as u32)
        };
        match *constant {
            Constant::Global(id, offset) => {
                Address::Direct(self.b.global(id, split(offset).0), split(offset).1)
            }
            Constant::Bits(bits) => {
                Address::Direct(self.b.distance(split(bits as i64).0), split(bits as i64).1)
            }
            _ => Address::Direct(self.b.function.constant(Type::Address, constant.clone()), 0),
        }
    }

    /// A word of the region that the host shares.
    pub fn region(&mut self, word: u32) -> Value {
        self.b.distance((word * self.platform.target.units_per_word()).into())
    }

    pub fn words_after(&mut self, address: Value, words: u32) -> Value {
        self.b.offset(address, (words * self.platform.target.units_per_word()).into())
    }

    /// `a` plus some of the model's units.
    pub fn units_after(&mut self, a: Address, units: u32) -> Address {
        let distance = self.address_constant(&Constant::Bits(units.into()));
        self.address_sum(Op::Add, a, distance)
    }

    pub fn address_sum(&mut self, op: Op, a: Address, b: Address) -> Address {
        let (Address::Direct(x, i), Address::Direct(y, j)) = (a, b) else {
            let [a, b] = [a, b].map(|it| self.in_units(it));
            return Address::Bytes(self.word_op(op, a, b));
        };
        let bytes = if op == Op::Add { i64::from(i + j) } else { i64::from(i) - i64::from(j) };
        let words = match (op, self.b.function.as_number(y)) {
            (Op::Add, _) if self.b.function.as_number(x).is_some() => self.b.add(y, x),
            (Op::Add, _) => self.b.add(x, y),
            (_, Some(number)) => self.b.offset(x, (number as i64).wrapping_neg()),
            _ => self.b.sub(x, y),
        };
        let per_word = i64::from(self.bytes_per_word());
        Address::Direct(
            self.b.offset(words, bytes.div_euclid(per_word)),
            bytes.rem_euclid(per_word) as u32,
        )
    }

    /// The distance `n` × `stride`, for a word `n`.
    pub fn index(&mut self, n: Value, stride: Address) -> Address {
        if let Address::Direct(stride, 0) = stride {
            let stride = self.as_word(stride);
            let product = self.word_op(Op::Mul, n, stride);
            let reduced = self.within_memory(product);
            return Address::Direct(self.as_address(reduced), 0);
        }
        let stride = self.in_units(stride);
        Address::Bytes(self.word_op(Op::Mul, n, stride))
    }

    fn within_memory(&mut self, words: Value) -> Value {
        if !self.far_origins {
            return words;
        }
        let modulus = self.pattern(mask(self.platform.target.address_bits()));
        self.divide_words(Op::Rem, words, modulus)
    }

    /// A word that counts the model's units. It may be off by the size of memory.
    pub fn in_units(&mut self, a: Address) -> Value {
        let Address::Direct(direct, byte) = a else { return a.value() };
        let word = match self.b.function.as_constant(direct) {
            Some(&Constant::Global(id, offset)) if self.far_origins => {
                let start = self.b.global(id, 0);
                let start = self.as_word(start);
                self.with_number(Op::Add, start, offset)
            }
            _ => self.as_word(direct),
        };
        let cells = self.shift_by(Op::Sar, word, self.scale().ilog2());
        let bytes = self.place(cells, self.bytes_per_word().ilog2());
        self.with_number(Op::Add, bytes, byte)
    }

    /// The number of an address in memory.
    pub fn locate(&mut self, a: Address) -> Value {
        let units = self.in_units(a);
        match a {
            // A negative distance that has been through an index register has lost its sign.
            Address::Bytes(_) if !self.ones_complement() => self.with_pattern(
                Op::And,
                units,
                mask(self.platform.target.address_bits() + self.bytes_per_word().ilog2()),
            ),
            _ => units,
        }
    }

    /// The target's address of the word that holds an address unit.
    pub fn word_at(&mut self, a: Address) -> Value {
        let Address::Bytes(bytes) = a else { return a.value() };
        let words = self.shift_by(Op::Sar, bytes, self.bytes_per_word().ilog2());
        self.as_address(words)
    }

    /// Which byte of its word an address is, as a word.
    pub fn byte_in_word(&mut self, a: Address) -> Value {
        match a {
            Address::Direct(_, byte) => self.number(byte),
            Address::Bytes(bytes) => self.with_number(Op::And, bytes, self.bytes_per_word() - 1),
        }
    }

    pub fn compare_addresses(&mut self, condition: Condition, a: Address, b: Address) -> Test {
        match (a, b) {
            (Address::Direct(x, i), Address::Direct(y, j)) if i == j => self.test(condition, x, y),
            _ => {
                let [a, b] = [a, b].map(|it| {
                    let units = self.in_units(it);
                    self.locate(Address::Bytes(units))
                });
                self.test(condition, a, b)
            }
        }
    }
}
