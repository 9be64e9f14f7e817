//! Conditionals and loops.
//!
//! The two are matched on separate stacks, since the manual lets their scopes overlap.

use oldiron_ir::{Block, Position, gom::WORD_BYTES};
use rustc_hash::FxHashMap;

use super::{Lowerer, WORD, frame::Slot};
use crate::{
    Result,
    ast::{Control, Expr, Kind, Operator},
    error,
    resolve::Role,
};

#[derive(Default)]
pub(super) struct Blocks<'a> {
    /// The block that starts each statement that is jumped to.
    starts: FxHashMap<usize, Block>,
    conditionals: Vec<Conditional>,
    loops: Vec<Loop<'a>>,
    /// Where a call goes that has ended with a jump to a label outside its function.
    pub landing: Option<(Block, Position)>,
    /// Where a computed jump goes, with its label, to choose among all the routine's.
    pub dispatch: Option<(Block, Position)>,
}

struct Conditional {
    statement: usize,
    /// Where the last condition goes if it is false. There is none after ELSE.
    next: Option<Block>,
    end: Block,
}

struct Loop<'a> {
    control: &'a Control,
    statement: usize,
    /// The last statement of a THROUGH.
    last: Option<usize>,
    body: Block,
    done: Block,
    /// For FOR VALUES OF: how many values have been taken, and the block that takes each.
    values: Option<(Slot, Vec<Block>)>,
}

