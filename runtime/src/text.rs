//! The one reader from bytes to text, for sources and for data.
//!
//! It takes UTF-8, UTF-16, UTF-32, Latin-1, Windows-1252 and EBCDIC, with any line ends or as
//! 80-column card images with none. Every line of the result ends with `\n`, and lines keep their
//! numbers. Tabs, letter case and columns are left for each language to judge.

use oldiron_machine::Charset;

/// Why some bytes are not text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TextError {
    #[error("it is {0}, not text")]
    OtherFormat(&'static str),
    #[error("it is a binary file, not text: line {line} holds the control code {code:#04x}")]
    Binary { line: usize, code: u32 },
    #[error("it starts as UTF-{0} text but is damaged or cut short")]
    Damaged(u8),
}

const CARD_COLUMNS: usize = 80;
const TAB_COLUMNS: usize = 8;
const FORM_FEED: char = '\x0C';
const CONTROL_Z: char = '\x1A';

/// What Windows-1252 has where Latin-1 has its second set of control codes.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

/// Files that are often given in place of a deck, by their first bytes.
const OTHER_FORMATS: [(&[u8], &str); 6] = [
    (b"\x1F\x8B", "a gzip archive"),
    (b"PK\x03\x04", "a zip archive or an office document"),
    (b"\xD0\xCF\x11\xE0", "an office document"),
    (b"%PDF-", "a PDF document"),
    (b"{\\rtf", "an RTF document"),
    (b"\x7FELF", "a compiled program"),
];

/// The text of a source file.
pub fn decode(bytes: &[u8]) -> Result<String, TextError> {
    let text = characters(bytes)?;
    // An editor may have put a line end after the last card image.
    let lines = card_images(text.trim_end_matches(['\r', '\n'])).unwrap_or_else(|| lines(&text));
    Ok(lines.into_iter().flat_map(|line| plain(line).chain(['\n'])).collect())
}

/// The records of a whole data file.
pub(crate) fn records(bytes: &[u8]) -> Result<Vec<String>, TextError> {
    let text = characters(bytes)?;
    Ok(cards(card_images(&text).unwrap_or_else(|| lines(&text))))
}

/// Whether a stream that starts with these bytes, up to a line feed, can be read line by line.
pub(crate) fn starts_plain_lines(line: &[u8]) -> bool {
    line.ends_with(b"\n") && wide_encoding(line).is_none() && !line.contains(&0)
}

/// The records in a later part of such a stream.
pub(crate) fn more_records(bytes: &[u8]) -> Vec<String> {
    cards(lines(without_padding(&narrow(bytes))))
}

fn characters(bytes: &[u8]) -> Result<String, TextError> {
    if let Some((_, name)) = OTHER_FORMATS.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(TextError::OtherFormat(name));
    }
    let text = match wide_encoding(bytes) {
        Some(encoding) => encoding.decode(bytes)?,
        None if is_ebcdic(bytes) => {
            bytes.iter().map(|&code| Charset::Ebcdic.decode(code)).collect()
        }
        None => narrow(bytes),
    };
    let text = without_padding(text.trim_start_matches('\u{FEFF}'));
    refuse_binary(text)?;
    Ok(text.to_owned())
}

/// UTF-8, with any byte that is not UTF-8 taken as Windows-1252.
fn narrow(bytes: &[u8]) -> String {
    let legacy = |&byte: &u8| {
        WINDOWS_1252.chars().nth(usize::from(byte).wrapping_sub(0x80)).unwrap_or(byte.into())
    };
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(legacy));
    }
    text
}

/// EBCDIC has its letters and digits above 127, and makes nonsense of ASCII's.
fn is_ebcdic(bytes: &[u8]) -> bool {
    let is_usual = |&&code: &&u8| {
        matches!(Charset::Ebcdic.decode(code), ' '..='~' | '¬' | '\n' | '\r' | '\u{85}')
    };
    let is_ascii_spacing = |code: &u8| matches!(code, b' ' | b'\n');
    str::from_utf8(bytes).is_err()
        && !bytes.iter().any(is_ascii_spacing)
        && bytes.iter().filter(is_usual).count() * 10 >= bytes.len() * 9
}

/// UTF-16 or UTF-32.
#[derive(Clone, Copy)]
struct Wide {
    bytes: usize,
    big_endian: bool,
}

fn wide_encoding(bytes: &[u8]) -> Option<Wide> {
    let (bytes, big_endian) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] => (4, false),
        [0, 0, 0xFE, 0xFF, ..] => (4, true),
        [0xFF, 0xFE, ..] | [9..=126, 0, 9..=126, 0, ..] => (2, false),
        [0xFE, 0xFF, ..] | [0, 9..=126, 0, 9..=126, ..] => (2, true),
        _ => return None,
    };
    Some(Wide { bytes, big_endian })
}

impl Wide {
    fn decode(self, bytes: &[u8]) -> Result<String, TextError> {
        let join = |code: u32, &byte: &u8| code << 8 | u32::from(byte);
        let units = bytes.chunks_exact(self.bytes);
        let is_whole = matches!(units.remainder(), [] | [0x1A]);
        let codes = units.map(|unit| match self.big_endian {
            true => unit.iter().fold(0, join),
            false => unit.iter().rev().fold(0, join),
        });
        let text: Option<String> = match self.bytes {
            2 => char::decode_utf16(codes.map(|code| code as u16)).map(Result::ok).collect(),
            _ => codes.map(char::from_u32).collect(),
        };
        text.filter(|_| is_whole).ok_or(TextError::Damaged(self.bytes as u8 * 8))
    }
}

