//! The built-in passes, and the pipeline of each level.

use std::sync::Arc;

use oldiron_ir::Module;

use crate::{Level, Pass, passes::*};

#[derive(Clone, Copy)]
struct BuiltIn(&'static str, fn(&mut Module), &'static str);

const PASSES: [BuiltIn; 13] = [
    BuiltIn("promote", promote::run, "keeps private static variables in SSA values"),
    BuiltIn("sccp", sccp::run, "sparse conditional constant propagation"),
    BuiltIn("simplify", simplify::run, "algebraic simplification"),
    BuiltIn("gvn", gvn::run, "value numbering"),
    BuiltIn("loads", loads::run, "removes loads of values that are at hand"),
    BuiltIn("stores", stores::run, "removes stores that nothing can load"),
    BuiltIn("dce", dce::run, "removes dead code"),
    BuiltIn("cfg", cfg::run, "control-flow clean-up"),
    BuiltIn("licm", licm::run, "moves invariant code out of loops"),
    BuiltIn(
        "induction",
        induction::run,
        "steps addresses, and tests them in place of loop counters",
    ),
    BuiltIn(
        "narrow",
        narrow::run,
        "range analysis: does small arithmetic in the target's own words",
    ),
    BuiltIn("inline", inline::run, "copies small routines into their callers"),
    BuiltIn("unroll", unroll::run, "does several turns of a counted loop at once"),
];

pub(crate) fn all() -> Vec<Arc<dyn Pass>> {
    PASSES.into_iter().map(|pass| Arc::new(pass) as _).collect()
}

pub(crate) fn names(level: Level) -> &'static str {
    match level {
        Level::O0 => "",
        Level::O1 => "cfg, promote, sccp, cfg, simplify, gvn, loads, stores, narrow, dce",
        Level::O2 => {
            "cfg, promote, sccp, cfg, dce, inline, simplify, gvn, loads, licm, simplify, gvn, stores, narrow, dce, cfg,
             unroll, simplify, induction, simplify, licm, gvn, loads, dce, induction, simplify, dce, cfg"
        }
    }
}

impl Pass for BuiltIn {
    fn name(&self) -> &str {
        self.0
    }

    fn summary(&self) -> &str {
        self.2
    }

    fn run(&self, module: &mut Module) {
        (self.1)(module);
    }
}
