//! The commands that show and change variables.

use oldiron_frontend::symbols::{Bound, Dimension, Place, Scope};
use oldiron_machine::mask;

use super::{
    Answer, Debugger, count,
    evaluate::{self, Evaluator, Value},
    expression::{self, Expression},
    object::{Memory, Object, Scalar},
    refuse,
};

/// The most elements of an array that are shown.
const MAX_ELEMENTS: usize = 200;

/// A longer run of equal elements is shown once.
const MAX_REPEATS: usize = 9;

/// How `print/F` and `x/F` show a value.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Style {
    /// In its source type, or the machine's notation if it has none.
    #[default]
    Natural,
    Hexadecimal,
    Octal,
    Binary,
    Decimal,
    Unsigned,
    Text,
    Float,
    Instruction,
}

/// An expression that is shown at each stop.
pub(super) struct Displayed {
    number: usize,
    text: String,
    style: Style,
    expression: Expression,
}

impl Style {
    pub fn of(letter: char) -> Answer<Self> {
        Ok(match letter {
            'x' | 'z' => Self::Hexadecimal,
            'o' => Self::Octal,
            't' => Self::Binary,
            'd' => Self::Decimal,
            'u' => Self::Unsigned,
            'c' | 's' => Self::Text,
            'f' => Self::Float,
            'i' => Self::Instruction,
            'a' => Self::Natural,
            _ => return refuse(format!("Undefined output format \"{letter}\".")),
        })
    }

    /// Splits `/F` from the start of a command's argument.
    fn split(argument: &str) -> Answer<(Self, &str)> {
        let (letters, rest) = split_format(argument);
        Ok((letters.chars().try_fold(Self::Natural, |_, letter| Self::of(letter))?, rest))
    }

    /// A pattern in the radix that the style names, if it names one.
    pub fn pattern(self, bits: u128, width: u32) -> Option<String> {
        let places = |per_digit| width.div_ceil(per_digit) as usize;
        match self {
            Self::Hexadecimal => Some(format!("0x{bits:00$x}", places(4))),
            Self::Octal => Some(format!("0{bits:00$o}", places(3))),
            Self::Binary => Some(format!("{bits:00$b}", places(1))),
            Self::Unsigned => Some(bits.to_string()),
            _ => None,
        }
    }
}

/// The letters of a leading `/FORMAT`, and what follows them.
pub(super) fn split_format(argument: &str) -> (&str, &str) {
    let Some(format) = argument.strip_prefix('/') else { return ("", argument) };
    let (letters, rest) = format.split_once(char::is_whitespace).unwrap_or((format, ""));
    (letters, rest.trim())
}

impl<'a> Debugger<'a> {
    pub(super) fn evaluator(&self, scope: Option<&'a Scope>) -> Evaluator<'a, '_> {
        let (memory, looks_everywhere) = (Memory::new(&self.process), !self.is_live());
        Evaluator { symbols: self.symbols, scope, memory, looks_everywhere }
    }

    /// An evaluator that sees the variables of the selected call.
    pub(super) fn viewer(&self) -> Evaluator<'a, '_> {
        let mut evaluator = self.evaluator(self.scope());
        if let Some(inner) = self.selected.checked_sub(1) {
            evaluator.memory.displaced = self.calls.displaced_since(self.frames()[inner].depth);
        }
        evaluator
    }

    pub(super) fn parse(&self, text: &str) -> Answer<Expression> {
        expression::parse(text, 10, self.radix())
    }

    pub(super) fn print(&mut self, argument: &str) -> Answer {
        let (style, text) = Style::split(argument)?;
        let shown = self.show(&self.parse(text)?, style)?;
        self.values_printed += 1;
        self.say(format!("${} = {shown}", self.values_printed));
        Ok(())
    }

