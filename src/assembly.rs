//! Assembly language in and out, for whichever machine.

use oldiron_assembler::{
    Assembled, assemble as assemble_in,
    print::{self, Printed},
};
use oldiron_cdc6600::syntax::Compass;
use oldiron_frontend::{MachineCode, Source};
use oldiron_ge635::syntax::Gmap;
use oldiron_ir::Diagnostic;
use oldiron_machine::Target;
use oldiron_object::Object;
use oldiron_s370::{deck, syntax::AssemblerF};

use crate::{Failure, Files, listing::Quotations};

/// Objects as source for the machine's own assembler, with comment cards that quote their source.
pub fn assembly_text(objects: &[Object], files: &Files) -> String {
    let mut quotations = Quotations::new(files);
    let text = |object: &Object| {
        print(object).text(|line| quotations.line(&object.files[line.file as usize], line.line))
    };
    objects.iter().map(text).collect()
}

/// Objects for the 370 as one OS object deck.
pub fn object_deck(objects: &[Object]) -> Result<Vec<u8>, Failure> {
    let decks: Result<Vec<_>, _> = objects.iter().map(deck::write).collect();
    decks.map(|decks| decks.concat()).map_err(|error| Failure::usage(error.to_string()))
}

pub(crate) fn print(object: &Object) -> Printed {
    match object.target {
        Target::S370 => print::print::<AssemblerF>(object),
        Target::Ge635 => print::print::<Gmap>(object),
        Target::Cdc6600 => print::print::<Compass>(object),
    }
}

/// Assembles a file of assembly language, which does not say what machine it is for.
pub fn assemble_file(source: &Source, target: Option<Target>) -> Result<Assembled, Failure> {
    let needs_target =
        || Failure::usage(format!("{}: assembly language needs --target", source.name));
    let cards: Vec<_> = (1..).zip(source.text.lines()).collect();
    Ok(assemble(target.ok_or_else(needs_target)?, &source.name, &cards))
}

pub(crate) fn assemble_block(code: &MachineCode) -> Assembled {
    let cards: Vec<_> = code.cards.iter().map(|(line, text)| (*line, text.as_str())).collect();
    assemble(code.target, &code.location.file, &cards)
}

/// The error for machine code within a source that is asked to run `elsewhere`.
pub(crate) fn cannot_run(code: &MachineCode, elsewhere: &str) -> Diagnostic {
    let MachineCode { description, target, .. } = code;
    Diagnostic::error(format!("{description} is {target} machine code, and cannot run {elsewhere}"))
        .at(code.location.clone())
}

fn assemble(target: Target, file: &str, cards: &[(u32, &str)]) -> Assembled {
    match target {
        Target::S370 => assemble_in::<AssemblerF>(file, cards),
        Target::Ge635 => assemble_in::<Gmap>(file, cards),
        Target::Cdc6600 => assemble_in::<Compass>(file, cards),
    }
}
