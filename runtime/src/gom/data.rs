//! READ DATA: cards such as `X=1.2, A(4)=3, 4, S="TEXT" *`.
//!
//! The cards are read whole, and then the program offers its variables one by one.

use oldiron_ir::gom::{Mode, WORD_CHARACTERS};

use super::{
    Context,
    channel::{Card, Channel},
    item::{Item, Refusal, Variable},
    number,
};
use crate::{
    error::{Error, Result},
    memory,
};

/// MAD read this much of a card that is punched to column 80.
const MAD_COLUMNS: usize = 72;
const CARD_COLUMNS: usize = 80;

/// A record's number, and a column counted from 0.
type Spot = (usize, usize);

pub(super) struct Data {
    channel: Channel,
    echo: Option<Channel>,
    card: Card,
    column: usize,
    /// Those that no variable has claimed yet.
    assignments: Vec<Assignment>,
    /// The first that could not be made. It waits for the statement's last request, which has the
    /// statement's own line.
    failure: Option<Error>,
}

struct Assignment {
    name: String,
    subscripts: Vec<i64>,
    spot: Spot,
    values: Vec<(Value, Spot)>,
}

enum Value {
    /// In capitals and without blanks.
    Word(String),
    Text(Vec<u8>),
}

impl Data {
    pub fn new(channel: Channel, echo: Option<Channel>) -> Self {
        Self {
            channel,
            echo,
            card: Card::default(),
            column: 0,
            assignments: Vec::new(),
            failure: None,
        }
    }

    pub fn read(&mut self, context: &mut Context) -> Result<()> {
        self.next_card(context)?;
        loop {
            let spot = (self.card.number, self.column);
            let value = match self.card.text.get(self.column).copied() {
                Some('*') => return Ok(()),
                None => self.next_card(context).map(|()| None)?,
                Some(' ' | '\t' | ',') => {
                    self.column += 1;
                    None
                }
                Some(delimiter @ ('"' | '$')) => Some(self.text(delimiter, context)?),
                Some(_) => self.field(spot)?,
            };
            match (value, self.assignments.last_mut()) {
                (Some(value), Some(assignment)) => assignment.values.push((value, spot)),
                (Some(_), None) => {
                    return Err(self.channel.bad_data(spot, "this value has no `name=` before it"));
                }
                (None, _) => {}
            }
        }
    }

    fn next_card(&mut self, context: &mut Context) -> Result<()> {
        (self.card, self.column) = (self.channel.read(context.memory, context.shared)?, 0);
        if let Some(echo) = self.echo {
            echo.print(&[&[' '], &self.card.text[..]].concat(), context.memory, context.shared)?;
        }
        if context.is_mad && self.card.text.len() == CARD_COLUMNS {
            self.card.text.truncate(MAD_COLUMNS);
        }
        Ok(())
    }

    /// A constant, or else a name and its `=`, which start an assignment.
    fn field(&mut self, spot: Spot) -> Result<Option<Value>> {
        let (mut word, mut is_enclosed) = (String::new(), false);
        while let Some(&next) = self.card.text.get(self.column) {
            if next == '*' || next == ',' && !is_enclosed {
                break;
            }
            self.column += 1;
            match next {
                '=' => return self.start_assignment(&word, spot).map(|()| None),
                ' ' | '\t' => {}
                _ => word.push(next.to_ascii_uppercase()),
            }
            is_enclosed = next == '(' || is_enclosed && next != ')';
        }
        Ok(Some(Value::Word(word)))
    }

    fn start_assignment(&mut self, target: &str, spot: Spot) -> Result<()> {
        let (name, subscripts) = match target.split_once('(') {
            Some((name, rest)) => {
                let each = |list: &str| {
                    list.split(',').map(|it| it.parse::<i32>().ok().map(i64::from)).collect()
                };
                (name, rest.strip_suffix(')').and_then(each))
            }
            None => (target, Some(Vec::new())),
        };
        let is_name = name.starts_with(|it: char| it.is_ascii_alphabetic() || it == '_');
        let Some(subscripts) = subscripts.filter(|_| is_name) else {
            let cause = format!("`{target}` is not a name with constant subscripts");
            return Err(self.channel.bad_data(spot, &cause));
        };
        self.assignments.push(Assignment {
            name: name.to_owned(),
            subscripts,
            spot,
            values: Vec::new(),
        });
        Ok(())
    }

