//! MTS's logical units.

use indexmap::IndexSet;
use oldiron_ir::{
    StandardFile,
    gom::{Mode, SERCOM},
};

use super::item::Item;
use crate::{
    error::{Error, Result, fault},
    files::{Control, Unit},
    memory::{self, Address, Memory},
    request::Request,
    runtime::Shared,
};

const CARRIAGE_CONTROLS: [char; 5] = [' ', '0', '-', '1', '+'];

/// As many as there are unit numbers for files with names.
const MAX_FILES: usize = 100;
const MAX_NAME: usize = 64;

#[derive(Clone, Copy)]
pub(super) enum Channel {
    /// SERCOM, which is standard error.
    Terminal,
    File(Unit),
}

/// A line of input.
#[derive(Default)]
pub(super) struct Card {
    pub text: Vec<char>,
    pub number: usize,
}

/// The scratch files that GETFD has named.
#[derive(Default)]
pub(super) struct Names(IndexSet<String>);

impl Channel {
    pub fn new(number: i64) -> Result<Self> {
        if number == SERCOM.into() { Ok(Self::Terminal) } else { Unit::new(number).map(Self::File) }
    }

    /// What the user types at the terminal is standard input.
    pub fn unit(self) -> Unit {
        if let Self::File(unit) = self { unit } else { Unit::INPUT }
    }

    /// A first character that is no carriage control is printed like the rest.
    pub fn print(self, line: &[char], memory: &Memory, shared: &mut Shared) -> Result<()> {
        let has_control = line.first().is_some_and(|first| CARRIAGE_CONTROLS.contains(first));
        self.print_as(line, has_control, memory, shared)
    }

    pub fn print_as(
        self,
        line: &[char],
        has_control: bool,
        memory: &Memory,
        shared: &mut Shared,
    ) -> Result<()> {
        let is_blank = |it: &char| *it == ' ' || *it == '\0';
        let last = line.iter().rposition(|it| !is_blank(it));
        let line = &line[..last.map_or(line.len().min(1), |last| last + 1)];
        match self {
            Self::File(unit) => {
                let control = if has_control { Control::FirstColumn } else { Control::None };
                shared.files.write_line(unit, memory.platform, line, control)
            }
            Self::Terminal => {
                let visible = |&it: &char| if it.is_control() { ' ' } else { it };
                shared.remark(
                    &line[usize::from(has_control)..].iter().map(visible).collect::<String>(),
                )
            }
        }
    }

    pub fn read(self, memory: &Memory, shared: &mut Shared) -> Result<Card> {
        let (text, number) = shared.files.read_line(self.unit(), memory.platform)?;
        Ok(Card { text, number })
    }

    /// The fault of a card, at a column counted from 0.
    pub fn bad_data(self, (card, column): (usize, usize), cause: &str) -> Error {
        Error::BadData(format!("{}, record {card}, column {}: {cause}", self.unit(), column + 1))
    }
}

/// SCARDS and READ, which give the length of the line, or -1 at an end of file.
pub(super) fn scan(request: Request, memory: &mut Memory, shared: &mut Shared) -> Result<i64> {
    let channel = Channel::new(request.integer(0))?;
    let mut card = match channel.read(memory, shared) {
        Err(Error::End(_)) => return Ok(-1),
        other => other?,
    };
    card.text.truncate(request.count(2, "the room for a line")?);
    for (column, &character) in card.text.iter().enumerate() {
        memory::encode(memory.model(), character)
            .map_err(|cause| channel.bad_data((card.number, column), &cause))?;
    }
    memory.store_text(request.address(1), 0, &card.text)?;
    if request.address(3) != Address(0) {
        Item::single(Mode::Integer, request.address(3))
            .set_bits(memory, card.number as u128 * 1000)?;
    }
    Ok(card.text.len() as i64)
}

impl Names {
    /// The name ends at a blank.
    pub fn unit(&mut self, memory: &Memory, address: Address, room: usize) -> Result<i64> {
        let characters = memory.codes(address).map(|code| memory.model().charset().decode(code));
        let name: String =
            characters.take(room.min(MAX_NAME)).take_while(char::is_ascii_graphic).collect();
        let unit = match name.to_ascii_uppercase().as_str() {
            "SCARDS" | "GUSER" | "*SOURCE*" | "*MSOURCE*" => StandardFile::INPUT,
            "SPRINT" | "*SINK*" | "*PRINT*" => StandardFile::OUTPUT,
            "SPUNCH" | "*PUNCH*" => StandardFile::PUNCH,
            "SERCOM" | "*MSINK*" => SERCOM,
            other => other.parse().or_else(|_| self.scratch(other))?,
        };
        Ok(unit.into())
    }

    fn scratch(&mut self, name: &str) -> Result<u16> {
        match self.0.insert_full(name.to_owned()).0 {
            number @ ..MAX_FILES => Ok(StandardFile::FIRST_OTHER + number as u16),
            _ => fault(format!("a program can name at most {MAX_FILES} files")),
        }
    }
}
