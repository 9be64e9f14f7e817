//! Decoding, and what each operation does.

use oldiron_machine::cdc6600::{Part::*, *};
use oldiron_simulator::{
    Cache, Control, Engine, Fault, Handler, Memory, Role, Stop as Cause, handler,
};

use super::{Cpu, REQUEST};
use crate::{
    Instruction,
    Opcode::{self, *},
};

type Op = oldiron_simulator::Op<Cpu>;

impl Engine for Cpu {
    type Fields = Instruction;
    type Unit = u64;

    const PER_UNIT: u32 = 4;

    #[inline(always)]
    fn parts(&mut self) -> (&mut Control, &mut Memory<Self::Unit>, &mut Cache<Self>) {
        (&mut self.control, &mut self.memory, &mut self.cache)
    }

    #[inline]
    fn decode(&self, at: u32) -> Result<(Op, Role), Fault> {
        let word_end = (at | 3) + 1;
        let Some(fields) = Instruction::decode(self.memory.load(at / 4)?, at as u8 % 4) else {
            let handler: Handler<Self> =
                |cpu, _, rest| cpu.perform(rest, |_| Err(Fault::IllegalInstruction.into()));
            return Ok((Op { handler, fields: Instruction::NO, at, next: word_end }, Role::Last));
        };
        let role = match fields.opcode {
            Pass => Role::Padding,
            _ if fields.ends_word() => Role::Last,
            _ => Role::Plain,
        };
        let next = word_end.min(at + u32::from(fields.opcode.parcels()));
        Ok((Op { handler: handler(fields.opcode), fields, at, next }, role))
    }

    fn fetch_failed(&mut self, fault: Fault) -> Fault {
        self.error_exit(fault, self.control.current)
    }
}

