//! Scans one term of a format.

use oldiron_ir::gom::Mode;

use super::{
    defaults::Settings,
    expression,
    format::{Format, Step, Surroundings},
    term::{Conversion, Term},
};
use crate::gom::item::Item;

const MAX_NUMBER: i64 = 32_767;

pub(super) enum Stop {
    NeedsCount,
    Wrong(String),
}

type Scanned<T> = std::result::Result<T, Stop>;

pub(super) struct Scanner<'a, 'm> {
    format: &'a mut Format,
    settings: &'a Settings,
    surroundings: &'a Surroundings<'a, 'm>,
    counts_taken: usize,
    /// Whether the scan is only to see if a term is well formed, so that a `V` takes no item.
    is_trial: bool,
}

fn wrong<T>(cause: impl Into<String>) -> Scanned<T> {
    Err(Stop::Wrong(cause.into()))
}

impl<'a, 'm> Scanner<'a, 'm> {
    pub fn new(
        format: &'a mut Format,
        settings: &'a Settings,
        surroundings: &'a Surroundings<'a, 'm>,
    ) -> Self {
        Self { format, settings, surroundings, counts_taken: 0, is_trial: false }
    }

    /// The meaning of the next character that has one. The end of the text is an asterisk.
    fn peek(&mut self) -> char {
        while let Some(&character) = self.format.text.get(self.format.at) {
            match self.settings.meaning(character) {
                ' ' | '+' => self.format.at += 1,
                meaning => return meaning,
            }
        }
        '*'
    }

    fn eat(&mut self, meaning: char) -> bool {
        let is_next = self.peek() == meaning && self.format.at < self.format.text.len();
        self.format.at += usize::from(is_next);
        is_next
    }

    pub fn step(&mut self) -> Scanned<Step> {
        let start = self.format.at;
        if self.format.is_in_defaults && self.peek() == '&' {
            return Ok(Step::Nothing);
        }
        let written = self.number()?;
        let count = || {
            usize::try_from(written.unwrap_or(1))
                .or_else(|_| wrong("a multiplicity cannot be negative"))
        };
        let meaning = self.peek();
        if meaning == 'H'
            && let Some(places) = self.hollerith(written)?
        {
            return Ok(Step::Literal(places, 1));
        } else if !"*,()/|?#'Q".contains(meaning) {
            return self.term(written);
        } else if !self.eat(meaning) && self.format.text.is_empty() {
            return wrong("it is empty");
        }
        Ok(match meaning {
            '*' => Step::End,
            '(' => self.open_group(start, count()?)?,
            ')' => self.close_group()?,
            '/' => Step::NewLine(count()?),
            '|' => Step::Stroke,
            '?' => Step::Abandon,
            'Q' => Step::Quit,
            '\'' => Step::Literal(self.literal()?, count()?),
            _ => {
                self.format.is_in_defaults ^= meaning == '#';
                Step::Nothing
            }
        })
    }

    fn open_group(&mut self, start: usize, count: usize) -> Scanned<Step> {
        if count > 0 {
            if self.format.groups.is_empty() {
                self.format.resumption = start;
            }
            self.format.groups.push((self.format.at, count - 1));
            return Ok(Step::Nothing);
        }
        // In a group that is done no times, only parentheses mean anything.
        let mut depth = 1;
        while depth > 0 {
            let Some(&next) = self.format.text.get(self.format.at) else {
                return wrong("a `(` is never closed");
            };
            self.format.at += 1;
            depth += i32::from(self.settings.meaning(next) == '(')
                - i32::from(self.settings.meaning(next) == ')');
        }
        Ok(Step::Nothing)
    }

    fn close_group(&mut self) -> Scanned<Step> {
        match self.format.groups.pop() {
            None => return wrong("this `)` has no `(`"),
            Some((_, 0)) => {}
            Some((start, more)) => {
                self.format.at = start;
                self.format.groups.push((start, more - 1));
            }
        }
        Ok(Step::Nothing)
    }

