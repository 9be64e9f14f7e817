//! Reads a module from text.

use std::sync::Arc;

use indexmap::IndexMap;
use oldiron_machine::Exact;

use super::{
    EXITS, LINKAGES, MAGIC, STORAGES, VERSION,
    lexer::{Line, Parsed},
    named_in, op_named,
};
use crate::{
    Block, Constant, Datum, Diagnostic, Edge, Exit, ExitKind, FileId, FuncId, Function, GlobalId,
    Linkage, Module, Op, Position, Preset, Storage, Type, Value, verify,
};

/// Parses and verifies a module. `file` is the name to give in an error.
///
/// A line without a source position gets its own place in the text.
pub fn parse(file: &str, text: &str) -> Result<Module, Diagnostic> {
    let file = file.into();
    verified(&file, &lines_of(&file, text))
}

/// Parses one or more modules that follow each other.
pub fn parse_all(file: &str, text: &str) -> Result<Vec<Module>, Diagnostic> {
    let file = file.into();
    let lines = lines_of(&file, text);
    if lines.is_empty() {
        return verified(&file, &[]).map(|module| vec![module]);
    }
    let modules = lines.chunk_by(|_, next| next.peek_word() != MAGIC);
    modules.map(|lines| verified(&file, lines)).collect()
}

fn lines_of<'a>(file: &'a Arc<str>, text: &'a str) -> Vec<Line<'a>> {
    let lines = (1..).zip(text.lines()).map(|(number, text)| Line::new(file, number, text));
    lines.filter(|line| !line.is_done()).collect()
}

fn verified<'a>(file: &'a Arc<str>, lines: &[Line<'a>]) -> Result<Module, Diagnostic> {
    let read = |positions| read_module(file, lines, positions).map_err(|error| *error);
    let module = read(Positions::AsWritten)?;
    // A fault of form is the text's, so it is reported there and not in the original source.
    verify(&module).or_else(|_| verify(&read(Positions::InText)?))?;
    Ok(module)
}

#[derive(Clone, Copy, PartialEq)]
enum Positions {
    AsWritten,
    InText,
}

struct Parser<'a> {
    file: &'a Arc<str>,
    positions: Positions,
    module: Module,
    last_global: Option<GlobalId>,
}

/// A function being read. Each name is kept with its first use until its definition is seen.
struct Body<'a> {
    function: Function,
    values: IndexMap<&'a str, (Value, Option<Line<'a>>)>,
    blocks: IndexMap<&'a str, (Block, Option<Line<'a>>)>,
    open: Option<Block>,
}

fn read_module<'a>(file: &'a Arc<str>, lines: &[Line<'a>], positions: Positions) -> Parsed<Module> {
    let line_or_end =
        |n: usize| lines.get(n).cloned().unwrap_or_else(|| Line::new(file, n as u32 + 1, ""));
    read_version(line_or_end(0))?;
    let mut line = line_or_end(1);
    line.expect("model")?;
    let module = Module::new(line.parse("s370, ge635 or cdc6600")?);
    let mut parser = Parser { file, positions, module, last_global: None };
    let starts_function = |line: &Line| named_in(LINKAGES, line.peek_word()).is_some();
    let rest = &lines[2..];
    let (head, bodies) = rest.split_at(rest.iter().position(starts_function).unwrap_or(rest.len()));
    head.iter().try_for_each(|line| parser.declaration(line.clone()))?;
    let functions: Vec<_> = bodies.chunk_by(|_, next| !starts_function(next)).collect();
    let headings = functions.iter().map(|lines| parser.heading(lines[0].clone()));
    for (function, lines) in headings.collect::<Parsed<Vec<_>>>()?.into_iter().zip(functions) {
        let function = parser.body(function, lines)?;
        parser.module.define(function);
    }
    Ok(parser.module)
}

