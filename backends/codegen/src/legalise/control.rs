//! Truth values, which become branches where they are used, and the shapes built from them.

use std::{ops, rc::Rc};

use oldiron_ir::{Condition, Edge, Fault, Op, Service, Type, Value, Values};
use smallvec::smallvec;

use super::Code;

/// A question that has not been asked yet.
#[derive(Clone)]
pub(super) enum Test {
    Known(bool),
    /// An operation that gives `bool`, and its operands.
    Made(Op, Values),
    Not(Rc<Test>),
    Both(Rc<[Test; 2]>),
}

impl ops::Not for Test {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Known(holds) => Self::Known(!holds),
            Self::Not(inner) => (*inner).clone(),
            _ => Self::Not(Rc::new(self)),
        }
    }
}

impl ops::BitAnd for Test {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        match (self, other) {
            (Self::Known(true), rest) | (rest, Self::Known(true)) => rest,
            (Self::Known(false), _) | (_, Self::Known(false)) => Self::Known(false),
            (a, b) => Self::Both(Rc::new([a, b])),
        }
    }
}

impl ops::BitOr for Test {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        !(!self & !other)
    }
}

impl Test {
    /// How many branches it takes.
    pub fn size(&self) -> usize {
        match self {
            Self::Known(_) => 0,
            Self::Made(..) => 1,
            Self::Not(inner) => inner.size(),
            Self::Both(both) => both.iter().map(Self::size).sum(),
        }
    }

    /// This test of equality as `Eq` or `Ne` has it.
    pub fn for_equality(self, condition: Condition) -> Self {
        if condition == Condition::Eq { self } else { !self }
    }
}

impl Code<'_> {
    pub fn branch(&mut self, test: &Test, then: Edge, otherwise: Edge) {
        match test {
            Test::Known(holds) => self.b.jump(if *holds { then } else { otherwise }),
            Test::Made(op, args) => {
                let holds = self.b.op(*op, args, Type::Bool);
                self.b.branch(holds, then, otherwise);
            }
            Test::Not(inner) => self.branch(inner, otherwise, then),
            Test::Both(both) => {
                self.leave_if(&!both[0].clone(), otherwise.clone());
                self.branch(&both[1], then, otherwise);
            }
        }
    }

    /// Jumps if the test holds, and otherwise goes on.
    pub fn leave_if(&mut self, test: &Test, to: Edge) {
        let next = self.b.new_block();
        self.branch(test, to, next.into());
        self.b.start_block(next);
    }

    /// The values that one of two pieces of code gives.
    pub fn choose(
        &mut self,
        test: &Test,
        then: impl FnOnce(&mut Self) -> Values,
        otherwise: impl FnOnce(&mut Self) -> Values,
    ) -> Values {
        if let Test::Known(holds) = test {
            return if *holds { then(self) } else { otherwise(self) };
        }
        let [second, join] = [self.b.new_block(), self.b.new_block()];
        self.leave_if(&!test.clone(), second.into());
        let values = then(self);
        self.b.jump(Edge::new(join, &values));
        self.b.start_block(second);
        let values = otherwise(self);
        self.b.jump(Edge::new(join, &values));
        self.b.start_block(join);
        values.iter().map(|&value| self.b.block_param(join, self.b.ty(value))).collect()
    }

    /// `values`, changed only if the test holds.
    pub fn when(
        &mut self,
        test: &Test,
        values: &[Value],
        change: impl FnOnce(&mut Self) -> Values,
    ) -> Values {
        self.choose(test, change, |_| values.into())
    }

    /// 1 if the test holds, else 0.
    pub fn flag(&mut self, test: &Test) -> Value {
        let [one, zero] = [self.number(1), self.number(0)];
        self.when(test, &[zero], |_| smallvec![one])[0]
    }

    /// Runs `turn` on the values that it last gave, until its test fails. Gives the final values.
    pub fn repeat(
        &mut self,
        start: &[Value],
        turn: impl FnOnce(&mut Self, &[Value]) -> (Values, Test),
    ) -> Values {
        let top = self.b.new_block();
        self.b.jump(Edge::new(top, start));
        self.b.start_block(top);
        let state: Values =
            start.iter().map(|&value| self.b.block_param(top, self.b.ty(value))).collect();
        let (next, again) = turn(self, &state);
        self.leave_if(&again, Edge::new(top, &next));
        next
    }

    pub fn fault_if(&mut self, test: &Test, fault: Fault) {
        if matches!(test, Test::Known(false)) {
            return;
        }
        let sound = self.b.new_block();
        self.leave_if(&!test.clone(), sound.into());
        let code = self.constant(Type::cell(self.platform.model), fault as u128);
        self.service(Service::Fault, &[(code.ty, code.limbs)], None);
        self.b.unreachable();
        self.b.start_block(sound);
    }
}
