//! Drafts variables: alone, overlaid, in records, and packed in tables.

use super::{Generator, PASSED_LENGTH};
use crate::{
    dialect::Feature,
    memory::OPAQUE_BITS,
    model::{
        Area, Density, Home, Kind, Layout, MAIN, Program, RoutineId, Site, Variable, VariableId,
        WORDS,
    },
};

type Owner = Option<RoutineId>;

impl Generator<'_> {
    /// Declares some areas, of which the first are a word and, if all routines share them, an array.
    pub(super) fn declare_many(&mut self, owner: Owner, count: usize) -> Vec<VariableId> {
        let (first, word) = (self.program.variables.len(), self.traits.word());
        self.declare(owner, word, Vec::new());
        if owner.is_none() {
            let length = self.length();
            self.declare(owner, word, vec![length]);
        }
        // The main program allocates a dynamic record, so it must be able to name it.
        let has_records = self.traits.has(Feature::Records) && owner.is_none_or(|it| it == MAIN);
        for _ in 1..count {
            match self.random.u32(..100) {
                0..10 if self.traits.has(Feature::Overlays) => self.overlay(owner),
                10..25 if self.traits.has(Feature::Tables) => self.table(owner),
                10..22 if has_records => self.record(owner),
                25..33 if self.traits.has(Feature::Packing) => self.packed(owner),
                25..60 => _ = self.declare(owner, word, Vec::new()),
                _ => {
                    let kind = self.kind();
                    let shape = if kind.is_exact() { self.shape() } else { Vec::new() };
                    self.declare(owner, kind, shape);
                }
            }
        }
        (first..self.program.variables.len()).collect()
    }

    pub(super) fn declare(&mut self, owner: Owner, kind: Kind, shape: Vec<u32>) -> VariableId {
        let id = self.program.variables.len();
        let variable = Variable { kind, owner, shape, home: Home::Copy, preset: Vec::new() };
        self.program.variables.push(variable);
        self.program.give_storage(id);
        self.maybe_preset(id);
        id
    }

    fn maybe_preset(&mut self, id: VariableId) {
        let (kind, length) = (self.program.variables[id].kind, self.program.variables[id].length());
        if !kind.is_exact() || self.chance(85) {
            self.program.variables[id].preset = (0..length).map(|_| self.preset(kind)).collect();
        }
    }

    /// A word that starts as zero, and that only its own loop names.
    pub(super) fn counter(&mut self) -> VariableId {
        let counter = self.declare(Some(self.routine), self.traits.word(), Vec::new());
        self.program.variables[counter].preset.clear();
        counter
    }

    pub(super) fn kind(&mut self) -> Kind {
        let kinds = [self.traits.kinds, self.traits.views, &[self.traits.word(); 2]].concat();
        if self.traits.has(Feature::Tables) && self.chance(30) {
            return self.field_kind(self.traits.word_bits);
        }
        self.pick(&kinds).unwrap_or(self.traits.word())
    }

    fn field_kind(&mut self, room: u32) -> Kind {
        let bits = self.random.u32(1..=room.min(self.traits.product_bits));
        Kind::Integer { bits, signed: bits > 2 && self.chance(40) }
    }

    fn shape(&mut self) -> Vec<u32> {
        match self.random.u32(..100) {
            0..12 if self.traits.has(Feature::Matrices) => {
                vec![self.random.u32(2..=3), self.random.u32(2..=4)]
            }
            0..40 => vec![self.length()],
            _ => Vec::new(),
        }
    }

    fn length(&mut self) -> u32 {
        self.random.u32(PASSED_LENGTH..=9)
    }

    fn preset(&mut self, kind: Kind) -> i128 {
        match kind {
            Kind::Flag => self.random.i128(0..=1),
            Kind::Text | Kind::Status => self.random.i128(0..WORDS.len() as i128),
            Kind::Integer { .. } => {
                let (range, number) = (self.traits.range(kind), self.number());
                let number = if *range.start() < 0 { number } else { number.abs() };
                number % (range.end() + 1)
            }
            _ => self.random.i128(-60..=60),
        }
    }

    fn overlay(&mut self, owner: Owner) {
        let (word, word_bits, words) = (self.traits.word(), self.traits.word_bits, self.length());
        self.declare(owner, word, vec![words]);
        let area = self.program.areas.len() - 1;
        self.program.areas[area].layout = Layout::Overlay;
        for _ in 0..self.random.u32(1..=2) {
            let kind = self.pick(&[self.traits.views, &[word]].concat()).unwrap_or(word);
            let stride = bits_of(kind);
            let skipped = self.random.u32(..words);
            let room = (words - skipped) * word_bits / stride;
            let is_array = room >= PASSED_LENGTH && self.chance(70);
            let shape =
                Vec::from_iter(is_array.then(|| self.random.u32(PASSED_LENGTH..=room.min(9))));
            self.add_view(
                owner,
                kind,
                shape,
                Site { area, first_bit: skipped * word_bits, stride },
            );
        }
    }

    fn table(&mut self, owner: Owner) {
        let (word_bits, area) = (self.traits.word_bits, self.program.areas.len());
        let (entries, entry_words, parallel) =
            (self.length(), self.random.u32(1..=2), self.chance(50));
        let (layout, words) = (Layout::Table { entry_words, parallel }, entries * entry_words);
        self.program.areas.push(Area { layout, word_bits, words, variables: Vec::new() });
        let (word_step, entry_step) = if parallel { (entries, 1) } else { (1, entry_words) };
        for word in 0..entry_words {
            let (mut next, count) = (self.random.u32(..4), self.random.u32(1..=3));
            // A field that another overlaps could become -0, so the fields of such a word have no sign.
            let overlapping = self.chance(30);
            for _ in 0..count {
                if next >= word_bits {
                    break;
                }
                let bits =
                    bits_of(self.field_kind((word_bits - next).min(word_bits * 3 / 2 / count)));
                let kind =
                    Kind::Integer { bits, signed: bits > 2 && !overlapping && self.chance(50) };
                let first_bit = word * word_step * word_bits + next;
                let site = Site { area, first_bit, stride: entry_step * word_bits };
                let field = self.add_view(owner, kind, vec![entries], site);
                if !overlapping || next < 4 && self.program.areas[area].variables.len() == 1 {
                    self.program.variables[field].preset =
                        (0..entries).map(|_| self.preset(kind)).collect();
                }
                next += if overlapping { bits / 2 } else { bits + self.random.u32(..3) };
            }
        }
    }

    fn record(&mut self, owner: Owner) {
        let members = Vec::from_iter((0..self.random.u32(2..=4)).map(|_| {
            let kind = self.kind();
            (kind, if kind.is_exact() { self.shape() } else { Vec::new() })
        }));
        self.group(owner, Layout::Record, members);
    }

    fn packed(&mut self, owner: Owner) {
        let density = [Density::Loose, Density::Medium, Density::Dense][self.random.usize(..3)];
        let (entries, parallel) = (self.length(), self.chance(50));
        let members = Vec::from_iter((0..self.random.u32(2..=4)).map(|_| {
            let kind = Some(self.kind()).filter(|kind| kind.is_exact());
            (kind.unwrap_or_else(|| self.field_kind(self.traits.word_bits / 2)), vec![entries])
        }));
        self.group(owner, Layout::Packed { density, parallel }, members);
    }

    /// The members never overlap, so here each element has a word, wherever the compiler puts it.
    fn group(&mut self, owner: Owner, layout: Layout, members: Vec<(Kind, Vec<u32>)>) {
        let (area, word_bits) = (self.program.areas.len(), OPAQUE_BITS);
        self.program.areas.push(Area { layout, word_bits, words: 0, variables: Vec::new() });
        for (kind, shape) in members {
            let first_bit = self.program.areas[area].words * word_bits;
            let id = self.add_view(owner, kind, shape, Site { area, first_bit, stride: word_bits });
            self.program.areas[area].words += self.program.variables[id].length();
            self.maybe_preset(id);
        }
    }

    fn add_view(&mut self, owner: Owner, kind: Kind, shape: Vec<u32>, site: Site) -> VariableId {
        let (id, home) = (self.program.variables.len(), Home::Stored(site));
        self.program.variables.push(Variable { kind, owner, shape, home, preset: Vec::new() });
        self.program.areas[site.area].variables.push(id);
        id
    }
}

fn bits_of(kind: Kind) -> u32 {
    if let Kind::Integer { bits, .. } = kind { bits } else { OPAQUE_BITS }
}

impl Program {
    /// Gives a variable an area of its own, unless it has one.
    pub(crate) fn give_storage(&mut self, id: VariableId) {
        let variable = &mut self.variables[id];
        if variable.site().is_none() {
            let (word_bits, words) = (bits_of(variable.kind), variable.length());
            variable.home =
                Home::Stored(Site { area: self.areas.len(), first_bit: 0, stride: word_bits });
            self.areas.push(Area { layout: Layout::Single, word_bits, words, variables: vec![id] });
        }
    }
}