fn read_version(mut line: Line) -> Parsed<()> {
    if !line.take_word(MAGIC) {
        return Err(
            line.error(format!("this is not IR text, which starts with `{MAGIC} {VERSION}`"))
        );
    }
    match line.clone().parse("a version")? {
        VERSION => Ok(()),
        other => Err(line.error(format!(
            "this is IR version {other}, and this oldiron reads version {VERSION}"
        ))),
    }
}

impl<'a> Parser<'a> {
    fn declaration(&mut self, mut line: Line) -> Parsed<()> {
        if line.take_word("target") {
            self.module.target = Some(line.parse("s370, ge635 or cdc6600")?);
        } else if line.take_word("file") {
            self.module.files.push(line.string()?.into());
        } else if line.take_word("preset") {
            return self.preset(line);
        } else {
            return self.global(line);
        }
        if line.is_done() { Ok(()) } else { Err(line.expected("the end of the line")) }
    }

    fn global(&mut self, mut line: Line) -> Parsed<()> {
        let storage = line.word("a declaration", |word| named_in(STORAGES, word))?;
        let common = storage == Storage::Common;
        line.expect(if common { "@@" } else { "@" })?;
        let start = line.clone();
        let (name, size) = (line.name()?, line.parse("a size")?);
        if self.find_global(common, &name).is_some() {
            return Err(start.error(format!("`{name}` is declared twice")));
        }
        let position = self.position(line)?;
        let add = if common { Module::common } else { Module::add_static };
        let id = add(&mut self.module, &name, size, position);
        self.module.globals[id].storage = storage;
        self.last_global = Some(id);
        Ok(())
    }

    fn find_global(&self, common: bool, name: &str) -> Option<GlobalId> {
        if common { self.module.find_common(name) } else { self.module.find_static(name) }
    }

    fn preset(&mut self, mut line: Line) -> Parsed<()> {
        let global =
            self.last_global.ok_or_else(|| line.error("a preset must follow its global"))?;
        let offset = line.parse("an offset")?;
        let repeat = if line.take_word("repeat") { line.parse("a count")? } else { 1 };
        let datum = if line.take_word("units") {
            let unit = |line: &mut Line| line.word("a unit", |word| pattern(word)?.try_into().ok());
            Datum::Units(if line.is_at_position() { Vec::new() } else { line.list(unit)? })
        } else if line.take_word("message") {
            Datum::Message(line.string()?)
        } else {
            let precision = line.word("units, message, f1 or f2", |word| match word.parse() {
                Ok(Type::Float(precision)) => Some(precision),
                _ => None,
            })?;
            Datum::Float(precision, line.parse("a number")?)
        };
        let position = self.position(line)?;
        self.module.globals[global].presets.push(Preset { offset, repeat, datum, position });
        Ok(())
    }

    fn heading(&mut self, mut line: Line) -> Parsed<Function> {
        let linkage = line.word("a linkage", |word| named_in(LINKAGES, word))?;
        line.expect("%")?;
        let start = line.clone();
        let mut function = Function::new(&line.name()?, linkage, Position::default());
        if self.module.find_function(&function.name).is_some() {
            return Err(start.error(format!("`{}` is declared twice", function.name)));
        }
        function.recursive = line.take_word("recursive");
        if line.take_word("returns") {
            function.results = line.list(|line| line.parse("a type"))?;
        }
        function.position = self.position(line)?;
        self.module.declare(&function.name, function.position);
        Ok(function)
    }

