//! Places sections and fills in addresses.
//!
//! Exposed storage goes where `oldiron_ir::layout` says. Private storage and code follow it, and
//! then the stack, if there is one.

use indexmap::{IndexMap, IndexSet};
use oldiron_ir::{
    Diagnostic,
    layout::{Exposed, Occupant, check_fit, even},
};
use oldiron_machine::{Platform, Target, mask};

use crate::{
    Chunk, Field, Image, Line, Needs, Object, Place, Placement, Routine, Section, SectionKind,
    Symbol, region,
};

/// Links the user's objects and the library's. The program starts at the export named `entry`.
pub fn link(
    platform: Platform,
    own: &[Object],
    library: &[Object],
    entry: &str,
) -> Result<Image, Diagnostic> {
    let objects: Vec<_> = own.iter().chain(library).collect();
    let (map, end) = place(platform, &objects, own.len())?;
    let linker = Linker::new(platform.target, &objects, &map);
    let needs = objects.iter().fold(Needs::default(), |all, object| all.with(object.needs));
    let mut memory = linker.load(end)?;
    let end = if needs.stack { add_stack(&mut memory, end) } else { end };
    let (files, lines) = linker.lines();
    let (entry, routines) = (linker.resolve(entry)?, linker.routines());
    Ok(Image { platform, chunks: memory.chunks(), entry, end, needs, map, routines, files, lines })
}

fn place(
    platform: Platform,
    objects: &[&Object],
    own: usize,
) -> Result<(Vec<Vec<Placement>>, u32), Diagnostic> {
    let cell = u64::from(platform.target_units_per_cell());
    let cells = |section: &Section| section.size.div_ceil(cell);
    let statics = objects
        .iter()
        .map(|it| it.sections.iter().find(|it| it.kind == SectionKind::Static).map_or(0, cells));
    let sections = || objects.iter().flat_map(|object| &object.sections);
    let commons = sections()
        .filter(|it| it.kind == SectionKind::Common)
        .map(|it| (it.name.as_str(), cells(it)));
    let exposed = Exposed::place(&Vec::from_iter(statics), own, commons);
    let mut end = exposed.cells.end;
    let mut place = |section: &Section, statics: u64| {
        let start = match section.kind {
            SectionKind::Static => statics,
            SectionKind::Common => exposed.commons[&section.name],
            _ => {
                let words = u32::from(section.alignment).div_ceil(platform.words_per_cell());
                end = end.checked_next_multiple_of(words.max(1).into()).unwrap_or(end);
                let next = even(end.saturating_add(cells(section)));
                std::mem::replace(&mut end, next)
            }
        };
        let address = start.saturating_mul(cell) as u32;
        Placement {
            name: section.name.clone(),
            kind: section.kind,
            address,
            size: section.size as u32,
        }
    };
    let map = objects.iter().zip(&exposed.statics);
    let map = map
        .map(|(object, &statics)| object.sections.iter().map(|it| place(it, statics)).collect())
        .collect();
    let largest = sections().flat_map(|section| section.largest.iter().cloned());
    check_fit(
        platform,
        end.saturating_mul(cell),
        largest.map(|(name, size, location)| Occupant { name, size, location }),
    )?;
    Ok((map, (end * cell) as u32))
}

/// Gives the stack half of the free memory, and the heap the rest. Returns the new end.
fn add_stack(memory: &mut Memory, start: u32) -> u32 {
    let target = memory.target;
    let end = start + (target.memory_units() - start) / 16 * 8;
    let whole = Field { shift: 0, bits: target.word_bits() as u8 };
    memory.set(region::STACK_TOP * target.units_per_word(), whole, start.into());
    memory.set(region::STACK_LIMIT * target.units_per_word(), whole, end.into());
    end
}

struct Linker<'a> {
    target: Target,
    objects: &'a [&'a Object],
    map: &'a [Vec<Placement>],
    exports: IndexMap<&'a str, u32>,
}

