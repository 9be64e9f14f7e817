//! Format control: the walk through a format in step with a list.

use std::sync::Arc;

use oldiron_format::{Field, Format, Step};
use rustc_hash::FxHashMap;

use super::{
    edit,
    medium::{MAX_COLUMNS, Medium},
    scan,
    transfer::{Context, Direction, Mode},
    value::Value,
};
use crate::{
    error::{Error, Result, fault},
    memory::{self, Address, Block, Memory, characters_per_unit},
};

/// The longest format, which is far beyond what continuation cards can hold.
const MAX_FORMAT_LENGTH: usize = 1 << 16;

/// How many steps a format may take between two fields. Nested repeats could otherwise run for ages.
const MAX_IDLE_STEPS: usize = 1 << 22;

/// Parsed formats, each with the storage that it was parsed from, as a program may change that.
#[derive(Default)]
pub(super) struct FormatCache(FxHashMap<Address, (Block, Arc<Format>)>);

pub(super) struct Formatted {
    format: Arc<Format>,
    address: Address,
    direction: Direction,
    medium: Medium,
    step: usize,
    /// How many times the field at `step` has been used.
    used: u32,
    /// The first step of each open group, and how many more times it is to be done.
    groups: Vec<(usize, u32)>,
    scale: i32,
    line: Vec<char>,
    column: usize,
}

impl FormatCache {
    pub fn get(&mut self, memory: &Memory, address: Address) -> Result<Arc<Format>> {
        if let Some((source, format)) = self.0.get(&address)
            && memory.load(address, source.units)? == *source
        {
            return Ok(format.clone());
        }
        let model = memory.model();
        let text =
            || memory.codes(address).map(|it| model.charset().decode(it)).take(MAX_FORMAT_LENGTH);
        let format = Format::parse(text()).or_else(|error| {
            let start: String =
                text().take(error.offset + 1).skip(error.offset.saturating_sub(60)).collect();
            let position = error.offset + 1;
            let start = start.replace(char::is_control, " ");
            fault(format!("bad format at its character {position}, the last of `{start}`: {error}"))
        })?;
        let per_unit = characters_per_unit(model);
        let source = memory.load(address, format.length.div_ceil(per_unit))?;
        let format = Arc::new(format);
        self.0.insert(address, (source, format.clone()));
        Ok(format)
    }
}

impl Formatted {
    pub fn new(
        format: Arc<Format>,
        address: Address,
        direction: Direction,
        medium: Medium,
    ) -> Self {
        let (groups, line) = (Vec::new(), Vec::with_capacity(137));
        Self {
            format,
            address,
            direction,
            medium,
            step: 0,
            used: 0,
            groups,
            scale: 0,
            line,
            column: 0,
        }
    }

    /// Obeys the format up to its next field, or to its end.
    fn advance(&mut self, context: &mut Context) -> Result<Option<Field>> {
        let format = self.format.clone();
        for _ in 0..MAX_IDLE_STEPS {
            match format.steps.get(self.step) {
                None => return Ok(None),
                Some(&Step::Field { repeat, field }) if self.used < repeat => {
                    return Ok(Some(field));
                }
                Some(step) => {
                    (self.step, self.used) = (self.step + 1, 0);
                    self.obey(step, context)?;
                }
            }
        }
        fault("the format repeats millions of times without converting anything")
    }

    fn obey(&mut self, step: &Step, context: &mut Context) -> Result<()> {
        match *step {
            Step::Field { .. } => {}
            Step::Text(ref text) => self.literal(text, context)?,
            Step::Skip(count) => self.skip(count as usize),
            Step::Tab(column) => self.column = column as usize,
            Step::Scale(scale) => self.scale = scale,
            Step::Slash(count) => (0..count).try_for_each(|_| self.next_record(context))?,
            Step::Open(count) => self.groups.push((self.step, count - 1)),
            Step::Close => {
                if let Some((first, more @ 1..)) = self.groups.pop() {
                    self.step = first;
                    self.groups.push((first, more - 1));
                }
            }
        }
        Ok(())
    }

    /// X blanks what it passes over on output, but does not itself lengthen the record.
    fn skip(&mut self, count: usize) {
        if self.direction == Direction::Out {
            self.line.iter_mut().skip(self.column).take(count).for_each(|it| *it = ' ');
        }
        self.column += count;
    }

    fn literal(&mut self, text: &[(usize, char)], context: &mut Context) -> Result<()> {
        let start = self.claim(text.len(), context)?;
        if self.direction == Direction::Out {
            self.line[start..].iter_mut().zip(text).for_each(|(column, &(_, it))| *column = it);
            return Ok(());
        }
        for (column, &(offset, _)) in (start..).zip(text) {
            let character = self.line[column];
            memory::encode(context.platform().model, character).map_err(|cause| {
                Error::BadData(format!("{}: {cause}", self.medium.describe(column)))
            })?;
            context.memory.store_text(self.address, offset, &[character])?;
        }
        Ok(())
    }

    /// Moves past the next `width` columns, which then exist, and gives the first.
    fn claim(&mut self, width: usize, context: &mut Context) -> Result<usize> {
        self.column += width;
        if self.column > MAX_COLUMNS {
            return fault(format!(
                "the record is longer than the limit of {MAX_COLUMNS} characters"
            ));
        }
        match self.direction {
            Direction::In => self.medium.extend(&mut self.line, self.column, context)?,
            Direction::Out => self.line.resize(self.line.len().max(self.column), ' '),
        }
        Ok(self.column - width)
    }

    fn next_record(&mut self, context: &mut Context) -> Result<()> {
        self.column = 0;
        match self.direction {
            Direction::In => self.line = self.medium.read(context)?,
            Direction::Out => {
                self.medium.write(&self.line, context)?;
                self.line.clear();
            }
        }
        Ok(())
    }

    /// The field for the next list item, which may mean going round the format again.
    fn next_field(&mut self, context: &mut Context) -> Result<Field> {
        if let Some(field) = self.advance(context)? {
            return Ok(field);
        }
        self.next_record(context)?;
        self.step = self.format.reversion;
        let is_field = |step: &Step| matches!(step, Step::Field { .. });
        let can_convert = self.format.steps[self.step..].iter().any(is_field);
        match if can_convert { self.advance(context)? } else { None } {
            Some(field) => Ok(field),
            None => fault("the list has an item left, but the format has no field to convert it"),
        }
    }
}

impl Mode for Formatted {
    fn start(&mut self, context: &mut Context) -> Result<()> {
        if self.direction == Direction::In { self.next_record(context) } else { Ok(()) }
    }

    fn item(&mut self, value: &mut Value, context: &mut Context) -> Result<()> {
        let field = self.next_field(context)?;
        self.used += 1;
        let start = self.claim(field.width, context)?;
        let columns = &mut self.line[start..self.column];
        if self.direction == Direction::Out {
            edit::field(columns, field, self.scale, value);
            return Ok(());
        }
        scan::field(columns, field, self.scale, value).map_err(|(offset, cause)| {
            let place = self.medium.describe(start + offset);
            let text = String::from_iter(&*columns);
            Error::BadData(format!("{place}: {cause} ({field} reads `{text}`)"))
        })
    }

    fn finish(&mut self, context: &mut Context) -> Result<()> {
        self.advance(context)?;
        if self.direction == Direction::Out { self.next_record(context) } else { Ok(()) }
    }
}