    fn body(&mut self, function: Function, lines: &[Line<'a>]) -> Parsed<Function> {
        if let (Linkage::Import, Some(line)) = (function.linkage, lines.get(1)) {
            return Err(line.error("an import has no body"));
        }
        let mut body =
            Body { function, values: IndexMap::new(), blocks: IndexMap::new(), open: None };
        for line in &lines[1..] {
            match body.open {
                None => body.start_block(line.clone())?,
                Some(block) => self.statement(&mut body, block, line.clone())?,
            }
        }
        if body.open.is_some() {
            return Err(lines[lines.len() - 1].error("the last block has no exit"));
        }
        let first_uses =
            body.values.values().map(|it| &it.1).chain(body.blocks.values().map(|it| &it.1));
        if let Some(line) = first_uses.flatten().next() {
            return Err(line.error(format!("`{}` is never defined", line.peek_word())));
        }
        body.function.apply_replacements();
        Ok(body.function)
    }

    fn statement(&mut self, body: &mut Body<'a>, block: Block, mut line: Line<'a>) -> Parsed<()> {
        if let Some(kind) = line.try_word(|word| named_in(EXITS, word)) {
            body.function.blocks[block].exit = self.exit(body, kind, line)?;
            body.open = None;
            return Ok(());
        }
        let mut results = Vec::new();
        if is_numbered('v', line.peek_word()) {
            results = line.list(typed_name)?;
            line.expect("=")?;
        }
        let op = if line.take_word("call") {
            line.expect("%")?;
            let callee = self.function(&mut line)?;
            line.take(",");
            Op::Call(callee)
        } else {
            line.word("an operation or an exit", op_named)?
        };
        let args = if line.is_at_position() {
            Vec::new()
        } else {
            line.list(|it| self.operand(body, it))?
        };
        let types: Vec<_> = results.iter().map(|(_, ty)| *ty).collect();
        let inst = body.function.new_inst(op, &args, &types, self.position(line)?);
        body.function.blocks[block].insts.push(inst);
        let values = body.function.insts[inst].results.clone();
        results.iter().zip(values).try_for_each(|((name, _), value)| body.define(name, value))
    }

    fn exit(&mut self, body: &mut Body<'a>, kind: ExitKind, mut line: Line<'a>) -> Parsed<Exit> {
        let mut exit = Exit { kind, ..Exit::default() };
        if !line.is_at_position() {
            line.list(|line| {
                if is_numbered('b', line.peek_word()) {
                    exit.edges.push(self.edge(body, line)?);
                } else {
                    exit.args.push(self.operand(body, line)?);
                }
                Ok(())
            })?;
        }
        exit.position = self.position(line)?;
        Ok(exit)
    }

    fn edge(&self, body: &mut Body<'a>, line: &mut Line<'a>) -> Parsed<Edge> {
        let start = line.clone();
        let name = line.word("a block", Some)?;
        let block =
            body.blocks.entry(name).or_insert_with(|| (body.function.new_block(), Some(start))).0;
        let args = parenthesised(line, |line| self.operand(body, line))?;
        Ok(Edge::new(block, &args))
    }

    fn operand(&self, body: &mut Body<'a>, line: &mut Line<'a>) -> Parsed<Value> {
        let start = line.clone();
        if let Some(name) = line.try_word(|word| is_numbered('v', word).then_some(word)) {
            return Ok(body
                .values
                .entry(name)
                .or_insert_with(|| (body.function.placeholder(), Some(start)))
                .0);
        }
        let (ty, constant) = if line.take("%") {
            (Type::Address, Constant::Function(self.function(line)?))
        } else if line.take("@") {
            let (common, name) = (line.take("@"), line.name()?);
            let undeclared = || start.error(format!("global `{name}` is not declared"));
            let global = self.find_global(common, &name).ok_or_else(undeclared)?;
            let offset = if line.take("+") { line.parse("an offset")? } else { 0 };
            (Type::Address, Constant::Global(global, offset))
        } else {
            let ty: Type = line.parse("an operand")?;
            (ty, line.word(&format!("a constant of type {ty}"), |word| constant(ty, word))?)
        };
        Ok(body.function.constant(ty, constant))
    }

    fn function(&self, line: &mut Line) -> Parsed<FuncId> {
        let start = line.clone();
        let name = line.name()?;
        self.module
            .find_function(&name)
            .ok_or_else(|| start.error(format!("function `{name}` is not declared")))
    }

    /// Reads the end of a line.
    fn position(&mut self, mut line: Line) -> Parsed<Position> {
        let start = line.clone();
        let mut numbers = Vec::new();
        while line.take(if numbers.is_empty() { "#" } else { ":" }) {
            numbers.push(line.parse::<u32>("a number")?);
        }
        if !line.is_done() {
            return Err(line.expected("the end of the line"));
        }
        let (file, line, column) = match numbers[..] {
            _ if numbers.is_empty() || self.positions == Positions::InText => {
                (self.module.file(self.file).as_u32(), start.number, 0)
            }
            [line, column] => (0, line, column),
            [file, line, column] => (file, line, column),
            _ => return Err(start.error("a position is #LINE:COLUMN or #FILE:LINE:COLUMN")),
        };
        if file as usize >= self.module.files.len() {
            return Err(start.error(format!("there is no `file` line for file {file}")));
        }
        Ok(Position { file: FileId::from_u32(file), line, column })
    }
}

impl<'a> Body<'a> {
    fn start_block(&mut self, mut line: Line<'a>) -> Parsed<()> {
        let start = line.clone();
        let name = line.word("a block label", |word| is_numbered('b', word).then_some(word))?;
        let (block, unseen) = self
            .blocks
            .entry(name)
            .or_insert_with(|| (self.function.new_block(), Some(start.clone())));
        unseen.take().ok_or_else(|| start.error(format!("`{name}` is defined twice")))?;
        let block = *block;
        for (name, ty) in parenthesised(&mut line, typed_name)? {
            let value = self.function.add_param(block, ty);
            self.define(&name, value)?;
        }
        line.expect(":")?;
        self.function.order.push(block);
        self.open = Some(block);
        if line.is_done() { Ok(()) } else { Err(line.expected("the end of the line")) }
    }

