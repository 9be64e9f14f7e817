//! Relocatable objects, loadable images, and the linker that makes one from the other.
//!
//! Sizes, offsets and addresses count the target's address units: bytes or words.

mod image;
mod link;
mod object;
pub mod region;
mod repeats;
mod stored;

pub use image::{Image, Placement};
pub use link::link;
pub use object::{
    Chunk, Export, Field, Import, Line, Mark, MarkKind, Needs, Object, Place, Relocation, Routine,
    Section, SectionKind, Symbol,
};
pub use stored::{Stored, Unreadable};
