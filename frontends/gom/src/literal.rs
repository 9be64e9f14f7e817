//! Constants, and the `@` qualifiers that change them.

use oldiron_ir::gom;
use oldiron_machine::{Exact, Format, RangeError, sign_extend};

use crate::Mode;

pub(crate) const BLANK: u8 = 0x40;

/// The longest character constant that `@L` can ask for.
const MAX_LENGTH: usize = 32_767;

const MODE_CODES: [(&str, Mode); 20] = [
    ("FT", Mode::Float),
    ("IR", Mode::Integer),
    ("BN", Mode::Boolean),
    ("CH", Mode::Character),
    ("CR", Mode::Character),
    ("SI", Mode::Short),
    ("SR", Mode::Short),
    ("BI", Mode::Byte),
    ("BR", Mode::Byte),
    ("LI", Mode::Long),
    ("LR", Mode::Long),
    ("VC", Mode::Varying),
    ("VR", Mode::Varying),
    ("LT", Mode::LongFloat),
    ("PR", Mode::Pointer),
    ("F", Mode::Float),
    ("I", Mode::Integer),
    ("C", Mode::Character),
    ("H", Mode::Short),
    ("P", Mode::Pointer),
];

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Literal {
    /// A value of any mode that is held as an integer.
    Integer(Mode, i128),
    Float(Mode, Exact),
    /// EBCDIC codes.
    Text(Vec<u8>),
}

/// What follows `@`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Qualifier {
    pub is_hexadecimal: bool,
    length: Option<usize>,
    mode: Option<Mode>,
}

type Result<T> = std::result::Result<T, String>;

impl Literal {
    /// An integer, which is long if it needs to be.
    pub fn integer(value: i128) -> Self {
        Self::Integer(if Mode::Integer.holds(value) { Mode::Integer } else { Mode::Long }, value)
    }

    /// MAD's short text, which is an integer.
    pub fn word(codes: &[u8]) -> Self {
        Self::Integer(Mode::Integer, (gom::word(codes) as i32).into())
    }

    pub fn mode(&self) -> Mode {
        match self {
            Self::Integer(mode, _) | Self::Float(mode, _) => *mode,
            Self::Text(_) => Mode::Character,
        }
    }

    /// The bytes that it fills.
    pub fn size(&self) -> i64 {
        if let Self::Text(codes) = self { codes.len() as i64 } else { self.mode().size() }
    }

    pub fn negated(&self) -> Option<Self> {
        match self {
            // The least integer is written as the negative of a number that is too big for one.
            &Self::Integer(Mode::Long, 0x8000_0000) => Some(Self::integer(i32::MIN.into())),
            &Self::Integer(Mode::Integer | Mode::Byte, value) => {
                Some(Self::Integer(Mode::Integer, sign_extend(-value as u128, 32)))
            }
            &Self::Integer(mode @ (Mode::Short | Mode::Long), value) => {
                Some(Self::Integer(mode, -value))
            }
            Self::Float(mode, number) if number.is_zero() => {
                Some(Self::Float(*mode, number.clone()))
            }
            Self::Float(mode, number) => Some(Self::Float(*mode, number.clone().negated())),
            _ => None,
        }
    }

    /// The warning for a long integer that is about to lose its leftmost word.
    pub fn cut_warning(value: i128) -> Option<String> {
        let message = || format!("an integer has 32 bits, so {value} becomes {}", value as i32);
        (!Mode::Integer.holds(value)).then(message)
    }

    /// The same number in another mode.
    pub fn converted(&self, mode: Mode) -> Result<Self> {
        Ok(match self {
            &Self::Integer(_, value) if mode.is_float() => Self::Float(mode, value.into()),
            Self::Float(_, number) if mode.is_float() => Self::Float(mode, number.clone()),
            &Self::Integer(_, value) if mode.is_text() => {
                Self::Text(vec![u8::try_from(value).map_err(|_| too_big(value, mode))?])
            }
            &Self::Integer(_, value) => Self::Integer(mode, value),
            Self::Float(_, number) if mode.is_integer() => {
                let (above, below) = number.ratio();
                let whole = i128::try_from(above / below).map_err(|_| too_big(number, mode))?;
                Self::Integer(mode, if number.negative { -whole } else { whole })
            }
            _ => return Err(format!("{} cannot be made {mode}", self.mode())),
        })
    }

    /// The constant itself, if its mode can hold it.
    pub fn checked(self) -> Result<Self> {
        match &self {
            Self::Integer(mode, value) if !mode.holds(*value) => Err(too_big(value, *mode)),
            Self::Float(_, number) => match Format::HexLong.encode(number) {
                Ok(_) => Ok(self),
                Err(RangeError::TooSmall) => Err(beyond_range("small")),
                Err(_) => Err(beyond_range("large")),
            },
            _ => Ok(self),
        }
    }
}

