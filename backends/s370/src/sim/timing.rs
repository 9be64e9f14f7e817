//! The timing model of a Model 145, which runs one instruction at a time.

use oldiron_simulator::{Engine, Simulator, Stop};

use super::{ADDRESS, Cpu, decode::Text};
use crate::Opcode::{self, *};

const INDEX: u32 = 248;
const TAKEN_BRANCH: u32 = 900;
/// Each further register of LM and STM, and each word that MVC, CLC, MVCL or CLCL handles.
const WORD: u32 = 600;
/// Each byte of the other storage-to-storage instructions.
const BYTE: u32 = 600;

pub(super) fn step(cpu: &mut Cpu) -> (Result<(), Stop>, u64) {
    let Ok((op, role)) = cpu.decode(cpu.control.next) else { return (cpu.step(), 0) };
    let (text, next) = (op.fields.text, op.next);
    let Some(opcode) = text.opcode() else { return (cpu.step(), 0) };
    let mut time = cost(cpu, opcode, text);
    if opcode == EX
        && let Ok(subject) = cpu.subject(&op.fields)
    {
        time += subject.opcode().map_or(0, |opcode| cost(cpu, opcode, subject));
    }
    let outcome = cpu.run_decoded(op, role);
    if cpu.control.next != next && !matches!(opcode, BAL | BALR) {
        time += u64::from(TAKEN_BRANCH);
    }
    (outcome, time)
}

#[inline]
fn cost(cpu: &Cpu, opcode: Opcode, text: Text) -> u64 {
    let (left, right) = (u32::from(text.left()), u32::from(text.right()));
    let (times, each) = match (opcode, text.code()) {
        (_, 0x40..0x80) => (u32::from(right != 0), INDEX),
        (LM | STM, _) => (right.wrapping_sub(left) % 16, WORD),
        (MVCL | CLCL, _) => ((cpu.general[left as usize | 1] & ADDRESS).div_ceil(4), WORD),
        (MVC | CLC, _) => (u32::from(text.byte()) / 4 + 1, WORD),
        (_, 0xD0..0xE0) => (u32::from(text.byte()) + 1, BYTE),
        (_, 0xF0..) => (left + 1, BYTE),
        _ => (0, 0),
    };
    u64::from(opcode.nanoseconds()) + u64::from(times) * u64::from(each)
}
