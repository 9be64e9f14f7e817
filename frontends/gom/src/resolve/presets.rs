//! VECTOR VALUES and CONSTANT.

use oldiron_ir::gom::{self, WORD_CHARACTERS};

use super::{Initial, LabelId, Preset, Resolver, Role, Shape, Storage, VariableId};
use crate::{
    Dialect, Mode, Result,
    ast::{Declaration, Expr, ExprKind, Name, OUTER},
    error,
    literal::Literal,
};

impl Initial {
    fn mode(&self) -> Mode {
        if let Self::Literal(literal) = self { literal.mode() } else { Mode::Function }
    }

    pub fn size(&self) -> i64 {
        if let Self::Literal(literal) = self { literal.size() } else { Mode::Function.size() }
    }
}

impl Resolver<'_, '_> {
    /// Names the constants, which dimensions and labels may use. A table gets its values later.
    pub(super) fn constants(&mut self, declaration: &Declaration) -> Result<()> {
        let Declaration::Constant(definitions) = declaration else { return Ok(()) };
        for (target, values) in definitions {
            let id = self.mention_in(target)?;
            let single = match (values.as_slice(), target.bare_name()) {
                ([value], Some(_)) => self.symbols.constant(self.statement, value).ok(),
                _ => None,
            };
            let variable = &mut self.symbols[id];
            match &mut variable.role {
                Role::Plain => variable.role = Role::Constant(self.statement, single),
                // Further statements may fill in more of a table.
                Role::Constant(_, value) if target.bare_name().is_none() => *value = None,
                _ => return error(target.span, format!("{} is already defined", variable.name)),
            }
        }
        Ok(())
    }

    pub(super) fn vector_values(&mut self, declaration: &Declaration) -> Result<()> {
        match declaration {
            Declaration::Values { first, last, values } => {
                let id = self.mention_in(first)?;
                self.check_presettable(id, first)?;
                let outcome = self.values(id, first, last.as_ref(), values);
                self.symbols[id].is_assigned |= matches!(self.symbols[id].role, Role::Label(_));
                outcome.inspect_err(|_| self.invalidate(first.name().unwrap_or_default()))
            }
            Declaration::Constant(definitions) => {
                definitions.iter().try_for_each(|(target, values)| self.table(target, values))
            }
            _ => Ok(()),
        }
    }

    fn table(&mut self, target: &Expr, values: &[Expr]) -> Result<()> {
        let found = target.name().and_then(|name| self.symbols.find(self.routine, name));
        let Some(id) = found else { return Ok(()) };
        self.values(id, target, None, values)?;
        // A declared mode may have converted the value.
        let variable = &mut self.symbols[id];
        if let (Role::Constant(_, Some(value)), [preset]) =
            (&mut variable.role, &variable.presets[..])
            && let Initial::Literal(converted) = &preset.value
        {
            *value = converted.clone();
        }
        Ok(())
    }

    fn check_presettable(&mut self, id: VariableId, target: &Expr) -> Result<()> {
        let variable = &self.symbols[id];
        let what = match (&variable.role, self.symbols.storage(variable)) {
            (Role::Dummy(_), _) => "a dummy",
            (Role::Constant(..), _) => "a constant",
            (_, Some(Storage::Record)) => "in a dynamic record",
            (_, Some(Storage::GlobalArea)) => "in a global area",
            (_, Some(Storage::Common)) if self.dialect == Dialect::Gom => {
                self.diagnostics
                    .warning(target.span, "the original compiler could not preset PROGRAM COMMON");
                return Ok(());
            }
            _ => return Ok(()),
        };
        error(target.span, format!("{} is {what}, so it cannot be preset", variable.name))
    }

    fn values(
        &mut self,
        id: VariableId,
        first: &Expr,
        last: Option<&Expr>,
        written: &[Expr],
    ) -> Result<()> {
        let declared = Some(self.symbols[id].mode).filter(|_| self.symbols[id].has_mode);
        let mut values = Vec::new();
        for value in written {
            values.extend(self.initial(value, declared)?);
        }
        let mode = values.first().map_or(Mode::Character, Initial::mode);
        let start = self.linear_subscript(first)?;
        match (declared, values.first()) {
            (Some(Mode::Integer), Some(Initial::Function(name))) if start == 0 => {
                // Only a dimension vector is so, and its function gives a subscript.
                let name = Name { text: name.clone(), span: written[0].span };
                self.declare_function(&name, Mode::Integer)?;
            }
            (Some(Mode::Varying), _) if mode == Mode::Character => {}
            _ => self.set_mode(id, mode, written[0].span)?,
        }
        let repeat = match last {
            Some(last) => self.range_length(first, last)?,
            None => 1,
        };
        if last.is_some() && (values.len() != 1 || values[0].size() != mode.size()) {
            return error(written[0].span, "a range is preset with one value of one element");
        }
        self.preset(id, start, repeat, values, first)
    }

