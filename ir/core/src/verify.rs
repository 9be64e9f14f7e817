//! Checks that a module is well formed:
//!
//! - presets lie inside their global, and their units fit the model's;
//! - each block is in use once, every edge leads to one in use, and none leads to the entry;
//! - an edge gives its block's parameters values of their types;
//! - operands and results have the types that their operation takes;
//! - a value that is reached is defined on every path to each of its uses;
//! - constants fit their types, and floating ones are exact until `bind` and patterns after it;
//! - a private global is only loaded and stored, within its bounds.

use cranelift_entity::{EntitySet, SecondaryMap};
use oldiron_machine::{Model, mask};

use crate::{
    Block, Constant, Datum, Definition, Diagnostic, Exit, ExitKind, Function, Global, InstData,
    Module, Op, Position, Service, Storage, Type, Value,
    analysis::{Dominators, Flow},
    text::op_name,
};

type Check = Result<(), (Position, String)>;

/// Gives the first fault of form in the module.
pub fn verify(module: &Module) -> Result<(), Diagnostic> {
    let report = |name: &str, (position, cause)| {
        Diagnostic::error(format!("malformed IR in {name}: {cause}")).at(module.locate(position))
    };
    for global in module.globals.values() {
        check_global(global, module.model).map_err(|fault| report(&global.name, fault))?;
    }
    for (_, function) in module.definitions() {
        Verifier { module, function }.check().map_err(|fault| report(&function.name, fault))?;
    }
    Ok(())
}

fn require(holds: bool, position: Position, cause: impl FnOnce() -> String) -> Check {
    if holds { Ok(()) } else { Err((position, cause())) }
}

fn check_global(global: &Global, model: Model) -> Check {
    for preset in &global.presets {
        let inside = preset.end(model) <= global.size;
        require(inside, preset.position, || "a preset runs past the end".into())?;
        if let Datum::Units(units) = &preset.datum {
            let fit = units.iter().all(|unit| unit >> model.unit_bits() == 0);
            require(fit, preset.position, || "a preset unit has too many bits".into())?;
        }
    }
    Ok(())
}

struct Verifier<'a> {
    module: &'a Module,
    function: &'a Function,
}

impl Verifier<'_> {
    fn check(&self) -> Check {
        let function = self.function;
        require(!function.order.is_empty(), function.position, || "it has no block".into())?;
        let mut in_use = EntitySet::new();
        for &block in &function.order {
            require(in_use.insert(block), function.position, || {
                format!("{block} is started twice")
            })?;
        }
        for &block in &function.order {
            for &inst in &function.blocks[block].insts {
                self.check_inst(&function.insts[inst], block)?;
            }
            self.check_exit(&function.blocks[block].exit, &in_use)?;
        }
        self.check_dominance()
    }

    fn types(&self, values: &[Value]) -> Vec<Type> {
        values.iter().map(|&value| self.function.ty(value)).collect()
    }

    fn check_inst(&self, inst: &InstData, block: Block) -> Check {
        let (args, results) = (self.types(&inst.args), self.types(&inst.results));
        require(is_well_typed(inst.op, &args, &results, self.module.model), inst.position, || {
            format!(
                "`{}` cannot take {} and give {}",
                op_name(inst.op),
                list(&args),
                list(&results)
            )
        })?;
        let ordered =
            matches!(inst.op, Op::Compare(it) if !it.is_equality() && args[0] == Type::Address);
        let wide = self.module.target.is_some_and(|target| target.has_signed_addresses());
        require(!ordered || wide, inst.position, || {
            "addresses have no order on every target".into()
        })?;
        let misplaced = inst.op == Op::Arguments && block != self.function.entry();
        require(!misplaced, inst.position, || "`arguments` is outside the entry block".into())?;
        let accessed = match inst.op {
            Op::Load => results[0].units(self.module.model),
            Op::Store => args[1].units(self.module.model),
            _ => None,
        };
        let mut operands = inst.args.iter().enumerate();
        operands.try_for_each(|(n, &arg)| {
            self.check_constant(arg, accessed.filter(|_| n == 0), inst.position)
        })
    }

    /// `accessed` is the size of the load or store whose address the value is.
    fn check_constant(&self, value: Value, accessed: Option<u32>, position: Position) -> Check {
        let ty = self.function.ty(value);
        let sound = match (self.function.as_constant(value), ty, self.module.platform()) {
            (Some(Constant::Bits(bits)), Type::Float(precision), platform) => {
                platform.is_some_and(|it| *bits <= mask(it.format(precision).bits()))
            }
            (Some(Constant::Bits(bits)), _, platform) => match platform {
                Some(it) if ty == Type::cell(it.model) => *bits <= mask(it.stored_bits()),
                _ => *bits <= mask(ty.bits()),
            },
            (Some(Constant::Float(_)), _, platform) => ty.is_float() && platform.is_none(),
            (Some(&Constant::Global(id, offset)), ..) => {
                let global = &self.module.globals[id];
                let end = u64::try_from(offset).ok().zip(accessed).map(|(at, n)| at + u64::from(n));
                let allowed =
                    global.storage != Storage::Private || end.is_some_and(|end| end <= global.size);
                return require(allowed, position, || {
                    format!("private {} is exposed", global.name)
                });
            }
            _ => true,
        };
        require(sound, position, || format!("a constant does not suit its type, {ty}"))
    }

    fn check_exit(&self, exit: &Exit, in_use: &EntitySet<Block>) -> Check {
        let args = self.types(&exit.args);
        let sound = match (exit.kind, args.as_slice(), exit.edges.len()) {
            (ExitKind::Jump, [], 1) | (ExitKind::Branch, [Type::Bool], 2) => true,
            (ExitKind::Switch, [ty], 1..) => ty.is_integer(),
            (ExitKind::Return, types, 0) => types == self.function.results,
            (ExitKind::Unreachable, [], 0) => true,
            _ => false,
        };
        require(sound, exit.position, || format!("{:?} cannot take {}", exit.kind, list(&args)))?;
        for edge in &exit.edges {
            let block = edge.block;
            let allowed = in_use.contains(block) && block != self.function.entry();
            require(allowed, exit.position, || {
                format!("{block} is the entry or is never started")
            })?;
            let (given, wanted) =
                (self.types(&edge.args), self.types(&self.function.blocks[block].params));
            require(given == wanted, exit.position, || {
                format!("{block} takes {} but is given {}", list(&wanted), list(&given))
            })?;
        }
        exit.uses().try_for_each(|value| self.check_constant(value, None, exit.position))
    }

    fn check_dominance(&self) -> Check {
        let function = self.function;
        let flow = Flow::of(function);
        let dominators = Dominators::new(&flow);
        let mut home = SecondaryMap::<Value, Option<Block>>::new();
        for &block in flow.order() {
            let check = |home: &SecondaryMap<Value, Option<Block>>, value: Value, position| {
                let defined = match function.definition(value) {
                    Definition::Constant(_) => true,
                    Definition::Replaced(_) => false,
                    _ => home[value].is_some_and(|home| dominators.dominates(home, block)),
                };
                require(defined, position, || {
                    format!("a value used in {block} is not defined on every path to it")
                })
            };
            let data = &function.blocks[block];
            data.params.iter().for_each(|&param| home[param] = Some(block));
            for inst in data.insts.iter().map(|&inst| &function.insts[inst]) {
                inst.args.iter().try_for_each(|&arg| check(&home, arg, inst.position))?;
                inst.results.iter().for_each(|&result| home[result] = Some(block));
            }
            data.exit.uses().try_for_each(|value| check(&home, value, data.exit.position))?;
        }
        Ok(())
    }
}

