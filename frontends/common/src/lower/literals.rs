//! Character constants in storage.

use indexmap::IndexMap;
use oldiron_ir::{Builder, GlobalId, Module, Value};

use crate::text;

/// The character constants of one module, each of which is stored once.
#[derive(Debug, Default)]
pub struct Literals(IndexMap<Vec<u8>, GlobalId>);

impl Literals {
    /// The address of the codes, which blanks follow to the end of their last address unit.
    pub fn address(&mut self, module: &mut Module, code: &mut Builder, codes: &[u8]) -> Value {
        let global = *self.0.entry(codes.to_vec()).or_insert_with(|| {
            let datum = text::datum(module.model, codes);
            let global = module.add_static("literal", datum.size(module.model), code.position);
            module.globals[global].preset(0, datum, code.position);
            global
        });
        code.global(global, 0)
    }
}
