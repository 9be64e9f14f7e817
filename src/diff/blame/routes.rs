//! Where two runs that have parted will meet again.
//!
//! The graph has only the steps from line to line that either run took, so an error exit that is
//! never used does not keep the runs apart.

use indexmap::IndexSet;
use petgraph::{Graph, algo::dominators, graph::NodeIndex};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::side::Line;

/// Steps within routines. One to no line leaves its routine.
#[derive(Default)]
pub struct Routes(IndexSet<(Line, Option<Line>), FxBuildHasher>);

/// For each line, the next that every way on from it passes, unless that is its routine's end.
pub type Meetings = FxHashMap<Line, Line>;

impl Routes {
    pub fn add(&mut self, from: Line, to: Option<Line>) {
        if from != Line::default() {
            self.0.insert((from, to));
        }
    }

    pub fn meetings(&self) -> Meetings {
        let mut lines = IndexSet::from([None]);
        let mut number = |line| lines.insert_full(line).0 as u32;
        let backward =
            Vec::from_iter(self.0.iter().map(|&(from, to)| (number(to), number(Some(from)))));
        let mut graph = Graph::<(), ()>::from_edges(backward);
        graph.add_node(());
        let tree = dominators::simple_fast(&graph, NodeIndex::new(0));
        let meeting = |(n, line): (usize, &Option<Line>)| {
            line.zip(lines[tree.immediate_dominator(NodeIndex::new(n))?.index()])
        };
        lines.iter().enumerate().filter_map(meeting).collect()
    }
}
