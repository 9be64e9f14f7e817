//! FORTRAN's services. SYMPL prints through them too.

mod binary;
mod constant;
mod edit;
mod errors;
mod formatted;
mod indexed;
mod list;
mod medium;
mod namelist;
mod scan;
mod system;
mod transfer;
mod value;

use oldiron_ir::{Catch, Reply, Service};
use rustc_hash::{FxHashMap, FxHashSet};

use self::{
    binary::{BinaryRead, BinaryWrite},
    errors::ErrorTable,
    formatted::{FormatCache, Formatted},
    indexed::Indexes,
    list::{ListRead, ListWrite},
    medium::Medium,
    namelist::Namelist,
    system::System,
    transfer::{Context, Direction, Mode, Transfer},
};
use crate::{
    error::{Error, Result, fault},
    files::{Direct, Files, Unit},
    memory::Memory,
    request::{NOTHING, Request},
    runtime::Shared,
};

/// A function in a list may do input and output of its own, and so on, to this depth.
const MAX_NESTING: usize = 100;

#[derive(Default)]
pub(crate) struct Fortran {
    /// The statements under way, innermost last.
    transfers: Vec<Transfer>,
    formats: FormatCache,
    status: Status,
    indexes: Indexes,
    errors: ErrorTable,
    system: System,
}

/// What a program can ask about each file afterwards.
#[derive(Default)]
struct Status {
    /// The files whose end the program has met and not yet asked about.
    ended: FxHashSet<Unit>,
    /// The cells that the last unformatted read moved.
    lengths: FxHashMap<Unit, usize>,
}

impl Fortran {
    pub fn serve(
        &mut self,
        service: Service,
        request: Request,
        memory: &mut Memory,
        shared: &mut Shared,
    ) -> Result<Reply> {
        use Service::*;
        let context = &mut Context { memory, files: &mut shared.files, status: &mut self.status };
        match service {
            Put | Get | Array | PutText | Member | Stopped => match self.transfers.last_mut() {
                Some(transfer) => transfer.serve(service, request, context),
                None => outside_statement(),
            },
            Finish => match self.transfers.pop() {
                Some(transfer) => Ok(request.reply(transfer.finish(context)?.into())),
                None => outside_statement(),
            },
            ReadFormatted | WriteFormatted | ReadList | WriteList | ReadBinary | WriteBinary
            | ReadNamelist | WriteNamelist | Decode | Encode => {
                if self.transfers.len() == MAX_NESTING {
                    return fault("too many input and output statements are unfinished");
                }
                self.transfers.push(start(service, request, &mut self.formats, context)?);
                Ok(NOTHING)
            }
            OpenIndexed | ReadIndexed | WriteIndexed | SetIndex | CloseIndexed => {
                self.indexes.serve(service, request, context).map(|()| NOTHING)
            }
            Connect | TestEnd | TestUnit | Length | BufferIn | BufferOut | DefineFile | Seek
            | NextRecord | Locate => Ok(request.reply(serve_unit(service, request, context)?)),
            ReportError | ReportRecoverable | ControlError | BadArgument => {
                Ok(request.reply(self.errors.serve(service, request, memory, &mut shared.files)?))
            }
            _ => self.system.serve(service, request, memory, shared),
        }
    }

    pub fn finish(&mut self, files: &mut Files) -> Result<()> {
        self.errors.summarise(files)
    }
}

fn outside_statement<T>() -> Result<T> {
    fault("a list item is outside any input or output statement")
}

fn start(
    service: Service,
    request: Request,
    formats: &mut FormatCache,
    context: &mut Context,
) -> Result<Transfer> {
    use Service::*;
    let (direction, catch) = match service {
        ReadFormatted | ReadNamelist => (Direction::In, request.integer(2) as u8),
        ReadList | ReadBinary => (Direction::In, request.integer(1) as u8),
        Decode => (Direction::In, 0),
        _ => (Direction::Out, 0),
    };
    let unit = (!matches!(service, Decode | Encode)).then(|| request.unit(0)).transpose()?;
    let mut formatted = |medium| {
        let format = formats.get(context.memory, request.address(1))?;
        Ok::<_, Error>(Box::new(Formatted::new(format, request.address(1), direction, medium)))
    };
    let mode: Box<dyn Mode + Send> = match (service, unit) {
        (_, None) => formatted(Medium::storage(request.address(2), request.integer(0))?)?,
        (ReadFormatted | WriteFormatted, Some(unit)) => formatted(Medium::file(unit))?,
        (ReadList, Some(unit)) => Box::new(ListRead::new(unit)),
        (WriteList, Some(unit)) => Box::new(ListWrite::new(unit)),
        (ReadBinary, Some(unit)) => Box::new(BinaryRead::new(unit)),
        (WriteBinary, Some(unit)) => Box::new(BinaryWrite::new(unit)),
        (_, Some(unit)) => {
            Box::new(Namelist::new(unit, context.memory.message(request.address(1))?, direction))
        }
    };
    Transfer::start(mode, direction, unit, catch, context)
}

/// The services that act on a unit in one step. Those without a result give 0.
fn serve_unit(service: Service, request: Request, context: &mut Context) -> Result<i64> {
    let unit = request.unit(0)?;
    let file = context.files.file(unit);
    match service {
        Service::TestEnd => return Ok(context.status.ended.remove(&file).into()),
        Service::TestUnit => return Ok(i64::from(context.status.ended.remove(&file)) - 1),
        Service::Length => return Ok(context.status.lengths.get(&file).map_or(0, |&it| it as i64)),
        Service::NextRecord => return Ok(context.files.tape(unit)?.position() as i64 + 1),
        Service::Connect => context.files.connect(unit, request.unit(1)?),
        Service::Seek => context.files.tape(unit)?.seek(unit, request.integer(1))?,
        Service::Locate => {
            let tape = context.files.writable(unit)?;
            tape.define(context.memory.platform, Direct::UNBOUNDED)?;
            tape.seek(unit, request.integer(1))?;
        }
        Service::DefineFile => define_file(unit, request, context)?,
        Service::BufferOut => binary::buffer_out(unit, request, context)?,
        _ => {
            context.check_end_was_tested(unit, Catch::END_LATER)?;
            match binary::buffer_in(unit, request, context) {
                Err(Error::End(_)) => _ = context.status.ended.insert(file),
                other => other?,
            }
        }
    }
    Ok(0)
}

fn define_file(unit: Unit, request: Request, context: &mut Context) -> Result<()> {
    let records = request.count(1, "the number of records")?;
    let size = request.count(2, "the size of a record")?;
    let per_measure = if request.integer(3) == 0 { request.model.characters_per_cell() } else { 1 };
    let characters = size.saturating_mul(per_measure as usize);
    if !(1..=medium::MAX_COLUMNS).contains(&characters) {
        return fault(format!("{unit} cannot have records of size {size}"));
    }
    context
        .files
        .writable(unit)?
        .define(context.memory.platform, Direct { records, characters: Some(characters) })
}
