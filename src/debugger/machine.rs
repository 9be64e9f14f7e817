//! The commands that show registers, memory and code in the machine's own notation.

use oldiron_machine::{Platform, decimal, mask};
use oldiron_simulator::Location;

use super::{
    Answer, Debugger, count,
    data::{Style, split_format},
    evaluate::{self, Evaluator, outside},
    expression::{self, Expression},
    object::Scalar,
    refuse, symbols,
};
use crate::trace::place;

const WORDS_IN_ROW: u32 = 4;

/// The letters of `x` for sizes, with their bytes. A machine that addresses words ignores them.
const SIZES: [(char, u32); 4] = [('b', 1), ('h', 2), ('w', 4), ('g', 8)];

/// How many instructions are shown where there is no routine to end them.
const STRAY_INSTRUCTIONS: u32 = 16;

/// What `x` does when it is told nothing.
#[derive(Clone, Copy, Default)]
pub(super) struct Examined {
    next: Option<Location>,
    style: Style,
}

impl Debugger<'_> {
    pub(super) fn radix(&self) -> u32 {
        self.image.platform.target.radix()
    }

    /// An address as the debugger prints them, or any expression.
    pub(super) fn address(&self, text: &str) -> Answer<Location> {
        let text = text.trim_start_matches('*').trim();
        let (word, parcel) = match text.rsplit_once('.').map(|(word, n)| (word, n.parse())) {
            Some((word, Ok(parcel))) => (word, parcel),
            _ => (text, 0),
        };
        let expression = expression::parse(word, self.radix(), self.radix())?;
        let found = self.code_address(&self.viewer(), &expression);
        let plain = || u32::from_str_radix(word, self.radix()).map(Location::from);
        let at = found.or_else(|unknown| plain().or(Err(unknown)))?;
        let at = Location { parcel: at.parcel.max(parcel), ..at };
        if parcel > 0 && !self.starts_instruction(at) {
            return refuse(format!("No instruction starts at {text}."));
        }
        Ok(at)
    }

    fn starts_instruction(&self, at: Location) -> bool {
        let next = |&it: &Location| Some(self.process.simulator().disassemble(it)?.next);
        std::iter::successors(Some(at.address.into()), next).find(|&it| it >= at) == Some(at)
    }

    /// Only `$pc` has a parcel.
    pub(super) fn code_address(&self, evaluator: &Evaluator, of: &Expression) -> Answer<Location> {
        match of {
            Expression::Register(name) if symbols::same_name("pc", name) => Ok(self.here()),
            _ => evaluator.address(of).map(Location::from),
        }
    }

    /// An address with the routine that it is in.
    pub(super) fn describe(&self, at: Location) -> String {
        let digits = place(self.image.platform.target, at);
        match self.image.routine_at(at.address) {
            Some(routine) => {
                format!("{digits} <{}+{}>", routine.name, self.offset(at.address - routine.start))
            }
            None => digits,
        }
    }

    /// One line of disassembly, and the place of the next.
    pub(super) fn instruction(&self, at: Location) -> Answer<(String, Location)> {
        let cpu = self.process.simulator();
        let found = cpu.disassemble(at).ok_or_else(|| outside(cpu, at.address))?;
        let mark = if self.is_live() && at == self.here() { "=>" } else { "  " };
        let head = format!("{}:", self.describe(at));
        Ok((format!("{mark} {head:24} {:14} {}", found.code, found.text.trim()), found.next))
    }

    pub(super) fn info_registers(&mut self, argument: &str) -> Answer {
        let (cpu, platform) = (self.process.simulator(), self.image.platform);
        let line = |name: &str| {
            if symbols::same_name("pc", name.trim_start_matches('$')) {
                return Ok(format!("{:6} {}", "PC", self.describe(self.here())));
            }
            let index = evaluate::register(cpu, name)?;
            let (register, value) = (cpu.registers()[index], cpu.register(index));
            let style = if register.bits < 18 { Style::Unsigned } else { Style::Decimal };
            let number = word(platform, value, register.bits, style);
            Ok(format!(
                "{:6} {:20}  {number}",
                register.name,
                platform.target.digits(value, register.bits)
            ))
        };
        let mut names: Vec<_> = argument.split_whitespace().collect();
        if names.is_empty() {
            names.extend(cpu.registers().iter().map(|it| it.name).chain(["pc"]));
        }
        let lines = names.into_iter().map(line).collect::<Answer<Vec<_>>>()?;
        self.say(lines.join("\n"));
        Ok(())
    }

    pub(super) fn examine(&mut self, argument: &str) -> Answer {
        let (format, address) = split_format(argument);
        let letters = format.trim_start_matches(|it: char| it.is_ascii_digit());
        let total = count(&format[..format.len() - letters.len()])?;
        let mut styles = letters.chars().filter(|it| SIZES.iter().all(|size| size.0 != *it));
        let style = styles.try_fold(self.examined.style, |_, letter| Style::of(letter))?;
        let mut at = match (address, self.examined.next) {
            ("", Some(next)) => next,
            ("", None) => return refuse("Give an address: x/4 &NAME, x/8i $pc."),
            _ => self.address(address)?,
        };
        let target = self.image.platform.target;
        let size = SIZES.iter().find(|it| letters.contains(it.0) && target.units_per_word() > 1);
        let units = size.map_or(target.units_per_word(), |it| it.1);
        let per_row = if style == Style::Instruction { 1 } else { WORDS_IN_ROW as usize };
        for done in (0..total).step_by(per_row) {
            let line;
            (line, at) = match style {
                Style::Instruction => self.instruction(at)?,
                _ => self.row(at.address, per_row.min(total - done) as u32, units, style)?,
            };
            self.say(line);
            self.examined = Examined { next: Some(at), style };
        }
        Ok(())
    }

    pub(super) fn disassemble(&mut self, argument: &str) -> Answer {
        let (mut at, end) = self.code_range(split_format(argument).1)?;
        let mut quoted = None;
        while at.address < end {
            let (text, next) = self.instruction(at)?;
            let line = symbols::line_at(self.image, at);
            if let Some(line) = line.filter(|&line| quoted.replace(line) != Some(line)) {
                self.say(self.quote(line));
            }
            self.say(text);
            at = next;
        }
        Ok(())
    }

    fn code_range(&self, argument: &str) -> Answer<(Location, u32)> {
        if let Some((start, end)) = argument.split_once(',') {
            let start = self.address(start)?;
            return Ok(match end.trim().strip_prefix('+') {
                Some(length) => (start, start.address.saturating_add(count(length)? as u32)),
                None => (start, self.address(end)?.address),
            });
        }
        let main = || self.symbols.main_routine(self.image).map_or(self.image.entry, |it| it.start);
        let at = match (argument, symbols::routine(self.image, argument)) {
            ("", _) => self.frames().get(self.selected).map_or_else(|| main().into(), |it| it.at),
            (_, Some(routine)) => routine.start.into(),
            _ => self.address(argument)?,
        };
        let stray = STRAY_INSTRUCTIONS * self.image.platform.target.units_per_word();
        Ok(match self.image.routine_at(at.address) {
            Some(routine) => (routine.start.into(), routine.start.saturating_add(routine.size)),
            None => (
                at,
                at.address
                    .saturating_add(stray)
                    .min(self.image.end.max(at.address.saturating_add(1))),
            ),
        })
    }

    /// Some items of `units` address units each, and the address after them.
    fn row(&self, start: u32, items: u32, units: u32, style: Style) -> Answer<(String, Location)> {
        let (cpu, platform) = (self.process.simulator(), self.image.platform);
        let bits = platform.target.unit_bits();
        let mut line = format!("{}:", platform.target.address_digits(start));
        for item in 0..items {
            let value = (0..units).try_fold(0, |all: u64, n| {
                let address = start.saturating_add(item * units + n);
                Ok(all << bits | cpu.memory().read(address).map_err(|_| outside(cpu, address))?)
            })?;
            line += &format!("  {}", word(platform, value, units * bits, style));
        }
        Ok((line, (start + items * units).into()))
    }

    fn offset(&self, units: u32) -> String {
        self.image.platform.target.digits(units.into(), 1)
    }
}

/// A word or a register. Numbers are read as the target reads them, and text as the model does.
pub(super) fn word(platform: Platform, bits: u64, width: u32, style: Style) -> String {
    let Platform { model, target } = platform;
    let plain = || style.pattern(bits.into(), width).unwrap_or(target.digits(bits, width));
    match style {
        Style::Decimal if bits >> (width - 1) == 0 => bits.to_string(),
        Style::Decimal => {
            let carry = u128::from(!target.native_model().is_ones_complement());
            format!("-{}", (!u128::from(bits) & mask(width)) + carry)
        }
        Style::Text => {
            let (charset, size) = (model.charset(), model.charset().bits());
            let places = (0..width.min(model.cell_bits()) / size).rev();
            let character = |n: u32| charset.decode((bits >> (n * size) & mask(size) as u64) as u8);
            Scalar::Text(places.map(character).collect()).to_string()
        }
        Style::Float => {
            let format = target.formats().iter().find(|format| format.bits() == width);
            let text =
                format.and_then(|&it| Some(decimal::float_text(&it.decode(bits.into())?, it)));
            text.unwrap_or_else(plain)
        }
        _ => plain(),
    }
}