    /// The text up to the mate of the character just taken, which is doubled to stand for itself.
    fn literal(&mut self) -> Scanned<Vec<usize>> {
        let Format { text, at, .. } = &mut *self.format;
        let (delimiter, mut places) = (text[*at - 1], Vec::new());
        while let Some(&next) = text.get(*at) {
            *at += 1;
            if next == delimiter && text.get(*at) != Some(&delimiter) {
                return Ok(places);
            }
            places.push(*at - 1);
            *at += usize::from(next == delimiter);
        }
        wrong(format!("a literal has no closing {delimiter}"))
    }

    /// MAD's `nH` and `H*...*`. In GOM, `nH` is text only where it cannot be a halfword term.
    fn hollerith(&mut self, count: Option<i64>) -> Scanned<Option<Vec<usize>>> {
        let start = self.format.at + 1;
        let Some(count) = count.and_then(|it| usize::try_from(it).ok()) else {
            let is_delimited =
                self.format.text.get(start).is_some_and(|it| !it.is_ascii_alphanumeric());
            if !self.format.is_mad || !is_delimited {
                return Ok(None);
            }
            self.format.at += 2;
            return self.literal().map(Some);
        };
        if !self.format.is_mad && self.is_at_term() {
            return Ok(None);
        }
        if start + count > self.format.text.len() {
            return wrong(format!("`{count}H` runs past its end"));
        }
        self.format.at = start + count;
        Ok(Some((start..start + count).collect()))
    }

    fn is_at_term(&mut self) -> bool {
        let start = self.format.at;
        let mut trial = Scanner {
            is_trial: true,
            ..Scanner::new(self.format, self.settings, self.surroundings)
        };
        let is_term = trial.term(None).is_ok();
        self.format.at = start;
        is_term
    }

    fn term(&mut self, mut count: Option<i64>) -> Scanned<Step> {
        let (mut term, mut control, mut numbers, mut field) = (Term::default(), None, [None; 3], 0);
        let mut power = None;
        while !"*,()/|?#'Q&".contains(self.peek()) || self.is_at_mad_variable() {
            if let Some(number) = self.number()? {
                *if control.is_some() { &mut numbers[field] } else { &mut count } = Some(number);
                continue;
            }
            let meaning = self.peek();
            self.format.at += 1;
            match (meaning, self.control(meaning)) {
                ('.', _) if control.is_some() && field < 2 => field += 1,
                (':', _) => self.counted_modifier(&mut term)?,
                ('P', _) if self.format.is_mad => power = count.take(),
                ('F', _) if control == Some('F') => term.cuts = true,
                (_, Some(letter)) if control.is_none() => control = Some(letter),
                _ if term.modify(meaning) => {}
                _ => {
                    return wrong(format!(
                        "`{}` cannot stand here",
                        self.format.text[self.format.at - 1].escape_debug()
                    ));
                }
            }
        }
        term.is_sized = field > 0 || numbers[0].is_some();
        let count = usize::try_from(count.unwrap_or(1))
            .or_else(|_| wrong("a multiplicity cannot be negative"))?;
        self.complete(term, control, numbers, (count, power))
    }

    fn complete(
        &mut self,
        mut term: Term,
        control: Option<char>,
        numbers: [Option<i64>; 3],
        (count, power): (usize, Option<i64>),
    ) -> Scanned<Step> {
        term.conversion = match control {
            Some('S') => return Ok(Step::Skip(numbers[0].unwrap_or(1) * count as i64)),
            Some('T') if count == 0 => return Ok(Step::Nothing),
            Some('T') => return Ok(Step::Tab(numbers[0].unwrap_or(1))),
            Some('I') => Conversion::Integer,
            Some('F') => Conversion::Fixed,
            Some('E') => Conversion::Exponential,
            Some('C') => Conversion::Characters,
            Some('X') => Conversion::Hexadecimal,
            Some('P') => Conversion::Packed,
            Some('K') => Conversion::Octal,
            Some(_) => Conversion::Own,
            None => {
                self.format.at += usize::from(self.peek() == '&');
                return wrong("this term has no control character");
            }
        };
        for (width, number) in term.widths.iter_mut().zip(numbers) {
            *width = number
                .map(usize::try_from)
                .transpose()
                .or_else(|_| wrong("a width cannot be negative"))?;
        }
        let is_real = matches!(term.conversion, Conversion::Fixed | Conversion::Exponential);
        if let ([Some(width), places, None], true) = (term.widths, is_real && self.format.is_mad) {
            let power = power.unwrap_or(0);
            term.widths = [Some(power.max(0) as usize), places.or(Some(0)), Some(width)];
            term.keeps_point = true;
            term.scale = if term.conversion == Conversion::Fixed { power as i32 } else { 0 };
        }
        Ok(Step::Data(term, count))
    }

