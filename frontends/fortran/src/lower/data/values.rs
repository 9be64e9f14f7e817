//! Steps through the constants of a DATA statement without writing out their repeats.

use std::rc::Rc;

use oldiron_frontend::Span;
use oldiron_machine::{Exact, Precision};

use crate::ast::{Constant, DataValue, DataValueKind};

/// A constant that is next in turn.
pub struct Run {
    pub value: Constant,
    pub negated: bool,
    /// How many times it still stands.
    pub count: u64,
    pub span: Span,
}

/// The lists that are open, outermost first: what is left of each, and how many of the repeats of
/// its first value have been taken.
pub struct Values<'a>(Vec<(&'a [DataValue], u64)>);

impl<'a> Values<'a> {
    pub fn new(values: &'a [DataValue]) -> Self {
        Self(vec![(values, 0)])
    }

    /// Two numbers in parentheses are one constant if a complex value is wanted.
    pub fn peek(&mut self, wants_complex: bool) -> Option<Run> {
        loop {
            let &(values, taken) = self.0.last()?;
            let DataValue { repeat, kind, span } = &values[0];
            let (value, negated) = match kind {
                DataValueKind::Constant { value, negated } => (value.clone(), *negated),
                DataValueKind::Group(group) => match complex(group).filter(|_| wants_complex) {
                    Some(value) => (value, false),
                    None => {
                        self.0.push((group, 0));
                        continue;
                    }
                },
            };
            return Some(Run { value, negated, count: repeat - taken, span: *span });
        }
    }

    /// Takes `count` repeats of what [`Self::peek`] gave.
    pub fn take(&mut self, mut count: u64) {
        while let Some((values, taken)) = self.0.last_mut() {
            *taken += count;
            if *taken == values[0].repeat {
                (*values, *taken) = (&values[1..], 0);
            }
            if !values.is_empty() {
                return;
            }
            self.0.pop();
            count = 1;
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// The number that a constant stands for, if it is an integer or a floating one.
pub fn number(value: &Constant, negated: bool) -> Option<Exact> {
    let number = match value {
        Constant::Integer(value) => Exact::from(*value),
        Constant::Float(_, number) => Exact::clone(number),
        _ => return None,
    };
    Some(if negated { number.negated() } else { number })
}

fn complex(group: &[DataValue]) -> Option<Constant> {
    let part = |it: &DataValue| match &it.kind {
        DataValueKind::Constant { value, negated } if it.repeat == 1 => number(value, *negated),
        _ => None,
    };
    let [real, imaginary] = group else { return None };
    Some(Constant::Complex(Precision::Double, Rc::new([part(real)?, part(imaginary)?])))
}
