//! Writes a module as text. Values and blocks are numbered afresh, in order.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::SecondaryMap;

use super::{EXITS, LINKAGES, MAGIC, STORAGES, VERSION, is_word_character, name_in, op_name};
use crate::{
    Block, Constant, Datum, Edge, Function, Global, InstData, Linkage, Module, Op, Position,
    Storage, Type, Value,
};

pub fn print(module: &Module) -> String {
    show(|f| write_module(f, module)).to_string()
}

/// The text of each block of a function, in order.
pub(super) fn print_blocks(module: &Module, function: &Function) -> Vec<String> {
    let printer = Printer::new(module, function);
    function.order.iter().map(|&block| show(|f| printer.block(f, block)).to_string()).collect()
}

fn write_module(f: &mut Formatter, module: &Module) -> fmt::Result {
    writeln!(f, "{MAGIC} {VERSION}\nmodel {}", module.model)?;
    if let Some(target) = module.target {
        writeln!(f, "target {target}")?;
    }
    module.files.values().try_for_each(|file| writeln!(f, "file {}", quoted(file)))?;
    if !module.globals.is_empty() {
        writeln!(f)?;
    }
    module.globals.values().try_for_each(|global| write_global(f, global))?;
    module.functions.values().try_for_each(|function| Printer::new(module, function).function(f))
}

fn write_global(f: &mut Formatter, global: &Global) -> fmt::Result {
    let storage = name_in(STORAGES, &global.storage);
    writeln!(f, "{storage} {} {}{}", global_name(global), global.size, at(global.position))?;
    for preset in &global.presets {
        write!(f, "    preset {}", preset.offset)?;
        if preset.repeat != 1 {
            write!(f, " repeat {}", preset.repeat)?;
        }
        match &preset.datum {
            Datum::Units(units) => {
                write!(f, " units {}", commas(units, |f, unit| write!(f, "{unit:#x}")))
            }
            Datum::Float(precision, number) => write!(f, " {} {number}", Type::Float(*precision)),
            Datum::Message(text) => write!(f, " message {}", quoted(text)),
        }?;
        writeln!(f, "{}", at(preset.position))?;
    }
    Ok(())
}

struct Printer<'a> {
    module: &'a Module,
    function: &'a Function,
    values: SecondaryMap<Value, Option<u32>>,
    blocks: SecondaryMap<Block, u32>,
}

impl<'a> Printer<'a> {
    fn new(module: &'a Module, function: &'a Function) -> Self {
        let (mut values, mut blocks) = (SecondaryMap::new(), SecondaryMap::new());
        let mut numbers = 0..;
        for (number, &block) in (0..).zip(&function.order) {
            blocks[block] = number;
            let data = &function.blocks[block];
            let results = data.insts.iter().flat_map(|&inst| &function.insts[inst].results);
            data.params.iter().chain(results).for_each(|&value| values[value] = numbers.next());
        }
        Self { module, function, values, blocks }
    }

    fn function(&self, f: &mut Formatter) -> fmt::Result {
        let function = self.function;
        write!(f, "\n{} %{}", name_in(LINKAGES, &function.linkage), name(&function.name))?;
        if function.recursive {
            write!(f, " recursive")?;
        }
        if !function.results.is_empty() {
            write!(f, " returns {}", commas(&function.results, |f, ty| ty.fmt(f)))?;
        }
        writeln!(f, "{}", at(function.position))?;
        let blocks = if function.linkage == Linkage::Import { &[][..] } else { &function.order };
        blocks.iter().try_for_each(|&block| self.block(f, block))
    }

    fn block(&self, f: &mut Formatter, block: Block) -> fmt::Result {
        let data = &self.function.blocks[block];
        write!(f, "b{}", self.blocks[block])?;
        if !data.params.is_empty() {
            write!(f, "({})", commas(&data.params, |f, &value| self.typed(f, value)))?;
        }
        writeln!(f, ":")?;
        data.insts.iter().try_for_each(|&inst| self.inst(f, &self.function.insts[inst]))?;
        write!(f, "    {}", name_in(EXITS, &data.exit.kind))?;
        self.operands(f, &data.exit.args)?;
        if !data.exit.edges.is_empty() {
            let separator = if data.exit.args.is_empty() { "" } else { "," };
            write!(f, "{separator} {}", commas(&data.exit.edges, |f, edge| self.edge(f, edge)))?;
        }
        writeln!(f, "{}", at(data.exit.position))
    }

