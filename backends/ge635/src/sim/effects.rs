//! What each operation does once its address is formed.

use oldiron_machine::Precision::{Double, Single};
use oldiron_simulator::{Engine, Fault, Handler, Stop};

use super::{
    Cpu, HALF, Indicators,
    address::{Operand, fields},
    fixed::{Reg::*, Sum::*, signed},
};
use crate::Opcode::{self, *};

/// An operation's effect, and two handlers that have it inline for the commonest tags.
#[derive(Clone, Copy)]
pub(super) struct Effects {
    pub effect: fn(&mut Cpu, word: u64, y: Operand, at: u32) -> Result<(), Stop>,
    pub indexed: Handler<Cpu>,
    pub direct: Handler<Cpu>,
}

macro_rules! effects {
    (|$cpu:ident, $word:ident, $y:ident, $at:ident, $x:ident| $($name:ident => $effect:expr,)*) => {
        #[inline]
        pub(super) fn of(opcode: Opcode) -> &'static Effects {
            match opcode {
                $($name => {
                    #[inline(always)]
                    #[allow(unused_variables, unreachable_code)]
                    fn effect($cpu: &mut Cpu, $word: u64, $y: Operand, $at: u32) -> Result<(), Stop> {
                        let $x = X(($word >> 9) as usize & 7);
                        $effect;
                        Ok(())
                    }
                    &Effects {
                        effect,
                        indexed: |cpu, op, rest| {
                            let (word, y) = (op.fields.word, cpu.indexed(&op.fields));
                            cpu.perform(rest, #[inline(always)] |cpu| effect(cpu, word, y, op.at))
                        },
                        direct: |cpu, op, rest| {
                            let (word, y) = (op.fields.word, Operand::direct(op.fields.y));
                            cpu.perform(rest, #[inline(always)] |cpu| effect(cpu, word, y, op.at))
                        },
                    }
                })*
            }
        }
    };
}

effects! {
    |cpu, word, y, at, x|
    LDA => cpu.set(A, cpu.value(A, y)?),
    LDQ => cpu.set(Q, cpu.value(Q, y)?),
    LDAQ => cpu.set(AQ, cpu.value(AQ, y)?),
    LDX => cpu.set(x, cpu.value(x, y)?),
    LCA => cpu.negate(A, cpu.value(A, y)?)?,
    LCQ => cpu.negate(Q, cpu.value(Q, y)?)?,
    LCAQ => cpu.negate(AQ, cpu.value(AQ, y)?)?,
    LCX => cpu.negate(x, cpu.value(x, y)?)?,
    STA => cpu.store(A, y, cpu.get(A))?,
    STQ => cpu.store(Q, y, cpu.get(Q))?,
    STAQ => cpu.store(AQ, y, cpu.get(AQ))?,
    STX => cpu.store(x, y, cpu.get(x))?,
    EAA => cpu.set(A, u128::from(y.address()?) << 18),
    EAQ => cpu.set(Q, u128::from(y.address()?) << 18),
    EAX => cpu.set(x, y.address()?.into()),
    ADA => cpu.add(A, y, Add)?,
    ADQ => cpu.add(Q, y, Add)?,
    ADAQ => cpu.add(AQ, y, Add)?,
    ADX => cpu.add(x, y, Add)?,
    SBA => cpu.add(A, y, Subtract)?,
    SBQ => cpu.add(Q, y, Subtract)?,
    SBAQ => cpu.add(AQ, y, Subtract)?,
    SBX => cpu.add(x, y, Subtract)?,
    ADLA => cpu.add_logical(A, y, Add)?,
    ADLQ => cpu.add_logical(Q, y, Add)?,
    ADLAQ => cpu.add_logical(AQ, y, Add)?,
    ADLX => cpu.add_logical(x, y, Add)?,
    SBLA => cpu.add_logical(A, y, Subtract)?,
    SBLQ => cpu.add_logical(Q, y, Subtract)?,
    SBLAQ => cpu.add_logical(AQ, y, Subtract)?,
    SBLX => cpu.add_logical(x, y, Subtract)?,
    AWCA => cpu.add(A, y, AddWithCarry)?,
    AWCQ => cpu.add(Q, y, AddWithCarry)?,
    SWCA => cpu.add(A, y, SubtractWithCarry)?,
    SWCQ => cpu.add(Q, y, SubtractWithCarry)?,
    ASA => cpu.add_to_storage(A, y, cpu.get(A), Add)?,
    ASQ => cpu.add_to_storage(Q, y, cpu.get(Q), Add)?,
    ASX => cpu.add_to_storage(x, y, cpu.get(x), Add)?,
    SSA => cpu.add_to_storage(A, y, cpu.get(A), Subtract)?,
    SSQ => cpu.add_to_storage(Q, y, cpu.get(Q), Subtract)?,
    SSX => cpu.add_to_storage(x, y, cpu.get(x), Subtract)?,
    ANA => cpu.set(A, cpu.get(A) & cpu.value(A, y)?),
    ANQ => cpu.set(Q, cpu.get(Q) & cpu.value(Q, y)?),
    ANAQ => cpu.set(AQ, cpu.get(AQ) & cpu.value(AQ, y)?),
    ANX => cpu.set(x, cpu.get(x) & cpu.value(x, y)?),
    ORA => cpu.set(A, cpu.get(A) | cpu.value(A, y)?),
    ORQ => cpu.set(Q, cpu.get(Q) | cpu.value(Q, y)?),
    ORAQ => cpu.set(AQ, cpu.get(AQ) | cpu.value(AQ, y)?),
    ORX => cpu.set(x, cpu.get(x) | cpu.value(x, y)?),
    ERA => cpu.set(A, cpu.get(A) ^ cpu.value(A, y)?),
    ERQ => cpu.set(Q, cpu.get(Q) ^ cpu.value(Q, y)?),
    ERAQ => cpu.set(AQ, cpu.get(AQ) ^ cpu.value(AQ, y)?),
    ERX => cpu.set(x, cpu.get(x) ^ cpu.value(x, y)?),
    ANSA => cpu.logic_to_storage(A, y, |r, w| r & w)?,
    ANSQ => cpu.logic_to_storage(Q, y, |r, w| r & w)?,
    ANSX => cpu.logic_to_storage(x, y, |r, w| r & w)?,
    ORSA => cpu.logic_to_storage(A, y, |r, w| r | w)?,
    ORSQ => cpu.logic_to_storage(Q, y, |r, w| r | w)?,
    ORSX => cpu.logic_to_storage(x, y, |r, w| r | w)?,
    ERSA => cpu.logic_to_storage(A, y, |r, w| r ^ w)?,
    ERSQ => cpu.logic_to_storage(Q, y, |r, w| r ^ w)?,
    ERSX => cpu.logic_to_storage(x, y, |r, w| r ^ w)?,
    CMPA => cpu.compare(A, cpu.value(A, y)?),
    CMPQ => cpu.compare(Q, cpu.value(Q, y)?),
    CMPAQ => cpu.compare(AQ, cpu.value(AQ, y)?),
    CMPX => cpu.compare(x, cpu.value(x, y)?),
    CANA => cpu.test(A, cpu.get(A) & cpu.value(A, y)?),
    CANQ => cpu.test(Q, cpu.get(Q) & cpu.value(Q, y)?),
    CANAQ => cpu.test(AQ, cpu.get(AQ) & cpu.value(AQ, y)?),
    CANX => cpu.test(x, cpu.get(x) & cpu.value(x, y)?),
    CNAA => cpu.test(A, cpu.get(A) & !cpu.value(A, y)?),
    CNAQ => cpu.test(Q, cpu.get(Q) & !cpu.value(Q, y)?),
    CNAAQ => cpu.test(AQ, cpu.get(AQ) & !cpu.value(AQ, y)?),
    CNAX => cpu.test(x, cpu.get(x) & !cpu.value(x, y)?),
    ARS => cpu.shift_right_signed(A, y)?,
    QRS => cpu.shift_right_signed(Q, y)?,
    LRS => cpu.shift_right_signed(AQ, y)?,
    ARL => cpu.shift_right(A, y)?,
    QRL => cpu.shift_right(Q, y)?,
    LRL => cpu.shift_right(AQ, y)?,
    ALS => cpu.shift_left(A, y)?,
    QLS => cpu.shift_left(Q, y)?,
    LLS => cpu.shift_left(AQ, y)?,
    ALR => cpu.rotate(A, y)?,
    QLR => cpu.rotate(Q, y)?,
    LLR => cpu.rotate(AQ, y)?,
    NEG => cpu.negate(A, cpu.get(A))?,
    NEGL => cpu.negate(AQ, cpu.get(AQ))?,
    LXL => cpu.set(x, cpu.read(y)?.into()),
    SXL => cpu.write_lower(y, cpu.get(x) as u32)?,
    STZ => cpu.write(y, 0)?,
    AOS => cpu.add_to_storage(A, y, 1, Add)?,
    ADL => cpu.add_value(AQ, signed(cpu.read(y)?) as u128, Add)?,
    MPY => cpu.multiply(cpu.read(y)?),
    MPF => cpu.multiply_fraction(cpu.read(y)?)?,
    DIV => cpu.divide(cpu.read(y)?)?,
    DVF => cpu.divide_fraction(cpu.read(y)?)?,
    SZN => cpu.test(A, cpu.read(y)?.into()),
    CMG => cpu.compare_magnitude(cpu.read(y)?),
    CMK => cpu.test(A, ((cpu.a ^ cpu.read(y)?) & !cpu.q).into()),
    CWL => cpu.compare_with_limits(cpu.read(y)?),
    LDI => cpu.indicators = Indicators::from_bits(cpu.read(y)? as u32),
    STI => cpu.write_lower(y, cpu.indicators.bits())?,
    STC1 => cpu.write(y, halves(at + 1, cpu.indicators.bits()))?,
    STC2 => cpu.write_upper(y, at + 2)?,
    STCA => cpu.store_characters(word, cpu.a, 6)?,
    STCQ => cpu.store_characters(word, cpu.q, 6)?,
    STBA => cpu.store_characters(word, cpu.a, 9)?,
    STBQ => cpu.store_characters(word, cpu.q, 9)?,
    LREG => cpu.load_registers(y.address()? & !7)?,
    SREG => cpu.store_registers(y.address()? & !7)?,
    BCD => cpu.next_digit(cpu.read(y)?),
    GTB => cpu.gray_to_binary(),
    NOP => {},
    TRA => cpu.jump_if(true, y)?,
    TSS => cpu.jump_if(true, y)?,
    TSX => {
        cpu.put(x, (at + 1).into());
        cpu.jump_if(true, y)?;
    },
    RET => {
        let link = cpu.memory.load(y.address()?)?;
        cpu.indicators = Indicators::from_bits(link as u32);
        cpu.control.next = fields(link).0;
    },
    TZE => cpu.jump_if(cpu.indicators.zero, y)?,
    TNZ => cpu.jump_if(!cpu.indicators.zero, y)?,
    TNC => cpu.jump_if(!cpu.indicators.carry, y)?,
    TRC => cpu.jump_if(cpu.indicators.carry, y)?,
    TMI => cpu.jump_if(cpu.indicators.negative, y)?,
    TPL => cpu.jump_if(!cpu.indicators.negative, y)?,
    TTF => cpu.jump_if(!cpu.indicators.tally_runout, y)?,
    TEO => cpu.jump_and_clear(|it| &mut it.exponent_overflow, y)?,
    TEU => cpu.jump_and_clear(|it| &mut it.exponent_underflow, y)?,
    TOV => cpu.jump_and_clear(|it| &mut it.overflow, y)?,
    XEC => cpu.execute_words(XEC, y)?,
    XED => cpu.execute_words(XED, y)?,
    RPT => cpu.repeat(RPT, word)?,
    RPD => cpu.repeat(RPD, word)?,
    RPL => cpu.repeat(RPL, word)?,
    MME => return Err(Stop::Trap(fields(word).0)),
    DRL => return Err(Fault::Derail.into()),
    // The timer does not run.
    STT => cpu.write(y, 0)?,
    SBAR => cpu.write_upper(y, cpu.base_register())?,
    FLD => cpu.set_eaq(cpu.single(y)?),
    DFLD => cpu.set_eaq(cpu.double(y)?),
    FST => cpu.write(y, cpu.eaq().to_single())?,
    DFST => cpu.write_pair(y, cpu.eaq().to_double())?,
    FSTR => cpu.store_rounded(y)?,
    FAD => cpu.deliver_sum(cpu.eaq().add(cpu.single(y)?))?,
    UFA => cpu.deliver_sum(cpu.eaq().add_unnormalised(cpu.single(y)?))?,
    DFAD => cpu.deliver_sum(cpu.eaq().add(cpu.double(y)?))?,
    DUFA => cpu.deliver_sum(cpu.eaq().add_unnormalised(cpu.double(y)?))?,
    FSB => cpu.deliver_sum(cpu.eaq().subtract(cpu.single(y)?))?,
    UFS => cpu.deliver_sum(cpu.eaq().subtract_unnormalised(cpu.single(y)?))?,
    DFSB => cpu.deliver_sum(cpu.eaq().subtract(cpu.double(y)?))?,
    DUFS => cpu.deliver_sum(cpu.eaq().subtract_unnormalised(cpu.double(y)?))?,
    FMP => cpu.deliver(cpu.eaq().multiply(cpu.single(y)?))?,
    UFM => cpu.deliver(cpu.eaq().multiply_unnormalised(cpu.single(y)?))?,
    DFMP => cpu.deliver(cpu.eaq().multiply(cpu.double(y)?))?,
    DUFM => cpu.deliver(cpu.eaq().multiply_unnormalised(cpu.double(y)?))?,
    FDV => cpu.divide_float(cpu.single(y)?, Single)?,
    FDI => cpu.divide_inverted(cpu.single(y)?, Single)?,
    DFDV => cpu.divide_float(cpu.double(y)?, Double)?,
    DFDI => cpu.divide_inverted(cpu.double(y)?, Double)?,
    FCMP => cpu.indicators.set_order(cpu.eaq().compare(cpu.single(y)?, Single)),
    FCMG => cpu.indicators.set_order(cpu.eaq().compare_magnitude(cpu.single(y)?, Single)),
    DFCMP => cpu.indicators.set_order(cpu.eaq().compare(cpu.double(y)?, Double)),
    DFCMG => cpu.indicators.set_order(cpu.eaq().compare_magnitude(cpu.double(y)?, Double)),
    FSZN => cpu.indicators.set_order(cpu.single(y)?.mantissa.cmp(&0)),
    LDE => cpu.set_exponent(cpu.single(y)?.exponent.into())?,
    ADE => cpu.set_exponent(i32::from(cpu.e) + i32::from(cpu.single(y)?.exponent))?,
    STE => cpu.write_upper(y, u32::from(cpu.e as u8) << 10)?,
    FNEG => cpu.deliver(cpu.eaq().negate())?,
    FNO => cpu.normalise()?,
    DIS => {
        cpu.control.next = at;
        return Err(Stop::Halt);
    },
    LBAR => return Err(Fault::Privileged.into()),
    LDT => return Err(Fault::Privileged.into()),
    SMIC => return Err(Fault::Privileged.into()),
    RMCM => return Err(Fault::Privileged.into()),
    SMCM => return Err(Fault::Privileged.into()),
    CIOC => return Err(Fault::Privileged.into()),
}

impl Cpu {
    #[inline(always)]
    fn jump_if(&mut self, taken: bool, y: Operand) -> Result<(), Fault> {
        if taken {
            self.control.next = y.address()?;
        }
        Ok(())
    }

    fn jump_and_clear(
        &mut self,
        indicator: fn(&mut Indicators) -> &mut bool,
        y: Operand,
    ) -> Result<(), Fault> {
        let taken = std::mem::take(indicator(&mut self.indicators));
        self.jump_if(taken, y)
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
