//! Predecessors, successors and the order of blocks.

use cranelift_entity::{EntitySet, SecondaryMap};
use smallvec::SmallVec;

use crate::{Block, Function};

type Blocks = SmallVec<[Block; 4]>;

/// The control-flow graph of the blocks that the entry reaches.
pub struct Flow {
    order: Vec<Block>,
    rank: SecondaryMap<Block, Option<u32>>,
    predecessors: SecondaryMap<Block, Blocks>,
    successors: SecondaryMap<Block, Blocks>,
}

impl Flow {
    pub fn of(function: &Function) -> Self {
        Self::new(function.entry(), |block| function.blocks[block].exit.successors().collect())
    }

    /// The graph with the given edges.
    pub fn new(entry: Block, successors_of: impl Fn(Block) -> Blocks) -> Self {
        let mut successors = SecondaryMap::<Block, Blocks>::new();
        let mut seen = EntitySet::new();
        let mut order = Vec::new();
        let mut path = vec![(entry, successors_of(entry))];
        seen.insert(entry);
        // The last successor is explored first, which puts the first one first in the order.
        while let Some((block, pending)) = path.last_mut() {
            match pending.pop() {
                Some(next) => {
                    successors[*block].push(next);
                    if seen.insert(next) {
                        path.push((next, successors_of(next)));
                    }
                }
                None => {
                    successors[*block].reverse();
                    order.push(*block);
                    path.pop();
                }
            }
        }
        order.reverse();
        let mut rank = SecondaryMap::new();
        let mut predecessors = SecondaryMap::<Block, Blocks>::new();
        for (index, &block) in (0..).zip(&order) {
            rank[block] = Some(index);
            successors[block].iter().for_each(|&next| predecessors[next].push(block));
        }
        Self { order, rank, predecessors, successors }
    }

    /// Reverse postorder: a block comes before its successors, but for edges that close a cycle.
    pub fn order(&self) -> &[Block] {
        &self.order
    }

    /// A block's place in [`Self::order`], if it is reached.
    pub fn rank(&self, block: Block) -> Option<u32> {
        self.rank[block]
    }

    pub fn reaches(&self, block: Block) -> bool {
        self.rank[block].is_some()
    }

    /// One entry for each edge, in reverse postorder.
    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.predecessors[block]
    }

    pub fn successors(&self, block: Block) -> &[Block] {
        &self.successors[block]
    }
}
