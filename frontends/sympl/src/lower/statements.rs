//! Executable statements (sections 2 and 8).

use oldiron_ir::{Block, Condition, Service};

use super::{Emit, Lowering, WORD, values::Datum};
use crate::{
    WORD_BITS,
    program::{Action, Arithmetic, Expression, Kind, Loop, Statement, Type, Variable},
};

impl Lowering<'_> {
    pub(super) fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            self.at(statement.position, |this| this.statement(&statement.action));
        }
    }

    fn statement(&mut self, action: &Action) {
        match action {
            Action::Mark(code) => {
                let block = self.block(*code);
                self.code.start_block(block);
            }
            Action::Assign(variable, value) => self.assign(variable, value),
            Action::Exchange(a, b) => self.exchange(a, b),
            Action::Call(call) => self.call_statement(call),
            Action::Goto(to, index) => {
                let index = index.as_ref().map(|it| self.number(it));
                self.goto(self.target(*to), index);
            }
            Action::If(condition, then, otherwise) => {
                let (other, done) = (self.code.new_block(), self.code.new_block());
                self.require(condition, true, other);
                self.statements(then);
                self.code.jump(done);
                self.code.start_block(other);
                self.statements(otherwise);
                self.code.start_block(done);
            }
            Action::For(header) => self.for_statement(header),
            Action::Test(depth) => self.code.jump(self.frame.loops[*depth]),
            Action::Return => self.leave(),
            Action::Stop => {
                self.code.service(Service::Exit, &[]);
                self.code.unreachable();
            }
        }
    }

    /// `FOR DUMMY=DUMMY WHILE` is how the language writes a plain loop, so it uses no value.
    fn assign(&mut self, variable: &Variable, value: &Expression) {
        let is_scalar = |it: &Variable| {
            it.item == variable.item && it.subscripts.is_empty() && it.beads.is_none()
        };
        if !matches!(&value.kind, Kind::Variable(same) if is_scalar(same) && is_scalar(variable)) {
            let (value, place) = (self.expression(value), self.place(variable));
            self.write(&place, value);
        }
    }

    fn exchange(&mut self, a: &Variable, b: &Variable) {
        let (first, second) = (self.place(a), self.place(b));
        let mut kept = self.fetch(&first);
        if !kept.fits_word() {
            let address = self.in_words(kept, first.ty.words());
            kept = Datum::Stored(self.bits_at(address, first.ty.words() * WORD_BITS));
        }
        let value = self.fetch(&second);
        self.write(&first, value);
        self.write(&second, kept);
    }

    /// The step and the limit are worked out each time round.
    fn for_statement(&mut self, header: &Loop) {
        let [test, body, next, done] = [(); 4].map(|()| self.code.new_block());
        self.assign(&header.variable, &header.initial);
        self.code.jump(if header.is_fast { body } else { test });
        self.code.start_block(test);
        header.condition.iter().for_each(|condition| self.require(condition, true, done));
        if let (Some(step), Some(limit)) = (&header.step, &header.until) {
            self.test_limit(&header.variable, step, limit, done);
        }
        self.code.start_block(body);
        self.frame.loops.push(next);
        self.statements(&header.body);
        self.frame.loops.pop();
        self.code.start_block(next);
        if let Some(step) = &header.step {
            let place = self.place(&header.variable);
            let (step, value) = (self.in_mode(step, &place.ty), self.read(&place));
            let sum = self.arithmetic(Arithmetic::Add, value, step);
            self.write(&place, sum);
        }
        self.code.jump(test);
        self.code.start_block(done);
    }

    fn test_limit(
        &mut self,
        variable: &Variable,
        step: &Expression,
        limit: &Expression,
        done: Block,
    ) {
        let place = self.place(variable);
        let descends = step.integer().is_none().then(|| {
            let (step, zero) =
                (self.in_mode(step, &place.ty), Datum::Integer(self.code.int(WORD, 0)));
            self.compare(Condition::Lt, step, zero)
        });
        let (limit, value) = (self.in_mode(limit, &place.ty), self.read(&place));
        let how =
            if step.integer().is_some_and(|it| it < 0) { Condition::Lt } else { Condition::Gt };
        let mut passed = self.compare(how, value.clone(), limit.clone());
        if let Some(descends) = descends {
            let below = self.compare(Condition::Lt, value, limit);
            passed = self.code.select(descends, below, passed);
        }
        self.code.jump_if(passed, done);
    }

    /// The induction variable's type is that of the whole loop.
    fn in_mode(&mut self, expression: &Expression, ty: &Type) -> Datum {
        let value = self.expression(expression);
        if *ty == Type::Real {
            Datum::Real(self.real(value))
        } else {
            Datum::Integer(self.integer(value))
        }
    }
}
