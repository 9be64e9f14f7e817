//! What the names of a unit stand for.

use std::collections::BTreeMap;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use indexmap::IndexSet;
use oldiron_frontend::{Span, handles};
use rustc_hash::FxHashMap;

use crate::{
    Dialect, Mode,
    ast::{Expr, OUTER, RoutineId, Unit},
    literal::Literal,
};

/// The halfword before a VARYING CHARACTER variable holds its length.
pub(crate) const LENGTH_BYTES: i64 = 2;

handles!(VariableId AreaId LabelId);

pub(crate) struct Symbols<'a> {
    pub unit: &'a Unit,
    pub normal: Mode,
    pub variables: PrimaryMap<VariableId, Variable>,
    /// Those of the outer routine are seen throughout the unit.
    pub names: SecondaryMap<RoutineId, FxHashMap<String, VariableId>>,
    /// The declared modes of functions' values, which are seen in the same way.
    pub function_modes: SecondaryMap<RoutineId, FxHashMap<String, Mode>>,
    /// The routine and the entry of each internal function's name.
    pub internals: FxHashMap<&'a str, (RoutineId, usize)>,
    pub areas: PrimaryMap<AreaId, Area>,
    /// The areas that are dynamic records.
    pub records: FxHashMap<String, AreaId>,
    /// For each record, the statements at which its implied pointer changes.
    pub usings: FxHashMap<AreaId, BTreeMap<usize, Option<&'a Expr>>>,
    pub labels: PrimaryMap<LabelId, Label>,
    /// The value of the first label. The others follow it.
    pub first_label: i64,
    pub routines: PrimaryMap<RoutineId, Facts>,
    pub format_variables: Vec<VariableId>,
    /// The MAD words whose spellings the runtime must be told.
    pub long_words: IndexSet<Vec<u8>>,
    /// Whether a CHARACTER variable may be given any pattern of bits, and not only text.
    pub has_binary_text: bool,
}

