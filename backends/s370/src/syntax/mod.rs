//! The language of IBM's Assembler F, without macros.

mod bases;
mod constant;
mod notation;
mod operands;

use oldiron_assembler::{
    Assembly, Constant, Cursor, Kind, Problem, Result, Statement, Syntax, Value,
};
use oldiron_machine::Target;
use oldiron_object::MarkKind;

use crate::{Instruction, Opcode};
use bases::Bases;

/// Reads and prints the language. See [`oldiron_assembler`].
#[derive(Default)]
pub struct AssemblerF {
    bases: Bases,
}

/// The last column of a statement. A mark in the next continues it from column 16.
const END_COLUMN: usize = 71;
const CONTINUE_COLUMN: usize = 16;

impl Syntax for AssemblerF {
    const TARGET: Target = Target::S370;
    const MACROS: &'static [&'static str] = &[
        "MACRO", "MEND", "MEXIT", "MNOTE", "AIF", "AGO", "ANOP", "ACTR", "SETA", "SETB", "SETC",
        "GBLA", "GBLB", "GBLC", "LCLA", "LCLB", "LCLC", "COPY", "SAVE", "RETURN", "CALL", "WTO",
        "OPEN", "CLOSE", "GET", "PUT", "DCB", "GETMAIN", "FREEMAIN", "ABEND", "YREGS",
    ];

    /// A line that merely runs on past column 71, with no continuation card after it, is kept whole.
    fn join(card: &mut Vec<char>, rest: &mut &[(u32, &str)]) -> Result<()> {
        let mut end = END_COLUMN;
        while let Some(mark) = card.get(end) {
            let indent = " ".repeat(CONTINUE_COLUMN - 1);
            let next = rest.first().and_then(|(_, text)| text.trim_end().strip_prefix(&indent));
            match next {
                _ if mark.is_whitespace() => {
                    card.truncate(end);
                    return Ok(());
                }
                Some(text) if card.len() <= end + 9 => {
                    card.truncate(end);
                    card.extend(text.chars());
                    *rest = &rest[1..];
                }
                _ => break,
            }
            end += END_COLUMN - CONTINUE_COLUMN + 1;
        }
        Ok(())
    }

    fn split(card: Cursor<'_>) -> Statement<'_> {
        Statement::split(card, 1, usize::MAX)
    }

    fn term(assembly: &mut Assembly, text: &mut Cursor) -> Result<Value> {
        match (text.peek(), text.peek_ahead(1)) {
            (Some('*'), _) => text.expect('*').map(|()| assembly.here()),
            (Some('='), _) => constant::literal(assembly, text),
            (Some('0'..='9'), _) => text.number(10).map(Value::number),
            (Some('X' | 'B' | 'C'), Some('\'')) => constant::self_defining(text),
            (Some('L'), Some('\'')) => {
                text.take_text(2);
                Ok(Value::number(assembly.symbol(&text.name()?).length.into()))
            }
            _ => Ok(assembly.symbol(&text.name().map_err(|_| text.expected("an operand"))?)),
        }
    }

    fn statement(&mut self, assembly: &mut Assembly, statement: Statement) -> Result<()> {
        let (label, text) = (&statement.label, &mut { statement.operands });
        match statement.operation.text.as_str() {
            "CSECT" | "START" => open(assembly, &statement, Kind::Code),
            "COM" => open(assembly, &statement, Kind::Common),
            "DSECT" => open(assembly, &statement, Kind::Dummy),
            "ENTRY" => assembly.export_all(text),
            "EXTRN" | "WXTRN" => assembly.import_all(text),
            "EQU" => {
                let value = assembly.expression(text)?;
                assembly.equate(label, value, false).and(text.end())
            }
            "ORG" if text.at_end() || text.peek() == Some(',') => {
                assembly.go_to_end();
                Ok(())
            }
            "ORG" => assembly.origin(text),
            "USING" => self.using(assembly, text),
            "DROP" => self.drop(assembly, text),
            "DC" => constant::define(&self.bases, assembly, label, text, true),
            "DS" => constant::define(&self.bases, assembly, label, text, false),
            "LTORG" => {
                align(assembly, 8)?;
                assembly.label(label, 1);
                assembly.pool()
            }
            "CNOP" => conditional_no_operation(assembly, text),
            "TITLE" | "EJECT" | "SPACE" | "PRINT" | "ISEQ" => Ok(()),
            _ => self.instruction(assembly, &statement),
        }
    }

    fn finish(&mut self, assembly: &mut Assembly) -> Result<()> {
        assembly.pool_at_end()
    }
}

impl AssemblerF {
    fn using(&mut self, assembly: &mut Assembly, text: &mut Cursor) -> Result<()> {
        let mut address = assembly.expression(text)?;
        text.expect(',')?;
        text.list(|text| {
            let register = assembly.absolute(text, "a base register", 0..=15)? as u8;
            if register == 0 && !(address.is_absolute() && address.offset == 0) {
                return Err(Problem::new(
                    text.column() - 1,
                    "register 0 cannot be a base register",
                ));
            }
            self.bases.set(register, Some(address));
            assembly.mark_base(register, address);
            address.offset = address.offset.saturating_add(4096);
            Ok(())
        })
    }

    fn drop(&mut self, assembly: &mut Assembly, text: &mut Cursor) -> Result<()> {
        let mut registers = Vec::new();
        if text.at_end() || text.peek() == Some(',') {
            registers.extend(0..16);
        } else {
            text.list(|text| {
                assembly.absolute(text, "a register", 0..=15).map(|it| registers.push(it as u8))
            })?;
        }
        for register in registers.into_iter().filter(|&it| self.bases.set(it, None)) {
            assembly.mark(MarkKind::Drop(register));
        }
        Ok(())
    }
}

/// A control section's name is also an entry point.
fn open(assembly: &mut Assembly, statement: &Statement, kind: Kind) -> Result<()> {
    let name = &statement.label;
    let opened = assembly.open(&name.text, kind);
    if opened.is_new && !name.is_empty() {
        let start = assembly.here();
        assembly.equate(name, start, false)?;
        if kind == Kind::Code && !opened.is_declared {
            assembly.export(name)?;
        }
    }
    Ok(())
}

fn align(assembly: &mut Assembly, bytes: u32) -> Result<()> {
    let gap = assembly.gap_to(8 * u64::from(bytes));
    assembly.skip(gap)
}

fn conditional_no_operation(assembly: &mut Assembly, text: &mut Cursor) -> Result<()> {
    let start = *text;
    let byte = assembly.absolute(text, "the byte", 0..=6)?;
    text.expect(',')?;
    let boundary = assembly.absolute(text, "the boundary", 4..=8)?;
    if byte % 2 != 0 || boundary % 4 != 0 || byte >= boundary {
        return Err(text.since(start).problem("CNOP needs an even byte within 4 or 8"));
    }
    align(assembly, 2)?;
    while assembly.here().offset % boundary != byte {
        assembly.emit_instruction(&bytes(Instruction::rr(Opcode::BCR, 0, 0).encode()))?;
    }
    text.end()
}

fn bytes(bytes: impl IntoIterator<Item = u8>) -> Constant {
    let mut constant = Constant::default();
    bytes.into_iter().for_each(|byte| constant.push(8, byte.into()));
    constant
}
