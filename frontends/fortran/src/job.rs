//! Finds the program and the data among the control cards of a whole job.

use oldiron_frontend::{Card, Source};
use oldiron_ir::FileId;
use rustc_hash::FxHashMap;

use crate::report::Report;

pub struct Job<'a> {
    pub program: Vec<Card<'a>>,
    pub data: Option<String>,
}

/// The ways in which transcribers write the cards that end a CDC record or file.
const SEPARATORS: &[&str] = &[
    "7/8/9", "7-8-9", "6/7/8/9", "6-7-8-9", "6/7/9", "*EOR", "*EOF", "*EOI", "*WEOR", "/EOR",
    "/EOF", "/EOI", "~EOR", "~EOF", "~EOI", "#EOR", "#EOF", "#EOI", "--EOR--", "--EOF--",
];

/// What each of those becomes among the data, since the card reader knows fewer of them.
const DATA_MARK: &str = "*EOR";

const HEADINGS: &[&str] =
    &["SUBROUTINE", "FUNCTION", "BLOCKDATA", "OVERLAY(", "PROGRAM", "IDENT", "FORTRAN"];

/// The most cards that `*CALL` may bring in.
const MOST_CALLED_CARDS: usize = 1_000_000;

impl<'a> Job<'a> {
    pub fn split(source: &'a Source, report: &mut Report) -> Self {
        let cards: Vec<_> = source.cards(FileId::default()).collect();
        let (program, data) = if cards.iter().any(is_separator) {
            split_records(&cards)
        } else {
            split_ibm_job(&cards, report)
        };
        let line = |card: &Card<'a>| [if is_separator(card) { DATA_MARK } else { card.text }, "\n"];
        let data = data.map(|cards| cards.iter().flat_map(line).collect());
        Self { program: expand_common_decks(program, report), data }
    }
}

/// The cards of the program, and those of the data if there are any.
type Parts<'a, 'b> = (Vec<Card<'a>>, Option<&'b [Card<'a>]>);

/// A CDC job is a record of control cards, the records of the program, and then the data.
fn split_records<'a, 'b>(cards: &'b [Card<'a>]) -> Parts<'a, 'b> {
    let mut program = Vec::new();
    let mut rest = cards;
    for record in cards.split_inclusive(is_separator) {
        let is_code = record.iter().any(is_end_line);
        let goes_on = program.is_empty() || is_code && starts_with_heading(record);
        if !goes_on {
            break;
        }
        if is_code {
            program.extend(record.iter().filter(|card| !is_separator(card)));
        }
        rest = &rest[record.len()..];
    }
    if program.is_empty() {
        return (cards.iter().copied().filter(|card| !is_separator(card)).collect(), None);
    }
    let last = rest.iter().rposition(|card| !is_separator(card) && !card.is_blank());
    let end = |last| rest[last..].iter().position(is_separator).map_or(rest.len(), |n| last + n);
    (program, last.map(|last| &rest[..end(last)]))
}

/// Under WATFOR, MTS and OS a control card after the last END line announces the data.
fn split_ibm_job<'a, 'b>(cards: &'b [Card<'a>], report: &mut Report) -> Parts<'a, 'b> {
    let mut program = Vec::new();
    let (mut in_job, mut last_code) = (false, None);
    for (n, card) in cards.iter().enumerate() {
        if !card.text.starts_with(['$', '/']) {
            last_code = if is_comment(card) { last_code } else { Some(*card) };
            if in_job || !program.is_empty() || !is_cdc_control_card(card) {
                program.push(*card);
            }
            continue;
        }
        let word = first_word(card);
        let after_end = last_code.as_ref().is_some_and(is_end_line);
        let following = &cards[n + 1..];
        if after_end && announces_data(card, following, in_job) {
            return (program, Some(data_cards(following, &word, report)));
        }
        if after_end && in_job && starts_job(&word) {
            warn_of_second_job(card, report);
            break;
        }
        in_job |= starts_job(&word) || matches!(word.as_str(), "$SIGNON" | "$RUN");
    }
    let data = trailing_data(cards);
    if let Some(first) = data.and_then(|data| data.iter().find(|card| !is_comment(card))) {
        report.warning(
            first.position(1),
            "the cards after the last END line are taken as the program's data",
        );
    }
    let first_line = data.map_or(u32::MAX, |data| data[0].line);
    program.retain(|card| card.line < first_line);
    (program, data)
}

/// Outside a job, a card that starts with `$` may be only a comment.
fn announces_data(card: &Card, following: &[Card], in_job: bool) -> bool {
    let word = first_word(card);
    let text = squeezed(card);
    match word.as_str() {
        "$DATA" | "$ENTRY" => in_job || text == word,
        "$RUN" => in_job && !text.contains("FORT"),
        _ => word.starts_with("//") && text.contains("DD*") && !starts_with_heading(following),
    }
}

/// Cards that follow a whole program with no control card between, and start no subprogram.
fn trailing_data<'a, 'b>(cards: &'b [Card<'a>]) -> Option<&'b [Card<'a>]> {
    let (code, rest) = cards.split_at(cards.iter().rposition(is_end_line)? + 1);
    let is_data = rest.iter().any(|card| !is_comment(card) && !card.text.starts_with('/'))
        && !starts_with_heading(rest);
    let is_main = |unit: &[Card]| {
        !starts_with_heading(unit) || unit.iter().any(|card| squeezed(card).starts_with("PROGRAM"))
    };
    (is_data && code.split_inclusive(is_end_line).any(is_main)).then_some(rest)
}

