//! `oldiron diff`

use std::path::PathBuf;

use oldiron::{Failure, Status, diff::Report};

use super::{
    Reporter,
    output::{check_product, deliver, print_styled},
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
        self.html.iter().try_for_each(|path| check_product(path, reporter))?;
        let report = trial.run()?;
        if let Some(path) = &self.html {
            deliver(Some(path), report.html(&trial, &reporter.files).as_bytes(), reporter)?;
        }
        if self.json {
            deliver(None, format!("{:#}\n", report.json()).as_bytes(), reporter)?;
        } else {
            _ = print_styled(&for_people(&report, reporter))?;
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
