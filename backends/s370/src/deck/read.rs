//! From a deck to objects.

use std::collections::{BTreeMap, BTreeSet};

use oldiron_machine::{Target, sign_extend};
use oldiron_object::{Export, Field, Import, Object, Place, Relocation, Section, Stored, Symbol};

use super::*;

type Result<T> = std::result::Result<T, DeckError>;

/// The modules of a deck, of which there is at least one.
pub fn read(deck: &[u8]) -> Result<Vec<Object>> {
    if !deck.len().is_multiple_of(RECORD) {
        return Err(DeckError::CutOff("its last record has fewer than 80 bytes"));
    }
    let (mut objects, mut module, mut start) = (Vec::new(), Module::new(), 0);
    for (index, record) in deck.chunks(RECORD).enumerate() {
        module.record = index + 1;
        match text(&record[1..4]).as_str() {
            "ESD" if record[0] == 2 => module.dictionary(record)?,
            "TXT" if record[0] == 2 => module.text(record)?,
            "RLD" if record[0] == 2 => module.relocations(record)?,
            "SYM" if record[0] == 2 => {}
            "END" if record[0] == 2 => {
                let whole = std::mem::replace(&mut module, Module::new());
                objects.push(whole.end(record, &deck[start..index * RECORD])?);
                start = (index + 1) * RECORD;
            }
            _ => return Err(module.corrupt("is not an ESD, TXT, RLD or END record")),
        }
    }
    if start < deck.len() || objects.is_empty() {
        return Err(DeckError::CutOff("it has no END record"));
    }
    Ok(objects)
}

struct Module {
    object: Object,
    /// What each ESD identifier stands for, with its assembled address.
    ids: BTreeMap<u32, (Symbol, u32)>,
    /// The name, address and identifier of each entry point.
    labels: Vec<(String, u32, u32)>,
    texts: Vec<Vec<u8>>,
    /// Each address constant's section, bytes and identifier.
    constants: Vec<(usize, Range<usize>, u32)>,
    record: usize,
}

impl Module {
    fn new() -> Self {
        let (ids, labels, texts, constants) = Default::default();
        Self { object: Object::new(Target::S370, None), ids, labels, texts, constants, record: 0 }
    }

    fn dictionary(&mut self, record: &[u8]) -> Result<()> {
        let count = self.data(record)?.len().div_ceil(16);
        let long = Some(text(&record[LONG_NAME]))
            .filter(|it| count == 1 && !it.is_empty() && record[DATA.start] == ebcdic("@")[0]);
        let mut id = number(&record[ID]);
        for item in record[DATA].chunks_exact(16).take(count) {
            let name = long.clone().unwrap_or_else(|| text(&item[..8]));
            let (address, last) = (number(&item[9..12]), number(&item[13..16]));
            let symbol = match item[8] {
                item::LABEL => {
                    self.labels.push((name, address, last & 0xFFFF));
                    continue;
                }
                item::EXTERNAL | item::WEAK => {
                    self.object.imports.push(Import::new(&name, None));
                    (Symbol::Import(self.object.imports.len() - 1), 0)
                }
                item::SECTION | item::UNNAMED | item::COMMON => {
                    let kind = if item[8] == item::COMMON {
                        SectionKind::Common
                    } else {
                        declared_kind(record)
                    };
                    self.object.sections.push(Section::new(&name, kind, last.into()));
                    self.texts.push(Vec::new());
                    if item[8] == item::SECTION && kind != SectionKind::Common {
                        self.labels.push((name, address, id));
                    }
                    (Symbol::Section(self.texts.len() - 1), address)
                }
                6 => return Err(DeckError::Unsupported(self.record, "a pseudo-register")),
                _ => return Err(self.corrupt("has an unknown type of symbol")),
            };
            if self.ids.insert(id, symbol).is_some() {
                return Err(self.corrupt("gives an identifier a second meaning"));
            }
            id += 1;
        }
        Ok(())
    }

    fn text(&mut self, record: &[u8]) -> Result<()> {
        let bytes = self.data(record)?;
        let place = self.place(number(&record[ID]), number(&record[ADDRESS]))?;
        let (text, start) = (&mut self.texts[place.section], place.offset as usize);
        text.resize(text.len().max(start + bytes.len()), 0);
        text[start..][..bytes.len()].copy_from_slice(bytes);
        Ok(())
    }

    fn relocations(&mut self, record: &[u8]) -> Result<()> {
        let (mut rest, mut ids) = (self.data(record)?, None);
        while !rest.is_empty() {
            let mut take =
                || rest.split_off(..4).ok_or_else(|| self.corrupt("ends within an item"));
            let these = ids.map_or_else(&mut take, Ok)?;
            let (flags, address) = take().map(|it| (it[0], number(&it[1..])))?;
            let length = usize::from(flags >> 2 & 3) + 1;
            if flags & (flag::PSEUDO_REGISTER | flag::SUBTRACT) != 0 || length < 3 {
                return Err(DeckError::Unsupported(
                    self.record,
                    "a constant that is not a plain address",
                ));
            }
            let Place { section, offset } = self.place(number(&these[2..]), address)?;
            self.constants.push((
                section,
                offset as usize..offset as usize + length,
                number(&these[..2]),
            ));
            ids = (flags & flag::SAME_IDS_NEXT != 0).then_some(these);
        }
        Ok(())
    }

