//! The cards of 7090 MAD: a label in columns 1 to 10, `R` or a continuation digit in column 11, and
//! the statement in columns 12 to 72.

use oldiron_frontend::{Card, Character, Options, Source};
use oldiron_ir::FileId;

use super::{Line, Reader, is_label};
use crate::Dialect;

const LABEL_COLUMNS: usize = 10;
const LAST_COLUMN: u32 = 72;
const SEQUENCE_COLUMNS: usize = 8;

const LONG_HINT: &str = "a statement ends at column 72: `--line-length` allows longer ones";

/// A card, cut into its fields.
struct Fields {
    label: Vec<Character>,
    mark: char,
    body: Vec<Character>,
}

/// Whether a file that is said to be MAD is laid out as cards, or else in GOM's free form.
pub(crate) fn dialect_of(source: &Source) -> Dialect {
    let cards = source.cards(FileId::default());
    let program = cards.take_while(|card| !card.text.to_ascii_uppercase().starts_with("$DATA"));
    let (mut fitting, mut others) = (0, 0);
    for card in program.filter(|card| !card.is_blank() && !card.text.starts_with(['$', '*'])) {
        let fields = Fields::of(card, LAST_COLUMN);
        let words: String = card.text.split_whitespace().collect::<String>().to_ascii_uppercase();
        let is_gom_only = card.text.starts_with('+') || words == "ENDIF" || words == "ENDLOOP";
        if is_gom_only && !fields.is_remark() || words.starts_with("ENDOF") && !fields.fits() {
            return Dialect::Gom;
        }
        *if fields.fits() { &mut fitting } else { &mut others } += 1;
    }
    if fitting > 2 * others { Dialect::Mad } else { Dialect::Gom }
}

/// The columns that each card is padded to.
pub(super) fn padding(dialect: Dialect, options: &Options) -> usize {
    if dialect == Dialect::Mad { last_column(options).min(LAST_COLUMN) as usize } else { 0 }
}

pub(super) fn without_sequence<'a>(card: Card<'a>, options: &Options) -> &'a str {
    let end = card.text.char_indices().nth(last_column(options) as usize);
    end.map_or(card.text, |(at, _)| &card.text[..at])
}

fn last_column(options: &Options) -> u32 {
    options.line_length.unwrap_or(LAST_COLUMN)
}

impl Reader<'_> {
    pub(super) fn fixed_card(&mut self, card: Card) {
        let last = last_column(self.options);
        let fields = Fields::of(card, last);
        if fields.is_remark() || card.text.starts_with('*') || fields.is_blank() {
            return;
        }
        if !fields.fits() {
            let message = "this card is not laid out as MAD: a label goes in columns 1 to 10, `R` \
                or a continuation digit in column 11, and the statement from column 12";
            let first = card.characters().find(|it| !it.is_blank());
            return self
                .diagnostics
                .error(first.map_or(card.position(1), |it| it.position), message);
        }
        if fields.mark == ' ' {
            self.close();
            self.open = Some(Line { label: fields.label, ..Line::default() });
        } else if !self.can_continue(card.position(LABEL_COLUMNS as u32 + 1)) {
            return;
        }
        let is_cut = runs_over(card, last);
        if is_cut {
            let message = format!("this card runs past column {last}, and the rest is ignored");
            self.diagnostics.warning(card.position(last + 1), message);
        }
        if let Some(line) = &mut self.open {
            line.body.extend(fields.body);
            line.hint = line.hint.or(is_cut.then_some(LONG_HINT));
        }
    }
}

/// Whether what follows the last column is more than a sequence number.
fn runs_over(card: Card, last: u32) -> bool {
    let rest: Vec<_> = card.text.chars().skip(last as usize).collect();
    let is_sequence = rest.iter().all(|&it| it.is_ascii_alphanumeric() || it == ' ');
    let is_joined = card.text.chars().nth((last as usize).saturating_sub(1)) != Some(' ');
    match rest.len() {
        0 => false,
        SEQUENCE_COLUMNS => !is_sequence,
        1..SEQUENCE_COLUMNS => !is_sequence || is_joined && rest[0] != ' ',
        _ => true,
    }
}

impl Fields {
    fn of(card: Card, last: u32) -> Self {
        let tab = card.characters().take(LABEL_COLUMNS + 1).position(|it| it.value == '\t');
        let punched = card.text.chars().count() as u32;
        // A character constant that is continued takes in the blanks to the end of the card.
        let columns = 1..=punched.clamp(LAST_COLUMN.min(last), last);
        let mut label: Vec<_> = card.columns(columns).collect();
        let mut body = label.split_off(tab.map_or(LABEL_COLUMNS, |at| at + 1).min(label.len()));
        label.retain(|it| !it.is_blank());
        let first = body.first().map_or(' ', |it| it.upper());
        let mark = if tab.is_none() || first.is_ascii_digit() { first } else { ' ' };
        if mark != ' ' || tab.is_none() {
            body.drain(..body.len().min(1));
        }
        Self { label, mark, body }
    }

    fn is_blank(&self) -> bool {
        self.label.is_empty() && self.mark == ' ' && self.body.iter().all(|it| it.is_blank())
    }

    fn fits(&self) -> bool {
        let is_name = || is_label(self.label.iter().map(|it| it.value));
        match self.mark {
            ' ' => self.label.is_empty() || is_name(),
            'R' => self.label.is_empty() || is_name() && self.is_remark(),
            mark => mark.is_ascii_digit() && self.label.is_empty(),
        }
    }

    /// Retyped decks often have the `R` a column late, where no statement could start that way.
    fn is_remark(&self) -> bool {
        if self.mark == 'R' {
            return self.label.last().is_none_or(|it| it.position.column < LABEL_COLUMNS as u32);
        }
        let [first, second, rest @ ..] = self.body.as_slice() else { return false };
        let next = rest.iter().find(|it| !it.is_blank()).map(|it| it.value);
        let is_variable = matches!(next, Some('=' | '(' | '.'));
        self.mark == ' '
            && self.label.is_empty()
            && first.upper() == 'R'
            && second.is_blank()
            && !is_variable
    }
}
