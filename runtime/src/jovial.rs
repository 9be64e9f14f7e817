//! JOVIAL's files: the function codes and statuses of its manual's Appendix F.

use oldiron_ir::{Reply, Service};
use oldiron_machine::{Cell, Platform};
use rustc_hash::FxHashSet;

use crate::{
    error::{Error, Result, fault},
    files::{Control, Files, Record, Unit},
    memory::{Address, Block, Memory},
    request::Request,
    runtime::unserved,
};

/// A segment mark is this line, so that a file of text stays one.
const SEGMENT_MARK: &str = "*SEG";

#[derive(Default)]
pub(crate) struct Jovial {
    open: FxHashSet<Unit>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Normal = 0,
    Null = 1,
    SegmentMark = 2,
    EndOfFile = 3,
    BufferLength = 4,
    Parity = 5,
}

/// What the function code of an IO statement asks for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Operation {
    ReadRecord,
    ReadSegment,
    WriteLine,
    /// On the printer it is a line.
    WriteWords,
    PunchWords,
    WriteMark,
    SkipRecord,
    SkipSegment,
    BackRecord,
    BackSegment,
    Rewind,
}

impl Operation {
    fn of(code: i64) -> Result<Self> {
        Ok(match code {
            0 => Self::ReadRecord,
            1 => Self::ReadSegment,
            3 | 6 => Self::WriteLine,
            4 => Self::WriteWords,
            5 => Self::PunchWords,
            7 => Self::WriteMark,
            8 => Self::SkipRecord,
            9 => Self::SkipSegment,
            10 => Self::BackRecord,
            11 => Self::BackSegment,
            12 => Self::Rewind,
            _ => return unknown(code),
        })
    }
}

/// One file, for the length of a request.
struct Device<'a, 'b> {
    files: &'a mut Files<'b>,
    unit: Unit,
    platform: Platform,
}

/// What a read meets.
enum Met {
    Words(Vec<Cell>),
    /// The words of a line, and whether the character set had all of its characters.
    Line(Vec<Cell>, bool),
    Mark(Status),
}

impl Jovial {
    pub fn serve(
        &mut self,
        service: Service,
        request: Request,
        memory: &mut Memory,
        files: &mut Files,
    ) -> Result<Reply> {
        let (unit, code) = (request.unit(0)?, request.integer(1));
        let mut device = Device { files, unit, platform: memory.platform };
        let status = match service {
            Service::ControlInput | Service::ControlOutput => {
                self.control(&mut device, service, code)?
            }
            Service::Manipulate => match Operation::of(code)? {
                Operation::WriteMark => self.opened(&mut device)?.write_mark()?,
                operation => device.manipulate(operation)?,
            },
            Service::Transmit => {
                let area =
                    (request.address(2), request.count(3, "the number of words to transmit")?);
                self.opened(&mut device)?.transmit(Operation::of(code)?, memory, area)?
            }
            _ => return unserved(service),
        };
        Ok(request.reply(status as i64))
    }

    fn opened<'d, 'a, 'b>(&self, device: &'d mut Device<'a, 'b>) -> Result<&'d mut Device<'a, 'b>> {
        if !self.open.contains(&device.unit) {
            return fault(format!(
                "the file on {} is not open: IN or OUT with code 1 opens it",
                device.unit
            ));
        }
        Ok(device)
    }

    /// A file is one reel without end, so the requests to change reels do nothing.
    fn control(&mut self, device: &mut Device, service: Service, code: i64) -> Result<Status> {
        let output = service == Service::ControlOutput;
        let rewinds = match (output, code) {
            (_, 1) | (false, 6) => {
                self.open.insert(device.unit);
                return Ok(Status::Normal);
            }
            (true, 4) | (false, 5) => return Ok(Status::Normal),
            (_, 2) => false,
            (true, 3) | (false, 4) => true,
            _ => return unknown(code),
        };
        if self.open.remove(&device.unit) && output {
            device.files.write(device.unit, device.platform, Record::Mark)?;
        }
        if rewinds {
            device.files.rewind(device.unit);
        }
        Ok(if output { Status::EndOfFile } else { Status::Normal })
    }
}

impl Device<'_, '_> {
    fn transmit(
        &mut self,
        operation: Operation,
        memory: &mut Memory,
        (address, words): (Address, usize),
    ) -> Result<Status> {
        use Operation::*;
        let is_printer = self.files.file(self.unit) == Unit::OUTPUT;
        // This finds a wild address before anything is read or set aside.
        let area = memory.load_cells(address, words)?;
        match operation {
            ReadRecord | ReadSegment => {
                self.read_into(memory, address, words, operation == ReadSegment)
            }
            WriteWords | PunchWords if !is_printer => {
                self.files.write(self.unit, self.platform, Record::Binary(area))?;
                Ok(Status::Normal)
            }
            WriteLine | WriteWords => {
                let length = words * self.platform.model.characters_per_cell() as usize;
                self.write_line(memory.text(address, length)?)
            }
            PunchWords => {
                fault(format!("{} is the printer, which cannot punch a binary record", self.unit))
            }
            WriteMark => self.write_mark(),
            _ => fault("a request to move a file has no data"),
        }
    }

