//! Dispatch: from an instruction word to its effect.
//!
//! One look-up decodes a word, so there is no decoded copy to keep right when code changes itself.

use std::mem::take;

use oldiron_machine::Precision::{Double, Single};
use oldiron_simulator::{Fault, Stop};

use super::{
    Cpu, HALF, Indicators,
    address::{Operand, fields},
    fixed::{Reg::*, Sum::*, signed},
};
use crate::Opcode::{self, *};

/// What an instruction leaves to its caller.
#[derive(Clone, Copy)]
pub(super) enum Flow {
    Onward,
    Jump(u32),
    /// Run this many words from this address.
    Execute(u32, u8),
}

/// More subjects than this for one XEC or XED are taken for a chain that never ends.
const MOST_SUBJECTS: u32 = 1 << 16;

impl Cpu {
    #[inline(always)]
    pub(super) fn execute_next(&mut self) -> Result<(), Stop> {
        let word = self.memory.load(self.next)?;
        self.current = self.next;
        self.next = (self.next + 1) & HALF;
        self.instructions += 1;
        let opcode = Opcode::of_word(word).ok_or(Fault::IllegalInstruction)?;
        let runout = self.indicators.tally_runout;
        let y = self.operand(opcode, word)?;
        match self.execute(opcode, word, y, runout)? {
            Flow::Onward => {}
            Flow::Jump(target) => self.next = target,
            Flow::Execute(address, count) => self.execute_words(address, count)?,
        }
        Ok(())
    }

    /// XEC and XED, whose subjects may be more of the same.
    #[inline(never)]
    fn execute_words(&mut self, address: u32, count: u8) -> Result<(), Stop> {
        let mut waiting = Vec::new();
        let mut flow = Flow::Execute(address, count);
        for _ in 0..MOST_SUBJECTS {
            match flow {
                Flow::Onward => {}
                Flow::Jump(target) => {
                    self.next = target;
                    return Ok(());
                }
                Flow::Execute(address, count) => {
                    waiting.extend(self.memory.slice(address, count.into())?.iter().rev());
                }
            }
            let Some(word) = waiting.pop() else { return Ok(()) };
            let opcode = Opcode::of_word(word).ok_or(Fault::IllegalInstruction)?;
            let runout = self.indicators.tally_runout;
            let y = self.operand(opcode, word)?;
            flow = self.execute_subject(opcode, word, y, runout)?;
        }
        Err(Fault::Lockup.into())
    }

    /// Runs an instruction on behalf of an execute or a repeat.
    #[inline(never)]
    pub(super) fn execute_subject(
        &mut self,
        opcode: Opcode,
        word: u64,
        y: Operand,
        runout: bool,
    ) -> Result<Flow, Stop> {
        self.instructions += 1;
        self.hidden_time += u64::from(opcode.nanoseconds());
        self.execute(opcode, word, y, runout)
    }

