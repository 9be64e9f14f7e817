//! Generated programs, as trials whose right output is known.

use oldiron_generator::{Dialect, Program};

use crate::{Input, Language, Model, ModelChoice, diff::Trial};

/// A generated program ends well within this many steps of the interpreter, for each statement.
const STEPS_PER_STATEMENT: u64 = 50_000;

/// What makes one program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recipe {
    pub language: Language,
    pub seed: u64,
    /// Roughly how many statements, apart from those that print the results.
    pub size: u16,
}

/// A generated program, or what is left of one.
#[derive(Clone, Debug)]
pub struct Case {
    recipe: Recipe,
    program: Program,
    is_whole: bool,
}

impl Recipe {
    pub const DEFAULT_SIZE: u16 = 100;

    /// Those that have a generator.
    pub const LANGUAGES: [Language; 4] =
        [Language::Fortran, Language::Gom, Language::Jovial, Language::Sympl];

    pub fn new(language: Language, seed: u64, size: u16) -> Self {
        Self { language, seed, size }
    }

    /// The program, if there is a generator for the language. FORTRAN's seed also picks its model.
    pub fn case(self) -> Option<Case> {
        use Dialect::*;
        let dialect = match self.language {
            Language::Fortran => {
                [FortranCdc, FortranIbm, FortranCdc, FortranGe][self.seed as usize % 4]
            }
            Language::Gom => Gom,
            Language::Jovial => Jovial,
            Language::Sympl => Sympl,
            _ => return None,
        };
        let program = Program::generate(dialect, self.seed, self.size.into());
        Some(Case { recipe: self, program, is_whole: true })
    }

    fn heading(self) -> String {
        format!("OLDIRON FUZZ SEED {} SIZE {}", self.seed, self.size)
    }
}

impl Case {
    /// The case that a source is, if its first line names a recipe that makes just this text.
    pub fn recognise(input: &Input) -> Option<Self> {
        let Input::Source(language, source) = input else { return None };
        let heading = source.text.lines().next()?;
        let mut numbers =
            heading.split(|it: char| !it.is_ascii_digit()).filter(|it| !it.is_empty());
        let recipe =
            Recipe::new(*language, numbers.next()?.parse().ok()?, numbers.next()?.parse().ok()?);
        heading
            .contains(&recipe.heading())
            .then(|| recipe.case())?
            .filter(|case| case.source() == source.text)
    }

    pub fn source(&self) -> String {
        let heading = self.is_whole.then(|| self.program.comment(&self.recipe.heading()));
        heading.unwrap_or_default() + &self.program.source()
    }

    /// The words that it must print, with `?` for each inexact number.
    pub fn expected_output(&self) -> &str {
        self.program.expected_output()
    }

    /// The only model whose words it is sure to fit.
    fn model(&self) -> Model {
        match self.program.dialect() {
            Dialect::FortranIbm => Model::S370,
            Dialect::FortranGe => Model::Ge635,
            _ => self.recipe.language.home().unwrap_or(Model::Cdc6600),
        }
    }

    pub fn file_name(&self) -> String {
        format!("seed-{}.{}", self.recipe.seed, self.recipe.language.ending())
    }

    /// A trial at every level on every target.
    pub fn trial(&self) -> Trial {
        let mut trial = Trial::new(Vec::new());
        self.fill(&mut trial, &self.file_name());
        trial
    }

    /// Makes this the program of a trial, under some name.
    pub fn fill(&self, trial: &mut Trial, name: &str) {
        trial.inputs = vec![Input::text(self.recipe.language, name, &self.source())];
        trial.models = vec![ModelChoice::Named(self.model())];
        trial.expected = Some(self.expected_output().into());
        trial.max_steps =
            STEPS_PER_STATEMENT * u64::from(self.recipe.size.max(Recipe::DEFAULT_SIZE));
    }

    /// A smaller case that is still `interesting`, and whose right output is still known.
    #[must_use]
    pub fn shrunk(self, mut interesting: impl FnMut(&Self) -> bool) -> Self {
        let part = |program| Self { program, is_whole: false, recipe: self.recipe };
        part(self.program.clone().shrunk(|program| interesting(&part(program.clone()))))
    }
}
