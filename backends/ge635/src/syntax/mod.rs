//! The language of GMAP, without macros.

mod constant;
mod notation;
mod operands;

use oldiron_assembler::{Assembly, Constant, Cursor, Kind, Result, Statement, Syntax, Value, Word};
use oldiron_machine::Target;

use crate::Instruction;

/// Reads and prints the language. See [`oldiron_assembler`].
#[derive(Default)]
pub struct Gmap {
    /// Whether INHIB ON is in force.
    inhibit: bool,
    /// Whether the linkage word has been named in an operand, and whether in a label.
    linkage: (bool, bool),
}

/// The word in which a routine keeps its way back. GMAP supplies it if the module does not.
const LINKAGE: &str = ".E.L..";
const LABEL_COLUMNS: usize = 6;
/// The operands belong in column 16. What starts well after it is a comment.
const COMMENT_COLUMN: usize = 21;

/// The directives that assemble words.
const DATA: [&str; 11] =
    ["DEC", "OCT", "BCI", "VFD", "ZERO", "ARG", "TALLY", "TALLYB", "TALLYC", "TALLYD", "BSS"];

impl Syntax for Gmap {
    const TARGET: Target = Target::Ge635;
    const MACROS: &'static [&'static str] = &[
        "MACRO", "ENDM", "IFE", "IFG", "IFL", "INE", "IDRP", "DUP", "CRSM", "ORGCSM", "DELM",
        "OPD", "OPSYN", "CALL", "SAVE", "RETURN", "ERLK",
    ];

    /// Column 7 is a flag if an operation follows it at once.
    fn split(card: Cursor<'_>) -> Statement<'_> {
        let mut rest = card;
        let field = rest.take_text(LABEL_COLUMNS);
        let flag = rest.peek().filter(|it| "EO8".contains(*it) && !field.contains('\t'));
        let whole = { rest }.word(|it| !it.is_whitespace()).text;
        rest.take();
        let after = { rest }.word(|it| !it.is_whitespace()).text;
        let starts_here = field.ends_with(' ') && is_operation(&whole);
        if flag.is_none() || !is_operation(&after) || starts_here {
            // A label may be indented within its field if an operation plainly follows it.
            let indented = Statement::split(card, LABEL_COLUMNS, COMMENT_COLUMN);
            let labelled = is_operation(&indented.operation.text)
                && !is_operation(&indented.label.text)
                && indented.operation.column() > LABEL_COLUMNS + 1;
            return if labelled { indented } else { Statement::split(card, 1, COMMENT_COLUMN) };
        }
        let mut start = card;
        start.word(|it| it == ' ' && !field.trim().is_empty());
        let label = start.word(|_| false).renamed(field.trim().to_ascii_uppercase());
        Statement { flag, ..Statement::after_label(label, rest, COMMENT_COLUMN) }
    }

    fn term(assembly: &mut Assembly, text: &mut Cursor) -> Result<Value> {
        if text.eat('*') {
            // `**` is a zero that the program fills in, unless it is the counter times something.
            let patched = text.peek() == Some('*')
                && text.peek_ahead(1).is_none_or(|it| !it.is_alphanumeric());
            return Ok(if patched && text.eat('*') { Value::number(0) } else { assembly.here() });
        }
        let name = { *text }.name().map_err(|_| text.expected("an operand"))?;
        if name.text.chars().all(|it| it.is_ascii_digit()) {
            return text.number(10).map(Value::number);
        }
        Ok(assembly.symbol(&text.name()?))
    }

    fn statement(&mut self, assembly: &mut Assembly, statement: Statement) -> Result<()> {
        let (label, text) = (&statement.label, &mut { statement.operands });
        let operation = statement.operation.text.as_str();
        self.linkage.0 |= { *text }.word(|it| !it.is_whitespace()).text.contains(LINKAGE);
        self.linkage.1 |= label.text == LINKAGE;
        match (operation, statement.flag) {
            ("EVEN", _) | (_, Some('E')) => align(assembly, 2, 0)?,
            ("ODD", _) | (_, Some('O')) => align(assembly, 2, 1)?,
            ("EIGHT", _) | (_, Some('8')) => align(assembly, 8, 0)?,
            _ => {}
        }
        match operation {
            "EQU" | "SET" => {
                let value = assembly.expression(text)?;
                assembly.equate(label, value, operation == "SET").and(text.end())
            }
            "BOOL" => {
                let value = Value::number(constant::boolean(assembly, text, 18)?);
                assembly.equate(label, value, false).and(text.end())
            }
            "SYMDEF" => assembly.export_all(text),
            "SYMREF" => assembly.import_all(text),
            "ORG" => assembly.origin(text).map(|()| assembly.label(label, 1)),
            "USE" | "BLOCK" => {
                open(assembly, operation, &text.word(|it| !it.is_whitespace()));
                Ok(())
            }
            "LIT" => assembly.pool(),
            "EVEN" | "ODD" | "EIGHT" | "NULL" => {
                assembly.label(label, 1);
                Ok(())
            }
            "INHIB" => {
                let switch = text.name()?;
                self.inhibit = switch.text == "ON";
                if self.inhibit || switch.text == "OFF" {
                    Ok(())
                } else {
                    Err(switch.problem("expected ON or OFF"))
                }
            }
            "TTL" | "TTLS" | "LBL" | "REM" | "EJECT" | "LIST" | "DETAIL" | "PMC" | "PCC"
            | "REF" => Ok(()),
            _ if DATA.contains(&operation) => constant::define(assembly, operation, label, text),
            _ => operands::instruction(assembly, &statement, self.inhibit),
        }
    }

    fn finish(&mut self, assembly: &mut Assembly) -> Result<()> {
        if self.linkage == (true, false) {
            assembly.go_to_end();
            assembly.label(&Word::default().renamed(LINKAGE), 1);
            assembly.skip(36)?;
        }
        assembly.pool_at_end()
    }
}

fn is_operation(word: &str) -> bool {
    let others =
        ["END", "EQU", "SET", "USE", "ORG", "LIT", "ODD", "EVEN", "EIGHT", "EJECT", "NULL"];
    DATA.contains(&word) || others.contains(&word) || operands::find(word).is_some()
}

fn open(assembly: &mut Assembly, operation: &str, name: &Word) {
    match (operation, name.text.as_str()) {
        ("USE", "PREVIOUS") => assembly.open_previous(),
        ("USE", name) => drop(assembly.open(name, Kind::Code)),
        (_, name) => drop(assembly.open(name.trim_matches('/'), Kind::Common)),
    }
}

/// Pads with NOP until the location leaves this remainder.
fn align(assembly: &mut Assembly, words: i64, remainder: i64) -> Result<()> {
    if words > 2 {
        assembly.require_alignment(words as u8);
    }
    while assembly.here().offset % words != remainder {
        assembly.emit(&Constant::of(36, Instruction::NOP.encode().into()))?;
    }
    Ok(())
}
