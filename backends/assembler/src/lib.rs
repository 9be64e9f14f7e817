//! What the three assemblers share, and the printing of objects as assembly text.
//!
//! A machine supplies a [`Syntax`], which turns each statement into calls on an [`Assembly`], and
//! a [`print::Notation`] for the other direction. A module is assembled again and again until no
//! symbol changes, so a symbol may be used before it is defined.

mod assembly;
mod constant;
mod cursor;
mod expression;
mod pragma;
pub mod print;
mod section;

pub use assembly::Assembly;
pub use constant::{Constant, fixed_point, floating};
pub use cursor::{Cursor, Problem, Result, Word};
pub use expression::Value;
pub use section::{Kind, Opened};

use oldiron_ir::Diagnostic;
use oldiron_machine::Target;
use oldiron_object::Object;

/// One assembly language. A value of it lasts for one pass over one module.
pub trait Syntax: Default {
    const TARGET: Target;
    /// The operations that define macros, call the system's own or assemble conditionally.
    const MACROS: &'static [&'static str];

    /// Takes the cards that continue `card` from the front of `rest`.
    fn join(_card: &mut Vec<char>, _rest: &mut &[(u32, &str)]) -> Result<()> {
        Ok(())
    }

    /// Splits a card that is neither blank nor a comment.
    fn split(card: Cursor<'_>) -> Statement<'_>;

    /// A number, a symbol or whatever else stands between the operators of an expression.
    fn term(assembly: &mut Assembly, text: &mut Cursor) -> Result<Value>;

    fn statement(&mut self, assembly: &mut Assembly, statement: Statement) -> Result<()>;

    /// Ends the module, as END does once its operand is read.
    fn finish(&mut self, assembly: &mut Assembly) -> Result<()>;
}

/// The fields of a card.
#[derive(Clone)]
pub struct Statement<'a> {
    pub label: Word,
    pub operation: Word,
    /// From the operands to the end of the card, since only their syntax says where they end.
    pub operands: Cursor<'a>,
    /// GMAP's column 7.
    pub flag: Option<char>,
}

/// The outcome of assembling a file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Assembled {
    /// One for each END. There are none if there is an error.
    pub objects: Vec<Object>,
    pub diagnostics: Vec<Diagnostic>,
}

const MOST_PASSES: usize = 32;

/// Assembles the cards of a file, each of which comes with its line number.
pub fn assemble<'a, S: Syntax>(file: &str, mut cards: &'a [(u32, &'a str)]) -> Assembled {
    let mut all = Assembled::default();
    while cards.iter().any(|(_, text)| !is_comment(text)) {
        let mut assembly = Assembly::new::<S>(file);
        let mut rest = pass::<S>(&mut assembly, cards);
        for _ in 1..MOST_PASSES {
            if assembly.unsettled().is_none() {
                break;
            }
            assembly = assembly.again::<S>();
            rest = pass::<S>(&mut assembly, cards);
        }
        let (object, diagnostics) = assembly.into_object();
        all.objects.push(object);
        all.diagnostics.extend(diagnostics);
        cards = rest;
    }
    if all.diagnostics.iter().any(Diagnostic::is_error) {
        all.objects.clear();
    }
    all
}

/// Goes once over a module, and gives the cards after its END.
fn pass<'a, S: Syntax>(
    assembly: &mut Assembly,
    mut cards: &'a [(u32, &'a str)],
) -> &'a [(u32, &'a str)] {
    let (mut syntax, mut in_macro, mut ended) = (S::default(), false, false);
    while !ended && let [(line, text), rest @ ..] = cards {
        cards = rest;
        assembly.begin_card(*line);
        let mut card: Vec<char> = text.trim_end().chars().collect();
        let outcome = if is_comment(text) {
            pragma::read(assembly, Cursor::new(&card))
        } else {
            S::join(&mut card, &mut cards).and_then(|()| {
                let statement = S::split(Cursor::new(&card));
                ended = statement.operation.text == "END";
                obey(&mut syntax, assembly, statement, &mut in_macro)
            })
        };
        assembly.report(outcome);
    }
    if !ended {
        assembly.warn("there is no END statement");
    }
    let outcome = syntax.finish(assembly);
    assembly.report(outcome);
    cards
}

fn obey<S: Syntax>(
    syntax: &mut S,
    assembly: &mut Assembly,
    mut statement: Statement,
    in_macro: &mut bool,
) -> Result<()> {
    let operation = &statement.operation;
    match operation.text.as_str() {
        "END" => assembly.end(&mut statement.operands),
        // The body of a macro would only give a run of further errors.
        name if *in_macro => {
            *in_macro = !matches!(name, "MEND" | "ENDM");
            Ok(())
        }
        name if S::MACROS.contains(&name) => {
            *in_macro = name == "MACRO";
            assembly.excuse(&statement.label);
            Err(operation
                .problem(format!("{name}: macros and conditional assembly are not supported")))
        }
        "" => Err(statement.label.problem("the operation is missing")),
        _ => syntax.statement(assembly, statement),
    }
}

/// A comment card, or one that is blank up to its sequence number.
fn is_comment(card: &str) -> bool {
    card.starts_with('*')
        || card.starts_with(".*")
        || card.chars().take(72).all(char::is_whitespace)
}

impl<'a> Statement<'a> {
    /// Splits a card at blanks. A label must start within the first `label_columns`, and what
    /// stands apart from the operation in `comment_column` or later is not an operand.
    pub fn split(mut card: Cursor<'a>, label_columns: usize, comment_column: usize) -> Self {
        let indented = card.peek() == Some('\t');
        card.skip_blanks();
        let labelled = !indented && card.column() <= label_columns;
        let label = card.word(|it| labelled && !it.is_whitespace());
        card.skip_blanks();
        Self::after_label(label, card, comment_column)
    }

    /// The rest of [`Self::split`], from the start of the operation.
    pub fn after_label(label: Word, mut card: Cursor<'a>, comment_column: usize) -> Self {
        let operation = card.word(|it| !it.is_whitespace());
        let mut operands = card;
        let gap = operands.skip_blanks();
        let comment = gap > 4 && operands.column() >= comment_column;
        Self { label, operation, operands: if comment { card } else { operands }, flag: None }
    }

    /// The error for an operation that the machine does not have.
    pub fn unknown(&self, assembly: &mut Assembly) -> Problem {
        assembly.excuse(&self.label);
        self.operation.problem(format!("unknown mnemonic {}", self.operation.text))
    }
}
