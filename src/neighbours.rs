//! Compiles a JOVIAL file with what it needs to know of the other files in its link.

use oldiron_frontend::{Compiled, Options, Source};
use oldiron_ir::Linkage;
use oldiron_jovial::System;

use crate::{Input, Language};

/// The other JOVIAL files give the COMPOOL and describe their procedures. JOVIAL cannot declare
/// the type of a FORTRAN function, so the FORTRAN files are compiled beforehand to find it.
pub(crate) fn compile_jovial(source: &Source, inputs: &[Input], options: &Options) -> Compiled {
    let mut system = System::default();
    for input in inputs {
        match input {
            Input::Source(Language::Jovial, other) if !std::ptr::eq(other, source) => {
                system.sources.push(other)
            }
            Input::Source(language @ (Language::Fortran | Language::Ir), other) => {
                for module in language.compile(other, options).modules {
                    let exports =
                        module.functions.values().filter(|it| it.linkage == Linkage::Export);
                    system
                        .routines
                        .extend(exports.map(|it| (it.name.clone(), it.results.to_vec())));
                }
            }
            _ => {}
        }
    }
    oldiron_jovial::compile_in(&system, source, options)
}
