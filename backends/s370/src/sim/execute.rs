//! Dispatch: from an instruction's bytes to its effect.
//!
//! The fields lie on nibble boundaries, so taking them from memory costs no more than taking them
//! from a decoded copy would, and code that changes itself needs no care.

use oldiron_machine::s370 as hex;
use oldiron_simulator::{Fault, Stop};

use super::{ADDRESS, Cpu, integer::even, storage::Text};
use crate::{
    Opcode::*,
    opcode::{STCK_EXTENSION, length_of},
};

/// The clock counts microseconds in bit 51, and takes each instruction for two of them.
const CLOCK_PER_INSTRUCTION: u64 = 2 << 12;

impl Cpu {
    #[inline(always)]
    pub(super) fn execute_next(&mut self) -> Result<(), Stop> {
        let at = self.next & ADDRESS;
        let text = self.fetch(at)?;
        self.current = at;
        self.instructions += 1;
        self.execute(text, at)
    }

    /// Each arm knows its length, so the next fetch need not wait for this one.
    #[inline(always)]
    fn execute(&mut self, text: Text, at: u32) -> Result<(), Stop> {
        match text.code() {
            0x40..0x80 => {
                self.next = at.wrapping_add(4);
                self.register_and_indexed(text)
            }
            0x00..0x40 => {
                self.next = at.wrapping_add(2);
                self.register_and_register(text)
            }
            0x80..0xC0 => {
                self.next = at.wrapping_add(4);
                Ok(self.register_or_byte_and_storage(text)?)
            }
            _ => {
                self.next = at.wrapping_add(6);
                Ok(self.storage_and_storage(text)?)
            }
        }
    }

