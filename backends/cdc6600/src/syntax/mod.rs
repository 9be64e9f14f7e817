//! The language of COMPASS for the central processor, without macros.

mod constant;
mod notation;
mod operands;

use oldiron_assembler::{Assembly, Constant, Cursor, Kind, Result, Statement, Syntax, Value, Word};
use oldiron_machine::Target;

use crate::Instruction;

/// Reads and prints the language. See [`oldiron_assembler`].
#[derive(Default)]
pub struct Compass {
    /// Whether the last instruction never passes control to the rest of its word.
    word_ended: bool,
    /// In printing, the padding at the end of the last word that the next might slip into.
    spare_parcels: u8,
}

const COMMENT_COLUMN: usize = 30;

impl Syntax for Compass {
    const TARGET: Target = Target::Cdc6600;
    const MACROS: &'static [&'static str] = &[
        "MACRO", "MACROE", "OPDEF", "ENDM", "LOCAL", "IRP", "DUP", "ECHO", "ENDD", "RMT", "HERE",
        "MICRO", "XTEXT", "OPSYN", "IF", "IFC", "IFEQ", "IFNE", "IFGT", "IFGE", "IFLT", "IFLE",
        "IFPL", "IFMI", "ELSE", "ENDIF", "SKIP", "SUBR",
    ];

    fn split(card: Cursor<'_>) -> Statement<'_> {
        Statement::split(card, 2, COMMENT_COLUMN)
    }

    fn term(assembly: &mut Assembly, text: &mut Cursor) -> Result<Value> {
        match (text.peek(), text.peek_ahead(1)) {
            (Some('*'), _) => text.expect('*').map(|()| assembly.here()),
            (Some('='), Some('X')) => {
                text.take_text(2);
                let name = text.name()?;
                Ok(assembly.find(&name.text).unwrap_or_else(|| assembly.external(&name)))
            }
            (Some('='), _) => {
                text.take();
                Ok(assembly.literal(constant::item(text)?))
            }
            (Some('0'..='9'), _) => constant::in_expression(text, assembly.field_bits),
            _ => Ok(assembly.symbol(&text.name().map_err(|_| text.expected("an operand"))?)),
        }
    }

    fn statement(&mut self, assembly: &mut Assembly, statement: Statement) -> Result<()> {
        let (label, text) = (&statement.label, &mut { statement.operands });
        assembly.field_bits = 60;
        match statement.operation.text.as_str() {
            operation @ ("EQU" | "=" | "SET") => {
                if text.peek() == Some('*') && self.word_ended {
                    self.force_upper(assembly)?;
                }
                let value = assembly.expression(text)?;
                assembly.equate(label, value, operation == "SET").and(text.end())
            }
            "ENTRY" => assembly.export_all(text),
            "EXT" => assembly.import_all(text),
            "USE" => {
                self.force_upper(assembly)?;
                open(assembly, &text.word(|it| !it.is_whitespace()));
                Ok(())
            }
            "ORG" => self.force_upper(assembly).and_then(|()| assembly.origin(text)),
            "VFD" => {
                self.begin(assembly, label, false)?;
                constant::fields(assembly, text)
            }
            operation @ ("BSS" | "BSSZ" | "DATA" | "CON" | "DIS") => {
                self.begin(assembly, label, true)?;
                constant::define(assembly, operation, text)
            }
            "IDENT" | "TITLE" | "TTL" | "LIST" | "SPACE" | "EJECT" | "COMMENT" | "NOREF"
            | "B1=1" => Ok(()),
            _ => self.instruction(assembly, &statement),
        }
    }

    fn finish(&mut self, assembly: &mut Assembly) -> Result<()> {
        self.force_upper(assembly)?;
        assembly.pool_at_end()
    }
}

impl Compass {
    /// Starts a statement, in a new word if it `must` or if its label field says so.
    fn begin(&mut self, assembly: &mut Assembly, label: &Word, must: bool) -> Result<()> {
        let ended = std::mem::take(&mut self.word_ended);
        if must || label.text != "-" && (ended || !label.is_empty()) {
            self.force_upper(assembly)?;
        }
        if !matches!(label.text.as_str(), "+" | "-") {
            assembly.label(label, 1);
        }
        Ok(())
    }

    fn force_upper(&mut self, assembly: &mut Assembly) -> Result<()> {
        self.word_ended = false;
        if !assembly.has_begun() {
            return Ok(());
        }
        next_parcel(assembly)?;
        while assembly.gap_to(60) > 0 {
            assembly.emit(&Constant::of(15, Instruction::NO.encode().into()))?;
        }
        Ok(())
    }
}

fn next_parcel(assembly: &mut Assembly) -> Result<()> {
    let gap = assembly.gap_to(15);
    assembly.skip(gap)
}

fn open(assembly: &mut Assembly, name: &Word) {
    match name.text.as_str() {
        "*" => assembly.open_previous(),
        "0" => drop(assembly.open("", Kind::Code)),
        name if name.starts_with('/') => drop(assembly.open(name.trim_matches('/'), Kind::Common)),
        name => drop(assembly.open(name, Kind::Code)),
    }
}
