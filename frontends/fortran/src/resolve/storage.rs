//! Lays out arrays, common blocks and equivalence groups.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use oldiron_frontend::{Clash, Overlays};
use oldiron_machine::Model;

use super::{Class, Scope};
use crate::{
    ast::{Declaration, Declarator, Expr, Name, Variable},
    report::{Report, Result, refuse},
    types::DataType,
};

/// Storage that is laid out as a whole.
#[derive(Debug)]
pub struct Area {
    /// The block, or else the first member.
    pub name: Name,
    pub is_common: bool,
    /// In address units.
    pub size: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub area: usize,
    pub offset: u64,
}

/// The members of an area: each one's index among the symbols, and its offset.
struct Group {
    block: Option<Name>,
    members: Vec<(usize, i64)>,
}

/// A common block while it is being filled.
struct Block {
    name: Name,
    is_ecs: bool,
    end: i64,
}

struct Layout<'s, 'a> {
    scope: &'s Scope<'a>,
    model: Model,
    /// Its things are the symbols, and after them the blocks.
    overlays: Overlays,
    blocks: IndexMap<String, Block>,
    /// The symbols that have a place in some area.
    placed: BTreeSet<usize>,
}

/// Far more address units than any of the machines has.
const LARGEST_AREA: u64 = 1 << 30;

impl Scope<'_> {
    pub(super) fn allocate(&mut self, model: Model, report: &mut Report) {
        let (overlays, blocks, placed) = Default::default();
        let mut layout = Layout { scope: self, model, overlays, blocks, placed };
        layout.common_blocks(report);
        layout.equivalences(report);
        layout.function_values(report);
        for (index, symbol) in self.symbols.values().enumerate() {
            if !symbol.extents.is_empty() && !symbol.is_dummy {
                layout.placed.insert(index);
            }
        }
        layout.groups().into_iter().for_each(|group| self.add_area(group, model, report));
    }

    fn size(&self, name: &Name, model: Model) -> u64 {
        self.element_count(name)
            .saturating_mul(self.type_of(name).units(model))
            .min(LARGEST_AREA + 1)
    }

    fn add_area(&mut self, group: Group, model: Model, report: &mut Report) {
        let start = group.members.iter().map(|member| member.1).min().unwrap_or(0);
        let mut size = 0;
        for &(index, offset) in &group.members {
            let name = &self.symbols[index].name;
            let from_start = (offset - start) as u64;
            if group.block.is_some() && offset < 0 {
                report.error(
                    name.span,
                    format!("EQUIVALENCE puts {name} before the start of a common block"),
                );
            }
            size = size.max(from_start + self.size(name, model));
            self.symbols[index].slot = Some(Slot { area: self.areas.len(), offset: from_start });
        }
        let first = &self.symbols[group.members[0].0].name;
        if size > LARGEST_AREA {
            report.error(
                first.span,
                format!("the storage of {first} is over the limit of {LARGEST_AREA} address units"),
            );
        }
        self.areas.push(Area {
            is_common: group.block.is_some(),
            name: group.block.unwrap_or_else(|| first.clone()),
            size,
        });
    }
}

impl Layout<'_, '_> {
    fn common_blocks(&mut self, report: &mut Report) {
        for declaration in self.scope.unit.declarations() {
            let Declaration::Common(parts) = declaration else { continue };
            for (block, members) in parts {
                for Declarator { name, .. } in members {
                    report.accept(self.add_to_block(name, block));
                }
            }
        }
    }

    fn add_to_block(&mut self, name: &Name, block: &Name) -> Result<()> {
        let index = self.storable(name, "COMMON")?;
        if !self.placed.insert(index) {
            return refuse(name.span, format!("{name} is in COMMON already"));
        }
        let is_ecs = self.scope.type_of(name) == DataType::Ecs;
        let entry = self.blocks.entry(block.text.to_string());
        let origin = self.scope.symbols.len() + entry.index();
        let block = entry.or_insert_with(|| Block { name: block.clone(), is_ecs, end: 0 });
        let (offset, size) = (block.end, self.scope.size(name, self.model));
        block.end += size as i64;
        let (is_blank, is_mixed) = (block.name.text.is_empty(), block.is_ecs != is_ecs);
        self.overlays.pin(origin);
        self.tie(origin, index, offset, name)?;
        if is_ecs && is_blank {
            let message = format!("{name} is of type ECS, and cannot be in blank common");
            return refuse(name.span, message);
        }
        if is_mixed {
            return refuse(name.span, "either all of a common block is of type ECS, or none of it");
        }
        Ok(())
    }