    pub(super) fn set(&mut self, argument: &str) -> Answer {
        let assignment = ["variable ", "var "].iter().find_map(|it| argument.strip_prefix(it));
        let Some((place, value)) = assignment.unwrap_or(argument).split_once('=') else {
            // Scripts written for gdb turn these off. Here they are never on.
            let is_idle = ["pagination", "confirm", "height", "width"]
                .iter()
                .any(|it| argument.starts_with(it));
            return if is_idle { Ok(()) } else { refuse("Write it as: set var NAME = VALUE") };
        };
        let (place, evaluator) = (self.parse(place)?, self.viewer());
        let value = evaluator.scalar(&self.parse(value)?)?;
        match (evaluator.value(&place)?, place) {
            _ if !self.is_live() => return refuse("The program is not being run."),
            (Value::Object(it), _) if evaluator.memory.is_displaced(it.address) => {
                return refuse(
                    "That has been put aside until a later call of its routine returns.",
                );
            }
            (Value::Object(it), _) if it.axes.is_empty() => it.assign(&value, &mut self.process)?,
            (Value::Bits(..), Expression::Register(name)) => {
                let index = evaluate::register(self.process.simulator(), &name)?;
                self.process.simulator_mut().set_register(index, value.whole()? as u64);
            }
            (_, Expression::WordAt(address)) => {
                let (address, word) = (evaluator.address(&address)?, value.whole()? as u64);
                self.process.simulator_mut().memory_mut().write_word(address, word).ok();
            }
            _ => return refuse("Only a variable, an element, a register or a word can be set."),
        }
        self.refresh_watches();
        Ok(())
    }

    pub(super) fn whatis(&mut self, argument: &str) -> Answer {
        let Expression::Name(routine, name, subscripts) = self.parse(argument)? else {
            return refuse("Give the name of a variable.");
        };
        let (_, variable) = self.viewer().find(routine.as_deref(), &name)?;
        let bounds = |it: &Dimension| match &it.upper {
            Bound::Fixed(upper) => format!("{}:{upper}", it.lower),
            Bound::Variable(upper) => format!("{}:{upper}", it.lower),
            _ => format!("{}:*", it.lower),
        };
        let bounds = Vec::from_iter(variable.dimensions.iter().map(bounds)).join(",");
        let is_array = subscripts.is_empty() && !bounds.is_empty();
        let shape = if is_array { format!(" ({bounds})") } else { String::new() };
        self.say(format!("type = {}{shape}", variable.type_name));
        Ok(())
    }

    pub(super) fn info_locals(&mut self, _: &str) -> Answer {
        self.list_variables("No locals.", |_| true)
    }

    pub(super) fn info_args(&mut self, _: &str) -> Answer {
        self.list_variables("No arguments.", |place| !matches!(place, Place::Static { .. }))
    }

    pub(super) fn display(&mut self, argument: &str) -> Answer {
        let mut first = 0;
        if !argument.is_empty() {
            let (style, text) = Style::split(argument)?;
            let expression = self.parse(text)?;
            self.viewer().check_names(&expression)?;
            let number = self.displays.last().map_or(1, |it| it.number + 1);
            first = self.displays.len();
            self.displays.push(Displayed { number, text: text.to_owned(), style, expression });
        }
        self.show_displays(first);
        Ok(())
    }

    pub(super) fn undisplay(&mut self, argument: &str) -> Answer {
        let numbers = argument.split_whitespace().map(count).collect::<Answer<Vec<_>>>()?;
        self.displays.retain(|it| !numbers.is_empty() && !numbers.contains(&it.number));
        Ok(())
    }

    /// Shows those that are in view.
    pub(super) fn show_displays(&mut self, first: usize) {
        let line = |it: &Displayed| {
            Some(format!(
                "{}: {} = {}",
                it.number,
                it.text,
                self.show(&it.expression, it.style).ok()?
            ))
        };
        let lines: Vec<_> = self.displays[first..].iter().filter_map(line).collect();
        lines.into_iter().for_each(|line| self.say(line));
    }

