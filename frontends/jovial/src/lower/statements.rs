//! Statements (chapters IV and V).

use oldiron_ir::Service;

use super::{Lowering, WORD};
use crate::{
    program::{Action, Alternative, Expression, Statement, TermKind, Truth, Variable},
    types::{ItemType, NumberType, WORD_BITS},
};

impl Lowering<'_> {
    pub(super) fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            self.code.position = statement.position;
            self.statement(&statement.action);
        }
    }

    fn statement(&mut self, action: &Action) {
        match action {
            Action::Label(label) => {
                let block = self.label(*label);
                self.code.start_block(block);
            }
            Action::Assign(variable, value) => self.assign(variable, value),
            Action::Exchange(a, b) => self.exchange(a, b),
            Action::AssignEntry(to, from) => self.assign_entry(to, from.as_ref()),
            Action::ExchangeEntries(a, b) => self.exchange_entries(a, b),
            Action::Goto(jump) => self.goto(jump),
            Action::Call(call) => _ = self.call(call),
            Action::Return => self.leave(0),
            Action::Stop => {
                self.code.service(Service::Exit, &[]);
                self.code.unreachable();
            }
            Action::Choice(alternatives) => self.choice(alternatives),
            Action::Repeat(finished, body) => self.repeat(finished, body),
            Action::Direct { scope, entry, first_exit, exits } => {
                self.direct(*scope, *entry, *first_exit, exits)
            }
            Action::File(request) => self.file_request(request),
        }
    }

    /// A whole unsigned word is moved without being widened, as it may hold a floating value.
    fn assign(&mut self, variable: &Variable, value: &Expression) {
        let is_word = |it: &Variable| {
            it.part.is_none() && it.ty == ItemType::Number(NumberType::integer(WORD_BITS, false))
        };
        if let Expression::Number(formula) = value
            && let TermKind::Variable(source) = &formula.term.kind
            && is_word(source)
            && is_word(variable)
        {
            let (from, to) = (self.place(source), self.place(variable));
            self.check_is_set(&from);
            let word = self.code.load(WORD, from.field.word);
            return self.code.store(to.field.word, word);
        }
        let (value, place) = (self.expression(value), self.place(variable));
        self.write(&place, value);
    }

    /// It is three assignments, so the second variable's subscripts see the first one changed.
    fn exchange(&mut self, a: &Variable, b: &Variable) {
        let (first, second) = (self.place(a), self.place(b));
        let value = self.fetch(&first);
        let kept = self.hold(value, &a.ty);
        let value = self.fetch(&second);
        self.write(&first, value);
        let (second, value) = (self.place(b), self.read(&kept));
        self.write(&second, value);
    }

    fn choice(&mut self, alternatives: &[Alternative]) {
        let done = self.code.new_block();
        for alternative in alternatives {
            let next = self.code.new_block();
            self.statements(&alternative.labels);
            self.code.position = alternative.position;
            self.require(&alternative.condition, true, next);
            self.statements(&alternative.body);
            self.code.jump(done);
            self.code.start_block(next);
        }
        self.code.start_block(done);
    }

    fn repeat(&mut self, finished: &Truth, body: &[Statement]) {
        let (top, done) = (self.code.start_new_block(), self.code.new_block());
        self.require(finished, false, done);
        self.statements(body);
        self.code.jump(top);
        self.code.start_block(done);
    }
}