impl<'a> Linker<'a> {
    fn new(target: Target, objects: &'a [&'a Object], map: &'a [Vec<Placement>]) -> Self {
        let exports = objects.iter().zip(map).flat_map(|(object, placed)| {
            object
                .exports
                .iter()
                .map(|export| (export.name.as_str(), address(placed, export.place)))
        });
        Self { target, objects, map, exports: exports.collect() }
    }

    fn placed(&self) -> impl Iterator<Item = (&'a Object, &'a [Placement])> {
        self.objects.iter().copied().zip(self.map.iter().map(Vec::as_slice))
    }

    fn resolve(&self, name: &str) -> Result<u32, Diagnostic> {
        self.exports
            .get(name)
            .copied()
            .ok_or_else(|| Diagnostic::error(format!("no file defines {name}")))
    }

    fn load(&self, end: u32) -> Result<Memory, Diagnostic> {
        let mut memory = Memory { target: self.target, units: vec![0; end as usize] };
        for (object, placed) in self.placed() {
            for (section, start) in object.sections.iter().zip(placed.iter().map(|it| it.address)) {
                for chunk in &section.chunks {
                    memory.units[(start + chunk.offset) as usize..][..chunk.units.len()]
                        .copy_from_slice(&chunk.units);
                }
                for relocation in &section.relocations {
                    let base = match relocation.symbol {
                        Symbol::Section(index) => placed[index].address,
                        Symbol::Import(index) => self.resolve(&object.imports[index].name)?,
                    };
                    memory.set(
                        start + relocation.offset,
                        relocation.field,
                        relocation.addend.wrapping_add(base.into()),
                    );
                }
            }
        }
        Ok(memory)
    }

    fn routines(&self) -> Vec<Routine<u32>> {
        let mut all = Vec::new();
        for (object, placed) in self.placed() {
            all.extend(object.routines.iter().map(|it| Routine {
                name: it.name.clone(),
                start: address(placed, it.start),
                size: it.size,
                linkage: address(placed, it.linkage),
                frame: it.frame,
            }));
        }
        all.sort_by_key(|routine| routine.start);
        all
    }

    fn lines(&self) -> (Vec<std::sync::Arc<str>>, Vec<Line>) {
        let (mut files, mut lines) = (IndexSet::new(), Vec::new());
        for (object, placed) in self.placed() {
            let numbers: Vec<_> =
                object.files.iter().map(|name| files.insert_full(name.clone()).0 as u32).collect();
            for (section, start) in object.sections.iter().zip(placed.iter().map(|it| it.address)) {
                let moved = |it: &Line| {
                    let file = numbers.get(it.file as usize).copied().unwrap_or_default();
                    Line { offset: start + it.offset, file, ..*it }
                };
                if section.kind == SectionKind::Code {
                    lines.push(Line::from([start, 0, 0, 0, 0]));
                }
                lines.extend(section.lines.iter().map(moved));
            }
        }
        lines.sort_by_key(|line| (line.offset, line.parcel));
        (files.into_iter().collect(), lines)
    }
}

fn address(placed: &[Placement], place: Place) -> u32 {
    placed[place.section].address + place.offset
}

struct Memory {
    target: Target,
    units: Vec<u64>,
}

impl Memory {
    fn set(&mut self, address: u32, field: Field, value: i64) {
        let unit_bits = self.target.unit_bits();
        let units = &mut self.units[address as usize..][..self.target.units_per_word() as usize];
        let old = units.iter().fold(0, |word, &unit| word << unit_bits | u128::from(unit));
        let mut word = old & !(mask(field.bits.into()) << field.shift)
            | u128::from(field.pattern(self.target, value)) << field.shift;
        for unit in units.iter_mut().rev() {
            *unit = (word & mask(unit_bits)) as u64;
            word >>= unit_bits;
        }
    }

    /// The words that are not zero.
    fn chunks(&self) -> Vec<Chunk> {
        let size = self.target.units_per_word() as usize;
        let mut chunks = Vec::new();
        for (index, word) in self
            .units
            .chunks(size)
            .enumerate()
            .filter(|(_, word)| word.iter().any(|&unit| unit != 0))
        {
            ((index * size) as u32..)
                .zip(word)
                .for_each(|(address, &unit)| Chunk::append(&mut chunks, address, unit));
        }
        chunks
    }
}

impl Field {
    /// The bits that stand for `value`, which wraps as the target's address adder does.
    pub fn pattern(self, target: Target, value: i64) -> u64 {
        let all = mask(self.bits.into()) as u64;
        if target.native_model().is_ones_complement() && all != 0 {
            value.rem_euclid(all as i64) as u64
        } else {
            value as u64 & all
        }
    }
}
