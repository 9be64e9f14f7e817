//! Whole entries of tables (section IV.C), which act as unsigned integers of any length.

use oldiron_frontend::lower::check;
use oldiron_ir::{Block, Condition, Value};

use super::{Emit, Lowering, MODEL, WORD};
use crate::program::{Entry, Home};

/// Up to this many words are dealt with one by one, and more in a loop.
const MAX_UNROLLED: u64 = 8;

#[derive(Clone, Copy)]
pub struct Words {
    pub first: Value,
    stride: u64,
    count: u64,
}

impl Lowering<'_> {
    pub(super) fn entry(&mut self, entry: &Entry) -> Words {
        let table = &self.program.tables[entry.table];
        let (area, shape) = (&self.program.areas[table.area], table.shape);
        let (subscript, is_formal) =
            (self.integer(&entry.subscript), matches!(area.home, Home::Formal(_)));
        self.check_subscript(
            &format!("the subscript of {}", area.name),
            subscript,
            shape.entries,
            is_formal,
        );
        let start = self.area_address(table.area);
        let start = self.code.offset(start, 1);
        let first = self.code.element(start, subscript, shape.entry_stride() as i64);
        Words { first, stride: shape.word_stride(), count: shape.width }
    }

    /// Entries of different tables may overlap, so the source is then copied first.
    pub(super) fn assign_entry(&mut self, to: &Entry, from: Option<&Entry>) {
        let from = from.map(|from| {
            let words = self.entry(from);
            if from.table == to.table { words } else { self.copy_of(words) }
        });
        let to = self.entry(to);
        self.assign_words(to, from);
    }

    pub(super) fn exchange_entries(&mut self, a: &Entry, b: &Entry) {
        let first = self.entry(a);
        let kept = self.copy_of(first);
        self.assign_entry(a, Some(b));
        let second = self.entry(b);
        self.assign_words(second, Some(kept));
    }

    /// Goes to `otherwise` unless the entry equals the other, or zero.
    pub(super) fn require_same(&mut self, a: &Entry, b: Option<&Entry>, otherwise: Block) {
        let (a, b) = (self.entry(a), b.map(|b| self.entry(b)));
        let (long, short) = match b {
            Some(b) if b.count > a.count => (b, Some(a)),
            _ => (a, b),
        };
        let zero = self.code.int(WORD, 0);
        self.each_pair(long, short, |this, address, other| {
            let word = this.compared(address);
            let other = other.map_or(zero, |other| this.compared(other));
            let differs = this.code.compare(Condition::Ne, word, other);
            this.code.jump_if(differs, otherwise);
        });
    }

    fn copy_of(&mut self, words: Words) -> Words {
        let copy = Words { first: self.temporary(words.count), stride: 1, ..words };
        self.assign_words(copy, Some(words));
        copy
    }

    /// An entry may have words that no item is in, so one that was never set counts as zero.
    fn compared(&mut self, address: Value) -> Value {
        match self.options.check {
            true => check::load_unmarked(MODEL, &mut self.code, address),
            false => self.code.load(WORD, address),
        }
    }

    fn assign_words(&mut self, to: Words, from: Option<Words>) {
        let zero = self.code.int(WORD, 0);
        self.each_pair(to, from, |this, address, source| {
            let word = source.map_or(zero, |source| this.code.load(WORD, source));
            this.code.store(address, word);
        });
    }

    /// Visits the address of each of `words`, with that of the word of `other` that is as far from
    /// the right end, if there is one.
    fn each_pair(
        &mut self,
        words: Words,
        other: Option<Words>,
        visit: impl Fn(&mut Self, Value, Option<Value>),
    ) {
        let shared = other.map_or(0, |other| other.count.min(words.count));
        self.for_each(words.count - shared, |this, n| {
            let address = this.word(words, 0, n);
            visit(this, address, None);
        });
        let Some(other) = other else { return };
        self.for_each(shared, |this, n| {
            let [address, source] = [words, other].map(|it| this.word(it, it.count - shared, n));
            visit(this, address, Some(source));
        });
    }

    fn word(&mut self, words: Words, skipped: u64, n: Value) -> Value {
        let start = self.code.offset(words.first, (skipped * words.stride) as i64);
        self.code.element(start, n, words.stride as i64)
    }

    fn for_each(&mut self, count: u64, visit: impl Fn(&mut Self, Value)) {
        if count <= MAX_UNROLLED {
            for n in 0..count {
                let n = self.code.int(WORD, n);
                visit(self, n);
            }
            return;
        }
        let count = self.code.int(WORD, count);
        self.count_up(count, visit);
    }
}
