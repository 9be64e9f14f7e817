//! Selected code: the machine's own operations, on variables that are not yet in registers.

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use oldiron_ir::{
    Block, ExitKind, Position, Type,
    analysis::{Flow, Loops},
};
use smallvec::SmallVec;

use crate::{Label, Place, RegSet};

/// A variable, which is given its value in one place.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);
entity_impl!(Var, "x");

/// A value that can be made again wherever it is needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    /// The pattern of a word or a floating value.
    Bits(u128),
    /// An address or a distance: a label, if there is one, plus some address units.
    Address(Option<Label>, i64),
}

/// One operation, and where it needs its operands and results to be.
#[derive(Clone)]
pub struct Step<O> {
    pub(crate) op: O,
    pub(crate) uses: SmallVec<[Use; 3]>,
    pub(crate) defs: SmallVec<[Def; 1]>,
    pub(crate) clobbers: RegSet,
    pub(crate) commutes: bool,
    /// The storage that it loads or stores, for the scheduler.
    pub(crate) touches: Option<Box<Touch>>,
    pub(crate) position: Position,
}

#[derive(Clone, Copy)]
pub(crate) struct Use {
    pub var: Var,
    pub regs: RegSet,
    /// Whether the operand may be in storage or a literal.
    pub memory: bool,
    /// Where it is best to have it.
    pub hint: RegSet,
}

#[derive(Clone, Copy)]
pub(crate) struct Def {
    pub var: Var,
    /// With none, the result is stored.
    pub regs: RegSet,
    pub kind: DefKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum DefKind {
    /// It is written after all operands are read.
    Late,
    /// It is written while operands are still needed.
    Early,
    /// It replaces the first operand.
    Tied,
}

#[derive(Clone)]
pub(crate) struct Touch {
    /// Once the step is pushed, its label is that of a section.
    pub place: Place,
    pub writes: bool,
    pub reach: Reach,
}

/// What is known of the constant part of an address.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    Anywhere,
    WithinSection,
    /// No other label and no computed address leads there.
    Private,
}

impl Touch {
    /// Whether two accesses of one word each must stay in order.
    pub fn clashes_with(&self, other: &Self) -> bool {
        let (a, b) = (&self.place, &other.place);
        let apart = match (self.reach, other.reach) {
            _ if a.label == b.label && a.terms == b.terms => a.offset != b.offset,
            (Reach::Private, _) | (_, Reach::Private) => true,
            (Reach::WithinSection, Reach::WithinSection) => a.terms == b.terms,
            _ => false,
        };
        (self.writes || other.writes) && !apart
    }
}

impl<O> Step<O> {
    pub fn new(op: O) -> Self {
        let (uses, defs, clobbers, position) = Default::default();
        Self { op, uses, defs, clobbers, commutes: false, touches: None, position }
    }

    /// Adds an operand that must be in one of some registers.
    #[must_use]
    pub fn reads(self, var: Var, regs: RegSet) -> Self {
        self.with_use(var, regs, false)
    }

    /// Adds an operand that may be in one of some registers, in storage, or a literal.
    #[must_use]
    pub fn reads_anywhere(self, var: Var, regs: RegSet) -> Self {
        self.with_use(var, regs, true)
    }

    /// Adds an operand that must be in storage or a literal.
    #[must_use]
    pub fn reads_stored(self, var: Var) -> Self {
        self.with_use(var, RegSet::EMPTY, true)
    }

    /// Says where the last operand is best.
    #[must_use]
    pub fn best_in(mut self, regs: RegSet) -> Self {
        self.uses.last_mut().into_iter().for_each(|last| last.hint = regs);
        self
    }

    /// Adds a result, which may share a register with an operand.
    #[must_use]
    pub fn writes(self, var: Var, regs: RegSet) -> Self {
        self.with_def(var, regs, DefKind::Late)
    }

    /// Adds a result that shares no register with an operand.
    #[must_use]
    pub fn writes_early(self, var: Var, regs: RegSet) -> Self {
        self.with_def(var, regs, DefKind::Early)
    }

    /// Adds a result that goes to storage.
    #[must_use]
    pub fn writes_stored(self, var: Var) -> Self {
        self.with_def(var, RegSet::EMPTY, DefKind::Late)
    }

    /// Adds a result that takes the first operand's register.
    #[must_use]
    pub fn updates(self, var: Var) -> Self {
        let regs = self.uses[0].regs;
        self.with_def(var, regs, DefKind::Tied)
    }

    /// Names registers whose contents are lost.
    #[must_use]
    pub fn clobbers(self, clobbers: RegSet) -> Self {
        Self { clobbers, ..self }
    }

    /// Says whether the first two operands may be exchanged.
    #[must_use]
    pub fn commutes(self, commutes: bool) -> Self {
        Self { commutes, ..self }
    }

    /// Says that it loads from a place, or stores there.
    #[must_use]
    pub fn touches(self, place: &Place, writes: bool) -> Self {
        Self {
            touches: Some(Box::new(Touch { place: place.clone(), writes, reach: Reach::Anywhere })),
            ..self
        }
    }

    pub(crate) fn is_tied(&self) -> bool {
        self.defs.iter().any(|def| def.kind == DefKind::Tied)
    }

    fn with_use(mut self, var: Var, regs: RegSet, memory: bool) -> Self {
        self.uses.push(Use { var, regs, memory, hint: regs });
        self
    }

    fn with_def(mut self, var: Var, regs: RegSet, kind: DefKind) -> Self {
        self.defs.push(Def { var, regs, kind });
        self
    }
}

/// A function after selection.
pub(crate) struct Steps<O: Clone> {
    /// Its order is that of the code.
    pub flow: Flow,
    pub loops: Loops,
    pub blocks: SecondaryMap<Block, StepBlock<O>>,
    pub vars: PrimaryMap<Var, VarData>,
}

#[derive(Clone)]
pub(crate) struct StepBlock<O> {
    pub params: Vec<Var>,
    /// The literals whose lives start here, at no cost.
    pub literals: Vec<Var>,
    /// A branch, a switch or a return is the last of them.
    pub steps: Vec<Step<O>>,
    pub exit: ExitKind,
    pub edges: Vec<(Block, Vec<Var>)>,
    pub position: Position,
}

pub(crate) struct VarData {
    pub ty: Type,
    /// It is boxed because it is large, and most variables have none.
    literal: Option<Box<Literal>>,
}

impl VarData {
    pub fn new(ty: Type, literal: Option<Literal>) -> Self {
        Self { ty, literal: literal.map(Box::new) }
    }

    pub fn literal(&self) -> Option<Literal> {
        self.literal.as_deref().copied()
    }
}

impl<O> Default for StepBlock<O> {
    fn default() -> Self {
        let (params, literals, steps, exit, edges, position) = Default::default();
        Self { params, literals, steps, exit, edges, position }
    }
}

impl<O> StepBlock<O> {
    pub fn ends_with_step(&self) -> bool {
        matches!(self.exit, ExitKind::Branch | ExitKind::Switch | ExitKind::Return)
    }
}
