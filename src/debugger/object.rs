//! A variable in the program's memory, read and written in its source type.

use std::{cell::Cell as Shared, collections::BTreeMap, ops::Range};

use oldiron_frontend::symbols::{BitField, Form, Variable};
use oldiron_ir::Guest;
use oldiron_machine::{Cell, CellAddress, Exact, Platform, Precision, decimal, mask};

use super::{Answer, Refusal, refuse};
use crate::Process;

/// Cells as an outer call of a recursive routine will find them again.
pub(super) type Displaced = BTreeMap<CellAddress, Cell>;

/// Memory in the model's address units.
pub(super) struct Memory<'p> {
    pub process: &'p Process<'p>,
    pub displaced: Displaced,
    /// The lowest and highest cell that have been read.
    touched: Shared<Option<(u32, u32)>>,
}

/// A variable, or the part of an array that some subscripts select.
#[derive(Clone)]
pub(super) struct Object<'a> {
    pub variable: &'a Variable,
    pub address: i64,
    /// The subscripts that are still to be given, the one that runs fastest through storage last.
    pub axes: Vec<Axis>,
}

#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub lower: i64,
    /// It is not known for some dummy arrays.
    pub length: Option<i64>,
    pub stride: i64,
}

#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub(super) enum Scalar {
    Integer(i128),
    Real(f64),
    Truth(bool),
    Text(String),
}

impl<'p> Memory<'p> {
    pub fn new(process: &'p Process<'p>) -> Self {
        Self { process, displaced: Displaced::new(), touched: Shared::default() }
    }

    pub fn platform(&self) -> Platform {
        self.process.platform()
    }

    /// The target's addresses among which all reads so far lie.
    pub fn touched(&self) -> Range<u32> {
        let size = self.platform().target_units_per_cell();
        self.touched.get().map_or(0..0, |(low, high)| low * size..(high + 1) * size)
    }

    /// Whether an address unit is, for now, a later call's.
    pub fn is_displaced(&self, address: i64) -> bool {
        self.cell(address).is_ok_and(|(_, at, _)| self.displaced.contains_key(&at))
    }

    pub fn touch(&self, cell: u32) {
        let (low, high) = self.touched.get().unwrap_or((cell, cell));
        self.touched.set(Some((low.min(cell), high.max(cell))));
    }

    /// The cell that holds an address unit, its address, and the unit's index in it.
    pub fn cell(&self, address: i64) -> Answer<(Cell, CellAddress, u32)> {
        let per_cell = self.platform().model.units_per_cell();
        let unit = u32::try_from(address).map_err(|_| outside())?;
        let at = unit / per_cell;
        let earlier = self.displaced.get(&CellAddress(at)).copied();
        let cell = earlier.or_else(|| self.process.read(CellAddress(at))).ok_or_else(outside)?;
        self.touch(at);
        Ok((cell, CellAddress(at), unit % per_cell))
    }
}

