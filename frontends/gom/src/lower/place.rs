//! Places in storage: finding them, loading them and assigning to them.

use oldiron_frontend::{Span, lower::count};
use oldiron_ir::{Condition, Type, Value};

use super::{Lowerer, Operand, WORD};
use crate::{
    Error, Mode, Result,
    ast::{Declaration, Expr, ExprKind, Name, OUTER, Operator},
    error,
    literal::Literal,
    resolve::{AreaId, Role, Shape, Storage, Variable, VariableId},
};

#[derive(Clone, Debug)]
pub(super) struct Place {
    pub address: Value,
    pub mode: Mode,
    /// The variable, if the place is that or one of its elements.
    pub variable: Option<VariableId>,
    /// How many elements there are from here on, if that is certain.
    pub elements: Option<i64>,
    /// As messages show them.
    pub subscripts: Vec<Value>,
}

impl Place {
    pub fn at(address: Value, mode: Mode) -> Self {
        Self { address, mode, variable: None, elements: None, subscripts: Vec::new() }
    }
}

impl<'a> Lowerer<'a, '_> {
    /// The variable that an expression names, with or without subscripts or a pointer.
    pub(super) fn named(&self, expression: &Expr) -> Option<&'a Variable> {
        self.symbols.find(self.routine, expression.field_or_name()?).map(|id| &self.symbols[id])
    }

    /// The mode of an expression that is a place.
    pub(super) fn place_mode(&self, expression: &Expr) -> Option<Mode> {
        match &expression.kind {
            ExprKind::Subscript(array, _) => match &array.kind {
                ExprKind::Literal(Literal::Text(_)) => Some(Mode::Character),
                _ => self.place_mode(array),
            },
            ExprKind::Indirect(_, mode) | ExprKind::As(_, mode) => Some(*mode),
            ExprKind::Unary(Operator::DimensionVector, _) => Some(Mode::Integer),
            _ => self.named(expression).map(|variable| variable.mode),
        }
    }

    pub(super) fn place(&mut self, expression: &Expr) -> Result<Place> {
        match &expression.kind {
            ExprKind::Variable(name) => self.variable(name, expression),
            ExprKind::Literal(Literal::Text(codes)) => {
                let place = Place::at(self.text_address(codes), Mode::Character);
                Ok(Place { elements: Some(codes.len() as i64), ..place })
            }
            ExprKind::Subscript(array, subscripts) => {
                self.element(array, subscripts, expression.span)
            }
            ExprKind::Select(pointer, field) => self.field(pointer, field),
            ExprKind::Indirect(pointer, mode) => Ok(Place::at(self.pointee(pointer)?, *mode)),
            ExprKind::As(operand, mode) => self.overridden(operand, *mode),
            ExprKind::Unary(Operator::DimensionVector, array) => self.dimension_vector(array),
            ExprKind::Invalid => Err(Error::Consequent),
            _ => error(expression.span, "a variable must stand here"),
        }
    }

    /// A place that is to be changed.
    pub(super) fn target(&mut self, expression: &Expr) -> Result<Place> {
        self.check_changeable(expression)?;
        self.place(expression)
    }

    pub(super) fn check_changeable(&self, expression: &Expr) -> Result<()> {
        let what = match (&expression.kind, self.named(expression).map(|it| &it.role)) {
            (ExprKind::As(operand, _), _) if self.place_mode(operand).is_none() => "a value",
            (ExprKind::Literal(_), _) | (_, Some(Role::Constant(..))) => "a constant",
            (ExprKind::Subscript(array, _), _) if matches!(array.kind, ExprKind::Literal(_)) => {
                "a constant"
            }
            (_, Some(Role::Label(_))) if !self.is_mad() => "a label",
            _ => return Ok(()),
        };
        error(expression.span, format!("this is {what}, so it cannot be changed"))
    }

    fn variable(&mut self, name: &str, expression: &Expr) -> Result<Place> {
        let Some(id) = self.symbols.find(self.routine, name) else {
            return error(expression.span, format!("{name} is a record, and not a variable"));
        };
        let variable = &self.symbols[id];
        if variable.role == Role::Invalid {
            return Err(Error::Consequent);
        }
        if let Some((record, _)) = variable.home.filter(|_| self.is_field(variable)) {
            let Some(pointer) = self.using(record) else {
                let record = &self.symbols.areas[record].name;
                let message =
                    format!("{name} is in the record {record}, so it needs `pointer:` or a USING");
                return error(expression.span, message);
            };
            return self.field(pointer, &Name { text: name.to_owned(), span: expression.span });
        }
        let mut address = self.address_of(id)?;
        if variable.dummy().is_some_and(|dummy| dummy.is_routine) {
            let value = self.code.locate(address, WORD);
            address = self.spill(Operand { mode: Mode::Function, value });
        }
        let elements = variable.dummy().is_none().then_some(variable.elements);
        Ok(Place { variable: Some(id), elements, ..Place::at(address, variable.mode) })
    }

    pub(super) fn is_field(&self, variable: &Variable) -> bool {
        self.symbols.storage(variable) == Some(Storage::Record)
    }

    /// The pointer that a USING statement implies for a record, at the statement in hand.
    pub(super) fn using(&self, record: AreaId) -> Option<&'a Expr> {
        *self.symbols.usings.get(&record)?.range(..=self.statement).next_back()?.1
    }

    pub(super) fn check_using(&mut self, declaration: &Declaration) -> Result<()> {
        let Declaration::Using { pointer: Some(pointer), .. } = declaration else { return Ok(()) };
        match self.named(pointer).filter(|it| it.mode != Mode::Pointer && it.role != Role::Invalid)
        {
            Some(it) => {
                error(pointer.span, format!("USING needs a POINTER, and this is {}", it.mode))
            }
            None => Ok(()),
        }
    }

    fn field(&mut self, pointer: &Expr, field: &Name) -> Result<Place> {
        let found = self.symbols.find(self.routine, &field.text);
        // A dummy may hide a field's name, but not after a pointer.
        let outer =
            self.symbols.find(OUTER, &field.text).filter(|&id| self.is_field(&self.symbols[id]));
        if found.is_some_and(|id| self.symbols[id].role == Role::Invalid) {
            return Err(Error::Consequent);
        }
        let Some((id, (_, offset))) = outer.and_then(|id| Some((id, self.symbols[id].home?)))
        else {
            return error(field.span, format!("{} is not in any dynamic record", field.text));
        };
        let start = self.pointee(pointer)?;
        let place = Place::at(self.code.offset(start, offset), self.symbols[id].mode);
        Ok(Place { variable: Some(id), ..place })
    }

    fn overridden(&mut self, operand: &Expr, mode: Mode) -> Result<Place> {
        let is_text = matches!(operand.kind, ExprKind::Literal(Literal::Text(_))) && !self.is_mad();
        if self.place_mode(operand).is_some() || is_text {
            return Ok(Place::at(self.first_address(operand)?, mode));
        }
        let value = self.operand(operand)?;
        if value.mode.size() < mode.size() {
            return error(
                operand.span,
                format!("this {} value is too short to be {mode}", value.mode),
            );
        }
        // A computed integer is in a register, and it is the right end of that which is stored.
        let is_computed = value.mode.is_integer() && !matches!(operand.kind, ExprKind::Literal(_));
        let skipped = if is_computed { value.mode.size() - mode.size() } else { 0 };
        let address = self.spill(value);
        Ok(Place::at(self.code.offset(address, skipped), mode))
    }

    /// The address of a place, or of the start of a substring.
    pub(super) fn first_address(&mut self, expression: &Expr) -> Result<Value> {
        match super::text::is_substring(expression) {
            true => Ok(self.text(expression)?.address),
            false => Ok(self.place(expression)?.address),
        }
    }

    pub(super) fn bytes_between(&mut self, first: Value, last: Value) -> Value {
        let [first, last] = [first, last].map(|address| self.code.locate(address, WORD));
        self.code.sub(last, first)
    }

    /// How many elements of this size there are from one through another.
    pub(super) fn elements_between(&mut self, first: Value, last: Value, size: i64) -> Value {
        let (bytes, size) = (self.bytes_between(first, last), self.word(size));
        let others = self.code.div(bytes, size);
        count::plus(&mut self.code, others, 1)
    }

    /// Puts a value in storage of its own.
    pub(super) fn spill(&mut self, operand: Operand) -> Value {
        let slot = self.slot(operand.mode.size());
        let address = self.slot_address(slot);
        self.store(&Place::at(address, operand.mode), operand);
        address
    }

    pub(super) fn load(&mut self, place: &Place) -> Operand {
        self.check_is_set(place);
        let stored = self.code.load(place.mode.stored(), place.address);
        let value = match place.mode {
            Mode::Boolean => self.code.compare_with(Condition::Ne, stored, 0),
            Mode::Short => self.code.convert(stored, WORD),
            Mode::Byte | Mode::Character | Mode::Varying => self.code.resize(stored, WORD),
            _ => stored,
        };
        Operand { mode: if place.mode.is_text() { Mode::Character } else { place.mode }, value }
    }

    /// The operand must have the place's mode, or one that differs only in its length.
    pub(super) fn store(&mut self, place: &Place, operand: Operand) {
        let value = match place.mode.stored() {
            ty @ Type::Int(_) => self.code.resize(operand.value, ty),
            _ => operand.value,
        };
        self.code.store(place.address, value);
    }

    pub(super) fn store_converted(
        &mut self,
        place: &Place,
        operand: Operand,
        span: Span,
    ) -> Result<()> {
        let operand = self.coerce(operand, place.mode, span)?;
        self.store(place, operand);
        Ok(())
    }

    /// The right side is worked out before the subscripts on the left.
    pub(super) fn assign(&mut self, target: &Expr, source: &Expr) -> Result<()> {
        if self.place_mode(target).is_some_and(Mode::is_text) {
            return self.assign_text(target, source);
        }
        let value = self.operand(source);
        let value = self.report(value);
        let place = self.target(target)?;
        let Some(mut value) = value else { return Ok(()) };
        // The manual's table of operators makes this one location an integer.
        if matches!(source.kind, ExprKind::Unary(Operator::DimensionVector, _))
            && place.mode == Mode::Integer
        {
            value.mode = Mode::Integer;
        }
        self.store_converted(&place, value, source.span)
    }

    /// Whether an expression is a scalar whose address need not be given away.
    pub(super) fn is_plain_scalar(&self, expression: &Expr) -> bool {
        let variable = self.named(expression).filter(|_| expression.bare_name().is_some());
        variable.is_some_and(|it| self.is_private(it))
    }

    pub(super) fn is_private(&self, variable: &Variable) -> bool {
        let is_own =
            matches!(self.symbols.storage(variable), Some(Storage::Static | Storage::Saved));
        is_own && variable.shape == Shape::Scalar && !variable.mode.is_text()
    }
}
