//! The intermediate representation: typed SSA with block parameters.
//!
//! A [`Module`] names its data model and no target. `docs/ir.md` describes the text form and the
//! memory model; each [`Op`] states its own meaning.

pub mod analysis;
mod builder;
mod diagnostic;
mod entities;
mod evaluate;
mod fault;
mod function;
mod global;
mod host;
pub mod layout;
mod module;
mod op;
mod service;
pub mod text;
mod types;
mod verify;

pub use builder::Builder;
pub use diagnostic::{Diagnostic, Location, Severity};
pub use entities::{Block, FileId, FuncId, GlobalId, Inst, Position, Value};
pub use evaluate::{Operand, evaluate};
pub use fault::{Fault, Trap, Undefined};
pub use function::{
    BlockData, Constant, Definition, Edge, Exit, ExitKind, Function, InstData, Linkage, Values,
};
pub use global::{Datum, Global, Preset, Storage};
pub use host::{End, Frame, Guest, Halt, Host, Outcome, Reply, serve};
pub use module::Module;
pub use op::{Condition, Low, Op, PairOp};
pub use service::{Catch, Family, Item, RECOVERY_BLOCK, Service, StandardFile, gom};
pub use types::Type;
pub use verify::verify;
