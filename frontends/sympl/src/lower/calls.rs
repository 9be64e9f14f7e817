//! Calls (section 7), and output through FORTRAN's formats (section 10).

use oldiron_frontend::lower::{check, field};
use oldiron_ir::{self as ir, Item, Op, Service, StandardFile, Value, Values};

use super::{Emit, Lowering, WORD, values::Datum};
use crate::{
    WORD_BITS,
    program::{Actual, Area, Call, CodeId, Formal, Site, Sort, Type},
};

/// Nothing is converted, so only a real for an integer, or the reverse, is sure to be a mistake.
pub fn check_kind(ty: &Type) -> check::Kind {
    match ty {
        Type::Integer => check::Kind::Integer,
        Type::Real => check::Kind::Real,
        _ => check::Kind::Any,
    }
}

impl Lowering<'_> {
    pub(super) fn call_statement(&mut self, call: &Call) {
        let callee = self.target(call.to);
        match (self.library_name(callee), &call.actuals[..]) {
            (Some("PRINT"), [format]) => self.print(format),
            (Some("LIST"), [item]) => self.list(item),
            (Some("ENDL"), []) => _ = self.code.query(Service::Finish, &[], WORD),
            _ => _ = self.call(callee, &call.actuals),
        }
    }

    pub(super) fn function(&mut self, call: &Call, ty: &Type) -> Datum {
        let value = self.call(self.target(call.to), &call.actuals)[0];
        self.returned(value, ty)
    }

    /// An expression is given words of its own.
    pub(super) fn address(&mut self, actual: &Actual) -> Value {
        match actual {
            Actual::Place(variable) => self.place(variable).field.word,
            Actual::Code(code) => self.code_address(self.target(*code)),
            Actual::Value(expression) => {
                let value = self.expression(expression);
                self.in_words(value, expression.ty.words())
            }
        }
    }

    /// Calls a function, and follows any jump that it ends in.
    pub(super) fn invoke(
        &mut self,
        callee: CodeId,
        arguments: &[Value],
        results: &[ir::Type],
    ) -> Values {
        let site = self.program.code[callee].site;
        let values = if let Site::Formal(area) = site {
            let address = self.area_address(area);
            self.code.call_indirect(address, arguments, results)
        } else {
            let function = self.function_of(callee);
            self.code.call(function, arguments, results)
        };
        if !matches!(site, Site::In(routine) if self.returning.contains(&routine)) {
            self.frame.landing.test(&mut self.module, &mut self.code);
            self.frame.escapes = true;
        }
        values
    }

    fn call(&mut self, callee: CodeId, actuals: &[Actual]) -> Values {
        let code = &self.program.code[callee];
        let pass = |(n, actual)| {
            let wants_value = code.formals.get(n).is_some_and(|it: &Formal| it.scalar.is_some());
            match wants_value.then(|| self.bare_function(actual)).flatten() {
                Some((value, ty)) => self.in_words(value, ty.words()),
                None => self.address(actual),
            }
        };
        let addresses: Vec<_> = actuals.iter().enumerate().map(pass).collect();
        if self.options.check {
            let kinds: Vec<_> = actuals
                .iter()
                .map(|it| self.type_of(it).map_or(check::Kind::Any, check_kind))
                .collect();
            check::begin_call(&mut self.module, &mut self.code, &kinds);
            if let Sort::Function(ty) = &code.sort {
                check::expect_result(&mut self.module, &mut self.code, check_kind(ty));
            }
        }
        let values = self.invoke(callee, &addresses, &code.results());
        if self.options.check {
            check::end_call(&mut self.module, &mut self.code);
        }
        values
    }

    /// The type of a scalar or an expression.
    fn type_of<'b>(&'b self, actual: &'b Actual) -> Option<&'b Type> {
        match actual {
            Actual::Value(expression) => Some(&expression.ty),
            Actual::Place(it) => {
                Some(&self.program.items[it.item]).filter(|it| it.is_scalar()).map(|it| &it.ty)
            }
            Actual::Code(_) => None,
        }
    }

    /// A function's name alone is a call of it, where a value is known to be wanted.
    fn bare_function(&mut self, actual: &Actual) -> Option<(Datum, Type)> {
        let &Actual::Code(code) = actual else { return None };
        let Sort::Function(ty) = &self.program.code[self.target(code)].sort else { return None };
        Some((self.function(&Call { to: code, actuals: Vec::new() }, ty), ty.clone()))
    }

    fn returned(&mut self, value: Value, ty: &Type) -> Datum {
        match (ty, ty.words()) {
            (Type::Real, _) => Datum::Real(value),
            (Type::Character(_), 1) => {
                let spare = (WORD_BITS - ty.bits()) as u32;
                Datum::Short(field::shift(&mut self.code, Op::Shr, value, spare), ty.bits() as u32)
            }
            (Type::Character(_), words) => {
                let (copy, string, words) =
                    (self.temporary(words), self.code.pointer(value), self.code.int(WORD, words));
                self.code.copy(copy, string, words);
                Datum::Stored(self.bits_at(copy, ty.bits()))
            }
            _ => Datum::Integer(value),
        }
    }

    fn code_address(&mut self, code: CodeId) -> Value {
        if let Site::Formal(area) = self.program.code[code].site {
            return self.area_address(area);
        }
        let function = self.function_of(code);
        self.code.function_address(function)
    }

    /// A plain name is the program's own if the file defines it, or if the module uses the `$` one.
    fn library_name(&self, code: CodeId) -> Option<&'static str> {
        let (name, externals) = (&*self.program.code[code].name.text, &self.program.code);
        let library = ["PRINT", "LIST", "ENDL"]
            .into_iter()
            .find(|&it| name.strip_suffix('$').unwrap_or(name) == it)?;
        let has_other =
            || externals.values().any(|it| it.name.text.strip_suffix('$') == Some(name));
        (externals[code].site == Site::External && !self.defined.contains(name) && !has_other())
            .then_some(library)
    }

    fn print(&mut self, format: &Actual) {
        let address = match format {
            Actual::Value(expression) => match self.expression(expression) {
                Datum::Constant(codes) => self.literal(&codes),
                value => self.in_words(value, expression.ty.words()),
            },
            _ => self.address(format),
        };
        let unit = self.code.int(WORD, StandardFile::OUTPUT);
        self.code.service(Service::WriteFormatted, &[unit, address]);
    }

    /// A string is one item for each of its words, and so is an array.
    fn list(&mut self, actual: &Actual) {
        let (value, ty) = match actual {
            Actual::Value(expression) => (self.expression(expression), expression.ty.clone()),
            Actual::Place(variable) => {
                let (place, item) = (self.place(variable), &self.program.items[variable.item]);
                if !item.is_scalar() && variable.subscripts.is_empty() {
                    return self.list_array(place.field.word, &self.program.areas[item.area]);
                }
                (self.fetch(&place), place.ty)
            }
            Actual::Code(_) => self.bare_function(actual).unwrap_or_else(|| {
                let address = self.address(actual);
                (Datum::Integer(self.code.locate(address, WORD)), Type::Integer)
            }),
        };
        let (item, value) = match value {
            Datum::Real(value) => (Item::Real, value),
            _ if ty.words() > 1 => return self.list_string(value, &ty),
            Datum::Integer(word) if ty == Type::Boolean => {
                let ([no, yes], truth) =
                    ([0, -1].map(|it| self.code.int(WORD, it)), self.any_bits(word));
                (Item::Logical, self.code.select(truth, yes, no))
            }
            _ => (Item::Integer, self.word(value)),
        };
        let item = self.code.int(WORD, item as u8);
        self.code.service(Service::Put, &[item, value]);
    }

    /// The number of a bead function's characters may be known only now.
    fn list_string(&mut self, value: Datum, ty: &Type) {
        let field = self.stored(value);
        let address = self.in_words(Datum::Stored(field), ty.words());
        let [item, spare, word] =
            [Item::Integer as u64, WORD_BITS - 1, WORD_BITS].map(|it| self.code.int(WORD, it));
        let bits = self.code.add(field.size, spare);
        let words = self.code.div(bits, word);
        self.code.service(Service::Array, &[item, address, words]);
    }

    fn list_array(&mut self, address: Value, array: &Area) {
        let whole = self.bits_at(address, array.words * WORD_BITS);
        self.check_is_set(whole, &format!("a word of {}", array.name), &[]);
        let [item, words] = [Item::Integer as u64, array.words].map(|it| self.code.int(WORD, it));
        self.code.service(Service::Array, &[item, address, words]);
    }
}
