//! Lists of passes, and how they are run.

use std::{fmt, str::FromStr, sync::Arc};

use oldiron_ir::Module;

use crate::catalogue;

/// A change to a bound module that leaves every result as it was.
pub trait Pass: Send + Sync {
    /// The name on the command line.
    fn name(&self) -> &str;

    /// What it does, in a line.
    fn summary(&self) -> &str {
        ""
    }

    fn run(&self, module: &mut Module);
}

/// How hard the compiler works.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Every variable stays in storage.
    O0,
    /// The passes that only remove work.
    O1,
    /// Also those that make loops fast and code larger.
    #[default]
    O2,
}

/// Passes in the order in which they run. It parses from their names, with commas between.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Pipeline {
    pub passes: Vec<Arc<dyn Pass>>,
}

/// A name that is no pass's.
#[derive(Debug, thiserror::Error)]
#[error("unknown pass `{0}`: the passes are {all}", all = Pipeline::catalogue())]
pub struct UnknownPass(String);

impl Level {
    pub const ALL: [Self; 3] = [Self::O0, Self::O1, Self::O2];
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "-{self:?}")
    }
}

impl Pipeline {
    /// Each built-in pass, once.
    pub fn catalogue() -> Self {
        Self { passes: catalogue::all() }
    }

    pub fn for_level(level: Level) -> Self {
        catalogue::names(level).parse().expect("the levels name only built-in passes")
    }

    pub fn run(&self, module: &mut Module) {
        self.passes.iter().for_each(|pass| pass.run(module));
    }

    /// This pipeline with one more pass at its end.
    #[must_use]
    pub fn then(mut self, pass: impl Pass + 'static) -> Self {
        self.passes.push(Arc::new(pass));
        self
    }
}

impl FromStr for Pipeline {
    type Err = UnknownPass;

    fn from_str(names: &str) -> Result<Self, UnknownPass> {
        let known = catalogue::all();
        let find = |name: &str| {
            let pass = known.iter().find(|pass| pass.name() == name);
            pass.cloned().ok_or_else(|| UnknownPass(name.to_owned()))
        };
        let names = names.split(',').map(str::trim).filter(|name| !name.is_empty());
        Ok(Self { passes: names.map(find).collect::<Result<_, _>>()? })
    }
}

impl fmt::Display for Pipeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.passes.iter().map(|pass| pass.name())).join(", "))
    }
}
