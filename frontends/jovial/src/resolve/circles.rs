//! Index switches that lead only to one another, so that a GOTO through them would never arrive.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Resolver;
use crate::program::{Cases, Jump, SwitchId, Target};

/// Where a GOTO can be on its way.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stage {
    /// At a statement or a close, or past the GOTO.
    Arrived,
    /// At a switch, with an index that is computed.
    Switch(SwitchId),
    Element(SwitchId, usize),
}

impl Resolver<'_> {
    pub(super) fn refuse_circular_switches(&mut self) {
        let arriving = self.arriving_stages();
        for switch in self.program.switches.keys() {
            let is_endless = |&n: &usize| !arriving.contains(&Stage::Element(switch, n));
            if let Some(n) = (0..self.elements(switch).len()).find(is_endless) {
                let name = &self.program.switches[switch].name;
                let message = format!("{name}(${n}$) leads from switch to switch without end");
                self.error(name.span, message);
            }
        }
    }

    /// Works back from the end of a GOTO to all that can lead there.
    fn arriving_stages(&self) -> FxHashSet<Stage> {
        let mut sources = FxHashMap::<Stage, Vec<Stage>>::default();
        for switch in self.program.switches.keys() {
            for (n, element) in self.elements(switch).iter().enumerate() {
                let next = element.as_ref().map_or(Stage::Arrived, |jump| self.stage(jump));
                sources.entry(next).or_default().push(Stage::Element(switch, n));
                sources.entry(Stage::Element(switch, n)).or_default().push(Stage::Switch(switch));
            }
        }
        let (mut arriving, mut pending) = (FxHashSet::default(), vec![Stage::Arrived]);
        while let Some(stage) = pending.pop() {
            arriving.insert(stage);
            pending.extend(sources.remove(&stage).unwrap_or_default());
        }
        arriving
    }

    /// An item switch has none, as a GOTO goes on past it if no value matches.
    fn elements(&self, switch: SwitchId) -> &[Option<Jump>] {
        match &self.program.switches[switch].cases {
            Cases::Indexed(elements) => elements,
            Cases::Matched(..) => &[],
        }
    }

    fn stage(&self, jump: &Jump) -> Stage {
        let Some(Target::Switch(switch)) = self.program.targets[jump.to] else {
            return Stage::Arrived;
        };
        let count = self.elements(switch).len() as i128;
        match jump.subscripts.first().and_then(|index| index.constant()) {
            Some(n) if (0..count).contains(&n) => Stage::Element(switch, n as usize),
            None if count > 0 => Stage::Switch(switch),
            _ => Stage::Arrived,
        }
    }
}
