//! Runs programs in a folder of their own.

use std::{
    fs,
    path::PathBuf,
    process::{Command, Output, Stdio},
};

pub const OLDIRON: &str = env!("CARGO_BIN_EXE_oldiron");

pub struct Folder(tempfile::TempDir);

/// Cards from statements, each with its label if it has one.
pub fn deck(statements: &[&str]) -> String {
    let card = |statement: &&str| match statement.split_once(' ') {
        Some((label, rest)) if label.parse::<u32>().is_ok() => format!("{label:>5} {rest}\n"),
        _ => format!("      {statement}\n"),
    };
    statements.iter().map(card).collect()
}

/// What a successful run printed.
pub fn printed(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).stdin(Stdio::null());
        command
    }

    /// The command that interprets a source.
    pub fn oldiron(&self, source: impl AsRef<[u8]>, arguments: &[&str]) -> Command {
        self.write("deck.f", source);
        let mut command = self.command(OLDIRON);
        command.args(["run", "--interpret", "deck.f"]).args(arguments);
        command
    }

    pub fn run(&self, source: impl AsRef<[u8]>, arguments: &[&str]) -> String {
        printed(self.oldiron(source, arguments).output().unwrap())
    }
}
