//! GOM's free form.

use oldiron_frontend::{Card, Character};

use super::{Form, Line, Reader, is_label, is_remark};

const LABEL_HINT: &str = "a word in column 1, or right after a `;`, is a label";

impl Reader<'_> {
    pub(super) fn free_card(&mut self, card: Card) {
        let characters: Vec<_> = card.characters().collect();
        let indent = characters.iter().take_while(|it| it.is_blank()).count();
        let is_mad = self.form == Form::LooseMad && indent > 0;
        let mut rest = match characters[if is_mad { indent } else { 0 }..].split_first() {
            Some(_) if is_mad && is_remark(card.text.chars()) => return,
            Some((first, rest))
                if is_mad && first.value.is_ascii_digit() && self.can_continue(first.position) =>
            {
                rest
            }
            Some((first, rest)) if first.value == '+' && self.can_continue(first.position) => rest,
            // `1`, `-` and `0` space the listing, and the rest of such a line is a heading.
            Some((first, _)) if matches!(first.value, '+' | '*' | '1' | '-' | '0') => return,
            Some(_) if !is_comment(&characters) => self.start(&characters),
            _ => return,
        };
        while let Some(after) = self.extend(rest).filter(|after| !is_comment(after)) {
            rest = self.start(after);
        }
    }

    /// Opens a statement, and gives what follows its label.
    fn start<'c>(&mut self, characters: &'c [Character]) -> &'c [Character] {
        self.close();
        let length = characters.iter().take_while(|it| !it.is_blank() && it.value != ';').count();
        let is_labelled = is_label(characters[..length].iter().map(|it| it.value));
        let (label, body) = characters.split_at(if is_labelled { length } else { 0 });
        let hint = is_labelled.then_some(LABEL_HINT);
        self.open = Some(Line { label: label.to_vec(), body: Vec::new(), hint });
        body
    }

    /// Adds to the open statement. If a semicolon ends it, gives what follows.
    fn extend<'c>(&mut self, characters: &'c [Character]) -> Option<&'c [Character]> {
        let line = self.open.as_mut()?;
        for (n, &character) in characters.iter().enumerate() {
            match (self.delimiter, character.value) {
                (None, ';') => return Some(&characters[n + 1..]),
                (None, opening @ ('"' | '$')) => self.delimiter = Some(opening),
                (Some(opening), closing) if closing == opening => self.delimiter = None,
                _ => {}
            }
            line.body.push(character);
        }
        None
    }
}

/// No statement starts with an asterisk, so one starts a comment in any column.
fn is_comment(characters: &[Character]) -> bool {
    characters.iter().find(|it| !it.is_blank()).is_none_or(|it| it.value == '*')
}
