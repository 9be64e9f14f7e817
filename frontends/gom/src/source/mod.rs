//! From the lines of a file, and of those that it includes, to the text of each statement.

mod fixed;
mod free;

use oldiron_frontend::{Card, Character, Diagnostics, Options, Source};
use oldiron_ir::{FileId, Position};

pub(crate) use self::fixed::form_of;
use crate::Dialect;

/// The manual's limit.
const MAX_INCLUDE_DEPTH: usize = 10;
const MAX_INCLUDES: usize = 10_000;
/// In all the files together.
const MAX_CHARACTERS: usize = 8_000_000;

/// How a file is laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Gom,
    MadCards,
    /// MAD that has been retyped with no regard to its columns.
    LooseMad,
}

#[derive(Default)]
pub(crate) struct Deck {
    pub lines: Vec<Line>,
    /// The cards after `$DATA`.
    pub data: Option<String>,
}

/// One statement, with its continuations joined.
#[derive(Default)]
pub(crate) struct Line {
    pub label: Vec<Character>,
    pub body: Vec<Character>,
    /// What about its layout may be the cause, if it turns out not to parse.
    pub hint: Option<&'static str>,
}

struct Reader<'a> {
    form: Form,
    options: &'a Options,
    diagnostics: &'a mut Diagnostics,
    deck: Deck,
    /// The statement that a continuation card would add to.
    open: Option<Line>,
    /// The delimiter of the character constant that the open statement is in the middle of.
    delimiter: Option<char>,
    includes: usize,
    characters: usize,
}

