//! The symbols of a program (chapter II).

use std::{fmt, rc::Rc};

use oldiron_frontend::{Span, spellings};

use crate::constant::Constant;

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Symbol,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Symbol {
    Name(Rc<str>),
    /// An index or a descriptor.
    Letter(char),
    Word(Word),
    Mark(Mark),
    /// `IO` and its number.
    Io(u16),
    Constant(Rc<Constant>),
    /// A card of a DIRECT statement, from its first column.
    MachineCode(Rc<str>),
    /// What is left where an error has been reported.
    Invalid,
    /// The end of the deck.
    End,
}

spellings! {
    /// A reserved word, which may be written with a leading prime.
    Word in Symbol {
        Abs "ABS" All "ALL" And "AND" Array "ARRAY" Assign "ASSIGN" Begin "BEGIN" Bit "BIT"
        Byte "BYTE" Char "CHAR" Close "CLOSE" Define "DEFINE" Direct "DIRECT" End "END"
        Entry "ENTRY" Eq "EQ" File "FILE" For "FOR" Goto "GOTO" Gq "GQ" Gr "GR" If "IF"
        Ifeith "IFEITH" In "IN" Item "ITEM" Jovial "JOVIAL" Lq "LQ" Ls "LS" Mant "MANT" Mode "MODE"
        Nent "NENT" Not "NOT" Nq "NQ" Nwdsen "NWDSEN" Odd "ODD" Or "OR" Orif "ORIF" Out "OUT"
        Overlay "OVERLAY" Proc "PROC" Return "RETURN" Start "START" Stop "STOP" Switch "SWITCH"
        Table "TABLE" Term "TERM" Test "TEST" Wait "WAIT"
    }
}

spellings! {
    /// A symbol made of marks. Each comes before any other that it starts with.
    Mark in Symbol {
        Ellipsis "..." Power "**" Exchange "==" OpenSubscript "($" CloseSubscript "$)"
        OpenAbsolute "(/" CloseAbsolute "/)" OpenPower "(*" ClosePower "*)" Plus "+" Minus "-"
        Times "*" Slash "/" Equals "=" Period "." Comma "," Open "(" Close ")" Dollar "$"
    }
}

impl Word {
    pub fn from_text(text: &str) -> Option<Self> {
        match text {
            "ENT" => Some(Self::Entry),
            "NWDSN" => Some(Self::Nwdsen),
            _ => Self::ALL.iter().copied().find(|word| word.text() == text),
        }
    }

    /// Whether the word can stand only at the start of a sentence, or at the end of a list of them.
    pub fn is_boundary(self) -> bool {
        use Word::*;
        let declarator = [Array, Close, Define, File, Item, Mode, Overlay, Proc, Switch, Table];
        let operator = [For, Goto, If, Ifeith, In, Orif, Out, Return, Stop, Test, Wait];
        let bracket = [Begin, Direct, End, Term];
        [&declarator[..], &operator, &bracket].iter().any(|words| words.contains(&self))
    }
}

impl From<char> for Symbol {
    fn from(letter: char) -> Self {
        Self::Letter(letter)
    }
}

/// The symbol as a message names it.
impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => write!(f, "`{name}`"),
            Self::Letter(letter) => write!(f, "`{letter}`"),
            Self::Word(word) => write!(f, "`{}`", word.text()),
            Self::Mark(mark) => write!(f, "`{}`", mark.text()),
            Self::Io(number) => write!(f, "`IO{number}`"),
            Self::Constant(_) => f.write_str("a constant"),
            Self::MachineCode(_) => f.write_str("machine code"),
            Self::Invalid => f.write_str("a symbol in error"),
            Self::End => f.write_str("the end of the deck"),
        }
    }
}
