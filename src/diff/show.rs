//! A report as a table, as messages, and as JSON.

use oldiron_ir::Diagnostic;
use serde_json::{Value, json};

use super::{Cause, Ending, Finding, Report, Run, judge::on};

impl Report {
    /// A row for each machine and a column for each way. Runs that agree have the same letter.
    pub fn table(&self) -> String {
        let rows = Vec::from_iter(self.rows());
        let mut text = format!("{:<9}{:<9}", "model", "target");
        rows[0].iter().for_each(|run| text += &format!("{}  ", run.way));
        for row in rows {
            text.truncate(text.trim_end().len());
            text += &format!(
                "\n{:<9}{:<9}",
                row[0].platform.model.name(),
                row[0].platform.target.name()
            );
            for run in row {
                text += &format!("{:<1$}  ", run.letter(), run.way.to_string().len());
            }
            text += row.iter().find_map(|run| run.behaviour.ending.remark()).unwrap_or("");
        }
        text.trim_end().into()
    }

    pub fn json(&self) -> Value {
        json!({
            "verdict": self.verdict().to_string(),
            "findings": Vec::from_iter(self.findings.iter().map(Finding::json)),
            "runs": Vec::from_iter(self.runs.iter().map(Run::json)),
            "notes": self.notes,
        })
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = &[Run]> {
        self.runs.chunk_by(|a, b| a.platform == b.platform)
    }
}

impl Finding {
    pub fn diagnostic(&self) -> Diagnostic {
        let mut diagnostic = match &self.cause {
            Cause::Machine(cause) => Diagnostic::warning(format!("{cause}: {}", self.message)),
            Cause::Undefined(_) => Diagnostic::error(format!("undefined: {}", self.message)),
            Cause::Miscompile(stage) => {
                Diagnostic::error(format!("miscompile in {stage}: {}", self.message))
            }
        };
        let values =
            self.values.iter().map(|(platform, value)| format!("{value} {}", on(*platform)));
        diagnostic.notes.extend(values.chain(self.notes.iter().cloned()));
        diagnostic.at(self.location.clone())
    }

    fn json(&self) -> Value {
        let values = self.values.iter().map(|(platform, value)| {
            json!({ "model": platform.model.name(), "target": platform.target.name(), "value": value })
        });
        json!({
            "verdict": self.cause.verdict().to_string(),
            "cause": self.cause.to_string(),
            "file": self.location.file,
            "line": self.location.line,
            "column": Some(self.location.column).filter(|&column| column > 0),
            "message": self.message,
            "values": Vec::from_iter(values),
            "digits": self.digits,
            "runs": self.runs,
            "notes": self.notes,
        })
    }
}

impl Run {
    pub(super) fn letter(&self) -> char {
        let letter = |group| ('A'..='Z').chain('a'..='z').nth(group).unwrap_or('?');
        self.group.map_or('-', letter)
    }

    fn json(&self) -> Value {
        json!({
            "model": self.platform.model.name(),
            "target": self.platform.target.name(),
            "way": self.way.to_string(),
            "group": self.group.map(|_| self.letter()),
            "status": self.behaviour.ending.status().map(|status| status as u8),
            "ending": self.behaviour.ending.to_string(),
            "steps": self.behaviour.steps,
        })
    }
}

impl Ending {
    pub(super) fn remark(&self) -> Option<&'static str> {
        match self {
            Self::Exit | Self::LeftOut(_) => None,
            Self::Fault(_) => Some("faults"),
            Self::Undefined(_) => Some("undefined"),
            Self::Unfinished => Some("does not end"),
            Self::Refused(..) => Some("refused"),
            Self::Crashed(_) => Some("oldiron fails"),
        }
    }
}
