//! Runs a program and tells of each instruction, with what it changed.

use std::{collections::BTreeSet, fmt::Write as _, io::Write};

use oldiron_ir::{End, Host, Outcome};
use oldiron_machine::Target;
use oldiron_simulator::{Location, Simulator, Store};

use crate::{Files, Process};

/// A move or a service may change a great many words. No more than this are shown.
const MAX_WORDS: usize = 8;

impl Process<'_> {
    /// [`Self::run`], with a line on `log` for each instruction and one for each change of source
    /// line. If the log cannot be written, the program runs on without it.
    pub fn trace(
        &mut self,
        host: &mut dyn Host,
        max_steps: u64,
        files: &Files,
        log: &mut dyn Write,
    ) -> Outcome {
        let (last, mut quoted) = (self.simulator().instructions().saturating_add(max_steps), None);
        while self.simulator().instructions() < last {
            let (at, mut text) = (self.simulator().location(), String::new());
            if let Some(source) = self.image().locate(at.address, at.parcel)
                && quoted.replace((source.file.clone(), source.line))
                    != Some((source.file.clone(), source.line))
            {
                let line = files.line(&source.file, source.line).unwrap_or_default();
                text = format!("{}:{}: {}\n", source.file, source.line, line.trim());
            }
            let (line, stepped) = self.traced_step(host);
            let written = log.write_all(format!("{text}{}\n", line.trim_end()).as_bytes());
            match (stepped, written) {
                (Err(end), _) => return self.outcome(end),
                (_, Err(_)) => {
                    return self.run(host, last.saturating_sub(self.simulator().instructions()));
                }
                _ => {}
            }
        }
        self.outcome(End::StepLimit)
    }

    fn traced_step(&mut self, host: &mut dyn Host) -> (String, Result<(), End>) {
        let cpu = self.simulator_mut();
        let before = Vec::from_iter((0..cpu.registers().len()).map(|index| cpu.register(index)));
        let (code, text) =
            cpu.disassemble(cpu.location()).map(|it| (it.code, it.text)).unwrap_or_default();
        let head =
            format!("  {:8}  {code:14}  {:26}", place(cpu.target(), cpu.location()), text.trim());
        cpu.memory_mut().record();
        let stepped = self.step(host);
        let stores = self.simulator_mut().memory_mut().take_record();
        (head + &changes(self.simulator(), &before, &stores), stepped)
    }
}

/// An instruction's address. A 6600 instruction that does not start its word has its parcel too.
pub(crate) fn place(target: Target, at: Location) -> String {
    match (target.address_digits(at.address), at.parcel) {
        (address, 0) => address,
        (address, parcel) => format!("{address}.{parcel}"),
    }
}

/// The registers that have new values, and the words that were stored into.
fn changes(cpu: &dyn Simulator, before: &[u64], stores: &[Store]) -> String {
    let (target, mut text) = (cpu.target(), String::new());
    for (index, register) in cpu.registers().iter().enumerate() {
        if cpu.register(index) != before[index] {
            let value = target.digits(cpu.register(index), register.bits);
            write!(text, " {}={value}", register.name).ok();
        }
    }
    let words = BTreeSet::from_iter(
        stores.iter().map(|it| it.address - it.address % target.units_per_word()),
    );
    for &address in words.iter().take(MAX_WORDS) {
        let word =
            target.digits(cpu.memory().read_word(address).unwrap_or_default(), target.word_bits());
        write!(text, " [{}]={word}", target.address_digits(address)).ok();
    }
    if words.len() > MAX_WORDS {
        write!(text, " and {} more words", words.len() - MAX_WORDS).ok();
    }
    text
}