/// Anything that has a name and storage, which takes in constants and labels.
#[derive(Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub span: Span,
    pub routine: RoutineId,
    pub role: Role,
    pub mode: Mode,
    /// Whether the mode is more than the normal one by default.
    pub has_mode: bool,
    pub elements: i64,
    pub shape: Shape,
    /// Its area and its offset there. A dummy has none.
    pub home: Option<(AreaId, i64)>,
    pub presets: Vec<Preset>,
    /// The line of each mention.
    pub mentions: Vec<u32>,
    pub is_used: bool,
    pub is_assigned: bool,
    /// Whether a loop adds to it.
    pub is_stepped: bool,
    /// Whether its address may be kept or passed on.
    pub is_exposed: bool,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Role {
    Plain,
    Dummy(Dummy),
    /// A CONSTANT, from this statement on. A table has no one value.
    Constant(usize, Option<Literal>),
    /// The label of each subscript.
    Label(BTreeMap<i64, LabelId>),
    /// The compiler's own.
    Hidden,
    /// Its declaration had an error, so nothing more is said of it.
    Invalid,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Dummy {
    /// The argument is a function's own address, as in FORTRAN, and not that of a variable.
    pub is_routine: bool,
    /// Where the argument's address is kept for code that has no other way to it.
    pub cell: Option<VariableId>,
    /// Where the address of the base and spans that came with a MAD array is kept.
    pub shape_cell: Option<VariableId>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    Scalar,
    /// Subscripts run from 0.
    Vector,
    Array(Array),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Array {
    /// As declared. There are none if the program supplies the dimension vector.
    pub bounds: Vec<(i64, i64)>,
    /// The dimension vector, and the element at which it starts.
    pub vector: (VariableId, i64),
    /// Whether the dimension vector may name a dimension function.
    pub may_call: bool,
}

/// The elements of a dimension vector.
#[derive(Clone, Copy)]
pub(crate) struct VectorLayout {
    pub rank: i64,
    /// The linear subscript of `A(1,1,...)`. The spans follow it, and in GOM then the bounds.
    pub base: i64,
    /// The linear subscript that a declared array starts at.
    pub origin: i64,
}

#[derive(Clone, Debug)]
pub(crate) struct Preset {
    /// In bytes.
    pub offset: i64,
    pub repeat: i64,
    pub value: Initial,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Initial {
    Literal(Literal),
    Function(String),
}

/// Storage that holds one variable or several.
#[derive(Debug)]
pub(crate) struct Area {
    pub name: String,
    pub span: Span,
    pub storage: Storage,
    pub size: i64,
    pub members: Vec<VariableId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Storage {
    Static,
    /// In the frame of a RECURSIVE function.
    Automatic,
    /// A scalar of a RECURSIVE function that nothing can point at. It is static, and each call puts
    /// the outer call's value aside, so it costs no frame.
    Saved,
    Common,
    GlobalArea,
    Record,
}

#[derive(Debug)]
pub(crate) struct Label {
    pub statement: usize,
    /// Whether a computed jump may lead here.
    pub is_value: bool,
}

/// What is known of a routine as a whole.
#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    /// Whether it may be called while it is active.
    pub is_recursive: bool,
    pub has_error_return: bool,
    /// Whether it may jump to a label outside itself.
    pub escapes: bool,
    /// The count of arguments and then their addresses, for `.NBRARG.` and `.ARG.`.
    pub arguments: Option<VariableId>,
    pub called: IndexSet<String>,
    /// The functions that it names without calling them.
    pub passed: IndexSet<String>,
    pub calls_indirectly: bool,
}

/// The name under which a label is kept if a variable has its own.
pub(crate) fn label_key(name: &str) -> String {
    format!("{name}:")
}

impl Symbols<'_> {
    pub fn find(&self, routine: RoutineId, name: &str) -> Option<VariableId> {
        self.names[routine].get(name).or_else(|| self.names[OUTER].get(name)).copied()
    }

    /// What a jump to `name` means. In MAD a label may have the name of a variable.
    pub fn find_target(&self, routine: RoutineId, name: &str) -> Option<VariableId> {
        self.own_target(routine, name).or_else(|| self.own_target(OUTER, name))
    }

    pub fn own_target(&self, routine: RoutineId, name: &str) -> Option<VariableId> {
        let names = &self.names[routine];
        names.get(&label_key(name)).or_else(|| names.get(name)).copied()
    }

    /// The routine whose argument list `.NBRARG.` and `.ARG.` mean by this name.
    pub fn listed_routine(&self, routine: RoutineId, name: &str) -> Option<RoutineId> {
        let has_entry = |&it: &RoutineId| {
            self.unit.routines[it].entries.iter().any(|entry| entry.name.text == name)
        };
        let internal = self.internals.get(name).map(|&(routine, _)| routine);
        [routine, OUTER].into_iter().find(has_entry).or(internal)
    }

    /// What a label is as a value.
    pub fn label_value(&self, label: LabelId) -> i64 {
        self.first_label + i64::from(label.as_u32())
    }

    pub fn function_mode(&self, routine: RoutineId, name: &str) -> Option<Mode> {
        let declared = [routine, OUTER].into_iter().find_map(|n| self.function_modes[n].get(name));
        // MAD kept `F` and `F.` as one symbol, so programs declare a function without its period.
        let namesake = self.find(routine, name).map(|id| &self[id]);
        let only_declared =
            namesake.filter(|it| it.has_mode && !it.is_used && it.role == Role::Plain);
        declared.copied().or(only_declared.map(|it| it.mode))
    }

    /// The variable that `name.` calls through, if it is no function's own name.
    pub fn function_variable(&self, routine: RoutineId, name: &str) -> Option<VariableId> {
        let id = self.find(routine, name).filter(|&id| self[id].mode == Mode::Function)?;
        let is_hidden = self.internals.contains_key(name) && self[id].dummy().is_none();
        (!is_hidden).then_some(id)
    }

    pub fn storage(&self, variable: &Variable) -> Option<Storage> {
        variable.home.map(|(area, _)| self.areas[area].storage)
    }
}

impl std::ops::Index<VariableId> for Symbols<'_> {
    type Output = Variable;

    fn index(&self, id: VariableId) -> &Variable {
        &self.variables[id]
    }
}

impl std::ops::IndexMut<VariableId> for Symbols<'_> {
    fn index_mut(&mut self, id: VariableId) -> &mut Variable {
        &mut self.variables[id]
    }
}

impl Variable {
    pub fn dummy(&self) -> Option<Dummy> {
        if let Role::Dummy(dummy) = self.role { Some(dummy) } else { None }
    }

    /// The bytes before its first element that belong to it.
    pub fn prefix(&self) -> i64 {
        if self.mode == Mode::Varying { LENGTH_BYTES } else { 0 }
    }

    pub fn size(&self) -> i64 {
        self.elements * self.mode.size()
    }
}

impl Storage {
    /// Whether other units see it too.
    pub fn is_shared(self) -> bool {
        matches!(self, Self::Common | Self::GlobalArea)
    }

    /// Whether a declaration gives its members their places.
    pub fn is_packed(self) -> bool {
        self.is_shared() || self == Self::Record
    }
}

impl VectorLayout {
    /// GOM's vectors hold the function and the size as well. MAD's leave element 0 of an array out.
    pub fn of(dialect: Dialect) -> Self {
        match dialect {
            Dialect::Gom => Self { rank: 1, base: 3, origin: 0 },
            Dialect::Mad => Self { rank: 0, base: 1, origin: 1 },
        }
    }

    /// The base for an array with these bounds.
    pub fn base_of(self, bounds: &[(i64, i64)]) -> i64 {
        let step = |sum: i64, &(low, high): &(i64, i64)| {
            sum.wrapping_mul(high - low + 1).wrapping_add(1 - low)
        };
        bounds.iter().fold(0, step).wrapping_add(self.origin)
    }
}
