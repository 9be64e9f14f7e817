//! The dominator tree.

use cranelift_entity::SecondaryMap;
use petgraph::{
    algo::dominators::simple_fast,
    graph::{DiGraph, NodeIndex},
};

use super::Flow;
use crate::Block;

pub struct Dominators {
    parent: SecondaryMap<Block, Option<Block>>,
    /// A block's place in `preorder`, and the size of its subtree.
    span: SecondaryMap<Block, (u32, u32)>,
    preorder: Vec<Block>,
}

impl Dominators {
    pub fn new(flow: &Flow) -> Self {
        let order = flow.order();
        let node = |block| NodeIndex::new(flow.rank(block).unwrap_or_default() as usize);
        let mut graph = DiGraph::<(), ()>::with_capacity(order.len(), order.len() * 2);
        order.iter().for_each(|_| _ = graph.add_node(()));
        for &block in order {
            flow.successors(block)
                .iter()
                .for_each(|&to| _ = graph.add_edge(node(block), node(to), ()));
        }
        let found = simple_fast(&graph, NodeIndex::new(0));
        let mut parent = SecondaryMap::new();
        for &block in order {
            parent[block] = found.immediate_dominator(node(block)).map(|at| order[at.index()]);
        }
        Self::number(order, parent)
    }

    /// The nearest other block through which every path to `block` passes.
    pub fn parent(&self, block: Block) -> Option<Block> {
        self.parent[block]
    }

    /// Whether every path to `b` passes through `a`. A block dominates itself.
    pub fn dominates(&self, a: Block, b: Block) -> bool {
        let ((start, size), (place, _)) = (self.span[a], self.span[b]);
        (start..start + size).contains(&place)
    }

    /// The blocks, each followed by all that it dominates.
    pub fn preorder(&self) -> &[Block] {
        &self.preorder
    }

    fn number(order: &[Block], parent: SecondaryMap<Block, Option<Block>>) -> Self {
        let mut span = SecondaryMap::<Block, (u32, u32)>::new();
        for &block in order.iter().rev() {
            span[block].1 += 1;
            if let Some(parent) = parent[block] {
                span[parent].1 += span[block].1;
            }
        }
        let mut next_child = SecondaryMap::<Block, u32>::new();
        let mut preorder = order.to_vec();
        for &block in order {
            if let Some(parent) = parent[block] {
                span[block].0 = next_child[parent];
                next_child[parent] += span[block].1;
            }
            next_child[block] = span[block].0 + 1;
            preorder[span[block].0 as usize] = block;
        }
        Self { parent, span, preorder }
    }
}
