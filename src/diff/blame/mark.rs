//! What a differing value carries, and how an operation passes that on or starts afresh.

use std::rc::Rc;

use oldiron_ir::{Location, Op};

use super::{
    side::Site,
    value::{Difference, Seen, Values},
};
use crate::diff::Dependence;

/// Floating values that are closer than this differ only by rounding.
const NOISE: f64 = 1e-3;

/// An operand is preferred to an earlier one if it accounts for this much more of a difference.
const DOMINANCE: f64 = 64.0;

/// An operation's own rounding is to blame if it is this much more than its operands account for.
const OWN_ROUNDING: f64 = 1e4;

/// Where two values first part ways.
#[derive(Clone)]
pub struct Root {
    pub cause: Dependence,
    pub location: Location,
    /// Where the text that is misused here comes from.
    pub source: Option<Location>,
    difference: Difference,
    /// Earlier roots have lower numbers.
    time: u64,
    values: Option<Values>,
    /// The side that has a fault in place of its value.
    faulted: Option<usize>,
    /// The operands of a comparison.
    compared: Option<[Values; 2]>,
    /// The mark that a floating value had before it was loaded as an integer.
    beneath: Option<Rc<Root>>,
}

#[derive(Clone)]
pub struct Mark {
    pub root: Rc<Root>,
    /// The two values that carry it, where both are known.
    pub values: Option<Values>,
}

/// A place and a moment at which a root may start.
#[derive(Clone, Copy)]
pub struct Here<'a> {
    pub site: Site<'a>,
    pub time: u64,
}

impl Root {
    pub fn explanation(&self) -> &'static str {
        match self.cause {
            _ if self.difference == Difference::Complement => {
                "one machine keeps negative numbers in ones' complement, and this works on their bits"
            }
            Dependence::WordSize => "this depends on how many bits or characters a word holds",
            Dependence::FloatPrecision => "the machines first round differently here",
            Dependence::FloatRange => "this is beyond one machine's floating range",
            Dependence::CharacterSet => "this depends on the codes that characters have",
            Dependence::SignedZero => "one machine has a zero with a minus sign here",
            Dependence::Layout => "this depends on how values lie in storage",
        }
    }

    /// The value on each machine.
    pub fn shown(&self) -> Option<[String; 2]> {
        let values = self.values?;
        let is_cut = self.cause == Dependence::WordSize
            && (values.are_floating() || values.as_text() == Some(Difference::Real(self.cause)));
        let as_text = is_cut || self.cause == Dependence::CharacterSet;
        Some([0, 1].map(|n| {
            if self.faulted == Some(n) {
                return "a fault".into();
            }
            let result = values.0[n].show(as_text && self.source.is_none());
            match self.compared.map(|it| it.map(|operand| operand.0[n].show(as_text))) {
                Some([a, b]) => format!("{result}, comparing {a} with {b},"),
                None => result,
            }
        }))
    }
}

