//! As much of a GMAP card as JOVIAL must understand to find the names on it.

/// The fields of a card, with the offset of its operands.
pub struct Card<'a> {
    pub label: &'a str,
    operation: &'a str,
    operands: &'a str,
    offset: usize,
}

impl<'a> Card<'a> {
    pub fn of(text: &'a str) -> Self {
        let text = if text.starts_with('*') { "" } else { text };
        let flagged =
            matches!(text.as_bytes().get(6..8), Some([b'E' | b'O', next]) if *next != b' ');
        let word = |from: usize| {
            let rest = text.get(from..).unwrap_or_default().trim_start();
            (text.len() - rest.len(), rest.split(char::is_whitespace).next().unwrap_or_default())
        };
        let label = text.split(char::is_whitespace).next().unwrap_or_default();
        let label = label.get(..6).filter(|_| flagged).unwrap_or(label);
        let (start, operation) = word(if flagged { 7 } else { label.len() });
        let (offset, operands) = word(start + operation.len());
        Self { label, operation, operands, offset }
    }

    pub fn is(&self, operation: &str) -> bool {
        self.operation.eq_ignore_ascii_case(operation)
    }

    /// Whether it is a transfer whose whole operand is this word.
    pub fn jumps_to(&self, word: &str) -> bool {
        self.operation.starts_with(['T', 't']) && self.operation.len() <= 4 && self.operands == word
    }

    /// The operand without its modifier.
    pub fn address(&self) -> &'a str {
        self.operands.split(',').next().unwrap_or_default()
    }

    /// The names among the operands, with their offsets. A literal and a modifier have none.
    pub fn names(&self) -> impl Iterator<Item = (usize, &'a str)> {
        let is_list = self.is("ZERO") || self.is("SYMREF");
        let end = self.operands.find(|it| it == '=' || it == ',' && !is_list);
        let words = self.operands[..end.unwrap_or(self.operands.len())]
            .split([',', '+', '-', '*', '/', '(', ')']);
        let placed = words.scan(self.offset, |next, word| {
            Some((std::mem::replace(next, *next + word.len() + 1), word))
        });
        placed.filter(|(_, word)| is_name(word))
    }
}

/// Whether a GMAP symbol is also a JOVIAL name.
pub fn is_name(word: &str) -> bool {
    word.len() > 1
        && word.starts_with(|it: char| it.is_ascii_alphabetic())
        && word.bytes().all(|it| it.is_ascii_alphanumeric())
}
