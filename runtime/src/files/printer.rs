//! The line printer, which is standard output.

use std::{
    fs::File,
    io::{self, BufWriter, Write},
    path::Path,
};

use oldiron_machine::Model;

use crate::{
    Carriage, Options,
    error::{Error, Result, fault},
};

/// How the paper moves before a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spacing {
    Overprint,
    Lines(usize),
    Page,
}

/// A host file in which a failed write leaves no part of a line.
struct WholeLines {
    file: File,
    written: u64,
    /// The end of the last line that is complete.
    whole: u64,
}

pub(super) struct Printer<'a> {
    output: BufWriter<Box<dyn Write + Send + 'a>>,
    name: String,
    carriage: Carriage,
    interactive: bool,
    limit: u64,
    printed: u64,
    lines: u64,
    /// A line is not ended until the next shows that it is not to be overprinted.
    line_is_open: bool,
    buffer: String,
}

impl Spacing {
    pub fn of(control: Option<char>, model: Model) -> Self {
        match control {
            Some('0') => Self::Lines(2),
            Some('-') if model == Model::S370 => Self::Lines(3),
            Some('1') => Self::Page,
            Some('+') => Self::Overprint,
            _ => Self::Lines(1),
        }
    }
}

/// A character as it appears in a host file, where a control code would break the line.
pub(super) fn visible(character: char) -> char {
    if character.is_control() { ' ' } else { character }
}

impl Write for WholeLines {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.file.write(bytes).inspect_err(|error| {
            if error.kind() != io::ErrorKind::Interrupted {
                self.file.set_len(self.whole).ok();
            }
        })?;
        if let Some(last) = bytes[..count].iter().rposition(|&byte| byte == b'\n') {
            self.whole = self.written + last as u64 + 1;
        }
        self.written += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

impl<'a> Printer<'a> {
    pub fn new(options: &Options, output: Box<dyn Write + Send + 'a>) -> Self {
        Self {
            output: BufWriter::with_capacity(1 << 16, output),
            name: "standard output".to_owned(),
            carriage: options.carriage,
            interactive: options.interactive,
            limit: options.output_limit,
            printed: 0,
            lines: 0,
            line_is_open: false,
            buffer: String::new(),
        }
    }

    pub fn is_unused(&self) -> bool {
        self.lines == 0
    }

    /// Whether a line of this length could overflow the buffer, and so have to wait for a reader.
    pub fn may_wait(&self, length: usize) -> bool {
        self.output.buffer().len() + size_of::<char>() * (length + 1) > self.output.capacity()
    }

    /// Prints to a host file from now on.
    pub fn divert(&mut self, path: &Path) -> Result<()> {
        (self.name, self.interactive) = (path.display().to_string(), false);
        let file = File::create(path).map_err(|error| self.failure(&error))?;
        self.output = BufWriter::new(Box::new(WholeLines { file, written: 0, whole: 0 }));
        Ok(())
    }

    /// Prints a line. With a spacing, the line's first character is the control that asked for it.
    pub fn print(&mut self, line: &[char], spacing: Option<Spacing>) -> Result<()> {
        let (spacing, text) = match (spacing, self.carriage) {
            (Some(spacing), Carriage::Print) => (spacing, line.get(1..).unwrap_or_default()),
            _ => (Spacing::Lines(1), line),
        };
        self.buffer.clear();
        self.advance(spacing);
        self.buffer.extend(text.iter().copied().map(visible));
        self.printed += self.buffer.len() as u64;
        if self.printed > self.limit {
            return fault(format!(
                "the program's output has passed the limit of {} bytes",
                self.limit
            ));
        }
        self.output.write_all(self.buffer.as_bytes()).map_err(|error| self.failure(&error))?;
        (self.lines, self.line_is_open) = (self.lines + 1, true);
        if self.interactive { self.settle() } else { Ok(()) }
    }

    /// Ends the line and sends everything out.
    pub fn settle(&mut self) -> Result<()> {
        if std::mem::take(&mut self.line_is_open) {
            self.output.write_all(b"\n").map_err(|error| self.failure(&error))?;
        }
        self.flush()
    }

    pub fn flush(&mut self) -> Result<()> {
        self.output.flush().map_err(|error| self.failure(&error))
    }

    fn advance(&mut self, spacing: Spacing) {
        if self.line_is_open {
            self.buffer.push(if spacing == Spacing::Overprint { '\r' } else { '\n' });
        }
        match spacing {
            Spacing::Lines(lines) => self.buffer.extend((1..lines).map(|_| '\n')),
            Spacing::Page if self.lines > 0 => self.buffer.push('\x0C'),
            // A terminal has had its line ended, so the cursor goes back up.
            Spacing::Overprint if self.interactive && self.lines > 0 => self.buffer += "\x1B[A",
            _ => {}
        }
    }

    /// A closed pipe means that the reader has seen enough, which is no fault.
    fn failure(&mut self, error: &io::Error) -> Error {
        // Nothing more is tried, not even what is buffered, since it would follow a gap.
        _ = std::mem::replace(&mut self.output, BufWriter::new(Box::new(io::sink()))).into_parts();
        match error.kind() {
            io::ErrorKind::BrokenPipe => Error::Exit,
            _ => Error::Fault(format!("cannot write {}: {error}", self.name)),
        }
    }
}
