//! Allocated code: one list of actions, whose operands are in registers, slots and literals.

use cranelift_entity::{EntitySet, SecondaryMap, entity_impl};
use oldiron_ir::{Block, ExitKind, Position, Type};
use smallvec::SmallVec;

use crate::{Label, Labels, Literal, Reg, RegSet};

/// Storage for a value that is not in a register. It only ever holds one type.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Slot(u32);
entity_impl!(Slot, "slot");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Location {
    Reg(Reg),
    Slot(Slot),
    Literal(Literal),
}

#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub at: Location,
    pub ty: Type,
}

/// A step with its operands and results, in the order in which they were added.
#[derive(Clone)]
pub struct Placed<O> {
    pub op: O,
    pub uses: Box<[Operand]>,
    pub defs: Box<[Operand]>,
    /// Whether the first two operands have been exchanged.
    pub swapped: bool,
}

#[derive(Clone, Copy)]
pub struct Move {
    pub to: Location,
    pub from: Operand,
    /// The registers that hold something, and must not be used on the way.
    pub busy: RegSet,
}

#[derive(Clone)]
pub enum Action<O> {
    Label(Label),
    Position(Position),
    Step(Box<Placed<O>>),
    Move(Box<Move>),
    Jump(Label),
    /// Jumps if the step's test comes out as given.
    Branch(Box<Placed<O>>, bool, Label),
    /// Jumps to the label that the step's operand counts to.
    Switch(Box<Placed<O>>, Box<[Label]>),
}

pub struct Routine<O> {
    pub entry: Label,
    pub position: Position,
    pub actions: Vec<Action<O>>,
}

/// What the allocator makes of a block.
pub(crate) struct AllocatedBlock<O> {
    pub block: Block,
    pub actions: Vec<Action<O>>,
    pub exit: ExitKind,
    /// Where each edge leads, and the moves on the way.
    pub edges: Vec<(Block, Vec<Action<O>>)>,
}

impl Operand {
    pub fn literal(ty: Type, literal: Literal) -> Self {
        Self { at: Location::Literal(literal), ty }
    }

    pub fn is_zero(self) -> bool {
        self.at == Location::Literal(Literal::Bits(0))
    }

    /// The number of the register that the step asked for.
    pub fn reg(self) -> u8 {
        match self.at {
            Location::Reg(Reg(number)) => number,
            other => unreachable!("an operand that must be in a register is in {other:?}"),
        }
    }
}

impl<O> Action<O> {
    /// The labels that it may jump to.
    fn targets(&self) -> &[Label] {
        match self {
            Self::Jump(to) | Self::Branch(.., to) => std::slice::from_ref(to),
            Self::Switch(_, all) => all,
            _ => &[],
        }
    }
}

impl<O> Routine<O> {
    /// Every register that is given a value.
    pub fn written(&self) -> RegSet {
        let written = self.actions.iter().flat_map(|action| match action {
            Action::Step(step) | Action::Branch(step, ..) => {
                step.defs.iter().map(|def| def.at).collect()
            }
            Action::Move(it) => SmallVec::from([it.to]),
            _ => SmallVec::new(),
        });
        written
            .filter_map(|at| if let Location::Reg(reg) = at { Some(reg) } else { None })
            .collect()
    }
}

/// Joins the blocks with jumps, and leaves out those that go nowhere.
pub(crate) fn lay_out<O>(
    blocks: Vec<AllocatedBlock<O>>,
    entry: Label,
    position: Position,
    labels: &mut Labels,
) -> Routine<O> {
    let mut names = SecondaryMap::new();
    blocks.iter().for_each(|it| names[it.block] = labels.fresh());
    let mut actions = Vec::new();
    let following: Vec<_> = blocks.iter().skip(1).map(|it| Some(it.block)).chain([None]).collect();
    for (block, next) in blocks.into_iter().zip(following) {
        actions.push(Action::Label(names[block.block]));
        join(block, next, &names, labels, &mut actions);
    }
    drop_idle_jumps(&mut actions);
    Routine { entry, position, actions }
}

fn join<O>(
    block: AllocatedBlock<O>,
    next: Option<Block>,
    names: &SecondaryMap<Block, Label>,
    labels: &mut Labels,
    actions: &mut Vec<Action<O>>,
) {
    let AllocatedBlock { actions: own, exit, mut edges, .. } = block;
    actions.extend(own);
    // The edge that comes last in the code can fall through. Better still is one with no moves.
    let inverted = exit == ExitKind::Branch && {
        let falls = |(to, moves): &(Block, Vec<_>)| (!moves.is_empty(), Some(*to) == next);
        falls(&edges[0]) > falls(&edges[1])
    };
    if inverted {
        edges.swap(0, 1);
    }
    let mut name =
        |(to, moves): &(Block, Vec<_>)| if moves.is_empty() { names[*to] } else { labels.fresh() };
    let starts: Vec<_> = edges.iter().map(&mut name).collect();
    match (exit, actions.pop()) {
        (ExitKind::Branch, Some(Action::Step(step))) => {
            actions.push(Action::Branch(step, !inverted, starts[0]))
        }
        (ExitKind::Switch, Some(Action::Step(step))) => {
            actions.push(Action::Switch(step, starts[..].into()))
        }
        (_, last) => actions.extend(last),
    }
    let falling = edges.len().checked_sub(1).filter(|_| exit != ExitKind::Switch);
    for (index, (to, moves)) in edges.into_iter().enumerate().rev() {
        if !moves.is_empty() {
            actions.push(Action::Label(starts[index]));
        } else if Some(index) != falling {
            continue;
        }
        actions.extend(moves);
        actions.push(Action::Jump(names[to]));
    }
}

/// Drops jumps to the next instruction, and labels that nothing names: on the 6600 one costs a word.
fn drop_idle_jumps<O>(actions: &mut Vec<Action<O>>) {
    let (mut named, mut ahead) = (EntitySet::new(), Vec::new());
    actions.reverse();
    actions.retain(|action| {
        match action {
            Action::Label(label) => ahead.push(*label),
            Action::Position(_) => {}
            Action::Jump(to) if ahead.contains(to) => return false,
            _ => {
                ahead.clear();
                named.extend(action.targets().iter().copied());
            }
        }
        true
    });
    actions.retain(|action| !matches!(action, Action::Label(label) if !named.contains(*label)));
    actions.reverse();
}
