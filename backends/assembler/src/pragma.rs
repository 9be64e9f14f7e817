//! Comment cards that carry what the period assemblers had no way to say.
//!
//! ```text
//! *OLDIRON MODEL cdc6600         the data model that the code was compiled for
//! *OLDIRON NEEDS HEAP            or STACK or CLOCK
//! *OLDIRON SECTION STATIC        or PRIVATE or CODE: the kind of the next new section
//! *OLDIRON NAME SYMBOL its name  the linker's name for an external symbol or a common block
//! ```

use oldiron_machine::Model;
use oldiron_object::{Needs, SectionKind};
use rustc_hash::FxHashMap;

use crate::{Assembly, Cursor, Result};

pub(crate) const PREFIX: &str = "*OLDIRON";

pub(crate) const SECTION_KINDS: [(&str, SectionKind); 3] = [
    ("CODE", SectionKind::Code),
    ("STATIC", SectionKind::Static),
    ("PRIVATE", SectionKind::Private),
];

#[derive(Default)]
pub(crate) struct Pragmas {
    pub model: Option<Model>,
    pub needs: Needs,
    pub section: Option<SectionKind>,
    names: FxHashMap<String, String>,
}

impl Pragmas {
    /// What the linker calls a symbol.
    pub fn linked_name(&self, symbol: &str) -> String {
        self.names.get(symbol).map_or(symbol, String::as_str).to_owned()
    }
}

pub(crate) fn needs(needs: &mut Needs) -> [(&'static str, &mut bool); 3] {
    [("HEAP", &mut needs.heap), ("STACK", &mut needs.stack), ("CLOCK", &mut needs.clock)]
}

/// Obeys a comment card if it is one of these.
pub(crate) fn read(assembly: &mut Assembly, mut card: Cursor) -> Result<()> {
    let [prefix, keyword, operand] = [(); 3].map(|()| {
        let word = card.word(|it| !it.is_whitespace());
        card.skip_blanks();
        word
    });
    if prefix.text != PREFIX {
        return Ok(());
    }
    let pragmas = &mut assembly.pragmas;
    let unknown = |choices| operand.problem(format!("expected {choices}"));
    match keyword.text.as_str() {
        "MODEL" => pragmas.model = Some(operand.text.parse().map_err(|_| unknown("a data model"))?),
        "NEEDS" => {
            let need = needs(&mut pragmas.needs).into_iter().find(|it| it.0 == operand.text);
            *need.ok_or_else(|| unknown("HEAP, STACK or CLOCK"))?.1 = true;
        }
        "SECTION" => {
            let kind = SECTION_KINDS.iter().find(|it| it.0 == operand.text).map(|it| it.1);
            let has_static = assembly.areas.iter().any(|it| it.section.kind == SectionKind::Static);
            if has_static && kind == Some(SectionKind::Static) {
                return Err(operand.problem("a module has only one static section"));
            }
            pragmas.section = Some(kind.ok_or_else(|| unknown("CODE, STATIC or PRIVATE"))?);
        }
        "NAME" => {
            pragmas.names.insert(operand.text, std::iter::from_fn(|| card.take()).collect());
        }
        _ => return Err(keyword.problem("expected MODEL, NEEDS, SECTION or NAME")),
    }
    Ok(())
}
