//! Describes a unit's names for listings and the debugger.

use oldiron_frontend::symbols::{Bound, Dimension, Form, Place, Scope, Variable};
use oldiron_machine::Model;

use super::{
    Lowerer,
    storage::{Home, Resident},
};
use crate::{
    ast::{Extent, Name},
    resolve::Class,
    types::DataType,
};

const LONGEST_ASA_NAME: usize = 6;
const LONGEST_CDC_NAME: usize = 7;

impl Lowerer<'_, '_> {
    pub(super) fn into_names(mut self) -> Scope {
        let unit = self.scope.unit;
        let residents = std::mem::take(&mut self.homes.residents);
        let variables = residents.values().map(|resident| &resident.name);
        let headings = unit.headings().filter(|_| !unit.is_block_data());
        for name in variables.chain(headings.map(|heading| &heading.name)) {
            self.check_length(name);
        }
        let heading = &unit.heading.name;
        let mut names =
            Scope::new(&*heading.text, heading.span.start.line..=self.scope.end().start.line);
        let labels =
            unit.statements.iter().filter_map(|it| Some((it.label?.to_string(), it.span.start)));
        names.labels = labels.collect();
        let is_variable = |it: &Resident| {
            matches!(it.home, Home::Static(..)) || matches!(self.scope.class(&it.name), Class::Data)
        };
        names.variables =
            residents.into_values().filter(is_variable).map(|it| self.describe(it)).collect();
        names
    }

    fn check_length(&mut self, name: &Name) {
        if name.text.len() > LONGEST_CDC_NAME {
            let cause = "is an operator or a comma missing?";
            let message = format!("{name} is longer than the old compilers allowed: {cause}");
            self.report.warning(name.span, message);
        } else if name.text.len() > LONGEST_ASA_NAME {
            self.report.extension(name.span, "a name of seven characters");
        }
    }

    fn describe(&self, Resident { name, home, mentions }: Resident) -> Variable {
        let ty = self.scope.type_of(&name);
        let place = match home {
            Home::Static(global, offset) => Place::Static { global, offset },
            Home::Kept(global) | Home::Parameter(_, Some(global)) => {
                Place::Indirect { global, pointer: 0, offset: 0 }
            }
            Home::Parameter(_, None) => Place::Argument,
        };
        let mut variable = Variable::new(
            &name.text,
            &ty.to_string(),
            form(ty, self.model),
            ty.units(self.model),
            place,
            name.span.start,
        );
        variable.dimensions = self.scope.extents(&name).iter().map(dimension).collect();
        variable.set_mentions(&mentions);
        variable
    }
}

fn form(ty: DataType, model: Model) -> Form {
    match ty.precision() {
        Some(precision) if ty.is_complex() => Form::Complex(precision),
        Some(precision) => Form::Float(precision),
        None if ty.is_logical() && model.is_ones_complement() => Form::SignLogical,
        None if ty.is_logical() => Form::Logical,
        None => Form::Signed,
    }
}

fn dimension(extent: &Extent) -> Dimension {
    let upper = match extent {
        Extent::Fixed(size) => Bound::Fixed(*size as i64),
        Extent::Adjustable(name) => Bound::Variable(name.to_string()),
    };
    Dimension { lower: 1, upper, stride: None }
}