    fn equivalences(&mut self, report: &mut Report) {
        for declaration in self.scope.unit.declarations() {
            let Declaration::Equivalence(sets) = declaration else { continue };
            for set in sets {
                for member in set
                    .iter()
                    .filter(|it| it.list.is_none() && !self.scope.extents(&it.name).is_empty())
                {
                    report
                        .extension(member.name.span, "an array without subscripts in EQUIVALENCE");
                }
                report.accept(self.equivalence(set));
            }
        }
    }

    fn equivalence(&mut self, set: &[Variable]) -> Result<()> {
        let first = self.element(&set[0])?;
        set[1..].iter().try_for_each(|member| self.join(first, self.element(member)?, &member.name))
    }

    /// A function's name and the names of its entries are one variable.
    fn function_values(&mut self, report: &mut Report) {
        let (unit, symbols) = (self.scope.unit, &self.scope.symbols);
        let Some(own) =
            symbols.get_index_of(&unit.heading.name.text).filter(|_| unit.is_function())
        else {
            return;
        };
        for name in unit.headings().map(|heading| &heading.name) {
            if !self.scope.extents(name).is_empty() {
                report.error(name.span, format!("the function {name} cannot be an array"));
            }
            let joined = self
                .storable(name, "the place of a function's name")
                .and_then(|index| self.join((own, 0), (index, 0), name));
            report.accept(joined);
        }
    }

    /// A symbol, and an offset from its start.
    fn element(&self, member: &Variable) -> Result<(usize, i64)> {
        let name = &member.name;
        let index = self.storable(name, "EQUIVALENCE")?;
        let ty = self.scope.type_of(name);
        if ty == DataType::Ecs {
            return refuse(
                name.span,
                format!("{name} is of type ECS, and cannot be in EQUIVALENCE"),
            );
        }
        let constant = |it: &Expr| {
            it.as_integer().map_or_else(
                || refuse(it.span, "a subscript in EQUIVALENCE must be an integer constant"),
                Ok,
            )
        };
        let subscripts: Vec<_> = member.subscripts().iter().map(constant).collect::<Result<_>>()?;
        Ok((index, constant_offset(self.scope, name, &subscripts)? * ty.units(self.model) as i64))
    }

    fn storable(&self, name: &Name, place: &str) -> Result<usize> {
        match self.scope.symbols.get_full(&name.text) {
            Some((_, _, symbol)) if symbol.is_dummy => {
                refuse(name.span, format!("{name} is a dummy argument, and cannot be in {place}"))
            }
            Some((index, _, symbol)) if matches!(symbol.class, Class::Data) => Ok(index),
            _ => refuse(
                name.span,
                format!(
                    "{name} is {}, and cannot be in {place}",
                    self.scope.class(name).description()
                ),
            ),
        }
    }

    /// Makes two places one. Each is a symbol and an offset from its start.
    fn join(&mut self, a: (usize, i64), b: (usize, i64), name: &Name) -> Result<()> {
        self.placed.extend([a.0, b.0]);
        self.tie(a.0, b.0, a.1 - b.1, name)
    }

    fn tie(&mut self, first: usize, second: usize, distance: i64, name: &Name) -> Result<()> {
        self.overlays.tie(first, second, distance).or_else(|clash| match clash {
            Clash::Elsewhere => {
                refuse(name.span, format!("this EQUIVALENCE would put {name} in two places"))
            }
            Clash::Pinned => refuse(name.span, "this EQUIVALENCE would join two common blocks"),
        })
    }

    /// In the order of their first members.
    fn groups(self) -> Vec<Group> {
        let mut groups = IndexMap::new();
        for index in self.placed {
            let (origin, offset) = self.overlays.place(index);
            let group = groups.entry(origin).or_insert_with(|| {
                let block = origin.checked_sub(self.scope.symbols.len());
                Group { block: block.map(|n| self.blocks[n].name.clone()), members: Vec::new() }
            });
            group.members.push((index, offset));
        }
        groups.into_values().collect()
    }
}

/// How many elements come before the one with these subscripts. Those left out are 1.
pub fn constant_offset(scope: &Scope, name: &Name, subscripts: &[i128]) -> Result<i64> {
    let extents = scope.extents(name);
    // CDC's compilers took `X(1)` for a simple variable.
    if subscripts != [1] {
        scope.check_subscript_count(name, subscripts.len())?;
    }
    let offset = subscripts.iter().zip(extents).rev().fold(0i128, |offset, (subscript, extent)| {
        offset
            .saturating_mul(extent.fixed().unwrap_or(1).into())
            .saturating_add(subscript.saturating_sub(1))
    });
    if offset.unsigned_abs() > LARGEST_AREA.into() {
        return refuse(name.span, format!("this element is far outside {name}"));
    }
    Ok(offset as i64)
}
