//! The cards of a file as one string of signs, in which column 72 adjoins the next column 1.

use oldiron_ir::{Diagnostic, FileId, Position};

use crate::{Card, Character, Diagnostics, Source, Span};

const LAST_COLUMN: u32 = 72;

/// A place in the string of signs. Short cards are filled out with blanks.
pub struct Signs<'a> {
    cards: Vec<Card<'a>>,
    width: usize,
    file: FileId,
    card: usize,
    column: usize,
    /// The signs punched on the card and on the next.
    punched: [Vec<char>; 2],
}

/// A place to come back to.
#[derive(Clone, Copy)]
pub struct Bookmark {
    card: usize,
    column: usize,
}

impl<'a> Signs<'a> {
    pub fn new(source: &'a Source, file: FileId, last_column: Option<u32>) -> Self {
        let width = last_column.unwrap_or(LAST_COLUMN).max(1) as usize;
        let cards = source.cards(file).collect();
        let mut signs = Self { cards, width, file, card: 0, column: 0, punched: [vec![], vec![]] };
        signs.punched = [signs.read(0), signs.read(1)];
        signs
    }

    pub fn at_end(&self) -> bool {
        self.card >= self.cards.len()
    }

    /// The sign `ahead` places on, as a capital. It looks no further than the next card.
    pub fn peek(&self, ahead: usize) -> char {
        let at = self.column + ahead;
        let card = self.punched.get(at / self.width);
        card.and_then(|signs| signs.get(at % self.width)).copied().unwrap_or(' ')
    }

    pub fn starts_with(&self, text: &str) -> bool {
        text.chars().enumerate().all(|(ahead, sign)| self.peek(ahead) == sign)
    }

    pub fn take(&mut self) -> char {
        let sign = self.peek(0);
        self.column += 1;
        if self.column >= self.width {
            self.next_card();
        }
        sign
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.starts_with(text);
        if found {
            text.chars().for_each(|_| _ = self.take());
        }
        found
    }

    pub fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> String {
        std::iter::from_fn(|| wanted(self.peek(0)).then(|| self.take())).collect()
    }

    /// The next `count` signs, or as many as there are.
    pub fn counted(&mut self, count: usize) -> String {
        let signs = std::iter::from_fn(|| (!self.at_end()).then(|| self.take()));
        signs.take(count).collect()
    }

    pub fn mark(&self) -> Bookmark {
        Bookmark { card: self.card, column: self.column }
    }

    pub fn go_back(&mut self, to: Bookmark) {
        (self.card, self.column) = (to.card, to.column);
        self.punched = [self.read(to.card), self.read(to.card + 1)];
    }

    pub fn skip_blanks(&mut self) {
        while !self.at_end() && self.peek(0) == ' ' {
            if self.column >= self.punched[0].len() { self.next_card() } else { _ = self.take() }
        }
    }

    pub fn next_card(&mut self) {
        (self.card, self.column) = ((self.card + 1).min(self.cards.len()), 0);
        self.punched.swap(0, 1);
        self.punched[1] = self.read(self.card + 1);
    }

    /// What is left of the card.
    pub fn rest_of_card(&self) -> String {
        self.punched[0].iter().skip(self.column).collect()
    }

    /// At the end, it is the place after the last card's text.
    pub fn position(&self) -> Position {
        match (self.cards.get(self.card), self.cards.last()) {
            (Some(card), _) => card.position(self.column as u32 + 1),
            (None, Some(last)) => last.position(last.text.chars().count() as u32 + 1),
            (None, None) => Position { file: self.file, line: 1, column: 1 },
        }
    }

    /// From `start` to here, or to the end of its card.
    pub fn span(&self, start: Position) -> Span {
        let here = self.position();
        let end = if here.line == start.line { here.column } else { self.width as u32 + 1 };
        Span { start, width: end.saturating_sub(start.column).max(1) }
    }

    /// Warns of each card whose ignored columns look more like code than a sequence number.
    pub fn check_margins(&self, diagnostics: &mut Diagnostics) {
        let last = self.width as u32;
        for card in self.cards.iter().filter(|card| card.runs_past(last)) {
            let warning = format!("the text after column {last} is ignored: see `--line-length`");
            let hint = "go on in column 1 of the next card, or use --line-length";
            diagnostics
                .report(card.position(last + 1), Diagnostic::warning(warning).with_note(hint));
        }
    }

    fn read(&self, card: usize) -> Vec<char> {
        let sign = |it: Character| if it.is_blank() { ' ' } else { it.upper() };
        let signs = self.cards.get(card).into_iter().flat_map(|card| card.characters());
        signs.take(self.width).map(sign).collect()
    }
}