fn is_well_typed(op: Op, args: &[Type], results: &[Type], model: Model) -> bool {
    use Op::*;
    use Type::{Address, Bool};
    let cell = Type::cell(model);
    let numeric = |ty: &Type| ty.is_integer() || ty.is_float();
    let cells = |ty: &Type| if *ty == Type::DOUBLE { 2 } else { 1 };
    match (op, args, results) {
        (Add | Sub, [a, b], [r]) => a == b && a == r && (a.is_integer() || *a == Address),
        (Mul | Div | Rem, [a, b], [r]) => a == b && a == r && a.is_integer(),
        (And | Or | Xor, [a, b], [r]) => a == b && a == r && (a.is_integer() || *a == Bool),
        (Neg, [a], [r]) => a == r && a.is_integer(),
        (Not, [a], [r]) => a == r && (a.is_integer() || *a == Bool),
        (Shl | Shr | Sar | Rotl, [a, count], [r]) => a == r && a.is_integer() && count.is_integer(),
        (Compare(condition), [Address, Address], [Bool]) => !condition.is_unsigned(),
        (Compare(_), [a, b], [Bool]) => a == b && a.is_integer(),
        (Select, [Bool, a, b], [r]) => a == b && a == r,
        (Convert, [a], [r]) => a != r && numeric(a) && numeric(r),
        (Resize, [a], [r]) => a != r && (a.is_integer() || *a == Bool) && r.is_integer(),
        (Bitcast, &[a], &[r]) => (a, r) == (cell, Type::SINGLE) || (a, r) == (Type::SINGLE, cell),
        (FAdd | FSub | FMul | FDiv, [a, b], [r]) => a == b && a == r && a.is_float(),
        (FNeg | FAbs, [a], [r]) => a == r && a.is_float(),
        (FCompare(condition), [a, b], [Bool]) => a == b && a.is_float() && !condition.is_unsigned(),
        (Index | Argument, [a, b], [Address]) => {
            let (n, address) = if op == Index { (a, b) } else { (b, a) };
            n.is_integer() && *address == Address
        }
        (Locate, [Address], [r]) => r.is_integer(),
        (Load, [Address], [ty]) | (Store, [Address, ty], []) => ty.units(model).is_some(),
        (Copy, [Address, Address, count], []) => count.is_integer(),
        (Call(_), ..) | (CallIndirect, [Address, ..], _) | (Arguments, [], [Address]) => true,
        (Service(_), args, [] | [_]) => {
            let in_cells = |ty: &Type| *ty == cell || ty.is_float();
            args.iter().all(|ty| in_cells(ty) || *ty == Address)
                && args.iter().map(cells).sum::<usize>() <= self::Service::MAX_CELLS
                && results.iter().all(in_cells)
        }
        (ArgumentCount, [Address], [r]) => *r == cell,
        _ => false,
    }
}

fn list(types: &[Type]) -> String {
    let names: Vec<_> = types.iter().map(Type::to_string).collect();
    format!("({})", names.join(", "))
}
