//! `oldiron diff`, `fuzz` and `reduce`.

mod blame;
mod command;
mod fuzz;
mod page;
mod stages;

use std::{
    fs,
    path::Path,
    process::{Command, Stdio},
};

use oldiron::{Input, Language, diff::Trial};

/// Its second line overflows 32 bits.
const SQUARE: &str =
    "      I = 65536\n      J = I*I\n      PRINT 1, J\n    1 FORMAT (1X,I12)\n      END\n";

fn trial(deck: &str) -> Trial {
    Trial::new(vec![Input::text(Language::Fortran, "deck.f", deck)])
}

/// A folder in which to run the command.
struct Desk(tempfile::TempDir);

struct Ran {
    status: i32,
    output: String,
    messages: String,
}

impl Desk {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
        Self(folder)
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    /// Standard input is the file `input`, if there is one.
    fn run(&self, arguments: &[&str]) -> Ran {
        let input = fs::File::open(self.path().join("input")).map_or(Stdio::null(), Stdio::from);
        let mut command = Command::new(env!("CARGO_BIN_EXE_oldiron"));
        let done = command.args(arguments).current_dir(self.path()).stdin(input).output().unwrap();
        let [output, messages] =
            [done.stdout, done.stderr].map(|it| String::from_utf8(it).unwrap());
        Ran { status: done.status.code().unwrap(), output, messages }
    }
}

impl Ran {
    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.output).unwrap_or_else(|_| panic!("{}", self.messages))
    }
}