    #[inline(always)]
    fn register_and_register(&mut self, text: Text) -> Result<(), Stop> {
        let (r1, r2) = (text.left(), text.right());
        let operand = self.general[r2];
        let Some(opcode) = text.opcode() else { return Err(refusal(text).into()) };
        match opcode {
            SPM => self.set_program_mask(self.general[r1]),
            BALR => self.branch_and_link(r1, r2 != 0, operand),
            BCTR => self.branch_on_count(r1, r2 != 0, operand),
            BCR => self.branch_on_condition(r1, r2 != 0, operand),
            SVC => return Err(Stop::Trap(text.byte().into())),
            MVCL => self.move_long(even(r1)?, even(r2)?)?,
            CLCL => self.compare_long(even(r1)?, even(r2)?)?,
            LPR => self.signed_result(r1, (operand as i32).overflowing_abs())?,
            LNR => {
                self.signed_result(r1, ((operand as i32).wrapping_abs().wrapping_neg(), false))?
            }
            LTR => self.signed_result(r1, (operand as i32, false))?,
            LCR => self.signed_result(r1, (operand as i32).overflowing_neg())?,
            NR => self.logical_result(r1, self.general[r1] & operand),
            CLR => self.set_order(self.general[r1].cmp(&operand)),
            OR => self.logical_result(r1, self.general[r1] | operand),
            XR => self.logical_result(r1, self.general[r1] ^ operand),
            LR => self.general[r1] = operand,
            CR => self.compare(r1, operand),
            AR => self.add(r1, operand)?,
            SR => self.subtract(r1, operand)?,
            MR => self.multiply(even(r1)?, operand),
            DR => self.divide(even(r1)?, operand)?,
            ALR => self.add_logical(r1, operand, false),
            SLR => self.add_logical(r1, !operand, true),
            LPDR => self.load_and_test::<u64>(r1, hex::absolute(self.float(r2)?))?,
            LNDR => self.load_and_test::<u64>(r1, hex::negate(hex::absolute(self.float(r2)?)))?,
            LTDR => self.load_and_test::<u64>(r1, self.float(r2)?)?,
            LCDR => self.load_and_test::<u64>(r1, hex::negate(self.float(r2)?))?,
            HDR => self.deliver::<u64>(r1, hex::halve(self.float(r2)?, self.masks()))?,
            LRDR => self.deliver(r1, hex::round_to_long(self.float(r2)?))?,
            MXR => self.combine(r1, self.float(r2)?, hex::multiply_extended)?,
            MXDR => self.combine(r1, self.float(r2)?, hex::multiply_long_to_extended)?,
            LDR => self.set_float::<u64>(r1, self.float(r2)?)?,
            CDR => self.compare_float::<u64>(r1, self.float(r2)?)?,
            ADR => self.add_float::<u64>(r1, self.float(r2)?)?,
            SDR => self.add_float::<u64>(r1, hex::negate(self.float(r2)?))?,
            MDR => self.combine(r1, self.float(r2)?, hex::multiply_long)?,
            DDR => self.combine(r1, self.float(r2)?, hex::divide_long)?,
            AWR => self.add_unnormalised::<u64>(r1, self.float(r2)?)?,
            SWR => self.add_unnormalised::<u64>(r1, hex::negate(self.float(r2)?))?,
            LPER => self.load_and_test::<u32>(r1, hex::absolute(self.float(r2)?))?,
            LNER => self.load_and_test::<u32>(r1, hex::negate(hex::absolute(self.float(r2)?)))?,
            LTER => self.load_and_test::<u32>(r1, self.float(r2)?)?,
            LCER => self.load_and_test::<u32>(r1, hex::negate(self.float(r2)?))?,
            HER => self.deliver::<u32>(r1, hex::halve(self.float(r2)?, self.masks()))?,
            LRER => self.deliver(r1, hex::round_to_short(self.float(r2)?))?,
            AXR => self.add_float::<u128>(r1, self.float(r2)?)?,
            SXR => self.add_float::<u128>(r1, hex::negate(self.float(r2)?))?,
            LER => self.set_float::<u32>(r1, self.float(r2)?)?,
            CER => self.compare_float::<u32>(r1, self.float(r2)?)?,
            AER => self.add_float::<u32>(r1, self.float(r2)?)?,
            SER => self.add_float::<u32>(r1, hex::negate(self.float(r2)?))?,
            MER => self.combine(r1, self.float(r2)?, hex::multiply_short)?,
            DER => self.combine(r1, self.float(r2)?, hex::divide_short)?,
            AUR => self.add_unnormalised::<u32>(r1, self.float(r2)?)?,
            SUR => self.add_unnormalised::<u32>(r1, hex::negate(self.float(r2)?))?,
            _ => return Err(refusal(text).into()),
        }
        Ok(())
    }