impl Here<'_> {
    pub fn start(self, difference: Difference, values: Option<Values>) -> Mark {
        Mark { root: Rc::new(self.root(difference, values)), values }
    }

    /// The mark of values whose history is not known, such as constants.
    pub fn leaf(self, values: Values) -> Mark {
        self.start(values.difference(), Some(values))
    }

    /// The mark of a value that is loaded as another type than it was stored with.
    pub fn image(self, values: Values, stored: Option<Mark>) -> Mark {
        let root = Root {
            beneath: stored.map(|it| it.root),
            ..self.root(Difference::Image, Some(values))
        };
        Mark { root: Rc::new(root), values: Some(values) }
    }

    /// The mark of an operation that faults on one side, and may have a result on the other.
    pub fn fault(self, cause: Dependence, side: usize, other: Option<Seen>) -> Mark {
        let root = self.root(Difference::Real(cause), other.map(|it| Values([it; 2])));
        Mark { root: Rc::new(Root { faulted: Some(side), ..root }), values: None }
    }

    /// The mark of an operation's differing results, given those of its operands.
    pub fn result(self, op: Op, operands: &[Values], marks: &[Mark], results: Values) -> Mark {
        let afresh = |cause| self.start(Difference::Real(cause), Some(results));
        let Some(mark) = weightiest(op, marks) else {
            return match op {
                Op::Locate => self.start(Difference::Address, Some(results)),
                Op::And | Op::Or | Op::Xor | Op::Not if results.differ_in_complement() => {
                    self.start(Difference::Complement, Some(results))
                }
                Op::Bitcast => self.image(results, None),
                Op::Service(_) | Op::Select => self.leaf(results),
                _ => afresh(results.as_numbers()),
            };
        };
        let moves = matches!(op, Op::Select | Op::Bitcast | Op::Resize | Op::Service(_));
        let compares = matches!(op, Op::Compare(_) | Op::FCompare(_));
        match mark.root.difference {
            Difference::Text | Difference::Code
                if moves || results.as_text() == Some(Difference::Text) => {}
            Difference::Code if !compares => {}
            Difference::Text | Difference::Code => {
                let mut root = self.root(Difference::Real(Dependence::CharacterSet), Some(results));
                root.source = Some(mark.root.location.clone());
                root.compared = operands.try_into().ok().filter(|_| compares);
                return Mark { root: Rc::new(root), values: Some(results) };
            }
            _ if !results.are_floating() || moves || !marks.iter().all(Mark::is_noise) => {}
            _ if results.show_underflow() => return afresh(Dependence::FloatRange),
            _ if is_own_rounding(op, marks, results) => return afresh(results.as_numbers()),
            _ => {}
        }
        mark.carried_by(results)
    }

    fn root(self, difference: Difference, values: Option<Values>) -> Root {
        let cause = match difference {
            Difference::Text | Difference::Code => Dependence::CharacterSet,
            Difference::Truth | Difference::Address | Difference::Image => Dependence::Layout,
            Difference::Complement => Dependence::SignedZero,
            Difference::Real(cause) => cause,
        };
        let (location, time) = (self.site.location(), self.time);
        Root {
            cause,
            location,
            source: None,
            difference,
            time,
            values,
            faulted: None,
            compared: None,
            beneath: None,
        }
    }
}

impl Mark {
    pub fn carried_by(&self, values: Values) -> Self {
        let restored = self
            .root
            .beneath
            .as_ref()
            .filter(|_| values.are_floating() && values.relative_gap() < NOISE);
        Self { root: restored.unwrap_or(&self.root).clone(), values: Some(values) }
    }

    /// Whether the values are one thing written in two ways, which is harmless until it is misused.
    pub fn is_latent(&self) -> bool {
        matches!(self.root.difference, Difference::Text | Difference::Code | Difference::Truth)
    }

    pub fn is_pointer(&self) -> bool {
        self.root.difference == Difference::Address
    }

    pub fn is_noise(&self) -> bool {
        self.values.is_some_and(|it| it.are_floating() && it.relative_gap() < NOISE)
    }

    fn weight(&self, op: Op) -> f64 {
        let adds = matches!(op, Op::FAdd | Op::FSub | Op::FCompare(_));
        match self.values.filter(|it| it.are_floating()) {
            Some(values) if adds => values.absolute_gap(),
            Some(values) => values.relative_gap(),
            None => 1.0,
        }
    }
}

/// The mark that most accounts for an operation's result, or the earliest among equals.
pub fn weightiest<'a>(op: Op, marks: impl IntoIterator<Item = &'a Mark>) -> Option<&'a Mark> {
    marks.into_iter().reduce(|a, b| {
        let b_wins = match (a.weight(op), b.weight(op)) {
            _ if a.is_latent() != b.is_latent() => a.is_latent(),
            (first, second) if first > DOMINANCE * second => false,
            (first, second) if second > DOMINANCE * first => true,
            _ => b.root.time < a.root.time,
        };
        if b_wins { b } else { a }
    })
}

/// The better of some marks that one value might carry.
pub fn best<'a>(marks: impl IntoIterator<Item = &'a Mark>) -> Option<Mark> {
    weightiest(Op::Select, marks).cloned()
}

fn is_own_rounding(op: Op, marks: &[Mark], results: Values) -> bool {
    let inherited = marks.iter().map(|mark| mark.weight(op)).fold(0.0, f64::max);
    match op {
        Op::FAdd | Op::FSub => results.absolute_gap() > OWN_ROUNDING * inherited,
        Op::FMul | Op::FDiv | Op::Convert => results.relative_gap() > OWN_ROUNDING * inherited,
        _ => false,
    }
}
