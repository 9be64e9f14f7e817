//! Rules for comparisons, choices and changes of type.

use oldiron_ir::{Condition, Definition, Op, Type, Value};

use super::Simplifier;

impl Simplifier<'_, '_> {
    pub(super) fn test_or_cast(&mut self, op: Op, args: &[Value], ty: Type) -> Option<Value> {
        match (op, args) {
            (Op::Select, &[_, a, b]) if a == b => Some(a),
            (Op::Select, &[condition, a, b]) => {
                self.number(condition).map(|holds| if holds != 0 { a } else { b })
            }
            (Op::Compare(condition), &[a, b]) => self.comparison(condition, a, b),
            (Op::Not, &[a]) => self.opposite(a),
            (Op::Bitcast, &[a]) => {
                self.operands(op, a).map(|inner| inner[0]).or_else(|| self.load_as(a, ty))
            }
            (_, &[a]) => {
                // A change that loses nothing need not come before another of its kind.
                let inner = self.operands(op, a)?[0];
                let (from, between) = (self.ty(inner), self.ty(a));
                let lossless = if op == Op::Convert {
                    self.widens(from, between) && ty.is_integer()
                } else {
                    from.bits() <= between.bits()
                };
                lossless.then(|| if from == ty { inner } else { self.make(op, &[inner], ty) })
            }
            _ => None,
        }
    }

    /// Whether converting keeps every integer of a type as it is. It would not keep -0.
    pub(super) fn widens(&self, from: Type, to: Type) -> bool {
        matches!(from, Type::Int(_)) && to.is_integer() && to.holds(from.range().0)
    }

    fn comparison(&mut self, condition: Condition, a: Value, b: Value) -> Option<Value> {
        if a == b {
            return Some(
                self.constant(Type::Bool, condition.holds(std::cmp::Ordering::Equal).into()),
            );
        }
        if let (true, Some(0), Some(sides)) =
            (condition.is_equality(), self.number(b), self.operands(Op::Sub, a))
        {
            return Some(self.make(Op::Compare(condition), &sides, Type::Bool));
        }
        // A truth value that was made a number is tested for what it was.
        let (truth, numbers) = self.two_valued(a).filter(|_| self.is_constant(b))?;
        let [then, otherwise] = numbers.map(|it| {
            crate::fold::fold(
                self.editor.function,
                Op::Compare(condition),
                &[it, b],
                Type::Bool,
                self.platform,
            )
        });
        Some(match (self.number(then?)?, self.number(otherwise?)?) {
            (1, 0) => truth,
            (0, 1) => self.make(Op::Not, &[truth], Type::Bool),
            _ => then?,
        })
    }

    /// The truth value that a value depends on, and the constants that it then is and is not.
    fn two_valued(&mut self, value: Value) -> Option<(Value, [Value; 2])> {
        if let Some(args) =
            self.operands(Op::Resize, value).filter(|args| self.ty(args[0]) == Type::Bool)
        {
            return Some((args[0], [1, 0].map(|n| self.constant(self.ty(value), n))));
        }
        self.operands(Op::Select, value).map(|args| (args[0], [args[1], args[2]]))
    }

    fn opposite(&mut self, value: Value) -> Option<Value> {
        let inner = self.editor.function.producer(value)?.clone();
        match inner.op {
            Op::Not => Some(inner.args[0]),
            Op::Compare(condition) => {
                Some(self.make(Op::Compare(condition.negated()), &inner.args, Type::Bool))
            }
            Op::FCompare(condition) => {
                Some(self.make(Op::FCompare(condition.negated()), &inner.args, Type::Bool))
            }
            _ => None,
        }
    }

    /// A cell that has just been loaded is loaded again, into the other kind of register.
    fn load_as(&mut self, value: Value, ty: Type) -> Option<Value> {
        let just_made = Some(self.editor.function.definition(value))
            == self.editor.last().map(Definition::Result).as_ref();
        let address = self.operands(Op::Load, value).filter(|_| just_made)?;
        Some(self.editor.op(Op::Load, &address, ty))
    }
}
