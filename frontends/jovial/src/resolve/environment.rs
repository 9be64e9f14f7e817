//! What a deck knows of the others: the COMPOOL, and the procedures that it may call.

use std::{collections::BTreeMap, rc::Rc};

use oldiron_ir::Type;
use rustc_hash::FxHashMap;

use crate::{
    ast::{Deck, DeckKind, Declaration, Formal, Procedure, Sentence},
    types::ItemType,
};

/// The functions of FORTRAN's library that take floating arguments and give a floating value.
const FLOATING_FUNCTIONS: &str = "AINT ALGAMA ALOG ALOG10 AMOD ACOS ARCOS ARSIN ASIN ATAN ATAN2 \
    AMAX1 AMIN1 COS COSH COTAN DIM ERF ERFC EXP GAMMA RANF SIGN SIN SINH SQRT TAN TANH";

/// Those that need a type that JOVIAL lacks.
const WIDE_FUNCTIONS: &str = "CABS CCOS CEXP CLOG CSIN CSQRT DABS DATAN DATAN2 DCOS DEXP DLOG \
    DLOG10 DMOD DSIGN DSIN DSQRT DTAN DTANH";

pub struct Environment<'a> {
    pub pool: Option<&'a Deck>,
    /// How many GENCOM decks there are.
    pub pools: usize,
    procedures: FxHashMap<Rc<str>, (&'a Procedure, Signature)>,
    routines: &'a BTreeMap<String, Vec<Type>>,
}

/// What a call needs to know of a procedure.
#[derive(Clone)]
pub struct Signature {
    /// Each with whether it is an output. One that is not declared is absent.
    pub parameters: Rc<[(Option<Parameter>, bool)]>,
    pub result: Option<ItemType>,
}

#[derive(Clone)]
pub enum Parameter {
    Item(ItemType),
    Array,
    Table,
    /// A close among the inputs, or a statement among the outputs.
    Goto,
}

/// A routine that no JOVIAL deck describes.
pub struct Foreign {
    /// Whether its arguments are made floating.
    pub floating: bool,
    /// The type of its value, or why it has none that JOVIAL can use.
    pub result: Result<ItemType, &'static str>,
}

impl<'a> Environment<'a> {
    pub fn new(decks: &'a [Deck], routines: &'a BTreeMap<String, Vec<Type>>) -> Self {
        let of_kind = |kind| decks.iter().filter(move |deck| deck.kind == kind);
        let described = of_kind(DeckKind::Compool).chain(of_kind(DeckKind::Procedures));
        let procedures = described.flat_map(|deck| &deck.procedures);
        Self {
            pool: of_kind(DeckKind::Compool).next(),
            pools: of_kind(DeckKind::Compool).count(),
            procedures: procedures
                .map(|it| (it.name.text.clone(), (it, Signature::of(it))))
                .collect(),
            routines,
        }
    }

    pub fn procedure(&self, name: &str) -> Option<&'a Procedure> {
        self.procedures.get(name).map(|known| known.0)
    }

    pub fn signature(&self, name: &str) -> Option<Signature> {
        self.procedures.get(name).map(|known| known.1.clone())
    }

    /// A function that is nowhere to be seen has the type that FORTRAN gives its name.
    pub fn foreign(&self, name: &str) -> Foreign {
        let listed = |list: &str| list.split_whitespace().any(|known| known == name);
        let lacking = "has a value of a type that JOVIAL lacks";
        let result = match self.routines.get(name).map(Vec::as_slice) {
            Some([]) => Err("is not a function"),
            Some([Type::SINGLE]) => Ok(ItemType::Floating),
            Some([Type::Int(_)]) => Ok(ItemType::INTEGER),
            Some(_) => Err(lacking),
            None if listed(WIDE_FUNCTIONS) => Err(lacking),
            None if name.starts_with(|first| ('I'..='N').contains(&first)) => Ok(ItemType::INTEGER),
            None => Ok(ItemType::Floating),
        };
        Foreign {
            floating: !self.routines.contains_key(name) && listed(FLOATING_FUNCTIONS),
            result,
        }
    }
}

impl Signature {
    pub fn of(procedure: &Procedure) -> Self {
        let body = procedure.body.iter().flat_map(|body| &body.sentences);
        let declared: FxHashMap<_, _> =
            procedure.declarations.iter().chain(body).filter_map(declared).collect();
        let parameter = |formal: &Formal| match formal.period {
            true => (Some(Parameter::Goto), formal.output),
            false => (declared.get(&formal.name.text).cloned(), formal.output),
        };
        let result = match declared.get(&procedure.name.text) {
            Some(Parameter::Item(ty)) => Some(ty.clone()),
            _ => None,
        };
        Self { parameters: procedure.formals.iter().map(parameter).collect(), result }
    }
}

fn declared(sentence: &Sentence) -> Option<(&Rc<str>, Parameter)> {
    let Sentence::Declaration(declaration) = sentence else { return None };
    match declaration {
        Declaration::Item(name, it) => Some((&name.text, Parameter::Item(it.ty.clone()))),
        Declaration::Array(array) => Some((&array.name.text, Parameter::Array)),
        Declaration::Table(table) => Some((&table.name.as_ref()?.text, Parameter::Table)),
        _ => None,
    }
}
