//! The sections of a module, and the placing of bits in them.

use oldiron_machine::{Target, mask};
use oldiron_object::{Field, Line, Mark, MarkKind, Relocation, Section, SectionKind, Symbol};

use crate::{Assembly, Constant, Problem, Result, Value};

/// What a directive opens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Code,
    Common,
    /// A layout that takes no storage.
    Dummy,
}

/// What [`Assembly::open`] found.
#[derive(Clone, Copy, Debug)]
pub struct Opened {
    pub is_new: bool,
    /// Whether a comment card gave the section's kind.
    pub is_declared: bool,
}

/// A section while it is assembled. Positions count bits.
pub(crate) struct Area {
    pub name: String,
    pub kind: Kind,
    pub section: Section,
    position: u64,
    end: u64,
    units: Vec<u64>,
    holds_instructions: bool,
}

impl Assembly {
    /// Goes on in the section of this name. The first one of code has the empty name unless a
    /// directive names it.
    pub fn open(&mut self, name: &str, kind: Kind) -> Opened {
        let known = self.areas.iter().position(|it| it.name == name && it.kind == kind);
        self.previous_area = self.area.replace(known.unwrap_or(self.areas.len()));
        if known.is_some() {
            return Opened { is_new: false, is_declared: false };
        }
        let declared = self.pragmas.section.take();
        let default = if kind == Kind::Common { SectionKind::Common } else { SectionKind::Code };
        let section = Section::new(name, declared.unwrap_or(default), 0);
        let holds_instructions = section.kind == SectionKind::Code;
        let name = name.to_owned();
        self.areas.push(Area {
            name,
            kind,
            section,
            position: 0,
            end: 0,
            units: vec![],
            holds_instructions,
        });
        Opened { is_new: true, is_declared: declared.is_some() }
    }

    /// Goes back to the section that was in use before this one.
    pub fn open_previous(&mut self) {
        std::mem::swap(&mut self.area, &mut self.previous_area);
    }

    /// Places the last literals at the end of the first section of code.
    pub fn pool_at_end(&mut self) -> Result<()> {
        if !self.has_literals() {
            return Ok(());
        }
        let is_code = |it: &Area| it.section.kind == SectionKind::Code && it.kind == Kind::Code;
        self.area = self.areas.iter().position(is_code);
        self.go_to_end();
        self.pool()
    }

    pub fn has_begun(&self) -> bool {
        self.area.is_some()
    }

    /// Asks the linker to start the section at a multiple of so many words.
    pub fn require_alignment(&mut self, words: u8) {
        self.current().section.alignment = words;
    }

    /// Reads something as if so many more bits had been assembled.
    pub fn ahead<T>(&mut self, bits: u64, read: impl FnOnce(&mut Self) -> T) -> T {
        self.current().position += bits;
        let result = read(self);
        self.current().position -= bits;
        result
    }

    pub fn has_room(&mut self, bits: u64) -> bool {
        let all = u64::from(self.target.memory_units()) * u64::from(self.target.unit_bits());
        bits <= all.saturating_sub(self.position())
    }

    pub fn go_to_end(&mut self) {
        let unit = u64::from(self.target.unit_bits());
        let area = self.current();
        area.position = area.end.next_multiple_of(unit);
    }

    /// The address of the unit in hand.
    pub fn here(&mut self) -> Value {
        let offset = self.position() / u64::from(self.target.unit_bits());
        Value::address(Symbol::Section(self.area.unwrap_or_default()), offset as i64)
    }

    /// Bits from the start of the section.
    pub fn position(&mut self) -> u64 {
        self.current().position
    }

    /// Bits from here to the next multiple of `bits`.
    pub fn gap_to(&mut self, bits: u64) -> u64 {
        self.position().next_multiple_of(bits) - self.position()
    }

    /// ORG. A number counts from the start of the section in hand.
    pub fn origin(&mut self, text: &mut crate::Cursor) -> Result<()> {
        let start = *text;
        let (value, word) = (self.expression(text)?, text.since(start));
        match value.base {
            None => {}
            Some((Symbol::Section(index), _)) if index < self.areas.len() => {
                self.area = Some(index)
            }
            _ => return Err(word.problem("the origin must be in a section that has begun")),
        }
        let range = 0..=self.target.memory_units().into();
        let offset = Value::number(value.offset).within(&word, "an origin", range)?;
        self.current().position = 0;
        self.skip(offset as u64 * u64::from(self.target.unit_bits())).and(text.end())
    }

    /// Leaves so many bits as they are.
    pub fn skip(&mut self, bits: u64) -> Result<()> {
        if !self.has_room(bits) {
            return Err(Problem::new(0, "the section is larger than the machine's memory"));
        }
        let area = self.current();
        area.position += bits;
        area.end = area.end.max(area.position);
        Ok(())
    }

