//! The services of GOM and MAD.

mod channel;
mod data;
mod ioh;
mod item;
mod list;
mod number;
mod results;
mod storage;
mod words;

use oldiron_ir::{
    Reply, Service,
    gom::{Manner, Mode, Style},
};
use rustc_hash::FxHashMap;

use self::{
    channel::{Channel, Names},
    data::Data,
    ioh::{ErrorOptions, Formatted, Settings},
    item::{Item, Run, Variable},
    list::List,
    results::Results,
    storage::Released,
    words::Words,
};
use crate::{
    error::{Error, Result, fault},
    memory::{Address, Memory},
    request::{NOTHING, Request},
    runtime::{Shared, filled_message, unserved},
};

/// A function in a list may start a transfer of its own, and so on down.
const MAX_NESTING: usize = 1000;

/// MTS's return code for an end of file.
const END_OF_FILE: i64 = 4;
/// And for a field that cannot be converted.
const BAD_FIELD: i64 = 8;

#[derive(Default)]
pub(crate) struct Gom {
    transfers: Vec<Transfer>,
    settings: Settings,
    words: Words,
    names: Names,
    released: Released,
    list: Option<List>,
    /// The address of the base and spans that each array was last passed with.
    shapes: FxHashMap<Address, Address>,
}

struct Transfer {
    work: Work,
    manner: u8,
    /// The return code. Once it is not 0, the rest of the list does nothing.
    code: i64,
}

enum Work {
    Formatted(Box<Formatted>),
    Data(Data),
    Results(Results),
}

/// All that a transfer can reach.
struct Context<'c, 'm, 's> {
    memory: &'c mut Memory<'m>,
    shared: &'c mut Shared<'s>,
    settings: &'c mut Settings,
    words: &'c mut Words,
    is_mad: bool,
}

impl Gom {
    pub fn serve(
        &mut self,
        service: Service,
        request: Request,
        memory: &mut Memory,
        shared: &mut Shared,
    ) -> Result<Reply> {
        let address = request.address(0);
        let answer = match service {
            Service::GomStatus => self.status(),
            Service::GomFinish => self.finish(memory, shared)?,
            Service::GomScan => channel::scan(request, memory, shared)?,
            Service::GomNamedUnit => {
                self.names.unit(memory, address, request.count(1, "a length")?)?
            }
            Service::GomAllocate => {
                self.released.allocate(&mut shared.heap, memory, request.integer(0))?.0
            }
            Service::GomOwnTerm | Service::GomOwnOpen => {
                self.own_query(service, request, memory, shared)?
            }
            Service::MadOrder => {
                self.words.order(request.integer(0) as u32, request.integer(1) as u32) as i64
            }
            Service::MadFindShape => self.shapes.get(&address).map_or(0, |base| base.0),
            _ => return self.act(service, request, memory, shared).map(|()| NOTHING),
        };
        Ok(request.reply(answer))
    }

    fn act(
        &mut self,
        service: Service,
        request: Request,
        memory: &mut Memory,
        shared: &mut Shared,
    ) -> Result<()> {
        let (first, second) = (request.address(0), request.address(1));
        match service {
            Service::GomRead | Service::GomWrite | Service::GomReadData | Service::GomResults => {
                self.start(service, request, memory)?;
                self.proceed(memory, shared, Work::begin)?;
            }
            Service::GomVariable
            | Service::GomLabel
            | Service::GomItem
            | Service::GomBlock
            | Service::GomText
            | Service::GomOwnDone
            | Service::GomOwnClose
            | Service::GomOwnPut => {
                self.proceed(memory, shared, |work, context| work.take(service, request, context))?;
            }
            Service::GomPrint => {
                let line = memory.text(second, request.count(2, "the length of a line")?)?;
                Channel::new(request.integer(0))?.print(&line, memory, shared)?;
            }
            Service::GomFormatVector => self.settings.vector = Some(first),
            Service::GomErrorOptions => {
                let bits = Item::single(Mode::Byte, first).bits(memory)? as u8;
                self.settings.errors.change(bits, request.integer(1) != 0);
            }
            Service::GomRelease => self.released.release(&mut shared.heap, memory, first)?,
            Service::GomTestPointer => self.released.test(&shared.heap, memory, first)?,
            Service::MadSetList => {
                self.list = Some(List { start: first, limit: request.integer(1) })
            }
            Service::MadSave => List::current(self.list)?.save(memory, first, second)?,
            Service::MadRestore => List::current(self.list)?.restore(memory, first, second)?,
            Service::MadShape => drop(self.shapes.insert(first, second)),
            Service::MadWords => self.words.learn(memory, first, request.count(1, "a count")?)?,
            _ => unserved(service)?,
        }
        Ok(())
    }

    fn start(&mut self, service: Service, request: Request, memory: &Memory) -> Result<()> {
        if self.transfers.len() >= MAX_NESTING {
            return fault(format!(
                "input and output statements are nested over {MAX_NESTING} deep"
            ));
        }
        let channel = Channel::new(request.integer(0))?;
        let is_formatted = matches!(service, Service::GomRead | Service::GomWrite);
        let manner = request.integer(if is_formatted { 3 } else { 2 }) as u8;
        let work = match (service, request.integer(1)) {
            (Service::GomReadData, -1) => Work::Data(Data::new(channel, None)),
            (Service::GomReadData, echo) => {
                Work::Data(Data::new(channel, Some(Channel::new(echo)?)))
            }
            (Service::GomResults, style) => Work::Results(Results::new(
                channel,
                Style::from_number(style).unwrap_or(Style::Plain),
            )),
            _ => {
                let format = (request.address(1), request.count(2, "the length of a format")?);
                let is_input = service == Service::GomRead;
                Work::Formatted(
                    Formatted::new(channel, is_input, manner, format, memory, &self.words).into(),
                )
            }
        };
        self.transfers.push(Transfer { work, manner, code: 0 });
        Ok(())
    }

