//! GOTO, with the switches and closes that it invokes (sections IV.D, VII.A and VII.B).

use indexmap::IndexMap;
use oldiron_frontend::lower::{self, escape};
use oldiron_ir::{Block, Condition, Edge, Value};

use super::{Datum, Lowering, WORD};
use crate::{
    program::{Cases, Expression, ItemId, Jump, LabelId, ReferenceId, SwitchId, Target},
    types::WORD_BITS,
};

/// An item switch becomes a table of jumps if it has this many values, all small integers.
const MIN_TABLE_CASES: usize = 4;
const MAX_TABLE_SPREAD: usize = 4;

/// One GOTO statement. It has its own copy of each switch that it can reach.
struct Site {
    /// The statement after it, which a close or a switch with no match goes on to.
    next: Block,
    /// Each block takes the subscripts.
    switches: IndexMap<SwitchId, Block>,
}

impl Lowering<'_> {
    pub(super) fn goto(&mut self, jump: &Jump) {
        let mut site = Site { next: self.code.new_block(), switches: IndexMap::new() };
        self.jump(jump, &mut site);
        for n in 0.. {
            let Some((&switch, &block)) = site.switches.get_index(n) else { break };
            self.code.start_block(block);
            self.switch(switch, self.code.function.blocks[block].params.clone(), &mut site);
        }
        self.code.start_block(site.next);
    }

    /// The block of one of this routine's labels.
    pub(super) fn label(&mut self, label: LabelId) -> Block {
        *self.frame.labels.entry(label).or_insert_with(|| self.code.new_block())
    }

    pub(super) fn target(&self, reference: ReferenceId) -> Target {
        self.program.targets[reference].expect("a program without errors has every goto name")
    }

    pub(super) fn go_to_label(&mut self, label: LabelId) {
        if self.program.labels[label].routine == self.frame.routine {
            let block = self.label(label);
            self.code.jump(block);
        } else {
            escape::jump(&mut self.module, &mut self.code, label.as_u32() + 1);
        }
    }

    /// The address of a close, and whether it may jump out instead of coming back.
    pub(super) fn close(&mut self, target: Target) -> (Value, bool) {
        match target {
            Target::Close(close) => (
                self.code.function_address(self.functions[&close]),
                self.program.routines[close].escapes,
            ),
            Target::FormalClose(area) => (self.area_address(area), true),
            Target::Label(_) | Target::Switch(_) => unreachable!("only a close is passed as one"),
        }
    }

    fn jump(&mut self, jump: &Jump, site: &mut Site) {
        match self.target(jump.to) {
            Target::Label(label) => self.go_to_label(label),
            Target::Switch(switch) => {
                // Machine code offers a subscript to every switch.
                let wanted = jump.subscripts.iter().take(self.program.rank(Target::Switch(switch)));
                let subscripts: Vec<_> = wanted.map(|it| self.integer(it)).collect();
                let block = *site.switches.entry(switch).or_insert_with(|| {
                    let block = self.code.new_block();
                    subscripts.iter().for_each(|_| _ = self.code.block_param(block, WORD));
                    block
                });
                self.code.jump(Edge::new(block, &subscripts));
            }
            target => {
                let (address, escapes) = self.close(target);
                match target {
                    Target::Close(close) => self.code.call(self.functions[&close], &[], &[]),
                    _ => self.code.call_indirect(address, &[], &[]),
                };
                self.after_call(escapes);
                self.code.jump(site.next);
            }
        }
    }

    fn switch(&mut self, switch: SwitchId, subscripts: Vec<Value>, site: &mut Site) {
        let switch = &self.program.switches[switch];
        let jumps: Vec<_> = match &switch.cases {
            Cases::Indexed(cases) => cases.iter().map(Option::as_ref).collect(),
            Cases::Matched(_, cases) => cases.iter().map(|case| Some(&case.1)).collect(),
        };
        let blocks: Vec<_> =
            jumps.iter().map(|it| it.map_or(site.next, |_| self.code.new_block())).collect();
        match &switch.cases {
            Cases::Indexed(_) => {
                lower::indexed_switch(
                    &mut self.module,
                    &mut self.code,
                    &switch.name.text,
                    subscripts[0],
                    &blocks,
                );
            }
            Cases::Matched(item, cases) => {
                let cases: Vec<_> =
                    cases.iter().map(|case| &case.0).zip(blocks.iter().copied()).collect();
                self.match_item(*item, subscripts, &cases, site.next);
            }
        }
        for (jump, block) in jumps.into_iter().zip(blocks) {
            if let Some(jump) = jump {
                self.code.start_block(block);
                self.jump(jump, site);
            }
        }
    }

    fn match_item(
        &mut self,
        item: ItemId,
        subscripts: Vec<Value>,
        cases: &[(&Expression, Block)],
        none: Block,
    ) {
        let place = self.instance(item, subscripts);
        let value = self.fetch(&place);
        if let (Datum::Fixed(number), Some(table)) = (&value, jump_table(cases, none))
            && number.precision == 0
            && number.bits <= WORD_BITS
        {
            return self.code.switch(number.value, &table, none);
        }
        for &(case, block) in cases {
            let case = self.expression(case);
            let matches = self.compare(Condition::Eq, value.clone(), case);
            self.code.jump_if(matches, block);
        }
        self.code.jump(none);
    }
}

/// The block for each value from 0. Of two cases with one value, the first is taken.
fn jump_table(cases: &[(&Expression, Block)], none: Block) -> Option<Vec<Block>> {
    let mut table = (cases.len() >= MIN_TABLE_CASES).then(Vec::new)?;
    for &(case, block) in cases.iter().rev() {
        let Expression::Number(formula) = case else { return None };
        let value = usize::try_from(formula.constant()?).ok();
        let value = value.filter(|&value| value < cases.len() * MAX_TABLE_SPREAD)?;
        table.resize(table.len().max(value + 1), none);
        table[value] = block;
    }
    Some(table)
}
