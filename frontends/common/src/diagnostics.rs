//! Collects a compilation's errors and warnings.

use std::sync::Arc;

use indexmap::IndexSet;
use oldiron_ir::{Diagnostic, FileId, Location, Module, Position};

use crate::{Compiled, Source};

/// Some columns of one line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: Position,
    pub width: u32,
}

/// The messages so far, and the files that positions refer to.
///
/// It keeps the first [`Self::LIMIT`] errors and as many warnings, and drops repeats.
#[derive(Debug)]
pub struct Diagnostics {
    files: IndexSet<Arc<str>>,
    kept: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
}

impl Span {
    /// From the start of this span to the end of `last`, if that is on the same line.
    #[must_use]
    pub fn to(self, last: impl Into<Span>) -> Self {
        let last = last.into();
        let same_line = (self.start.file, self.start.line) == (last.start.file, last.start.line);
        let reach = (last.start.column + last.width).saturating_sub(self.start.column);
        if same_line { Self { width: reach.max(self.width), ..self } } else { self }
    }
}

impl From<Position> for Span {
    fn from(start: Position) -> Self {
        Self { start, width: 1 }
    }
}

impl Diagnostics {
    pub const LIMIT: usize = 100;

    /// `source` becomes the file `FileId::default()`.
    pub fn new(source: &Source) -> Self {
        let files = IndexSet::from([source.name.as_str().into()]);
        Self { files, kept: Vec::new(), errors: 0, warnings: 0 }
    }

    /// The handle of an included file.
    pub fn file(&mut self, name: &str) -> FileId {
        FileId::from_u32(self.files.insert_full(name.into()).0 as u32)
    }

    pub fn error(&mut self, span: impl Into<Span>, message: impl Into<String>) {
        self.report(span, Diagnostic::error(message));
    }

    pub fn warning(&mut self, span: impl Into<Span>, message: impl Into<String>) {
        self.report(span, Diagnostic::warning(message));
    }

    /// Adds a message, which may have notes, at `span`.
    pub fn report(&mut self, span: impl Into<Span>, diagnostic: Diagnostic) {
        let Span { start, width } = span.into();
        let diagnostic = diagnostic.at(self.locate(start)).with_width(width.max(1));
        let count = if diagnostic.is_error() { &mut self.errors } else { &mut self.warnings };
        if *count < Self::LIMIT && !self.kept.contains(&diagnostic) {
            *count += 1;
            self.kept.push(diagnostic);
        }
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether further errors would be dropped, so that the front end may as well stop.
    pub fn is_full(&self) -> bool {
        self.errors >= Self::LIMIT
    }

    /// Ends the compilation. Each module, which must name no file yet, is given the files.
    pub fn finish(mut self, mut modules: Vec<Module>) -> Compiled {
        if self.has_errors() {
            modules.clear();
        }
        for module in &mut modules {
            for name in &self.files {
                module.file(name);
            }
        }
        self.kept.sort_by_key(|diagnostic| {
            let place = diagnostic.location.as_ref();
            place.map(|it| (self.files.get_index_of(&it.file), it.line, it.column))
        });
        if self.warnings >= Self::LIMIT {
            self.kept.push(Diagnostic::warning(format!("only {} warnings are shown", Self::LIMIT)));
        }
        if self.is_full() {
            self.kept.push(Diagnostic::error(format!("stopped after {} errors", Self::LIMIT)));
        }
        Compiled { modules, diagnostics: self.kept, ..Compiled::default() }
    }

    fn locate(&self, position: Position) -> Option<Location> {
        let file = self.files.get_index(position.file.as_u32() as usize)?.clone();
        Some(Location { file, line: position.line.max(1), column: position.column })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_are_sorted_capped_and_not_repeated() {
        let mut diagnostics = Diagnostics::new(&Source::new("deck", ""));
        for line in (1..=500).rev().flat_map(|line| [line, line]) {
            diagnostics.error(Position { line, ..Position::default() }, "wrong");
        }
        let shown = diagnostics.finish(Vec::new()).diagnostics;
        assert_eq!(shown.len(), 101);
        assert_eq!(shown[0].to_string(), "deck:401: error: wrong");
        assert_eq!(shown[100].message, "stopped after 100 errors");
    }
}