/// The cards up to the next control card of the kind that `announcement` is.
fn data_cards<'a, 'b>(
    cards: &'b [Card<'a>],
    announcement: &str,
    report: &mut Report,
) -> &'b [Card<'a>] {
    let marks: &[&str] = if announcement.starts_with('$') { &["$"] } else { &["/*", "//"] };
    let is_control = |card: &Card| marks.iter().any(|mark| card.text.starts_with(mark));
    let (data, rest) = cards.split_at(cards.iter().position(is_control).unwrap_or(cards.len()));
    if let Some(card) = rest.iter().find(|card| starts_job(&first_word(card))) {
        warn_of_second_job(card, report);
    }
    data
}

fn starts_job(word: &str) -> bool {
    matches!(word, "$COMPILE" | "$JOB")
}

fn warn_of_second_job(card: &Card, report: &mut Report) {
    report.warning(card.position(1), "a second job starts here, and only the first is run");
}

/// Does what CDC's UPDATE did: `*CALL` stands for the cards of a `*COMDECK`.
fn expand_common_decks<'a>(cards: Vec<Card<'a>>, report: &mut Report) -> Vec<Card<'a>> {
    let mut decks = FxHashMap::<String, Vec<Card>>::default();
    let mut program = Vec::with_capacity(cards.len());
    let (mut open, mut called) = (None, 0);
    for card in cards {
        let mut copy = Vec::new();
        match directive(&card).as_ref().map(|(verb, name)| (verb.as_str(), name)) {
            Some(("*COMDECK", name)) => open = Some(name.clone()),
            Some(("*DECK", _)) => open = None,
            Some(("*CALL", name)) if !decks.is_empty() => match decks.get(name) {
                Some(deck) if called + deck.len() <= MOST_CALLED_CARDS => copy.clone_from(deck),
                Some(_) => report.error(card.position(1), "*CALL brings in over a million cards"),
                None => report.error(card.position(1), format!("there is no *COMDECK {name}")),
            },
            _ => {}
        }
        called += copy.len();
        let output =
            open.as_ref().map_or(&mut program, |name| decks.entry(name.clone()).or_default());
        output.push(card);
        output.append(&mut copy);
    }
    program
}

/// The verb and the one name of a card such as `*CALL,BLOCKS`.
fn directive(card: &Card) -> Option<(String, String)> {
    card.text.strip_prefix('*')?;
    let text = card.text.chars().take(72).collect::<String>().to_ascii_uppercase();
    let mut words = text.split([' ', ',']).filter(|word| !word.is_empty());
    let verb = words.next()?;
    let name = words.next()?;
    words.next().is_none().then(|| (verb.to_owned(), name.to_owned()))
}

pub fn is_comment(card: &Card) -> bool {
    card.text.starts_with(['C', 'c', '*', '$', '!'])
        || card.characters().take(72).all(|it| it.is_blank())
}

/// A card for CDC's loader, which may start in column 1.
pub fn is_loader_card(card: &Card) -> bool {
    let start = card.text.get(..7).unwrap_or_default();
    ["OVERLAY", "SEGMENT", "SEGZERO", "SECTION"].iter().any(|it| start.eq_ignore_ascii_case(it))
}

fn is_separator(card: &Card) -> bool {
    card.text.starts_with(['6', '7', '*', '/', '~', '#', '-'])
        && SEPARATORS.contains(&first_word(card).as_str())
}

/// Such as `FTN.` or `JOB,CM50000,T10.`: a verb from column 1, and a full stop or a parameter list.
fn is_cdc_control_card(card: &Card) -> bool {
    let word = first_word(card);
    let has_verb = word.starts_with(|first: char| first.is_ascii_alphabetic());
    has_verb && word.ends_with(['.', ')']) && !is_loader_card(card) && !is_comment(card)
}

/// END in the statement field, alone or after a `$`.
fn is_end_line(card: &Card) -> bool {
    if !card.text.contains(['D', 'd']) {
        return false;
    }
    let mut label_field = card.characters().take(6).take_while(|it| it.value != '\t');
    label_field.all(|it| it.is_blank() || it.value.is_ascii_digit()) && {
        let text = squeezed(card);
        let statement = text.trim_start_matches(|it: char| it.is_ascii_digit());
        statement == "END" || statement.ends_with("$END") && !statement.starts_with('$')
    }
}

fn starts_with_heading(record: &[Card]) -> bool {
    let first = record.iter().find(|card| !is_comment(card)).map(squeezed).unwrap_or_default();
    HEADINGS.iter().any(|word| first.starts_with(word)) || first.contains("FUNCTION")
}

fn first_word(card: &Card) -> String {
    card.text.split(char::is_whitespace).next().unwrap_or("").to_ascii_uppercase()
}

fn squeezed(card: &Card) -> String {
    card.characters().take(72).filter(|it| !it.is_blank()).map(|it| it.upper()).collect()
}
