//! Describes a unit's names for listings and the debugger.

use cranelift_entity::PrimaryMap;
use oldiron_frontend::symbols::{self, Bound, Dimension, Form, Place, Scope};
use oldiron_ir::{FileId, Module};

use super::storage::UnitStorage;
use crate::{
    Mode,
    ast::{OUTER, RoutineId},
    resolve::{Program, Role, Shape, Storage, Symbols, Variable, external_name},
};

pub(super) fn of(
    program: &Program,
    symbols: &Symbols,
    storage: &UnitStorage,
    module: &Module,
) -> Vec<Scope> {
    let mut scopes: PrimaryMap<RoutineId, _> =
        symbols.routines.keys().map(|r| scope(r, program, symbols, storage, module)).collect();
    for variable in symbols.variables.values() {
        let scope = &mut scopes[variable.routine];
        match &variable.role {
            Role::Label(labels) => scope.labels.extend(labels.iter().map(|(index, &label)| {
                let name = match variable.shape {
                    Shape::Scalar => variable.name.clone(),
                    _ => format!("{}({index})", variable.name),
                };
                (name, symbols.unit.statements[symbols.labels[label].statement].span.start)
            })),
            Role::Plain | Role::Dummy(_) => {
                scope.variables.extend(describe(variable, symbols, storage))
            }
            _ => {}
        }
    }
    scopes.into_iter().map(|(_, scope)| scope).collect()
}

fn scope(
    r: RoutineId,
    program: &Program,
    symbols: &Symbols,
    storage: &UnitStorage,
    module: &Module,
) -> Scope {
    let routine = &symbols.unit.routines[r];
    let name = match routine.entries.first() {
        None => program.main_name().to_owned(),
        Some(entry) if r == OUTER => external_name(&entry.name.text).to_owned(),
        Some(entry) => storage.internal_name(&entry.name.text, module),
    };
    let positions = routine.statements.iter().map(|&n| symbols.unit.statements[n].span.start);
    let mut lines = positions.filter(|it| it.file == FileId::default()).map(|it| it.line);
    let first = lines.next().unwrap_or(0);
    Scope::new(name, first..=lines.next_back().unwrap_or(first))
}

fn describe(
    variable: &Variable,
    symbols: &Symbols,
    storage: &UnitStorage,
) -> Option<symbols::Variable> {
    let is_string = variable.mode.is_text() && variable.shape == Shape::Vector;
    let size = if is_string { variable.size() } else { variable.mode.size() };
    let form = match variable.mode {
        Mode::Float | Mode::LongFloat => Form::Float(variable.mode.precision()?),
        Mode::Boolean => Form::Logical,
        Mode::Character | Mode::Varying => Form::Text { characters: size as u32 },
        Mode::Byte | Mode::Label => Form::Unsigned,
        Mode::Pointer | Mode::Function => Form::Pointer,
        Mode::Integer | Mode::Short | Mode::Long => Form::Signed,
    };
    let (name, mode) = (&variable.name, variable.mode.name());
    let (dimensions, skipped) =
        if is_string { (Vec::new(), 0) } else { dimensions(variable, symbols) };
    let place = place(variable, skipped, symbols, storage)?;
    let mut described =
        symbols::Variable::new(name, mode, form, size as u64, place, variable.span.start);
    described.dimensions = dimensions;
    described.is_saved =
        variable.home.is_some_and(|(area, _)| symbols.areas[area].storage == Storage::Saved);
    described.set_mentions(&variable.mentions);
    Some(described)
}

/// The dimensions, and the bytes before the first element that they reach.
fn dimensions(variable: &Variable, symbols: &Symbols) -> (Vec<Dimension>, i64) {
    let size = variable.mode.size();
    match &variable.shape {
        Shape::Scalar => (Vec::new(), 0),
        Shape::Array(array) if !array.may_call && !symbols[array.vector.0].is_assigned => {
            let count: i64 = array.bounds.iter().map(|(low, high)| high - low + 1).product();
            let mut stride = count * size;
            let dimension = |&(lower, high): &(i64, i64)| {
                stride /= high - lower + 1;
                Dimension::fixed(lower..=high, stride)
            };
            (
                array.bounds.iter().map(dimension).collect(),
                (variable.elements - count).min(1) * size,
            )
        }
        _ => {
            let upper = if variable.dummy().is_some() {
                Bound::Unknown
            } else {
                Bound::Fixed(variable.elements - 1)
            };
            (vec![Dimension { lower: 0, upper, stride: Some(size) }], 0)
        }
    }
}

/// A field is found through the first pointer that a USING statement gives its record.
fn place(
    variable: &Variable,
    skipped: i64,
    symbols: &Symbols,
    storage: &UnitStorage,
) -> Option<Place> {
    let through = |pointer: &Variable, offset| {
        let (area, start) = pointer.home.filter(|(area, _)| !storage.offsets.contains_key(area))?;
        Some(Place::Indirect { global: storage.globals[area]?, pointer: start as u64, offset })
    };
    let Some((area, offset)) = variable.home else {
        let cell = variable.dummy()?.cell;
        return cell.and_then(|cell| through(&symbols[cell], skipped)).or(Some(Place::Argument));
    };
    let offset = offset + skipped;
    match symbols.areas[area].storage {
        Storage::Record => {
            let (&statement, pointer) =
                symbols.usings.get(&area)?.iter().find(|(_, it)| it.is_some())?;
            let routine = symbols.unit.statements[statement].routine;
            through(&symbols[symbols.find(routine, pointer.as_ref()?.name()?)?], offset)
        }
        Storage::Automatic => Some(Place::Indirect {
            global: storage.frame_cell?,
            pointer: 0,
            offset: storage.offsets[&area] + offset,
        }),
        _ => Some(Place::Static { global: storage.globals[area]?, offset: offset as u64 }),
    }
}
