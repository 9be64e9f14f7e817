//! A format term that converts an item.

use oldiron_ir::gom::Mode;

use crate::gom::item::Item;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Conversion {
    #[default]
    Integer,
    Fixed,
    Exponential,
    Characters,
    Hexadecimal,
    Packed,
    /// MAD's `K`.
    Octal,
    Own,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Term {
    pub conversion: Conversion,
    /// The manual's m, n and q.
    pub widths: [Option<usize>; 3],
    /// Whether it has any width or period. Without, it is in standard format.
    pub is_sized: bool,
    /// The bytes of the internal field, from `B`, `H`, `W`, `D` or `DD`.
    pub size: Option<usize>,
    /// `L`.
    pub is_left: bool,
    /// `R`.
    pub is_right: bool,
    /// `Z`.
    pub fills_zeros: bool,
    /// `N`.
    pub fills_nulls: bool,
    /// `Y`.
    pub shows_plus: bool,
    /// `$`.
    pub shows_dollar: bool,
    /// `J`.
    pub is_tight: bool,
    /// `U`.
    pub hides_zero: bool,
    /// `¬`.
    pub is_unsigned: bool,
    /// `FF`, which keeps the leading characters of a number that is too long.
    pub cuts: bool,
    /// The 7090 printed the point even with no digits after it.
    pub keeps_point: bool,
    /// `:G`.
    pub radix: Option<u32>,
    /// `:@`.
    pub scale: i32,
    /// `:A`.
    pub centre: Option<i64>,
}

impl Term {
    /// Notes a modifier that takes no count, if the character is one.
    pub fn modify(&mut self, modifier: char) -> bool {
        match modifier {
            'B' => self.size = Some(1),
            'H' => self.size = Some(2),
            'W' => self.size = Some(4),
            'D' => self.size = Some(if self.size == Some(8) { 16 } else { 8 }),
            'L' => self.is_left = true,
            'R' => self.is_right = true,
            'Z' => self.fills_zeros = true,
            'N' => self.fills_nulls = true,
            'Y' => self.shows_plus = true,
            '$' => self.shows_dollar = true,
            'J' => self.is_tight = true,
            'U' => self.hides_zero = true,
            '¬' => self.is_unsigned = true,
            _ => return false,
        }
        true
    }

    /// A number has the size of its own mode. Only characters leave that to the term.
    pub fn numeric(&self, item: Item) -> Item {
        let is_integer = matches!(self.conversion, Conversion::Integer | Conversion::Octal);
        let mode = match (self.size, is_integer) {
            _ if !item.mode.is_text() => item.mode,
            (None | Some(1), _) => Mode::Byte,
            (Some(2), _) => Mode::Short,
            (Some(4), true) => Mode::Integer,
            (Some(4), false) => Mode::Float,
            (_, true) => Mode::Long,
            (_, false) => Mode::LongFloat,
        };
        Item::single(mode, item.address)
    }
}
