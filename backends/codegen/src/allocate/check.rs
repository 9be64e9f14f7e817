//! Proves an allocation right, or finds a step that reads the wrong value.
//!
//! It follows which variables each register and slot holds along every path, and trusts none of
//! the allocator's own records.

use cranelift_entity::SecondaryMap;
use oldiron_ir::{Block, Position};
use rustc_hash::FxHashSet;

use crate::{Action, Literal, Location, Placed, Step, Var, linear::AllocatedBlock, steps::Steps};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Content {
    Var(Var),
    Literal(Literal),
}

/// What each place is known to hold. A place may hold several variables, if they are equal.
#[derive(Clone, Default)]
struct Facts(FxHashSet<(Location, Content)>);

/// The position of a step with an operand that is not where the step looks for it.
pub(crate) fn first_mistake<O: Clone>(
    code: &Steps<O>,
    blocks: &[AllocatedBlock<O>],
) -> Option<Position> {
    let mut starts = SecondaryMap::<Block, Option<Facts>>::new();
    starts[blocks.first()?.block] = Some(Facts::default());
    // Facts are only ever lost, so a mistake that shows before they settle is still one after.
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for block in blocks {
            let Some(mut facts) = starts[block.block].clone() else { continue };
            if let Err(position) = facts.run(code, block) {
                return Some(position);
            }
            for ((to, moves), (_, args)) in block.edges.iter().zip(&code.blocks[block.block].edges)
            {
                let arriving = facts.along(code, moves, args, &code.blocks[*to].params);
                let before = starts[*to].as_ref().map(|known| known.0.len());
                let known = starts[*to].get_or_insert_with(|| arriving.clone());
                known.0.retain(|fact| arriving.0.contains(fact));
                changed |= before != Some(known.0.len());
            }
        }
    }
    None
}

impl Facts {
    fn run<O: Clone>(
        &mut self,
        code: &Steps<O>,
        block: &AllocatedBlock<O>,
    ) -> Result<(), Position> {
        let mut steps = code.blocks[block.block].steps.iter();
        for action in &block.actions {
            self.follow(action);
            if let Action::Step(placed) = action {
                let step = steps.next().ok_or(code.blocks[block.block].position)?;
                self.step(code, step, placed)?;
            }
        }
        Ok(())
    }

    fn step<O: Clone>(
        &mut self,
        code: &Steps<O>,
        step: &Step<O>,
        placed: &Placed<O>,
    ) -> Result<(), Position> {
        for (n, operand) in placed.uses.iter().enumerate() {
            let wanted = step.uses[if placed.swapped && n < 2 { 1 - n } else { n }].var;
            if !self.holds(operand.at, content(code, wanted)) {
                return Err(step.position);
            }
        }
        let is_lost =
            |at: Location| matches!(at, Location::Reg(reg) if step.clobbers.contains(reg));
        self.0.retain(|&(at, _)| !is_lost(at));
        for (def, operand) in step.defs.iter().zip(&placed.defs) {
            self.0.retain(|&(at, held)| at != operand.at && held != Content::Var(def.var));
            self.0.insert((operand.at, content(code, def.var)));
        }
        Ok(())
    }

    fn follow<O>(&mut self, action: &Action<O>) {
        let Action::Move(it) = action else { return };
        let mut moved =
            Vec::from_iter(self.0.iter().filter(|fact| fact.0 == it.from.at).map(|fact| fact.1));
        if let Location::Literal(literal) = it.from.at {
            moved.push(Content::Literal(literal));
        }
        self.0.retain(|&(at, _)| at != it.to);
        self.0.extend(moved.into_iter().map(|held| (it.to, held)));
    }

    /// The facts after an edge, where each parameter is wherever its argument is.
    fn along<O: Clone>(
        &self,
        code: &Steps<O>,
        moves: &[Action<O>],
        args: &[Var],
        params: &[Var],
    ) -> Self {
        let mut facts = self.clone();
        moves.iter().for_each(|action| facts.follow(action));
        let places = |(&arg, &param): (&Var, &Var)| {
            let holders = facts.0.iter().filter(move |fact| fact.1 == content(code, arg));
            holders.map(move |fact| (fact.0, Content::Var(param)))
        };
        let passed = Vec::from_iter(args.iter().zip(params).flat_map(places));
        facts.0.retain(|(_, held)| !matches!(held, Content::Var(var) if params.contains(var)));
        facts.0.extend(passed);
        facts
    }

    fn holds(&self, at: Location, wanted: Content) -> bool {
        matches!(at, Location::Literal(it) if Content::Literal(it) == wanted)
            || self.0.contains(&(at, wanted))
    }
}

fn content<O: Clone>(code: &Steps<O>, var: Var) -> Content {
    code.vars[var].literal().map_or(Content::Var(var), Content::Literal)
}
