//! DIRECT statements (chapter X and Appendix D).
//!
//! The machine code of one scope is a GMAP module of its own. Each place where JOVIAL can enter it
//! is a routine, whose value says where JOVIAL is to go on: to a statement that the code jumped to,
//! to an ASSIGN statement, or to the end. The registers are kept from each exit to the next entry.

use std::rc::Rc;

use oldiron_frontend::Span;
use oldiron_ir::Position;
use rustc_hash::FxHashSet;

use super::{
    Resolved, Resolver, Set,
    flow::{Use, UseKind},
    formulas::{Class, Kind, Operand},
    gmap::{Card, is_name},
    jumps::Wanted,
};
use crate::{
    ast::{self, DirectCode, Name},
    program::{Action, AreaId, Direct, Formal, Home, ItemId, Jump, LabelId, Role, Statement},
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

/// What more a name in an operand needs, once its card is in place.
enum Meaning {
    Fixed,
    /// The card's address is counted from the one that is in this word.
    Parameter(String),
    /// The card leaves for this label, where the jump is to be made.
    Goto(LabelId, Jump),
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
        let (card, line) = (Card::of(text), span.start.line);
        if is_name(card.label) {
            let label = name_at(card.label, 0, span);
            self.define_labels(std::slice::from_ref(&label), block.code);
            let entry = self.module().entry(line, &[], &label.text);
            block.call(entry, span);
        }
        let (mut assembled, mut uses) = (text.to_owned(), Vec::new());
        // From the right, so that a replacement leaves the other offsets true.
        for (offset, word) in Vec::from_iter(card.names()).into_iter().rev() {
            let name = name_at(word, offset, span);
            if card.is("SYMREF") {
                self.module().externals.insert(name.text);
            } else if !block.labels.contains(&*name.text)
                && !self.module().externals.contains(&name.text)
                && let Ok(Some((symbol, used))) = self.symbol_for(block, &card, word, &name)
            {
                assembled.replace_range(offset..offset + word.len(), &symbol);
                uses.push(used);
            }
        }
        self.module().body.push((line, assembled.clone()));
        for used in uses {
            match used {
                Meaning::Fixed => {}
                Meaning::Parameter(pointer) => {
                    self.module().relocate_last(line, &pointer, Card::of(&assembled).address());
                }
                Meaning::Goto(label, jump) => self.go_to(block, label, jump, span),
            }
        }
    }

    /// What stands for a JOVIAL name in the operand of a card, as section II.E has it. A name that
    /// JOVIAL does not know is left to the assembler.
    fn symbol_for(
        &mut self,
        block: &mut Block,
        card: &Card,
        word: &str,
        name: &Name,
    ) -> Resolved<Option<(String, Meaning)>> {
        let (area, offset) = match self.find(&name.text) {
            Some(Set::Procedure(procedure)) => {
                self.uses.push(Use { span: name.span, kind: UseKind::Call(procedure, Vec::new()) });
                return Ok(Some((self.module().procedure(procedure, name.span), Meaning::Fixed)));
            }
            _ if card.jumps_to(word) => return self.way_out(block, name).map(Some),
            None => return Ok(None),
            Some(_) => self.first_word_of(name)?,
        };
        let Home::Formal(_) = self.program.areas[area].home else {
            self.expose(&name.text, area, offset);
            return Ok(Some((word.to_owned(), Meaning::Fixed)));
        };
        if !card.address().starts_with(word) {
            let message = format!("{name} is a parameter, so it must start its operand");
            return Err(self.error(name.span, message));
        }
        let distance = offset - self.program.areas[area].origin;
        Ok(Some((distance.to_string(), Meaning::Parameter(self.pointer_to(area, name)?))))
    }

    fn first_word_of(&mut self, name: &Name) -> Resolved<(AreaId, u64)> {
        match self.declared(name)? {
            Set::Item(item) => {
                Ok((self.program.items[item].area, self.program.items[item].extent.word))
            }
            Set::Table(table) => Ok((self.program.tables[table].area, 1)),
            set => Err(self.misused(name, set, "a data name")),
        }
    }

    /// The symbol of the word in which JOVIAL puts the address of a parameter.
    fn pointer_to(&mut self, parameter: AreaId, name: &Name) -> Resolved<String> {
        if let Some((symbol, _)) = self.module().parameters.get(&parameter) {
            return Ok(symbol.clone());
        }
        let (symbol, item) = self.shared_item(name.span, &ItemType::INTEGER)?;
        self.module().parameters.insert(parameter, (symbol.clone(), item));
        Ok(symbol)
    }

    /// A transfer to a goto name is a GOTO, with Q as the subscript if the name takes one.
    fn way_out(&mut self, block: &mut Block, name: &Name) -> Resolved<(String, Meaning)> {
        let (symbol, index) = self.shared_item(name.span, &ItemType::INTEGER)?;
        let subscripts = vec![self.value_of(index, name.span.start)];
        let jump = Jump { to: self.reference(name, Wanted::ByMachineCode), subscripts };
        let label = self.new_label(None);
        block.exits.push(self.jump_to(label, name.span));
        let exit = self.module().exit(name.span.start.line, &[("STQ", &symbol)]);
        Ok((exit, Meaning::Goto(label, jump)))
    }

    /// A close, or a switch that chooses nothing, comes back to the next card.
    fn go_to(&mut self, block: &mut Block, label: LabelId, jump: Jump, span: Span) {
        let actions = [Action::Label(label), Action::Goto(jump)];
        block.code.extend(actions.map(|action| Statement { position: span.start, action }));
        self.enter(block, span, &[]);
    }

    /// Machine code calls as another language does, and cannot pass on a jump.
    pub(super) fn check_direct_calls(&mut self) {
        let program = &mut self.program;
        for (&id, &(_, span)) in program.direct.values().flat_map(|it| &it.procedures) {
            let procedure = &program.routines[id];
            for formal in &procedure.formals {
                if let Formal::Input(item) = *formal {
                    program.areas[program.items[item].area].shared = true;
                }
            }
            if procedure.escapes || procedure.exits().next().is_some() {
                let name = &procedure.name;
                let message = format!("{name} may leave by a GOTO, so machine code cannot call it");
                self.diagnostics.error(span, message);
            }
        }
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
        let (symbol, item) = self.shared_item(span, &ty)?;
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

    /// An item of the compiler's own that both sides can reach, and its symbol.
    fn shared_item(&mut self, span: Span, ty: &ItemType) -> Resolved<(String, ItemId)> {
        let symbol = self.module().fresh();
        let item = self.scalar(&Name { text: "A".into(), span }, ty, Role::Index)?;
        self.expose(&symbol, self.program.items[item].area, 0);
        Ok((symbol, item))
    }

    fn expose(&mut self, symbol: &str, area: AreaId, word: u64) {
        let exposed = &mut self.program.areas[area];
        (exposed.shared, exposed.is_read_raw) = (true, true);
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

/// A word of a card, at its offset there.
fn name_at(word: &str, offset: usize, card: Span) -> Name {
    let start = Position { column: offset as u32 + 1, ..card.start };
    Name { text: word.to_ascii_uppercase().into(), span: Span { start, width: word.len() as u32 } }
}