impl Object<'_> {
    /// How many elements it has. An axis of unknown length counts as one.
    pub fn length(&self) -> i64 {
        self.axes.iter().fold(1, |all, it| all.saturating_mul(it.length.unwrap_or(1).max(0)))
    }

    /// An element by its place in storage order.
    pub fn element(&self, mut index: i64) -> Self {
        let mut address = self.address;
        for axis in self.axes.iter().rev() {
            let length = axis.length.unwrap_or(1).max(1);
            address = address.saturating_add((index % length).saturating_mul(axis.stride));
            index /= length;
        }
        Self { variable: self.variable, address, axes: Vec::new() }
    }

    /// The first element, as the language would write it.
    pub fn text(&self, memory: &Memory) -> Answer<String> {
        Ok(match (&self.variable.form, self.scalar(memory)?) {
            (&Form::Float(precision), _) => self.float(precision, 0, memory)?,
            (&Form::Complex(precision), _) => {
                let [real, imaginary] = [0, 1].map(|part| self.float(precision, part, memory));
                format!("({}, {})", real?, imaginary?)
            }
            (&Form::Fixed { signed, fraction_bits }, _) => {
                decimal::exact_text(&Exact::binary(self.integer(signed, memory)?, -fraction_bits))
            }
            (Form::Signed, Scalar::Integer(0)) if self.bits(memory)? != 0 => "-0".into(),
            (Form::Status(names), Scalar::Integer(code)) => {
                names.get(code as usize).map_or(code.to_string(), String::clone)
            }
            (_, scalar) => scalar.to_string(),
        })
    }

    /// The first element, for arithmetic. A complex number gives its real part.
    pub fn scalar(&self, memory: &Memory) -> Answer<Scalar> {
        Ok(match self.variable.form {
            Form::Signed => Scalar::Integer(self.integer(true, memory)?),
            Form::Fixed { signed, fraction_bits } => {
                Scalar::Real(self.integer(signed, memory)? as f64 * 2f64.powi(-fraction_bits))
            }
            Form::Float(precision) | Form::Complex(precision) => {
                Scalar::Real(self.float(precision, 0, memory)?.parse().unwrap_or(f64::NAN))
            }
            Form::Logical => Scalar::Truth(self.bits(memory)? != 0),
            Form::SignLogical => Scalar::Truth(self.bits(memory)? >> (self.width(memory) - 1) != 0),
            Form::Text { .. } | Form::Coded { .. } => Scalar::Text(self.characters(memory)?),
            _ => Scalar::Integer(self.integer(false, memory)?),
        })
    }

    /// The element as text, whatever its type: old programs keep Hollerith data in numbers.
    pub fn characters(&self, memory: &Memory) -> Answer<String> {
        let (charset, field) = (memory.platform().model.charset(), self.field(memory.platform()));
        let (count, alphabet) = match self.variable.form {
            Form::Text { characters } => (characters, None),
            Form::Coded { characters, alphabet } => (characters, Some(alphabet)),
            _ => (field.width / charset.bits(), None),
        };
        let character = |n: u32| {
            let first = field.first + n * charset.bits();
            let code = self.extract(BitField { first, width: charset.bits() }, memory)? as u8;
            let coded = |letters: &str| letters.chars().nth(code.into()).unwrap_or('?');
            Ok(alphabet.map_or_else(|| charset.decode(code), coded))
        };
        (0..count).map(character).collect()
    }

    /// The pattern of the element, or of its last 128 bits.
    pub fn bits(&self, memory: &Memory) -> Answer<u128> {
        self.extract(self.field(memory.platform()), memory)
    }

    pub fn width(&self, memory: &Memory) -> u32 {
        self.field(memory.platform()).width.clamp(1, 127)
    }

    /// Stores a value in the first element.
    pub fn assign(&self, value: &Scalar, process: &mut Process) -> Answer {
        let platform = process.platform();
        let field = self.field(platform);
        let (width, bits) = (field.width, platform.model.charset().bits());
        let pattern = match (&self.variable.form, value) {
            (&Form::Float(precision), _) => return self.assign_float(precision, value, process),
            (Form::Text { .. } | Form::Coded { .. } | Form::Signed, Scalar::Text(text)) => {
                for (n, code) in (0..).zip(self.codes(text, platform)?) {
                    let place = BitField { first: field.first + n * bits, width: bits };
                    self.deposit(place, code.into(), process)?;
                }
                return Ok(());
            }
            (Form::Logical, &Scalar::Truth(truth)) => truth.into(),
            (Form::SignLogical, &Scalar::Truth(truth)) => (mask(width) - 1) * u128::from(truth),
            (&Form::Fixed { signed, fraction_bits }, _) => {
                let scaled = (value.real()? * 2f64.powi(fraction_bits)).round() as i128;
                self.pattern(scaled, signed, platform)?
            }
            (Form::Signed, &Scalar::Integer(number)) => self.pattern(number, true, platform)?,
            (Form::Unsigned | Form::Status(_) | Form::Pointer, &Scalar::Integer(number)) => {
                self.pattern(number, false, platform)?
            }
            _ => return self.cannot_hold(value),
        };
        self.deposit(field, pattern, process)
    }

    fn cannot_hold<T>(&self, value: impl std::fmt::Display) -> Answer<T> {
        let Variable { name, type_name, .. } = self.variable;
        refuse(format!("{name} is {type_name}, and cannot be set to {value}."))
    }

    fn pattern(&self, number: i128, signed: bool, platform: Platform) -> Answer<u128> {
        let width = self.field(platform).width.clamp(1, 126);
        let stored =
            number.saturating_sub((number < 0 && platform.model.is_ones_complement()).into());
        let range = if signed { -(1 << (width - 1))..1 << (width - 1) } else { 0..1 << width };
        if range.contains(&stored) {
            Ok(stored as u128 & mask(width))
        } else {
            self.cannot_hold("that value")
        }
    }

    /// The codes of a text, padded with blanks to fill the element.
    fn codes(&self, text: &str, platform: Platform) -> Answer<Vec<u8>> {
        let charset = platform.model.charset();
        let room = (self.field(platform).width / charset.bits()) as usize;
        let code = |character| match self.variable.form {
            Form::Coded { alphabet, .. } => {
                alphabet.chars().position(|it| it == character).map(|it| it as u8)
            }
            _ => charset.encode(character),
        };
        let padded = text.chars().chain(std::iter::repeat(' ')).take(room);
        let codes =
            padded.map(code).collect::<Option<_>>().filter(|_| text.chars().count() <= room);
        codes.map_or_else(|| self.cannot_hold(format!("'{text}'")), Ok)
    }

    fn assign_float(&self, precision: Precision, value: &Scalar, process: &mut Process) -> Answer {
        let platform = process.platform();
        let exact = format!("{:e}", value.real()?).parse::<Exact>().ok();
        let Some(bits) = exact.and_then(|it| platform.format(precision).encode(&it).ok()) else {
            return self.cannot_hold(value);
        };
        let per_cell = platform.model.units_per_cell();
        let units = platform
            .float_cells(precision, bits)
            .flat_map(|cell| (0..per_cell).map(move |index| platform.whole_unit(cell, index)));
        (0..).zip(units).try_for_each(|(n, unit)| self.change_unit(n, |_| unit, process))
    }

    fn field(&self, platform: Platform) -> BitField {
        let width = self.variable.size as u32 * platform.model.unit_bits();
        self.variable.field.unwrap_or(BitField { first: 0, width })
    }

    fn integer(&self, signed: bool, memory: &Memory) -> Answer<i128> {
        let (bits, width) = (self.bits(memory)?, self.width(memory));
        let is_negative = signed && bits >> (width - 1) & 1 == 1;
        let borrow = i128::from(memory.platform().model.is_ones_complement());
        Ok(if is_negative { (bits | !mask(width)) as i128 + borrow } else { bits as i128 })
    }

    /// The first or second floating number in the element.
    fn float(&self, precision: Precision, part: u32, memory: &Memory) -> Answer<String> {
        let platform = memory.platform();
        let per_cell = platform.model.units_per_cell();
        let cell = |n: u32| {
            (0..per_cell).try_fold(Cell(0), |cell, index| {
                Ok(platform.with_whole_unit(cell, index, self.unit(n * per_cell + index, memory)?))
            })
        };
        let first = part * precision.cells();
        let cells = (first..first + precision.cells()).map(cell).collect::<Answer<Vec<_>>>()?;
        let format = platform.format(precision);
        let number = format.decode(platform.float_from_cells(precision, &cells));
        Ok(number.map_or("<infinite or indefinite>".into(), |it| decimal::float_text(&it, format)))
    }

    fn extract(&self, field: BitField, memory: &Memory) -> Answer<u128> {
        pieces(field, memory.platform()).try_fold(0, |all: u128, (n, shift, width)| {
            Ok(all << width | self.unit(n, memory)? >> shift & mask(width))
        })
    }

    fn deposit(&self, field: BitField, mut bits: u128, process: &mut Process) -> Answer {
        let unit_bits = process.platform().model.unit_bits();
        for (n, shift, width) in pieces(field, process.platform()).rev() {
            let (kept, new) = (mask(unit_bits) & !(mask(width) << shift), bits & mask(width));
            self.change_unit(n, |old| old & kept | new << shift, process)?;
            bits >>= width;
        }
        Ok(())
    }

    fn unit_address(&self, n: u32) -> i64 {
        self.address.saturating_add(i64::from(n) * self.variable.word_stride as i64)
    }

    /// An address unit with its spare bits, which a floating number may use.
    fn unit(&self, n: u32, memory: &Memory) -> Answer<u128> {
        let (cell, _, index) = memory.cell(self.unit_address(n))?;
        Ok(memory.platform().whole_unit(cell, index))
    }

    fn change_unit(&self, n: u32, change: impl Fn(u128) -> u128, process: &mut Process) -> Answer {
        let (cell, at, index) = Memory::new(process).cell(self.unit_address(n))?;
        let platform = process.platform();
        let unit = change(platform.whole_unit(cell, index));
        process.write(at, platform.with_whole_unit(cell, index, unit)).ok_or_else(outside)
    }
}

