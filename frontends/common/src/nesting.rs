//! Keeps deeply nested input from overflowing the stack.

use std::{fmt, panic, rc::Rc, thread};

/// Counts how deep a recursive parser is.
#[derive(Debug, Default)]
pub struct Nesting(Rc<()>);

/// One level of nesting, which lasts until it is dropped.
#[derive(Debug)]
#[must_use]
pub struct Level(#[expect(dead_code, reason = "the reference count is the depth")] Rc<()>);

/// The input nests deeper than [`Nesting::LIMIT`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooDeep;

/// Only the pages in use take memory.
const STACK_BYTES: usize = 256 << 20;

impl Nesting {
    pub const LIMIT: usize = 250;

    /// Goes one level down: `let _level = self.nesting.enter()?;`.
    pub fn enter(&self) -> Result<Level, TooDeep> {
        if Rc::strong_count(&self.0) > Self::LIMIT {
            Err(TooDeep)
        } else {
            Ok(Level(self.0.clone()))
        }
    }
}

impl fmt::Display for TooDeep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "this is nested more than {} levels deep", Nesting::LIMIT)
    }
}

/// Runs `work` on a stack that holds a walk of a tree 100,000 levels deep.
///
/// A chain such as `A+B+C+...` is parsed by a loop but makes a tree as deep as it is long, so a
/// front end runs here and limits the length of a statement.
pub fn on_deep_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    thread::scope(|scope| {
        match thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, &work) {
            Ok(worker) => worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause)),
            Err(_) => work(),
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn levels_are_given_back() {
        let nesting = Nesting::default();
        let mut levels: Vec<_> = std::iter::from_fn(|| nesting.enter().ok()).collect();
        assert_eq!(levels.len(), Nesting::LIMIT);
        levels.pop();
        assert!(nesting.enter().is_ok());
    }
}