    fn write_mark(&mut self) -> Result<Status> {
        self.write_line(SEGMENT_MARK.chars().collect())
    }

    /// Reads a record, or all those of a segment. After a last line, the area is filled with blanks.
    fn read_into(
        &mut self,
        memory: &mut Memory,
        address: Address,
        room: usize,
        segment: bool,
    ) -> Result<Status> {
        let (mut cells, mut is_text, mut is_sound) = (Vec::new(), false, true);
        let ending = loop {
            let (words, is_line, sound) = match self.next()? {
                Met::Mark(status) => break status,
                Met::Words(words) => (words, false, true),
                Met::Line(words, sound) => (words, true, sound),
            };
            cells.extend(words);
            (is_text, is_sound) = (is_line, is_sound && sound);
            if !segment {
                break if cells.is_empty() && !is_text { Status::Null } else { Status::Normal };
            }
        };
        let too_long = cells.len() > room;
        if too_long || is_text {
            cells.resize(room, self.pack(&[]));
        }
        memory.store(address, &Block::of_cells(self.platform.model, cells))?;
        Ok(match ending {
            _ if !is_sound => Status::Parity,
            _ if too_long => Status::BufferLength,
            _ => ending,
        })
    }

    fn manipulate(&mut self, operation: Operation) -> Result<Status> {
        match operation {
            Operation::SkipRecord => Ok(self.skip()?.unwrap_or(Status::Normal)),
            Operation::SkipSegment => loop {
                if let Some(status) = self.skip()? {
                    return Ok(status);
                }
            },
            Operation::BackRecord => Ok(if self.back()? { Status::Normal } else { Status::Null }),
            Operation::BackSegment => self.back_over_mark(),
            Operation::Rewind => {
                self.files.rewind(self.unit);
                Ok(Status::Normal)
            }
            _ => fault("a request to read or write needs its data"),
        }
    }

    /// Passes a record, and gives its status if it is a mark.
    fn skip(&mut self) -> Result<Option<Status>> {
        Ok(if let Met::Mark(status) = self.next()? { Some(status) } else { None })
    }

    /// Says whether there was anything to go back over.
    fn back(&mut self) -> Result<bool> {
        let position = self.files.tape(self.unit)?.position();
        self.files.backspace(self.unit);
        Ok(position > 0)
    }

    fn back_over_mark(&mut self) -> Result<Status> {
        loop {
            let tape = self.files.tape(self.unit)?;
            let before = tape.position();
            if !self.back()? {
                return Ok(Status::Null);
            }
            let tape = self.files.tape(self.unit)?;
            let at = tape.position();
            if at < before && tape.records(self.platform)?.get(at).is_some_and(is_segment_mark) {
                return Ok(Status::Normal);
            }
        }
    }

    fn next(&mut self) -> Result<Met> {
        let line = match self.files.read(self.unit, self.platform) {
            Ok(record) if is_segment_mark(record) => return Ok(Met::Mark(Status::SegmentMark)),
            Ok(Record::Binary(block)) => return Ok(Met::Words(block.cells.clone())),
            Ok(Record::Text(line)) => line.trim_end().to_owned(),
            Ok(Record::Mark) | Err(Error::End(_)) => return Ok(Met::Mark(Status::EndOfFile)),
            Err(error) => return Err(error),
        };
        let charset = self.platform.model.charset();
        let codes: Vec<_> = line
            .chars()
            .map(|it| charset.encode(if it.is_whitespace() { ' ' } else { it }))
            .collect();
        let words = codes.chunks(self.platform.model.characters_per_cell() as usize);
        Ok(Met::Line(
            words.map(|word| self.pack(word)).collect(),
            codes.iter().all(Option::is_some),
        ))
    }

    /// A word of characters, with blanks for those that are missing.
    fn pack(&self, codes: &[Option<u8>]) -> Cell {
        let (model, charset) = (self.platform.model, self.platform.model.charset());
        let code = |n| codes.get(n).copied().flatten().unwrap_or(charset.blank());
        let codes = (0..model.characters_per_cell() as usize).map(code);
        Cell(codes.fold(0, |word, code| word << charset.bits() | u128::from(code)))
    }

    fn write_line(&mut self, mut line: Vec<char>) -> Result<Status> {
        line.truncate(line.iter().rposition(|&it| it != ' ').map_or(0, |last| last + 1));
        self.files.write_line(self.unit, self.platform, &line, Control::None)?;
        Ok(Status::Normal)
    }
}

fn is_segment_mark(record: &Record) -> bool {
    matches!(record, Record::Text(line) if line.trim_end().eq_ignore_ascii_case(SEGMENT_MARK))
}

fn unknown<T>(code: i64) -> Result<T> {
    fault(format!("this request has no function code {code}"))
}
