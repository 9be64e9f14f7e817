//! The words that a routine keeps after its code: its slots and literals.

use cranelift_entity::SecondaryMap;
use indexmap::IndexMap;
use oldiron_ir::Type;
use oldiron_machine::{Target, mask};
use oldiron_object::Field;

use crate::{ArgumentList, Expr, Item, Label, Labels, Literal, Location, Operand, Slot};

pub struct Pool<I> {
    target: Target,
    /// Where an address goes in a word.
    address: Field,
    /// Two-word entries come first, so that one alignment serves them all.
    pairs: Vec<Item<I>>,
    singles: Vec<Item<I>>,
    slots: SecondaryMap<Slot, Option<Label>>,
    literals: IndexMap<(Literal, bool), Label>,
    lists: IndexMap<Vec<Literal>, Label>,
}

impl<I> Pool<I> {
    pub fn new(target: Target, address: Field) -> Self {
        Self {
            target,
            address,
            pairs: Vec::new(),
            singles: Vec::new(),
            slots: SecondaryMap::new(),
            literals: IndexMap::new(),
            lists: IndexMap::new(),
        }
    }

    /// The label of an operand that is not in a register.
    pub fn label(&mut self, operand: Operand, labels: &mut Labels) -> Label {
        let pair = operand.ty == Type::DOUBLE;
        let known = match operand.at {
            Location::Slot(slot) => self.slots[slot],
            Location::Literal(literal) => self.literals.get(&(literal, pair)).copied(),
            Location::Reg(_) => unreachable!("a register has no label"),
        };
        known.unwrap_or_else(|| {
            let label = labels.fresh();
            let contents = match operand.at {
                Location::Literal(literal) => {
                    self.literals.insert((literal, pair), label);
                    self.words(literal, pair)
                }
                Location::Slot(slot) => {
                    self.slots[slot] = Some(label);
                    vec![Item::Reserve(self.target.units_per_word() << u32::from(pair))]
                }
                Location::Reg(_) => Vec::new(),
            };
            self.add(label, contents, pair);
            label
        })
    }

    /// Adds words of the caller's own. A pair is at an even word.
    pub fn add(&mut self, label: Label, contents: impl IntoIterator<Item = Item<I>>, pair: bool) {
        let list = if pair { &mut self.pairs } else { &mut self.singles };
        list.push(Item::Label(label));
        list.extend(contents);
    }

    /// Adds the words of an argument list, unless an earlier call has the same. Gives its label.
    pub fn add_list(&mut self, list: &ArgumentList, words: Vec<Item<I>>) -> Label {
        let label = if list.is_constant {
            *self.lists.entry(list.entries.clone()).or_insert(list.label)
        } else {
            list.label
        };
        if label == list.label {
            self.add(label, words, false);
        }
        label
    }

    /// A word that holds a literal. An address goes in `field`, beside the bits of `rest`.
    pub fn word(&self, literal: Literal, field: Field, rest: u64) -> Item<I> {
        match literal {
            Literal::Bits(bits) => Item::Word((bits & mask(self.target.word_bits())) as u64),
            Literal::Address(Some(label), offset) => {
                Item::Address(rest, field, Expr::new(label, offset))
            }
            Literal::Address(None, offset) => {
                Item::Word(rest | field.pattern(self.target, offset) << field.shift)
            }
        }
    }

    pub fn into_items(self) -> impl Iterator<Item = Item<I>> {
        let align = (!self.pairs.is_empty()).then(|| Item::Align(2 * self.target.units_per_word()));
        align.into_iter().chain(self.pairs).chain(self.singles)
    }

    fn words(&self, literal: Literal, pair: bool) -> Vec<Item<I>> {
        let first = match literal {
            Literal::Bits(bits) if pair => Some(Literal::Bits(bits >> self.target.word_bits())),
            _ => None,
        };
        first.into_iter().chain([literal]).map(|it| self.word(it, self.address, 0)).collect()
    }
}