fn outside() -> Refusal {
    Refusal("The variable lies outside the program's memory.".into())
}

/// For each address unit that a field touches: its number, the bits to the right, and the width.
fn pieces(field: BitField, platform: Platform) -> impl DoubleEndedIterator<Item = (u32, u32, u32)> {
    let (bits, end) = (platform.model.unit_bits(), field.first + field.width);
    (field.first / bits..end.div_ceil(bits)).map(move |n| {
        let (from, to) = (field.first.max(n * bits), end.min((n + 1) * bits));
        (n, (n + 1) * bits - to, to - from)
    })
}

impl Scalar {
    pub fn real(&self) -> Answer<f64> {
        match *self {
            Self::Integer(number) => Ok(number as f64),
            Self::Real(number) => Ok(number),
            _ => refuse(format!("{self} is not a number.")),
        }
    }

    pub fn whole(&self) -> Answer<i128> {
        match *self {
            Self::Integer(number) => Ok(number),
            _ => refuse(format!("{self} is not an integer.")),
        }
    }

    pub fn is_true(&self) -> Answer<bool> {
        if let Self::Truth(truth) = *self { Ok(truth) } else { Ok(self.real()? != 0.0) }
    }
}

impl std::fmt::Display for Scalar {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Integer(number) => write!(f, "{number}"),
            Self::Real(number) => write!(f, "{number:?}"),
            Self::Truth(truth) => f.write_str(if *truth { ".TRUE." } else { ".FALSE." }),
            Self::Text(text) => write!(f, "'{}'", text.replace(char::is_control, "·")),
        }
    }
}
