//! Routines for fields whose place or size is known only as the program runs.
//!
//! A module gets its own copy of each one that it uses. A field is four arguments: the address of
//! its first word, the stride, the first bit and the size.

use oldiron_ir::{Builder, Condition, Edge, Module, Op, Type, Value};
use oldiron_machine::mask;

use super::{
    count,
    field::{Field, merge, shift},
    helper,
};

/// The first three of a field's arguments.
#[derive(Clone, Copy)]
struct Start {
    word: Value,
    stride: Value,
    first: Value,
}

/// A field of at most a word, as the word that it starts in sees it.
struct Located {
    address: Value,
    /// Bits of the word to the right of the field. It is negative if the field goes on.
    right: Value,
    ones: Value,
}

/// The value of a field of at most a word.
pub(super) fn fetch(module: &mut Module, code: &mut Builder, field: Field) -> Value {
    let start = Start::of(code, field);
    start.fetch(module, code, field.size)
}

/// Stores the right end of `value` in a field of at most a word.
pub(super) fn deposit(module: &mut Module, code: &mut Builder, field: Field, value: Value) {
    let start = Start::of(code, field);
    start.deposit(module, code, field.size, value);
}

/// Fills `to` from the start of `from`. The two may overlap.
pub(super) fn copy(module: &mut Module, code: &mut Builder, to: Field, from: Field) {
    let routine = helper(module, code, "bits.copy", copy_body);
    let args = [Start::of(code, to).args(), Start::of(code, from).args()].concat();
    code.call(routine, &[&args[..], &[to.size]].concat(), &[]);
}

/// -1, 0 or 1, as `a` is below, equal to or above as many bits of `b`.
pub(super) fn compare(module: &mut Module, code: &mut Builder, a: Field, b: Field) -> Value {
    let routine = helper(module, code, "bits.compare", compare_body);
    let args = [Start::of(code, a).args(), Start::of(code, b).args()].concat();
    code.call(routine, &[&args[..], &[a.size]].concat(), &[Type::cell(module.model)])[0]
}

impl Start {
    fn of(code: &mut Builder, field: Field) -> Self {
        let stride = code.int(code.ty(field.first), field.stride);
        Self { word: field.word, stride, first: field.first }
    }

    fn params(code: &mut Builder, cell: Type) -> Self {
        Self { word: code.param(Type::Address), stride: code.param(cell), first: code.param(cell) }
    }

    fn args(self) -> [Value; 3] {
        [self.word, self.stride, self.first]
    }

    fn after(self, code: &mut Builder, bits: Value) -> Self {
        Self { first: code.add(self.first, bits), ..self }
    }

    fn fetch(self, module: &mut Module, code: &mut Builder, size: Value) -> Value {
        let routine = helper(module, code, "bits.fetch", fetch_body);
        code.call(routine, &[self.word, self.stride, self.first, size], &[code.ty(size)])[0]
    }

    fn deposit(self, module: &mut Module, code: &mut Builder, size: Value, value: Value) {
        let routine = helper(module, code, "bits.deposit", deposit_body);
        code.call(routine, &[self.word, self.stride, self.first, size, value], &[]);
    }

    /// The address of the word that has the first bit, and that bit's number in it.
    fn normalise(self, code: &mut Builder) -> (Value, Value) {
        let width = word_size(code, self.first);
        let words = code.div(self.first, width);
        let distance = code.mul(words, self.stride);
        (code.element(self.word, distance, 1), code.rem(self.first, width))
    }

    /// `size` is not zero.
    fn locate(self, code: &mut Builder, size: Value) -> Located {
        let (address, bit) = self.normalise(code);
        let width = word_size(code, size);
        let spare = code.sub(width, size);
        let all = code.bits(code.ty(size), mask(code.ty(size).bits()));
        Located { address, right: code.sub(spare, bit), ones: code.shr(all, spare) }
    }

    /// A number that grows with the place of the first bit in storage.
    fn rank(self, code: &mut Builder) -> Value {
        let (address, bit) = self.normalise(code);
        let word = code.locate(address, code.ty(bit));
        let word = shift(code, Op::Shl, word, code.ty(bit).bits().next_power_of_two().ilog2());
        code.add(word, bit)
    }
}

impl Located {
    /// For a field that goes on: the next word's address, its bits in the field and the others.
    fn next(&self, code: &mut Builder, start: Start) -> (Value, Value, Value) {
        let width = word_size(code, self.right);
        let address = code.element(self.address, start.stride, 1);
        (address, code.neg(self.right), code.add(width, self.right))
    }
}

