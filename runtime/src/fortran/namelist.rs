//! NAMELIST, with CDC's `$` and IBM's `&`.

use oldiron_ir::Item;
use oldiron_machine::Model;

use super::{
    constant::{Constant, Cursor},
    edit,
    medium::Medium,
    transfer::{Context, Direction, Mode},
    value::Value,
};
use crate::{
    error::{Error, Result, counted, fault},
    files::Unit,
    memory::{Address, Block, Memory},
    request::Request,
};

const MAX_RANK: usize = 7;

/// Output is kept to the width of a card, so that it can be punched and read back.
const LINE_COLUMNS: usize = 80;

pub(super) struct Namelist {
    unit: Unit,
    name: String,
    direction: Direction,
    members: Vec<Member>,
}

/// A variable or an array of a group.
pub(super) struct Member {
    name: String,
    item: Item,
    address: Address,
    extents: Vec<usize>,
}

impl Member {
    pub fn new(item: Item, request: Request, memory: &Memory) -> Result<Self> {
        let rank = request.count(3, "a number of dimensions")?.min(MAX_RANK);
        let extents =
            (0..rank).map(|n| request.count(4 + n, "a dimension")).collect::<Result<_>>()?;
        Ok(Self {
            name: memory.message(request.address(0))?,
            item,
            address: request.address(2),
            extents,
        })
    }

    fn elements(&self) -> usize {
        self.extents.iter().fold(1, |all, &extent| all.saturating_mul(extent))
    }

    /// The address of an element, and its storage.
    fn element(&self, index: usize, memory: &Memory) -> Result<(Address, Block)> {
        let size = (self.item.parts() * self.item.part_units(memory.model())) as usize;
        let address = self.address.plus(index.saturating_mul(size));
        Ok((address, memory.load(address, size)?))
    }

    fn show(&self, index: usize, memory: &Memory) -> Result<String> {
        let (_, block) = self.element(index, memory)?;
        let first = Value::load(self.item, memory.platform, &block, 0);
        Ok(match self.item {
            Item::Real | Item::Double => edit::shortest(&first),
            Item::Complex | Item::DoubleComplex => {
                let second = Value::load(self.item, memory.platform, &block, first.units());
                format!("({},{})", edit::shortest(&first), edit::shortest(&second))
            }
            Item::Logical | Item::Byte => (if first.truth() { "T" } else { "F" }).to_owned(),
            _ => {
                let (negative, magnitude) = first.integer();
                format!("{}{magnitude}", if negative { "-" } else { "" })
            }
        })
    }

    fn assign(
        &self,
        index: usize,
        constant: &Constant,
        cursor: &Cursor,
        memory: &mut Memory,
    ) -> Result<()> {
        if index >= self.elements() {
            let room = counted(self.elements(), "element");
            return Err(cursor
                .bad(format!("there are too many constants for {}, which has {room}", self.name)));
        }
        let (address, mut block) = self.element(index, memory)?;
        for part in 0..self.item.parts() as usize {
            let mut value = Value::zero(self.item, memory.platform);
            constant
                .assign(&mut value, part)
                .map_err(|cause| cursor.bad(format!("{}: {cause}", self.name)))?;
            value.store(&mut block, part * value.units());
        }
        memory.store(address, &block)
    }

    /// Text for an array runs on through as many elements as it fills.
    fn spread(&self, constant: Constant, memory: &Memory) -> Vec<Constant> {
        let size =
            Value::zero(self.item, memory.platform).characters() * self.item.parts() as usize;
        match constant {
            Constant::Text(text) if text.len() > size && !self.extents.is_empty() => {
                text.chunks(size).map(|piece| Constant::Text(piece.to_vec())).collect()
            }
            other => vec![other],
        }
    }

    /// Reads the subscripts after `(`, and gives the element's index. One subscript alone may run
    /// through the whole array.
    fn subscripts(&self, cursor: &mut Cursor, context: &mut Context) -> Result<usize> {
        let mut subscripts = Vec::new();
        loop {
            cursor.column += 1;
            let word = String::from_iter(cursor.word(context)?);
            let not_subscript = |_| cursor.bad(format!("`{word}` is not a subscript"));
            subscripts.push(word.parse::<usize>().map_err(not_subscript)?);
            if cursor.skip(&[' '], context)? != ',' {
                break;
            }
        }
        cursor.expect(')', context)?;
        if subscripts.len() > self.extents.len() {
            return Err(cursor.bad(format!(
                "{} has {}",
                self.name,
                counted(self.extents.len(), "dimension")
            )));
        }
        let extents = if subscripts.len() == 1 { &[self.elements()] } else { &self.extents[..] };
        subscripts.iter().zip(extents).rev().try_fold(0usize, |index, (&subscript, &extent)| {
            if !(1..=extent).contains(&subscript) {
                let name = &self.name;
                return Err(
                    cursor.bad(format!("subscript {subscript} of {name} is outside 1 to {extent}"))
                );
            }
            Ok(index.saturating_mul(extent).saturating_add(subscript - 1))
        })
    }
}

