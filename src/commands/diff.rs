//! `oldiron diff`

use std::{io::Write, path::PathBuf};

use oldiron::{Failure, Status, diff::Report};

use super::{
    Reporter,
    shared::{deliver, spare_sources},
    trial::Subject,
};

/// Run a program on every machine at every level, and say which line makes the runs differ
#[derive(clap::Args)]
pub struct Diff {
    #[command(flatten)]
    subject: Subject,
    /// Print one JSON object in place of the table and the findings
    #[arg(long)]
    json: bool,
    /// Also write a page with the source, the outputs and each machine's assembly
    #[arg(long, value_name = "PATH")]
    html: Option<PathBuf>,
}

impl Diff {
    pub fn execute(self, reporter: &mut Reporter) -> Result<(), Failure> {
        let trial = self.subject.trial(reporter)?;
        self.html.iter().try_for_each(|path| spare_sources(path, reporter))?;
        let report = trial.run()?;
        if let Some(path) = &self.html {
            deliver(Some(path), report.html(&trial, &reporter.files).as_bytes(), reporter)?;
        }
        if self.json {
            deliver(None, format!("{:#}\n", report.json()).as_bytes(), reporter)?;
        } else {
            // The verdict stands even if no one reads it.
            write!(anstream::stdout(), "{}", for_people(&report, reporter)).ok();
        }
        match report.verdict().status() {
            Status::Success => Ok(()),
            status => Err(Failure::new(status, [])),
        }
    }
}

fn for_people(report: &Report, reporter: &Reporter) -> String {
    let findings = report.findings.iter().map(|it| reporter.for_people(&it.diagnostic()));
    let notes = report.notes.iter().map(|note| format!("note: {note}"));
    let parts = [report.table()].into_iter().chain(findings).chain(notes);
    parts.map(|part| part + "\n\n").collect::<String>()
        + &format!("verdict: {}\n", report.verdict())
}
