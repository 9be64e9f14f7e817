//! What a format can change between `#` signs. The changes last from one statement to the next.

use rustc_hash::FxHashMap;

use super::{
    ErrorOptions,
    term::{Conversion, Term},
};
use crate::memory::Address;

const MAX_LEVELS: usize = 1000;

/// The meaning of a character that has none.
const ILLEGAL: char = '\0';

#[derive(Default)]
pub(in crate::gom) struct Settings {
    pub(super) current: Level,
    pushed: Vec<Level>,
    /// The halfwords that `=` stands for.
    pub vector: Option<Address>,
    pub errors: ErrorOptions,
}

#[derive(Clone)]
pub(super) struct Level {
    /// The characters whose meanings have been changed.
    meanings: FxHashMap<char, char>,
    /// The default m and n that have been changed, by conversion.
    widths: [[Option<usize>; 2]; 8],
    pub output_fill: char,
    pub input_fill: char,
    pub overflow_fill: char,
    /// The BCD plus sign is the EBCDIC ampersand.
    pub plus: char,
}

impl Default for Level {
    fn default() -> Self {
        let (meanings, widths) = Default::default();
        Self { meanings, widths, output_fill: ' ', input_fill: ' ', overflow_fill: '*', plus: '+' }
    }
}

impl Settings {
    pub(super) fn level(&self) -> usize {
        self.pushed.len()
    }

    /// The character that has this one's meaning to start with.
    pub(super) fn meaning(&self, character: char) -> char {
        self.current.meanings.get(&character).copied().unwrap_or(match character {
            '"' => '\'',
            '^' | '~' => '¬',
            other => other.to_ascii_uppercase(),
        })
    }

    /// A term's m or n, or else the default.
    pub(super) fn width(&self, term: &Term, field: usize) -> usize {
        let initial = match term.conversion {
            Conversion::Exponential => [1, 3],
            Conversion::Fixed => [5, 4],
            Conversion::Characters => [1, 1],
            Conversion::Octal => [12, 0],
            _ => [8, 0],
        };
        term.widths[field]
            .or(self.current.widths[term.conversion as usize][field])
            .unwrap_or(initial[field])
    }

    /// Makes a term's widths the defaults. One with none brings back the initial ones.
    pub(super) fn adopt(&mut self, term: &Term) {
        for (default, width) in
            self.current.widths[term.conversion as usize].iter_mut().zip(term.widths)
        {
            *default = width.or(*default).filter(|_| term.is_sized);
        }
    }

    /// Obeys the keyword at `text[at]`. Gives whether it is STATUS, which needs an item.
    pub(super) fn keyword(&mut self, text: &[char], at: &mut usize) -> Result<bool, String> {
        let keywords = &mut Keywords { text, at };
        if keywords.eat("STATUS") {
            keywords.eat("=");
            return Ok(true);
        } else if keywords.eat("PUSH") && self.pushed.len() < MAX_LEVELS {
            self.pushed.push(std::mem::take(&mut self.current));
        } else if keywords.eat("POPALL") {
            self.pushed.truncate(1);
            self.pop();
        } else if keywords.eat("POP") {
            self.pop();
        } else if keywords.eat("RESET=") {
            self.reset(keywords)?;
        } else {
            self.change(keywords)?;
        }
        Ok(false)
    }

    fn pop(&mut self) {
        if let Some(level) = self.pushed.pop() {
            self.current = level;
        }
    }

    fn change(&mut self, keywords: &mut Keywords) -> Result<(), String> {
        let known = [
            "OUTFILL=",
            "INFILL=",
            "OVCHR=",
            "BREAK=",
            "EQUIV=",
            "EXCHANGE=",
            "REPLACE=",
            "MODE=BCD",
            "MODE=EBCDIC",
        ];
        match known.into_iter().find(|it| keywords.eat(it)).ok_or("no keyword follows this `&`")? {
            "OUTFILL=" => self.current.output_fill = keywords.character()?,
            "INFILL=" => self.current.input_fill = keywords.character()?,
            "OVCHR=" => self.current.overflow_fill = keywords.character()?,
            "BREAK=" => self.define(keywords.character()?, '\''),
            "MODE=BCD" => self.current.plus = '&',
            "MODE=EBCDIC" => self.current.plus = '+',
            pairing => {
                let (first, second) = (keywords.character()?, keywords.character()?);
                let old = self.meaning(first);
                self.define(first, self.meaning(second));
                match pairing {
                    "EXCHANGE=" => self.define(second, old),
                    "REPLACE=" => self.define(second, ILLEGAL),
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn define(&mut self, character: char, meaning: char) {
        if character != '#' {
            self.current.meanings.insert(character, meaning);
        }
    }

    fn reset(&mut self, keywords: &mut Keywords) -> Result<(), String> {
        let (initial, level) = (Level::default(), &mut self.current);
        let known = ["ALL", "TABLE", "DEFAULT", "BREAK", "OUTFILL", "INFILL", "OVCHR", "MODE"];
        match known.into_iter().find(|it| keywords.eat(it)) {
            Some("ALL") => *level = initial,
            Some("TABLE") => level.meanings.clear(),
            Some("DEFAULT") => level.widths = initial.widths,
            Some("BREAK") => level
                .meanings
                .retain(|&character, &mut meaning| character != '\'' && meaning != '\''),
            Some("OUTFILL") => level.output_fill = initial.output_fill,
            Some("INFILL") => level.input_fill = initial.input_fill,
            Some("OVCHR") => level.overflow_fill = initial.overflow_fill,
            Some(_) => level.plus = initial.plus,
            None => drop(level.meanings.remove(&keywords.character()?)),
        }
        Ok(())
    }
}

/// Keywords are read as they are written, whatever their characters now mean.
struct Keywords<'a> {
    text: &'a [char],
    at: &'a mut usize,
}

impl Keywords<'_> {
    fn eat(&mut self, word: &str) -> bool {
        let ahead = self.text.iter().skip(*self.at).take(word.len());
        let found = ahead.map(char::to_ascii_uppercase).eq(word.chars());
        *self.at += if found { word.len() } else { 0 };
        found
    }

    fn character(&mut self) -> Result<char, String> {
        let character =
            self.text.get(*self.at).copied().ok_or("a character must follow the `=`")?;
        *self.at += 1;
        Ok(character)
    }
}