impl<'a> Lowerer<'a, '_> {
    /// Lowers the routine's statements. Control starts at `start`, or at the first.
    pub(super) fn body(&mut self, start: Option<usize>) {
        if let Some(start) = start {
            let start = self.start_of(start);
            self.code.jump(start);
        }
        for &n in &self.symbols.unit.routines[self.routine].statements {
            self.statement = n;
            self.code.position = self.span().start;
            let outcome = self.statement(start == Some(n));
            self.report(outcome);
            self.close_through_loops();
        }
        self.report_unclosed();
        self.finish_jumps();
    }

    pub(super) fn start_of(&mut self, statement: usize) -> Block {
        *self.blocks.starts.entry(statement).or_insert_with(|| self.code.new_block())
    }

    fn statement(&mut self, is_entry: bool) -> Result<()> {
        let statement = &self.symbols.unit.statements[self.statement];
        // The label of an ELSE belongs to the alternative that it starts.
        let matched = matches!(statement.kind, Kind::ElseIf(_)).then(|| self.next_alternative());
        if statement.label.is_some() || is_entry {
            let start = self.start_of(self.statement);
            self.code.start_block(start);
        }
        matched.transpose()?;
        match &statement.kind {
            Kind::If(condition) => {
                let end = self.code.new_block();
                self.blocks.conditionals.push(Conditional {
                    statement: self.statement,
                    next: None,
                    end,
                });
                self.alternative(condition)
            }
            Kind::ElseIf(condition) => condition.iter().try_for_each(|it| self.alternative(it)),
            Kind::EndIf => self.end_conditional(),
            Kind::Loop(control, label) => {
                let last = label.as_ref().map(|label| self.last_of_through(label)).transpose()?;
                let open = self.open_loop(control);
                self.blocks.loops.push(Loop { last, ..open });
                Ok(())
            }
            Kind::EndLoop => self.end_loop(),
            other => self.action(other),
        }
    }

    pub(super) fn simple_conditional(&mut self, condition: &Expr, action: &'a Kind) -> Result<()> {
        let (then, next) = (self.code.new_block(), self.code.new_block());
        let tested = self.branch(condition, then, next);
        self.report(tested);
        self.code.start_block(then);
        let outcome = self.action(action);
        self.code.start_block(next);
        outcome
    }

    fn alternative(&mut self, condition: &Expr) -> Result<()> {
        let (then, next) = (self.code.new_block(), self.code.new_block());
        if let Some(open) = self.blocks.conditionals.last_mut() {
            open.next = Some(next);
        }
        let tested = self.branch(condition, then, next);
        self.code.start_block(then);
        tested
    }

    fn next_alternative(&mut self) -> Result<()> {
        let Some(open) = self.blocks.conditionals.last_mut() else {
            return error(self.span(), "there is no open IF or WHENEVER for this to belong to");
        };
        let Some(next) = open.next.take() else {
            return error(self.span(), "no alternative can follow ELSE or OTHERWISE");
        };
        self.code.jump(open.end);
        self.code.start_block(next);
        Ok(())
    }

    fn end_conditional(&mut self) -> Result<()> {
        let Some(open) = self.blocks.conditionals.pop() else {
            return error(self.span(), "there is no open IF or WHENEVER for this to end");
        };
        open.next.into_iter().chain([open.end]).for_each(|block| self.code.start_block(block));
        Ok(())
    }

    /// Emits a whole loop around a list or an iterated statement.
    pub(super) fn iterate(
        &mut self,
        control: &'a Control,
        body: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let open = self.open_loop(control);
        let outcome = body(self);
        self.close_loop(open);
        outcome
    }

    /// The test is made before the first pass, and again at the end of each.
    fn open_loop(&mut self, control: &'a Control) -> Loop<'a> {
        let (body, done) = (self.code.new_block(), self.code.new_block());
        let mut open =
            Loop { control, statement: self.statement, last: None, body, done, values: None };
        if let Control::Step { variable, start, .. } = control {
            let assigned = self.assign(variable, start);
            self.report(assigned);
        } else if let Control::Values(variable, values) = control {
            let taken = self.slot(WORD_BYTES);
            let take = |(n, value)| self.take_value(variable, value, (taken, n), body);
            open.values = Some((taken, (1..).zip(values).map(take).collect()));
        }
        let tested = self.test(&open);
        self.report(tested);
        self.code.start_block(body);
        open
    }

    fn take_value(
        &mut self,
        variable: &Expr,
        value: &Expr,
        (taken, n): (Slot, i64),
        body: Block,
    ) -> Block {
        let block = self.code.start_new_block();
        let assigned = self.assign(variable, value);
        self.report(assigned);
        let (taken, n) = (self.slot_address(taken), self.word(n));
        self.code.store(taken, n);
        self.code.jump(body);
        block
    }

    fn test(&mut self, open: &Loop) -> Result<()> {
        match open.control {
            Control::Step { until, .. } | Control::Until(until) => {
                self.branch(until, open.done, open.body)
            }
            Control::While(condition) => self.branch(condition, open.body, open.done),
            Control::Values(..) => Ok(()),
        }
    }

    fn close_loop(&mut self, open: Loop) {
        // The step and the test are the heading's, with the USING statements that held there.
        let last = std::mem::replace(&mut self.statement, open.statement);
        self.code.position = self.span().start;
        if let Control::Step { variable, step, .. } = open.control {
            let advanced = self.advance(variable, step);
            self.report(advanced);
        }
        if let Some((taken, blocks)) = &open.values {
            let taken = self.slot_address(*taken);
            let taken = self.code.load(WORD, taken);
            self.code.switch(taken, blocks, open.done);
        }
        let tested = self.test(&open);
        self.report(tested);
        self.code.start_block(open.done);
        self.statement = last;
    }

    fn advance(&mut self, variable: &Expr, step: &Expr) -> Result<()> {
        let (place, amount) = (self.target(variable)?, self.operand(step)?);
        let old = self.load(&place);
        let sum = self.arithmetic(Operator::Add, old, amount, step.span)?;
        self.store_converted(&place, sum, step.span)
    }

    fn last_of_through(&mut self, label: &Expr) -> Result<usize> {
        let name = label.name().unwrap_or_default();
        let own = self.symbols.own_target(self.routine, name).map(|id| &self.symbols[id].role);
        let index = label.subscripts().first().map(|it| self.symbols.integer(self.statement, it));
        let index = index.transpose()?.unwrap_or(0);
        let found = if let Some(Role::Label(labels)) = own { labels.get(&index) } else { None };
        match found.map(|&label| self.symbols.labels[label].statement) {
            Some(last) if last >= self.statement => Ok(last),
            Some(_) => error(label.span, format!("the label {name} must come after its THROUGH")),
            None => {
                error(label.span, format!("undefined label: no statement here is labelled {name}"))
            }
        }
    }

    fn end_loop(&mut self) -> Result<()> {
        match self.blocks.loops.pop_if(|open| open.last.is_none()) {
            Some(open) => self.close_loop(open),
            None if self.blocks.loops.is_empty() => {
                return error(self.span(), "there is no open LOOP for this to end");
            }
            None => return error(self.span(), "this is inside a THROUGH that has not yet ended"),
        }
        Ok(())
    }

    fn close_through_loops(&mut self) {
        let here = Some(self.statement);
        while let Some(open) = self.blocks.loops.pop_if(|open| open.last == here) {
            self.close_loop(open);
        }
        if self.symbols.unit.statements[self.statement].label.is_some()
            && let Some(crossed) = self.blocks.loops.iter().position(|open| open.last == here)
        {
            self.blocks.loops.remove(crossed);
            let message = "a THROUGH ends here, but a loop inside it has not yet ended";
            self.out.diagnostics.error(self.span(), message);
        }
    }

    fn report_unclosed(&mut self) {
        let end = if self.is_mad() { "END OF CONDITIONAL" } else { "END IF" };
        let conditionals =
            self.blocks.conditionals.iter().map(|it| (it.statement, "conditional", end));
        let loops = self.blocks.loops.iter().map(|it| (it.statement, "loop", "END LOOP"));
        for (statement, what, end) in conditionals.chain(loops) {
            let span = self.symbols.unit.statements[statement].span;
            self.out.diagnostics.error(span, format!("this {what} is never closed by {end}"));
        }
    }
}
