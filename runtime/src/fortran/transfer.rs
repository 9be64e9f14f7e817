//! One READ or WRITE statement from its start to its end, whatever its kind.

use oldiron_ir::{Catch, Item, Reply, Service};
use oldiron_machine::Platform;

use super::{Status, namelist::Member, value::Value};
use crate::{
    error::{Error, Result, fault},
    files::{Files, Unit},
    memory::{Address, Block, Memory},
    request::{NOTHING, Request},
};

/// What a statement works on.
pub(super) struct Context<'a, 'guest, 'streams> {
    pub memory: &'a mut Memory<'guest>,
    pub files: &'a mut Files<'streams>,
    pub status: &'a mut Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    In,
    Out,
}

/// A kind of statement: formatted, list-directed, unformatted or NAMELIST.
pub(super) trait Mode {
    fn start(&mut self, _context: &mut Context) -> Result<()> {
        Ok(())
    }

    /// Writes a value, or replaces it with one that is read.
    fn item(&mut self, value: &mut Value, context: &mut Context) -> Result<()>;

    /// Writes a text constant. Most modes take it as the cells that would hold it.
    fn text(&mut self, text: &[char], context: &mut Context) -> Result<()> {
        let platform = context.platform();
        text.chunks(platform.model.characters_per_cell() as usize).try_for_each(|chunk| {
            let mut value = Value::zero(Item::Integer, platform);
            value.set_text(chunk).or_else(|(_, cause)| fault(cause))?;
            self.item(&mut value, context)
        })
    }

    fn member(&mut self, _member: Member) -> Result<()> {
        fault("only a NAMELIST statement has members")
    }

    fn finish(&mut self, context: &mut Context) -> Result<()>;
}

pub(super) struct Transfer {
    mode: Box<dyn Mode + Send>,
    direction: Direction,
    unit: Option<Unit>,
    /// The [`Catch`] bits.
    catch: u8,
    /// The bit of the condition that has cut the statement short.
    caught: Option<u8>,
}

impl Context<'_, '_, '_> {
    pub fn platform(&self) -> Platform {
        self.memory.platform
    }

    /// Stops a program that would otherwise read on for ever past the end of its data.
    pub fn check_end_was_tested(&mut self, unit: Unit, catch: u8) -> Result<()> {
        if self.status.ended.remove(&self.files.file(unit)) && catch & Catch::END == 0 {
            return fault(format!(
                "end of file on {unit}: the program reads on without testing for it with EOF or UNIT"
            ));
        }
        Ok(())
    }
}

impl Transfer {
    pub fn start(
        mode: Box<dyn Mode + Send>,
        direction: Direction,
        unit: Option<Unit>,
        catch: u8,
        context: &mut Context,
    ) -> Result<Self> {
        if let (Direction::In, Some(unit)) = (direction, unit) {
            context.check_end_was_tested(unit, catch)?;
        }
        let mut transfer = Self { mode, direction, unit, catch, caught: None };
        transfer.attempt(context, |mode, context| mode.start(context))?;
        Ok(transfer)
    }

    pub fn serve(
        &mut self,
        service: Service,
        request: Request,
        context: &mut Context,
    ) -> Result<Reply> {
        match service {
            Service::Put | Service::Get => {
                let mut value = Value::new(item(request, 0)?, context.platform(), request.pair(1));
                self.attempt(context, |mode, context| mode.item(&mut value, context))?;
                return Ok(value.cells);
            }
            Service::Stopped => return Ok(request.reply(self.caught.is_some().into())),
            Service::Array => {
                let count = request.count(2, "the number of elements in an array")?;
                self.array(item(request, 0)?, request.address(1), count, context)?;
            }
            Service::PutText => {
                let text =
                    context.memory.text(request.address(0), request.count(1, "a length")?)?;
                self.attempt(context, |mode, context| mode.text(&text, context))?;
            }
            _ => self.mode.member(Member::new(item(request, 1)?, request, context.memory)?)?,
        }
        Ok(NOTHING)
    }

    /// Ends the statement, and gives the bit of the branch to take or 0.
    pub fn finish(mut self, context: &mut Context) -> Result<u8> {
        self.attempt(context, |mode, context| mode.finish(context))?;
        Ok(self.caught.unwrap_or(0) & !Catch::END_LATER)
    }

    fn array(
        &mut self,
        item: Item,
        address: Address,
        count: usize,
        context: &mut Context,
    ) -> Result<()> {
        let platform = context.platform();
        let size = item.part_units(platform.model) as usize;
        let units = count.saturating_mul(size * item.parts() as usize);
        let mut block: Block = context.memory.load(address, units)?;
        let is_input = self.direction == Direction::In;
        self.attempt(context, |mode, context| {
            (0..units).step_by(size).try_for_each(|at| {
                let mut value = Value::load(item, platform, &block, at);
                mode.item(&mut value, context)?;
                if is_input {
                    value.store(&mut block, at);
                }
                Ok(())
            })
        })?;
        if is_input { context.memory.store(address, &block) } else { Ok(()) }
    }

    /// Takes a step unless the statement has been cut short, and catches what the statement catches.
    fn attempt(
        &mut self,
        context: &mut Context,
        step: impl FnOnce(&mut dyn Mode, &mut Context) -> Result<()>,
    ) -> Result<()> {
        if self.caught.is_some() {
            return Ok(());
        }
        let Err(error) = step(self.mode.as_mut(), context) else { return Ok(()) };
        let handlers: &[u8] = match error {
            Error::End(_) => &[Catch::END, Catch::END_LATER],
            Error::BadData(_) => &[Catch::ERROR],
            _ => &[],
        };
        self.caught = handlers.iter().copied().find(|bit| self.catch & bit != 0);
        if let (Some(Catch::END_LATER), Some(unit)) = (self.caught, self.unit) {
            context.status.ended.insert(context.files.file(unit));
        }
        if self.caught.is_some() { Ok(()) } else { Err(error) }
    }
}

fn item(request: Request, n: usize) -> Result<Item> {
    let number = request.integer(n);
    Item::from_number(number).map_or_else(|| fault(format!("no list item is of kind {number}")), Ok)
}
