//! DIRECT statements (chapter X and Appendix D).
//!
//! The machine code of one scope is a GMAP module of its own. Each place where JOVIAL can enter it
//! is a routine, whose value says where JOVIAL is to go on: to a statement that the code jumped to,
//! to an ASSIGN statement, or to the end. The registers are kept from each exit to the next entry.

use std::rc::Rc;

use oldiron_frontend::Span;
use rustc_hash::FxHashSet;

use super::{
    Resolved, Resolver, Set,
    formulas::{Class, Kind, Operand},
};
use crate::{
    ast::{self, DirectCode, Name},
    program::{Action, AreaId, Direct, Home, Jump, Role, Statement},
    types::{DOUBLE_BITS, ItemType, NumberType, WORD_BYTES},
};

/// One DIRECT statement while it is resolved.
struct Block<'a> {
    /// The labels of its own cards.
    labels: FxHashSet<String>,
    exits: Vec<Jump>,
    /// The statements that are to be calls, each with its entry's number.
    calls: Vec<(usize, usize)>,
    code: &'a mut Vec<Statement>,
}

/// The fields of a card, with the offset of its operands.
struct Card<'a> {
    label: &'a str,
    operation: &'a str,
    operands: &'a str,
    offset: usize,
}

impl Resolver<'_> {
    pub(super) fn direct(&mut self, all: &[DirectCode], span: Span, code: &mut Vec<Statement>) {
        let module = self.program.direct.entry(self.scope);
        let first_exit = module.or_insert_with(|| Direct::new(span.start)).exits;
        let cards = all.iter().filter_map(|it| match it {
            DirectCode::Machine(text, _) => Some(Card::of(text).label.to_ascii_uppercase()),
            DirectCode::Assign { .. } => None,
        });
        let mut block =
            Block { labels: cards.collect(), exits: Vec::new(), calls: Vec::new(), code };
        self.enter(&mut block, span, &[]);
        for line in all {
            match line {
                DirectCode::Machine(text, span) => self.machine_card(&mut block, text, *span),
                DirectCode::Assign { labels, variable, precision, to_accumulator } => {
                    _ = self.assign(&mut block, labels, variable, *precision, *to_accumulator);
                }
            }
        }
        self.leave(&mut block, span, &[]);
        let exits: Rc<[Jump]> = block.exits.into();
        for (index, entry) in block.calls {
            code[index].action =
                Action::Direct { scope: self.scope, entry, first_exit, exits: exits.clone() };
        }
    }

    fn machine_card(&mut self, block: &mut Block, text: &str, span: Span) {
        let (card, mut text) = (Card::of(text), text.to_owned());
        let name = |text: &str, offset: usize| {
            let start = oldiron_ir::Position { column: offset as u32 + 1, ..span.start };
            Name {
                text: text.to_ascii_uppercase().into(),
                span: Span { start, width: text.len() as u32 },
            }
        };
        if is_name(card.label) {
            let label = name(card.label, 0);
            self.define_labels(std::slice::from_ref(&label), block.code);
            let entry = self.module().entry(span.start.line, &[], &label.text);
            block.call(entry, span);
        }
        let is_jump = card.operation.starts_with(['T', 't']) && card.operation.len() <= 4;
        for (offset, word) in card.names() {
            let name = name(word, offset);
            let set = self.find(&name.text);
            let is_own =
                block.labels.contains(&*name.text) || self.module().externals.contains(&name.text);
            if card.operation.eq_ignore_ascii_case("SYMREF") {
                self.module().externals.insert(name.text);
            } else if !is_own
                && is_jump
                && card.operands == word
                && !matches!(set, Some(Set::Procedure(_)))
            {
                block.exits.push(self.first_statement(&name));
                let exit = self.module().exit(span.start.line, &[]);
                text.replace_range(offset..offset + word.len(), &exit);
            } else if !is_own && set.is_some() {
                _ = self.share(&name);
            }
        }
        self.module().body.push((span.start.line, text));
    }

    /// The accumulator is an item that both sides can reach.
    fn assign(
        &mut self,
        block: &mut Block,
        labels: &[Name],
        variable: &ast::Formula,
        precision: Option<i32>,
        to_accumulator: bool,
    ) -> Resolved<()> {
        let span = variable.span;
        let found =
            if to_accumulator { self.variable(variable)?.into() } else { self.target(variable)? };
        let ty = self.accumulator_type(&found.ty, precision, span)?;
        let symbol = self.module().fresh();
        let item = self.scalar(&Name { text: "A".into(), span }, &ty, Role::Index)?;
        self.expose(&symbol, self.program.items[item].area, 0);
        let (load, store) = match (&ty, ty.words()) {
            (ItemType::Floating, _) => (vec![("FLD", &*symbol)], "FST"),
            (_, 1) => (vec![("LDA", "0,DL"), ("LDQ", &*symbol)], "STQ"),
            _ => (vec![("LDAQ", &*symbol)], "STAQ"),
        };
        let accumulator = Rc::new(self.whole(item, span.start));
        let (to, from) = if to_accumulator { (accumulator, found) } else { (found, accumulator) };
        let value =
            self.coerce(Operand { span, kind: Kind::of_variable(from) }, &Class::of(&to.ty))?;
        self.leave(block, span, &[(store, &*symbol)][..usize::from(!to_accumulator)]);
        self.define_labels(labels, block.code);
        block.code.push(Statement { position: span.start, action: Action::Assign(to, value) });
        self.enter(block, span, if to_accumulator { &load } else { &[] });
        Ok(())
    }

    /// The table in section X.B. A Boolean value or a status stands at the right end of Q.
    fn accumulator_type(
        &mut self,
        variable: &ItemType,
        precision: Option<i32>,
        span: Span,
    ) -> Resolved<ItemType> {
        let double = NumberType::integer(DOUBLE_BITS, true);
        match (variable, precision) {
            (ty, None) if ty.is_numeric() => Ok(ItemType::Floating),
            (ty, Some(0)) if ty.is_numeric() => Ok(ItemType::Number(double)),
            (ty, _) if ty.is_numeric() => Ok(ItemType::Number(NumberType { precision, ..double })),
            (&ItemType::Literal { code, .. }, Some(0)) => {
                Ok(ItemType::Literal { code, bytes: 2 * WORD_BYTES })
            }
            (ty, Some(0)) => Ok(ty.clone()),
            (ty, _) => {
                Err(self.error(span, format!("{} variable is assigned to or from A(0)", ty.noun())))
            }
        }
    }

    /// JOVIAL goes into the machine code at this point.
    fn enter(&mut self, block: &mut Block, span: Span, load: &[(&str, &str)]) {
        let module = self.module();
        let here = module.fresh();
        module.body.push((span.start.line, format!("{here} NULL")));
        let entry = module.entry(span.start.line, load, &here);
        block.call(entry, span);
    }

    /// The machine code comes back to JOVIAL at this point.
    fn leave(&mut self, block: &mut Block, span: Span, store: &[(&str, &str)]) {
        let label = self.new_label(None);
        block.exits.push(self.jump_to(label, span));
        let module = self.module();
        let exit = module.exit(span.start.line, store);
        module.body.push((span.start.line, format!("       TRA {exit}")));
        block.code.push(Statement { position: span.start, action: Action::Label(label) });
    }

    /// Gives a data name the address that section II.E says.
    fn share(&mut self, name: &Name) -> Resolved<()> {
        let (area, word) = match self.declared(name)? {
            Set::Item(item) => {
                (self.program.items[item].area, self.program.items[item].extent.word)
            }
            Set::Table(table) => (self.program.tables[table].area, 1),
            set => return Err(self.misused(name, set, "a data name or a statement name")),
        };
        if let Home::Formal(_) = self.program.areas[area].home {
            return Err(self.error(
                name.span,
                format!("{name} is a parameter, and has no address of its own"),
            ));
        }
        self.expose(&name.text, area, word);
        Ok(())
    }

    fn expose(&mut self, symbol: &str, area: AreaId, word: u64) {
        self.program.areas[area].shared = true;
        self.module().data.insert(symbol.to_owned(), (area, word));
    }

    fn module(&mut self) -> &mut Direct {
        &mut self.program.direct[&self.scope]
    }
}