    pub fn emit_data(&mut self, constant: &Constant) -> Result<()> {
        self.note_content(false);
        self.emit(constant)
    }

    pub fn emit_instruction(&mut self, constant: &Constant) -> Result<()> {
        self.note_content(true);
        self.emit(constant)
    }

    /// Bits that belong to the statement before, such as padding.
    pub fn emit(&mut self, constant: &Constant) -> Result<()> {
        let (target, mut at) = (self.target, self.position());
        self.skip(constant.bits())?;
        for &(bits, value) in &constant.fields {
            if let Some((symbol, _)) = value.base {
                self.relocate(at, bits, symbol, value.offset)?;
            }
            let pattern = if value.is_absolute() { value.offset as u64 } else { 0 };
            self.current().write(target, at, bits, pattern);
            at += u64::from(bits);
        }
        Ok(())
    }

    pub fn mark(&mut self, kind: MarkKind) {
        let offset = self.here().offset as u32;
        self.current().section.marks.push(Mark { offset, kind });
    }

    /// Records a base register for listings.
    pub fn mark_base(&mut self, register: u8, value: Value) {
        self.mark(match value.base {
            Some((symbol, _)) if !self.is_dummy(symbol) => {
                MarkKind::Base { register, symbol, addend: value.offset }
            }
            _ => MarkKind::Drop(register),
        });
    }

    pub(crate) fn is_dummy(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Section(index) if self.dummies.contains(&index))
    }

    /// The linker works on words, so on the 370 this takes the word that ends with the field.
    fn relocate(&mut self, at: u64, bits: u32, symbol: Symbol, addend: i64) -> Result<()> {
        let (unit, word) = (u64::from(self.target.unit_bits()), u64::from(self.target.word_bits()));
        let end = at + u64::from(bits);
        let start = end.next_multiple_of(unit).saturating_sub(word);
        let narrowest = self.target.memory_units().ilog2();
        let refusal = match () {
            () if self.is_dummy(symbol) => {
                "a name in a dummy section has no address of its own".into()
            }
            () if start > at => "a field that holds an address must lie within one word".into(),
            () if bits < narrowest => format!("an address does not fit in {bits} bits"),
            () => {
                let field = Field { shift: (start + word - end) as u8, bits: bits as u8 };
                let (offset, area) = ((start / unit) as u32, self.current());
                area.section.relocations.push(Relocation { offset, field, symbol, addend });
                area.end = area.end.max(start + word);
                return Ok(());
            }
        };
        Err(Problem::new(0, refusal))
    }

    fn note_content(&mut self, instructions: bool) {
        if std::mem::replace(&mut self.current().holds_instructions, instructions) != instructions {
            self.mark(if instructions { MarkKind::Instructions } else { MarkKind::Data });
        }
        let (offset, line) = (self.here().offset as u32, self.line);
        let parcel = (self.position() % u64::from(self.target.unit_bits()) / 15) as u8;
        let lines = &mut self.current().section.lines;
        if lines.last().is_none_or(|last| last.line != line) {
            lines.push(Line { offset, parcel, file: 0, line, column: 0 });
        }
    }

    fn current(&mut self) -> &mut Area {
        if self.area.is_none() {
            self.open("", Kind::Code);
        }
        &mut self.areas[self.area.unwrap_or_default()]
    }
}

impl Area {
    fn write(&mut self, target: Target, mut at: u64, mut bits: u32, pattern: u64) {
        let unit_bits = target.unit_bits();
        let overwrites = (at / u64::from(unit_bits)) < self.units.len() as u64;
        while bits > 0 && (pattern != 0 || overwrites) {
            let (index, used) =
                ((at / u64::from(unit_bits)) as usize, (at % u64::from(unit_bits)) as u32);
            let taken = bits.min(unit_bits - used);
            (at, bits) = (at + u64::from(taken), bits - taken);
            let (shift, ones) = (unit_bits - used - taken, mask(taken) as u64);
            self.units.resize(self.units.len().max(index + 1), 0);
            self.units[index] =
                self.units[index] & !(ones << shift) | (pattern >> bits & ones) << shift;
        }
    }

    pub fn into_section(mut self, target: Target) -> Section {
        self.section.size = self.end.div_ceil(target.unit_bits().into());
        for (offset, &unit) in (0..).zip(&self.units).filter(|(_, unit)| **unit != 0) {
            self.section.put(offset, unit);
        }
        self.section.lines.sort_by_key(|line| (line.offset, line.parcel));
        self.section.marks.sort_by_key(|mark| mark.offset);
        self.section
    }
}
