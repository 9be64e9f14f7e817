//! Preset values, which are converted as an assignment would convert them.

use oldiron_machine::mask;

use super::{Resolved, Resolver};
use crate::{
    ast::{self, PresetList},
    constant::{self, Constant},
    program::{Dimension, Home, Initial, ItemId, Preset},
    types::{ItemType, NumberType},
};

impl Resolver<'_> {
    pub(super) fn preset(&mut self, item: ItemId, offset: u64, preset: &ast::Preset) {
        if let Ok(value) = self.initial(&self.program.items[item].ty.clone(), preset) {
            let position = preset.span.start;
            self.program.items[item].presets.push(Preset { offset, value, position });
        }
    }

    /// The innermost brackets hold a row, the next a matrix, and so on outward.
    pub(super) fn preset_list(&mut self, item: ItemId, list: &PresetList) {
        let declared = &self.program.items[item];
        if let Home::Formal(_) = self.program.areas[declared.area].home {
            self.error(
                list.span,
                format!("{} is a parameter, so it has no presets", declared.name),
            );
            return;
        }
        let mut inside_out = declared.dimensions.clone();
        if inside_out.len() > 1 {
            inside_out.swap(0, 1);
        }
        self.nested_presets(item, list, &inside_out, 0);
    }

    pub(super) fn initial(&mut self, ty: &ItemType, preset: &ast::Preset) -> Resolved<Initial> {
        let span = preset.span;
        let initial = match (ty, &preset.value) {
            (ItemType::Floating, value) => value.number().map(Initial::Floating),
            (&ItemType::Number(number), _) => self.initial_number(number, preset),
            (ItemType::Boolean, &Constant::Boolean(value)) => Some(Initial::Number(value.into())),
            (ItemType::Boolean, &Constant::Integer(value @ (0 | 1))) => {
                Some(Initial::Number(value))
            }
            (ItemType::Literal { code, .. }, Constant::Literal(given, signs)) if code == given => {
                Some(Initial::Literal(signs.clone()))
            }
            (ItemType::Literal { .. }, &Constant::Octal { value, digits }) => {
                Some(Initial::Literal(constant::octal_bytes(value, digits)))
            }
            (ItemType::Status { values, .. }, Constant::Status(name)) => {
                Some(Initial::Number(self.status_value(values, name, span)?.into()))
            }
            _ => None,
        };
        initial.ok_or_else(|| self.error(span, format!("this constant is not {} value", ty.noun())))
    }

    /// An octal number may give the sign bit too.
    fn initial_number(&mut self, ty: NumberType, preset: &ast::Preset) -> Option<Initial> {
        let value = match &preset.value {
            Constant::Floating(value) => constant::home_value(value)?,
            other => other.number()?,
        };
        let scaled = constant::scale(&value, ty.precision.unwrap_or(0), ty.rounded);
        let (least, most) = ty.range();
        let is_pattern = matches!(preset.value, Constant::Octal { .. });
        let most = if is_pattern { mask(ty.bits) as i128 } else { most };
        if scaled.is_none_or(|scaled| !(least..=most).contains(&scaled)) {
            let ty = ItemType::Number(ty);
            let warning = format!("this preset does not fit `{ty}`, and loses its leftmost bits");
            self.diagnostics.warning(preset.span, warning);
        }
        Some(Initial::Number(scaled.unwrap_or(0)))
    }

    fn nested_presets(
        &mut self,
        item: ItemId,
        list: &PresetList,
        levels: &[Dimension],
        offset: u64,
    ) {
        let Some((&Dimension { size, stride }, inner)) = levels.split_last() else { return };
        let value = |n: u64| list.values.get(n as usize).map(|value| value.span);
        let bracket = |n: u64| list.lists.get(n as usize).map(|list| list.span);
        let (stray, surplus) =
            if inner.is_empty() { (bracket(0), value(size)) } else { (value(0), bracket(size)) };
        let name = &self.program.items[item].name;
        if let Some(span) = stray {
            let rank = self.program.items[item].dimensions.len();
            let depth =
                if rank == 1 { "one BEGIN".into() } else { format!("{rank} nested BEGINs") };
            self.error(span, format!("each preset of {name} stands inside {depth}"));
        } else if let Some(span) = surplus {
            self.error(span, format!("{name} has room here for only {size}"));
        } else {
            for (n, preset) in (0..).zip(&list.values) {
                self.preset(item, offset + n * stride, preset);
            }
            for (n, list) in (0..).zip(&list.lists) {
                self.nested_presets(item, list, inner, offset + n * stride);
            }
        }
    }
}
