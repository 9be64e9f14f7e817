//! Natural loops and their nesting. A cycle with more than one way in is not a loop.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};

use super::{Dominators, Flow};
use crate::Block;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LoopId(u32);
entity_impl!(LoopId, "loop");

pub struct Loop {
    pub header: Block,
    pub parent: Option<LoopId>,
    /// The blocks that jump back to the header, once for each edge.
    pub latches: Vec<Block>,
    /// Every block, those of inner loops too, in reverse postorder.
    pub blocks: Vec<Block>,
    pub is_innermost: bool,
}

pub struct Loops {
    /// An inner loop comes before the loop around it.
    pub all: PrimaryMap<LoopId, Loop>,
    innermost: SecondaryMap<Block, Option<LoopId>>,
}

impl Loops {
    pub fn new(flow: &Flow, dominators: &Dominators) -> Self {
        let mut loops = Self { all: PrimaryMap::new(), innermost: SecondaryMap::new() };
        for &header in flow.order().iter().rev() {
            let from_inside = |from: &Block| dominators.dominates(header, *from);
            let latches: Vec<_> =
                flow.predecessors(header).iter().copied().filter(from_inside).collect();
            if !latches.is_empty() {
                loops.discover(flow, header, latches);
            }
        }
        for &block in flow.order() {
            let mut around = loops.innermost[block];
            while let Some(id) = around {
                loops.all[id].blocks.push(block);
                around = loops.all[id].parent;
            }
        }
        loops
    }

    /// The smallest loop that has the block.
    pub fn innermost(&self, block: Block) -> Option<LoopId> {
        self.innermost[block]
    }

    /// The loops around a block, innermost first.
    pub fn around(&self, block: Block) -> impl Iterator<Item = LoopId> {
        std::iter::successors(self.innermost[block], |&id| self.all[id].parent)
    }

    pub fn contains(&self, id: LoopId, block: Block) -> bool {
        self.around(block).any(|around| around == id)
    }

    /// The loop whose header this block is.
    pub fn headed_by(&self, block: Block) -> Option<LoopId> {
        self.innermost[block].filter(|&id| self.all[id].header == block)
    }

    /// Records that a block made since the analysis lies directly in a loop.
    pub fn adopt(&mut self, block: Block, id: Option<LoopId>) {
        self.innermost[block] = id;
    }

    fn discover(&mut self, flow: &Flow, header: Block, latches: Vec<Block>) {
        let mut pending = latches.clone();
        let id = self.all.push(Loop {
            header,
            parent: None,
            latches,
            blocks: Vec::new(),
            is_innermost: true,
        });
        self.innermost[header] = Some(id);
        while let Some(block) = pending.pop() {
            match self.around(block).last() {
                None => {
                    self.innermost[block] = Some(id);
                    pending.extend(flow.predecessors(block));
                }
                Some(inner) if inner != id => {
                    self.all[inner].parent = Some(id);
                    self.all[id].is_innermost = false;
                    pending.extend(flow.predecessors(self.all[inner].header));
                }
                Some(_) => {}
            }
        }
    }
}