    /// `runout` is the tally indicator from before the address was formed.
    #[inline(always)]
    fn execute(
        &mut self,
        opcode: Opcode,
        word: u64,
        y: Operand,
        runout: bool,
    ) -> Result<Flow, Stop> {
        let n = (word >> 9) as usize & 7;
        let x = X(n);
        let jump_if = |taken| Ok(if taken { Flow::Jump(y.address()?) } else { Flow::Onward });
        let stored = |indicators| Indicators { tally_runout: runout, ..indicators }.bits();
        match opcode {
            LDA => self.set(A, self.fetch(A, y)?),
            LDQ => self.set(Q, self.fetch(Q, y)?),
            LDAQ => self.set(AQ, self.fetch(AQ, y)?),
            LDX => self.set(x, self.fetch(x, y)?),
            LCA => self.negate(A, self.fetch(A, y)?)?,
            LCQ => self.negate(Q, self.fetch(Q, y)?)?,
            LCAQ => self.negate(AQ, self.fetch(AQ, y)?)?,
            LCX => self.negate(x, self.fetch(x, y)?)?,
            STA => self.store(A, y, self.get(A))?,
            STQ => self.store(Q, y, self.get(Q))?,
            STAQ => self.store(AQ, y, self.get(AQ))?,
            STX => self.store(x, y, self.get(x))?,
            EAA => self.set(A, u128::from(y.address()?) << 18),
            EAQ => self.set(Q, u128::from(y.address()?) << 18),
            EAX => self.set(x, y.address()?.into()),
            ADA => self.add(A, y, Add)?,
            ADQ => self.add(Q, y, Add)?,
            ADAQ => self.add(AQ, y, Add)?,
            ADX => self.add(x, y, Add)?,
            SBA => self.add(A, y, Subtract)?,
            SBQ => self.add(Q, y, Subtract)?,
            SBAQ => self.add(AQ, y, Subtract)?,
            SBX => self.add(x, y, Subtract)?,
            ADLA => self.add_logical(A, y, Add)?,
            ADLQ => self.add_logical(Q, y, Add)?,
            ADLAQ => self.add_logical(AQ, y, Add)?,
            ADLX => self.add_logical(x, y, Add)?,
            SBLA => self.add_logical(A, y, Subtract)?,
            SBLQ => self.add_logical(Q, y, Subtract)?,
            SBLAQ => self.add_logical(AQ, y, Subtract)?,
            SBLX => self.add_logical(x, y, Subtract)?,
            AWCA => self.add(A, y, AddWithCarry)?,
            AWCQ => self.add(Q, y, AddWithCarry)?,
            SWCA => self.add(A, y, SubtractWithCarry)?,
            SWCQ => self.add(Q, y, SubtractWithCarry)?,
            ASA => self.add_to_storage(A, y, self.get(A), Add)?,
            ASQ => self.add_to_storage(Q, y, self.get(Q), Add)?,
            ASX => self.add_to_storage(x, y, self.get(x), Add)?,
            SSA => self.add_to_storage(A, y, self.get(A), Subtract)?,
            SSQ => self.add_to_storage(Q, y, self.get(Q), Subtract)?,
            SSX => self.add_to_storage(x, y, self.get(x), Subtract)?,
            ANA => self.set(A, self.get(A) & self.fetch(A, y)?),
            ANQ => self.set(Q, self.get(Q) & self.fetch(Q, y)?),
            ANAQ => self.set(AQ, self.get(AQ) & self.fetch(AQ, y)?),
            ANX => self.set(x, self.get(x) & self.fetch(x, y)?),
            ORA => self.set(A, self.get(A) | self.fetch(A, y)?),
            ORQ => self.set(Q, self.get(Q) | self.fetch(Q, y)?),
            ORAQ => self.set(AQ, self.get(AQ) | self.fetch(AQ, y)?),
            ORX => self.set(x, self.get(x) | self.fetch(x, y)?),
            ERA => self.set(A, self.get(A) ^ self.fetch(A, y)?),
            ERQ => self.set(Q, self.get(Q) ^ self.fetch(Q, y)?),
            ERAQ => self.set(AQ, self.get(AQ) ^ self.fetch(AQ, y)?),
            ERX => self.set(x, self.get(x) ^ self.fetch(x, y)?),
            ANSA => self.logic_to_storage(A, y, |r, w| r & w)?,
            ANSQ => self.logic_to_storage(Q, y, |r, w| r & w)?,
            ANSX => self.logic_to_storage(x, y, |r, w| r & w)?,
            ORSA => self.logic_to_storage(A, y, |r, w| r | w)?,
            ORSQ => self.logic_to_storage(Q, y, |r, w| r | w)?,
            ORSX => self.logic_to_storage(x, y, |r, w| r | w)?,
            ERSA => self.logic_to_storage(A, y, |r, w| r ^ w)?,
            ERSQ => self.logic_to_storage(Q, y, |r, w| r ^ w)?,
            ERSX => self.logic_to_storage(x, y, |r, w| r ^ w)?,
            CMPA => self.compare(A, self.fetch(A, y)?),
            CMPQ => self.compare(Q, self.fetch(Q, y)?),
            CMPAQ => self.compare(AQ, self.fetch(AQ, y)?),
            CMPX => self.compare(x, self.fetch(x, y)?),
            CANA => self.test(A, self.get(A) & self.fetch(A, y)?),
            CANQ => self.test(Q, self.get(Q) & self.fetch(Q, y)?),
            CANAQ => self.test(AQ, self.get(AQ) & self.fetch(AQ, y)?),
            CANX => self.test(x, self.get(x) & self.fetch(x, y)?),
            CNAA => self.test(A, self.get(A) & !self.fetch(A, y)?),
            CNAQ => self.test(Q, self.get(Q) & !self.fetch(Q, y)?),
            CNAAQ => self.test(AQ, self.get(AQ) & !self.fetch(AQ, y)?),
            CNAX => self.test(x, self.get(x) & !self.fetch(x, y)?),
            ARS => self.shift_right_signed(A, y)?,
            QRS => self.shift_right_signed(Q, y)?,
            LRS => self.shift_right_signed(AQ, y)?,
            ARL => self.shift_right(A, y)?,
            QRL => self.shift_right(Q, y)?,
            LRL => self.shift_right(AQ, y)?,
            ALS => self.shift_left(A, y)?,
            QLS => self.shift_left(Q, y)?,
            LLS => self.shift_left(AQ, y)?,
            ALR => self.rotate(A, y)?,
            QLR => self.rotate(Q, y)?,
            LLR => self.rotate(AQ, y)?,
            NEG => self.negate(A, self.get(A))?,
            NEGL => self.negate(AQ, self.get(AQ))?,
            LXL => self.set(x, self.read(y)?.into()),
            SXL => self.write_lower(y, self.x[n])?,
            STZ => self.write(y, 0)?,
            AOS => self.add_to_storage(A, y, 1, Add)?,
            ADL => self.add_value(AQ, signed(self.read(y)?) as u128, Add)?,
            MPY => self.multiply(self.read(y)?),
            MPF => self.multiply_fraction(self.read(y)?)?,
            DIV => self.divide(self.read(y)?)?,
            DVF => self.divide_fraction(self.read(y)?)?,
            SZN => self.test(A, self.read(y)?.into()),
            CMG => self.compare_magnitude(self.read(y)?),
            CMK => self.test(A, ((self.a ^ self.read(y)?) & !self.q).into()),
            CWL => self.compare_with_limits(self.read(y)?),
            LDI => self.indicators = Indicators::from_bits(self.read(y)? as u32),
            STI => self.write_lower(y, stored(self.indicators))?,
            STC1 => self.write(y, halves(self.current + 1, stored(self.indicators)))?,
            STC2 => self.write_upper(y, self.current + 2)?,
            STCA => self.store_characters(word, self.a, 6)?,
            STCQ => self.store_characters(word, self.q, 6)?,
            STBA => self.store_characters(word, self.a, 9)?,
            STBQ => self.store_characters(word, self.q, 9)?,
            LREG => self.load_registers(y.address()? & !7)?,
            SREG => self.store_registers(y.address()? & !7)?,
            BCD => self.next_digit(self.read(y)?),
            GTB => self.gray_to_binary(),
            // With a tag below 20 octal it has no effect, and is padding.
            NOP => self.instructions -= u64::from(word & 0o60 == 0),
            TRA | TSS => return jump_if(true),
            TSX => {
                self.put(x, (self.current + 1).into());
                return jump_if(true);
            }
            RET => {
                let link = self.memory.load(y.address()?)?;
                self.indicators = Indicators::from_bits(link as u32);
                return Ok(Flow::Jump(fields(link).0));
            }
            TZE => return jump_if(self.indicators.zero),
            TNZ => return jump_if(!self.indicators.zero),
            TNC => return jump_if(!self.indicators.carry),
            TRC => return jump_if(self.indicators.carry),
            TMI => return jump_if(self.indicators.negative),
            TPL => return jump_if(!self.indicators.negative),
            TTF => return jump_if(!self.indicators.tally_runout),
            TEO => return jump_if(take(&mut self.indicators.exponent_overflow)),
            TEU => return jump_if(take(&mut self.indicators.exponent_underflow)),
            TOV => return jump_if(take(&mut self.indicators.overflow)),
            XEC => return Ok(Flow::Execute(y.address()?, 1)),
            XED => return Ok(Flow::Execute(y.address()? & !1, 2)),
            RPT | RPD | RPL => self.repeat(opcode, word)?,
            MME => return Err(Stop::Trap(fields(word).0)),
            DRL => return Err(Fault::Derail.into()),
            // The timer does not run.
            STT => self.write(y, 0)?,
            SBAR => self.write_upper(y, self.base_register())?,
            FLD => self.set_eaq(self.single(y)?),
            DFLD => self.set_eaq(self.double(y)?),
            FST => self.write(y, self.eaq().to_single())?,
            DFST => self.write_pair(y, self.eaq().to_double())?,
            FSTR => self.store_rounded(y)?,
            FAD => self.deliver_sum(self.eaq().add(self.single(y)?))?,
            UFA => self.deliver_sum(self.eaq().add_unnormalised(self.single(y)?))?,
            DFAD => self.deliver_sum(self.eaq().add(self.double(y)?))?,
            DUFA => self.deliver_sum(self.eaq().add_unnormalised(self.double(y)?))?,
            FSB => self.deliver_sum(self.eaq().subtract(self.single(y)?))?,
            UFS => self.deliver_sum(self.eaq().subtract_unnormalised(self.single(y)?))?,
            DFSB => self.deliver_sum(self.eaq().subtract(self.double(y)?))?,
            DUFS => self.deliver_sum(self.eaq().subtract_unnormalised(self.double(y)?))?,
            FMP => self.deliver(self.eaq().multiply(self.single(y)?))?,
            UFM => self.deliver(self.eaq().multiply_unnormalised(self.single(y)?))?,
            DFMP => self.deliver(self.eaq().multiply(self.double(y)?))?,
            DUFM => self.deliver(self.eaq().multiply_unnormalised(self.double(y)?))?,
            FDV => self.divide_float(self.single(y)?, Single)?,
            FDI => self.divide_inverted(self.single(y)?, Single)?,
            DFDV => self.divide_float(self.double(y)?, Double)?,
            DFDI => self.divide_inverted(self.double(y)?, Double)?,
            FCMP => self.indicators.set_order(self.eaq().compare(self.single(y)?, Single)),
            FCMG => {
                self.indicators.set_order(self.eaq().compare_magnitude(self.single(y)?, Single))
            }
            DFCMP => self.indicators.set_order(self.eaq().compare(self.double(y)?, Double)),
            DFCMG => {
                self.indicators.set_order(self.eaq().compare_magnitude(self.double(y)?, Double))
            }
            FSZN => self.indicators.set_order(self.single(y)?.mantissa.cmp(&0)),
            LDE => self.set_exponent(self.single(y)?.exponent.into())?,
            ADE => self.set_exponent(i32::from(self.e) + i32::from(self.single(y)?.exponent))?,
            STE => self.write_upper(y, u32::from(self.e as u8) << 10)?,
            FNEG => self.deliver(self.eaq().negate())?,
            FNO => self.normalise()?,
            DIS => {
                self.next = self.current;
                return Err(Stop::Halt);
            }
            LBAR | LDT | SMIC | RMCM | SMCM | CIOC => return Err(Fault::Privileged.into()),
        }
        Ok(Flow::Onward)
    }

