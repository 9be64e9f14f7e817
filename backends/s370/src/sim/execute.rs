//! What each operation does.

use oldiron_machine::s370 as hex;
use oldiron_simulator::{Engine, Fault, Stop, handler};

use super::{
    Cpu,
    decode::{Fields, Op, Text},
    integer::even,
};
use crate::{
    Opcode::{self, *},
    opcode::STCK_EXTENSION,
};

type Handler = oldiron_simulator::Handler<Cpu>;

/// The clock counts microseconds in bit 51, and takes each instruction for two of them.
const CLOCK_PER_INSTRUCTION: u64 = 2 << 12;

pub(super) static HANDLERS: [Handler; 256] = {
    let mut table = [rare as Handler; 256];
    let mut code = 0;
    while code < 0xC0 {
        table[code] = match (Opcode::from_code(code as u8), code) {
            (None, _) => rare,
            (Some(opcode), ..0x40) => register_and_register(opcode),
            (Some(opcode), ..0x80) => register_and_indexed(opcode),
            (Some(opcode), _) => register_or_byte_and_storage(opcode),
        };
        code += 1;
    }
    table
};

const fn register_and_register(opcode: Opcode) -> Handler {
    handler! {
        match opcode, |cpu: Cpu, op|
        let (r1, r2, operand) = (op.fields.left(), op.fields.right(), cpu.general[op.fields.right()]);
        SPM => cpu.set_program_mask(cpu.general[r1]),
        BALR => cpu.branch_and_link(op, r1, r2 != 0, operand),
        BCTR => cpu.branch_on_count(r1, r2 != 0, operand),
        BCR => cpu.branch_on_condition(r1, r2 != 0, operand),
        SVC => return Err(Stop::Trap(op.fields.text.byte().into())),
        MVCL => cpu.move_long(even(r1)?, even(r2)?)?,
        CLCL => cpu.compare_long(even(r1)?, even(r2)?)?,
        LPR => cpu.signed_result(r1, (operand as i32).overflowing_abs())?,
        LNR => cpu.signed_result(r1, ((operand as i32).wrapping_abs().wrapping_neg(), false))?,
        LTR => cpu.signed_result(r1, (operand as i32, false))?,
        LCR => cpu.signed_result(r1, (operand as i32).overflowing_neg())?,
        NR => cpu.logical_result(r1, cpu.general[r1] & operand),
        CLR => cpu.set_order(cpu.general[r1].cmp(&operand)),
        OR => cpu.logical_result(r1, cpu.general[r1] | operand),
        XR => cpu.logical_result(r1, cpu.general[r1] ^ operand),
        LR => cpu.general[r1] = operand,
        CR => cpu.compare(r1, operand),
        AR => cpu.add(r1, operand)?,
        SR => cpu.subtract(r1, operand)?,
        MR => cpu.multiply(even(r1)?, operand),
        DR => cpu.divide(even(r1)?, operand)?,
        ALR => cpu.add_logical(r1, operand, false),
        SLR => cpu.add_logical(r1, !operand, true),
        LPDR => cpu.load_and_test::<u64>(r1, hex::absolute(cpu.float(r2)?))?,
        LNDR => cpu.load_and_test::<u64>(r1, hex::negate(hex::absolute(cpu.float(r2)?)))?,
        LTDR => cpu.load_and_test::<u64>(r1, cpu.float(r2)?)?,
        LCDR => cpu.load_and_test::<u64>(r1, hex::negate(cpu.float(r2)?))?,
        HDR => cpu.deliver::<u64>(r1, hex::halve(cpu.float(r2)?, cpu.masks()))?,
        LRDR => cpu.deliver(r1, hex::round_to_long(cpu.float(r2)?))?,
        MXR => cpu.combine(r1, cpu.float(r2)?, hex::multiply_extended)?,
        MXDR => cpu.combine(r1, cpu.float(r2)?, hex::multiply_long_to_extended)?,
        LDR => cpu.set_float::<u64>(r1, cpu.float(r2)?)?,
        CDR => cpu.compare_float::<u64>(r1, cpu.float(r2)?)?,
        ADR => cpu.add_float::<u64>(r1, cpu.float(r2)?)?,
        SDR => cpu.add_float::<u64>(r1, hex::negate(cpu.float(r2)?))?,
        MDR => cpu.combine(r1, cpu.float(r2)?, hex::multiply_long)?,
        DDR => cpu.combine(r1, cpu.float(r2)?, hex::divide_long)?,
        AWR => cpu.add_unnormalised::<u64>(r1, cpu.float(r2)?)?,
        SWR => cpu.add_unnormalised::<u64>(r1, hex::negate(cpu.float(r2)?))?,
        LPER => cpu.load_and_test::<u32>(r1, hex::absolute(cpu.float(r2)?))?,
        LNER => cpu.load_and_test::<u32>(r1, hex::negate(hex::absolute(cpu.float(r2)?)))?,
        LTER => cpu.load_and_test::<u32>(r1, cpu.float(r2)?)?,
        LCER => cpu.load_and_test::<u32>(r1, hex::negate(cpu.float(r2)?))?,
        HER => cpu.deliver::<u32>(r1, hex::halve(cpu.float(r2)?, cpu.masks()))?,
        LRER => cpu.deliver(r1, hex::round_to_short(cpu.float(r2)?))?,
        AXR => cpu.add_float::<u128>(r1, cpu.float(r2)?)?,
        SXR => cpu.add_float::<u128>(r1, hex::negate(cpu.float(r2)?))?,
        LER => cpu.set_float::<u32>(r1, cpu.float(r2)?)?,
        CER => cpu.compare_float::<u32>(r1, cpu.float(r2)?)?,
        AER => cpu.add_float::<u32>(r1, cpu.float(r2)?)?,
        SER => cpu.add_float::<u32>(r1, hex::negate(cpu.float(r2)?))?,
        MER => cpu.combine(r1, cpu.float(r2)?, hex::multiply_short)?,
        DER => cpu.combine(r1, cpu.float(r2)?, hex::divide_short)?,
        AUR => cpu.add_unnormalised::<u32>(r1, cpu.float(r2)?)?,
        SUR => cpu.add_unnormalised::<u32>(r1, hex::negate(cpu.float(r2)?))?,
        ; _ => panic!("an operation in the table has no effect")
    }
}

