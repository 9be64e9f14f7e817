//! Formatted input and output in the manner of IOH/360, and of the 7090 for MAD.
//!
//! A format is interpreted as it is scanned, since it can change the meaning of its own characters
//! and take its numbers from the list.

mod defaults;
mod errors;
mod expression;
mod format;
mod input;
mod output;
mod own;
mod scanner;
mod term;

use oldiron_ir::gom::{Manner, WORD_BYTES};

pub(super) use self::{defaults::Settings, errors::ErrorOptions};
use self::{
    format::{Format, Step, Surroundings},
    own::OwnTerm,
    term::{Conversion, Term},
};
use super::{
    Context,
    channel::{Card, Channel},
    item::{Item, Run, Variable},
    words::Words,
};
use crate::{
    error::{Error, Result, fault},
    memory::{Address, Memory},
};

/// The columns of a line image.
const MAX_COLUMNS: usize = 32_767;
const PRINTER_COLUMNS: usize = 132;
const CARD_COLUMNS: usize = 80;

/// Nested multiplicities could otherwise keep the scan going for years.
const MAX_IDLE_STEPS: usize = 1_000_000;

pub(super) struct Formatted {
    channel: Channel,
    is_input: bool,
    is_looking: bool,
    format: Format,
    /// Where the format is in the program's storage.
    origin: Address,
    pub variables: Vec<Variable>,
    /// The list items that the `V`s of the next term have taken.
    counts: Vec<i64>,
    /// The term in hand, and how many more items it takes.
    repeating: Option<(Term, usize)>,
    /// Whether an item has been taken since the scan last went back.
    has_progressed: bool,
    /// Whether a `?` has cut the list short.
    is_abandoned: bool,
    line: Card,
    column: usize,
    /// Whether column 1 holds part of a number. MAD programs that allow this never mean it as
    /// carriage control.
    starts_with_number: bool,
    /// The `O` term at which the transfer waits for the program.
    own: Option<OwnTerm>,
}

impl Formatted {
    pub fn new(
        channel: Channel,
        is_input: bool,
        manner: u8,
        (address, length): (Address, usize),
        memory: &Memory,
        words: &Words,
    ) -> Self {
        let is_words = manner & Manner::WORDS != 0;
        // Storage that follows a format of unknown length soon has a zero in it.
        let codes: Vec<_> = if is_words {
            let cells = (0..length / WORD_BYTES as usize)
                .map_while(|n| Item::word(address, n).bits(memory).ok());
            cells
                .take_while(|&word| word != 0)
                .flat_map(|word| words.spelling(word as u32))
                .collect()
        } else {
            memory.codes(address).take(length).take_while(|&code| code != 0).collect()
        };
        let text = codes.into_iter().map(|code| memory.model().charset().decode(code)).collect();
        Self {
            channel,
            is_input,
            is_looking: manner & Manner::LOOK != 0,
            format: Format::new(text, manner & Manner::MAD != 0, is_words),
            origin: address,
            variables: Vec::new(),
            counts: Vec::new(),
            repeating: None,
            has_progressed: false,
            is_abandoned: false,
            line: Card::default(),
            column: 0,
            starts_with_number: false,
            own: None,
        }
    }

    /// Starts a line image.
    pub fn open(&mut self, context: &mut Context) -> Result<()> {
        self.column = 0;
        if !self.is_input {
            self.line.text.clear();
            self.starts_with_number = false;
            return Ok(());
        }
        self.line = self.channel.read(context.memory, context.shared)?;
        if self.is_looking {
            context.shared.files.backspace(self.channel.unit());
        }
        Ok(())
    }

    fn close(&mut self, context: &mut Context) -> Result<()> {
        if self.is_input {
            Ok(())
        } else if self.starts_with_number && context.is_mad {
            self.channel.print_as(&self.line.text, false, context.memory, context.shared)
        } else {
            self.channel.print(&self.line.text, context.memory, context.shared)
        }
    }

    fn next_line(&mut self, context: &mut Context) -> Result<()> {
        self.close(context)?;
        self.open(context)
    }

    pub fn transmit(&mut self, run: Run, context: &mut Context) -> Result<()> {
        self.check_not_waiting()?;
        let mut rest = Some(run);
        while let Some(run) = rest.filter(|_| !self.is_abandoned) {
            let (item, is_repeat) = (run.first, matches!(self.repeating, Some((_, 1..))));
            let used = match self.advance(true, context)? {
                Step::Data(term, _) if term.conversion == Conversion::Own => {
                    self.own = Some(OwnTerm::new(term, run, is_repeat));
                    return Ok(());
                }
                Step::Data(term, _) => self.convert(&term, item, context)?,
                Step::Count => {
                    self.counts.push(
                        item.integer(context.memory)?.clamp(i32::MIN.into(), i32::MAX.into())
                            as i64,
                    );
                    item.size()
                }
                Step::Status => {
                    item.set_bits(context.memory, context.settings.level() as u128)?;
                    item.size()
                }
                _ => break,
            };
            if used == 0 && run.last.is_some() {
                return fault("a format term of no width cannot take part of a block");
            }
            self.has_progressed = true;
            rest = run.after(used);
        }
        Ok(())
    }