    /// Stores the characters of `value` that the instruction's tag picks.
    fn store_characters(&mut self, word: u64, value: u64, bits: u32) -> Result<(), Fault> {
        let (y, mask) = fields(word);
        let field = |n: u32| if mask.0 & 0o40 >> n != 0 { (1 << bits) - 1 } else { 0 };
        let chosen = (0..36 / bits).fold(0, |chosen, n| chosen << bits | field(n));
        self.write_bits(Operand::word(y), value, chosen)
    }

    fn load_registers(&mut self, at: u32) -> Result<(), Fault> {
        let words = self.memory.slice(at, 8)?;
        self.x = std::array::from_fn(|n| (words[n / 2] >> (18 * (1 - n % 2))) as u32 & HALF);
        (self.a, self.q, self.e) = (words[4], words[5], (words[6] >> 28) as i8);
        Ok(())
    }

    fn store_registers(&mut self, at: u32) -> Result<(), Fault> {
        let pair = |n: usize| halves(self.x[n], self.x[n + 1]);
        let exponent = u64::from(self.e as u8) << 28;
        self.memory
            .store_all(at, &[pair(0), pair(2), pair(4), pair(6), self.a, self.q, exponent, 0])
    }

    /// A base of zero, and in bits 9 to 16 the size in blocks of 1024 words.
    fn base_register(&self) -> u32 {
        (self.memory.units().len().div_ceil(1024) as u32 & 0xFF) << 1
    }
}

#[inline(always)]
fn halves(upper: u32, lower: u32) -> u64 {
    u64::from(upper & HALF) << 18 | u64::from(lower)
}