const fn register_and_indexed(opcode: Opcode) -> Handler {
    handler! {
        match opcode, |cpu: Cpu, op|
        let (r1, at) = (op.fields.left(), cpu.indexed_address(&op.fields));
        STH => cpu.store::<2>(at, cpu.general[r1].into())?,
        LA => cpu.general[r1] = at,
        STC => cpu.set_byte(at, cpu.general[r1] as u8)?,
        IC => cpu.general[r1] = cpu.general[r1] & !0xFF | u32::from(cpu.byte(at)?),
        EX => cpu.execute_subject(op)?,
        BAL => cpu.branch_and_link(op, r1, true, at),
        BCT => cpu.branch_on_count(r1, true, at),
        BC => cpu.branch_on_condition(r1, true, at),
        LH => cpu.general[r1] = cpu.halfword(at)?,
        CH => cpu.compare(r1, cpu.halfword(at)?),
        AH => cpu.add(r1, cpu.halfword(at)?)?,
        SH => cpu.subtract(r1, cpu.halfword(at)?)?,
        MH => cpu.general[r1] = cpu.general[r1].wrapping_mul(cpu.halfword(at)?),
        CVD => cpu.convert_to_decimal(r1, at)?,
        CVB => cpu.convert_to_binary(r1, at)?,
        ST => cpu.store::<4>(at, cpu.general[r1].into())?,
        N => cpu.logical_result(r1, cpu.general[r1] & cpu.word(at)?),
        CL => cpu.set_order(cpu.general[r1].cmp(&cpu.word(at)?)),
        O => cpu.logical_result(r1, cpu.general[r1] | cpu.word(at)?),
        X => cpu.logical_result(r1, cpu.general[r1] ^ cpu.word(at)?),
        L => cpu.general[r1] = cpu.word(at)?,
        C => cpu.compare(r1, cpu.word(at)?),
        A => cpu.add(r1, cpu.word(at)?)?,
        S => cpu.subtract(r1, cpu.word(at)?)?,
        M => cpu.multiply(even(r1)?, cpu.word(at)?),
        D => cpu.divide(even(r1)?, cpu.word(at)?)?,
        AL => cpu.add_logical(r1, cpu.word(at)?, false),
        SL => cpu.add_logical(r1, !cpu.word(at)?, true),
        STD => cpu.store::<8>(at, cpu.float(r1)?)?,
        MXD => cpu.combine(r1, cpu.doubleword(at)?, hex::multiply_long_to_extended)?,
        LD => cpu.set_float(r1, cpu.doubleword(at)?)?,
        CD => cpu.compare_float(r1, cpu.doubleword(at)?)?,
        AD => cpu.add_float(r1, cpu.doubleword(at)?)?,
        SD => cpu.add_float(r1, hex::negate(cpu.doubleword(at)?))?,
        MD => cpu.combine(r1, cpu.doubleword(at)?, hex::multiply_long)?,
        DD => cpu.combine(r1, cpu.doubleword(at)?, hex::divide_long)?,
        AW => cpu.add_unnormalised(r1, cpu.doubleword(at)?)?,
        SW => cpu.add_unnormalised(r1, hex::negate(cpu.doubleword(at)?))?,
        STE => cpu.store::<4>(at, cpu.float::<u32>(r1)?.into())?,
        LE => cpu.set_float(r1, cpu.word(at)?)?,
        CE => cpu.compare_float(r1, cpu.word(at)?)?,
        AE => cpu.add_float(r1, cpu.word(at)?)?,
        SE => cpu.add_float(r1, hex::negate(cpu.word(at)?))?,
        ME => cpu.combine(r1, cpu.word(at)?, hex::multiply_short)?,
        DE => cpu.combine(r1, cpu.word(at)?, hex::divide_short)?,
        AU => cpu.add_unnormalised(r1, cpu.word(at)?)?,
        SU => cpu.add_unnormalised(r1, hex::negate(cpu.word(at)?))?,
        ; _ => panic!("an operation in the table has no effect")
    }
}

