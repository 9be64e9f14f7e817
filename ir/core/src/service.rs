//! The services that a program can ask of the host.
//!
//! Arguments and results are cells. An address is an integer in the model's units, and a double
//! floating value takes two cells. Objects hold the numbers, so a number never changes its meaning.

macro_rules! services {
    ($($(#[$doc:meta])* $variant:ident = $number:literal $name:literal,)*) => {
        /// A request to the host, made through the machine's own trap.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        #[repr(u8)]
        pub enum Service {
            $($(#[$doc])* $variant = $number,)*
        }

        impl Service {
            /// The name in the text form.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub const fn from_number(number: u8) -> Option<Self> {
                match number {
                    $($number => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

services! {
    /// Ends the program normally. A return from the main program does the same.
    Exit = 1 "exit",
    /// `code`: ends the program with the [`Fault`](crate::Fault) of that number.
    Fault = 2 "fault",
    /// `message, values...`: ends the program with a fault. The message is the address of a
    /// [`Datum::Message`](crate::Datum::Message), and each `{}` in it shows the next integer.
    Fail = 3 "fail",
}

impl Service {
    /// The most cells of arguments that one request can have.
    pub const MAX_CELLS: usize = 12;

    pub const fn number(self) -> u8 {
        self as u8
    }
}
