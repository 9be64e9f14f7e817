//! What a trial finds.

use std::fmt;

use oldiron_ir::{Diagnostic, Location, Undefined};

use crate::{Level, Platform, Status};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// Machine by machine, with the program's home first.
    pub runs: Vec<Run>,
    /// The gravest first.
    pub findings: Vec<Finding>,
    /// What else the reader should know, such as why a run was left out.
    pub notes: Vec<String>,
}

/// In order of gravity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    Agree,
    MachineDependent,
    Undefined,
    Miscompile,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    pub platform: Platform,
    pub way: Way,
    pub behaviour: Behaviour,
    /// Runs that agree have the same number, counted from 0. One that was left out has none.
    pub group: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Way {
    Interpreted,
    Simulated(Level),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Behaviour {
    pub output: String,
    pub ending: Ending,
    /// The last place in the source that the run reached.
    pub reached: Option<Location>,
    pub steps: u64,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Ending {
    Exit,
    Fault(String),
    /// It met an undefined case, or with none, a wild address.
    Undefined(Option<Undefined>),
    /// It was stopped, for want of time, paper or stack.
    Unfinished,
    /// This machine cannot hold the program.
    Refused(Dependence, Diagnostic),
    /// oldiron itself failed.
    Crashed(String),
    /// The run could not be made, through no fault of the program or of oldiron.
    LeftOut(String),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    pub cause: Cause,
    pub location: Location,
    pub message: String,
    /// The runs that show it, as indices in [`Report::runs`].
    pub runs: Vec<usize>,
    /// The value at the location on each machine, where there is one to show.
    pub values: Vec<(Platform, String)>,
    /// How many leading digits agree in the first printed numbers that differ.
    pub digits: Option<u32>,
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cause {
    Machine(Dependence),
    /// An undefined case, or with none, a wild address.
    Undefined(Option<Undefined>),
    Miscompile(Stage),
}

/// What a program can notice about its machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dependence {
    WordSize,
    FloatPrecision,
    FloatRange,
    CharacterSet,
    SignedZero,
    Layout,
}

/// A part of the compiler.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    FrontEnd,
    Bind,
    Pass(String),
    Legaliser,
    Scheduler,
    Allocator,
    BackEnd(crate::Target),
}

impl Report {
    pub fn verdict(&self) -> Verdict {
        self.findings.first().map_or(Verdict::Agree, |finding| finding.cause.verdict())
    }
}

impl Verdict {
    pub fn status(self) -> Status {
        match self {
            Self::Agree => Status::Success,
            Self::MachineDependent | Self::Undefined => Status::Unportable,
            Self::Miscompile => Status::Internal,
        }
    }
}

impl Cause {
    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Machine(_) => Verdict::MachineDependent,
            Self::Undefined(_) => Verdict::Undefined,
            Self::Miscompile(_) => Verdict::Miscompile,
        }
    }
}

impl Way {
    pub fn level(self) -> Option<Level> {
        if let Self::Simulated(level) = self { Some(level) } else { None }
    }
}

impl Behaviour {
    /// That of a run that never started.
    pub(super) fn only(ending: Ending) -> Self {
        Self { output: String::new(), ending, reached: None, steps: 0 }
    }
}

impl Ending {
    /// The exit status that `oldiron run` would have.
    pub fn status(&self) -> Option<Status> {
        match self {
            Self::Exit => Some(Status::Success),
            Self::Fault(_) | Self::Undefined(_) | Self::Unfinished => Some(Status::Fault),
            Self::Refused(..) => Some(Status::Source),
            Self::Crashed(_) => Some(Status::Internal),
            Self::LeftOut(_) => None,
        }
    }
}

impl Finding {
    pub(super) fn new(cause: Cause, location: Location, message: String) -> Self {
        let (runs, values, digits, notes) = Default::default();
        Self { cause, location, message, runs, values, digits, notes }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["agree", "machine-dependent", "undefined", "miscompile"][*self as usize])
    }
}

impl fmt::Display for Way {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Interpreted => f.pad("interpreter"),
            Self::Simulated(level) => f.pad(&level.to_string()),
        }
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exit => f.write_str("ends normally"),
            Self::Fault(cause) => write!(f, "faults: {cause}"),
            Self::Undefined(Some(case)) => write!(f, "meets an undefined case: {case}"),
            Self::Undefined(None) => f.write_str("reaches outside the program's storage"),
            Self::Unfinished => f.write_str("does not end within its limits"),
            Self::Refused(_, error) => write!(f, "is refused: {}", error.message),
            Self::Crashed(cause) => write!(f, "makes oldiron fail: {cause}"),
            Self::LeftOut(reason) => write!(f, "is left out: {reason}"),
        }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Machine(dependence) => dependence.fmt(f),
            Self::Miscompile(stage) => stage.fmt(f),
            Self::Undefined(case) => f.write_str(match case {
                None => "wild-address",
                Some(Undefined::WideProduct) => "wide-product",
                Some(Undefined::WideDivision) => "wide-division",
                Some(Undefined::WideFloat) => "wide-float",
                Some(Undefined::Conversion) => "conversion",
                Some(Undefined::ShiftCount) => "shift-count",
                Some(Undefined::ForeignFloatBits) => "foreign-float-bits",
                Some(Undefined::Reentry) => "reentry",
                Some(Undefined::CallMismatch) => "call-mismatch",
                Some(Undefined::Unreachable) => "unreachable",
                Some(_) => "undefined",
            }),
        }
    }
}

impl fmt::Display for Dependence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::WordSize => "word-size",
            Self::FloatPrecision => "float-precision",
            Self::FloatRange => "float-range",
            Self::CharacterSet => "character-set",
            Self::SignedZero => "signed-zero",
            Self::Layout => "layout",
        })
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::FrontEnd => f.write_str("front-end"),
            Self::Bind => f.write_str("bind"),
            Self::Pass(name) => f.write_str(name),
            Self::Legaliser => f.write_str("legaliser"),
            Self::Scheduler => f.write_str("scheduler"),
            Self::Allocator => f.write_str("allocator"),
            Self::BackEnd(target) => write!(f, "{target}-back-end"),
        }
    }
}
