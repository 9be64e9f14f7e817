//! Boolean formulas (section III.F), of which no more is worked out than decides the value.

use oldiron_ir::{Block, Condition, Value};

use super::{Datum, Emit, Lowering, WORD, fixed::Fixed};
use crate::program::Truth;

impl Lowering<'_> {
    /// Goes to `otherwise` unless the formula has the value `wanted`.
    pub(super) fn require(&mut self, truth: &Truth, wanted: bool, otherwise: Block) {
        match truth {
            &Truth::Constant(value) if value == wanted => {}
            Truth::Constant(_) => self.code.jump(otherwise),
            Truth::Not(operand) => self.require(operand, !wanted, otherwise),
            Truth::All(all) if wanted => {
                all.iter().for_each(|it| self.require(it, true, otherwise))
            }
            Truth::Any(any) if !wanted => {
                any.iter().for_each(|it| self.require(it, false, otherwise))
            }
            Truth::Relation(position, first, rest) if wanted || rest.len() == 1 => {
                self.at(*position, |this| {
                    let mut left = this.expression(first);
                    for (how, right) in rest {
                        let right = this.expression(right);
                        let fails = this.compare(
                            if wanted { how.negated() } else { *how },
                            left,
                            right.clone(),
                        );
                        this.code.jump_if(fails, otherwise);
                        left = right;
                    }
                })
            }
            Truth::SameEntry(a, b) if wanted => self.require_same(a, b.as_ref(), otherwise),
            _ => {
                let decided = self.code.new_block();
                self.require(truth, !wanted, decided);
                self.code.jump(otherwise);
                self.code.start_block(decided);
            }
        }
    }

    /// 1 or 0.
    pub(super) fn truth_value(&mut self, truth: &Truth) -> Fixed {
        let value = match truth {
            &Truth::Constant(value) => return self.exact(value.into(), 0),
            Truth::Relation(position, first, rest) if rest.len() == 1 => {
                self.at(*position, |this| {
                    let (left, right) = (this.expression(first), this.expression(&rest[0].1));
                    let holds = this.compare(rest[0].0, left, right);
                    this.code.resize(holds, WORD)
                })
            }
            _ => self.truth_of(WORD, |this, fails| this.require(truth, true, fails)),
        };
        Fixed { value, precision: 0, bits: 2 }
    }

    pub(super) fn compare(&mut self, how: Condition, a: Datum, b: Datum) -> Value {
        match (a, b) {
            (Datum::Fixed(a), Datum::Fixed(b)) => self.compare_fixed(how, a, b),
            (Datum::Literal(code, a), Datum::Literal(_, b)) => self.compare_text(how, code, [a, b]),
            (a, b) => {
                let (a, b) = (self.floating(a), self.floating(b));
                self.code.compare(how, a, b)
            }
        }
    }
}
