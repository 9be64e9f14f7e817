//! WATFOR's input and output without a format.

use oldiron_format::{Conversion, Field};
use oldiron_ir::Item;

use super::{
    constant::{Constant, Cursor},
    edit,
    medium::Medium,
    transfer::{Context, Mode},
    value::Value,
};
use crate::{error::Result, files::Unit};

/// A printed line, with its carriage control.
const LINE_COLUMNS: usize = 133;

pub(super) struct ListRead {
    cursor: Cursor,
    /// The latest constant, and how many more items are to take it.
    pending: Option<(usize, Constant)>,
    /// Which part of a complex item comes next.
    part: usize,
}

pub(super) struct ListWrite {
    medium: Medium,
    line: Vec<char>,
}

impl ListRead {
    pub fn new(unit: Unit) -> Self {
        Self { cursor: Cursor::new(unit, 0), pending: None, part: 0 }
    }
}

impl Mode for ListRead {
    fn start(&mut self, context: &mut Context) -> Result<()> {
        self.cursor.next_card(context)
    }

    fn item(&mut self, value: &mut Value, context: &mut Context) -> Result<()> {
        let (repeat, constant) = match self.pending.take() {
            Some(pending @ (1.., _)) => pending,
            _ => {
                self.cursor.skip(&[' ', ','], context)?;
                self.cursor.repeated_constant(context)?
            }
        };
        // Unlike NAMELIST, this does not convert, so a fraction cannot be lost unseen.
        if let (Constant::Plain(word), Item::Integer | Item::Halfword) = (&constant, value.item)
            && word.iter().any(|it| ".EeDd".contains(*it))
        {
            return Err(self
                .cursor
                .bad(format!("`{}` is not an integer", String::from_iter(word))));
        }
        constant.assign(value, self.part).map_err(|cause| self.cursor.bad(cause))?;
        self.part = (self.part + 1) % value.item.parts() as usize;
        self.pending = Some((repeat - usize::from(self.part == 0), constant));
        Ok(())
    }

    fn finish(&mut self, _context: &mut Context) -> Result<()> {
        Ok(())
    }
}

impl ListWrite {
    pub fn new(unit: Unit) -> Self {
        Self { medium: Medium::file(unit), line: vec![' '] }
    }

    /// `width` more columns, on a new line if this one has no room for them.
    fn columns(&mut self, width: usize, context: &mut Context) -> Result<&mut [char]> {
        if self.line.len() > 1 && self.line.len() + width > LINE_COLUMNS {
            self.finish(context)?;
        }
        let start = self.line.len();
        self.line.resize(start + width, ' ');
        Ok(&mut self.line[start..])
    }
}

impl Mode for ListWrite {
    fn item(&mut self, value: &mut Value, context: &mut Context) -> Result<()> {
        let (conversion, width, digits) = match value.item {
            Item::Real | Item::Complex => (Conversion::Exponent, 16, 7),
            Item::Double | Item::DoubleComplex => (Conversion::Double, 28, 16),
            Item::Logical | Item::Byte => (Conversion::Logical, 8, 0),
            // A 60-bit integer may need more than WATFOR's twelve columns.
            _ => (Conversion::Integer, (value.integer().1.max(1).ilog10() as usize + 3).max(12), 0),
        };
        edit::field(self.columns(width, context)?, Field { conversion, width, digits }, 0, value);
        Ok(())
    }

    fn text(&mut self, text: &[char], context: &mut Context) -> Result<()> {
        let gap = usize::from(self.line.len() > 1);
        self.columns(gap + text.len(), context)?[gap..].copy_from_slice(text);
        Ok(())
    }

    fn finish(&mut self, context: &mut Context) -> Result<()> {
        self.medium.write(&self.line, context)?;
        self.line.truncate(1);
        Ok(())
    }
}
