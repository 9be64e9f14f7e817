//! A debugger for every language and target, with gdb's commands. `docs/debugger.md` is its manual.
//!
//! It reads no input and changes no code: it is given one command at a time, and steps the
//! simulator until there is a reason to stop.

mod calls;
mod command;
mod control;
mod data;
mod evaluate;
mod expression;
mod machine;
mod object;
mod pins;
mod points;
mod source;
mod symbols;

use std::{
    fmt::Display,
    io::Write,
    path::Path,
    sync::{Arc, atomic::AtomicBool},
};

use oldiron_frontend::symbols::Scope;
use oldiron_object::Image;
use oldiron_runtime::Runtime;

use crate::{Failure, Files, Input, Level, Options, Process, Program};
use calls::Calls;
use points::Points;
use symbols::{SourceLine, Symbols};

/// A program compiled for debugging.
pub struct Debuggee {
    image: Image,
    symbols: Symbols,
    program: Option<Program>,
}

/// Makes the runtime for each run. It is given the file of `run < FILE`.
pub type Connect<'a> = Box<dyn FnMut(Option<&Path>) -> Result<Runtime<'a>, Failure> + 'a>;

/// Why a command was refused. A refused command changes nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Refusal(String);

type Answer<T = ()> = Result<T, Refusal>;

/// A session with one program.
pub struct Debugger<'a> {
    image: &'a Image,
    symbols: &'a Symbols,
    files: &'a Files,
    out: Box<dyn Write + 'a>,
    connect: Connect<'a>,
    interrupt: Arc<AtomicBool>,
    process: Process<'a>,
    state: State<'a>,
    calls: Calls<'a>,
    /// The frame whose names are in view, counted from the innermost.
    selected: usize,
    points: Points<'a>,
    displays: Vec<data::Displayed>,
    values_printed: u32,
    /// Where a bare `list` and a bare `x` go on.
    next_listed: Option<SourceLine>,
    examined: machine::Examined,
    has_quit: bool,
}

enum State<'a> {
    Loaded,
    Running(Box<Runtime<'a>>),
    /// The program cannot go on, but stands where it faulted.
    Faulted,
    Ended,
}

impl Debuggee {
    /// Compiles without optimisation, so that every variable is in storage between statements.
    /// A linked image is taken as it is, and has lines and routines but no variables.
    pub fn new(inputs: &[Input], options: &Options) -> Result<Self, Failure> {
        if let [Input::Image(_, image)] = inputs {
            return Ok(Self::of((**image).clone(), None));
        }
        let options = Options { level: Level::O0, passes: None, debug: true, ..options.clone() };
        let mut program = crate::compile(inputs, &options)?;
        program.modules_mut().for_each(pins::keep_jumps);
        let mut image = program.link()?;
        symbols::name_entry_points(&mut image, &program);
        Ok(Self::of(image, Some(program)))
    }

    fn of(mut image: Image, program: Option<Program>) -> Self {
        symbols::start_lines_at_entries(&mut image);
        Self { symbols: Symbols::new(&image, program.as_ref()), image, program }
    }

    /// What was compiled, with its warnings and data cards.
    pub fn program(&self) -> Option<&Program> {
        self.program.as_ref()
    }
}

impl<'a> Debugger<'a> {
    /// Source lines are quoted from `files`, and replies go to `out`.
    pub fn new(
        debuggee: &'a Debuggee,
        files: &'a Files,
        connect: Connect<'a>,
        out: impl Write + 'a,
    ) -> Self {
        let image = &debuggee.image;
        Self {
            image,
            symbols: &debuggee.symbols,
            files,
            out: Box::new(out),
            connect,
            interrupt: Arc::default(),
            process: Process::new(image, None),
            state: State::Loaded,
            calls: Calls::new(image),
            selected: 0,
            points: Points::default(),
            displays: Vec::new(),
            values_printed: 0,
            next_listed: None,
            examined: machine::Examined::default(),
            has_quit: false,
        }
    }

    /// Obeys one line. A blank line and a `#` comment do nothing.
    pub fn execute(&mut self, line: &str) -> Result<(), Refusal> {
        let answer = command::obey(self, line.trim());
        self.has_quit |= self.out.flush().is_err();
        answer
    }

    /// Whether `quit` was given, or replies can no longer be written.
    pub fn has_quit(&self) -> bool {
        self.has_quit
    }

    /// A flag that stops the running program when it is set, as Ctrl-C should.
    pub fn interrupt(&self) -> Arc<AtomicBool> {
        self.interrupt.clone()
    }

    /// What a blank line at a terminal stands for after `line`.
    pub fn repetition(line: &str) -> Option<&str> {
        command::repetition(line.trim())
    }

    fn say(&mut self, text: impl Display) {
        self.has_quit |= writeln!(self.out, "{text}").is_err();
    }

    fn is_live(&self) -> bool {
        matches!(self.state, State::Running(_) | State::Faulted)
    }

    /// The scope of the selected frame, or the main program's while nothing runs.
    fn scope(&self) -> Option<&'a Scope> {
        match self.frames().get(self.selected) {
            Some(frame) => self.symbols.scope_at(self.image, frame.at),
            None => self.symbols.main_scope(self.image),
        }
    }
}

impl Drop for Debugger<'_> {
    fn drop(&mut self) {
        self.leave(State::Ended);
    }
}

fn refuse<T>(why: impl Into<String>) -> Answer<T> {
    Err(Refusal(why.into()))
}

/// The count after a command, which is 1 if there is none.
fn count(text: &str) -> Answer<usize> {
    match text {
        "" => Ok(1),
        _ => text.parse().or_else(|_| refuse(format!("\"{text}\" is not a count."))),
    }
}
