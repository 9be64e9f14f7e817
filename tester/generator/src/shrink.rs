//! Makes a program smaller while it stays valid, so that its results are still known.

use crate::{
    model::{Argument, Block, Class, Expr, Home, Label, Layout, Program, Routine, Statement},
    print::Usage,
};

/// Makes change number `n` of some kind, or says that there are not so many.
type Edit = fn(&mut Program, usize) -> bool;

impl Program {
    /// A smaller program that is still `interesting`, from which no one more part can be taken.
    #[must_use]
    pub fn shrunk(mut self, mut interesting: impl FnMut(&Self) -> bool) -> Self {
        let edits: [Edit; 10] = [
            delete::<16>,
            delete::<4>,
            delete::<1>,
            unwrap,
            inline,
            drop_parameter,
            simplify,
            substitute,
            dissolve,
            drop_preset,
        ];
        loop {
            let before = self.weight();
            edits.iter().for_each(|&edit| self.try_each(edit, &mut interesting));
            if self.weight() == before {
                return self;
            }
        }
    }

    fn try_each(&mut self, edit: Edit, interesting: &mut impl FnMut(&Self) -> bool) {
        let (mut n, mut weight) = (0, self.weight());
        loop {
            let mut candidate = self.clone();
            if !edit(&mut candidate, n) {
                return;
            }
            candidate.tidy();
            let valid = candidate.checked().filter(|it| it.routines.iter().all(has_its_labels));
            match valid.filter(|it| it.weight() < weight && interesting(it)) {
                Some(smaller) => (weight, *self) = (smaller.weight(), smaller),
                None => n += 1,
            }
        }
    }

    fn weight(&self) -> (usize, usize) {
        let source = self.source();
        (source.lines().count(), source.len())
    }

    /// Empties the routines that nothing calls, and forgets entries that are gone or unused.
    fn tidy(&mut self) {
        let usage = Usage::of(self);
        for (id, routine) in self.routines.iter_mut().enumerate() {
            if !usage.routines.contains(&id) {
                *routine = Routine::default();
            }
            routine.entries.retain(|label| usage.entries.contains(label));
        }
    }
}

fn has_its_labels(routine: &Routine) -> bool {
    let has = |label: &Label| routine.body.iter().any(|statement| statement.holds(*label));
    routine.statements().into_iter().flat_map(Statement::targets).chain(&routine.entries).all(has)
}

/// Applies `change` at place number `n`, where a block has `count` places.
fn edit_block(
    program: &mut Program,
    n: usize,
    count: impl Fn(&Block) -> usize,
    change: impl Fn(&mut Block, usize),
) -> bool {
    let mut left = Some(n);
    program.edit_blocks(&mut |block| {
        if let Some(n) = left {
            left = n.checked_sub(count(block));
            if left.is_none() {
                change(block, n);
            }
        }
    });
    left.is_none()
}

/// Deletes a run of statements, the last first, but for the labels among them.
fn delete<const RUN: usize>(program: &mut Program, n: usize) -> bool {
    let change = |block: &mut Block, n: usize| {
        let end = block.len() - n * RUN;
        let start = end.saturating_sub(RUN);
        let is_label = |it: &&Statement| RUN > 1 && matches!(it, Statement::Label(_));
        let labels = Vec::from_iter(block[start..end].iter().filter(is_label).cloned());
        block.splice(start..end, labels);
    };
    edit_block(program, n, |block| block.len().div_ceil(RUN), change)
}

/// Puts a compound statement's contents in its place.
fn unwrap(program: &mut Program, n: usize) -> bool {
    let change = |block: &mut Block, n: usize| {
        let inner = Vec::from_iter(block[n].blocks().into_iter().flatten().cloned());
        if !inner.is_empty() {
            block.splice(n..=n, inner);
        }
    };
    edit_block(program, n, Vec::len, change)
}