    fn end(mut self, record: &[u8], before: &[u8]) -> Result<Object> {
        self.translator(&text(&record[TRANSLATOR]), before)?;
        if record[28..32] != [BLANK; 4] {
            let unsized_section = self.object.sections.iter_mut().find(|it| it.size == 0);
            unsized_section.into_iter().for_each(|it| it.size = number(&record[29..32]).into());
        }
        for (name, address, id) in std::mem::take(&mut self.labels) {
            let place = self.place(id, address)?;
            self.object.exports.push(Export::new(&name, place, None));
        }
        self.entry(record)?;
        self.fill_sections()?;
        if self.object.is_consistent() {
            Ok(self.object)
        } else {
            Err(self.corrupt("ends a module that overruns a section"))
        }
    }

    /// Other translators' decks have no model, and nothing to check.
    fn translator(&mut self, field: &str, before: &[u8]) -> Result<()> {
        match field.split(' ').collect::<Vec<_>>()[..] {
            [SIGNATURE, version, ..] if version.parse() != Ok(VERSION) => {
                Err(DeckError::Version(version.escape_debug().collect()))
            }
            [SIGNATURE, _, model, needs, sum]
                if sum == checksum(before)
                    && (model == "ANY" || model.parse::<Target>().is_ok()) =>
            {
                self.object.model = model.parse().ok();
                for (letter, needed) in needs_by_letter(&mut self.object.needs) {
                    *needed = needs.contains(letter);
                }
                Ok(())
            }
            [SIGNATURE, ..] => {
                Err(self.corrupt("has a checksum that the records before it do not match"))
            }
            _ => Ok(()),
        }
    }

    fn entry(&mut self, record: &[u8]) -> Result<()> {
        let (id, name) = (number(&record[ID]), text(&record[ENTRY_NAME]));
        if id == 0 || record[ID] == [BLANK; 2] {
            self.object.main = Some(name).filter(|it| !it.is_empty());
            let defined = |name: &String| self.object.exports.iter().any(|it| it.name == *name);
            let whole = self.object.main.as_ref().is_none_or(defined);
            return if whole {
                Ok(())
            } else {
                Err(DeckError::Unsupported(self.record, "an entry point in another module"))
            };
        }
        let place = self.place(id, number(&record[ADDRESS]))?;
        let known =
            self.object.exports.iter().find(|it| it.place == place).map(|it| it.name.clone());
        let name = known.unwrap_or_else(|| {
            self.object.exports.push(Export::new("$MAIN", place, None));
            "$MAIN".into()
        });
        self.object.main = Some(name);
        Ok(())
    }

    /// An address constant holds its assembled value, from which the addend follows.
    fn fill_sections(&mut self) -> Result<()> {
        let mut seen = BTreeSet::new();
        for (section, bytes, id) in std::mem::take(&mut self.constants) {
            let &(symbol, origin) = self
                .ids
                .get(&id)
                .ok_or_else(|| self.corrupt("ends a module with an unknown symbol"))?;
            if !seen.insert((section, bytes.start)) {
                return Err(DeckError::Unsupported(self.record, "a sum of addresses before it"));
            }
            let (text, bits) = (&mut self.texts[section], 8 * bytes.len() as u32);
            text.resize(text.len().max(bytes.end), 0);
            let addend =
                sign_extend(number(&text[bytes.clone()]).wrapping_sub(origin).into(), bits) as i64;
            let offset = bytes.end.saturating_sub(4);
            let field = Field { shift: 8 * (offset + 4 - bytes.end) as u8, bits: bits as u8 };
            text[bytes].fill(0);
            self.object.sections[section].relocations.push(Relocation {
                offset: offset as u32,
                field,
                symbol,
                addend,
            });
        }
        for (section, text) in self.object.sections.iter_mut().zip(&self.texts) {
            (0..)
                .zip(text)
                .filter(|(_, byte)| **byte != 0)
                .for_each(|(at, &byte)| section.put(at, byte.into()));
        }
        Ok(())
    }

    fn place(&self, id: u32, address: u32) -> Result<Place> {
        match self.ids.get(&id) {
            Some(&(Symbol::Section(section), origin)) if address >= origin => {
                Ok(Place { section, offset: address - origin })
            }
            _ => Err(self.corrupt("has an address in no section")),
        }
    }

    fn data<'a>(&self, record: &'a [u8]) -> Result<&'a [u8]> {
        record[DATA]
            .get(..number(&record[COUNT]) as usize)
            .ok_or_else(|| self.corrupt("counts more bytes than it has"))
    }

    fn corrupt(&self, cause: &'static str) -> DeckError {
        DeckError::Corrupt(self.record, cause)
    }
}

/// Another translator's identification may start with one of the letters, but is not all digits after it.
fn declared_kind(record: &[u8]) -> SectionKind {
    let identification = text(&record[DATA.end..]);
    let is_ours = |letter| {
        identification.strip_prefix(letter).is_some_and(|it| {
            it.len() == 7 && it.starts_with("00") && it.bytes().all(|it| it.is_ascii_digit())
        })
    };
    KINDS.iter().find(|it| is_ours(it.0)).map_or(SectionKind::Code, |it| it.1)
}

fn number(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u32::from(byte))
}
