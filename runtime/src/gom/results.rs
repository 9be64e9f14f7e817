//! PRINT RESULTS, whose lines look like the cards of READ DATA.

use oldiron_ir::gom::{Mode, Style};
use oldiron_machine::{
    Exact,
    decimal::{self, Digits},
};

use super::{
    Context,
    channel::Channel,
    item::{Item, Run, bits_of},
};
use crate::error::Result;

const LINE_WIDTH: usize = 120;
const SINGLE_DIGITS: usize = 6;
const DOUBLE_DIGITS: usize = 15;

pub(super) struct Results {
    channel: Channel,
    style: Style,
    /// What the next item is called.
    pub label: String,
    line: String,
}

impl Results {
    pub fn new(channel: Channel, style: Style) -> Self {
        Self { channel, style, label: String::new(), line: String::new() }
    }

    /// A block of numbers has lines to itself. One of characters is a string.
    pub fn print(&mut self, run: Run, context: &mut Context) -> Result<()> {
        let is_string =
            run.first.mode.is_text() && run.last.is_none_or(|last| last.0 >= run.first.address.0);
        let mut label = std::mem::take(&mut self.label) + " = ";
        if is_string || run.last.is_none() {
            let item = run.first.current(context.memory)?;
            let bytes = match run.last {
                Some(last) => (last.0 - item.address.0) as usize + 1,
                None if item.mode == Mode::Varying => item.room,
                None => item.size(),
            };
            let value = self.value(item, bytes, context)?;
            return self.add(&(label + &value), context);
        }
        self.end_line(context)?;
        for rest in std::iter::successors(Some(run), |rest| rest.after(run.first.size())) {
            let value = self.value(rest.first, rest.first.size(), context)?;
            self.add(&(std::mem::take(&mut label) + &value), context)?;
        }
        self.end_line(context)
    }

    fn add(&mut self, text: &str, context: &mut Context) -> Result<()> {
        if !self.line.is_empty() {
            self.line.push(',');
            if self.line.len() + text.len() >= LINE_WIDTH {
                self.end_line(context)?;
            }
        }
        self.line.push(' ');
        self.line.push_str(text);
        Ok(())
    }

    pub fn end_line(&mut self, context: &mut Context) -> Result<()> {
        let line: Vec<_> = self.line.drain(..).collect();
        if line.is_empty() {
            Ok(())
        } else {
            self.channel.print(&line, context.memory, context.shared)
        }
    }

    fn value(&self, item: Item, bytes: usize, context: &Context) -> Result<String> {
        let memory = &*context.memory;
        let text = |codes: &[u8]| {
            codes.iter().map(|&it| memory.model().charset().decode(it)).collect::<String>()
        };
        Ok(match (self.style, item.mode) {
            (Style::Characters, _) if context.is_mad && item.is_word() => {
                text(&context.words.spelling(item.bits(memory)? as u32)).trim_end().to_owned()
            }
            (Style::Characters, _) => text(&item.bytes(memory, bytes)?),
            (Style::Octal, _) => {
                format!("{:012o}", bits_of(&item.home_bytes(memory, bytes.min(8))?))
            }
            (Style::Hexadecimal, _) | (_, Mode::Pointer | Mode::Label | Mode::Function) => {
                item.home_bytes(memory, bytes)?.iter().map(|byte| format!("{byte:02X}")).collect()
            }
            (_, Mode::Character | Mode::Varying) => {
                format!("\"{}\"", text(&item.bytes(memory, bytes)?).replace('"', "\"\""))
            }
            (_, Mode::Boolean) => format!("{}B", u8::from(item.bits(memory)? != 0)),
            (_, Mode::Float) => general(&item.number(memory)?, SINGLE_DIGITS),
            (_, Mode::LongFloat) => general(&item.number(memory)?, DOUBLE_DIGITS),
            _ => item.integer(memory)?.to_string(),
        })
    }
}

/// So many significant digits, with an exponent only if the point would fall outside them.
fn general(number: &Exact, count: usize) -> String {
    if number.is_zero() {
        return "0.0".to_owned();
    }
    let Digits { digits, exponent } = decimal::significant(number, count);
    let sign = if number.negative { "-" } else { "" };
    match usize::try_from(exponent) {
        Ok(0) => format!("{sign}0.{digits}"),
        Ok(whole) if whole <= count => format!("{sign}{}.{}", &digits[..whole], &digits[whole..]),
        _ => format!("{sign}0.{digits}E{exponent:+03}"),
    }
}