    #[inline(always)]
    fn register_and_indexed(&mut self, text: Text) -> Result<(), Stop> {
        let (r1, at) = (text.left(), self.indexed_address(text));
        let Some(opcode) = text.opcode() else { return Err(refusal(text).into()) };
        match opcode {
            STH => self.write(at, &(self.general[r1] as u16).to_be_bytes())?,
            LA => self.general[r1] = at,
            STC => self.set_byte(at, self.general[r1] as u8)?,
            IC => self.general[r1] = self.general[r1] & !0xFF | u32::from(self.byte(at)?),
            EX => self.execute_subject(r1, at)?,
            BAL => self.branch_and_link(r1, true, at),
            BCT => self.branch_on_count(r1, true, at),
            BC => self.branch_on_condition(r1, true, at),
            LH => self.general[r1] = self.halfword(at)?,
            CH => self.compare(r1, self.halfword(at)?),
            AH => self.add(r1, self.halfword(at)?)?,
            SH => self.subtract(r1, self.halfword(at)?)?,
            MH => self.general[r1] = self.general[r1].wrapping_mul(self.halfword(at)?),
            CVD => self.convert_to_decimal(r1, at)?,
            CVB => self.convert_to_binary(r1, at)?,
            ST => self.write(at, &self.general[r1].to_be_bytes())?,
            N => self.logical_result(r1, self.general[r1] & self.word(at)?),
            CL => self.set_order(self.general[r1].cmp(&self.word(at)?)),
            O => self.logical_result(r1, self.general[r1] | self.word(at)?),
            X => self.logical_result(r1, self.general[r1] ^ self.word(at)?),
            L => self.general[r1] = self.word(at)?,
            C => self.compare(r1, self.word(at)?),
            A => self.add(r1, self.word(at)?)?,
            S => self.subtract(r1, self.word(at)?)?,
            M => self.multiply(even(r1)?, self.word(at)?),
            D => self.divide(even(r1)?, self.word(at)?)?,
            AL => self.add_logical(r1, self.word(at)?, false),
            SL => self.add_logical(r1, !self.word(at)?, true),
            STD => self.write(at, &self.float::<u64>(r1)?.to_be_bytes())?,
            MXD => self.combine(r1, self.doubleword(at)?, hex::multiply_long_to_extended)?,
            LD => self.set_float(r1, self.doubleword(at)?)?,
            CD => self.compare_float(r1, self.doubleword(at)?)?,
            AD => self.add_float(r1, self.doubleword(at)?)?,
            SD => self.add_float(r1, hex::negate(self.doubleword(at)?))?,
            MD => self.combine(r1, self.doubleword(at)?, hex::multiply_long)?,
            DD => self.combine(r1, self.doubleword(at)?, hex::divide_long)?,
            AW => self.add_unnormalised(r1, self.doubleword(at)?)?,
            SW => self.add_unnormalised(r1, hex::negate(self.doubleword(at)?))?,
            STE => self.write(at, &self.float::<u32>(r1)?.to_be_bytes())?,
            LE => self.set_float(r1, self.word(at)?)?,
            CE => self.compare_float(r1, self.word(at)?)?,
            AE => self.add_float(r1, self.word(at)?)?,
            SE => self.add_float(r1, hex::negate(self.word(at)?))?,
            ME => self.combine(r1, self.word(at)?, hex::multiply_short)?,
            DE => self.combine(r1, self.word(at)?, hex::divide_short)?,
            AU => self.add_unnormalised(r1, self.word(at)?)?,
            SU => self.add_unnormalised(r1, hex::negate(self.word(at)?))?,
            _ => return Err(refusal(text).into()),
        }
        Ok(())
    }

    #[inline(always)]
    fn register_or_byte_and_storage(&mut self, text: Text) -> Result<(), Fault> {
        let (r1, r3, byte, at) = (text.left(), text.right(), text.byte(), self.first_address(text));
        let (value, count) = (self.general[r1], at & 63);
        let Some(opcode) = text.opcode() else { return Err(refusal(text)) };
        match opcode {
            BXH => self.branch_on_index(r1, r3, true, at),
            BXLE => self.branch_on_index(r1, r3, false, at),
            SRL => self.general[r1] = (u64::from(value) >> count) as u32,
            SLL => self.general[r1] = (u64::from(value) << count) as u32,
            SRA => self.signed_result(r1, (value as i32 >> count.min(31), false))?,
            SLA => self.shift_left_signed(r1, count)?,
            SRDL => self.set_pair(r1, self.pair(even(r1)?) >> count),
            SLDL => self.set_pair(r1, self.pair(even(r1)?) << count),
            SRDA => self.signed_pair_result(r1, (self.pair(even(r1)?) as i64 >> count, false))?,
            SLDA => self.shift_pair_left_signed(even(r1)?, count)?,
            STM => self.store_multiple(r1, r3, at)?,
            TM => self.test_under_mask(self.byte(at)?, byte),
            MVI => self.set_byte(at, byte)?,
            TS => self.test_and_set(at)?,
            NI => self.logical_byte(at, self.byte(at)? & byte)?,
            CLI => self.set_order(self.byte(at)?.cmp(&byte)),
            OI => self.logical_byte(at, self.byte(at)? | byte)?,
            XI => self.logical_byte(at, self.byte(at)? ^ byte)?,
            LM => self.load_multiple(r1, r3, at)?,
            // No monitor class is enabled, so only a class that does not exist has an effect.
            MC if byte > 15 => return Err(Fault::Specification),
            MC => {}
            STCK if byte == STCK_EXTENSION => {
                self.write(
                    at,
                    &self.instructions.wrapping_mul(CLOCK_PER_INSTRUCTION).to_be_bytes(),
                )?;
                self.condition = 0;
            }
            CS => self.compare_and_swap(r1, r3, at)?,
            CDS => self.compare_double_and_swap(even(r1)?, even(r3)?, at)?,
            CLM => self.compare_under_mask(r1, r3, at)?,
            STCM => self.store_under_mask(r1, r3, at)?,
            ICM => self.insert_under_mask(r1, r3, at)?,
            _ => return Err(refusal(text)),
        }
        Ok(())
    }