/// The text without the Ctrl-Z or zeros with which some systems ended a file.
fn without_padding(text: &str) -> &str {
    let is_padding = |character| matches!(character, CONTROL_Z | '\0');
    let body = text.trim_end_matches(|it| is_padding(it) || matches!(it, '\r' | '\n'));
    text[body.len()..].find(is_padding).map_or(text, |at| &text[..body.len() + at])
}

/// A stray control code may be an ornament in a comment. A zero, or many of them, is not.
fn refuse_binary(text: &str) -> Result<(), TextError> {
    let is_odd = |&(_, it): &(usize, char)| it.is_ascii_control() && !it.is_whitespace();
    let odd = || text.char_indices().filter(is_odd);
    let many = odd().count() > 2 + text.len() / 50;
    match odd().find(|&(_, character)| many || character == '\0') {
        Some((at, code)) => {
            Err(TextError::Binary { line: text[..at].split('\n').count(), code: code.into() })
        }
        None => Ok(()),
    }
}

fn is_line_end(character: char) -> bool {
    matches!(character, '\n' | '\r' | '\u{85}' | '\u{2028}')
}

fn lines(mut text: &str) -> Vec<&str> {
    let mut lines = Vec::new();
    while !text.is_empty() {
        let (line, rest) = text.split_at(text.find(is_line_end).unwrap_or(text.len()));
        lines.push(line);
        // A file that has twice been converted for Windows has two returns before each line feed.
        let after_pair = rest.strip_prefix("\r\n").or_else(|| rest.strip_prefix("\r\r\n"));
        text = after_pair.or_else(|| rest.strip_prefix(is_line_end)).unwrap_or(rest);
    }
    lines
}

fn card_images(text: &str) -> Option<Vec<&str>> {
    if text.contains(is_line_end) || !text.chars().count().is_multiple_of(CARD_COLUMNS) {
        return None;
    }
    let starts = text.char_indices().step_by(CARD_COLUMNS).map(|(at, _)| at);
    let ends = starts.clone().skip(1).chain([text.len()]);
    Some(starts.zip(ends).map(|(start, end)| &text[start..end]).collect())
}

/// A line with its special blanks made plain and its invisible characters dropped.
fn plain(line: &str) -> impl Iterator<Item = char> {
    line.chars().filter_map(|character| match character {
        FORM_FEED | '\u{FEFF}' | '\u{200B}' => None,
        '\u{A0}' | '\u{2000}'..='\u{200A}' | '\u{202F}' => Some(' '),
        _ => Some(character),
    })
}

/// Data lines with their tabs expanded. A blank line is a blank card, but a page break is no card.
fn cards(lines: Vec<&str>) -> Vec<String> {
    let expand = |line: &str| {
        let (mut card, mut column) = (String::with_capacity(line.len()), 0);
        for character in plain(line) {
            let (shown, width) = match character {
                '\t' => (' ', TAB_COLUMNS - column % TAB_COLUMNS),
                _ => (character, 1),
            };
            card.extend(std::iter::repeat_n(shown, width));
            column += width;
        }
        card
    };
    lines.into_iter().filter(|line| !line.chars().eq([FORM_FEED])).map(expand).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "C CAFÉ ¬\n\n      END\n";

    fn ebcdic(text: &str) -> Vec<u8> {
        text.chars().map(|it| Charset::Ebcdic.encode(it).unwrap()).collect()
    }

    #[test]
    fn every_form_gives_the_clean_text() {
        let marked = format!("\u{FEFF}{CLEAN}");
        let forms: [Vec<u8>; 15] = [
            CLEAN.replace('\n', "\r\n").into(),
            CLEAN.replace('\n', "\r\r\n").into(),
            CLEAN.replace('\n', "\r").into(),
            CLEAN.trim_end().into(),
            CLEAN.replace(' ', "\u{A0}").into(),
            CLEAN.replace("\n\n", "\n\x0C\n\x0C").into(),
            format!("{CLEAN}\x1A\r\n").into(),
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.chars().flat_map(|it| u32::from(it).to_le_bytes()).collect(),
            CLEAN.chars().map(|it| it as u8).collect(),
            ebcdic(CLEAN),
            ebcdic(&CLEAN.replace('\n', "\u{85}")),
        ];
        for form in forms {
            assert_eq!(decode(&form).as_deref(), Ok(CLEAN), "{form:?}");
        }
        assert_eq!(decode(b"C \x93A\x94").unwrap(), "C “A”\n");
    }

    #[test]
    fn card_images_are_cut_at_column_80() {
        let cards: Vec<_> = CLEAN.lines().map(|line| format!("{line:80}")).collect();
        for form in [cards.concat().into_bytes(), ebcdic(&cards.concat())] {
            assert_eq!(decode(&form).unwrap(), cards.join("\n") + "\n");
            assert_eq!(records(&form).unwrap(), cards);
        }
    }

    #[test]
    fn a_long_data_line_is_one_record() {
        assert_eq!(records(format!("{:160}\n", 1).as_bytes()).unwrap().len(), 1);
    }

    #[test]
    fn data_has_its_tabs_expanded_and_its_page_breaks_dropped() {
        assert_eq!(records(b"12\t3\n\x0C\n\n4").unwrap(), ["12      3", "", "4"]);
    }

    #[test]
    fn what_is_not_text_is_named() {
        assert_eq!(decode(b"A\nB\0C"), Err(TextError::Binary { line: 2, code: 0 }));
        assert_eq!(decode(b"%PDF-1.4\n"), Err(TextError::OtherFormat("a PDF document")));
        assert_eq!(decode(b"\xFF\xFEA\0B"), Err(TextError::Damaged(16)));
    }
}
