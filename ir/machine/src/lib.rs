//! Facts about the three machines: words, floating formats, character sets and data models.
//!
//! This crate knows nothing of the IR, so the simulators, the interpreter and the constant folder
//! can all take their arithmetic from it.

pub mod cdc6600;
pub mod decimal;
pub mod ge635;
pub mod s370;

mod arithmetic;
mod charset;
mod exact;
mod format;
mod platform;

pub use arithmetic::FloatError;
pub use charset::{Charset, Lacking};
pub use exact::{Exact, ParseExactError};
pub use format::{Format, RangeError};
pub use platform::{Cell, CellAddress, Model, Platform, Precision, Target, UnknownMachine};

/// The low `bits` bits set, for any count up to 128.
pub const fn mask(bits: u32) -> u128 {
    if bits >= 128 { u128::MAX } else { (1 << bits) - 1 }
}

/// The low `bits` bits of `pattern`, read as a two's-complement number.
pub const fn sign_extend(pattern: u128, bits: u32) -> i128 {
    ((pattern << (128 - bits)) as i128) >> (128 - bits)
}
