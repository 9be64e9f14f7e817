//! MAD's push-down list, whose element 0 counts the words that are on it.

use oldiron_ir::gom::{Mode, WORD_BYTES};

use super::item::{Item, Run};
use crate::{
    error::{Result, fault},
    memory::{Address, Memory},
};

#[derive(Clone, Copy)]
pub(super) struct List {
    pub start: Address,
    pub limit: i64,
}

impl List {
    pub fn current(list: Option<Self>) -> Result<Self> {
        list.map_or_else(|| fault("SAVE and RESTORE need a SET LIST TO before them"), Ok)
    }

    pub fn save(self, memory: &mut Memory, first: Address, last: Address) -> Result<()> {
        let mut count = self.count(memory)?;
        for word in words(first, last) {
            if count >= self.limit {
                return fault(format!(
                    "the push-down list is full: it has room for {} words",
                    self.limit
                ));
            }
            count += 1;
            memory.set_cell(self.element(count), memory.cell(word)?)?;
        }
        Item::single(Mode::Integer, self.start).set_bits(memory, count as u128)
    }

    pub fn restore(self, memory: &mut Memory, first: Address, last: Address) -> Result<()> {
        let mut count = self.count(memory)?;
        for word in words(first, last) {
            if count == 0 {
                return fault("the push-down list is empty");
            }
            memory.set_cell(word, memory.cell(self.element(count))?)?;
            count -= 1;
        }
        Item::single(Mode::Integer, self.start).set_bits(memory, count as u128)
    }

    fn count(self, memory: &Memory) -> Result<i64> {
        match memory.model().integer(memory.cell(self.start)?) {
            count @ 0.. if count <= self.limit => Ok(count),
            count => fault(format!("the push-down list's first word, {count}, is not its length")),
        }
    }

    fn element(self, n: i64) -> Address {
        Address(self.start.0 + WORD_BYTES * n)
    }
}

fn words(first: Address, last: Address) -> impl Iterator<Item = Address> {
    let runs = std::iter::successors(Some(Run::between(Mode::Integer, first, last)), |run| {
        run.after(run.first.size())
    });
    runs.map(|run| run.first.address)
}