const fn register_or_byte_and_storage(opcode: Opcode) -> Handler {
    handler! {
        match opcode, |cpu: Cpu, op|
        let (r1, r3, byte, at) = (
            op.fields.left(), op.fields.right(), op.fields.text.byte(), cpu.first_address(&op.fields)
        );
        BXH => cpu.branch_on_index(r1, r3, true, at),
        BXLE => cpu.branch_on_index(r1, r3, false, at),
        SRL => cpu.general[r1] = (u64::from(cpu.general[r1]) >> (at & 63)) as u32,
        SLL => cpu.general[r1] = (u64::from(cpu.general[r1]) << (at & 63)) as u32,
        SRA => cpu.signed_result(r1, (cpu.general[r1] as i32 >> 31.min(at & 63), false))?,
        SLA => cpu.shift_left_signed(r1, at & 63)?,
        SRDL => cpu.set_pair(r1, cpu.pair(even(r1)?) >> (at & 63)),
        SLDL => cpu.set_pair(r1, cpu.pair(even(r1)?) << (at & 63)),
        SRDA => cpu.signed_pair_result(r1, (cpu.pair(even(r1)?) as i64 >> (at & 63), false))?,
        SLDA => cpu.shift_pair_left_signed(even(r1)?, at & 63)?,
        STM => cpu.store_multiple(r1, r3, at)?,
        TM => cpu.test_under_mask(cpu.byte(at)?, byte),
        MVI => cpu.set_byte(at, byte)?,
        TS => cpu.test_and_set(at)?,
        NI => cpu.logical_byte(at, cpu.byte(at)? & byte)?,
        CLI => cpu.set_order(cpu.byte(at)?.cmp(&byte)),
        OI => cpu.logical_byte(at, cpu.byte(at)? | byte)?,
        XI => cpu.logical_byte(at, cpu.byte(at)? ^ byte)?,
        LM => cpu.load_multiple(r1, r3, at)?,
        // No monitor class is enabled, so only a class that does not exist has an effect.
        MC => if byte > 15 { return Err(Fault::Specification.into()) },
        STCK => cpu.store_clock(op.fields.text, at)?,
        CS => cpu.compare_and_swap(r1, r3, at)?,
        CDS => cpu.compare_double_and_swap(even(r1)?, even(r3)?, at)?,
        CLM => cpu.compare_under_mask(r1, r3, at)?,
        STCM => cpu.store_under_mask(r1, r3, at)?,
        ICM => cpu.insert_under_mask(r1, r3, at)?,
        ; _ => panic!("an operation in the table has no effect")
    }
}

/// The storage-to-storage instructions, which are slow anyway, and the codes that are refused.
fn rare(cpu: &mut Cpu, op: &Op, rest: &[Op]) -> usize {
    cpu.perform(rest, |cpu| Ok(cpu.storage_and_storage(&op.fields)?))
}

impl Cpu {
    fn storage_and_storage(&mut self, fields: &Fields) -> Result<(), Fault> {
        let text = fields.text;
        let (to, from) = (self.first_address(fields), self.second_address(fields));
        let length = u32::from(text.byte()) + 1;
        let (first, second) =
            ((to, u32::from(text.left()) + 1), (from, u32::from(text.right()) + 1));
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
            SRP => self.shift_and_round(first, from & 63, text.right()),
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

    /// EX. The subject runs as if it stood in the place of the EX.
    fn execute_subject(&mut self, execute: &Op) -> Result<(), Stop> {
        let subject = self.subject(&execute.fields)?;
        if subject.opcode() == Some(EX) {
            return Err(Fault::Execute.into());
        }
        let op = subject.op(execute.at, execute.next);
        (op.handler)(self, &op, &[]);
        self.control.outcome()
    }

    fn store_clock(&mut self, text: Text, at: u32) -> Result<(), Fault> {
        if text.byte() != STCK_EXTENSION {
            return Err(refusal(text));
        }
        self.condition = 0;
        self.store::<8>(at, self.control.instructions.wrapping_mul(CLOCK_PER_INSTRUCTION))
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
