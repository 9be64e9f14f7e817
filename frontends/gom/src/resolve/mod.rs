//! Gives each name its meaning, mode, shape and storage.
//!
//! Declarations may stand anywhere in a unit, so all are read before any statement is lowered.

mod calls;
mod constant;
mod declare;
mod labels;
mod layout;
mod presets;
mod puns;
mod symbols;
mod usage;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use oldiron_frontend::{Diagnostics, Options, Span};
use rustc_hash::FxHashMap;

pub(crate) use self::{symbols::*, usage::MAX_ARGUMENTS};
use crate::{
    Dialect, Mode, Result,
    ast::{Declaration, Expr, Kind, Name, OUTER, RoutineId, RoutineKind, Unit},
    error,
};

/// No label's value is less, so a small integer is never taken for one.
pub(crate) const LEAST_LABEL: i64 = 1 << 20;

/// A jump into a longer label vector than this goes by way of the labels' values, so that many such
/// jumps share one table.
pub(crate) const MAX_OWN_TABLE: usize = 64;

/// The loader knew a name by this many of its characters.
const EXTERNAL_NAME: usize = 8;

/// The units of one source file.
pub(crate) struct Program<'a> {
    pub dialect: Dialect,
    pub units: Vec<Symbols<'a>>,
    /// The unit and the entry of each external name.
    pub externals: FxHashMap<&'a str, (usize, usize)>,
    /// Whether any call may end with a jump to a label of its caller.
    pub has_escapes: bool,
    /// Whether `.ARG.` is used, which sets the leftmost bit of a pointer.
    pub has_marked_pointers: bool,
    /// Whether OWNCONVR is called, so that a format may have `O` terms.
    pub has_own_conversions: bool,
}

struct Resolver<'a, 'd> {
    symbols: Symbols<'a>,
    dialect: Dialect,
    diagnostics: &'d mut Diagnostics,
    /// The statement in hand, and its routine.
    statement: usize,
    routine: RoutineId,
    /// The common sections and global areas, by external name.
    sections: FxHashMap<String, AreaId>,
    /// Whether every variable must stay where a debugger can find it.
    keeps_all: bool,
}

pub(crate) fn resolve<'a>(
    units: &'a [Unit],
    dialect: Dialect,
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> Program<'a> {
    let mut first_label = first_label_of(units);
    let mut resolved = Vec::new();
    for unit in units {
        let resolver = Resolver::new(unit, first_label, dialect, diagnostics);
        let symbols = Resolver { keeps_all: options.debug, ..resolver }.resolve();
        first_label += symbols.labels.len() as i64;
        resolved.push(symbols);
    }
    let facts =
        || resolved.iter().flat_map(|unit| unit.routines.values().map(move |it| (unit, it)));
    let mut program = Program {
        dialect,
        externals: externals(units, diagnostics),
        has_escapes: facts().any(|(_, it)| it.escapes),
        has_marked_pointers: facts()
            .any(|(unit, it)| it.arguments.is_some_and(|list| unit[list].elements > 1)),
        has_own_conversions: facts().any(|(_, it)| it.called.contains("OWNCONVR")),
        units: resolved,
    };
    calls::find_recursion(&mut program, diagnostics);
    program
}

impl Program<'_> {
    pub fn main_name(&self) -> &'static str {
        let calls_main =
            |unit: &Symbols| unit.routines.values().any(|it| it.called.contains("MAIN"));
        let is_taken = self.externals.contains_key("MAIN") || self.units.iter().any(calls_main);
        if is_taken { "MAIN.PROGRAM" } else { "MAIN" }
    }
}

pub(crate) fn external_name(name: &str) -> &str {
    &name[..name.len().min(EXTERNAL_NAME)]
}

/// A label may be passed to a function of another file, which must not take it for its own. So a
/// file's labels start at a number that is made from the name of its first function.
fn first_label_of(units: &[Unit]) -> i64 {
    let name = units.first().and_then(|unit| unit.outer().entries.first());
    let hash = |it: &str| it.bytes().fold(0, |hash, byte| (hash * 31 + i64::from(byte)) % 2039);
    LEAST_LABEL * name.map_or(1, |entry| 2 + hash(&entry.name.text))
}

fn externals<'a>(
    units: &'a [Unit],
    diagnostics: &mut Diagnostics,
) -> FxHashMap<&'a str, (usize, usize)> {
    let mut externals = FxHashMap::default();
    let mains = units.iter().filter(|unit| unit.outer().kind == RoutineKind::Main);
    for second in mains.skip(1) {
        diagnostics.error(second.outer().span, "a second main program starts here");
    }
    for (u, unit) in units.iter().enumerate() {
        for (e, entry) in unit.outer().entries.iter().enumerate() {
            let name = external_name(&entry.name.text);
            if externals.insert(name, (u, e)).is_some() {
                let message = format!("there is already an external function named {name}");
                diagnostics.error(entry.name.span, message);
            }
        }
    }
    externals
}

