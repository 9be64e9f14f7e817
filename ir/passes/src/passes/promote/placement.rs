//! Finds the blocks that need a parameter for a variable: where it is live and its writes meet.

use cranelift_entity::SecondaryMap;
use oldiron_ir::{
    Block,
    analysis::{Dominators, Flow},
};

/// The blocks that read a variable before they write it, and those that write it.
#[derive(Clone, Default)]
pub(super) struct Mentions {
    pub reads: Vec<Block>,
    pub writes: Vec<Block>,
}

pub(super) struct Placer<'a> {
    flow: &'a Flow,
    frontiers: SecondaryMap<Block, Vec<Block>>,
    /// Each search marks blocks with its own number, so that no marks have to be cleared.
    search: u32,
    written: SecondaryMap<Block, u32>,
    live: SecondaryMap<Block, u32>,
    joined: SecondaryMap<Block, u32>,
}

impl Mentions {
    pub fn read(&mut self, block: Block) {
        if self.writes.last() != Some(&block) && self.reads.last() != Some(&block) {
            self.reads.push(block);
        }
    }

    pub fn write(&mut self, block: Block) {
        if self.writes.last() != Some(&block) {
            self.writes.push(block);
        }
    }
}

impl<'a> Placer<'a> {
    pub fn new(flow: &'a Flow, dominators: &Dominators) -> Self {
        let mut frontiers = SecondaryMap::<Block, Vec<Block>>::new();
        for &join in flow.order() {
            for &from in flow.predecessors(join) {
                let mut above = Some(from);
                while let Some(block) = above.filter(|&it| {
                    Some(it) != dominators.parent(join) && frontiers[it].last() != Some(&join)
                }) {
                    frontiers[block].push(join);
                    above = dominators.parent(block);
                }
            }
        }
        let (written, live, joined) = Default::default();
        Self { flow, frontiers, search: 0, written, live, joined }
    }

    /// Marks the blocks at whose start a variable is live, and gives whether the entry is one.
    pub fn find_life(&mut self, mentions: &Mentions) -> bool {
        self.search += 1;
        mentions.writes.iter().for_each(|&block| self.written[block] = self.search);
        let mut pending = mentions.reads.clone();
        while let Some(block) = pending.pop() {
            if std::mem::replace(&mut self.live[block], self.search) != self.search {
                pending.extend(
                    self.flow
                        .predecessors(block)
                        .iter()
                        .filter(|&&from| self.written[from] != self.search),
                );
            }
        }
        self.live[self.flow.order()[0]] == self.search
    }

    /// The blocks that need a parameter for the variable whose life was last found.
    pub fn joins(&mut self, mentions: &Mentions) -> Vec<Block> {
        let (mut pending, mut joins) = (mentions.writes.clone(), Vec::new());
        while let Some(block) = pending.pop() {
            for &join in &self.frontiers[block] {
                if self.live[join] == self.search
                    && std::mem::replace(&mut self.joined[join], self.search) != self.search
                {
                    joins.push(join);
                    pending.push(join);
                }
            }
        }
        joins
    }
}
