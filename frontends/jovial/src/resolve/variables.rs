//! Names in formulas: variables, and the parts of them that modifiers take (sections III.A, B).

use std::rc::Rc;

use oldiron_frontend::Span;
use oldiron_ir::Position;

use super::{Resolved, Resolver, Set};
use crate::{
    Reported,
    ast::{self, Beads, FormulaKind, Name},
    program::{Entry, Formula, Home, ItemId, Part, Role, TableId, TermKind, Variable},
    types::{BYTE_BITS, DOUBLE_BITS, EXRAD_BITS, ItemType, NumberType, SIGNICAND},
};

impl Resolver<'_> {
    /// The meaning of a name, which is a simple item if it has had none.
    pub(super) fn set(&mut self, name: &Name) -> Resolved<Set> {
        if self.find(&name.text).is_none() {
            self.implicit_item(name)?;
        }
        self.declared(name)
    }

    pub(super) fn declared(&mut self, name: &Name) -> Resolved<Set> {
        match self.find(&name.text) {
            Some(Set::Broken) => Err(Reported),
            Some(set) => {
                if let Set::Item(item) = set {
                    self.program.items[item].mentions.push(name.span.start.line);
                }
                Ok(set)
            }
            None => {
                self.broken(name);
                Err(self.error(name.span, format!("{name} has not been declared")))
            }
        }
    }

    pub(super) fn role(&self, set: Set) -> Option<Role> {
        if let Set::Item(item) = set { Some(self.program.items[item].role) } else { None }
    }

    pub(super) fn misused(&mut self, name: &Name, set: Set, wanted: &str) -> Reported {
        let is = match (set, self.role(set)) {
            (_, Some(Role::InTable(_))) => "a table item",
            (_, Some(Role::File(_))) => "a file",
            (Set::Item(item), _) if self.program.items[item].dimensions.is_empty() => {
                "a simple item"
            }
            (Set::Item(_), _) => "an array",
            (Set::Table(_), _) => "a table",
            _ => "a procedure",
        };
        self.error(name.span, format!("{name} is {is}, where {wanted} is needed"))
    }

    /// A variable that a statement changes.
    pub(super) fn target(&mut self, formula: &ast::Formula) -> Resolved<Rc<Variable>> {
        let variable = match &formula.kind {
            FormulaKind::Nent(name) => {
                let table = self.designated_table(name)?;
                if !self.program.tables[table].variable {
                    return Err(self.error(formula.span, "a rigid table's NENT cannot be changed"));
                }
                self.whole(self.program.tables[table].nent, formula.span.start)
            }
            _ => self.variable(formula)?,
        };
        let item = &mut self.program.items[variable.item];
        item.changed_in_part |= variable.part.is_some();
        if let Role::File(_) = item.role {
            return Err(self.error(formula.span, "a file's status cannot be changed"));
        }
        Ok(variable.into())
    }

    pub(super) fn variable(&mut self, formula: &ast::Formula) -> Resolved<Variable> {
        match &formula.kind {
            FormulaKind::Named(name, subscripts) => self.basic_variable(name, subscripts),
            FormulaKind::Index(name) => {
                let index = self.index(name)?;
                Ok(self.whole(index, name.span.start))
            }
            FormulaKind::Part(part, whole) => self.part(part, whole, formula.span),
            FormulaKind::Invalid => Err(Reported),
            _ => Err(self.error(formula.span, "a variable is needed here")),
        }
    }

    /// An item that takes no subscripts.
    pub(super) fn whole(&self, item: ItemId, position: Position) -> Variable {
        let ty = self.program.items[item].ty.clone();
        Variable { position, item, subscripts: Vec::new(), part: None, ty }
    }

    /// The value of an index or a NENT word.
    pub(super) fn value_of(&self, item: ItemId, position: Position) -> Formula {
        let variable = TermKind::Variable(self.whole(item, position).into());
        Formula::of(&ItemType::INTEGER, position, variable)
    }

    /// That of a rigid table is a constant, unless the table is a parameter.
    pub(super) fn nent(&self, table: TableId, position: Position) -> Formula {
        let table = &self.program.tables[table];
        if table.variable || matches!(self.program.areas[table.area].home, Home::Formal(_)) {
            return self.value_of(table.nent, position);
        }
        Formula::integer(table.shape.entries, position)
    }

    pub(super) fn entry(&mut self, name: &Name, subscript: &ast::Formula) -> Resolved<Entry> {
        let table = self.designated_table(name)?;
        self.program.areas[self.program.tables[table].area].shared = true;
        Ok(Entry { table, subscript: self.numeric(subscript)? })
    }

    pub(super) fn check_subscripts(
        &mut self,
        name: &Name,
        wanted: usize,
        given: usize,
    ) -> Resolved<()> {
        let subscripts = if wanted == 1 { "subscript" } else { "subscripts" };
        let message = match (wanted, given) {
            _ if wanted == given => return Ok(()),
            (0, _) => format!("{name} takes no subscript"),
            (_, 0) => format!("{name} takes {wanted} {subscripts}, between `($` and `$)`"),
            _ => format!("{name} takes {wanted} {subscripts}, not {given}"),
        };
        Err(self.error(name.span, message))
    }

    fn basic_variable(&mut self, name: &Name, subscripts: &[ast::Formula]) -> Resolved<Variable> {
        let set = if subscripts.is_empty() { self.set(name) } else { self.declared(name) }?;
        let Set::Item(item) = set else { return Err(self.misused(name, set, "an item")) };
        let rank = self.program.items[item].dimensions.len();
        if rank == 0 && !subscripts.is_empty() {
            return Err(self.misused(name, set, "an array or a table item"));
        }
        self.check_subscripts(name, rank, subscripts.len())?;
        let subscripts = self.each(subscripts, Self::numeric)?;
        Ok(Variable { subscripts, ..self.whole(item, name.span.start) })
    }

    fn part(&mut self, part: &ast::Part, whole: &ast::Formula, span: Span) -> Resolved<Variable> {
        let is_index = matches!((part, &whole.kind), (ast::Part::Odd, FormulaKind::Index(_)));
        if !is_index && !matches!(whole.kind, FormulaKind::Named(..)) {
            return Err(self.error(whole.span, "this modifier takes an item, with any subscripts"));
        }
        let variable = self.variable(whole)?;
        let bits = |first: u32, count: u32| Part {
            bead_bits: 1,
            first: Formula::integer(first, span.start),
            count: Formula::integer(count, span.start),
            is_exponent: matches!(part, ast::Part::Char),
        };
        let (part, ty) = match (part, &variable.ty) {
            (ast::Part::Bit(beads), _) => {
                let (part, most) = self.beads(beads, &variable, 1)?;
                (part, ItemType::Number(NumberType::integer(most, false)))
            }
            (ast::Part::Byte(beads), &ItemType::Literal { code, .. }) => {
                let (part, bytes) = self.beads(beads, &variable, BYTE_BITS)?;
                (part, ItemType::Literal { code, bytes })
            }
            (ast::Part::Char, ItemType::Floating) => {
                (bits(0, EXRAD_BITS), ItemType::Number(NumberType::integer(EXRAD_BITS, true)))
            }
            (ast::Part::Mant, ItemType::Floating) => {
                (bits(EXRAD_BITS, SIGNICAND.bits), ItemType::Number(SIGNICAND))
            }
            (ast::Part::Odd, ty) if ty.is_numeric() => (bits(ty.bits() - 1, 1), ItemType::Boolean),
            (part, ty) => {
                let takes = match part {
                    ast::Part::Byte(_) => "BYTE takes a literal",
                    ast::Part::Char => "CHAR takes a floating",
                    ast::Part::Mant => "MANT takes a floating",
                    _ => "ODD takes a numeric",
                };
                return Err(self.error(whole.span, format!("{takes} item, not {} one", ty.noun())));
            }
        };
        Ok(Variable { position: span.start, part: Some(part), ty, ..variable })
    }

    /// The part, and the most beads that it can have.
    fn beads(&mut self, beads: &Beads, whole: &Variable, bead_bits: u32) -> Resolved<(Part, u32)> {
        let (span, first) = (beads.first.span, self.numeric(&beads.first)?);
        let count = match &beads.count {
            Some(count) => self.numeric(count)?,
            None => Formula::integer(1, span.start),
        };
        let item = &self.program.items[whole.item];
        let size = item.ty.bits() / bead_bits;
        let (start, number) = (first.constant().unwrap_or(0), count.constant());
        if start < 0 || number.is_some_and(|it| it < 0) || start + number.unwrap_or(0) > size.into()
        {
            let beads = if bead_bits == 1 { "bits" } else { "bytes" };
            let message = format!("{} has only {beads} 0 to {}", item.name, size - 1);
            return Err(self.error(span, message));
        } else if bead_bits == 1 && number.is_some_and(|it| it > DOUBLE_BITS.into()) {
            return Err(self.error(span, format!("BIT takes at most {DOUBLE_BITS} bits")));
        }
        let limit = if bead_bits == 1 { DOUBLE_BITS } else { size };
        let most = number.map_or(limit.min(size - start as u32), |number| number as u32).max(1);
        Ok((Part { bead_bits, first, count, is_exponent: false }, most))
    }
}
