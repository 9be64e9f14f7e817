//! Typed handles, which print as they appear in the text form.

use cranelift_entity::entity_impl;

macro_rules! entities {
    ($($(#[$doc:meta])* $name:ident $prefix:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);
        entity_impl!($name, $prefix);
    )*};
}

entities! {
    /// A block parameter, an instruction's result or a constant, within one function.
    Value "v";
    /// A basic block of one function.
    Block "b";
    /// An instruction of one function.
    Inst "i";
    /// A function that a module defines or imports.
    FuncId "function";
    /// A block of static storage.
    GlobalId "global";
    /// A source file that a module names.
    FileId "file";
}

/// A place in the source. Lines and columns count from 1, and 0 means unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Position {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
}
