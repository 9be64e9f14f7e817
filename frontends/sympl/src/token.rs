//! The symbols of a program (section 2).

use std::{fmt, rc::Rc};

use oldiron_frontend::{Span, spellings};
use oldiron_machine::Exact;

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Symbol,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Symbol {
    Name(Rc<str>),
    Word(Word),
    Mark(Mark),
    /// The bits of a decimal, octal or hexadecimal constant.
    Integer(u64),
    Real(Rc<Exact>),
    Text(Rc<[u8]>),
    /// A status function, or a status constant if the list is `S`.
    Status {
        list: Rc<str>,
        value: Rc<str>,
    },
    /// What is left where an error has been reported.
    Invalid,
    End,
}

spellings! {
    /// A reserved word.
    Word in Symbol {
        And "AND" Array "ARRAY" Based "BASED" Begin "BEGIN" Common "COMMON" Control "CONTROL"
        DebugBegin "$BEGIN" DebugEnd "$END" Def "DEF" Do "DO" Else "ELSE" End "END" Eq "EQ"
        False "FALSE" For "FOR" Fprc "FPRC" Func "FUNC" Goto "GOTO" Gq "GQ" Gr "GR" If "IF"
        Item "ITEM" Label "LABEL" Lan "LAN" Lim "LIM" Lno "LNO" Lor "LOR" Lq "LQ" Lqv "LQV" Ls "LS"
        Lxr "LXR" Not "NOT" Nq "NQ" Or "OR" Prgm "PRGM" Proc "PROC" Return "RETURN" Status "STATUS"
        Step "STEP" Stop "STOP" Switch "SWITCH" Term "TERM" Test "TEST" Then "THEN" True "TRUE"
        Until "UNTIL" While "WHILE" Xdef "XDEF" Xref "XREF"
    }
}

spellings! {
    /// A symbol that has a mark in it. Each comes before any other that it starts with.
    Mark in Symbol {
        Bits "B<" Characters "C<" Pointer "P<" Power "**" Exchange "==" Plus "+" Minus "-" Times "*"
        Slash "/" Equals "=" OpenSquare "[" CloseSquare "]" Open "(" Close ")" OpenAngle "<"
        CloseAngle ">" Comma "," Colon ":" Semicolon ";"
    }
}

/// The symbol as a message names it.
impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => write!(f, "`{name}`"),
            Self::Word(word) => write!(f, "`{}`", word.text()),
            Self::Mark(mark) => write!(f, "`{}`", mark.text()),
            Self::End => f.write_str("the end of the file"),
            _ => f.write_str("a constant"),
        }
    }
}