    /// Takes the innermost transfer a step on. An end of file ends the program, as it did under
    /// MTS, unless the statement asks for a return code.
    fn proceed(
        &mut self,
        memory: &mut Memory,
        shared: &mut Shared,
        step: impl FnOnce(&mut Work, &mut Context) -> Result<()>,
    ) -> Result<()> {
        let Some(transfer) = self.transfers.last_mut() else {
            return fault("no input or output statement is in progress");
        };
        // The values that came before the end of the cards are still assigned.
        if transfer.code != 0 && !matches!(transfer.work, Work::Data(_)) {
            return Ok(());
        }
        let is_mad = transfer.manner & Manner::MAD != 0;
        let context = &mut Context {
            memory,
            shared,
            settings: &mut self.settings,
            words: &mut self.words,
            is_mad,
        };
        let is_formatted = matches!(transfer.work, Work::Formatted(_));
        let options = if is_formatted { context.settings.errors } else { ErrorOptions::default() };
        let has_code = transfer.manner & Manner::RETURN_CODE != 0;
        match step(&mut transfer.work, context) {
            Err(Error::End(_)) if has_code || options.returns_at_end() => {
                transfer.code = END_OF_FILE
            }
            Err(Error::End(_)) => return Err(Error::Exit),
            Err(Error::BadData(cause)) if options.returns_at_error() => {
                transfer.code = BAD_FIELD;
                options.comment(&cause, context.shared)?;
            }
            other => other?,
        }
        Ok(())
    }

    fn status(&self) -> i64 {
        self.transfers.last().map_or(0, |transfer| transfer.code)
    }

    /// The requests about an `O` term that have an answer.
    fn own_query(
        &mut self,
        service: Service,
        request: Request,
        memory: &mut Memory,
        shared: &mut Shared,
    ) -> Result<i64> {
        let mut answer = 0;
        self.proceed(memory, shared, |work, context| {
            let Work::Formatted(formatted) = work else { return Ok(()) };
            answer = match service {
                Service::GomOwnOpen => formatted.open_for_routine(context)?,
                _ => formatted
                    .describe_own_term(request.address(0), request.count(1, "a size")?, context)?
                    .into(),
            };
            Ok(())
        })?;
        Ok(answer)
    }

    fn finish(&mut self, memory: &mut Memory, shared: &mut Shared) -> Result<i64> {
        self.proceed(memory, shared, Work::finish)?;
        let code = self.status();
        self.transfers.pop();
        Ok(code)
    }
}

impl Work {
    fn begin(&mut self, context: &mut Context) -> Result<()> {
        match self {
            Self::Formatted(formatted) => formatted.open(context),
            Self::Data(data) => data.read(context),
            Self::Results(_) => Ok(()),
        }
    }

    fn take(&mut self, service: Service, request: Request, context: &mut Context) -> Result<()> {
        match (self, service) {
            (Self::Data(data), Service::GomVariable) => {
                data.assign(&Variable::of(request, context.memory)?, context);
            }
            (Self::Formatted(formatted), Service::GomVariable) => {
                formatted.variables.push(Variable::of(request, context.memory)?);
            }
            (Self::Results(results), Service::GomLabel) => {
                results.label = filled_message(request, context.memory)?;
            }
            (Self::Formatted(formatted), Service::GomOwnDone) => {
                formatted.resume(request.integer(0), context)?
            }
            (Self::Formatted(formatted), Service::GomOwnClose) => {
                formatted.close_for_routine(context)?
            }
            (Self::Formatted(formatted), Service::GomOwnPut) => {
                let text =
                    context.memory.text(request.address(0), request.count(1, "a length")?)?;
                formatted.put_for_routine(&text, request.count(2, "a width")?, context)?;
            }
            (Self::Formatted(formatted), _) => {
                formatted.transmit(run_of(service, request)?, context)?
            }
            (Self::Results(results), _) => results.print(run_of(service, request)?, context)?,
            (Self::Data(_), _) => return fault("READ DATA has no list"),
        }
        Ok(())
    }

    fn finish(&mut self, context: &mut Context) -> Result<()> {
        match self {
            Self::Formatted(formatted) => formatted.finish(context),
            Self::Data(data) => data.finish(),
            Self::Results(results) => results.end_line(context),
        }
    }
}

fn run_of(service: Service, request: Request) -> Result<Run> {
    if service == Service::GomText {
        let (address, room) = (request.address(0), request.count(1, "the length of a substring")?);
        let last = (room > 0).then(|| address.plus(room - 1));
        return Ok(Run {
            first: Item { mode: Mode::Character, address, room },
            last,
            is_bounded: true,
        });
    }
    let (mode, address) = (item::mode_of(request.integer(0))?, request.address(1));
    Ok(match service {
        Service::GomBlock => Run::between(mode, address, request.address(2)),
        _ => Run {
            first: Item { mode, address, room: request.count(2, "a length")? },
            last: None,
            is_bounded: true,
        },
    })
}
