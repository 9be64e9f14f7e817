//! DATA statements, which become presets.

mod datum;
mod overlaid;
mod values;

use std::rc::Rc;

use oldiron_frontend::{Span, text};
use oldiron_ir::{Datum, GlobalId, Preset};
use rustc_hash::FxHashMap;

use self::values::{Run, Values};
use super::{Lowerer, storage::Home};
use crate::{
    ast::{
        Arithmetic, Constant, DataSet, Expr, ExprKind, ListItem, LoopControl, Name, Operator, Text,
        Variable,
    },
    report::{Problem, Result, refuse},
    resolve::constant_offset,
};

/// The state of matching one list of names with its constants.
struct Matching<'a> {
    values: Values<'a>,
    /// Text that is longer than the element it started in, and how much of it has been placed.
    overflow: Option<(Rc<Text>, usize, Span)>,
    /// What is left of the array that the last item was in.
    rest: Option<Elements<'a>>,
    /// Whether an item has gone without a constant.
    unmatched: Option<Span>,
    /// The variables of implied loops, and integers that DATA has given a value.
    known: FxHashMap<Rc<str>, i128>,
}

/// Consecutive elements of one variable.
#[derive(Clone, Copy)]
struct Elements<'a> {
    name: &'a Name,
    global: GlobalId,
    offset: u64,
    count: u64,
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn initial_data(&mut self) {
        let overlaid = self.spelt_in_integers();
        let mut known = FxHashMap::default();
        for set in self.scope.unit.data_sets() {
            let values = Values::new(&set.values);
            let mut matching =
                Matching { values, overflow: None, rest: None, unmatched: None, known };
            let outcome = self.data_set(set, &mut matching);
            self.report.accept(outcome);
            known = matching.known;
        }
        for name in overlaid {
            let outcome = self.preset_home_numbers(name);
            self.report.accept(outcome);
        }
    }

    /// Long text and spare constants run on through the array that they start in.
    fn data_set(&mut self, set: &'a DataSet, matching: &mut Matching<'a>) -> Result<()> {
        let mut has_run_on = false;
        for (n, item) in set.items.iter().enumerate() {
            self.data_item(item, matching)?;
            let is_last = n + 1 == set.items.len();
            if let Some(rest) = matching.rest.take() {
                has_run_on |= matching.overflow.is_some();
                let is_element = matches!(item, ListItem::Value(_));
                self.fill(rest, matching, is_last && is_element)?;
            }
            if is_last || !matching.values.is_empty() {
                self.drop_overflow(matching);
            }
        }
        if let Some(run) = matching.values.peek(false) {
            self.report.warning(
                run.span,
                "there are more constants than items, and those from here on are ignored",
            );
        }
        if let Some(span) = matching.unmatched.filter(|_| !has_run_on) {
            self.report.warning(span, "the constants run out before this item");
        }
        Ok(())
    }

    fn drop_overflow(&mut self, matching: &mut Matching) {
        let Some((text, placed, span)) = matching.overflow.take() else { return };
        if text.codes[placed..].iter().any(|&code| code != self.model.charset().blank()) {
            let message = format!(
                "only the first {placed} characters of this text fit under the {} model",
                self.model
            );
            self.report.warning(span, message);
        }
    }

    fn data_item(&mut self, item: &'a ListItem, matching: &mut Matching<'a>) -> Result<()> {
        match item {
            ListItem::Loop(items, None) => {
                items.iter().try_for_each(|item| self.data_item(item, matching))
            }
            ListItem::Loop(items, Some(control)) => self.data_loop(items, control, matching),
            ListItem::Value(value) => {
                value.as_variable().map_or(Ok(()), |it| self.data_variable(it, matching))
            }
        }
    }

    fn data_loop(
        &mut self,
        items: &'a [ListItem],
        control: &LoopControl,
        matching: &mut Matching<'a>,
    ) -> Result<()> {
        let mut index = evaluate(&control.start, matching)?;
        let limit = evaluate(&control.limit, matching)?;
        let step = control.step.as_ref().map_or(Ok(1), |step| evaluate(step, matching))?;
        if step < 1 {
            return refuse(
                control.variable.span,
                "the step of this loop must be greater than zero",
            );
        }
        loop {
            self.spend(1, control.variable.span)?;
            matching.known.insert(control.variable.text.clone(), index);
            items.iter().try_for_each(|item| self.data_item(item, matching))?;
            index += step;
            if index > limit || matching.unmatched.is_some() {
                matching.known.remove(&control.variable.text);
                return Ok(());
            }
        }
    }

    fn data_variable(&mut self, variable: &'a Variable, matching: &mut Matching<'a>) -> Result<()> {
        let name = &variable.name;
        if matching.values.is_empty() && matching.overflow.is_none() {
            matching.unmatched.get_or_insert(name.span);
        }
        let (global, start) = self.initialised_home(name)?;
        let subscripts: Vec<_> =
            variable.subscripts().iter().map(|it| evaluate(it, matching)).collect::<Result<_>>()?;
        let index = constant_offset(self.scope, name, &subscripts)?;
        let length = self.scope.element_count(name);
        let size = self.scope.type_of(name).units(self.model);
        let offset = start
            .checked_add_signed(index * size as i64)
            .filter(|at| at + size <= self.output.module.globals[global].size);
        let Some(offset) = offset else {
            return refuse(name.span, format!("this element is outside {name}"));
        };
        let to_end = length.saturating_add_signed(-index).max(1);
        let is_array = !self.scope.extents(name).is_empty();
        if is_array && subscripts.is_empty() {
            self.report.extension(name.span, "a whole array in DATA");
        }
        let next = matching.values.peek(self.scope.type_of(name).is_complex());
        if !is_array && let Some(Run { value: Constant::Integer(value), negated: false, .. }) = next
        {
            matching.known.insert(name.text.clone(), value);
        }
        let count = if subscripts.is_empty() { to_end } else { 1 };
        matching.rest = (count < to_end).then_some(Elements {
            name,
            global,
            offset: offset + size,
            count: to_end - 1,
        });
        self.fill(Elements { name, global, offset, count }, matching, true)
    }

    fn initialised_home(&mut self, name: &Name) -> Result<(GlobalId, u64)> {
        self.check_data(name)?;
        let (Home::Static(global, offset), false) = (self.home(name), self.scope.is_dummy(name))
        else {
            return refuse(
                name.span,
                format!("{name} is a dummy argument, and cannot have an initial value"),
            );
        };
        let area =
            self.scope.symbol(name).and_then(|it| it.slot).map(|slot| &self.scope.areas[slot.area]);
        let in_block_data = self.scope.unit.is_block_data();
        match area.filter(|area| area.is_common) {
            Some(block) if block.name.text.is_empty() => {
                self.report.extension(name.span, "an initial value in blank common")
            }
            Some(_) if !in_block_data => {
                self.report.extension(name.span, "an initial value for COMMON outside BLOCK DATA")
            }
            None if in_block_data => self.report.warning(
                name.span,
                format!("{name} is not in COMMON, so nothing can use this value"),
            ),
            _ => {}
        }
        Ok((global, offset))
    }

    /// Gives the elements any text that has overflowed, and then constants if `takes_values`.
    fn fill(
        &mut self,
        mut elements: Elements,
        matching: &mut Matching,
        takes_values: bool,
    ) -> Result<()> {
        let (model, ty) = (self.model, self.scope.type_of(elements.name));
        let room = ty.characters(model);
        while elements.count > 0 {
            self.spend(1, elements.name.span)?;
            if let Some((text, placed, span)) = matching.overflow.take() {
                let end = text.codes.len().min(placed + room);
                let datum = text::datum(
                    model,
                    &text::justify(model, &text.codes[placed..end], room, text.justify),
                );
                self.preset(&mut elements, &[datum], 1, span)?;
                matching.overflow = (end < text.codes.len()).then_some((text, end, span));
                continue;
            }
            let Some(run) = matching.values.peek(ty.is_complex()).filter(|_| takes_values) else {
                break;
            };
            let count = run.count.min(elements.count);
            let data = match &run.value {
                Constant::Text(text) if text.codes.len() > room => {
                    matching.overflow = Some((text.clone(), 0, run.span));
                    matching.values.take(1);
                    continue;
                }
                Constant::Text(text) => self.text_for(text, room, &run)?,
                _ => self.data_for(elements.name, &run)?,
            };
            self.preset(&mut elements, &data, count, run.span)?;
            matching.values.take(count);
        }
        Ok(())
    }

    fn text_for(&self, text: &Text, room: usize, run: &Run) -> Result<Vec<Datum>> {
        let model = self.model;
        let codes = text::justify(model, &text.codes, room, text.justify);
        if !run.negated {
            return Ok(vec![text::datum(model, &codes)]);
        }
        let width = (room as u32 * model.charset().bits()).min(model.cell_bits());
        let first = text::pattern(model, &codes[..(width / model.charset().bits()) as usize]);
        let pattern = super::expression::bit_pattern(model, first, true, width, run.span)?;
        Ok(vec![Datum::integer(model, pattern, width / model.unit_bits())])
    }

    /// Gives the first `count` elements the same data, and steps past them.
    fn preset(
        &mut self,
        elements: &mut Elements,
        data: &[Datum],
        count: u64,
        span: Span,
    ) -> Result<()> {
        let size = self.scope.type_of(elements.name).units(self.model);
        let is_uniform = data.iter().all(|datum| *datum == data[0])
            && data[0].size(self.model) * data.len() as u64 == size;
        let (turns, data, repeat) =
            if is_uniform { (1, &data[..1], count * data.len() as u64) } else { (count, data, 1) };
        for turn in 0..turns {
            self.spend(1, span)?;
            let mut offset = elements.offset + turn * size;
            for datum in data {
                let presets = &mut self.output.module.globals[elements.global].presets;
                match presets
                    .last_mut()
                    .filter(|last| last.datum == *datum && last.end(self.model) == offset)
                {
                    Some(last) => last.repeat += repeat,
                    None => presets.push(Preset {
                        offset,
                        repeat,
                        datum: datum.clone(),
                        position: span.start,
                    }),
                }
                offset += datum.size(self.model);
            }
        }
        elements.offset += count * size;
        elements.count -= count;
        Ok(())
    }
}

/// A subscript or a loop parameter.
fn evaluate(expr: &Expr, matching: &Matching) -> Result<i128> {
    let value = match &expr.kind {
        ExprKind::Constant(Constant::Integer(value)) => Some(*value),
        ExprKind::Constant(Constant::Bits(bits)) => i128::try_from(*bits).ok(),
        ExprKind::Variable(Variable { name, list: None }) => {
            matching.known.get(&name.text).copied()
        }
        ExprKind::Parenthesised(inner) => Some(evaluate(inner, matching)?),
        ExprKind::Negate(inner) => Some(-evaluate(inner, matching)?),
        ExprKind::Binary(Operator::Arithmetic(operation), left, right) => {
            let a = evaluate(left, matching)?;
            let b = evaluate(right, matching)?;
            match operation {
                Arithmetic::Add => Some(a + b),
                Arithmetic::Subtract => Some(a - b),
                Arithmetic::Multiply => Some(a * b),
                Arithmetic::Divide => a.checked_div(b),
            }
        }
        _ => None,
    };
    let message = "in DATA this must be an integer constant, or be worked out from the variables \
                   of its loops";
    value
        .filter(|value| i64::try_from(*value).is_ok())
        .ok_or_else(|| Problem::new(expr.span, message))
}
