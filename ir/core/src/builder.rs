//! Appends instructions to a function, one block at a time.

use std::sync::Arc;

use oldiron_machine::{Exact, Precision};

use crate::{
    Block, Condition, Constant, Edge, Exit, ExitKind, FuncId, Function, GlobalId, Inst, Linkage,
    Op, Position, Service, Type, Value, Values,
};

/// Builds one function. It does not borrow the module, so globals can be added along the way.
///
/// Code may follow an exit: it goes into a block that nothing reaches. Starting a block while
/// another is open falls through to the new one.
pub struct Builder {
    pub function: Function,
    /// The position that new instructions get.
    pub position: Position,
    open: Option<Block>,
}

macro_rules! operations {
    ($($method:ident $op:ident ($first:ident $(, $more:ident)*);)*) => {$(
        #[doc = concat!("See [`Op::", stringify!($op), "`].")]
        pub fn $method(&mut self, $first: Value $(, $more: Value)*) -> Value {
            self.op(Op::$op, &[$first $(, $more)*], self.ty($first))
        }
    )*};
}

impl Builder {
    /// Starts a function at its entry block.
    pub fn new(name: &str, linkage: Linkage, position: Position) -> Self {
        let mut builder =
            Self { function: Function::new(name, linkage, position), position, open: None };
        builder.start_new_block();
        builder
    }

    /// Goes on with a function that exists. No block is open.
    pub fn resume(function: Function) -> Self {
        Self { position: function.position, function, open: None }
    }

    /// The function. A block that is still open ends as unreachable.
    pub fn finish(self) -> Function {
        self.function
    }

    /// Adds a parameter to the function.
    pub fn param(&mut self, ty: Type) -> Value {
        self.function.add_param(self.function.entry(), ty)
    }

    pub fn ty(&self, value: Value) -> Type {
        self.function.ty(value)
    }

    /// A block that can be jumped to now and started later, once.
    pub fn new_block(&mut self) -> Block {
        self.function.new_block()
    }

    pub fn block_param(&mut self, block: Block, ty: Type) -> Value {
        self.function.add_param(block, ty)
    }

    pub fn start_block(&mut self, block: Block) {
        if self.open.is_some() {
            self.jump(block);
        }
        self.function.order.push(block);
        self.open = Some(block);
    }

    pub fn start_new_block(&mut self) -> Block {
        let block = self.new_block();
        self.start_block(block);
        block
    }

    /// Whether the last block has yet to be given its exit.
    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    /// The integer with this value, cut to the type's size.
    pub fn int(&mut self, ty: Type, value: impl Into<i128>) -> Value {
        self.function.number(ty, value.into())
    }

    /// The integer with this bit pattern, which must fit the type.
    pub fn bits(&mut self, ty: Type, pattern: u128) -> Value {
        self.function.bits(ty, pattern)
    }

    pub fn bool(&mut self, value: bool) -> Value {
        self.bits(Type::Bool, value.into())
    }

    pub fn float(&mut self, precision: Precision, number: Exact) -> Value {
        self.function.constant(Type::Float(precision), Constant::Float(Arc::new(number)))
    }

    /// A distance in address units.
    pub fn distance(&mut self, units: i64) -> Value {
        self.int(Type::Address, units)
    }

    pub fn global(&mut self, global: GlobalId, offset: i64) -> Value {
        self.function.constant(Type::Address, Constant::Global(global, offset))
    }

    pub fn function_address(&mut self, function: FuncId) -> Value {
        self.function.constant(Type::Address, Constant::Function(function))
    }

    /// Appends any instruction.
    pub fn emit(&mut self, op: Op, args: &[Value], results: &[Type]) -> Values {
        let inst = self.function.new_inst(op, args, results, self.position);
        self.append(inst);
        self.function.insts[inst].results.clone()
    }

    /// Appends an instruction that has been taken out of its block.
    pub fn append(&mut self, inst: Inst) {
        let block = self.current();
        self.function.blocks[block].insts.push(inst);
    }

    /// Appends an instruction with one result.
    pub fn op(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        self.emit(op, args, &[ty])[0]
    }

    operations! {
        sub Sub(a, b); mul Mul(a, b); div Div(a, b); rem Rem(a, b); neg Neg(a);
        and And(a, b); or Or(a, b); xor Xor(a, b); not Not(a);
        shl Shl(a, count); shr Shr(a, count); sar Sar(a, count); rotl Rotl(a, count);
        fadd FAdd(a, b); fsub FSub(a, b); fmul FMul(a, b); fdiv FDiv(a, b);
        fneg FNeg(a); fabs FAbs(a);
    }

    /// See [`Op::Add`]. A constant address stays a constant, so its global can be private.
    pub fn add(&mut self, a: Value, b: Value) -> Value {
        let distance = self.function.as_number(b).filter(|_| self.ty(a) == Type::Address);
        match (self.function.as_constant(a), distance.map(|units| units as i64)) {
            (_, Some(0)) => a,
            (Some(&Constant::Global(id, at)), Some(units)) => {
                self.global(id, at.wrapping_add(units))
            }
            (Some(&Constant::Bits(at)), Some(units)) => {
                self.distance((at as i64).wrapping_add(units))
            }
            _ => self.op(Op::Add, &[a, b], self.ty(a)),
        }
    }

    /// `address` plus a constant number of address units.
    pub fn offset(&mut self, address: Value, units: i64) -> Value {
        let distance = self.distance(units);
        self.add(address, distance)
    }

