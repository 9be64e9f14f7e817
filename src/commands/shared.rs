//! The arguments of every subcommand that compiles.

use std::{path::PathBuf, sync::Arc};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use oldiron::{
    Failure, Files, Input, Language, Level, ModelChoice, Options, Pipeline, Program, Target,
};

use super::{Reporter, watch::Watch};

/// The files of a program, and how to read them.
#[derive(clap::Args)]
pub struct Sources {
    /// Sources, IR, assembly or objects
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The language of the sources [default: by file ending]
    #[arg(long, value_enum, ignore_case = true)]
    lang: Option<Language>,
    /// A folder to search for included files
    #[arg(short = 'I', value_name = "FOLDER")]
    include: Vec<PathBuf>,
    /// Stop at a bad subscript, an unset value, integer overflow or a mismatched call
    #[arg(long)]
    check: bool,
    /// Warn of each use beyond the language's standard (ASA, for FORTRAN)
    #[arg(long, alias = "asa")]
    pedantic: bool,
    /// Compile SYMPL's debugging text, between $BEGIN and $END
    #[arg(long)]
    debug_code: bool,
    /// The last column that holds code
    #[arg(long, value_name = "COLUMNS", value_parser = clap::value_parser!(u32).range(7..))]
    line_length: Option<u32>,
    /// Make a routine that no file defines a fault when it is called, not a link error
    #[arg(long)]
    allow_missing: bool,
}

/// The machine to compile for, and how hard to try.
#[derive(clap::Args)]
pub struct Machine {
    /// The machine that runs the program [default: the home of the main program's language]
    #[arg(long, value_parser = targets(), ignore_case = true)]
    target: Option<Target>,
    /// The data model of FORTRAN: home, native, s370, ge635 or cdc6600
    #[arg(long, default_value = "home")]
    model: ModelChoice,
    /// The optimisation level
    #[arg(short = 'O', default_value = "2", value_parser = levels(), overrides_with = "level")]
    level: Level,
    /// Passes to run in place of the level's, with commas between
    #[arg(long, value_name = "NAMES")]
    passes: Option<Pipeline>,
    /// Leave machine instructions in the order of the source
    #[arg(long)]
    no_schedule: bool,
    #[command(flatten)]
    watch: Watch,
}

pub fn targets() -> impl TypedValueParser<Value = Target> {
    PossibleValuesParser::new(Target::ALL.map(Target::name)).try_map(|name| name.parse::<Target>())
}

pub fn levels() -> impl TypedValueParser<Value = Level> {
    PossibleValuesParser::new(["0", "1", "2"])
        .try_map(|digit| digit.parse().map(|n: usize| Level::ALL[n]))
}

impl Sources {
    /// Reads the files, and lets the reporter quote them.
    pub fn read(&self, reporter: &mut Reporter) -> Result<(Vec<Input>, Options), Failure> {
        reporter.files = Arc::new(Files::new(self.include.clone()));
        let inputs = self.files.iter().map(|path| reporter.files.read(path, self.lang));
        let mut options = Options::default();
        options.check = self.check;
        options.debug_code = self.debug_code;
        options.standard_warnings = self.pedantic;
        options.line_length = self.line_length;
        options.allow_missing = self.allow_missing;
        options.includes = Some(reporter.files.clone());
        Ok((inputs.collect::<Result<_, _>>()?, options))
    }
}

impl Machine {
    pub fn apply(&self, options: &mut Options) {
        options.target = self.target;
        options.model = self.model;
        options.level = self.level;
        options.passes = self.passes.clone();
        options.no_schedule = self.no_schedule;
    }

    pub fn optimise(&self, program: &mut Program, options: &Options) -> Result<(), Failure> {
        self.watch.optimise(program, &options.pipeline())
    }
}
