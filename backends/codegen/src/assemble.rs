//! Lays out the code of an assembly and makes the object.

use cranelift_entity::SecondaryMap;
use oldiron_ir::Position;
use oldiron_machine::{Target, mask};
use oldiron_object::{
    Export, Field, Line, Mark, MarkKind, Object, Place, Relocation, Routine, Section, SectionKind,
    Symbol,
};

use crate::{Assembly, Expr, Item, Label, Meaning};

/// An instruction as bits.
pub trait Encode: Copy {
    /// What fills the rest of a word, on a machine that has several instructions to a word.
    const PAD: Self;

    fn size_in_bits(self) -> u32;

    fn bits(self) -> u64;

    /// The address field, counted within the instruction.
    fn address_field(self) -> Field;

    /// Whether the next instruction must start a word.
    fn ends_word(self) -> bool {
        false
    }
}

impl<I: Encode> Assembly<I> {
    /// Where each item of the code starts, in bits, and where the code ends.
    fn places(&self) -> Vec<u64> {
        let target = self.platform.target;
        let (unit, word) = (u64::from(target.unit_bits()), u64::from(target.word_bits()));
        let mut next = 0u64;
        let mut place = |item: &Item<I>| {
            let (boundary, size) = match item {
                Item::Position(_) | Item::Base(..) => (1, 0),
                Item::Label(_) => (unit, 0),
                Item::Align(units) => (unit * u64::from(*units), 0),
                Item::Instruction(it, _) => {
                    let size = u64::from(it.size_in_bits());
                    (if next % unit + size > unit { unit } else { 1 }, size)
                }
                Item::Word(_) | Item::Address(..) => (unit, word),
                Item::Reserve(units) => (unit, unit * u64::from(*units)),
            };
            let start = next.next_multiple_of(boundary);
            let ends_word = matches!(item, Item::Instruction(it, _) if it.ends_word());
            next = (start + size).next_multiple_of(if ends_word { unit } else { 1 });
            start
        };
        self.code.iter().chain(&[Item::Align(1)]).map(&mut place).collect()
    }

    pub fn assemble(&self) -> Object {
        let (target, places) = (self.platform.target, self.places());
        let unit = u64::from(target.unit_bits());
        let mut offsets = SecondaryMap::new();
        for (item, place) in self.code.iter().zip(&places) {
            if let Item::Label(label) = item {
                offsets[*label] = (place / unit) as u32;
            }
        }
        let section = Section::new("$CODE", SectionKind::Code, places[self.code.len()] / unit);
        let mut writer = Writer {
            assembly: self,
            offsets,
            section,
            target,
            word: 0,
            next: 0,
            position: None,
            in_data: false,
        };
        self.code.iter().zip(places).for_each(|(item, place)| writer.write(item, place));
        writer.pad_word();
        writer.finish()
    }
}

struct Writer<'a, I> {
    assembly: &'a Assembly<I>,
    offsets: SecondaryMap<Label, u32>,
    section: Section,
    target: Target,
    /// The bits of the address unit that is not yet full.
    word: u128,
    /// In bits.
    next: u64,
    /// The source of the next instruction, if it is not that of the last.
    position: Option<Position>,
    in_data: bool,
}

