//! Packed items, and the bits and characters that are taken out of items.

use oldiron_ir::{Builder, Condition, Edge, Module, Op, Type, Value};
use oldiron_machine::{Model, mask};

use super::{beads, count};
use crate::layout::{Extent, Piece};

/// Bits in the storage of a model that addresses words, numbered from the left.
///
/// A field whose place and size are constants costs loads, shifts and masks. So does one of
/// constant size that cannot cross the end of a word. Any other costs a call.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    /// The address of the word that has bit 0.
    pub word: Value,
    /// The distance from one word of the field to the next.
    pub stride: u64,
    /// A cell integer.
    pub first: Value,
    /// A cell integer.
    pub size: Value,
    reach: Reach,
}

/// What is known of a field whose place is computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reach {
    FirstWord,
    OneWord,
    Anywhere,
}

impl Field {
    /// The extent whose words are counted from the address `base`.
    pub fn new(code: &mut Builder, model: Model, base: Value, extent: Extent) -> Self {
        let bits = u64::from(model.cell_bits());
        let word = code.offset(base, (extent.word + extent.first / bits * extent.stride) as i64);
        let first = extent.first % bits;
        let reach = if first + extent.size <= bits { Reach::FirstWord } else { Reach::Anywhere };
        let (first, size) =
            (code.int(Type::cell(model), first), code.int(Type::cell(model), extent.size));
        Self { word, stride: extent.stride, first, size, reach }
    }

    /// `number` beads of `bits` bits each, from bead `first` of this field.
    #[must_use]
    pub fn beads(self, code: &mut Builder, bits: u64, first: Value, number: Value) -> Self {
        let aligned = bits == 1 || count::known(code, self.first).is_some_and(|at| at % bits == 0);
        let reach = match self.reach {
            Reach::Anywhere if aligned && count::known(code, number) == Some(1) => Reach::OneWord,
            reach => reach,
        };
        let skipped = count::times(code, first, bits);
        let first = count::add(code, self.first, skipped);
        Self { first, size: count::times(code, number, bits), reach, ..self }
    }

    /// The field as an unsigned number of type `ty`, which has the bits of one cell or two.
    pub fn load(self, module: &mut Module, code: &mut Builder, ty: Type) -> Value {
        let cell = Type::cell(module.model);
        if let Some(extent) = self.extent(code) {
            return self.gather(code, module.model, extent, ty, false);
        }
        if let Some((address, shift, size)) = self.in_one_word(code, module.model) {
            let word = code.load(cell, address);
            let shifted = code.shr(word, shift);
            let bits = keep(code, shifted, size);
            return code.resize(bits, ty);
        }
        if ty.bits() <= cell.bits() {
            return beads::fetch(module, code, self);
        }
        let [high, low] = self.halves(code, module.model).map(|half| {
            let bits = beads::fetch(module, code, half);
            code.resize(bits, ty)
        });
        let high = shift(code, Op::Shl, high, cell.bits());
        code.or(high, low)
    }

    /// The field as a number whose leftmost bit is its sign. Its place and size are constants.
    pub fn load_signed(self, module: &mut Module, code: &mut Builder, ty: Type) -> Value {
        match self.extent(code) {
            Some(extent) => self.gather(code, module.model, extent, ty, true),
            None => self.load(module, code, ty),
        }
    }

    /// Stores the right end of `value`, which has the bits of one cell or two.
    pub fn store(self, module: &mut Module, code: &mut Builder, value: Value) {
        let (model, cell) = (module.model, Type::cell(module.model));
        if let Some(extent) = self.extent(code) {
            self.scatter(code, model, extent, value);
        } else if let Some((address, shift, size)) = self.in_one_word(code, model) {
            let (value, ones) = (code.resize(value, cell), code.bits(cell, mask(size)));
            let (value, ones) = (code.shl(value, shift), code.shl(ones, shift));
            merge(code, address, value, ones);
        } else if code.ty(value).bits() <= cell.bits() {
            beads::deposit(module, code, self, value);
        } else {
            let high = shift(code, Op::Shr, value, cell.bits());
            for (half, value) in self.halves(code, model).into_iter().zip([high, value]) {
                let value = code.resize(value, cell);
                beads::deposit(module, code, half, value);
            }
        }
    }

    /// Where the field lies from [`Self::word`], if that is constant.
    pub fn extent(self, code: &Builder) -> Option<Extent> {
        let (first, size) = (count::known(code, self.first)?, count::known(code, self.size)?);
        Some(Extent { word: 0, stride: self.stride, first, size })
    }

    /// The first `size` bits and the rest.
    pub fn split(self, code: &mut Builder, size: Value) -> [Self; 2] {
        let (first, rest) = (count::add(code, self.first, size), count::sub(code, self.size, size));
        [Self { size, ..self }, Self { first, size: rest, ..self }]
    }

    /// Visits the address of each word that has some of the field.
    pub(super) fn each_word(
        self,
        code: &mut Builder,
        model: Model,
        mut visit: impl FnMut(&mut Builder, Value),
    ) {
        if let Some(extent) = self.extent(code).filter(|it| it.size <= model.cell_bits().into()) {
            for piece in extent.pieces(model) {
                let address = code.offset(self.word, piece.word as i64);
                visit(code, address);
            }
            return;
        }
        let (top, done, cell) = (code.new_block(), code.new_block(), Type::cell(model));
        let (bit, end) = (code.block_param(top, cell), count::add(code, self.first, self.size));
        code.jump(Edge::new(top, &[self.first]));

        code.start_block(top);
        let is_past = code.compare(Condition::Ge, bit, end);
        code.jump_if(is_past, done);
        let width = code.int(cell, model.cell_bits());
        let word = code.div(bit, width);
        let address = code.element(self.word, word, self.stride as i64);
        visit(code, address);
        let start = code.mul(word, width);
        let next = code.add(start, width);
        code.jump(Edge::new(top, &[next]));
        code.start_block(done);
    }

