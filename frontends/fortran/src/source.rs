//! Joins fixed-form cards into the text of statements.

use oldiron_frontend::{Card, Character, Options};
use oldiron_ir::Position;
use oldiron_machine::Model;

use crate::{
    ast::Label,
    job::{is_comment, is_loader_card},
    report::{Problem, Result, refuse},
};

/// An initial card and its continuations.
#[derive(Debug, Default)]
pub struct Line {
    pub label: Option<Label>,
    /// Columns 7 to 72 of each card, blanks and all.
    pub text: Vec<Character>,
    pub cards: usize,
    /// Where in the text a continuation card follows a blank card.
    pub after_blank: Option<usize>,
    /// The first character past the last column, if it looks like code.
    pub overrun: Option<Position>,
    /// A continuation mark that looks like the first letter of a statement.
    pub doubtful_mark: Option<Position>,
    /// A digit in column 6 that looks like the end of a label.
    pub doubtful_digit: Option<Position>,
}

pub struct Reader<'a> {
    cards: &'a [Card<'a>],
    /// The columns of the statement field.
    width: usize,
    /// Whether most cards have a sequence field.
    numbered: bool,
    model: Model,
}

/// The parts of a card. The statement field starts at character `start`.
struct Fields {
    label: usize,
    mark: Option<Character>,
    start: usize,
}

pub const LAST_COLUMN: u32 = 72;
const FIELD_WIDTH: usize = 66;
const LONGEST_STATEMENT: usize = 100_000;

pub const SHIFT_NOTE: &str = "a label goes in columns 1-5, a continuation mark in 6 and a statement \
                              from 7 on: is the deck shifted by a column, or in free form?";

impl<'a> Reader<'a> {
    pub fn new(cards: &'a [Card<'a>], options: &Options) -> Self {
        let width = options.line_length.unwrap_or(LAST_COLUMN).saturating_sub(6).max(1) as usize;
        let long = cards.iter().filter(|card| card.text.len() > 72).count();
        Self { cards, width, model: options.model, numbered: long > 3 && long > cards.len() / 4 }
    }

    /// Reads the next statement into `line`, or gives `None` at the end of the deck.
    pub fn read(&mut self, line: &mut Line) -> Option<Result<()>> {
        let mut text = std::mem::take(&mut line.text);
        text.clear();
        *line = Line { text, ..Line::default() };
        let blank = self.skip_comments();
        let card = *self.cards.split_off_first()?;
        let outcome = self.initial_card(card, blank, line);
        self.continuation_cards(line);
        if line.text.len() > LONGEST_STATEMENT {
            let message = format!("a statement may have at most {LONGEST_STATEMENT} characters");
            return Some(refuse(line.text[0].position, message));
        }
        Some(outcome)
    }

    /// Passes comments, and says whether the last of them was a blank card.
    fn skip_comments(&mut self) -> bool {
        let count = self.cards.iter().take_while(|card| is_comment(card)).count();
        let (comments, rest) = self.cards.split_at(count);
        self.cards = rest;
        comments.last().is_some_and(|card| card.is_blank())
    }

    fn initial_card(&self, card: Card, after_blank: bool, line: &mut Line) -> Result<()> {
        let fields = Fields::of(card);
        self.append(card, &fields, line);
        line.label = label(card, &fields)?;
        match fields.mark {
            Some(mark) if !after_blank || mark.value.is_alphabetic() => {
                let message =
                    "column 6 marks a continuation, but there is no statement to continue";
                Err(Problem::new(mark.position, message).with_note(SHIFT_NOTE))
            }
            _ => Ok(()),
        }
    }

    fn continuation_cards(&mut self, line: &mut Line) {
        loop {
            let after_blank = self.skip_comments();
            let Some(&card) = self.cards.first() else { return };
            let fields = Fields::of(card);
            let Some(mark) = fields.mark.filter(|_| label(card, &fields).is_ok()) else { return };
            if after_blank {
                line.after_blank.get_or_insert(line.text.len());
            }
            let next = card.characters().nth(fields.start);
            if mark.value.is_alphabetic() && next.is_some_and(|it| it.value.is_alphabetic()) {
                line.doubtful_mark.get_or_insert(mark.position);
            }
            self.append(card, &fields, line);
            self.cards = &self.cards[1..];
        }
    }

    fn append(&self, card: Card, fields: &Fields, line: &mut Line) {
        if line.text.len() > LONGEST_STATEMENT {
            return;
        }
        if let [_, _, _, _, b'0'..=b'9', b'0'..=b'9', b' ', ..] = card.text.as_bytes() {
            line.doubtful_digit.get_or_insert(card.position(6));
        }
        let before = line.text.len();
        let mut characters = card.characters().skip(fields.start);
        line.text.extend(characters.by_ref().take(self.width.min(LONGEST_STATEMENT + 1)));
        if self.model == Model::Cdc6600 && !card.text.is_ascii() {
            line.text[before..].iter_mut().for_each(|it| it.value = from_cdc_printer(it.value));
        }
        let punched = line.text.len() - before;
        // A Hollerith count takes in the blanks at the end of a short card.
        let blank =
            |n| Character { value: ' ', position: card.position((fields.start + n) as u32 + 1) };
        line.text.extend((punched..FIELD_WIDTH.min(self.width)).map(blank));
        line.cards += 1;
        if let Some(first) = characters.find(|it| !it.is_blank()).filter(|_| !self.numbered) {
            let adjacent = first.position.column as usize == fields.start + self.width + 1;
            let splits_word = adjacent && line.text.last().is_some_and(|last| !last.is_blank());
            let is_operator = |it: Character| "+*(),=".contains(it.value);
            if splits_word || is_operator(first) || characters.any(is_operator) {
                line.overrun.get_or_insert(first.position);
            }
        }
    }
}

impl Fields {
    fn of(card: Card) -> Self {
        if is_loader_card(&card) {
            return Self { label: 0, mark: None, start: 0 };
        }
        let mut characters = card.characters();
        // In DEC's tab format the statement follows a tab, and a digit there marks a continuation.
        if let Some(tab) = characters.by_ref().take(6).position(|it| it.value == '\t') {
            let mark = characters.next().filter(|it| ('1'..='9').contains(&it.value));
            return Self { label: tab, mark, start: tab + 1 + usize::from(mark.is_some()) };
        }
        let mark = card.characters().nth(5).filter(|it| !matches!(it.value, ' ' | '0'));
        Self { label: 5, mark, start: 6 }
    }
}

fn label(card: Card, fields: &Fields) -> Result<Option<Label>> {
    let mut label: Option<Label> = None;
    for character in card.characters().take(fields.label).filter(|it| !it.is_blank()) {
        let Some(digit) = character.value.to_digit(10) else {
            let message = format!(
                "a label has only digits, and here is `{}`",
                character.value.escape_debug()
            );
            return Err(Problem::new(character.position, message).with_note(SHIFT_NOTE));
        };
        let label = label.get_or_insert(Label { number: 0, span: character.position.into() });
        *label =
            Label { number: label.number * 10 + digit, span: label.span.to(character.position) };
    }
    match label {
        Some(Label { number: 0, span }) if fields.mark.is_none() => {
            refuse(span, "a label cannot be zero")
        }
        _ => Ok(label),
    }
}

/// A deck typed from a listing has the glyphs of CDC's printers, such as `≠` for `"`.
fn from_cdc_printer(glyph: char) -> char {
    let mut pairs = "≡≠→∨∧↑↓≤≥¬".chars().zip(r##"#"_!&'?@\^"##.chars());
    pairs.find(|pair| pair.0 == glyph).map_or(glyph, |pair| pair.1)
}
