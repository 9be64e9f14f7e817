//! The inner loop, which the three simulators share.
//!
//! A straight run of instructions is decoded once into a block of [`Op`]s. Each has a small
//! function, its handler, which ends by calling the next one's. The compiler makes that call a
//! jump, and the host predicts one jump for each operation far better than one jump for them all.
//! Where it stays a call, the length of a block bounds the depth.

use crate::{Fault, Memory, Stop, cache::Cache};

/// Runs an instruction and those after it. Gives how many of them it did not come to.
pub type Handler<E> = fn(cpu: &mut E, op: &Op<E>, rest: &[Op<E>]) -> usize;

/// A decoded instruction.
pub struct Op<E: Engine> {
    pub handler: Handler<E>,
    pub fields: E::Fields,
    pub at: u32,
    pub next: u32,
}

/// How an instruction takes part in a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// It has no effect and is not counted.
    Padding,
    /// What follows it may not be code.
    Last,
    /// It runs outside any block, with [`Control::current`] and the count up to date.
    Alone,
}

/// Where a processor is in its program.
#[derive(Clone, Debug, Default)]
pub struct Control {
    /// The next instruction. While handlers run it is [`Self::ONWARD`] until one of them jumps.
    pub next: u32,
    /// The last instruction begun.
    pub current: u32,
    pub instructions: u64,
    stop: Option<Stop>,
}

/// What the inner loop needs of a processor.
pub trait Engine: Sized {
    /// Whatever the handlers want taken from an instruction beforehand.
    type Fields;
    type Unit: Copy + Default + Into<u64>;

    /// Instruction addresses in one unit of memory.
    const PER_UNIT: u32 = 1;

    fn parts(&mut self) -> (&mut Control, &mut Memory<Self::Unit>, &mut Cache<Self>);

    /// It fails only if there is nothing to fetch. An illegal instruction has a handler too.
    fn decode(&self, at: u32) -> Result<(Op<Self>, Role), Fault>;

    /// What the machine does when [`Self::decode`] fails.
    fn fetch_failed(&mut self, fault: Fault) -> Fault {
        fault
    }

    /// The body of [`Simulator::run`](crate::Simulator::run).
    #[inline]
    fn run_blocks(&mut self, max_instructions: u64) -> Stop {
        let end = self.parts().0.instructions.saturating_add(max_instructions);
        let mut cache = std::mem::take(self.parts().2);
        let stop = loop {
            let left = end.saturating_sub(self.parts().0.instructions);
            let outcome = match cache.block(self) {
                _ if left == 0 => Err(Stop::Limit),
                block @ [_, ..] => run(self, &block[..(block.len() as u64).min(left) as usize], 1),
                [] => self.run_one(),
            };
            if let Err(stop) = outcome {
                break stop;
            }
        };
        *self.parts().2 = cache;
        stop
    }

    /// The body of [`Simulator::step`](crate::Simulator::step), which decodes afresh.
    #[inline(never)]
    fn run_one(&mut self) -> Result<(), Stop> {
        let at = self.parts().0.next;
        let (op, role) = self.decode(at).map_err(|fault| self.fetch_failed(fault))?;
        self.run_decoded(op, role)
    }

    /// Runs what [`Self::decode`] gave for the next instruction.
    #[inline(always)]
    fn run_decoded(&mut self, op: Op<Self>, role: Role) -> Result<(), Stop> {
        self.parts().0.current = op.at;
        run(self, &[op], u64::from(role != Role::Padding))
    }

    /// The body of every handler.
    #[inline(always)]
    fn perform(
        &mut self,
        rest: &[Op<Self>],
        effect: impl FnOnce(&mut Self) -> Result<(), Stop>,
    ) -> usize {
        // Comparing before with after costs nothing where the effect can neither jump nor store.
        let state = |cpu: &mut Self| (cpu.parts().0.next, cpu.parts().1.overwritten_count());
        let before = state(self);
        match (effect(self), rest) {
            (Err(stop), _) => self.parts().0.stop = Some(stop),
            (Ok(()), [op, rest @ ..]) if state(self) == before => {
                return (op.handler)(self, op, rest);
            }
            (Ok(()), _) => {}
        }
        rest.len()
    }
}

impl Control {
    pub const ONWARD: u32 = u32::MAX;

    /// What came of the last handler's effect.
    #[inline]
    pub fn outcome(&mut self) -> Result<(), Stop> {
        let Some(stop) = self.stop else { return Ok(()) };
        self.stop = None;
        Err(stop)
    }
}

/// The [`Handler`] of an opcode, from a list of effects that share a way of finding their fields.
#[macro_export]
macro_rules! handler {
    (
        match $opcode:ident, |$cpu:ident: $engine:ty, $op:ident| let $fields:pat = $decode:expr;
        $($name:ident => $effect:expr,)*
        $(; _ => $otherwise:expr)?
    ) => {
        match $opcode {
            $($name => |cpu, op, rest| {
                #[inline(always)]
                #[allow(unused_variables, unreachable_code)]
                fn effect($cpu: &mut $engine, $op: &$crate::Op<$engine>) -> Result<(), $crate::Stop> {
                    let $fields = $decode;
                    $effect;
                    Ok(())
                }
                $crate::Engine::perform(cpu, rest, #[inline(always)] |cpu| effect(cpu, op))
            },)*
            $(_ => $otherwise,)?
        }
    };
}

/// Runs a block that is not empty, and counts `weight` for each instruction.
#[inline(always)]
fn run<E: Engine>(cpu: &mut E, block: &[Op<E>], weight: u64) -> Result<(), Stop> {
    cpu.parts().0.next = Control::ONWARD;
    let done = block.len() - (block[0].handler)(cpu, &block[0], &block[1..]);
    let (control, last) = (cpu.parts().0, &block[done - 1]);
    control.instructions += done as u64 * weight;
    control.current = last.at;
    if control.next == Control::ONWARD {
        control.next = last.next;
    }
    control.outcome()
}