    /// A string may run on from one card to the next.
    fn text(&mut self, delimiter: char, context: &mut Context) -> Result<Value> {
        let mut codes = Vec::new();
        self.column += 1;
        loop {
            let Some(&next) = self.card.text.get(self.column) else {
                self.next_card(context)?;
                continue;
            };
            let spot = (self.card.number, self.column);
            self.column += 1;
            if next == delimiter && self.card.text.get(self.column) != Some(&delimiter) {
                return Ok(Value::Text(codes));
            }
            self.column += usize::from(next == delimiter);
            let code = memory::encode(context.memory.model(), next);
            codes.push(code.map_err(|cause| self.channel.bad_data(spot, &cause))?);
        }
    }

    pub fn assign(&mut self, variable: &Variable, context: &mut Context) {
        let own: Vec<_> = self.assignments.extract_if(.., |it| it.name == variable.name).collect();
        let made = own.iter().try_for_each(|assignment| self.make(assignment, variable, context));
        self.failure = self.failure.take().or(made.err());
    }

    /// Values after the first go to the elements after the first.
    fn make(
        &self,
        assignment: &Assignment,
        variable: &Variable,
        context: &mut Context,
    ) -> Result<()> {
        let start = variable.linear_subscript(&assignment.subscripts, context.memory);
        let mut linear = start.map_err(|cause| self.channel.bad_data(assignment.spot, &cause))?;
        if assignment.values.is_empty() {
            return Err(self.channel.bad_data(assignment.spot, "this name is given no value"));
        }
        for (value, spot) in &assignment.values {
            let refuse = |cause: String| self.channel.bad_data(*spot, &cause);
            let item = variable.element(linear).map_err(refuse)?;
            let filled = match value {
                Value::Word(word) => store_word(word, item, context)?.map(|()| 1),
                Value::Text(codes) => store_text(codes, item, context)?,
            };
            linear += filled
                .map_err(|cause| refuse(format!("{} cannot take this: {cause}", variable.name)))?;
            if variable.mode == Mode::Varying {
                let string = variable.element(0).map_err(refuse)?;
                string.length().set_bits(context.memory, linear as u128)?;
            }
        }
        Ok(())
    }

    pub fn finish(&mut self) -> Result<()> {
        let unknown = self.assignments.first().map(|it| {
            self.channel
                .bad_data(it.spot, &format!("the program has no variable {} to read", it.name))
        });
        self.failure.take().or(unknown).map_or(Ok(()), Err)
    }
}

fn store_word(word: &str, item: Item, context: &mut Context) -> Result<Refusal> {
    if let Some(digits) = word.strip_suffix("@X") {
        let fits = digits.trim_start_matches('0').len() <= 2 * item.size();
        if let Some(bytes) = number::hexadecimal(digits, item.size()).filter(|_| fits) {
            return item.set_home_bytes(context.memory, &bytes);
        }
    }
    let is_truth = item.mode == Mode::Boolean || context.is_mad && item.mode == Mode::Integer;
    let number = match (word, word.strip_suffix('K')) {
        ("0B" | "1B", _) if is_truth => number::integer(&word[..1], 2),
        _ if !item.mode.is_arithmetic() && item.mode != Mode::Pointer => None,
        (_, Some(digits)) => number::integer(digits, 8),
        _ => number::decimal(word, 0).filter(|_| word.contains(|it: char| it.is_ascii_digit())),
    };
    match number {
        Some(number) => item.set_number(context.memory, &number),
        None => Ok(Err(format!("`{word}` is not a constant of {} mode", item.mode))),
    }
}

/// Gives how many elements the text fills.
fn store_text(
    codes: &[u8],
    item: Item,
    context: &mut Context,
) -> Result<std::result::Result<i64, String>> {
    let bytes = match item.mode {
        Mode::Character | Mode::Varying => codes.to_vec(),
        _ if context.is_mad && item.is_word() => codes
            .chunks(WORD_CHARACTERS)
            .flat_map(|word| context.words.word(word).to_be_bytes())
            .collect(),
        mode => return Ok(Err(format!("it is {mode}, and this is text"))),
    };
    if bytes.len() > item.room {
        return Ok(Err("the text runs past its end".to_owned()));
    }
    item.set_bytes(context.memory, &bytes)?;
    Ok(Ok((bytes.len() / item.size()) as i64))
}
