//! Assignment and comparison of stored characters, where the shorter side is filled with blanks.

use oldiron_ir::{Builder, Condition, Datum, Module, Type, Value};

use super::{beads, count, field::Field};
use crate::{layout::Extent, text};

/// How a language fills text out to a greater length, and cuts it to a lesser one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Padding {
    pub side: Side,
    /// The code of the blank.
    pub blank: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

/// A field as the part that the other field has too, and the excess.
struct Parts {
    common: Field,
    excess: Field,
}

impl Padding {
    /// Assigns `from` to `to`, which it may overlap.
    pub fn assign(self, module: &mut Module, code: &mut Builder, to: Field, from: Field) {
        let [to, from] = self.parts(code, [to, from]);
        beads::copy(module, code, to.common, from.common);
        if count::known(code, to.excess.size) != Some(0) {
            let blanks = self.blanks(module, code);
            beads::copy(module, code, to.excess, blanks);
        }
    }

    /// A cell integer that is negative, zero or positive as `a` is below, equal to or above `b`.
    pub fn compare(self, module: &mut Module, code: &mut Builder, a: Field, b: Field) -> Value {
        let [a, b] = self.parts(code, [a, b]);
        let mut order = beads::compare(module, code, a.common, b.common);
        for (excess, is_second) in [(a.excess, false), (b.excess, true)] {
            if count::known(code, excess.size) == Some(0) {
                continue;
            }
            let blanks = self.blanks(module, code);
            let outer = beads::compare(module, code, excess, blanks);
            let outer = if is_second { code.neg(outer) } else { outer };
            let (major, minor) =
                if self.side == Side::Left { (outer, order) } else { (order, outer) };
            let tied = code.compare_with(Condition::Eq, major, 0);
            order = code.select(tied, minor, major);
        }
        order
    }

    /// Exactly `length` codes.
    pub fn fit(self, codes: &[u8], length: usize) -> Vec<u8> {
        let kept = codes.len().min(length);
        let blanks = vec![self.blank; length - kept];
        match self.side {
            Side::Left => [&blanks, &codes[codes.len() - kept..]].concat(),
            Side::Right => [&codes[..kept], &blanks].concat(),
        }
    }

    fn parts(self, code: &mut Builder, fields: [Field; 2]) -> [Parts; 2] {
        let shared = count::min(code, fields[0].size, fields[1].size);
        fields.map(|field| match self.side {
            Side::Left => {
                let size = count::sub(code, field.size, shared);
                let [excess, mut common] = field.split(code, size);
                common.size = shared;
                Parts { common, excess }
            }
            Side::Right => {
                let [common, excess] = field.split(code, shared);
                Parts { common, excess }
            }
        })
    }

    /// Blanks without end: one word of them, with a stride of nothing.
    fn blanks(self, module: &mut Module, code: &mut Builder) -> Field {
        let (model, name) = (module.model, format!("blanks.{}", self.blank));
        let global = module.find_static(&name).unwrap_or_else(|| {
            let codes = vec![self.blank; model.characters_per_cell() as usize];
            let word = Datum::Units(vec![text::pattern(model, &codes) as u64]);
            let global = module.add_static(&name, 1, code.position);
            module.globals[global].preset(0, word, code.position);
            global
        });
        let (word, size) = (code.global(global, 0), Type::cell(model).bits().into());
        Field::new(code, model, word, Extent { word: 0, stride: 0, first: 0, size })
    }
}
