//! Names, the spellings of fixed symbols, and the handles of what names stand for.

use std::{fmt, rc::Rc};

use crate::Span;

/// A name as it stands in the source.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Declares an enum of symbols with their spellings, which is a variant of the same name in another.
#[macro_export]
macro_rules! spellings {
    ($(#[$doc:meta])* $name:ident in $symbol:ident { $($variant:ident $text:literal)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $($variant,)*
        }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn text(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }
        }

        impl From<$name> for $symbol {
            fn from(it: $name) -> Self {
                Self::$name(it)
            }
        }
    };
}

/// Declares keys for the maps of `cranelift_entity`, on which the caller must depend.
#[macro_export]
macro_rules! handles {
    ($($name:ident)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);
        cranelift_entity::entity_impl!($name);
    )*};
}