    /// What comes before the last cell's worth of bits, and those bits.
    fn halves(self, code: &mut Builder, model: Model) -> [Self; 2] {
        let bits = code.int(Type::cell(model), model.cell_bits());
        let low = count::min(code, self.size, bits);
        let high = count::sub(code, self.size, low);
        self.split(code, high)
    }

    /// The word's address, the bits to the right of the field, and its constant size.
    fn in_one_word(self, code: &mut Builder, model: Model) -> Option<(Value, Value, u32)> {
        let bits = model.cell_bits();
        let size = count::known(code, self.size).filter(|size| (1..=bits.into()).contains(size))?;
        let (address, first) = match self.reach {
            Reach::Anywhere => return None,
            Reach::FirstWord => (self.word, self.first),
            Reach::OneWord => {
                let bits = code.int(Type::cell(model), bits);
                let word = code.div(self.first, bits);
                (code.element(self.word, word, self.stride as i64), code.rem(self.first, bits))
            }
        };
        let room = code.int(Type::cell(model), u64::from(bits) - size);
        Some((address, code.sub(room, first), size as u32))
    }

    fn gather(
        self,
        code: &mut Builder,
        model: Model,
        extent: Extent,
        ty: Type,
        signed: bool,
    ) -> Value {
        if is_whole(model, extent, ty) {
            return code.load(ty, self.word);
        }
        let mut all = None;
        for piece in extent.pieces(model) {
            let address = code.offset(self.word, piece.word as i64);
            let word = code.load(Type::cell(model), address);
            let bits = if signed && all.is_none() {
                let bits = signed_piece(code, word, piece);
                code.convert(bits, ty)
            } else {
                let bits = unsigned_piece(code, word, piece);
                code.resize(bits, ty)
            };
            let bits = shift(code, Op::Shl, bits, piece.rest as u32);
            all = Some(all.map_or(bits, |earlier| code.or(earlier, bits)));
        }
        all.unwrap_or_else(|| code.int(ty, 0))
    }

    fn scatter(self, code: &mut Builder, model: Model, extent: Extent, value: Value) {
        let cell = Type::cell(model);
        if is_whole(model, extent, code.ty(value)) {
            return code.store(self.word, value);
        }
        for piece in extent.pieces(model) {
            let address = code.offset(self.word, piece.word as i64);
            let bits = shift(code, Op::Shr, value, piece.rest as u32);
            let bits = code.resize(bits, cell);
            if piece.size == cell.bits() {
                code.store(address, bits);
            } else {
                let bits = shift(code, Op::Shl, bits, piece.shift);
                let ones = code.bits(cell, mask(piece.size) << piece.shift);
                merge(code, address, bits, ones);
            }
        }
    }
}

/// A shift by a constant, which must be less than the value's width.
pub fn shift(code: &mut Builder, op: Op, value: Value, places: u32) -> Value {
    if places == 0 {
        return value;
    }
    let places = code.int(COUNT, places);
    code.op(op, &[value, places], code.ty(value))
}

/// The rightmost `size` bits of a value.
pub fn keep(code: &mut Builder, value: Value, size: u32) -> Value {
    if size >= code.ty(value).bits() {
        return value;
    }
    let ones = code.bits(code.ty(value), mask(size));
    code.and(value, ones)
}

/// The rightmost `size` bits of a value, with the first of them copied to the left.
pub fn keep_signed(code: &mut Builder, value: Value, size: u32) -> Value {
    let spare = code.ty(value).bits().saturating_sub(size);
    let left = shift(code, Op::Shl, value, spare);
    shift(code, Op::Sar, left, spare)
}

/// Replaces the bits of a stored word where `ones` has them set.
pub(super) fn merge(code: &mut Builder, address: Value, bits: Value, ones: Value) {
    let (word, others) = (code.load(code.ty(bits), address), code.not(ones));
    let (kept, new) = (code.and(word, others), code.and(bits, ones));
    let word = code.or(kept, new);
    code.store(address, word);
}

/// The type of a constant shift count.
const COUNT: Type = Type::Int(16);

fn is_whole(model: Model, extent: Extent, ty: Type) -> bool {
    let together = extent.stride == 1 || ty == Type::cell(model);
    extent.first == 0 && extent.size == ty.bits().into() && together && ty.units(model).is_some()
}

fn unsigned_piece(code: &mut Builder, word: Value, piece: Piece) -> Value {
    let bits = shift(code, Op::Shr, word, piece.shift);
    let leftmost = piece.size + piece.shift == code.ty(word).bits();
    if leftmost { bits } else { keep(code, bits, piece.size) }
}

fn signed_piece(code: &mut Builder, word: Value, piece: Piece) -> Value {
    let spare = code.ty(word).bits() - piece.size;
    let left = shift(code, Op::Shl, word, spare - piece.shift);
    shift(code, Op::Sar, left, spare)
}
