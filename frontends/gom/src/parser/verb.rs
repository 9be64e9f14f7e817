//! The words that start statements, with their abbreviations and alternatives.

use oldiron_ir::{Service, StandardFile, gom, gom::Style};

use super::Parser;
use crate::{
    Mode, Result,
    ast::{Direction, RoutineKind},
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Verb {
    Mode(Mode),
    NormalMode(Option<Mode>),
    Dimension,
    Common,
    Erasable,
    GlobalArea,
    Record,
    FormatVariable,
    Equivalence,
    VectorValues,
    Constant,
    Parameter,
    Using,
    StopUsing,
    Listing,
    Heading(RoutineKind),
    Entry,
    EndFunction,
    EndProgram,
    Continue,
    Execute,
    Supervisor,
    GoTo,
    If,
    ElseIf,
    Else,
    EndIf,
    Loop,
    Through,
    EndLoop,
    Return,
    ErrorReturn,
    Allocate,
    Release,
    /// A formatted statement with a unit of its own.
    Formatted(Direction, u16),
    /// READ FROM and WRITE ON.
    Directed(Direction),
    BcdTape(Direction),
    BinaryTape(Direction),
    Tape(Service),
    ReadData,
    ReadAndPrintData,
    Comment,
    Results(Style),
    Pause,
    SetList,
    SaveData,
    SaveReturn,
    RestoreData,
    RestoreReturn,
}

const MODE_ABBREVIATIONS: [(&str, Mode); 11] = [
    ("B'N", Mode::Boolean),
    ("B'R", Mode::Byte),
    ("C'R", Mode::Character),
    ("F'T", Mode::Float),
    ("I'R", Mode::Integer),
    ("L'R", Mode::Long),
    ("L'T", Mode::LongFloat),
    ("P'R", Mode::Pointer),
    ("S'L", Mode::Label),
    ("S'R", Mode::Short),
    ("V'R", Mode::Varying),
];

/// A spelling comes before any that starts it.
const VERBS: &[(&[&str], Verb)] = {
    use {Direction::*, Verb::*};
    &[
        (&["NORMAL MODE IS", "N'S"], NormalMode(None)),
        (&["N'E"], NormalMode(Some(crate::Mode::Function))),
        (&["N'L"], NormalMode(Some(crate::Mode::Label))),
        (&["N'N"], NormalMode(Some(crate::Mode::Boolean))),
        (&["N'R"], NormalMode(Some(crate::Mode::Integer))),
        (&["N'T"], NormalMode(Some(crate::Mode::Float))),
        (&["DIMENSION", "D'N"], Dimension),
        (&["PROGRAM COMMON", "P'N"], Common),
        (&["ERASABLE"], Erasable),
        (&["GLOBAL AREA"], GlobalArea),
        (&["DYNAMIC RECORD", "D'D"], Record),
        (&["FORMAT VARIABLE"], FormatVariable),
        (&["EQUIVALENCE", "E'E"], Equivalence),
        (&["VECTOR VALUES", "V'S"], VectorValues),
        (&["CONSTANT", "C'T"], Constant),
        (&["PARAMETER"], Parameter),
        (&["USING POINTER", "U'R"], Using),
        (&["STOP USING POINTER", "STOP U'R"], StopUsing),
        (&["LISTING ON", "LISTING OFF", "REFERENCES ON", "REFERENCES OFF"], Listing),
        (&["EXTERNAL FUNCTION", "REENTRANT EXTERNAL FUNCTION"], Heading(RoutineKind::External)),
        (&["RECURSIVE EXTERNAL FUNCTION"], Heading(RoutineKind::Recursive)),
        (&["INTERNAL FUNCTION", "I'N"], Heading(RoutineKind::Internal)),
        (&["ENTRY TO", "E'O"], Entry),
        (&["END OF FUNCTION", "E'N"], EndFunction),
        (&["END OF PROGRAM", "E'M"], EndProgram),
        (&["CONTINUE", "C'E"], Continue),
        (&["EXECUTE"], Execute),
        (&["SUPERVISOR CALL"], Supervisor),
        (&["GO TO", "TRANSFER TO", "T'O"], GoTo),
        (&["IF", "WHENEVER", "W'R"], If),
        (&["ELSE IF", "OR WHENEVER", "O'R"], ElseIf),
        (&["ELSE", "OTHERWISE", "O'E"], Else),
        (&["END IF", "END OF CONDITIONAL", "E'L"], EndIf),
        (&["LOOP", "ITERATE"], Loop),
        (&["THROUGH", "T'H"], Through),
        (&["END LOOP", "END OF ITERATION"], EndLoop),
        (&["FUNCTION RETURN", "F'N"], Return),
        (&["ERROR RETURN"], ErrorReturn),
        (&["ALLOCATE", "A'E"], Allocate),
        (&["RELEASE", "R'E"], Release),
        (&["PRINT FORMAT", "P'T"], Formatted(Write, StandardFile::OUTPUT)),
        (&["PRINT ON LINE FORMAT"], Formatted(Write, gom::SERCOM)),
        (&["PUNCH FORMAT"], Formatted(Write, StandardFile::PUNCH)),
        (&["READ FORMAT", "R'T"], Formatted(Read, StandardFile::INPUT)),
        (&["LOOK AT FORMAT"], Formatted(Look, StandardFile::INPUT)),
        (&["READ FROM"], Directed(Read)),
        (&["WRITE ON"], Directed(Write)),
        (&["READ BCD TAPE"], BcdTape(Read)),
        (&["WRITE BCD TAPE"], BcdTape(Write)),
        (&["READ BINARY TAPE"], BinaryTape(Read)),
        (&["WRITE BINARY TAPE"], BinaryTape(Write)),
        (&["REWIND TAPE"], Tape(Service::Rewind)),
        (&["BACKSPACE RECORD OF TAPE"], Tape(Service::Backspace)),
        (&["END OF FILE TAPE"], Tape(Service::EndFile)),
        (&["READ DATA"], ReadData),
        (&["READ AND PRINT DATA", "R'A"], ReadAndPrintData),
        (&["PRINT COMMENT"], Comment),
        (&["PRINT RESULTS", "P'S"], Results(Style::Plain)),
        (&["PRINT BCD RESULTS"], Results(Style::Characters)),
        (&["PRINT HEX RESULTS"], Results(Style::Hexadecimal)),
        (&["PRINT OCTAL RESULTS"], Results(Style::Octal)),
        (&["PAUSE NO."], Pause),
        (&["SET LIST TO"], SetList),
        (&["SAVE DATA"], SaveData),
        (&["SAVE RETURN"], SaveReturn),
        (&["RESTORE DATA"], RestoreData),
        (&["RESTORE RETURN"], RestoreReturn),
    ]
};

impl Parser {
    pub(super) fn verb(&mut self) -> Option<Verb> {
        let listed = VERBS.iter().find(|(spellings, _)| spellings.iter().any(|it| self.eat(it)));
        listed.map(|&(_, verb)| verb).or_else(|| self.mode_name().map(Verb::Mode))
    }

    pub(super) fn mode(&mut self) -> Result<Mode> {
        self.mode_name().map_or_else(|| self.expected("the name of a mode"), Ok)
    }

    fn mode_name(&mut self) -> Option<Mode> {
        let names = Mode::ALL.map(|mode| (mode.name(), mode));
        names.iter().chain(&MODE_ABBREVIATIONS).find(|(it, _)| self.eat(it)).map(|&(_, mode)| mode)
    }
}