impl Namelist {
    pub fn new(unit: Unit, name: String, direction: Direction) -> Self {
        Self { unit, name, direction, members: Vec::new() }
    }

    fn write(&self, context: &mut Context) -> Result<()> {
        let mark = if context.platform().model == Model::S370 { '&' } else { '$' };
        let mut medium = Medium::file(self.unit);
        let mut put = |line: &str, context: &mut Context| {
            medium.write(&Vec::from_iter(line.chars()), context)
        };
        put(&format!(" {mark}{}", self.name), context)?;
        for member in &self.members {
            let mut line = format!(" {} =", member.name);
            for index in 0..member.elements() {
                let constant = member.show(index, context.memory)?;
                if index > 0 && line.len() + constant.len() + 2 > LINE_COLUMNS {
                    put(&std::mem::replace(&mut line, "  ".to_owned()), context)?;
                }
                line += &format!(" {constant},");
            }
            put(&line, context)?;
        }
        put(&format!(" {mark}END"), context)
    }

    /// Passes over cards up to the one that starts this group.
    fn find(&self, cursor: &mut Cursor, context: &mut Context) -> Result<()> {
        loop {
            cursor.next_card(context)?;
            // The mark belongs in column 2, but it can mean nothing else in column 1.
            cursor.column = usize::from(!matches!(cursor.card().first(), Some('$' | '&')));
            cursor.take_while(|it| it == ' ');
            if cursor.take_while(|it| matches!(it, '$' | '&')).len() == 1
                && name(cursor) == self.name
            {
                return Ok(());
            }
        }
    }

    fn read(&self, cursor: &mut Cursor, context: &mut Context) -> Result<()> {
        let mut target: Option<(&Member, usize)> = None;
        while !matches!(cursor.skip(&[' ', ','], context)?, '$' | '&') {
            let (member, index) = match &mut target {
                Some(target) if !starts_assignment(cursor.rest()) => target,
                _ => {
                    target = Some(self.target(cursor, context)?);
                    continue;
                }
            };
            let (repeat, constant) = cursor.repeated_constant(context)?;
            let constants = member.spread(constant, context.memory);
            for constant in std::iter::repeat_n(&constants, repeat).flatten() {
                member.assign(*index, constant, cursor, context.memory)?;
                *index += 1;
            }
        }
        Ok(())
    }

    /// Reads up to an equals sign, and gives the element that the next constant is for.
    fn target(&self, cursor: &mut Cursor, context: &mut Context) -> Result<(&Member, usize)> {
        let name = name(cursor);
        let Some(member) = self.members.iter().find(|it| it.name == name) else {
            return Err(cursor.bad(match name.is_empty() {
                true => "expected the name of a variable".to_owned(),
                false => format!("{name} is not in the NAMELIST group {}", self.name),
            }));
        };
        let has_subscripts = cursor.skip(&[' '], context)? == '(';
        let index = if has_subscripts { member.subscripts(cursor, context)? } else { 0 };
        cursor.expect('=', context)?;
        Ok((member, index))
    }
}

impl Mode for Namelist {
    fn item(&mut self, _value: &mut Value, _context: &mut Context) -> Result<()> {
        fault("a NAMELIST statement cannot have a list")
    }

    fn member(&mut self, member: Member) -> Result<()> {
        self.members.push(member);
        Ok(())
    }

    fn finish(&mut self, context: &mut Context) -> Result<()> {
        if self.direction == Direction::Out {
            return self.write(context);
        }
        let cursor = &mut Cursor::new(self.unit, 1);
        let explain = |error, what| match error {
            Error::End(cause) => {
                Error::End(format!("{cause}, {what} the NAMELIST group {}", self.name))
            }
            other => other,
        };
        self.find(cursor, context).map_err(|error| explain(error, "in the search for"))?;
        self.read(cursor, context).map_err(|error| explain(error, "before the `$` or `&END` of"))
    }
}

fn name(cursor: &mut Cursor) -> String {
    cursor
        .take_while(|it| it.is_ascii_alphanumeric())
        .iter()
        .map(char::to_ascii_uppercase)
        .collect()
}

/// Tells a name from a logical constant, which may start with a letter too.
fn starts_assignment(text: &[char]) -> bool {
    let mut after_name =
        text.iter().skip_while(|it| it.is_ascii_alphanumeric()).skip_while(|&&it| it == ' ');
    match text.first().map(char::to_ascii_uppercase) {
        Some('T' | 'F') => matches!(after_name.next(), Some('=' | '(')),
        first => first.is_some_and(|it| it.is_ascii_alphabetic()),
    }
}
