//! Loads, stores and copies. A cell is its words, leftmost first.

use oldiron_ir::{Condition, Low, Op, Type, Value, Values};
use smallvec::smallvec;

use super::{Code, addresses::Address, control::Test, limbs::Int};

/// Where a value is, and whether that is known to be an even word.
#[derive(Clone, Copy)]
pub(super) struct Access {
    pub address: Address,
    pub even: bool,
}

impl Code<'_> {
    /// The words that a legal type takes in memory.
    pub fn words_in(&self, ty: Type) -> u32 {
        1 + u32::from(ty == Type::DOUBLE)
    }

    /// Loads values that follow each other.
    pub fn load_run(&mut self, mut address: Value, types: &[Type]) -> Values {
        let (start, mut words) = (address, 0);
        let load = |&ty: &Type| {
            address = self.words_after(start, words);
            words += self.words_in(ty);
            self.b.load(ty, address)
        };
        types.iter().map(load).collect()
    }

    pub fn store_run(&mut self, start: Value, values: &[Value]) {
        let mut words = 0;
        for &value in values {
            let address = self.words_after(start, words);
            self.b.store(address, value);
            words += self.words_in(self.b.ty(value));
        }
    }

    pub fn load(&mut self, ty: Type, at: Access) -> Values {
        let model = self.platform.model;
        if let Type::Float(precision) = ty {
            let types = self.float_parts(self.platform.format(precision));
            if let Some(address) = self.direct(at, types[0]) {
                return self.load_run(address, &types);
            }
            let words: Values =
                (0..precision.cells()).flat_map(|n| self.load_cell(at.address, n)).collect();
            let parts = words.chunks(self.words_in(types[0]) as usize);
            return parts.map(|words| self.float_of(words, types[0])).collect();
        }
        match ty.bits() / model.cell_bits() {
            0 => smallvec![self.load_part(at.address, ty.bits() / model.unit_bits())],
            1 => self.load_cell(at.address, 0).into_iter().rev().collect(),
            _ => {
                let mut pieces = Vec::new();
                for n in [1, 0] {
                    let limbs = self.load_cell(at.address, n).into_iter().rev();
                    let sized = limbs.zip(self.limb_sizes(Type::cell(model)));
                    pieces.extend(sized.map(|(limb, size)| (self.low_bits(limb, size), size)));
                }
                self.gather(&pieces, 0, ty).limbs
            }
        }
    }

    pub fn store(&mut self, ty: Type, at: Access, parts: &[Value]) {
        let (model, per_cell) = (self.platform.model, self.platform.words_per_cell() as usize);
        let words: Values = match (ty, ty.bits() / model.cell_bits()) {
            (Type::Float(precision), _) => {
                let unused = precision.cells() * per_cell as u32
                    - self.platform.format(precision).bits() / self.word_bits();
                let padded = [parts, &vec![self.number(0); unused as usize]].concat();
                if let Some(address) = self.direct(at, self.b.ty(parts[0])) {
                    return self.store_run(address, &padded);
                }
                parts.iter().flat_map(|&part| self.words_of(part)).collect()
            }
            (_, 0) => return self.store_part(at.address, ty.bits() / model.unit_bits(), parts[0]),
            (_, 1) => parts.iter().rev().copied().collect(),
            _ => {
                let pieces = self.pieces(&Int::new(ty, parts));
                let cells = [model.cell_bits(), 0]
                    .map(|skip| self.gather(&pieces, skip, Type::cell(model)));
                cells.into_iter().flat_map(|cell| cell.limbs.into_iter().rev()).collect()
            }
        };
        (0..)
            .zip(words.chunks(per_cell))
            .for_each(|(n, cell)| self.store_cell(at.address, n, cell));
    }

    /// Copies `count` of the model's units, lowest first.
    pub fn copy(&mut self, to: Address, from: Address, count: Value) {
        if self.bytes_per_word() > 1 {
            return self.copy_bytes(to, from, count);
        }
        let units = self.with_number(Op::Mul, count, self.scale());
        let (to, from, longest) = (to.value(), from.value(), self.can.longest_copy);
        if self
            .b
            .function
            .as_number(units)
            .is_some_and(|units| (1..=longest.into()).contains(&units))
        {
            return self.b.copy(to, from, units);
        }
        let args = [self.as_word(to), self.as_word(from), units];
        self.outlined("Copy", &[&args], |code, args| {
            let mut state =
                smallvec![code.as_address(args[0][0]), code.as_address(args[0][1]), args[0][2]];
            for size in [longest, 8, 1]
                .into_iter()
                .filter(|&size| size == 1 || (1..=longest).contains(&size))
            {
                state = code.copy_in_steps(&state, size);
            }
            Values::new()
        });
    }

    /// Copies while at least `size` units are left. The state is the two addresses and the count.
    fn copy_in_steps(&mut self, state: &Values, size: u32) -> Values {
        let enough = |code: &mut Self, left| code.test_with(Condition::Ge, left, size);
        let any = enough(self, state[2]);
        self.when(&any, state, |code| {
            code.repeat(state, |code, state| {
                code.copy_units(state[0], state[1], size);
                let left = code.with_number(Op::Sub, state[2], size);
                let next = [
                    code.b.offset(state[0], size.into()),
                    code.b.offset(state[1], size.into()),
                    left,
                ];
                (next[..].into(), enough(code, left))
            })
        })
    }

    /// Copies a few of the target's units, which on a machine with no copy instruction are words.
    pub fn copy_units(&mut self, to: Value, from: Value, units: u32) {
        if self.can.longest_copy > 0 {
            let units = self.number(units);
            return self.b.copy(to, from, units);
        }
        for n in 0..units {
            let (to, from) = (self.words_after(to, n), self.words_after(from, n));
            let word = self.b.load(self.word, from);
            self.b.store(to, word);
        }
    }

    /// The address, if one instruction can load or store a register of this type there.
    fn direct(&self, at: Access, part: Type) -> Option<Value> {
        let maybe_odd = self.can.even_pairs && part == Type::DOUBLE && !at.even;
        match at.address {
            Address::Direct(address, 0) if !maybe_odd => Some(address),
            _ => None,
        }
    }

    fn load_cell(&mut self, start: Address, n: u32) -> Values {
        let at = self.units_after(start, n * self.platform.model.units_per_cell());
        let types = vec![self.word; self.platform.words_per_cell() as usize];
        let aligned = self.starts_word(at);
        let whole = |code: &mut Self| {
            let address = code.word_at(at);
            code.load_run(address, &types)
        };
        self.choose(&aligned, whole, |code| code.load_straddling(at))
    }

    fn store_cell(&mut self, start: Address, n: u32, words: &[Value]) {
        let at = self.units_after(start, n * self.platform.model.units_per_cell());
        let aligned = self.starts_word(at);
        let whole = |code: &mut Self| {
            let address = code.word_at(at);
            code.store_run(address, words);
            Values::new()
        };
        self.choose(&aligned, whole, |code| code.store_straddling(at, words[0]));
    }

    fn starts_word(&mut self, at: Address) -> Test {
        let byte = self.byte_in_word(at);
        self.test_with(Condition::Eq, byte, 0)
    }

    /// Loads one or two bytes.
    fn load_part(&mut self, at: Address, bytes: u32) -> Value {
        if self.bytes_per_word() == 1 {
            return self.b.op(Op::Low(Low::LoadBytes(bytes as u8)), &[at.value()], self.word);
        }
        (0..bytes).fold(self.number(0), |all, n| {
            let at = self.units_after(at, n);
            let (byte, before) = (self.load_byte(at), self.place(all, 8));
            self.word_op(Op::Or, before, byte)
        })
    }

    fn store_part(&mut self, at: Address, bytes: u32, word: Value) {
        if self.bytes_per_word() == 1 {
            self.b.emit(Op::Low(Low::StoreBytes(bytes as u8)), &[at.value(), word], &[]);
            return;
        }
        for n in 0..bytes {
            let (at, byte) =
                (self.units_after(at, n), self.field(word, 8 * bytes, 8 * (bytes - 1 - n), 8));
            self.store_byte(at, byte);
        }
    }
}
