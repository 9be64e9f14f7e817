//! Bytes on a machine that addresses only words.
//!
//! A word holds four bytes in its low 32 bits. Each byte also owns a quarter of the bits above
//! them, so that a floating value survives at any address. A *whole* byte has those on its left.

use oldiron_ir::{Condition, Op, Value, Values};
use oldiron_machine::mask;
use smallvec::smallvec;

use super::{Code, addresses::Address};

const BYTES: u32 = 4;

impl Code<'_> {
    pub fn load_byte(&mut self, at: Address) -> Value {
        let (address, byte) = (self.word_at(at), self.byte_in_word(at));
        let (word, count) = (self.b.load(self.word, address), self.bits_right_of(byte, 8));
        let shifted = self.lower(word, count);
        self.low_bits(shifted, 8)
    }

    /// Stores a whole byte.
    pub fn store_byte(&mut self, at: Address, whole: Value) {
        let store = |code: &mut Code, at, whole| {
            let (address, byte) = (code.word_at(at), code.byte_in_word(at));
            let old = code.b.load(code.word, address);
            let new = code.with_byte(old, byte, whole);
            code.b.store(address, new);
            Values::new()
        };
        match at {
            Address::Direct(..) => store(self, at, whole),
            Address::Bytes(bytes) => {
                self.outlined("StoreByte", &[&[bytes, whole]], |code, args| {
                    store(code, Address::Bytes(args[0][0]), args[0][1])
                })
            }
        };
    }

    /// Loads a cell that lies across two words.
    pub fn load_straddling(&mut self, at: Address) -> Values {
        let bytes = self.in_units(at);
        self.outlined("LoadCell", &[&[bytes]], |code, args| {
            let cell = (0..BYTES).fold(code.number(0), |cell, n| {
                let at = code.units_after(Address::Bytes(args[0][0]), n);
                let (whole, byte) = (code.load_whole_byte(at), code.number(n));
                code.with_byte(cell, byte, whole)
            });
            smallvec![cell]
        })
    }

    pub fn store_straddling(&mut self, at: Address, cell: Value) -> Values {
        let bytes = self.in_units(at);
        self.outlined("StoreCell", &[&[bytes, cell]], |code, args| {
            for n in 0..BYTES {
                let (at, byte) = (code.units_after(Address::Bytes(args[0][0]), n), code.number(n));
                let whole = code.whole_byte(args[0][1], byte);
                code.store_byte(at, whole);
            }
            Values::new()
        })
    }

    pub fn copy_bytes(&mut self, to: Address, from: Address, count: Value) {
        let args = [self.in_units(to), self.in_units(from), count];
        self.outlined("Copy", &[&args], |code, args| {
            let any = code.test_with(Condition::Gt, args[0][2], 0);
            code.when(&any, &args[0], |code| {
                code.repeat(&args[0], |code, state| {
                    let step = code.copy_some(
                        Address::Bytes(state[0]),
                        Address::Bytes(state[1]),
                        state[2],
                    );
                    let next: Values = [Op::Add, Op::Add, Op::Sub]
                        .iter()
                        .zip(state)
                        .map(|(&op, &it)| code.word_op(op, it, step))
                        .collect();
                    let again = code.test_with(Condition::Ne, next[2], 0);
                    (next, again)
                })
            });
            Values::new()
        });
    }

    /// Copies a word if it can and else a byte, and gives the number of bytes.
    fn copy_some(&mut self, to: Address, from: Address, left: Value) -> Value {
        let either = self.word_op(Op::Or, to.value(), from.value());
        let odd = self.byte_in_word(Address::Bytes(either));
        let by_word =
            self.test_with(Condition::Eq, odd, 0) & self.test_with(Condition::Ge, left, BYTES);
        let word = |code: &mut Self| {
            let (to, from) = (code.word_at(to), code.word_at(from));
            code.copy_units(to, from, 1);
            smallvec![code.number(BYTES)]
        };
        self.choose(&by_word, word, |code| {
            let whole = code.load_whole_byte(from);
            code.store_byte(to, whole);
            smallvec![code.number(1)]
        })[0]
    }

    fn load_whole_byte(&mut self, at: Address) -> Value {
        self.outlined("LoadByte", &[&[at.value()]], |code, args| {
            let at = Address::Bytes(args[0][0]);
            let (address, byte) = (code.word_at(at), code.byte_in_word(at));
            let word = code.b.load(code.word, address);
            smallvec![code.whole_byte(word, byte)]
        })[0]
    }

    /// The two fields of a byte: where the last byte's is, how wide it is, and where it is in a
    /// whole byte.
    fn fields(&self) -> [(u32, u32, u32); 2] {
        [(0, 8, 0), (8 * BYTES, self.word_bits() / BYTES - 8, 8)]
    }

    fn whole_byte(&mut self, word: Value, byte: Value) -> Value {
        self.fields().into_iter().fold(self.number(0), |whole, (at, width, within)| {
            let count = self.bits_right_of(byte, width);
            let shifted = self.lower(word, count);
            let field = self.field(shifted, self.word_bits() + 1, at, width);
            let placed = self.place(field, within);
            self.word_op(Op::Or, whole, placed)
        })
    }

    fn with_byte(&mut self, word: Value, byte: Value, whole: Value) -> Value {
        let left = if self.ones_complement() { Op::Rotl } else { Op::Shl };
        self.fields().into_iter().fold(word, |word, (at, width, within)| {
            let (count, last) = (self.bits_right_of(byte, width), self.pattern(mask(width) << at));
            let hole = self.shift(left, last, count);
            let others = self.with_pattern(Op::Xor, hole, u128::MAX);
            let kept = self.word_op(Op::And, word, others);
            let field = self.field(whole, self.word_bits() / BYTES, within, width);
            let field = self.place(field, at);
            let placed = self.shift(left, field, count);
            self.word_op(Op::Or, kept, placed)
        })
    }

    /// How far a byte's field of this width lies from the last byte's.
    fn bits_right_of(&mut self, byte: Value, width: u32) -> Value {
        let later = self.with_number(Op::Xor, byte, BYTES - 1);
        let count = self.with_number(Op::Mul, later, width);
        self.as_address(count)
    }
}
