//! RPT, RPD and RPL.

use oldiron_simulator::{Fault, Stop};

use super::{
    Cpu, HALF, Indicators,
    address::{Operand, fields},
    effects,
};
use crate::{
    Opcode::{self, *},
    instruction::repeat::{COUNT_SHIFT, LOAD_X0, STEP_FIRST, STEP_SECOND, STOP_ON_OVERFLOW, STOPS},
};

/// A repeated instruction.
#[derive(Clone, Copy)]
struct Subject {
    opcode: Opcode,
    word: u64,
    index: usize,
    indirect: bool,
}

impl Cpu {
    #[inline(never)]
    pub(super) fn repeat(&mut self, kind: Opcode, word: u64) -> Result<(), Stop> {
        let (control, step) = fields(word);
        if kind == RPD && self.control.current.is_multiple_of(2) {
            return Err(Fault::IllegalInstruction.into());
        }
        let words = self
            .memory
            .slice((self.control.current + 1) & HALF, if kind == RPD { 2 } else { 1 })?;
        let subjects = words.iter().map(|&word| subject(word)).collect::<Result<Vec<_>, _>>()?;
        self.control.next = (self.control.current + 1 + subjects.len() as u32) & HALF;
        if control & LOAD_X0 != 0 {
            self.x[0] = control;
        }
        let mut first = true;
        loop {
            let link = self.pass(kind, &subjects, std::mem::take(&mut first))?;
            for (subject, bit) in subjects.iter().zip([STEP_FIRST, STEP_SECOND]) {
                if kind == RPT || kind == RPD && self.x[0] & bit != 0 {
                    self.add_to_index(subject.index, step.0.into());
                }
            }
            self.x[0] = self.x[0].wrapping_sub(1 << COUNT_SHIFT) & HALF;
            self.indicators.tally_runout = self.x[0] >> COUNT_SHIFT == 0 || link == Some(0);
            if self.indicators.tally_runout || stops(self.x[0], self.indicators) {
                return Ok(());
            }
            if let Some(link) = link {
                self.x[subjects[0].index] = link;
            }
        }
    }

    /// Runs each subject once. Under RPL it gives the link of the item used.
    fn pass(
        &mut self,
        kind: Opcode,
        subjects: &[Subject],
        first: bool,
    ) -> Result<Option<u32>, Stop> {
        let mut link = None;
        for &subject in subjects {
            if first {
                self.add_to_index(subject.index, fields(subject.word).0);
            }
            let mut y = self.x[subject.index];
            if subject.indirect {
                y = fields(self.indirect_word(y)?).0;
            }
            if kind == RPL {
                link = Some(fields(self.memory.load(y)?).0);
            }
            self.run_once(subject, if kind == RPL { Operand::item(y) } else { Operand::word(y) })?;
        }
        Ok(link)
    }

    /// Fixed-point overflow is ignored unless it is a stop condition.
    fn run_once(&mut self, subject: Subject, y: Operand) -> Result<(), Stop> {
        let overflow = self.indicators.overflow;
        self.count_subject(subject.opcode);
        let outcome =
            (effects::of(subject.opcode).effect)(self, subject.word, y, self.control.current);
        if self.x[0] & STOP_ON_OVERFLOW != 0 {
            return outcome;
        }
        self.indicators.overflow &= overflow;
        match outcome {
            Ok(()) | Err(Stop::Fault(Fault::IntegerOverflow)) => Ok(()),
            Err(stop) => Err(stop),
        }
    }

    fn add_to_index(&mut self, index: usize, amount: u32) {
        self.x[index] = (self.x[index] + amount) & HALF;
    }
}

/// A subject needs an R or RI tag that names X1 to X7, and cannot pass control.
fn subject(word: u64) -> Result<Subject, Fault> {
    let jumps = [TRA, TSX, TSS, RET, TZE, TNZ, TNC, TRC, TMI, TPL, TTF, TEO, TEU, TOV];
    let controls = |it: &Opcode| jumps.contains(it) || matches!(it, XEC | XED | RPT | RPD | RPL);
    let opcode =
        Opcode::of_word(word).filter(|it| !controls(it)).ok_or(Fault::IllegalInstruction)?;
    match fields(word).1.0 {
        tag @ (0o11..=0o17 | 0o31..=0o37) => {
            Ok(Subject { opcode, word, index: usize::from(tag & 7), indirect: tag > 0o20 })
        }
        _ => Err(Fault::IllegalModifier),
    }
}

fn stops(control: u32, Indicators { zero, negative, carry, overflow, .. }: Indicators) -> bool {
    let holds = [zero, !zero, negative, !negative, carry, !carry, overflow];
    STOPS.iter().zip(holds).any(|(&(_, bit), holds)| holds && control & bit != 0)
}
