//! The integer expressions of format variables, such as `<A+5*C>`.

use super::format::Surroundings;

const MAX_LENGTH: usize = 256;

type Result<T> = std::result::Result<T, String>;

struct Evaluator<'a, 'm> {
    rest: &'a str,
    surroundings: &'a Surroundings<'a, 'm>,
}

pub(super) fn evaluate(text: &[char], surroundings: &Surroundings) -> Result<i64> {
    let text: String = text.iter().filter(|&&it| it != ' ').map(char::to_ascii_uppercase).collect();
    if text.len() > MAX_LENGTH {
        return Err(format!("a format variable's expression has at most {MAX_LENGTH} characters"));
    }
    let mut evaluator = Evaluator { rest: &text, surroundings };
    let value = evaluator.sum()?;
    if evaluator.rest.is_empty() {
        Ok(value)
    } else {
        Err(format!("`{text}` is not an expression"))
    }
}

/// The program's own integers have 32 bits.
fn wrapped(value: i64) -> i64 {
    (value as i32).into()
}

impl<'a> Evaluator<'a, '_> {
    fn eat(&mut self, mark: char) -> bool {
        self.rest.strip_prefix(mark).map(|rest| self.rest = rest).is_some()
    }

    fn sum(&mut self) -> Result<i64> {
        let mut value = self.product()?;
        loop {
            value = wrapped(match (self.eat('+'), self.rest.starts_with('-')) {
                (false, false) => return Ok(value),
                _ => value + self.product()?,
            });
        }
    }

    fn product(&mut self) -> Result<i64> {
        let mut value = self.factor()?;
        loop {
            if self.eat('*') {
                value = wrapped(value * self.factor()?);
            } else if self.eat('/') {
                value = value
                    .checked_div(self.factor()?)
                    .ok_or("a format variable is divided by zero")?;
            } else {
                return Ok(value);
            }
        }
    }

    fn factor(&mut self) -> Result<i64> {
        if self.eat('-') {
            return self.factor().map(|value| -value);
        } else if self.eat('(') {
            let value = self.sum()?;
            return self.close().map(|()| value);
        }
        let end = self.rest.find(|it: char| !it.is_ascii_alphanumeric() && it != '_');
        let word;
        (word, self.rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        word.parse::<i32>().map(i64::from).or_else(|_| self.variable(word))
    }

    fn variable(&mut self, name: &str) -> Result<i64> {
        let Surroundings { variables, memory, .. } = self.surroundings;
        let variable = variables.iter().find(|it| it.name == name);
        let variable =
            variable.ok_or_else(|| format!("`{name}` is not declared a FORMAT VARIABLE"))?;
        let mut subscripts = Vec::new();
        while self.eat(if subscripts.is_empty() { '(' } else { ',' }) {
            subscripts.push(self.sum()?);
        }
        if !subscripts.is_empty() {
            self.close()?;
        }
        let value =
            variable.element(variable.linear_subscript(&subscripts, memory)?)?.integer(memory);
        value
            .ok()
            .and_then(|it| i32::try_from(it).ok())
            .map(i64::from)
            .ok_or_else(|| format!("{name} is too large"))
    }

    fn close(&mut self) -> Result<()> {
        if self.eat(')') { Ok(()) } else { Err("a format variable lacks a `)`".to_owned()) }
    }
}