fn word_size(code: &mut Builder, like: Value) -> Value {
    code.int(code.ty(like), code.ty(like).bits())
}

fn fetch_body(module: &mut Module, code: &mut Builder) {
    let cell = Type::cell(module.model);
    let (start, size) = (Start::params(code, cell), code.param(cell));
    let (empty, crossing) = (code.new_block(), code.new_block());
    let is_empty = code.compare_with(Condition::Le, size, 0);
    code.jump_if(is_empty, empty);
    let field = start.locate(code, size);
    let word = code.load(cell, field.address);
    let crosses = code.compare_with(Condition::Lt, field.right, 0);
    code.jump_if(crosses, crossing);
    let bits = code.shr(word, field.right);
    let bits = code.and(bits, field.ones);
    code.ret(&[bits]);

    code.start_block(crossing);
    let (address, inside, outside) = field.next(code, start);
    let next = code.load(cell, address);
    let (high, low) = (code.shl(word, inside), code.shr(next, outside));
    let bits = code.or(high, low);
    let bits = code.and(bits, field.ones);
    code.ret(&[bits]);

    code.start_block(empty);
    let zero = code.int(cell, 0);
    code.ret(&[zero]);
}

fn deposit_body(module: &mut Module, code: &mut Builder) {
    let cell = Type::cell(module.model);
    let (start, size, value) = (Start::params(code, cell), code.param(cell), code.param(cell));
    let (done, crossing) = (code.new_block(), code.new_block());
    let is_empty = code.compare_with(Condition::Le, size, 0);
    code.jump_if(is_empty, done);
    let field = start.locate(code, size);
    let put = |code: &mut Builder, address, op, places| {
        let [bits, ones] = [value, field.ones].map(|it| code.op(op, &[it, places], cell));
        merge(code, address, bits, ones);
    };
    let crosses = code.compare_with(Condition::Lt, field.right, 0);
    code.jump_if(crosses, crossing);
    put(code, field.address, Op::Shl, field.right);
    code.jump(done);

    code.start_block(crossing);
    let (address, inside, outside) = field.next(code, start);
    put(code, field.address, Op::Shr, inside);
    put(code, address, Op::Shl, outside);
    code.start_block(done);
    code.ret(&[]);
}

/// Runs `step` on each word's worth of `size` bits, with the bits done and the bits to do now.
fn by_words(code: &mut Builder, size: Value, step: impl FnOnce(&mut Builder, Value, Value)) {
    let (top, end) = (code.new_block(), code.new_block());
    let (done, zero) = (code.block_param(top, code.ty(size)), code.int(code.ty(size), 0));
    code.jump(Edge::new(top, &[zero]));
    code.start_block(top);
    let finished = code.compare(Condition::Ge, done, size);
    code.jump_if(finished, end);
    let (rest, width) = (code.sub(size, done), word_size(code, size));
    let now = count::min(code, rest, width);
    step(code, done, now);
    let done = code.add(done, now);
    code.jump(Edge::new(top, &[done]));
    code.start_block(end);
}

fn copy_body(module: &mut Module, code: &mut Builder) {
    let cell = Type::cell(module.model);
    let (to, from, size) = (Start::params(code, cell), Start::params(code, cell), code.param(cell));
    let (to_rank, from_rank) = (to.rank(code), from.rank(code));
    let backward = code.compare(Condition::Gt, to_rank, from_rank);
    by_words(code, size, |code, done, now| {
        let rest = code.sub(size, done);
        let from_end = code.sub(rest, now);
        let at = code.select(backward, from_end, done);
        let bits = from.after(code, at).fetch(module, code, now);
        to.after(code, at).deposit(module, code, now, bits);
    });
    code.ret(&[]);
}

fn compare_body(module: &mut Module, code: &mut Builder) {
    let cell = Type::cell(module.model);
    let (a, b, size) = (Start::params(code, cell), Start::params(code, cell), code.param(cell));
    let (below, above) = (code.new_block(), code.new_block());
    by_words(code, size, |code, done, now| {
        let [a, b] = [a, b].map(|start| start.after(code, done).fetch(module, code, now));
        for (condition, verdict) in [(Condition::Below, below), (Condition::Above, above)] {
            let holds = code.compare(condition, a, b);
            code.jump_if(holds, verdict);
        }
    });
    let equal = code.new_block();
    for (block, verdict) in [(equal, 0), (below, -1), (above, 1)] {
        code.start_block(block);
        let verdict = code.int(cell, verdict);
        code.ret(&[verdict]);
    }
}