    /// The control character that a letter is, in IOH's terms.
    fn control(&self, letter: char) -> Option<char> {
        match (letter, self.format.is_mad) {
            ('A', true) => Some('C'),
            ('K' | 'O', true) => Some('K'),
            ('X', true) => Some('S'),
            ('G', true) => Some('F'),
            _ => "CEFIOPSTX".contains(letter).then_some(letter),
        }
    }

    fn counted_modifier(&mut self, term: &mut Term) -> Scanned<()> {
        let modifier = self.peek();
        self.eat(modifier);
        match (modifier, self.number()?) {
            ('G', Some(radix @ 2..=36)) => term.radix = Some(radix as u32),
            ('@', Some(scale)) => term.scale = scale as i32,
            ('A', Some(column)) => term.centre = Some(column),
            _ => {
                return wrong(
                    "after `:` comes `@` or `A` with a number, or `G` with a base from 2 to 36",
                );
            }
        }
        Ok(())
    }

    /// Digits, or whatever stands for them, with any minus signs.
    fn number(&mut self) -> Scanned<Option<i64>> {
        let (mut value, mut sign) = (None, None);
        loop {
            let is_variable = self.is_at_mad_variable();
            let meaning = self.peek();
            if !is_variable && !meaning.is_ascii_digit() && !"-V%<=".contains(meaning) {
                return if value.is_none() && sign.is_some() {
                    wrong("`-` needs a number")
                } else {
                    Ok(value.map(|it| sign.unwrap_or(1) * it))
                };
            }
            self.format.at += 1;
            match meaning {
                '-' => sign = Some(-sign.unwrap_or(1)),
                'V' => value = Some(self.listed_count()?),
                '%' => value = Some(self.surroundings.columns as i64),
                '=' => value = Some(self.vector_entry(value.unwrap_or(1))?),
                '<' => value = Some(self.format_variable('>')?),
                '\'' => value = Some(self.format_variable('\'')?),
                digit => value = Some(10 * value.unwrap_or(0) + i64::from(digit as u8 - b'0')),
            }
            if value.is_some_and(|it| it.abs() > MAX_NUMBER) {
                return wrong(format!("a number cannot be beyond {MAX_NUMBER}"));
            }
        }
    }

    fn listed_count(&mut self) -> Scanned<i64> {
        if self.is_trial {
            return Ok(1);
        }
        self.counts_taken += 1;
        self.surroundings.counts.get(self.counts_taken - 1).copied().ok_or(Stop::NeedsCount)
    }

    fn vector_entry(&self, index: i64) -> Scanned<i64> {
        let Some(vector) = self.settings.vector.filter(|_| index > 0) else {
            return wrong("`=` needs an index from 1, into a vector given to SETFRVAR");
        };
        let entry = Item::single(Mode::Short, vector.plus(2 * (index as usize - 1)))
            .integer(self.surroundings.memory);
        entry
            .map(|it| it as i64)
            .or_else(|_| wrong("the vector given to SETFRVAR is outside storage"))
    }

    /// MAD puts a format variable between primes.
    fn is_at_mad_variable(&mut self) -> bool {
        self.format.is_mad && self.peek() == '\'' && {
            let name: String = self.format.text[self.format.at + 1..]
                .iter()
                .take_while(|it| it.is_ascii_alphanumeric())
                .collect();
            self.surroundings.variables.iter().any(|it| it.name.eq_ignore_ascii_case(&name))
        }
    }

    fn format_variable(&mut self, closing: char) -> Scanned<i64> {
        let rest = &self.format.text[self.format.at..];
        let Some(length) = rest.iter().position(|&it| it == closing) else {
            return wrong(format!("a format variable has no closing `{closing}`"));
        };
        let value = expression::evaluate(&rest[..length], self.surroundings);
        self.format.at += length + 1;
        value.map_err(Stop::Wrong)
    }
}