    fn inst(&self, f: &mut Formatter, inst: &InstData) -> fmt::Result {
        write!(f, "    ")?;
        if !inst.results.is_empty() {
            write!(f, "{} = ", commas(&inst.results, |f, &value| self.typed(f, value)))?;
        }
        write!(f, "{}", op_name(inst.op))?;
        if let Op::Call(callee) = inst.op {
            let separator = if inst.args.is_empty() { "" } else { "," };
            write!(f, " %{}{separator}", name(&self.module.functions[callee].name))?;
        }
        self.operands(f, &inst.args)?;
        writeln!(f, "{}", at(inst.position))
    }

    fn operands(&self, f: &mut Formatter, values: &[Value]) -> fmt::Result {
        let separator = if values.is_empty() { "" } else { " " };
        write!(f, "{separator}{}", commas(values, |f, &value| self.operand(f, value)))
    }

    fn edge(&self, f: &mut Formatter, edge: &Edge) -> fmt::Result {
        write!(f, "b{}", self.blocks[edge.block])?;
        if edge.args.is_empty() {
            return Ok(());
        }
        write!(f, "({})", commas(&edge.args, |f, &value| self.operand(f, value)))
    }

    fn typed(&self, f: &mut Formatter, value: Value) -> fmt::Result {
        self.operand(f, value)?;
        write!(f, ": {}", self.function.ty(value))
    }

    fn operand(&self, f: &mut Formatter, value: Value) -> fmt::Result {
        let ty = self.function.ty(value);
        match (self.function.as_constant(value), self.values[value]) {
            (None, Some(number)) => write!(f, "v{number}"),
            (None, None) => write!(f, "undefined"),
            (Some(&Constant::Bits(bits)), _) => {
                let number = ty.value(bits);
                let plain =
                    !ty.is_float() && number.unsigned_abs() < 1 << 28 && ty.pattern(number) == bits;
                if plain { write!(f, "{ty} {number}") } else { write!(f, "{ty} {bits:#x}") }
            }
            (Some(Constant::Float(number)), _) => write!(f, "{ty} {number}"),
            (Some(&Constant::Global(id, 0)), _) => global_name(&self.module.globals[id]).fmt(f),
            (Some(&Constant::Global(id, offset)), _) => {
                write!(f, "{}+{offset}", global_name(&self.module.globals[id]))
            }
            (Some(&Constant::Function(id)), _) => {
                write!(f, "%{}", name(&self.module.functions[id].name))
            }
        }
    }
}

fn global_name(global: &Global) -> impl Display {
    let sigil = if global.storage == Storage::Common { "@@" } else { "@" };
    show(move |f| write!(f, "{sigil}{}", name(&global.name)))
}

fn name(text: &str) -> impl Display {
    let plain = !text.is_empty() && text.chars().all(is_word_character);
    show(move |f| if plain { f.write_str(text) } else { quoted(text).fmt(f) })
}

fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\r', "\\r")
    )
}

fn at(position: Position) -> impl Display {
    let Position { file, line, column } = position;
    show(move |f| match (file.as_u32(), line) {
        (_, 0) => Ok(()),
        (0, _) => write!(f, "  #{line}:{column}"),
        (file, _) => write!(f, "  #{file}:{line}:{column}"),
    })
}

fn commas<T>(items: &[T], write: impl Fn(&mut Formatter, &T) -> fmt::Result) -> impl Display {
    show(move |f| {
        items.iter().enumerate().try_for_each(|(index, item)| {
            f.write_str(if index == 0 { "" } else { ", " })?;
            write(f, item)
        })
    })
}

fn show(write: impl Fn(&mut Formatter) -> fmt::Result) -> impl Display {
    struct Shown<F>(F);
    impl<F: Fn(&mut Formatter) -> fmt::Result> Display for Shown<F> {
        fn fmt(&self, f: &mut Formatter) -> fmt::Result {
            (self.0)(f)
        }
    }
    Shown(write)
}