impl<'a, 'd> Resolver<'a, 'd> {
    fn new(
        unit: &'a Unit,
        first_label: i64,
        dialect: Dialect,
        diagnostics: &'d mut Diagnostics,
    ) -> Self {
        let symbols = Symbols {
            unit,
            normal: Mode::Float,
            variables: PrimaryMap::new(),
            names: SecondaryMap::new(),
            function_modes: SecondaryMap::new(),
            internals: FxHashMap::default(),
            areas: PrimaryMap::new(),
            records: FxHashMap::default(),
            usings: FxHashMap::default(),
            labels: PrimaryMap::new(),
            first_label,
            routines: unit.routines.keys().map(|_| Facts::default()).collect(),
            format_variables: Vec::new(),
            long_words: Default::default(),
            has_binary_text: false,
        };
        let sections = FxHashMap::default();
        Self {
            symbols,
            dialect,
            diagnostics,
            statement: 0,
            routine: OUTER,
            sections,
            keeps_all: false,
        }
    }

    fn resolve(mut self) -> Symbols<'a> {
        self.normal_mode();
        self.routines();
        self.each_declaration(Self::constants);
        self.labels();
        self.each_declaration(Self::declare);
        self.each_declaration(Self::vector_values);
        self.each_statement(Self::note_usage);
        self.share_dummy_declarations();
        self.keep_dummies();
        self.lay_out();
        self.find_binary_text();
        self.warn_of_single_mentions();
        self.symbols
    }

    fn each_statement(&mut self, mut step: impl FnMut(&mut Self, &'a Kind) -> Result<()>) {
        for (n, statement) in self.symbols.unit.statements.iter().enumerate() {
            (self.statement, self.routine) = (n, statement.routine);
            if let Err(error) = step(self, &statement.kind) {
                error.report(self.diagnostics);
            }
        }
    }

    fn each_declaration(&mut self, step: fn(&mut Self, &'a Declaration) -> Result<()>) {
        self.each_statement(|resolver, kind| match kind {
            Kind::Declare(declaration) => step(resolver, declaration),
            _ => Ok(()),
        });
    }

    fn normal_mode(&mut self) {
        let mut chosen = None;
        self.each_statement(|resolver, kind| {
            let Kind::Declare(Declaration::NormalMode(mode)) = *kind else { return Ok(()) };
            match *chosen.get_or_insert(mode) {
                first if first == mode => Ok(()),
                first => error(resolver.span(), format!("the normal mode is already {first}")),
            }
        });
        self.symbols.normal = chosen.unwrap_or(Mode::Float);
    }

    fn routines(&mut self) {
        for (r, routine) in self.symbols.unit.routines.iter() {
            for dummy in &routine.dummies {
                let id = self.add(r, &dummy.name.text, dummy.name.span);
                let variable = &mut self.symbols[id];
                variable.role = Role::Dummy(Dummy::default());
                if dummy.has_period {
                    (variable.mode, variable.has_mode) = (Mode::Function, true);
                }
            }
            for (e, entry) in routine.entries.iter().enumerate().filter(|_| r != OUTER) {
                let Name { text, span } = &entry.name;
                if self.symbols.internals.insert(text, (r, e)).is_some() {
                    self.diagnostics
                        .error(*span, format!("the function {text}. is already defined"));
                }
            }
        }
    }

    /// The variable of a name, which its first mention creates.
    fn mention(&mut self, name: &str, span: Span) -> VariableId {
        let id =
            self.symbols.find(self.routine, name).unwrap_or_else(|| self.add(OUTER, name, span));
        self.symbols[id].mentions.push(span.start.line);
        id
    }

    fn mention_in(&mut self, expression: &Expr) -> Result<VariableId> {
        match expression.name() {
            Some(name) => Ok(self.mention(name, expression.span)),
            None => error(expression.span, "this must be the name of a variable"),
        }
    }

    fn add(&mut self, routine: RoutineId, name: &str, span: Span) -> VariableId {
        let is_predefined = matches!(name, "_CLSTV_" | "_SSDPTR_");
        let mode = if is_predefined { Mode::Pointer } else { self.symbols.normal };
        let id = self.add_hidden(name, mode, span);
        let variable = &mut self.symbols[id];
        (variable.role, variable.routine, variable.has_mode) =
            (Role::Plain, routine, is_predefined);
        self.symbols.names[routine].insert(name.to_owned(), id);
        id
    }

    fn add_hidden(&mut self, name: &str, mode: Mode, span: Span) -> VariableId {
        self.symbols.variables.push(Variable {
            name: name.to_owned(),
            span,
            routine: OUTER,
            role: Role::Hidden,
            mode,
            has_mode: true,
            elements: 1,
            shape: Shape::Scalar,
            home: None,
            presets: Vec::new(),
            mentions: Vec::new(),
            is_used: false,
            is_assigned: false,
            is_stepped: false,
            is_exposed: false,
        })
    }

    fn ids(&self) -> impl Iterator<Item = VariableId> + use<> {
        self.symbols.variables.keys()
    }

    fn span(&self) -> Span {
        self.symbols.unit.statements[self.statement].span
    }
}