impl Block<'_> {
    /// Holds a place for the call, whose exits are not all known yet.
    fn call(&mut self, entry: usize, span: Span) {
        self.calls.push((self.code.len(), entry));
        self.code.push(Statement { position: span.start, action: Action::Stop });
    }
}

impl<'a> Card<'a> {
    fn of(text: &'a str) -> Self {
        let text = if text.starts_with('*') { "" } else { text };
        let flagged =
            matches!(text.as_bytes().get(6..8), Some([b'E' | b'O', next]) if *next != b' ');
        let word = |from: usize| {
            let rest = text.get(from..).unwrap_or_default().trim_start();
            (text.len() - rest.len(), rest.split(char::is_whitespace).next().unwrap_or_default())
        };
        let label = text.split(char::is_whitespace).next().unwrap_or_default();
        let label = label.get(..6).filter(|_| flagged).unwrap_or(label);
        let (start, operation) = word(if flagged { 7 } else { label.len() });
        let (offset, operands) = word(start + operation.len());
        Self { label, operation, operands, offset }
    }

    /// The names among the operands, with their offsets. A literal and a modifier have none.
    fn names(&self) -> impl Iterator<Item = (usize, &'a str)> {
        let is_list = ["ZERO", "SYMREF"].iter().any(|it| self.operation.eq_ignore_ascii_case(it));
        let end = self.operands.find(|it| it == '=' || it == ',' && !is_list);
        let words = self.operands[..end.unwrap_or(self.operands.len())]
            .split([',', '+', '-', '*', '/', '(', ')']);
        let placed = words.scan(self.offset, |next, word| {
            Some((std::mem::replace(next, *next + word.len() + 1), word))
        });
        placed.filter(|(_, word)| is_name(word))
    }
}

/// Whether a GMAP symbol is also a JOVIAL name.
fn is_name(word: &str) -> bool {
    word.len() > 1
        && word.starts_with(|it: char| it.is_ascii_alphabetic())
        && word.bytes().all(|it| it.is_ascii_alphanumeric())
}
