//! From an object to a deck.

use oldiron_machine::Target;
use oldiron_object::{Export, Object, Relocation, Section, Symbol};

use super::*;

type Result<T> = std::result::Result<T, DeckError>;

/// The deck of one object.
pub fn write(object: &Object) -> Result<Vec<u8>> {
    if object.target != Target::S370 {
        return Err(DeckError::Unwritable(format!(
            "code for the {}: decks are for --target s370",
            object.target
        )));
    }
    let mut deck = Deck { object, records: Vec::new(), origins: Vec::new() };
    let mut end = 0;
    for section in &object.sections {
        deck.origins.push(if is_bare_common(section) { 0 } else { end as u32 });
        end += if is_bare_common(section) { 0 } else { section.size.next_multiple_of(8) };
        if end.max(section.size) >> 24 != 0 {
            return Err(DeckError::Unwritable("16 MiB or more".into()));
        }
    }
    deck.dictionary()?;
    (0..object.sections.len()).try_for_each(|index| deck.text(index))?;
    (0..object.sections.len()).try_for_each(|index| deck.relocations(index))?;
    deck.end();
    Ok(deck.records)
}

struct Deck<'a> {
    object: &'a Object,
    records: Vec<u8>,
    /// The assembled address of each section.
    origins: Vec<u32>,
}

impl Deck<'_> {
    fn dictionary(&mut self) -> Result<()> {
        let object = self.object;
        // A section takes the name of the first routine if that is at its start.
        let heads = |index: usize| {
            let starts = |it: &&Export| (it.place.section, it.place.offset) == (index, 0);
            object
                .exports
                .iter()
                .find(starts)
                .filter(|_| object.sections[index].kind == SectionKind::Code)
        };
        for (index, section) in object.sections.iter().enumerate() {
            let (name, kind) = match heads(index) {
                _ if is_bare_common(section) => (section.name.as_str(), item::COMMON),
                _ if section.kind == SectionKind::Common => (section.name.as_str(), item::SECTION),
                Some(export) => (export.name.as_str(), item::SECTION),
                None => ("", item::UNNAMED),
            };
            let record = self.item(name, kind, Some((self.origins[index], section.size as u32)))?;
            put(record, ID, index as u32 + 1);
            if let Some((letter, _)) = KINDS.iter().find(|it| it.1 == section.kind) {
                record[DATA.end] = ebcdic(&letter.to_string())[0];
            }
        }
        for (index, import) in object.imports.iter().enumerate() {
            let id = self.id(Symbol::Import(index));
            put(self.item(&import.name, item::EXTERNAL, None)?, ID, id);
        }
        for export in object.exports.iter().filter(|&it| heads(it.place.section) != Some(it)) {
            let place = (self.address(export), self.id(Symbol::Section(export.place.section)));
            self.item(&export.name, item::LABEL, Some(place))?;
        }
        Ok(())
    }

    /// An ESD record of one item, perhaps with an address and a length.
    fn item(&mut self, name: &str, kind: u8, place: Option<(u32, u32)>) -> Result<&mut [u8]> {
        let (short, whole) = (short_name(name), ebcdic(name));
        if whole.len() > LONG_NAME.len() || text(&whole) != name {
            return Err(DeckError::Unwritable(format!("the name {name}")));
        }
        let record = self.record("ESD");
        put(record, COUNT, 16);
        record[DATA.start..][..short.len()].copy_from_slice(&ebcdic(&short));
        record[24] = kind;
        put(record, 25..28, place.map_or(0, |it| it.0));
        if let Some((_, length)) = place {
            put(record, 29..32, length);
        }
        if short != name {
            record[LONG_NAME][..whole.len()].copy_from_slice(&whole);
        }
        Ok(record)
    }

    /// Zeros are written too, since a loader need not clear the gaps between records.
    fn text(&mut self, index: usize) -> Result<()> {
        let section = &self.object.sections[index];
        let mut bytes = vec![0; if is_bare_common(section) { 0 } else { section.size as usize }];
        for chunk in &section.chunks {
            let place = bytes[chunk.offset as usize..].iter_mut();
            place.zip(&chunk.units).for_each(|(byte, unit)| *byte = *unit as u8);
        }
        for relocation in &section.relocations {
            let origin = match relocation.symbol {
                Symbol::Section(index) => self.origins[index],
                Symbol::Import(_) => 0,
            };
            put(&mut bytes, field(relocation)?, origin.wrapping_add(relocation.addend as u32));
        }
        for (address, bytes) in
            (self.origins[index]..).step_by(DATA.len()).zip(bytes.chunks(DATA.len()))
        {
            let record = self.data("TXT", bytes);
            put(record, ADDRESS, address);
            put(record, ID, index as u32 + 1);
        }
        Ok(())
    }

    fn relocations(&mut self, index: usize) -> Result<()> {
        let mut items = Vec::new();
        for relocation in &self.object.sections[index].relocations {
            let (bytes, mut item) = (field(relocation)?, [0; 8]);
            let is_call = matches!(relocation.symbol, Symbol::Import(_)) && relocation.addend == 0;
            put(&mut item, 0..2, self.id(relocation.symbol));
            put(&mut item, 2..4, index as u32 + 1);
            item[4] = (bytes.len() as u8 - 1) << 2 | if is_call { flag::V_CONSTANT } else { 0 };
            put(&mut item, 5..8, self.origins[index] + bytes.start as u32);
            items.extend(item);
        }
        for items in items.chunks(DATA.len()) {
            self.data("RLD", items);
        }
        Ok(())
    }

    fn end(&mut self) {
        let (object, mut needs) = (self.object, self.object.needs);
        let needs =
            needs_by_letter(&mut needs).map(|(letter, needed)| if *needed { letter } else { '-' });
        let model = object.model.map_or("ANY", |it| it.name()).to_uppercase();
        let (needs, sum) = (String::from_iter(needs), checksum(&self.records));
        let translator = ebcdic(&format!("{SIGNATURE} {VERSION} {model} {needs} {sum}"));
        let main = object.exports.iter().find(|it| Some(&it.name) == object.main.as_ref());
        let entry = main.map(|it| (self.address(it), self.id(Symbol::Section(it.place.section))));
        let record = self.record("END");
        record[TRANSLATOR][..translator.len()].copy_from_slice(&translator);
        if let Some((address, id)) = entry {
            put(record, ADDRESS, address);
            put(record, ID, id);
        }
    }

    fn data(&mut self, kind: &str, bytes: &[u8]) -> &mut [u8] {
        let record = self.record(kind);
        put(record, COUNT, bytes.len() as u32);
        record[DATA][..bytes.len()].copy_from_slice(bytes);
        record
    }

    fn record(&mut self, kind: &str) -> &mut [u8] {
        let start = self.records.len();
        self.records.push(2);
        self.records.extend(ebcdic(&format!("{kind:72}{:07}", start / RECORD + 1)));
        &mut self.records[start..]
    }

    fn id(&self, symbol: Symbol) -> u32 {
        1 + match symbol {
            Symbol::Section(index) => index,
            Symbol::Import(index) => self.object.sections.len() + index,
        } as u32
    }

    fn address(&self, export: &Export) -> u32 {
        self.origins[export.place.section] + export.place.offset
    }
}