    #[inline(never)]
    fn storage_and_storage(&mut self, text: Text) -> Result<(), Fault> {
        let (to, from) = (self.first_address(text), self.second_address(text));
        let length = u32::from(text.byte()) + 1;
        let (first, second) = ((to, text.left() as u32 + 1), (from, text.right() as u32 + 1));
        match text.opcode().ok_or_else(|| refusal(text))? {
            MVC => self.move_characters(to, from, length),
            MVN => self.merge(to, from, length, |old, new| old & 0xF0 | new & 0x0F).map(drop),
            MVZ => self.merge(to, from, length, |old, new| old & 0x0F | new & 0xF0).map(drop),
            NC => self.merge(to, from, length, |a, b| a & b).map(|it| self.condition = it),
            OC => self.merge(to, from, length, |a, b| a | b).map(|it| self.condition = it),
            XC => self.merge(to, from, length, |a, b| a ^ b).map(|it| self.condition = it),
            CLC => self.compare_characters(to, from, length),
            TR => self.translate(to, from, length),
            TRT => self.translate_and_test(to, from, length),
            ED => self.edit(to, from, length, false),
            EDMK => self.edit(to, from, length, true),
            SRP => self.shift_and_round(first, from & 63, text.right() as u8),
            MVO => self.move_with_offset(first, second),
            PACK => self.pack(first, second),
            UNPK => self.unpack(first, second),
            ZAP => self.decimal_sum(first, self.decimal(second)?.value()),
            CP => self.compare_decimal(first, second),
            AP => self.add_decimal(first, self.decimal(second)?.value()),
            SP => self.add_decimal(first, -self.decimal(second)?.value()),
            MP => self.multiply_decimal(first, second),
            DP => self.divide_decimal(first, second),
            _ => Err(refusal(text)),
        }
    }

    /// The instruction that an EX runs.
    pub(super) fn subject(&self, r1: usize, at: u32) -> Result<Text, Fault> {
        Ok(Text(self.fetch(at)?.0 | u64::from(self.unless_zero(r1) as u8) << 48))
    }

    /// EX. The subject runs as if it ended where the EX does.
    #[inline(never)]
    fn execute_subject(&mut self, r1: usize, at: u32) -> Result<(), Stop> {
        let subject = self.subject(r1, at)?;
        if subject.opcode() == Some(EX) {
            return Err(Fault::Execute.into());
        }
        let counted = self.instructions;
        let outcome = self.execute(subject, self.next.wrapping_sub(length_of(subject.code())));
        self.instructions = counted;
        outcome
    }
}

/// Why the machine does not run an instruction that is not in the table.
#[cold]
fn refusal(text: Text) -> Fault {
    match (text.code(), text.byte()) {
        (0x08 | 0x09 | 0x80 | 0x82..=0x85 | 0x9C..=0x9F | 0xAC..=0xAE | 0xB1 | 0xB6 | 0xB7, _)
        | (0xB2, 0x00..=0x04 | 0x06..=0x0B | 0x0D | 0x10..=0x13) => Fault::Privileged,
        _ => Fault::IllegalInstruction,
    }
}
