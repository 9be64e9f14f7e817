//! Writes diagnostics to standard error.

use std::{io::Write, sync::Arc};

use annotate_snippets::{Level, Renderer, Snippet};
use oldiron::{
    Failure, Files, Status,
    ir::{Diagnostic, Location},
};

/// A longer line is not quoted.
const MAX_EXCERPT: usize = 400;

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum MessageFormat {
    /// With source excerpts
    #[default]
    Human,
    /// One object a line
    Json,
}

pub struct Reporter {
    format: MessageFormat,
    /// Where excerpts come from.
    pub files: Arc<Files>,
}

impl Reporter {
    pub fn new(format: MessageFormat) -> Self {
        Self { format, files: Arc::default() }
    }

    pub fn report(&self, diagnostics: &[Diagnostic]) {
        for diagnostic in diagnostics {
            say(&match self.format {
                MessageFormat::Human => self.for_people(diagnostic),
                MessageFormat::Json => for_editors(diagnostic),
            });
        }
    }

    pub fn fail(&self, failure: &Failure) -> Status {
        self.report(&failure.diagnostics);
        failure.status
    }

    pub fn for_people(&self, diagnostic: &Diagnostic) -> String {
        let location = diagnostic.location.as_ref();
        let line = location
            .and_then(|at| self.files.line(&at.file, at.line))
            .filter(|line| line.len() <= MAX_EXCERPT);
        let line = line.map(|line| line.replace(|c: char| c.is_control(), " "));
        let level = if diagnostic.is_error() { Level::Error } else { Level::Warning };
        let mut message = level.title(&diagnostic.message);
        if let Some((at, line)) = location.zip(line.as_ref()) {
            let marked = level.span(underlined(line, at, diagnostic.width));
            message = message
                .snippet(Snippet::source(line).line_start(at.line as usize).annotation(marked));
        }
        let message = message.footers(diagnostic.notes.iter().map(|note| Level::Note.title(note)));
        let place = location.map(|at| format!("{at}: ")).unwrap_or_default();
        format!("{place}{}", Renderer::styled().term_width(MAX_EXCERPT + 20).render(message))
    }
}

/// Writes a line to standard error. If that is closed, there is nowhere to complain.
pub fn say(text: &str) {
    writeln!(anstream::stderr(), "{text}").ok();
}

/// The bytes of the columns meant, or of the whole statement if there is no column.
fn underlined(line: &str, at: &Location, width: u32) -> std::ops::Range<usize> {
    let byte =
        |column: u32| line.char_indices().nth(column as usize - 1).map_or(line.len(), |(at, _)| at);
    match at.column {
        0 => line.trim_end().len() - line.trim().len()..line.trim_end().len(),
        column => byte(column)..byte(column.saturating_add(width.max(1))),
    }
}

fn for_editors(diagnostic: &Diagnostic) -> String {
    let at = diagnostic.location.as_ref();
    let object = serde_json::json!({
        "severity": diagnostic.severity.to_string(),
        "message": diagnostic.message,
        "file": at.map(|at| &at.file),
        "line": at.map(|at| at.line),
        "column": at.map(|at| at.column).filter(|&column| column > 0),
        "width": diagnostic.width,
        "notes": diagnostic.notes,
    });
    object.to_string()
}