#[inline]
fn handler(opcode: Opcode) -> Handler<Cpu> {
    handler! {
        match opcode, |cpu: Cpu, op|
        let Operands { i, j, k, xj, xk, count, big_k } = cpu.operands(&op.fields);
        Stop => {
            cpu.control.next = op.at & !3;
            return Err(Cause::Halt);
        },
        ReturnJump => cpu.return_jump(big_k, op.at)?,
        // Extended core storage and the central exchange jump were options.
        ReadExtended => return Err(Fault::IllegalInstruction.into()),
        WriteExtended => return Err(Fault::IllegalInstruction.into()),
        ExchangeJump => return Err(Fault::IllegalInstruction.into()),
        Jump => cpu.jump_if(true, add18(cpu.b[i], big_k)),
        JumpZero => cpu.jump_if(is_zero(xj), big_k),
        JumpNonzero => cpu.jump_if(!is_zero(xj), big_k),
        JumpPositive => cpu.jump_if(!is_negative(xj), big_k),
        JumpNegative => cpu.jump_if(is_negative(xj), big_k),
        JumpInRange => cpu.jump_if(!is_infinite(xj), big_k),
        JumpOutOfRange => cpu.jump_if(is_infinite(xj), big_k),
        JumpDefinite => cpu.jump_if(!is_indefinite(xj), big_k),
        JumpIndefinite => cpu.jump_if(is_indefinite(xj), big_k),
        JumpEqual => cpu.jump_if(cpu.b[i] == cpu.b[j], big_k),
        JumpNotEqual => cpu.jump_if(cpu.b[i] != cpu.b[j], big_k),
        JumpAtLeast => cpu.jump_if(rank(cpu.b[i]) >= rank(cpu.b[j]), big_k),
        JumpLess => cpu.jump_if(rank(cpu.b[i]) < rank(cpu.b[j]), big_k),
        Copy => cpu.x[i] = xj,
        And => cpu.x[i] = xj & xk,
        Or => cpu.x[i] = xj | xk,
        Xor => cpu.x[i] = xj ^ xk,
        Not => cpu.x[i] = complement(xk),
        AndNot => cpu.x[i] = xj & complement(xk),
        OrNot => cpu.x[i] = xj | complement(xk),
        XorNot => cpu.x[i] = xj ^ complement(xk),
        RotateLeft => cpu.x[i] = rotate_left(cpu.x[i], count),
        ShiftRight => cpu.x[i] = shift_right(cpu.x[i], count),
        RotateLeftByB => cpu.x[i] = shift_by_register(xk, cpu.b[j]),
        ShiftRightByB => cpu.x[i] = shift_by_register(xk, cpu.b[j] ^ ADDRESS),
        Normalise => cpu.set_both(i, j, normalise(xk)),
        RoundNormalise => cpu.set_both(i, j, round_and_normalise(xk)),
        Unpack => cpu.set_both(i, j, unpack(xk)),
        Pack => cpu.x[i] = pack(xk, cpu.b[j]),
        FloatAdd => cpu.deliver(op, add(xj, xk, Upper), [xj, xk])?,
        FloatSubtract => cpu.deliver(op, subtract(xj, xk, Upper), [xj, xk])?,
        DoubleAdd => cpu.deliver(op, add(xj, xk, Lower), [xj, xk])?,
        DoubleSubtract => cpu.deliver(op, subtract(xj, xk, Lower), [xj, xk])?,
        RoundAdd => cpu.deliver(op, add(xj, xk, Rounded), [xj, xk])?,
        RoundSubtract => cpu.deliver(op, subtract(xj, xk, Rounded), [xj, xk])?,
        IntegerAdd => cpu.x[i] = integer_add(xj, xk),
        IntegerSubtract => cpu.x[i] = integer_subtract(xj, xk),
        FloatMultiply => cpu.deliver(op, multiply(xj, xk, Upper), [xj, xk])?,
        RoundMultiply => cpu.deliver(op, multiply(xj, xk, Rounded), [xj, xk])?,
        DoubleMultiply => cpu.deliver(op, multiply(xj, xk, Lower), [xj, xk])?,
        Mask => cpu.x[i] = form_mask(count),
        FloatDivide => cpu.deliver_quotient(op, divide(xj, xk), [xj, xk])?,
        RoundDivide => cpu.deliver_quotient(op, divide_rounded(xj, xk), [xj, xk])?,
        Pass => {},
        CountOnes => cpu.x[i] = xk.count_ones().into(),
        SaAPlusK => cpu.set_address(op, add18(cpu.a[j], big_k))?,
        SaBPlusK => cpu.set_address(op, add18(cpu.b[j], big_k))?,
        SaXPlusK => cpu.set_address(op, add18(low(xj), big_k))?,
        SaXPlusB => cpu.set_address(op, add18(low(xj), cpu.b[k]))?,
        SaAPlusB => cpu.set_address(op, add18(cpu.a[j], cpu.b[k]))?,
        SaAMinusB => cpu.set_address(op, subtract18(cpu.a[j], cpu.b[k]))?,
        SaBPlusB => cpu.set_address(op, add18(cpu.b[j], cpu.b[k]))?,
        SaBMinusB => cpu.set_address(op, subtract18(cpu.b[j], cpu.b[k]))?,
        SbAPlusK => cpu.set_b(i, add18(cpu.a[j], big_k)),
        SbBPlusK => cpu.set_b(i, add18(cpu.b[j], big_k)),
        SbXPlusK => cpu.set_b(i, add18(low(xj), big_k)),
        SbXPlusB => cpu.set_b(i, add18(low(xj), cpu.b[k])),
        SbAPlusB => cpu.set_b(i, add18(cpu.a[j], cpu.b[k])),
        SbAMinusB => cpu.set_b(i, subtract18(cpu.a[j], cpu.b[k])),
        SbBPlusB => cpu.set_b(i, add18(cpu.b[j], cpu.b[k])),
        SbBMinusB => cpu.set_b(i, subtract18(cpu.b[j], cpu.b[k])),
        SxAPlusK => cpu.x[i] = extend18(add18(cpu.a[j], big_k)),
        SxBPlusK => cpu.x[i] = extend18(add18(cpu.b[j], big_k)),
        SxXPlusK => cpu.x[i] = extend18(add18(low(xj), big_k)),
        SxXPlusB => cpu.x[i] = extend18(add18(low(xj), cpu.b[k])),
        SxAPlusB => cpu.x[i] = extend18(add18(cpu.a[j], cpu.b[k])),
        SxAMinusB => cpu.x[i] = extend18(subtract18(cpu.a[j], cpu.b[k])),
        SxBPlusB => cpu.x[i] = extend18(add18(cpu.b[j], cpu.b[k])),
        SxBMinusB => cpu.x[i] = extend18(subtract18(cpu.b[j], cpu.b[k])),
    }
}

/// Every reading of an instruction's fields. A handler computes only those that it uses.
struct Operands {
    i: usize,
    j: usize,
    k: usize,
    xj: u64,
    xk: u64,
    count: u32,
    big_k: u32,
}