    fn list_variables(&mut self, none: &str, is_wanted: fn(Place) -> bool) -> Answer {
        let Some(scope) = self.scope() else { return refuse("No symbol table info available.") };
        let evaluator = self.viewer();
        let lines = scope.variables.iter().filter(|it| is_wanted(it.place)).map(|variable| {
            let object = evaluator.object(scope, variable);
            let shown = object.and_then(|it| array(&it, Style::Natural, &evaluator.memory));
            format!("{} = {}", variable.name, shown.unwrap_or_else(|_| "<no storage>".into()))
        });
        let lines = Vec::from_iter(lines).join("\n");
        self.say(if lines.is_empty() { none } else { &lines });
        Ok(())
    }

    fn show(&self, expression: &Expression, style: Style) -> Answer<String> {
        let evaluator = self.viewer();
        if style == Style::Instruction {
            return Ok(self.instruction(self.code_address(&evaluator, expression)?)?.0);
        }
        text(&evaluator.value(expression)?, style, &evaluator.memory)
    }
}

pub(super) fn text(value: &Value, style: Style, memory: &Memory) -> Answer<String> {
    let platform = memory.platform();
    Ok(match *value {
        Value::Object(ref object) => array(object, style, memory)?,
        Value::Scalar(Scalar::Integer(number)) => {
            let bits =
                number as u128 & mask(if number < 0 { platform.model.cell_bits() } else { 127 });
            style.pattern(bits, 1).unwrap_or(number.to_string())
        }
        Value::Scalar(ref scalar) => scalar.to_string(),
        Value::Address(address) if style == Style::Decimal => address.to_string(),
        Value::Address(address) => {
            style.pattern(address.into(), 1).unwrap_or(platform.target.address_digits(address))
        }
        Value::Bits(bits, width) if style == Style::Natural => platform.target.digits(bits, width),
        Value::Bits(bits, width) => super::machine::word(platform, bits, width, style),
    })
}

/// A variable of any shape, in storage order, with brackets round each row.
fn array(object: &Object, style: Style, memory: &Memory) -> Answer<String> {
    rows(object, style, memory, &mut { MAX_ELEMENTS })
}

fn rows(object: &Object, style: Style, memory: &Memory, room: &mut usize) -> Answer<String> {
    let Some((axis, inner)) = object.axes.split_first() else {
        *room = room.saturating_sub(1);
        return element(object, style, memory);
    };
    let (mut runs, mut is_cut) = (Vec::<(String, usize)>::new(), axis.length.is_none());
    for index in 0..axis.length.unwrap_or(1) {
        let address = object.address.saturating_add(index.saturating_mul(axis.stride));
        let (row, before) = (Object { address, axes: inner.to_vec(), ..*object }, *room);
        if before == 0 {
            is_cut = true;
            break;
        }
        match (rows(&row, style, memory, room)?, runs.last_mut()) {
            (shown, Some((last, times))) if shown == *last => {
                (*times, *room) = (*times + 1, before)
            }
            (shown, _) => runs.push((shown, 1)),
        }
    }
    let parts = runs.into_iter().flat_map(|(shown, times)| match times {
        ..=MAX_REPEATS => vec![shown; times],
        _ => vec![format!("{shown} <repeats {times} times>")],
    });
    Ok(format!("({})", Vec::from_iter(parts.chain(is_cut.then(|| "...".into()))).join(", ")))
}

fn element(object: &Object, style: Style, memory: &Memory) -> Answer<String> {
    Ok(match (style, style.pattern(object.bits(memory)?, 1)) {
        (_, Some(pattern)) => pattern,
        (Style::Text, _) => Scalar::Text(object.characters(memory)?).to_string(),
        (Style::Decimal, _) => match object.scalar(memory)? {
            Scalar::Integer(number) => number.to_string(),
            Scalar::Real(number) => format!("{:.0}", number.trunc()),
            _ => object.bits(memory)?.to_string(),
        },
        _ => object.text(memory)?,
    })
}