    fn define(&mut self, name: &Line<'a>, value: Value) -> Parsed<()> {
        match self.values.insert(name.peek_word(), (value, None)) {
            Some((_, None)) => {
                return Err(name.error(format!("`{}` is defined twice", name.peek_word())));
            }
            Some((placeholder, Some(_))) => self.function.replace(placeholder, value),
            None => {}
        }
        Ok(())
    }
}

/// Reads `v1: i32`, and gives the line as it stood at the name.
fn typed_name<'a>(line: &mut Line<'a>) -> Parsed<(Line<'a>, Type)> {
    let start = line.clone();
    line.word("a value", |word| is_numbered('v', word).then_some(()))?;
    line.expect(":")?;
    Ok((start, line.parse("a type")?))
}

fn parenthesised<'a, T>(
    line: &mut Line<'a>,
    item: impl FnMut(&mut Line<'a>) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    if !line.take("(") {
        return Ok(Vec::new());
    }
    let items = line.list(item)?;
    line.expect(")")?;
    Ok(items)
}

fn is_numbered(prefix: char, word: &str) -> bool {
    word.strip_prefix(prefix).is_some_and(|number| number.parse::<u32>().is_ok())
}

/// An unsigned number in decimal, hexadecimal or octal.
fn pattern(word: &str) -> Option<u128> {
    match word.split_at_checked(2) {
        Some(("0x", digits)) => u128::from_str_radix(digits, 16).ok(),
        Some(("0o", digits)) => u128::from_str_radix(digits, 8).ok(),
        _ => word.parse().ok(),
    }
}

fn constant(ty: Type, word: &str) -> Option<Constant> {
    if word.starts_with("0x") || word.starts_with("0o") {
        pattern(word).map(Constant::Bits)
    } else if ty.is_float() {
        word.parse::<Exact>().ok().map(|number| Constant::Float(Arc::new(number)))
    } else {
        word.parse().ok().filter(|&n| ty.holds(n)).map(|n| Constant::Bits(ty.pattern(n)))
    }
}
