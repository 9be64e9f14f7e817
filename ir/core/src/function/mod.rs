//! A function: its blocks, instructions and values.

mod compact;

use std::sync::Arc;

use cranelift_entity::PrimaryMap;
use oldiron_machine::Exact;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Block, FuncId, GlobalId, Inst, Low, Op, Position, Type, Value};

pub type Values = SmallVec<[Value; 4]>;

#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub linkage: Linkage,
    /// Whether it may be called while it is active. Its SSA values and its way back then survive
    /// the call; its globals are static like any others.
    pub recursive: bool,
    pub results: Vec<Type>,
    /// Where it is defined, or first named if it is an import.
    pub position: Position,
    /// The blocks in use. The first is the entry: its parameters are the function's, and no edge
    /// leads to it.
    pub order: Vec<Block>,
    pub blocks: PrimaryMap<Block, BlockData>,
    pub insts: PrimaryMap<Inst, InstData>,
    values: PrimaryMap<Value, (Type, Definition)>,
    constants: FxHashMap<(Type, Constant), Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Linkage {
    /// Defined in another module or in the library.
    Import,
    /// Seen by this module only.
    Local,
    Export,
    /// Where the program starts.
    Main,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BlockData {
    pub params: Vec<Value>,
    pub insts: Vec<Inst>,
    pub exit: Exit,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InstData {
    pub op: Op,
    pub args: Values,
    pub results: Values,
    pub position: Position,
}

/// How a block ends.
#[derive(Clone, Debug, Default)]
pub struct Exit {
    pub kind: ExitKind,
    pub args: Values,
    pub edges: Vec<Edge>,
    pub position: Position,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExitKind {
    /// Takes the one edge.
    Jump,
    /// Takes the first edge if the `bool` holds, else the second.
    Branch,
    /// Takes edge `n` for an integer `n`, counted from 0, or the last edge if there is none such.
    Switch,
    Return,
    /// Follows a service that ends the program. To get here is undefined.
    #[default]
    Unreachable,
}

/// A way to a block, with the values of its parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    pub block: Block,
    pub args: Values,
}

/// Where a value comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Definition {
    Param(Block),
    Result(Inst),
    /// A constant belongs to no block, and can be used anywhere. The box keeps the table of
    /// values small.
    Constant(Box<Constant>),
    /// The value has been replaced, and [`Function::apply_replacements`] has yet to run.
    Replaced(Value),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Constant {
    /// The pattern of a `bool`, an integer, a distance or a bound floating value.
    Bits(u128),
    /// A floating value before `bind`.
    Float(Arc<Exact>),
    /// The address of a global, plus some address units.
    Global(GlobalId, i64),
    Function(FuncId),
}

impl Function {
    pub fn new(name: &str, linkage: Linkage, position: Position) -> Self {
        Self {
            name: name.to_owned(),
            linkage,
            recursive: false,
            results: Vec::new(),
            position,
            order: Vec::new(),
            blocks: PrimaryMap::new(),
            insts: PrimaryMap::new(),
            values: PrimaryMap::new(),
            constants: FxHashMap::default(),
        }
    }

    pub fn entry(&self) -> Block {
        self.order[0]
    }

    pub fn params(&self) -> &[Value] {
        &self.blocks[self.entry()].params
    }

    pub fn value_count(&self) -> usize {
        self.values.len()
    }

    pub fn values(&self) -> impl Iterator<Item = Value> + use<> {
        self.values.keys()
    }

    pub fn ty(&self, value: Value) -> Type {
        self.values[value].0
    }

    pub fn definition(&self, value: Value) -> &Definition {
        &self.values[value].1
    }

    /// The instruction that gives a value, if one does.
    pub fn producer(&self, value: Value) -> Option<&InstData> {
        match self.definition(value) {
            Definition::Result(inst) => Some(&self.insts[*inst]),
            _ => None,
        }
    }

    pub fn as_constant(&self, value: Value) -> Option<&Constant> {
        match self.definition(value) {
            Definition::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    /// The pattern of a constant.
    pub fn as_bits(&self, value: Value) -> Option<u128> {
        match self.as_constant(value)? {
            Constant::Bits(bits) => Some(*bits),
            _ => None,
        }
    }

    /// The number that a constant integer or distance stands for.
    pub fn as_number(&self, value: Value) -> Option<i128> {
        let ty = self.ty(value);
        self.as_bits(value).filter(|_| !ty.is_float()).map(|bits| ty.value(bits))
    }

    /// Every instruction in use, in the order of the blocks.
    pub fn instructions(&self) -> impl Iterator<Item = &InstData> {
        let insts = self.order.iter().flat_map(|&block| &self.blocks[block].insts);
        insts.map(|&inst| &self.insts[inst])
    }

    /// Whether an instruction might stop the program with a fault of arithmetic.
    pub fn can_trap(&self, inst: &InstData) -> bool {
        match inst.op {
            Op::Div | Op::Rem => self.as_number(inst.args[1]).is_none_or(|n| n == 0 || n == -1),
            Op::FAdd | Op::FSub | Op::FMul | Op::FDiv | Op::FNeg | Op::FAbs => true,
            Op::Convert => self.ty(inst.args[0]).is_float() && self.ty(inst.results[0]).is_float(),
            Op::Low(Low::Pair(_)) => true,
            _ => false,
        }
    }

    pub fn constant(&mut self, ty: Type, constant: Constant) -> Value {
        let values = &mut self.values;
        let add =
            |key: &(Type, Constant)| values.push((ty, Definition::Constant(key.1.clone().into())));
        *self.constants.entry((ty, constant)).or_insert_with_key(add)
    }

    /// The constant with this pattern.
    pub fn bits(&mut self, ty: Type, pattern: u128) -> Value {
        self.constant(ty, Constant::Bits(pattern))
    }

    /// The constant integer or distance with this value, cut to the type's size.
    pub fn number(&mut self, ty: Type, value: i128) -> Value {
        self.bits(ty, ty.pattern(value))
    }

    /// Makes a block, which is not in use until it is put in [`Self::order`].
    pub fn new_block(&mut self) -> Block {
        self.blocks.push(BlockData::default())
    }

    pub fn add_param(&mut self, block: Block, ty: Type) -> Value {
        let value = self.values.push((ty, Definition::Param(block)));
        self.blocks[block].params.push(value);
        value
    }

    /// Makes an instruction, which is not in use until it is put in a block.
    pub fn new_inst(
        &mut self,
        op: Op,
        args: &[Value],
        results: &[Type],
        position: Position,
    ) -> Inst {
        let inst = self.insts.next_key();
        let results = results.iter().map(|&ty| self.values.push((ty, Definition::Result(inst))));
        let results = results.collect();
        self.insts.push(InstData { op, args: args.into(), results, position })
    }

    /// Notes that every use of `old` is to become `new`.
    pub fn replace(&mut self, old: Value, new: Value) {
        let new = self.resolve(new);
        if old != new {
            self.values[old].1 = Definition::Replaced(new);
        }
    }

    /// The value that now stands for `value`.
    pub fn resolve(&self, mut value: Value) -> Value {
        while let Definition::Replaced(new) = self.definition(value) {
            value = *new;
        }
        value
    }

    /// Brings one instruction's operands up to date with [`Self::replace`].
    pub fn resolve_args(&mut self, inst: Inst) {
        for index in 0..self.insts[inst].args.len() {
            self.insts[inst].args[index] = self.resolve(self.insts[inst].args[index]);
        }
    }

    /// Brings every operand up to date with [`Self::replace`].
    pub fn apply_replacements(&mut self) {
        let current: Vec<Value> = self.values().map(|value| self.resolve(value)).collect();
        self.map_uses(|value| current[value.as_u32() as usize]);
    }

    /// Rewrites every operand of every instruction, exit and edge.
    pub fn map_uses(&mut self, mut map: impl FnMut(Value) -> Value) {
        for &block in &self.order {
            let data = &mut self.blocks[block];
            for &inst in &data.insts {
                self.insts[inst].args.iter_mut().for_each(|arg| *arg = map(*arg));
            }
            data.exit.uses_mut().for_each(|arg| *arg = map(*arg));
        }
    }

    /// Every operand of every instruction, exit and edge.
    pub fn uses(&self) -> impl Iterator<Item = Value> {
        let in_exits = self.order.iter().flat_map(|&block| self.blocks[block].exit.uses());
        self.instructions().flat_map(|inst| inst.args.iter().copied()).chain(in_exits)
    }

    /// Gives a value another type. The caller keeps its uses well typed.
    pub fn retype(&mut self, value: Value, ty: Type) {
        self.values[value].0 = ty;
    }

    /// A value with no definition yet, for a use that comes first in the text.
    pub(crate) fn placeholder(&mut self) -> Value {
        self.values.push((Type::Bool, Definition::Constant(Constant::Bits(0).into())))
    }
}

impl Exit {
    pub fn jump(to: impl Into<Edge>, position: Position) -> Self {
        Self { kind: ExitKind::Jump, args: Values::new(), edges: vec![to.into()], position }
    }

    pub fn successors(&self) -> impl DoubleEndedIterator<Item = Block> {
        self.edges.iter().map(|edge| edge.block)
    }

    /// The operands, then the arguments of each edge.
    pub fn uses(&self) -> impl Iterator<Item = Value> {
        self.args.iter().chain(self.edges.iter().flat_map(|edge| &edge.args)).copied()
    }

    pub fn uses_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.args.iter_mut().chain(self.edges.iter_mut().flat_map(|edge| &mut edge.args))
    }
}

impl Edge {
    pub fn new(block: Block, args: &[Value]) -> Self {
        Self { block, args: args.into() }
    }
}

impl From<Block> for Edge {
    fn from(block: Block) -> Self {
        Self::new(block, &[])
    }
}