    /// See [`Op::Index`].
    pub fn index(&mut self, n: Value, stride: Value) -> Value {
        match (self.function.as_number(n), self.function.as_number(stride)) {
            (Some(n), Some(stride)) => self.int(Type::Address, n.wrapping_mul(stride)),
            _ => self.op(Op::Index, &[n, stride], Type::Address),
        }
    }

    /// `base` + `n` × `stride`.
    pub fn element(&mut self, base: Value, n: Value, stride: i64) -> Value {
        let stride = self.distance(stride);
        let distance = self.index(n, stride);
        self.add(base, distance)
    }

    /// The address that a stored pointer stands for.
    pub fn pointer(&mut self, integer: Value) -> Value {
        let unit = self.distance(1);
        self.index(integer, unit)
    }

    /// See [`Op::Locate`].
    pub fn locate(&mut self, address: Value, ty: Type) -> Value {
        self.op(Op::Locate, &[address], ty)
    }

    /// Compares two integers, addresses or floating values.
    pub fn compare(&mut self, condition: Condition, a: Value, b: Value) -> Value {
        let op =
            if self.ty(a).is_float() { Op::FCompare(condition) } else { Op::Compare(condition) };
        self.op(op, &[a, b], Type::Bool)
    }

    /// Compares an integer with a constant.
    pub fn compare_with(&mut self, condition: Condition, a: Value, b: impl Into<i128>) -> Value {
        let b = self.int(self.ty(a), b);
        self.compare(condition, a, b)
    }

    pub fn select(&mut self, condition: Value, a: Value, b: Value) -> Value {
        self.op(Op::Select, &[condition, a, b], self.ty(a))
    }

    /// See [`Op::Convert`]. A value that has the type already is returned as it is.
    pub fn convert(&mut self, value: Value, ty: Type) -> Value {
        self.cast(Op::Convert, value, ty)
    }

    /// See [`Op::Resize`].
    pub fn resize(&mut self, value: Value, ty: Type) -> Value {
        self.cast(Op::Resize, value, ty)
    }

    /// See [`Op::Bitcast`].
    pub fn bitcast(&mut self, value: Value, ty: Type) -> Value {
        self.cast(Op::Bitcast, value, ty)
    }

    pub fn load(&mut self, ty: Type, address: Value) -> Value {
        self.op(Op::Load, &[address], ty)
    }

    pub fn store(&mut self, address: Value, value: Value) {
        self.emit(Op::Store, &[address, value], &[]);
    }

    /// See [`Op::Copy`].
    pub fn copy(&mut self, to: Value, from: Value, count: Value) {
        self.emit(Op::Copy, &[to, from, count], &[]);
    }

    pub fn call(&mut self, function: FuncId, args: &[Value], results: &[Type]) -> Values {
        self.emit(Op::Call(function), args, results)
    }

    pub fn call_indirect(&mut self, function: Value, args: &[Value], results: &[Type]) -> Values {
        let all: Values = std::iter::once(function).chain(args.iter().copied()).collect();
        self.emit(Op::CallIndirect, &all, results)
    }

    /// Asks for a service that has no result.
    pub fn service(&mut self, service: Service, args: &[Value]) {
        self.emit(Op::Service(service), args, &[]);
    }

    /// Asks for a service and takes its result.
    pub fn query(&mut self, service: Service, args: &[Value], ty: Type) -> Value {
        self.op(Op::Service(service), args, ty)
    }

    pub fn jump(&mut self, to: impl Into<Edge>) {
        self.exit(ExitKind::Jump, &[], vec![to.into()]);
    }

    pub fn branch(&mut self, condition: Value, then: impl Into<Edge>, otherwise: impl Into<Edge>) {
        self.exit(ExitKind::Branch, &[condition], vec![then.into(), otherwise.into()]);
    }

    /// Jumps if the condition holds, and otherwise goes on in a new block.
    pub fn jump_if(&mut self, condition: Value, to: impl Into<Edge>) {
        let next = self.new_block();
        self.branch(condition, to, next);
        self.start_block(next);
    }

    /// Goes to `cases[n]`, or to `default` if there is no such case.
    pub fn switch(&mut self, n: Value, cases: &[Block], default: Block) {
        let edges = cases.iter().chain([&default]).map(|&block| block.into());
        self.exit(ExitKind::Switch, &[n], edges.collect());
    }

    /// Returns. The first return gives the function its result types.
    pub fn ret(&mut self, values: &[Value]) {
        if self.function.results.is_empty() {
            self.function.results = values.iter().map(|&value| self.ty(value)).collect();
        }
        self.exit(ExitKind::Return, values, Vec::new());
    }

    pub fn unreachable(&mut self) {
        self.exit(ExitKind::Unreachable, &[], Vec::new());
    }

    /// Ends the open block with any exit.
    pub fn exit(&mut self, kind: ExitKind, args: &[Value], edges: Vec<Edge>) {
        let block = self.current();
        self.function.blocks[block].exit =
            Exit { kind, args: args.into(), edges, position: self.position };
        self.open = None;
    }

    fn cast(&mut self, op: Op, value: Value, ty: Type) -> Value {
        if self.ty(value) == ty { value } else { self.op(op, &[value], ty) }
    }

    fn current(&mut self) -> Block {
        self.open.unwrap_or_else(|| self.start_new_block())
    }
}