/// Puts a routine's body in place of a call, with its variables and parameters made the caller's.
fn inline(program: &mut Program, n: usize) -> bool {
    let Some(routine) = program.routines.get(n).cloned() else { return false };
    let mut calls = 0;
    program.edit_blocks(&mut |block| {
        let is_call = |it: &Statement| matches!(it, Statement::Call(call) if call.routine == n);
        if let Some(at) = block.iter().position(is_call).filter(|_| calls == 0) {
            block.splice(at..=at, routine.body.iter().cloned());
            calls += 1;
        }
    });
    program.variables.iter_mut().filter(|it| it.owner == Some(n)).for_each(|it| it.owner = None);
    routine.parameters.iter().for_each(|&parameter| program.give_storage(parameter));
    program.tidy();
    if calls > 0 && !program.routines[n].body.is_empty() {
        // Other calls remain, so this is no use: leave a program that is refused.
        program.routines[0].body.insert(0, Statement::Escape);
    }
    true
}

/// Makes a parameter an ordinary variable of its routine.
fn drop_parameter(program: &mut Program, n: usize) -> bool {
    let routines = program.routines.iter().enumerate().filter(|(_, it)| !it.is_formula());
    let mut places = routines.flat_map(|(id, it)| (0..it.parameters.len()).map(move |at| (id, at)));
    let Some((routine, at)) = places.nth(n) else { return false };
    let parameter = program.routines[routine].parameters.remove(at);
    program.give_storage(parameter);
    program.edit_blocks(&mut |block| {
        for statement in block {
            match statement {
                Statement::Call(call) if call.routine == routine => {
                    drop::<Argument>(call.arguments.remove(at));
                }
                _ => {}
            }
        }
    });
    true
}

/// Replaces an expression with one of its operands or a small constant.
fn simplify(program: &mut Program, n: usize) -> bool {
    edit_expr(program, n / 4, |expr| match n % 4 {
        0 => Some(Expr::Number(1)),
        1 => Some(Expr::Number(7)),
        operand => expr.exprs().get(operand - 2).map(|&it| it.clone()),
    })
}

/// Replaces a variable with the value that it starts with.
fn substitute(program: &mut Program, n: usize) -> bool {
    let presets = Vec::from_iter(program.variables.iter().map(|it| it.preset.first().copied()));
    edit_expr(program, n, |expr| match expr {
        Expr::Load(place) => presets[place.variable].map(Expr::Number),
        _ => None,
    })
}

fn edit_expr(program: &mut Program, n: usize, change: impl Fn(&Expr) -> Option<Expr>) -> bool {
    fn find<'a>(expr: &'a mut Expr, left: &mut usize) -> Option<&'a mut Expr> {
        let Some(fewer) = left.checked_sub(1) else { return Some(expr) };
        *left = fewer;
        expr.exprs_mut().into_iter().find_map(|operand| find(operand, left))
    }
    let types = Program { routines: Vec::new(), ..program.clone() };
    let sort = |expr: &Expr| (types.class(expr), types.roughness(expr));
    let (mut left, mut found) = (n, false);
    program.edit_roots(&mut |root| {
        let Some(expr) = (!found).then(|| find(root, &mut left)).flatten() else { return };
        found = true;
        let alike = |new: &Expr| sort(new) == sort(expr) && sort(new).0 != Class::Symbol;
        if let Some(new) = change(expr).filter(alike) {
            *expr = new;
        }
    });
    found
}

/// Gives each variable of an area storage of its own.
fn dissolve(program: &mut Program, n: usize) -> bool {
    let Some(area) = program.areas.get_mut(n) else { return false };
    if area.layout != Layout::Single {
        for id in std::mem::take(&mut area.variables) {
            program.variables[id].home = Home::Copy;
            program.give_storage(id);
        }
    }
    true
}

fn drop_preset(program: &mut Program, n: usize) -> bool {
    // No text is all zero bits.
    let may_be_zero = |kind| program.class_of_kind(kind) != Class::Symbol;
    let droppable = program.variables.get(n).map(|it| may_be_zero(it.kind));
    if droppable == Some(true) {
        program.variables[n].preset.clear();
    }
    droppable.is_some()
}