impl Qualifier {
    pub fn parse(text: &str) -> Result<Self> {
        let mut qualifier = Self::default();
        let mut rest = text;
        while !rest.is_empty() {
            rest = qualifier.take(rest).ok_or_else(|| format!("`@{text}` is not a qualifier"))?;
        }
        if text.is_empty() { Err("a qualifier must follow `@`".to_owned()) } else { Ok(qualifier) }
    }

    /// Takes in the first item of `text`, and gives the rest.
    fn take<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (letter, rest) = text.split_at(1);
        let (digits, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
        let number = digits.parse::<usize>().ok().filter(|&it| it <= MAX_LENGTH);
        let (mode, rest) = match (letter, number) {
            ("X", _) => {
                return (!std::mem::replace(&mut self.is_hexadecimal, true)).then_some(rest);
            }
            ("L", Some(length)) => return self.length.replace(length).is_none().then_some(after),
            ("M", Some(number)) => (Mode::from_number(number as i64)?, after),
            _ => MODE_CODES
                .iter()
                .find_map(|&(code, mode)| Some((mode, text.strip_prefix(code)?)))?,
        };
        self.mode.replace(mode).is_none().then_some(rest)
    }

    /// Qualifies a decimal number or a character constant.
    pub fn apply(self, literal: Literal) -> Result<Literal> {
        let mode = self.mode_for(literal.mode())?;
        match literal {
            Literal::Text(mut codes) => {
                let size = if mode.is_text() { codes.len() } else { mode.size() as usize };
                if codes.len() > size {
                    return Err(format!("{mode} holds only {size} characters"));
                }
                codes.resize(self.length.unwrap_or(size), BLANK);
                Ok(from_bytes(codes, mode))
            }
            number => number.converted(mode),
        }
    }

    /// The constant that some hexadecimal digits stand for.
    pub fn hexadecimal(self, digits: &[u8]) -> Result<Literal> {
        let byte = |pair: &[u8]| pair.iter().fold(0, |byte, digit| byte << 4 | digit);
        let mut bytes: Vec<u8> = digits.rchunks(2).map(byte).collect();
        let needed = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        let mode = self.mode_for(match self.length {
            None if needed > 4 => Mode::Long,
            None | Some(1 | 2 | 4 | 8) => Mode::Integer,
            Some(_) => Mode::Character,
        })?;
        let size = if mode.is_text() { bytes.len() } else { mode.size() as usize };
        let size = self.length.unwrap_or(size);
        if needed > size {
            return Err(format!("these digits do not fit in {size} bytes"));
        }
        bytes.resize(size, 0);
        bytes.reverse();
        Ok(from_bytes(bytes, mode))
    }

    /// The mode that results for a constant that would otherwise have the mode `plain`.
    fn mode_for(self, plain: Mode) -> Result<Mode> {
        let mode = self.mode.unwrap_or(plain);
        let Some(length) = self.length.filter(|_| !mode.is_text()) else { return Ok(mode) };
        let family: &[Mode] = match (self.mode, mode) {
            (Some(Mode::Integer), _) | (None, Mode::Integer | Mode::Long) => {
                &[Mode::Byte, Mode::Short, Mode::Integer, Mode::Long]
            }
            (Some(Mode::Float), _) | (None, Mode::Float) => &[Mode::Float, Mode::LongFloat],
            _ => &[mode],
        };
        let sized = family.iter().find(|it| it.size() == length as i64);
        sized.copied().ok_or_else(|| format!("{mode} cannot be {length} bytes long"))
    }
}

/// The value that has these bytes on the System/370.
fn from_bytes(bytes: Vec<u8>, mode: Mode) -> Literal {
    if mode.is_text() {
        return Literal::Text(bytes);
    }
    let bits = bytes.iter().fold(0, |bits, &byte| bits << 8 | u128::from(byte));
    match mode {
        Mode::Float => Literal::Float(mode, Format::HexShort.decode(bits).unwrap_or_default()),
        Mode::LongFloat => Literal::Float(mode, Format::HexLong.decode(bits).unwrap_or_default()),
        Mode::Byte => Literal::Integer(mode, bits as i128),
        _ => Literal::Integer(mode, mode.stored().value(bits)),
    }
}

fn too_big(value: impl std::fmt::Display, mode: Mode) -> String {
    format!("{mode} cannot hold {value}")
}

fn beyond_range(how: &str) -> String {
    format!("this constant is too {how}: the range is {}", Format::HexLong.range())
}