/// A card that is addressed to the compiler or the system.
enum Directive<'a> {
    Include(&'a str),
    /// `$CONTINUE WITH` and no `RETURN`.
    Chain(&'a str),
    EndFile,
    Data,
    Ignored,
}

pub(crate) fn read(
    source: &Source,
    form: Form,
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> Deck {
    let mut reader = Reader {
        form,
        options,
        diagnostics,
        deck: Deck::default(),
        open: None,
        delimiter: None,
        includes: 0,
        characters: 0,
    };
    reader.file(source, FileId::default(), 0);
    reader.deck
}

impl Form {
    pub fn dialect(self) -> Dialect {
        if self == Self::Gom { Dialect::Gom } else { Dialect::Mad }
    }
}

impl Reader<'_> {
    fn file(&mut self, source: &Source, file: FileId, depth: usize) {
        let mut cards = source.cards(file);
        while let Some(card) = cards.next().filter(|&card| self.has_room_for(card)) {
            match self.directive(card) {
                Some(Directive::Include(name)) => self.include(name, source, card, depth),
                Some(Directive::Chain(name)) => return self.include(name, source, card, depth),
                Some(Directive::EndFile) => break,
                Some(Directive::Data) => {
                    let data = cards.by_ref().map(|card| format!("{}\n", card.text));
                    self.deck.data = Some(data.collect());
                }
                Some(Directive::Ignored) => {}
                None if self.form == Form::MadCards => self.fixed_card(card),
                None => self.free_card(card),
            }
        }
        self.close();
    }

    fn has_room_for(&mut self, card: Card) -> bool {
        let was_full = self.characters > MAX_CHARACTERS;
        self.characters += card.text.len().max(fixed::padding(self.form, self.options)) + 1;
        if self.characters > MAX_CHARACTERS && !was_full {
            let message = format!("the program is longer than {MAX_CHARACTERS} characters");
            self.diagnostics.error(card.position(1), message);
        }
        self.characters <= MAX_CHARACTERS && !self.diagnostics.is_full()
    }

    fn directive<'c>(&self, card: Card<'c>) -> Option<Directive<'c>> {
        let text = match self.form {
            Form::MadCards => fixed::without_sequence(card, self.options),
            _ => card.text,
        };
        let (text, rest) = text.split_once(';').unwrap_or((text, ""));
        if rest.trim_start().starts_with(|first| first != '*') {
            return None;
        }
        let words = text.split_whitespace().filter(|word| !word.eq_ignore_ascii_case("@NOLIST"));
        let words: Vec<_> = words.take(5).map(|word| word.trim_matches('"')).collect();
        let is =
            |n: usize, word: &str| words.get(n).is_some_and(|it| it.eq_ignore_ascii_case(word));
        if (is(0, "INCLUDE") || is(0, "INCLUDE@NOLIST")) && words.len() == 2 {
            return (!words[1].contains(['=', '('])).then_some(Directive::Include(words[1]));
        }
        if is(0, "INSERT") && is(1, "FILE") && words.len() == 3 {
            return Some(Directive::Include(words[2]));
        }
        if !text.starts_with('$') {
            return None;
        }
        Some(match words.get(2) {
            Some(name) if is(0, "$CONTINUE") && is(3, "RETURN") => Directive::Include(name),
            Some(name) if is(0, "$CONTINUE") => Directive::Chain(name),
            _ if is(0, "$ENDFILE") => Directive::EndFile,
            _ if is(0, "$DATA") || is(0, "$") && is(1, "DATA") => Directive::Data,
            _ if self.form != Form::Gom => Directive::Ignored,
            _ => return None,
        })
    }

    fn include(&mut self, name: &str, from: &Source, card: Card, depth: usize) {
        self.close();
        self.includes += 1;
        let found = if depth >= MAX_INCLUDE_DEPTH {
            Err(format!("files are included more than {MAX_INCLUDE_DEPTH} deep"))
        } else if self.includes > MAX_INCLUDES {
            Err(format!("more than {MAX_INCLUDES} files are included"))
        } else {
            self.find(name, &from.name)
        };
        match found {
            Ok(source) => {
                let file = self.diagnostics.file(&source.name);
                self.file(&source, file, depth + 1);
            }
            Err(cause) => {
                let column = card.characters().find(|it| !it.is_blank()).map(|it| it.position);
                let place = column.unwrap_or(card.position(1));
                self.diagnostics.error(place, format!("cannot include `{name}`: {cause}"));
            }
        }
    }

    /// MTS names had no case and no ending, so the likely spellings of the file are tried.
    fn find(&self, name: &str, from: &str) -> Result<Source, String> {
        self.options.include(name, from).or_else(|cause| {
            let spellings = [name.to_owned(), name.to_lowercase(), name.to_uppercase()];
            let endings = ["", ".gom", ".mad", ".inc", ".GOM", ".MAD"];
            let names =
                endings.iter().flat_map(|end| spellings.iter().map(move |it| it.clone() + end));
            names.skip(1).find_map(|name| self.options.include(&name, from).ok()).ok_or(cause)
        })
    }

    /// Ends the open statement.
    fn close(&mut self) {
        self.delimiter = None;
        let is_empty =
            |line: &Line| line.label.is_empty() && line.body.iter().all(|it| it.is_blank());
        self.deck.lines.extend(self.open.take().filter(|line| !is_empty(line)));
    }

    /// Whether there is a statement for the continuation card at `position` to add to.
    fn can_continue(&mut self, position: Position) -> bool {
        if self.open.is_none() {
            self.diagnostics.error(position, "this continuation card has no statement before it");
        }
        self.open.is_some()
    }
}

/// Whether the text is an `R` and a remark, which no statement could be taken for.
fn is_remark(text: impl IntoIterator<Item = char>) -> bool {
    let mut text = text.into_iter().skip_while(|it| it.is_whitespace());
    matches!(text.next(), Some('R' | 'r'))
        && text.next().is_none_or(char::is_whitespace)
        && !matches!(text.find(|it| !it.is_whitespace()), Some('=' | '(' | '.'))
}

/// Whether the characters are a name, with or without a subscript.
fn is_label(field: impl IntoIterator<Item = char>) -> bool {
    let field: String = field.into_iter().collect();
    let is_name = |text: &str| text.chars().all(|it| it.is_ascii_alphanumeric() || it == '_');
    let (name, subscript) = field.split_once('(').unwrap_or((&field, ")"));
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && is_name(name)
        && subscript.strip_suffix(')').is_some_and(is_name)
}