    fn range_length(&self, first: &Expr, last: &Expr) -> Result<i64> {
        let length = self.linear_subscript(last)? - self.linear_subscript(first)? + 1;
        if first.name() != last.name() || length < 1 {
            return error(last.span, "a range must go up to a later element of the same array");
        }
        Ok(length)
    }

    /// A number takes the arithmetic mode that its vector is declared to have.
    fn initial(&mut self, value: &Expr, declared: Option<Mode>) -> Result<Vec<Initial>> {
        if let ExprKind::Function(name) = &value.kind {
            self.symbols.routines[OUTER].passed.insert(name.clone());
            return Ok(vec![Initial::Function(name.clone())]);
        }
        if let Some(label) = self.label_in(value)? {
            self.symbols.labels[label].is_value = true;
            return Ok(vec![self.label_preset(label)]);
        }
        let is_wordy = self.dialect == Dialect::Mad && !declared.is_some_and(Mode::is_text);
        let literals = match (self.symbols.constant(self.statement, value)?, declared) {
            (Literal::Text(codes), _) if is_wordy => self.words(&codes),
            // It was one word on the 7090, so it must not push the values after it along.
            (Literal::Integer(Mode::Long, number), None | Some(Mode::Integer))
                if self.dialect == Dialect::Mad =>
            {
                Literal::cut_warning(number)
                    .into_iter()
                    .for_each(|it| self.diagnostics.warning(value.span, it));
                vec![Literal::integer((number as i32).into())]
            }
            (number, Some(mode)) if converts(number.mode(), mode, self.dialect) => {
                let converted = number.converted(mode).and_then(Literal::checked);
                vec![converted.or_else(|message| error(value.span, message))?]
            }
            (literal, _) => vec![literal],
        };
        Ok(literals.into_iter().map(Initial::Literal).collect())
    }

    fn label_in(&self, value: &Expr) -> Result<Option<LabelId>> {
        let found = value.name().and_then(|name| self.symbols.find(self.routine, name));
        let Some(Role::Label(labels)) = found.map(|id| &self.symbols[id].role) else {
            return Ok(None);
        };
        match labels.get(&self.linear_subscript(value)?) {
            Some(&label) => Ok(Some(label)),
            None => error(value.span, "no statement has this label"),
        }
    }

    pub(super) fn label_preset(&self, label: LabelId) -> Initial {
        Initial::Literal(Literal::Integer(Mode::Label, self.symbols.label_value(label).into()))
    }

    /// MAD's text, six characters to a word.
    pub(super) fn words(&mut self, codes: &[u8]) -> Vec<Literal> {
        let chunks = codes.chunks(WORD_CHARACTERS);
        let long = chunks.clone().filter(|word| gom::is_long_word(gom::word(word)));
        self.symbols.long_words.extend(long.map(<[u8]>::to_vec));
        if codes.is_empty() {
            vec![Literal::word(&[])]
        } else {
            chunks.map(Literal::word).collect()
        }
    }

    /// Lays the values end to end from element `start`, and makes the variable long enough.
    pub(super) fn preset(
        &mut self,
        id: VariableId,
        start: i64,
        repeat: i64,
        values: Vec<Initial>,
        target: &Expr,
    ) -> Result<()> {
        let variable = &mut self.symbols[id];
        let size = variable.mode.size();
        let mut offset = start * size;
        for value in values.into_iter().filter(|value| value.size() > 0) {
            let length = value.size() * repeat;
            variable.presets.push(Preset { offset, repeat, value, span: target.span });
            offset += length;
        }
        let elements = (offset + size - 1) / size;
        let is_scalar = elements <= 1 && target.bare_name().is_some();
        let shape = if is_scalar { Shape::Scalar } else { Shape::Vector };
        self.set_shape(id, &shape, elements, target.span)
    }
}

fn converts(from: Mode, to: Mode, dialect: Dialect) -> bool {
    let is_truth = dialect == Dialect::Mad && from == Mode::Integer && to == Mode::Boolean;
    from.is_integer() && to.is_arithmetic() || from.is_float() && to.is_float() || is_truth
}