/// A common block with initial values is a section of the same name, as BLOCK DATA makes it.
fn is_bare_common(section: &Section) -> bool {
    section.kind == SectionKind::Common
        && section.chunks.is_empty()
        && section.relocations.is_empty()
}

/// The bytes of its section that a relocation fills.
fn field(relocation: &Relocation) -> Result<Range<usize>> {
    let (shift, bits) = (usize::from(relocation.field.shift), usize::from(relocation.field.bits));
    let end = relocation.offset as usize + 4 - shift / 8;
    match (shift % 8, bits) {
        (0, 24 | 32) => Ok(end - bits / 8..end),
        _ => Err(DeckError::Unwritable(format!("an address of {bits} bits"))),
    }
}

/// The same name gives the same short one in every deck, so that other linkers can join them.
fn short_name(name: &str) -> String {
    let is_plain = |it: char| it.is_ascii_uppercase() || it.is_ascii_digit() || "$#@".contains(it);
    if name.len() <= 8 && name.chars().all(is_plain) {
        return name.to_owned();
    }
    format!("@{:07X}", crc32fast::hash(name.as_bytes()) >> 4)
}

fn put(record: &mut [u8], field: Range<usize>, value: u32) {
    let length = field.len();
    record[field].copy_from_slice(&value.to_be_bytes()[4 - length..]);
}