    pub fn finish(&mut self, context: &mut Context) -> Result<()> {
        self.check_not_waiting()?;
        if !self.is_abandoned {
            self.advance(false, context)?;
        }
        self.close(context)
    }

    /// Obeys the format up to a term that takes an item, or to where an empty list stops it.
    fn advance(&mut self, has_item: bool, context: &mut Context) -> Result<Step> {
        if let Some((term, more @ 1..)) = &mut self.repeating {
            *more -= 1;
            return Ok(Step::Data(*term, 1));
        }
        for _ in 0..MAX_IDLE_STEPS {
            match self.next_step(context)? {
                Step::Data(_, 0) => {}
                Step::Data(term, count) => {
                    self.repeating = Some((term, count - 1));
                    return Ok(Step::Data(term, 1));
                }
                step @ (Step::Count | Step::Status) => return Ok(step),
                step @ (Step::End | Step::Quit) if !has_item => return Ok(step),
                Step::End if !std::mem::take(&mut self.has_progressed) => {
                    return Err(self.format.complaint("it has no term for the items of the list"));
                }
                Step::End => {
                    self.next_line(context)?;
                    self.format.go_back();
                }
                Step::Abandon => {
                    self.is_abandoned = true;
                    return Ok(Step::Abandon);
                }
                step => self.obey(step, context)?,
            }
        }
        Err(self.format.complaint("it repeats without end and transmits nothing"))
    }

    fn next_step(&mut self, context: &mut Context) -> Result<Step> {
        let columns =
            if self.is_input { self.line.text.len().max(CARD_COLUMNS) } else { PRINTER_COLUMNS };
        let surroundings = Surroundings {
            memory: context.memory,
            variables: &self.variables,
            counts: &self.counts,
            columns,
        };
        let step = self.format.next(context.settings, &surroundings)?;
        if !matches!(step, Step::Count) {
            self.counts.clear();
        }
        Ok(step)
    }

    fn obey(&mut self, step: Step, context: &mut Context) -> Result<()> {
        match step {
            Step::Literal(places, count) => {
                (0..count).try_for_each(|_| self.literal(&places, context))
            }
            Step::Skip(columns) => self.move_to(self.column as i64 + columns),
            Step::Tab(column) => self.move_to(column - 1),
            Step::NewLine(count) => (0..count).try_for_each(|_| self.next_line(context)),
            Step::Stroke => self.close(context),
            _ => Ok(()),
        }
    }

    /// On input, the card's characters take the place of the literal's.
    fn literal(&mut self, places: &[usize], context: &mut Context) -> Result<()> {
        if !self.is_input {
            let text: Vec<_> = places.iter().map(|&at| self.format.character(at)).collect();
            return self.put(&text);
        }
        let text = self.take(places.len())?;
        self.format.replace(places, &text, self.origin, context)
    }

    fn move_to(&mut self, column: i64) -> Result<()> {
        match usize::try_from(column) {
            Ok(column @ ..=MAX_COLUMNS) => self.column = column,
            _ => {
                return Err(self
                    .format
                    .complaint(&format!("it moves to column {}, which no line has", column + 1)));
            }
        }
        Ok(())
    }

    fn put(&mut self, text: &[char]) -> Result<()> {
        let start = self.column;
        self.move_to((start + text.len()) as i64)?;
        if self.line.text.len() < self.column {
            self.line.text.resize(self.column, ' ');
        }
        self.line.text[start..self.column].copy_from_slice(text);
        Ok(())
    }

    /// A short card counts as padded with blanks.
    fn take(&mut self, width: usize) -> Result<Vec<char>> {
        let start = self.column;
        self.move_to((start + width) as i64)?;
        Ok((start..self.column).map(|at| self.line.text.get(at).copied().unwrap_or(' ')).collect())
    }

    /// Gives the bytes that the term takes from a block.
    fn convert(&mut self, term: &Term, item: Item, context: &mut Context) -> Result<usize> {
        if self.is_input {
            return self.read_item(term, item, context);
        }
        let (text, used) = output::field(term, item, context)?;
        if let Some(centre) = term.centre {
            self.move_to(centre - text.len() as i64 / 2)?;
        }
        let is_number = term.conversion != Conversion::Characters;
        self.starts_with_number |=
            is_number && self.column == 0 && text.first().is_some_and(|&it| it != ' ');
        self.put(&text).map(|()| used)
    }

    fn bad_data(&self, column: usize, cause: &str) -> Error {
        self.channel.bad_data(
            (self.line.number, column),
            &format!("{cause}, under the format {}", self.format),
        )
    }
}
