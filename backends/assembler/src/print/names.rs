//! Symbols for an object's places, short and plain enough for the period assemblers.

use std::collections::{BTreeMap, BTreeSet};

use oldiron_object::{MarkKind, Object, SectionKind, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Notation;

pub(super) struct Names {
    pub exports: Vec<String>,
    pub imports: Vec<String>,
    /// Symbols that the linker knows by another name.
    pub aliases: Vec<(String, String)>,
    pub sections: Vec<String>,
    /// For each section, the symbols at each offset.
    pub labels: Vec<BTreeMap<u32, Vec<Label>>>,
    wanted: BTreeSet<(usize, u32)>,
    taken: FxHashSet<String>,
    /// The last number put after each stem.
    counters: FxHashMap<String, u32>,
    longest: usize,
    is_reserved: fn(&str) -> bool,
}

pub(super) struct Label {
    pub symbol: String,
    /// The name in the source. A label that was made up here has none.
    pub name: Option<String>,
}

impl Names {
    pub fn new<N: Notation>(object: &Object) -> Self {
        let mut names = Self {
            exports: Vec::new(),
            imports: Vec::new(),
            aliases: Vec::new(),
            sections: Vec::new(),
            labels: object.sections.iter().map(|_| BTreeMap::new()).collect(),
            wanted: BTreeSet::new(),
            taken: FxHashSet::default(),
            counters: FxHashMap::default(),
            longest: N::LONGEST_NAME,
            is_reserved: N::is_reserved,
        };
        for export in &object.exports {
            let symbol = names.external(&export.name);
            names.add(export.place.section, export.place.offset, &symbol, Some(&export.name));
            names.exports.push(symbol);
        }
        for import in &object.imports {
            let symbol = names.external(&import.name);
            names.imports.push(symbol);
        }
        for section in &object.sections {
            let symbol = match section.kind {
                SectionKind::Common if section.name.is_empty() => String::new(),
                SectionKind::Common => names.external(&section.name),
                SectionKind::Code => names.fresh("CODE"),
                SectionKind::Static => names.fresh("STATIC"),
                _ => names.fresh("LOCAL"),
            };
            names.sections.push(symbol);
        }
        names.add_marked(object);
        names
    }

    fn add_marked(&mut self, object: &Object) {
        for (index, section) in object.sections.iter().enumerate() {
            let marked = section.marks.iter().filter_map(|mark| match &mark.kind {
                MarkKind::Name(name) if u64::from(mark.offset) <= section.size => {
                    Some((mark.offset, name))
                }
                _ => None,
            });
            let routines = object.routines.iter().filter(|it| it.start.section == index);
            for (offset, name) in marked.chain(routines.map(|it| (it.start.offset, &it.name))) {
                let mut present = self.labels[index].get(&offset).into_iter().flatten();
                if !present.any(|it| it.name.as_ref() == Some(name)) {
                    // A variable is marked with its routine's name before its own.
                    let symbol = self.fresh(
                        name.rsplit('.')
                            .find(|it| it.starts_with(char::is_alphabetic))
                            .unwrap_or(name),
                    );
                    self.add(index, offset, &symbol, Some(name));
                }
            }
        }
    }

    /// An address as an expression. Within named data it counts from the name.
    pub fn refer(&mut self, object: &Object, symbol: Symbol, addend: i64) -> String {
        let (name, distance) = match symbol {
            Symbol::Import(index) => (self.imports.get(index).map_or("", String::as_str), addend),
            Symbol::Section(index) => {
                let Some(section) = object.sections.get(index) else { return addend.to_string() };
                let offset = addend.clamp(0, section.size as i64) as u32;
                let nearest = self.labels[index].range(..=offset).next_back();
                let nearest = nearest.and_then(|(&at, labels)| Some((at, labels.last()?)));
                let in_data =
                    |label: &Label| label.name.is_some() && section.kind != SectionKind::Code;
                let Some((at, label)) =
                    nearest.filter(|(at, label)| *at == offset || in_data(label))
                else {
                    self.wanted.insert((index, offset));
                    return String::new();
                };
                (label.symbol.as_str(), addend - i64::from(at))
            }
        };
        if distance == 0 { name.to_owned() } else { format!("{name}{distance:+}") }
    }

    /// Makes the labels that were missed, and says whether there were any.
    pub fn settle(&mut self) -> bool {
        let wanted = std::mem::take(&mut self.wanted);
        for &(section, offset) in &wanted {
            let symbol = self.numbered("L");
            self.add(section, offset, &symbol, None);
        }
        !wanted.is_empty()
    }

    pub fn is_symbol(&self, word: &str) -> bool {
        self.taken.contains(word)
    }

    pub fn main(&self, object: &Object) -> Option<&str> {
        let index = object.exports.iter().position(|it| Some(&it.name) == object.main.as_ref())?;
        Some(&self.exports[index])
    }

    pub fn title(&self, object: &Object) -> &str {
        self.main(object).or(self.exports.first().map(String::as_str)).unwrap_or("BLKDATA")
    }

    pub fn places(&self) -> Vec<Vec<(u32, String, String)>> {
        let named = |(&offset, labels): (&u32, &Vec<Label>)| {
            let named = |it: &Label| Some((offset, it.symbol.clone(), it.name.clone()?));
            labels.iter().filter_map(named).collect::<Vec<_>>()
        };
        self.labels.iter().map(|section| section.iter().flat_map(named).collect()).collect()
    }

    fn add(&mut self, section: usize, offset: u32, symbol: &str, name: Option<&String>) {
        let label = Label { symbol: symbol.to_owned(), name: name.cloned() };
        self.labels[section].entry(offset).or_default().push(label);
    }

    fn external(&mut self, name: &str) -> String {
        let symbol = self.fresh(name);
        if symbol != name {
            self.aliases.push((symbol.clone(), name.to_owned()));
        }
        symbol
    }

    /// An unused symbol that is as like `name` as it can be.
    fn fresh(&mut self, name: &str) -> String {
        let plain =
            name.chars().filter(char::is_ascii_alphanumeric).map(|it| it.to_ascii_uppercase());
        let stem: String = plain.skip_while(char::is_ascii_digit).take(self.longest).collect();
        if !stem.is_empty() && self.claim(&stem) { stem } else { self.numbered(&stem) }
    }

    fn numbered(&mut self, stem: &str) -> String {
        let stem = if stem.is_empty() { "K" } else { stem };
        loop {
            let counter = self.counters.entry(stem.to_owned()).or_default();
            *counter += 1;
            let number = counter.to_string();
            let kept = stem.len().min(self.longest.saturating_sub(number.len()).max(1));
            let symbol = format!("{}{number}", &stem[..kept]);
            if self.claim(&symbol) {
                return symbol;
            }
        }
    }

    fn claim(&mut self, symbol: &str) -> bool {
        !(self.is_reserved)(symbol) && self.taken.insert(symbol.to_owned())
    }
}
