//! Input and output statements, and their lists.

use oldiron_ir::{StandardFile, gom};

use super::{Parser, verb::Verb};
use crate::{
    Result,
    ast::{Device, Direction, Expr, Item, Kind, Transfer},
};

const INPUTS: [(&str, u16); 2] = [("SCARDS", StandardFile::INPUT), ("GUSER", StandardFile::INPUT)];
const OUTPUTS: [(&str, u16); 3] =
    [("SPRINT", StandardFile::OUTPUT), ("SPUNCH", StandardFile::PUNCH), ("SERCOM", gom::SERCOM)];

impl Parser {
    pub(super) fn input_or_output(&mut self, verb: Verb) -> Result<Kind> {
        match verb {
            Verb::Formatted(direction, unit) => self.formatted(direction, Device::Named(unit)),
            Verb::Directed(direction) => {
                let device = self.device(direction)?;
                self.expect(",")?;
                self.formatted(direction, device)
            }
            Verb::BcdTape(direction) => {
                let device = Device::Unit(self.expression()?);
                self.expect(",")?;
                self.formatted(direction, device)
            }
            Verb::BinaryTape(direction) => {
                let device = Device::Unit(self.expression()?);
                let items = self.after(",", Self::items)?.unwrap_or_default();
                Ok(Kind::Transfer(
                    Transfer { direction, device, format: None, code: None, items }.into(),
                ))
            }
            Verb::Tape(service) => Ok(Kind::Tape(service, self.expression()?)),
            Verb::Comment => Ok(Kind::Comment(self.printer(), self.expression()?)),
            Verb::Results(style) => Ok(Kind::Results(self.printer(), style, self.items()?)),
            _ => self.read_data(verb == Verb::ReadAndPrintData),
        }
    }

    fn formatted(&mut self, direction: Direction, device: Device) -> Result<Kind> {
        let format = Some(self.variable()?);
        let code = self.return_code()?;
        let items = self.after(",", Self::items)?.unwrap_or_default();
        Ok(Kind::Transfer(Transfer { direction, device, format, code, items }.into()))
    }

    fn read_data(&mut self, prints: bool) -> Result<Kind> {
        let from = self.after("FROM", |parser| parser.device(Direction::Read))?;
        let mut echo = prints.then_some(Device::Named(StandardFile::OUTPUT));
        if prints && (self.eat("ON") || self.eat(",ON")) {
            echo = Some(self.device(Direction::Write)?);
        }
        let from = from.unwrap_or(Device::Named(StandardFile::INPUT));
        Ok(Kind::ReadData { from, echo, code: self.return_code()? })
    }

    pub(super) fn return_code(&mut self) -> Result<Option<Expr>> {
        (self.eat("RC->") || self.eat(",RC->")).then(|| self.variable()).transpose()
    }

    /// The device after `ON`. Without one, `ON` may as well start a name such as `ONE`.
    fn printer(&mut self) -> Device {
        let device = self.attempt(|parser| {
            let device = parser.eat("ON").then(|| parser.device(Direction::Write).ok())??;
            parser.eat(",").then_some(device)
        });
        device.unwrap_or(Device::Named(StandardFile::OUTPUT))
    }

    fn device(&mut self, direction: Direction) -> Result<Device> {
        let (named, choices) = match direction {
            Direction::Write => (&OUTPUTS[..], "`SPRINT`, `SPUNCH`, `SERCOM`, `UNIT` or `FDUB`"),
            _ => (&INPUTS[..], "`SCARDS`, `GUSER`, `UNIT` or `FDUB`"),
        };
        if let Some(&(_, unit)) = named.iter().find(|(name, _)| self.eat(name)) {
            Ok(Device::Named(unit))
        } else if self.eat("UNIT") || self.eat("FDUB") {
            self.expression().map(Device::Unit)
        } else {
            self.expected(choices)
        }
    }

    pub(super) fn items(&mut self) -> Result<Vec<Item>> {
        let _level = self.deeper()?;
        self.list(Self::item)
    }

    fn item(&mut self) -> Result<Item> {
        if let Some(control) = self.iteration_head()? {
            self.expect(",")?;
            let items = self.items()?;
            return self.expect(")").and(Ok(Item::Iteration(control.into(), items)));
        }
        let first = self.expression()?;
        Ok(if self.ellipsis() { Item::Block(first, self.variable()?) } else { Item::Single(first) })
    }

    /// `...`, or the older `,...,`.
    pub(super) fn ellipsis(&mut self) -> bool {
        self.eat("...") || self.eat(",...,")
    }
}