impl Cpu {
    #[inline(always)]
    fn operands(&self, it: &Instruction) -> Operands {
        let (i, j, k) = (usize::from(it.i & 7), usize::from(it.j & 7), it.k as usize & 7);
        Operands { i, j, k, xj: self.x[j], xk: self.x[k], count: (j << 3 | k) as u32, big_k: it.k }
    }

    #[inline(always)]
    fn jump_if(&mut self, taken: bool, target: u32) {
        if taken {
            self.control.next = 4 * target;
        }
    }

    #[inline(always)]
    fn return_jump(&mut self, entry: u32, at: u32) -> Result<(), Fault> {
        self.jump_if(true, entry + 1);
        let jump_back = u64::from(JumpEqual.code()) << 51 | u64::from(at / 4 + 1) << 30;
        self.memory.store(entry, jump_back).map_err(|fault| self.error_exit(fault, at))
    }

    #[inline(always)]
    fn set_b(&mut self, i: usize, value: u32) {
        self.b[i] = value;
        self.b[0] = 0;
    }

    #[inline(always)]
    fn set_both(&mut self, i: usize, j: usize, (x, b): (u64, u32)) {
        self.x[i] = x;
        self.set_b(j, b);
    }

    #[inline(always)]
    fn set_address(&mut self, op: &Op, address: u32) -> Result<(), Cause> {
        let i = usize::from(op.fields.i & 7);
        self.a[i] = address;
        match self.memory.load(address) {
            Ok(word) if (1..=5).contains(&i) => self.x[i] = word,
            _ => self.store_or_miss(op, i, address)?,
        }
        Ok(())
    }

    #[inline(always)]
    fn store_or_miss(&mut self, op: &Op, i: usize, address: u32) -> Result<(), Cause> {
        match i {
            0 => return Ok(()),
            1..=5 => self.x[i] = 0,
            _ if self.memory.store(address, self.x[i]).is_err() => {}
            _ if address == REQUEST && self.x[i] != 0 => {
                return Err(Cause::Trap((self.x[i] >> 42) as u32));
            }
            _ => return Ok(()),
        }
        if self.exits.address { Err(self.error_exit(Fault::Address, op.at).into()) } else { Ok(()) }
    }

    /// A sum or a product is special whenever an operand is, so one test covers all three.
    #[inline(always)]
    fn deliver(&mut self, op: &Op, result: u64, [xj, xk]: [u64; 2]) -> Result<(), Fault> {
        self.x[usize::from(op.fields.i & 7)] = result;
        if is_special(result) { self.special(op, xj, xk, Fault::FloatOverflow) } else { Ok(()) }
    }

    #[inline(always)]
    fn deliver_quotient(&mut self, op: &Op, result: u64, [xj, xk]: [u64; 2]) -> Result<(), Fault> {
        self.x[usize::from(op.fields.i & 7)] = result;
        if !is_special(result) && !is_special(xk) {
            return Ok(());
        }
        let by_zero = is_zero_divisor(xk);
        self.special(
            op,
            xj,
            xk,
            if by_zero { Fault::FloatDivisionByZero } else { Fault::FloatOverflow },
        )
    }

    /// `cause` is what made the result special if neither operand was.
    #[cold]
    fn special(&mut self, op: &Op, xj: u64, xk: u64, cause: Fault) -> Result<(), Fault> {
        let (infinite, indefinite) =
            (is_infinite(xj) || is_infinite(xk), is_indefinite(xj) || is_indefinite(xk));
        let fault = match self.exits {
            exits if indefinite && exits.indefinite_operand => Fault::IndefiniteOperand,
            exits if infinite && exits.infinite_operand => Fault::InfiniteOperand,
            exits if exits.result && !infinite && !indefinite => cause,
            _ => return Ok(()),
        };
        Err(self.error_exit(fault, op.at))
    }

    /// Leaves the condition and the address in word 0, and the program counter at that word.
    #[cold]
    fn error_exit(&mut self, fault: Fault, at: u32) -> Fault {
        let condition: u64 = match fault {
            Fault::Address => 1,
            Fault::IndefiniteOperand => 4,
            _ => 2,
        };
        self.control.next = 0;
        let report = condition << 48 | u64::from(at / 4 + 1) << 30;
        self.memory.store(0, report).err().unwrap_or(fault)
    }
}

/// The 18 bits of an X register that an increment unit sees.
#[inline(always)]
fn low(x: u64) -> u32 {
    x as u32 & ADDRESS
}

/// A number that puts B registers in signed order, with minus zero below plus zero.
#[inline(always)]
fn rank(b: u32) -> u32 {
    b ^ 1 << 17
}
