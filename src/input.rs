//! One file of a program.

use oldiron_frontend::Source;
use oldiron_object::{Image, Object};

use crate::Language;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Input {
    Source(Language, Source),
    /// The name of the file, and the objects in it.
    Objects(String, Vec<Object>),
    Image(String, Box<Image>),
}

impl Input {
    /// Source text that comes from no file. Messages call it `name`.
    pub fn text(language: Language, name: &str, text: &str) -> Self {
        Self::Source(language, Source::new(name, text))
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Source(_, source) => &source.name,
            Self::Objects(name, _) | Self::Image(name, _) => name,
        }
    }

    pub fn language(&self) -> Option<Language> {
        match self {
            Self::Source(language, _) => Some(*language),
            _ => None,
        }
    }
}
