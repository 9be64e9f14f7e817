//! Modes, dimensions, common sections and records.

use oldiron_frontend::Span;
use oldiron_ir::gom::WORD_BYTES;

use super::{
    Area, AreaId, Array, Initial, Preset, Resolver, Role, Shape, Storage, VariableId,
    constant::MAX_BYTES, external_name,
};
use crate::{
    Dialect, Mode, Result,
    ast::{Attribute, Declaration, Declarator, Dimensions, Dummy, Expr, ExprKind, Name, OUTER},
    error,
    literal::Literal,
};

const MAX_RANK: usize = 32;

/// Every formatted statement passes them all.
const MAX_FORMAT_VARIABLES: usize = 50;

/// The characters that count in the name of a global area.
const AREA_NAME: usize = 4;

impl<'a> Resolver<'a, '_> {
    pub(super) fn declare(&mut self, declaration: &'a Declaration) -> Result<()> {
        match declaration {
            Declaration::List(attribute, declarators) => {
                for declarator in declarators {
                    if let Err(error) = self.declarator(attribute, declarator) {
                        error.report(self.diagnostics);
                        declarator.names.iter().for_each(|it| self.invalidate(&it.name.text));
                    }
                }
            }
            Declaration::Invalid(names) => names.iter().for_each(|name| self.invalidate(name)),
            _ => {}
        }
        Ok(())
    }

    pub(super) fn invalidate(&mut self, name: &str) {
        let id = self.mention(name, self.span());
        if matches!(self.symbols[id].role, Role::Plain | Role::Dummy(_)) {
            self.symbols[id].role = Role::Invalid;
        }
    }

    fn declarator(&mut self, attribute: &Attribute, declarator: &Declarator) -> Result<()> {
        let first = &declarator.names[0].name;
        let shape = declarator.dimensions.as_ref().map(|it| self.shape(it, first)).transpose()?;
        for Dummy { name, has_period } in &declarator.names {
            match attribute {
                &Attribute::Mode(mode) if *has_period && shape.is_none() => {
                    self.declare_function(name, mode)?;
                    continue;
                }
                _ if *has_period => return error(name.span, "a function can only be given a mode"),
                _ => {}
            }
            let id = self.mention(&name.text, name.span);
            self.attribute(id, attribute, name.span)?;
            match &shape {
                Some((shape, elements)) => self.set_shape(id, shape, *elements, name.span)?,
                None if matches!(attribute, Attribute::Dimension) => {
                    return error(name.span, format!("{} has no dimensions here", name.text));
                }
                None => {}
            }
        }
        Ok(())
    }

    pub(super) fn declare_function(&mut self, name: &Name, mode: Mode) -> Result<()> {
        let dummy = self.symbols.names[self.routine].get(&name.text);
        // MAD programs say FUNCTION NAME of a dummy `F.` itself, and do not mean its value.
        if mode == Mode::Function && dummy.is_some() && self.dialect == Dialect::Mad {
            return Ok(());
        }
        let modes =
            &mut self.symbols.function_modes[if dummy.is_some() { self.routine } else { OUTER }];
        match *modes.entry(name.text.clone()).or_insert(mode) {
            earlier if earlier == mode => Ok(()),
            earlier => error(name.span, format!("{}. is already declared {earlier}", name.text)),
        }
    }

    fn attribute(&mut self, id: VariableId, attribute: &Attribute, span: Span) -> Result<()> {
        let area = match attribute {
            Attribute::Dimension => return Ok(()),
            &Attribute::Mode(mode) => return self.set_mode(id, mode, span),
            Attribute::FormatVariable
                if self.symbols.format_variables.len() >= MAX_FORMAT_VARIABLES =>
            {
                return error(
                    span,
                    format!("a module has at most {MAX_FORMAT_VARIABLES} format variables"),
                );
            }
            Attribute::FormatVariable => {
                self.symbols.format_variables.push(id);
                return Ok(());
            }
            Attribute::Common(name) => self.section(Storage::Common, name.as_ref()),
            Attribute::GlobalArea(name) => self.section(Storage::GlobalArea, name.as_ref()),
            Attribute::Record(name) => self.record(name),
        };
        let variable = &mut self.symbols[id];
        if variable.home.is_some() || !matches!(variable.role, Role::Plain | Role::Invalid) {
            let name = &variable.name;
            return error(
                span,
                format!("{name} cannot go here, as its storage is already settled"),
            );
        }
        variable.home = Some((area, 0));
        self.symbols.areas[area].members.push(id);
        Ok(())
    }

    pub(super) fn set_mode(&mut self, id: VariableId, mode: Mode, span: Span) -> Result<()> {
        let variable = &mut self.symbols[id];
        if variable.has_mode && variable.mode != mode {
            let (name, earlier) = (&variable.name, variable.mode);
            return error(span, format!("{name} is already {earlier}, and cannot also be {mode}"));
        }
        (variable.mode, variable.has_mode) = (mode, true);
        Ok(())
    }

    fn section(&mut self, storage: Storage, name: Option<&Name>) -> AreaId {
        let is_cls = self.symbols.unit.outer().entries.iter().any(|it| it.parameters.is_cls);
        let whole = name.map_or("", |name| &name.text);
        let (prefix, text) = match storage {
            Storage::GlobalArea if !is_cls => ("global.", &whole[..whole.len().min(AREA_NAME)]),
            Storage::GlobalArea => ("global.", external_name(whole)),
            _ => ("", external_name(whole)),
        };
        if let Some(name) = name.filter(|_| text != whole) {
            self.diagnostics.warning(name.span, format!("only {text} of this name counts"));
        }
        let external = format!("{prefix}{text}");
        let known = self.sections.get(&external).copied();
        let area = known.unwrap_or_else(|| self.add_area(&external, storage, self.span()));
        self.sections.insert(external, area);
        area
    }

    fn record(&mut self, name: &Name) -> AreaId {
        let known = self.symbols.records.get(&name.text).copied();
        let area = known.unwrap_or_else(|| self.add_area(&name.text, Storage::Record, name.span));
        self.symbols.records.insert(name.text.clone(), area);
        area
    }

    pub(super) fn add_area(&mut self, name: &str, storage: Storage, span: Span) -> AreaId {
        let area = Area { name: name.to_owned(), span, storage, size: 0, members: Vec::new() };
        self.symbols.areas.push(area)
    }

    /// Of several sizes the largest holds.
    pub(super) fn set_shape(
        &mut self,
        id: VariableId,
        shape: &Shape,
        elements: i64,
        span: Span,
    ) -> Result<()> {
        let variable = &mut self.symbols[id];
        match (&variable.shape, shape) {
            (Shape::Array(old), Shape::Array(new)) if old.bounds != new.bounds => {
                return error(span, format!("{} already has other dimensions", variable.name));
            }
            (Shape::Array(_), _) | (_, Shape::Scalar) => {}
            _ => variable.shape = shape.clone(),
        }
        variable.elements = variable.elements.max(elements);
        Ok(())
    }

    /// The shape, and the number of elements.
    fn shape(&mut self, dimensions: &Dimensions, name: &Name) -> Result<(Shape, i64)> {
        let (bounds, vector) = match (dimensions.bounds.as_slice(), &dimensions.vector) {
            ([size, vector], None) if self.is_mad_vector(vector) => {
                (std::slice::from_ref(size), Some(vector))
            }
            (bounds, vector) => (bounds, vector.as_ref()),
        };
        let is_plain = |bound: &Expr| !matches!(bound.kind, ExprKind::Range(..));
        let size = match bounds {
            [size] if is_plain(size) && dimensions.function.is_none() => size,
            _ if vector.is_none() => return self.declared_array(dimensions, name),
            _ => return error(name.span, "with `D=`, only the size of the array is given"),
        };
        let elements = self.integer(size)? + 1;
        if elements < 1 {
            return error(size.span, "the highest subscript of a vector cannot be negative");
        }
        let Some(vector) = vector else { return Ok((Shape::Vector, elements)) };
        let id = self.mention_in(vector)?;
        self.set_mode(id, Mode::Integer, vector.span)?;
        self.set_shape(id, &Shape::Vector, 1, vector.span)?;
        (self.symbols[id].is_used, self.symbols[id].is_assigned) = (true, true);
        let vector = (id, self.linear_subscript(vector)?);
        let may_call = self.dialect == Dialect::Gom;
        Ok((Shape::Array(Array { bounds: Vec::new(), vector, may_call }), elements))
    }

    /// MAD has no `D=`: it writes `A(100, DIM)`.
    fn is_mad_vector(&self, second: &Expr) -> bool {
        self.dialect == Dialect::Mad && second.name().is_some() && self.integer(second).is_err()
    }

    fn declared_array(&mut self, dimensions: &Dimensions, name: &Name) -> Result<(Shape, i64)> {
        let bounds =
            dimensions.bounds.iter().map(|it| self.bounds(it)).collect::<Result<Vec<_>>>()?;
        let count =
            bounds.iter().fold(1, |all: i64, (low, high)| all.saturating_mul(high - low + 1));
        if bounds.len() > MAX_RANK {
            return error(name.span, format!("an array has at most {MAX_RANK} dimensions"));
        } else if count > MAX_BYTES {
            return error(name.span, format!("an array has at most {MAX_BYTES} elements"));
        }
        let vector =
            self.add_hidden(&format!("{}.dimensions", name.text), Mode::Integer, name.span);
        let words = self.vector_words(&bounds, count);
        let word = |value: i64| Initial::Literal(Literal::integer((value as i32).into()));
        let mut values: Vec<_> = words.into_iter().map(word).collect();
        let function = dimensions.function.as_ref().filter(|_| self.dialect == Dialect::Gom);
        if let Some(function) = function {
            self.declare_function(function, Mode::Integer)?;
            self.symbols.routines[OUTER].passed.insert(function.text.clone());
            values[0] = Initial::Function(function.text.clone());
        }
        let preset = |(n, value): (i64, _)| Preset {
            offset: WORD_BYTES * n,
            repeat: 1,
            value,
            span: name.span,
        };
        let variable = &mut self.symbols[vector];
        (variable.elements, variable.shape) = (values.len() as i64, Shape::Vector);
        variable.presets = (0..).zip(values).map(preset).collect();
        let array = Array { bounds, vector: (vector, 0), may_call: function.is_some() };
        Ok((Shape::Array(array), count + self.layout().origin))
    }

    fn vector_words(&self, bounds: &[(i64, i64)], count: i64) -> Vec<i64> {
        let (rank, base) = (bounds.len() as i64, self.layout().base_of(bounds));
        let spans = bounds[1..].iter().map(|(low, high)| high - low + 1);
        match self.dialect {
            Dialect::Mad => [rank, base].into_iter().chain(spans).collect(),
            Dialect::Gom => {
                let limits = bounds.iter().flat_map(|&(low, high)| [low, high]);
                [0, rank, count - 1, base].into_iter().chain(spans).chain(limits).collect()
            }
        }
    }

    fn bounds(&self, bound: &Expr) -> Result<(i64, i64)> {
        let (low, high) = match &bound.kind {
            ExprKind::Range(Some(low), Some(high)) => (self.integer(low)?, self.integer(high)?),
            _ => (1, self.integer(bound)?),
        };
        if low > high {
            return error(bound.span, format!("a subscript cannot run from {low} down to {high}"));
        }
        Ok((low, high))
    }

    /// The old compilers had one table for a whole unit, so a dummy may be declared outside its
    /// function. Here a function's own declaration of a dummy comes first.
    pub(super) fn share_dummy_declarations(&mut self) {
        let mut declared = rustc_hash::FxHashMap::default();
        for id in self.ids().filter(|&id| self.symbols[id].has_mode) {
            let variable = &self.symbols[id];
            if variable.role == Role::Plain {
                declared.insert(variable.name.clone(), variable.mode);
            } else if variable.dummy().is_some() {
                declared.entry(variable.name.clone()).or_insert(variable.mode);
            }
        }
        for id in self.ids() {
            let variable = &self.symbols[id];
            let is_dummy = variable.dummy().is_some();
            let outer = self.symbols.find(OUTER, &variable.name).filter(|&it| it != id && is_dummy);
            let shape = outer.map(|it| (self.symbols[it].shape.clone(), self.symbols[it].elements));
            let variable = &mut self.symbols[id];
            if !variable.has_mode && (is_dummy || self.dialect == Dialect::Mad) {
                variable.mode = declared.get(&variable.name).copied().unwrap_or(variable.mode);
            }
            if variable.shape == Shape::Scalar && self.dialect == Dialect::Gom {
                (variable.shape, variable.elements) =
                    shape.unwrap_or((Shape::Scalar, variable.elements));
            }
        }
    }
}
