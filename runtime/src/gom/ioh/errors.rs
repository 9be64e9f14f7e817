//! What SETIOHER and DROPIOER say is to be done about bad input.

use crate::{error::Result, runtime::Shared};

/// The first byte of their argument, whose bits are numbered from 0 at the left.
#[derive(Clone, Copy, Default)]
pub(in crate::gom) struct ErrorOptions(u8);

impl ErrorOptions {
    pub fn change(&mut self, bits: u8, is_set: bool) {
        self.0 = if is_set { self.0 | bits } else { self.0 & !bits };
    }

    pub fn returns_at_error(self) -> bool {
        self.has(1)
    }

    pub fn returns_at_end(self) -> bool {
        self.has(2)
    }

    /// Whether the list goes on after a bad field.
    pub fn recovers(self) -> bool {
        self.has(3)
    }

    /// Tells the user of an error that the program lives through, unless it has asked for silence.
    pub fn comment(self, cause: &str, shared: &mut Shared) -> Result<()> {
        if self.has(4) { Ok(()) } else { shared.remark(cause) }
    }

    fn has(self, bit: u8) -> bool {
        self.0 & 0x80 >> bit != 0
    }
}
