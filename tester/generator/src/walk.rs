//! Visits the parts of a program.

use crate::model::{Argument, Block, Expr, Label, Place, Program, Routine, Statement};

/// Defines a method and its twin that borrows mutably.
macro_rules! twins {
    (impl $type:ty: $name:ident, $name_mut:ident -> $part:ty, $define:ident) => {
        impl $type {
            pub fn $name(&self) -> Vec<&$part> {
                $define!(self, iter, $name)
            }

            pub fn $name_mut(&mut self) -> Vec<&mut $part> {
                $define!(self, iter_mut, $name_mut, mut)
            }
        }
    };
}

macro_rules! of_place {
    ($place:ident, $iter:ident, $exprs:ident $(, $mut:tt)?) => {
        $place.subscripts.$iter().chain($place.part.$iter().map(|part| &$($mut)? *part.0)).collect()
    };
}

macro_rules! of_expr {
    ($expr:ident, $iter:ident, $exprs:ident $(, $mut:tt)?) => {
        match $expr {
            Expr::Load(place) => place.$exprs(),
            Expr::Unary(_, operand) => vec![operand],
            Expr::Binary(_, operands) => operands.$iter().collect(),
            Expr::Apply(_, arguments) => arguments.$iter().collect(),
            _ => Vec::new(),
        }
    };
}

macro_rules! of_statement {
    ($statement:ident, $iter:ident, $exprs:ident $(, $mut:tt)?) => {
        match $statement {
            Statement::Assign(place, value) => place.$exprs().into_iter().chain([value]).collect(),
            Statement::Exchange(a, b) => a.$exprs().into_iter().chain(b.$exprs()).collect(),
            Statement::If(expr, ..) | Statement::Switch(expr, _) | Statement::Show(expr) => vec![expr],
            Statement::Loop(it) => vec![&$($mut)? it.first, &$($mut)? it.last],
            Statement::Call(call) => Vec::from_iter(call.arguments.$iter().flat_map(|it| match it {
                Argument::Value(value) => vec![value],
                Argument::Place(place) => place.$exprs(),
            })),
            _ => Vec::new(),
        }
    };
}

macro_rules! blocks {
    ($statement:ident, $iter:ident, $blocks:ident $(, $mut:tt)?) => {
        match $statement {
            Statement::If(_, then, otherwise) => vec![then, otherwise],
            Statement::Loop(it) => vec![&$($mut)? it.body],
            Statement::Detour(body) | Statement::Close(_, body) => vec![body],
            _ => Vec::new(),
        }
    };
}

twins!(impl Place: exprs, exprs_mut -> Expr, of_place);
twins!(impl Expr: exprs, exprs_mut -> Expr, of_expr);
twins!(impl Statement: exprs, exprs_mut -> Expr, of_statement);
twins!(impl Statement: blocks, blocks_mut -> Block, blocks);

impl Statement {
    /// The labels that it may go to, apart from those of the statements within it.
    pub fn targets(&self) -> &[Label] {
        match self {
            Self::Goto(label) | Self::Perform(label) => std::slice::from_ref(label),
            Self::Switch(_, labels) => labels,
            Self::Call(call) => call.escape.as_slice(),
            _ => &[],
        }
    }

    pub fn holds(&self, label: Label) -> bool {
        match self {
            Self::Label(own) | Self::Close(own, _) if *own == label => true,
            _ => self.blocks().into_iter().flatten().any(|inner| inner.holds(label)),
        }
    }
}

impl Routine {
    /// Every statement, at whatever depth.
    pub fn statements(&self) -> Vec<&Statement> {
        let mut all = Vec::new();
        let mut waiting = Vec::from_iter(self.body.iter().rev());
        while let Some(statement) = waiting.pop() {
            all.push(statement);
            waiting.extend(statement.blocks().into_iter().flatten().rev());
        }
        all
    }

    /// Every expression, at whatever depth.
    pub fn exprs(&self) -> Vec<&Expr> {
        let roots = self.statements().into_iter().flat_map(Statement::exprs);
        let mut all = Vec::from_iter(roots.chain(&self.result).chain(&self.base));
        let mut next = 0;
        while let Some(expr) = all.get(next) {
            all.extend(expr.exprs());
            next += 1;
        }
        all
    }
}

impl Program {
    /// Visits each block before those within it.
    pub(crate) fn edit_blocks(&mut self, edit: &mut impl FnMut(&mut Block)) {
        fn visit(block: &mut Block, edit: &mut impl FnMut(&mut Block)) {
            edit(block);
            block.iter_mut().flat_map(Statement::blocks_mut).for_each(|inner| visit(inner, edit));
        }
        self.routines.iter_mut().for_each(|routine| visit(&mut routine.body, edit));
    }

    /// Visits each expression that is not part of another.
    pub(crate) fn edit_roots(&mut self, edit: &mut impl FnMut(&mut Expr)) {
        self.edit_blocks(&mut |block| {
            block.iter_mut().flat_map(Statement::exprs_mut).for_each(&mut *edit);
        });
        let values =
            self.routines.iter_mut().flat_map(|it| it.result.iter_mut().chain(&mut it.base));
        values.for_each(edit);
    }
}
