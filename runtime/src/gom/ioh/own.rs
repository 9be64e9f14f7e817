//! `O` terms, at which a transfer waits while a routine of the program converts the item.
//!
//! The routine sees an area that describes the term and holds a copy of the line image.

use oldiron_ir::gom::Mode;

use super::{CARD_COLUMNS, Formatted, MAX_COLUMNS, PRINTER_COLUMNS, output, term::Term};
use crate::{
    error::{Error, Result, fault},
    gom::{
        Context, END_OF_FILE,
        item::{Item, Run},
    },
    memory::Address,
};

/// The offsets in the area of OWNARG, OWNCUR, OWNLAS, OWNFLAGS and the image. The widths are first.
const ARGUMENT: usize = 12;
const CURRENT: usize = 24;
const LAST: usize = 28;
const FLAGS: usize = 36;
const IMAGE: usize = 40;

#[derive(Clone, Copy)]
pub(super) struct OwnTerm {
    term: Term,
    run: Run,
    is_repeat: bool,
    area: Address,
    /// The columns that the area has room for.
    room: usize,
    /// Whether OWNCLOSE has come after the last OWNOPEN.
    is_closed: bool,
}

impl OwnTerm {
    pub fn new(term: Term, run: Run, is_repeat: bool) -> Self {
        Self { term, run, is_repeat, area: Address(0), room: 0, is_closed: false }
    }

    fn word(self, offset: usize) -> Item {
        Item::single(Mode::Integer, self.area.plus(offset))
    }

    fn flags(self, is_input: bool) -> u128 {
        let Term { widths, is_sized, size, is_right, is_left, fills_nulls, .. } = self.term;
        let sizes = [16, 8, 4, 2, 1].map(|bytes| size == Some(bytes));
        let blanks = widths.map(|width| width.is_none());
        let has_period = widths[1..].iter().any(Option::is_some) || is_sized && blanks[0];
        let others = [!blanks[2], has_period, !is_input, !self.is_repeat];
        let bits = [&[is_right, is_left, fills_nulls][..], &sizes, &[!is_sized], &blanks, &others];
        bits.concat().into_iter().fold(0, |all, bit| all << 1 | u128::from(bit))
    }
}

impl Formatted {
    /// Fills the area if the transfer is waiting, and says whether it is.
    pub fn describe_own_term(
        &mut self,
        area: Address,
        size: usize,
        context: &mut Context,
    ) -> Result<bool> {
        let Some(own) = &mut self.own else { return Ok(false) };
        (own.area, own.room) = (area, size.saturating_sub(IMAGE));
        let own = *own;
        for (n, width) in own.term.widths.into_iter().enumerate() {
            Item::word(area, n).set_bits(context.memory, width.unwrap_or(0) as u128)?;
        }
        own.word(ARGUMENT).set_bits(context.memory, own.run.first.address.0 as u128)?;
        Item::single(Mode::Short, area.plus(FLAGS))
            .set_bits(context.memory, own.flags(self.is_input))?;
        self.lend_image(own, context).and(Ok(true))
    }

    /// Goes on with the list, now that the routine has given this return code.
    pub fn resume(&mut self, code: i64, context: &mut Context) -> Result<()> {
        let (own, start) = (self.waiting()?, self.column);
        self.own = None;
        match code {
            0 => self.take_image(own, context)?,
            END_OF_FILE => return Err(Error::End("the routine for an O term met an end".into())),
            _ => {
                let cause = format!("the routine for an O term gave return code {code}");
                return Err(self.bad_data(start, &cause));
            }
        }
        self.has_progressed = true;
        let rest = own.run.after(own.term.size.unwrap_or(own.run.first.size()));
        rest.map_or(Ok(()), |run| self.transmit(run, context))
    }

    /// OWNOPEN. On input, it goes back over the same card unless that has been closed.
    pub fn open_for_routine(&mut self, context: &mut Context) -> Result<i64> {
        let own = self.waiting()?;
        self.own = Some(OwnTerm { is_closed: false, ..own });
        self.column = 0;
        match if self.is_input && !own.is_closed { Ok(()) } else { self.open(context) } {
            Err(Error::End(_)) => Ok(END_OF_FILE),
            opened => opened.and_then(|()| self.lend_image(own, context)).and(Ok(0)),
        }
    }

    /// OWNCLOSE.
    pub fn close_for_routine(&mut self, context: &mut Context) -> Result<()> {
        let own = self.waiting()?;
        self.own = Some(OwnTerm { is_closed: true, ..own });
        self.take_image(own, context)?;
        self.close(context)
    }

    /// OWNPUT.
    pub fn put_for_routine(
        &mut self,
        text: &[char],
        width: usize,
        context: &mut Context,
    ) -> Result<()> {
        let own = self.waiting()?;
        self.take_image(own, context)?;
        self.put(&output::own_field(&own.term, text, width.min(MAX_COLUMNS), context.settings))?;
        self.lend_image(own, context)
    }

    /// A file that never calls OWNCONVR does not ask whether a term waits for it.
    pub(super) fn check_not_waiting(&self) -> Result<()> {
        let cause = "it has an O term, but this file does not call OWNCONVR";
        self.own.map_or(Ok(()), |_| Err(self.format.complaint(cause)))
    }

    fn waiting(&self) -> Result<OwnTerm> {
        self.own.map_or_else(|| fault("no O term is being converted"), Ok)
    }

    fn image_columns(&self) -> usize {
        let least = if self.is_input { CARD_COLUMNS } else { PRINTER_COLUMNS };
        self.line.text.len().max(self.column).max(least)
    }

    fn lend_image(&mut self, own: OwnTerm, context: &mut Context) -> Result<()> {
        let (columns, image) = (self.image_columns(), own.area.plus(IMAGE));
        if columns > own.room {
            return fault(format!("a line with an O term has at most {} columns", own.room));
        }
        let mut text = self.line.text.clone();
        text.resize(columns, ' ');
        context.memory.store_text(image, 0, &text)?;
        own.word(CURRENT).set_bits(context.memory, image.plus(self.column).0 as u128)?;
        own.word(LAST).set_bits(context.memory, image.plus(columns - 1).0 as u128)
    }

    fn take_image(&mut self, own: OwnTerm, context: &mut Context) -> Result<()> {
        let image = own.area.plus(IMAGE);
        if !self.is_input {
            self.line.text = context.memory.text(image, self.image_columns())?;
        }
        self.move_to(own.word(CURRENT).integer(context.memory)? as i64 - image.0)
    }
}
