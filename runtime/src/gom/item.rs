//! The items of a list, which are all in the program's storage.

use oldiron_ir::gom::{Mode, WORD_BYTES};
use oldiron_machine::{Cell, Exact, Format, Model, Platform, RangeError, mask};

use crate::{
    error::{Result, fault},
    memory::{Address, Block, Memory},
    request::Request,
};

/// Why some input cannot be stored.
pub(super) type Refusal = std::result::Result<(), String>;

#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    pub mode: Mode,
    pub address: Address,
    /// The bytes that a conversion may use from the address on.
    pub room: usize,
}

/// One item, or a block that runs up or down to the item at `last`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    pub first: Item,
    pub last: Option<Address>,
    /// Whether it is a substring, which no term may run past.
    pub is_bounded: bool,
}

/// A variable that a format or a data card may name.
pub(super) struct Variable {
    pub name: String,
    pub mode: Mode,
    address: Address,
    pub elements: i64,
    /// It is 0 for a vector, and -1 if only the dimension vector knows.
    rank: i64,
    /// The base and the spans in its dimension vector.
    base: Address,
}

pub(super) fn mode_of(number: i64) -> Result<Mode> {
    Mode::from_number(number).map_or_else(|| fault(format!("there is no mode {number}")), Ok)
}

impl Item {
    pub fn single(mode: Mode, address: Address) -> Self {
        Self { mode, address, room: mode.size() as usize }
    }

    /// Word `n` of a vector of integers.
    pub fn word(vector: Address, n: usize) -> Self {
        Self::single(Mode::Integer, vector.plus(n * WORD_BYTES as usize))
    }

    pub fn is_word(self) -> bool {
        self.mode.size() == WORD_BYTES
    }

    pub fn size(self) -> usize {
        self.mode.size() as usize
    }

    /// Up to `count` bytes, as far as the room goes.
    pub fn bytes(self, memory: &Memory, count: usize) -> Result<Vec<u8>> {
        let count = count.min(self.room);
        let bytes: Vec<_> = memory.codes(self.address).take(count).collect();
        if bytes.len() == count { Ok(bytes) } else { Err(oldiron_ir::Fault::WildAddress.into()) }
    }

    /// The same, but a floating value has the bytes that it would have on the System/370.
    pub fn home_bytes(self, memory: &Memory, count: usize) -> Result<Vec<u8>> {
        let mut bytes = self.bytes(memory, count)?;
        if let Some(format) = self.home_format().filter(|_| !memory.platform.is_native()) {
            let bits = format.encode(&self.number(memory)?).unwrap_or_default().to_be_bytes();
            bytes.iter_mut().zip(&bits[16 - self.size()..]).for_each(|(byte, home)| *byte = *home);
        }
        Ok(bytes)
    }

    pub fn set_bytes(self, memory: &mut Memory, bytes: &[u8]) -> Result<()> {
        let charset = memory.model().charset();
        let text: Vec<_> = bytes.iter().take(self.room).map(|&code| charset.decode(code)).collect();
        memory.store_text(self.address, 0, &text)
    }

    /// The converse of [`Self::home_bytes`].
    pub fn set_home_bytes(self, memory: &mut Memory, bytes: &[u8]) -> Result<Refusal> {
        match self
            .home_format()
            .filter(|_| bytes.len() == self.size() && !memory.platform.is_native())
        {
            Some(format) => {
                self.set_number(memory, &format.decode(bits_of(bytes)).unwrap_or_default())
            }
            None => self.set_bytes(memory, bytes).map(Ok),
        }
    }

    fn home_format(self) -> Option<Format> {
        self.mode.precision().map(|precision| Platform::home(Model::S370).format(precision))
    }

    pub fn bits(self, memory: &Memory) -> Result<u128> {
        Self::single(self.mode, self.address)
            .bytes(memory, self.size())
            .map(|bytes| bits_of(&bytes))
    }

    pub fn set_bits(self, memory: &mut Memory, bits: u128) -> Result<()> {
        if self.is_word() {
            return memory.set_cell(self.address, Cell(bits & mask(32)));
        }
        Self::single(self.mode, self.address)
            .set_bytes(memory, &bits.to_be_bytes()[16 - self.size()..])
    }

    /// The value, of which any fraction is dropped.
    pub fn integer(self, memory: &Memory) -> Result<i128> {
        if self.mode.is_float() {
            return Ok(whole_part(&self.number(memory)?));
        }
        let bits = self.bits(memory)?;
        Ok(if self.size() == 1 { bits as i128 } else { self.mode.stored().value(bits) })
    }

    pub fn number(self, memory: &Memory) -> Result<Exact> {
        let Some(precision) = self.mode.precision() else {
            return self.integer(memory).map(Exact::from);
        };
        let cells = memory.load(self.address, self.size())?.cells;
        let bits = memory.platform.float_from_cells(precision, &cells);
        let number = memory.platform.format(precision).decode(bits);
        number.map_or_else(|| Err(oldiron_ir::Fault::InvalidFloat.into()), Ok)
    }

