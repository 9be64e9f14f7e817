//! Runs the `oldiron` command in a folder of its own.

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::{Command, Output, Stdio},
    sync::LazyLock,
};

pub struct Folder(tempfile::TempDir);

/// What came of a command.
#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub output: String,
    pub messages: String,
}

/// The path of the command. Cargo puts it in the folder above that of the running test.
pub fn binary() -> &'static str {
    static PATH: LazyLock<PathBuf> = LazyLock::new(|| {
        let beside = || env::current_exe().unwrap().ancestors().nth(2).unwrap().join("oldiron");
        env::var_os("CARGO_BIN_EXE_oldiron").map_or_else(beside, PathBuf::from)
    });
    PATH.to_str().unwrap()
}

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

impl Default for Folder {
    fn default() -> Self {
        Self::new()
    }
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self::new();
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    /// Copies a folder of the workspace, with all that is in it, to a path in this one.
    pub fn copy(&self, from: &str, to: &str) {
        fs::create_dir_all(self.path(to)).unwrap();
        for entry in crate::root().join(from).read_dir().unwrap().map(Result::unwrap) {
            let [from, to] = [from, to].map(|it| format!("{it}/{}", entry.file_name().display()));
            if entry.path().is_dir() {
                self.copy(&from, &to);
            } else {
                fs::copy(entry.path(), self.path(&to)).unwrap();
            }
        }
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

    /// Runs `oldiron`. Standard input is the file `input`, if there is one.
    pub fn ask(&self, arguments: &[&str]) -> Ran {
        let input = fs::File::open(self.path("input")).map_or(Stdio::null(), Stdio::from);
        self.command(binary()).args(arguments).stdin(input).output().unwrap().into()
    }

    /// A shell script, for which this is the home folder and `oldiron` is on the path.
    pub fn shell(&self, script: &str) -> Command {
        let beside = Path::new(binary()).parent().unwrap().display();
        let mut shell = self.command("sh");
        shell.env("PATH", format!("{beside}:{}", env::var("PATH").unwrap()));
        shell.env("HOME", self.path("")).args(["-c", script]);
        shell
    }

    pub fn script(&self, script: &str) -> Ran {
        self.shell(script).output().unwrap().into()
    }

    /// The command that interprets a source.
    pub fn oldiron(&self, source: impl AsRef<[u8]>, arguments: &[&str]) -> Command {
        self.write("deck.f", source);
        let mut command = self.command(binary());
        command.args(["run", "--interpret", "deck.f"]).args(arguments);
        command
    }

    pub fn run(&self, source: impl AsRef<[u8]>, arguments: &[&str]) -> String {
        printed(self.oldiron(source, arguments).output().unwrap())
    }
}

impl From<Output> for Ran {
    fn from(done: Output) -> Self {
        let [output, messages] =
            [done.stdout, done.stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
        let status = done.status.code().unwrap_or_else(|| panic!("{}: {messages}", done.status));
        Self { status, output, messages }
    }
}

impl Ran {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.output).unwrap_or_else(|_| panic!("{}", self.messages))
    }
}