impl<I: Encode> Writer<'_, I> {
    fn write(&mut self, item: &Item<I>, place: u64) {
        if place > self.next {
            self.pad_word();
            self.next = place;
        }
        self.mark(item);
        let word = self.target.word_bits();
        match *item {
            Item::Position(position) => self.position = Some(position),
            Item::Instruction(instruction, address) => {
                self.note_line();
                let size = instruction.size_in_bits();
                let field = address
                    .map_or(0, |address| self.fill(instruction.address_field(), size, address));
                self.push(instruction.bits() | field, size);
            }
            Item::Word(bits) => self.push(bits, word),
            Item::Address(bits, field, address) => {
                let field = self.fill(field, word, address);
                self.push(bits | field, word);
            }
            Item::Label(_) | Item::Base(..) | Item::Align(_) | Item::Reserve(_) => {}
        }
    }

    /// Notes what a listing needs to know.
    fn mark(&mut self, item: &Item<I>) {
        let kind = match *item {
            Item::Instruction(..) if std::mem::take(&mut self.in_data) => MarkKind::Instructions,
            Item::Word(_) | Item::Address(..) | Item::Reserve(_)
                if !std::mem::replace(&mut self.in_data, true) =>
            {
                MarkKind::Data
            }
            Item::Base(register, Some(label)) => MarkKind::Base {
                register,
                symbol: Symbol::Section(self.index()),
                addend: self.offsets[label].into(),
            },
            Item::Base(register, None) => MarkKind::Drop(register),
            _ => return,
        };
        self.section.marks.push(Mark { offset: self.offset(), kind });
    }

    /// The bits of a field of the next `size` bits, which are zero if the linker must find them.
    fn fill(&mut self, field: Field, size: u32, Expr { label, addend, base }: Expr) -> u64 {
        if let Some(base) = base {
            let distance = i64::from(self.offsets[label]) - i64::from(self.offsets[base]) + addend;
            return field.pattern(self.target, distance) << field.shift;
        }
        let (symbol, offset) = match self.assembly.labels.meaning(label) {
            Meaning::Code => (Symbol::Section(self.index()), self.offsets[label]),
            Meaning::Data(place) => (Symbol::Section(place.section), place.offset),
            Meaning::Import(index) => (Symbol::Import(index), 0),
        };
        let shift = field.shift + (self.target.word_bits() - self.used() - size) as u8;
        let addend = addend.wrapping_add(offset.into());
        self.section.relocations.push(Relocation {
            offset: self.offset(),
            field: Field { shift, ..field },
            symbol,
            addend,
        });
        0
    }

    fn push(&mut self, bits: u64, size: u32) {
        let unit = self.target.unit_bits();
        let (mut offset, mut held) = (self.offset(), self.used() + size);
        self.word = self.word << size | u128::from(bits);
        while held >= unit {
            held -= unit;
            self.section.put(offset, (self.word >> held & mask(unit)) as u64);
            offset += 1;
        }
        self.word &= mask(held);
        self.next += u64::from(size);
    }

    fn pad_word(&mut self) {
        while self.used() > 0 {
            self.push(I::PAD.bits(), I::PAD.size_in_bits());
        }
    }

    fn note_line(&mut self) {
        let Some(Position { file, line, column }) = self.position.take() else { return };
        let known = (file.as_u32() as usize) < self.assembly.object.files.len();
        let (offset, parcel) = (self.offset(), (self.used() / I::PAD.size_in_bits()) as u8);
        self.section.lines.push(Line {
            offset,
            parcel,
            file: file.as_u32(),
            line: if known { line } else { 0 },
            column,
        });
    }

    fn finish(mut self) -> Object {
        let (assembly, section) = (self.assembly, self.index());
        let place = |label| Place { section, offset: self.offsets[label] };
        let mut object = assembly.object.clone();
        for (label, location) in assembly.exports.iter().cloned() {
            let name = assembly.labels.name(label).unwrap_or_default();
            object.exports.push(Export::new(name, place(label), location));
        }
        for it in &assembly.routines {
            let size = self.offsets[it.end] - self.offsets[it.entry];
            object.routines.push(Routine {
                name: it.name.clone(),
                start: place(it.entry),
                size,
                linkage: place(it.linkage),
                frame: it.frame,
            });
        }
        let largest = object.routines.iter().max_by_key(|routine| routine.size);
        self.section
            .largest
            .extend(largest.map(|it| (format!("the code of {}", it.name), it.size.into(), None)));
        self.section.lines.dedup_by_key(|it| (it.file, it.line, it.column));
        object.sections.push(self.section);
        object
    }

    /// The code follows the sections that the object has already.
    fn index(&self) -> usize {
        self.assembly.object.sections.len()
    }

    fn offset(&self) -> u32 {
        (self.next / u64::from(self.target.unit_bits())) as u32
    }

    fn used(&self) -> u32 {
        (self.next % u64::from(self.target.unit_bits())) as u32
    }
}
