//! `oldiron debug`

use std::{
    fs::File,
    io::{self, BufRead, Cursor, IsTerminal, Read},
    path::{Path, PathBuf},
    sync::atomic::Ordering,
};

use oldiron::{
    Failure, Program, Runtime,
    debugger::{Debuggee, Debugger},
};
use rustyline::{DefaultEditor, error::ReadlineError};

use super::{
    Reporter,
    devices::Devices,
    report::say,
    shared::{Machine, Sources},
};

const PROMPT: &str = "(oldiron) ";

/// Run a program under a debugger with gdb's commands, read from a terminal or a pipe
#[derive(clap::Args)]
pub struct Debug {
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    machine: Machine,
    #[command(flatten)]
    devices: Devices,
    /// The program's data [default: the lines that follow the command that runs it]
    #[arg(long, value_name = "PATH")]
    input: Option<PathBuf>,
}

impl Debug {
    pub fn execute(self, reporter: &mut Reporter) -> Result<(), Failure> {
        let (inputs, mut options) = self.sources.read(reporter)?;
        self.machine.apply(&mut options);
        let debuggee = Debuggee::new(&inputs, &options)?;
        reporter.report(debuggee.program().map_or(&[], Program::warnings));
        let mut devices = self.devices.options(reporter)?;
        devices.interactive = true;
        let connect = |path: Option<&Path>| {
            let data = data(path.or(self.input.as_deref()), debuggee.program())?;
            Ok(Runtime::new(&devices, data, io::stdout()).with_console(io::stderr()))
        };
        let mut debugger =
            Debugger::new(&debuggee, &reporter.files, Box::new(connect), io::stdout());
        match io::stdin().is_terminal().then(DefaultEditor::new) {
            Some(Ok(editor)) => converse(&mut debugger, editor),
            _ => follow_script(&mut debugger),
        }
        Ok(())
    }
}

fn converse(debugger: &mut Debugger, mut editor: DefaultEditor) {
    let (interrupt, mut last) = (debugger.interrupt(), String::new());
    ctrlc::set_handler(move || interrupt.store(true, Ordering::Relaxed)).ok();
    say("Type \"help\" for the commands.");
    while !debugger.has_quit() {
        match editor.readline(PROMPT) {
            Ok(line) if line.trim().is_empty() => {
                obey(debugger, Debugger::repetition(&last).unwrap_or(""))
            }
            Ok(line) => {
                editor.add_history_entry(&line).ok();
                obey(debugger, &line);
                last = line;
            }
            Err(ReadlineError::Interrupted) => {}
            Err(_) => break,
        }
    }
}

fn follow_script(debugger: &mut Debugger) {
    while let Some(line) = (!debugger.has_quit()).then(next_line).filter(|it| !it.is_empty()) {
        obey(debugger, String::from_utf8_lossy(&line).trim_start_matches('\u{FEFF}'));
    }
}

fn obey(debugger: &mut Debugger, line: &str) {
    if let Err(refusal) = debugger.execute(line) {
        say(&refusal.to_string());
    }
}

fn data(path: Option<&Path>, program: Option<&Program>) -> Result<Box<dyn Read + Send>, Failure> {
    Ok(match (path, program.and_then(Program::data)) {
        (Some(path), _) => Box::new(
            File::open(path)
                .map_err(|error| Failure::usage(format!("{}: {error}", path.display())))?,
        ),
        (None, Some(cards)) => Box::new(Cursor::new(cards.to_owned())),
        (None, None) => Box::new(SharedInput::default()),
    })
}

/// A line of standard input with its end, or nothing when there is no more.
fn next_line() -> Vec<u8> {
    let mut line = Vec::new();
    io::stdin().lock().read_until(b'\n', &mut line).ok();
    line
}

/// Standard input a line at a time, so that the program takes no command meant for the debugger.
#[derive(Default)]
struct SharedInput(Cursor<Vec<u8>>);

impl Read for SharedInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.0.fill_buf()?.is_empty() {
            self.0 = Cursor::new(next_line());
        }
        self.0.read(buffer)
    }
}
