//! Shows how far long work has got: on a terminal in one line that is rewritten, and in a log
//! with a line now and then.

use std::{
    io::{self, IsTerminal, Write},
    time::{Duration, Instant},
};

const ON_TERMINAL: Duration = Duration::from_millis(200);
const IN_LOG: Duration = Duration::from_secs(10);

pub struct Progress {
    shown: Instant,
    is_rewritten: bool,
    /// The characters on the terminal's last line.
    width: usize,
}

impl Progress {
    pub fn new() -> Self {
        Self { shown: Instant::now(), is_rewritten: io::stderr().is_terminal(), width: 0 }
    }

    /// Shows the state of the work, unless it has been shown lately.
    pub fn update(&mut self, state: &str) {
        if self.shown.elapsed() < if self.is_rewritten { ON_TERMINAL } else { IN_LOG } {
            return;
        }
        self.shown = Instant::now();
        if self.is_rewritten {
            self.write(state, "");
            self.width = state.chars().count();
        } else {
            self.say(state);
        }
    }

    /// Writes lines that are to stay.
    pub fn say(&mut self, text: &str) {
        self.write(text, "\n");
    }

    fn write(&mut self, text: &str, end: &str) {
        let erase = match std::mem::take(&mut self.width) {
            0 => String::new(),
            width => format!("\r{:width$}\r", ""),
        };
        io::stderr().write_all(format!("{erase}{text}{end}").as_bytes()).ok();
    }
}
