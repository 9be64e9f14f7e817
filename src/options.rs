//! How a program is to be compiled.

use std::{str::FromStr, sync::Arc};

use oldiron_frontend::Includes;
use oldiron_machine::{Model, Target};
use oldiron_passes::{Level, Pipeline};

#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// Without one, it is the home of the main program's language.
    pub target: Option<Target>,
    pub model: ModelChoice,
    pub level: Level,
    /// Passes to run in place of the level's.
    pub passes: Option<Pipeline>,
    /// Whether the back end leaves instructions in the order of the source.
    pub no_schedule: bool,
    /// Whether the program checks subscripts, unset values, overflow and calls as it runs.
    pub check: bool,
    /// Whether each use beyond the language's standard gets a warning.
    pub standard_warnings: bool,
    /// Whether SYMPL's text between `$BEGIN` and `$END` is compiled.
    pub debug_code: bool,
    /// The last column that holds code, if it is not the language's own.
    pub line_length: Option<u32>,
    /// Whether a routine that no file defines is a fault when it is called, and not a link error.
    pub allow_missing: bool,
    /// Whether the program keeps in storage what a debugger needs, such as its arguments' addresses.
    pub debug: bool,
    pub includes: Option<Arc<dyn Includes>>,
}

/// The data model of FORTRAN. Each other language has only one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModelChoice {
    /// The language's own.
    #[default]
    Home,
    /// The target's own.
    Native,
    Named(Model),
}

impl Options {
    pub fn pipeline(&self) -> Pipeline {
        self.passes.clone().unwrap_or_else(|| Pipeline::for_level(self.level))
    }

    pub(crate) fn for_front_end(&self, model: Model) -> oldiron_frontend::Options {
        let mut options = oldiron_frontend::Options::new(model);
        options.check = self.check;
        options.debug_code = self.debug_code;
        options.debug = self.debug;
        options.standard_warnings = self.standard_warnings;
        options.line_length = self.line_length;
        options.includes = self.includes.clone();
        options
    }
}

impl FromStr for ModelChoice {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name.to_ascii_lowercase().as_str() {
            "home" => Ok(Self::Home),
            "native" => Ok(Self::Native),
            _ => name
                .parse()
                .map(Self::Named)
                .or(Err("the models are home, native, s370, ge635 and cdc6600")),
        }
    }
}
