//! The built-in passes, and the pipeline of each level.

use std::sync::Arc;

use crate::{Level, Pass};

pub(crate) fn all() -> Vec<Arc<dyn Pass>> {
    Vec::new()
}

pub(crate) fn names(_: Level) -> &'static str {
    ""
}