    /// Stores a number as an assignment would, but refuses one that does not fit.
    pub fn set_number(self, memory: &mut Memory, number: &Exact) -> Result<Refusal> {
        let Some(precision) = self.mode.precision() else {
            let whole = whole_part(number);
            if !self.mode.holds(whole) {
                return Ok(Err(format!("{} cannot hold this number", self.mode)));
            }
            return self.set_bits(memory, whole as u128).map(Ok);
        };
        let format = memory.platform.format(precision);
        let bits = match format.encode(number) {
            Ok(bits) => bits,
            Err(RangeError::TooSmall) => format.encode(&Exact::default()).unwrap_or_default(),
            Err(_) => {
                return Ok(Err(format!("the {}'s range is {}", format.target(), format.range())));
            }
        };
        let cells = memory.platform.float_cells(precision, bits).collect();
        memory.store(self.address, &Block::of_cells(memory.model(), cells)).map(Ok)
    }

    /// The halfword that holds a varying string's length.
    pub fn length(self) -> Self {
        Self::single(Mode::Short, Address(self.address.0 - 2))
    }

    /// A varying string as the characters that it now has.
    pub fn current(self, memory: &Memory) -> Result<Self> {
        if self.mode != Mode::Varying {
            return Ok(self);
        }
        let length = self.length().integer(memory)?.clamp(0, self.room as i128);
        Ok(Self { room: length as usize, ..self })
    }
}

pub(super) fn bits_of(bytes: &[u8]) -> u128 {
    bytes.iter().fold(0, |bits, &byte| bits << 8 | u128::from(byte))
}

/// One beyond any mode's range stands for all such numbers.
fn whole_part(number: &Exact) -> i128 {
    let magnitude = match number.rough_log2() {
        _ if number.is_zero() => 0,
        ..-4.0 => 0,
        ..120.0 => {
            let (above, below) = number.ratio();
            i128::try_from(above / below).unwrap_or(i128::MAX)
        }
        _ => i128::MAX,
    };
    if number.negative { -magnitude } else { magnitude }
}

impl Run {
    pub fn between(mode: Mode, address: Address, last: Address) -> Self {
        Self {
            first: Item { mode, address, room: usize::MAX },
            last: Some(last),
            is_bounded: false,
        }
    }

    /// What is left once `bytes` of it have been used.
    pub fn after(self, bytes: usize) -> Option<Self> {
        let (here, last, bytes) = (self.first.address.0, self.last?.0, bytes as i64);
        let next = if last < here { here - bytes } else { here + bytes };
        let is_within = (here.min(last)..=here.max(last)).contains(&next);
        let room = if self.is_bounded {
            self.first.room.saturating_sub(bytes as usize)
        } else {
            usize::MAX
        };
        is_within
            .then_some(Self { first: Item { address: Address(next), room, ..self.first }, ..self })
    }
}

impl Variable {
    pub fn of(request: Request, memory: &Memory) -> Result<Self> {
        Ok(Self {
            name: memory.message(request.address(0))?,
            mode: mode_of(request.integer(1))?,
            address: request.address(2),
            elements: request.integer(3),
            rank: request.integer(4),
            base: request.address(5),
        })
    }

    pub fn linear_subscript(
        &self,
        subscripts: &[i64],
        memory: &Memory,
    ) -> std::result::Result<i64, String> {
        let word = |n: usize| {
            let word = Item::word(self.base, n).integer(memory);
            word.map(|it| it as i64)
                .map_err(|_| "the dimension vector is outside storage".to_owned())
        };
        match *subscripts {
            [] => Ok(0),
            [linear] if self.rank != 1 => Ok(linear),
            [first, ref others @ ..] if self.rank < 0 || self.rank == subscripts.len() as i64 => {
                let mut offset = first - 1;
                for (n, subscript) in (1..).zip(others) {
                    offset = offset.saturating_mul(word(n)?).saturating_add(subscript - 1);
                }
                Ok(offset.saturating_add(word(0)?))
            }
            _ => Err(format!("{} does not take {} subscripts", self.name, subscripts.len())),
        }
    }

    pub fn element(&self, linear: i64) -> std::result::Result<Item, String> {
        let (name, highest, size) = (&self.name, self.elements - 1, self.mode.size());
        if !(0..=highest).contains(&linear) {
            return Err(format!(
                "there is no {name}({linear}): the last element is {name}({highest})"
            ));
        }
        let room = (self.elements - linear) * size;
        Ok(Item {
            mode: self.mode,
            address: Address(self.address.0 + linear * size),
            room: room as usize,
        })
    }
}
