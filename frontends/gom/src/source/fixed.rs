//! The cards of 7090 MAD: a label in columns 1 to 10, `R` or a continuation digit in column 11, and
//! the statement in columns 12 to 72.

use oldiron_frontend::{Card, Character, Options, Source};
use oldiron_ir::FileId;

use super::{Form, Line, Reader, is_label, is_remark};

const LABEL_COLUMNS: usize = 10;
const LAST_COLUMN: u32 = 72;

const LONG_HINT: &str = "a statement ends at column 72: `--line-length` allows longer ones";

const SHIFT_HINT: &str =
    "a continuation digit goes in column 11: is this card shifted to the right?";

/// A card, cut into its fields.
struct Fields {
    label: Vec<Character>,
    mark: char,
    body: Vec<Character>,
}

/// The form of a file that is said to be MAD. One that is not cards is GOM, unless it has remarks or
/// headings that only MAD has.
pub(crate) fn form_of(source: &Source) -> Form {
    let squeezed =
        |card: &Card| card.text.split_whitespace().collect::<String>().to_ascii_uppercase();
    let program = source.cards(FileId::default()).take_while(|card| squeezed(card) != "$DATA");
    let (mut fitting, mut others, mut ends_fit, mut is_mad) = (0, 0, true, false);
    for card in program.filter(|card| !card.is_blank() && !card.text.starts_with(['$', '*'])) {
        let (fields, words) = (Fields::of(card, LAST_COLUMN), squeezed(&card));
        if card.text.starts_with('+') || words == "ENDIF" || words == "ENDLOOP" {
            return Form::Gom;
        }
        ends_fit &= fields.fits() || !words.starts_with("ENDOF");
        is_mad |= card.text.starts_with([' ', '\t']) && is_remark(card.text.chars())
            || words.starts_with("INTERNALFUNCTION(")
            || words.starts_with("EXTERNALFUNCTION(");
        *if fields.fits() { &mut fitting } else { &mut others } += 1;
    }
    match is_mad {
        _ if ends_fit && fitting > 2 * others => Form::MadCards,
        true => Form::LooseMad,
        false => Form::Gom,
    }
}

/// The columns that each card is padded to.
pub(super) fn padding(form: Form, options: &Options) -> usize {
    if form == Form::MadCards { last_column(options).min(LAST_COLUMN) as usize } else { 0 }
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
            let first = fields.body.iter().find(|it| !it.is_blank());
            let hint = first.is_some_and(|it| it.value.is_ascii_digit()).then_some(SHIFT_HINT);
            self.open = Some(Line { label: fields.label, body: Vec::new(), hint });
        } else if !self.can_continue(card.position(LABEL_COLUMNS as u32 + 1)) {
            return;
        }
        let is_cut = card.runs_past(last);
        if is_cut {
            let message = format!(
                "this card runs past column {last}, and the rest is ignored: see `--line-length`"
            );
            self.diagnostics.warning(card.position(last + 1), message);
        }
        if let Some(line) = &mut self.open {
            line.body.extend(fields.body);
            line.hint = line.hint.or(is_cut.then_some(LONG_HINT));
        }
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
        let starts_field = self.body.first().is_some_and(|it| !it.is_blank());
        self.mark == ' '
            && self.label.is_empty()
            && starts_field
            && is_remark(self.body.iter().map(|it| it.value))
    }
}
