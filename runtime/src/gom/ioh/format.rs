//! A format, and how far its scan has come.

use std::fmt;

use oldiron_ir::gom::WORD_CHARACTERS;

use super::{
    defaults::Settings,
    scanner::{Scanner, Stop},
    term::Term,
};
use crate::{
    error::{Error, Result},
    gom::{
        Context,
        item::{Item, Variable},
    },
    memory::{self, Address, Memory},
};

/// As much of a format as a message shows.
const SHOWN: usize = 80;

pub(super) struct Format {
    pub text: Vec<char>,
    pub at: usize,
    pub is_mad: bool,
    /// Whether it is held six characters to a word.
    is_words: bool,
    /// Where each open group starts, and how many more times it is to be done.
    pub groups: Vec<(usize, usize)>,
    /// The last outermost group, with its multiplicity, where a longer list takes the scan back to.
    pub resumption: usize,
    pub is_in_defaults: bool,
}

#[derive(Debug)]
pub(super) enum Step {
    /// A term and its multiplicity.
    Data(Term, usize),
    /// The next item is the number that a `V` stands for.
    Count,
    /// The next item is to get the level of defaults.
    Status,
    /// The places of the characters in the format, and the multiplicity.
    Literal(Vec<usize>, usize),
    Skip(i64),
    Tab(i64),
    NewLine(usize),
    Stroke,
    Quit,
    Abandon,
    End,
    Nothing,
}

/// Where the numbers that are not written out come from.
pub(super) struct Surroundings<'a, 'm> {
    pub memory: &'a Memory<'m>,
    pub variables: &'a [Variable],
    pub counts: &'a [i64],
    pub columns: usize,
}

impl Format {
    pub fn new(text: Vec<char>, is_mad: bool, is_words: bool) -> Self {
        Self {
            text,
            at: 0,
            is_mad,
            is_words,
            groups: Vec::new(),
            resumption: 0,
            is_in_defaults: false,
        }
    }

    pub fn character(&self, at: usize) -> char {
        self.text[at]
    }

    pub fn go_back(&mut self) {
        self.at = self.resumption;
        self.groups.clear();
    }

    pub fn complaint(&self, cause: &str) -> Error {
        Error::Fault(format!(
            "the format {self} is wrong at its character {}: {cause}",
            self.at.max(1)
        ))
    }

    pub fn next(&mut self, settings: &mut Settings, surroundings: &Surroundings) -> Result<Step> {
        let start = self.at;
        if self.is_in_defaults
            && self.text.get(start).is_some_and(|&it| settings.meaning(it) == '&')
        {
            self.at += 1;
            let wants_status = settings
                .keyword(&self.text, &mut self.at)
                .map_err(|cause| self.complaint(&cause))?;
            return Ok(if wants_status { Step::Status } else { Step::Nothing });
        }
        match Scanner::new(self, settings, surroundings).step() {
            Ok(Step::Data(term, _)) if self.is_in_defaults => {
                settings.adopt(&term);
                Ok(Step::Nothing)
            }
            Ok(step) => Ok(step),
            Err(Stop::NeedsCount) => {
                self.at = start;
                Ok(Step::Count)
            }
            Err(Stop::Wrong(cause)) => Err(self.complaint(&cause)),
        }
    }

    /// Changes some characters, here and in the program's own copy.
    pub fn replace(
        &mut self,
        places: &[usize],
        text: &[char],
        origin: Address,
        context: &mut Context,
    ) -> Result<()> {
        for (&at, &character) in places.iter().zip(text) {
            self.text[at] = character;
            if !self.is_words {
                context.memory.store_text(origin, at, &[character])?;
                continue;
            }
            let (n, model) = (at / WORD_CHARACTERS, context.memory.model());
            let spelling = self.text.iter().skip(n * WORD_CHARACTERS).take(WORD_CHARACTERS);
            let codes: std::result::Result<Vec<_>, _> =
                spelling.map(|&it| memory::encode(model, it)).collect();
            let word = context.words.word(&codes.map_err(Error::BadData)?);
            Item::word(origin, n).set_bits(context.memory, word.into())?;
        }
        Ok(())
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown: String = self
            .text
            .iter()
            .take(SHOWN)
            .map(|&it| if it.is_control() { '?' } else { it })
            .collect();
        write!(f, "`{}`", shown.trim_end())
    }
}
