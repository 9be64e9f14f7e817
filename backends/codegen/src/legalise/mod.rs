//! Rewrites a bound module in the target's own words, whatever its data model.
//!
//! The result is still IR, under the target's native model, and much narrower:
//!
//! - the only integer type is the word, and there is no `neg`, `not`, `select` or `resize`;
//! - `f1` and `f2` are the machine's two register formats;
//! - addresses count the target's units, `index` and `locate` only change a value's type, and a
//!   shift count is an address, as it goes in an index register;
//! - a `bool` is a comparison that only a branch uses, and a switch has no default;
//! - a function has no parameters but reads its argument list, each entry of which is an address
//!   or a word. `argument` takes just the list plus the entry's distance into it.

mod addresses;
mod alignment;
mod bytes;
mod calls;
mod control;
mod conversion;
mod floats;
mod integers;
mod limbs;
mod memory;
mod ones;
mod products;
mod recursion;
mod translate;
mod words;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use indexmap::IndexMap;
use oldiron_ir::{Builder, Diagnostic, FuncId, Function, Linkage, Module, Position, Type};
use oldiron_machine::Platform;
use oldiron_object::region;

/// What a target can do, as far as the legaliser cares.
pub struct Capabilities {
    pub division: Division,
    /// Whether a sum of words can pass its carry on to the next.
    pub carries: bool,
    /// Whether floating values live in the same registers as words.
    pub floats_in_word_registers: bool,
    /// Whether a two-word operand must be at an even address.
    pub even_pairs: bool,
    /// The most units that one instruction copies.
    pub longest_copy: u32,
    /// How many words a routine's way back takes.
    pub linkage_words: u32,
    /// Whether a function with these results returns them in registers.
    pub returns_in_registers: fn(&[Type]) -> bool,
}

/// How the machine divides words.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Division {
    /// It traps exactly when the IR says so.
    Checked,
    /// It also traps on a quotient that is the most negative word.
    Overcautious,
    /// It gives no remainder and checks nothing.
    Bare,
}

pub(crate) struct Legalised {
    /// Those of the module under their own handles, then the helpers that they need.
    pub functions: PrimaryMap<FuncId, Function>,
    /// The address units of stack that a call of each takes.
    pub frames: SecondaryMap<FuncId, u32>,
}

pub(crate) fn legalise(
    module: &Module,
    platform: Platform,
    can: &Capabilities,
) -> Result<Legalised, Diagnostic> {
    let mut shared = Shared { first_helper: module.functions.len(), ..Shared::default() };
    let (mut functions, mut frames) = (PrimaryMap::new(), SecondaryMap::new());
    for (id, source) in &module.functions {
        if source.linkage == Linkage::Import {
            functions.push(source.clone());
            continue;
        }
        let code =
            Code::new(&source.name, source.linkage, source.position, platform, can, &mut shared);
        let mut function = translate::function(module, source, code);
        if shared.exchanged > region::EXCHANGE_WORDS {
            let message = format!(
                "{} passes more than {} words by value at once",
                source.name,
                region::EXCHANGE_WORDS
            );
            return Err(Diagnostic::error(message).at(module.locate(source.position)));
        }
        if source.recursive {
            (function, frames[id]) = recursion::add_frame(
                function,
                Code::new("", source.linkage, source.position, platform, can, &mut shared),
            );
        }
        functions.push(function);
    }
    shared.helpers.into_values().for_each(|helper| _ = functions.push(helper.function));
    Ok(Legalised { functions, frames })
}

/// What the functions of one module have in common.
#[derive(Default)]
struct Shared {
    first_helper: usize,
    helpers: IndexMap<String, Helper>,
    /// The most words of the exchange area that anything uses.
    exchanged: u32,
}

/// A routine for an operation that is too long to repeat at each use.
struct Helper {
    function: Function,
    results: Vec<Type>,
}

/// Builds one legal function. Each file here adds the methods of its subject.
struct Code<'a> {
    b: Builder,
    platform: Platform,
    can: &'a Capabilities,
    shared: &'a mut Shared,
    /// The type of the target's word.
    word: Type,
    /// Whether a constant address lies so far outside memory that its subscripts may be huge too.
    far_origins: bool,
}

impl<'a> Code<'a> {
    fn new(
        name: &str,
        linkage: Linkage,
        position: Position,
        platform: Platform,
        can: &'a Capabilities,
        shared: &'a mut Shared,
    ) -> Self {
        let word = Type::cell(platform.target.native_model());
        Self {
            b: Builder::new(name, linkage, position),
            platform,
            can,
            shared,
            word,
            far_origins: false,
        }
    }
}
