//! Walks a function, and keeps track of the legal values that stand for each of its own.

mod instructions;

use cranelift_entity::SecondaryMap;
use oldiron_ir::{
    Block, Condition, Constant, Edge, Exit, ExitKind, Function, Module, Op, Type, Value, Values,
    analysis::{Flow, Nest, Ranges},
};
use smallvec::smallvec;

use super::{
    Code, addresses::Address, alignment::Alignment, control::Test, limbs::Int, memory::Access,
};

/// A switch with more cases than this has a table.
const MOST_COMPARISONS: usize = 3;

pub(super) fn function(module: &Module, source: &Function, mut code: Code) -> Function {
    code.note_origins(source);
    let nest = Nest::of(source);
    let mut translator = Translator {
        alignment: Alignment::of(module, source, &nest.flow),
        ranges: Ranges::of(source, &nest),
        source,
        list: None,
        code,
        parts: SecondaryMap::new(),
        tests: SecondaryMap::new(),
        blocks: SecondaryMap::new(),
    };
    translator.walk(&nest.flow);
    let (blocks, mut function) = (translator.blocks, translator.code.b.finish());
    restore_order(&mut function, source, &blocks);
    function
}

/// Puts each block, with those made for its instructions, where it was in the source.
fn restore_order(
    function: &mut Function,
    source: &Function,
    blocks: &SecondaryMap<Block, Option<Block>>,
) {
    let mut rank = SecondaryMap::<Block, Option<usize>>::new();
    for (index, made) in
        source.order.iter().enumerate().filter_map(|(index, &block)| Some((index, blocks[block]?)))
    {
        rank[made] = Some(index);
    }
    let mut current = 0;
    for &block in &function.order {
        current = *rank[block].get_or_insert(current);
    }
    function.order.sort_by_key(|&block| rank[block]);
}

struct Translator<'a> {
    source: &'a Function,
    code: Code<'a>,
    alignment: Alignment,
    ranges: Ranges,
    list: Option<Value>,
    parts: SecondaryMap<Value, Values>,
    /// The `bool` values that are not in words.
    tests: SecondaryMap<Value, Option<Test>>,
    blocks: SecondaryMap<Block, Option<Block>>,
}

impl Translator<'_> {
    fn walk(&mut self, flow: &Flow) {
        let source = self.source;
        for &block in &flow.order()[1..] {
            let made = self.code.b.new_block();
            self.blocks[block] = Some(made);
            for &param in &source.blocks[block].params {
                self.parts[param] = self
                    .part_types(param)
                    .into_iter()
                    .map(|ty| self.code.b.block_param(made, ty))
                    .collect();
            }
        }
        self.receive();
        for &block in flow.order() {
            self.blocks[block].into_iter().for_each(|made| self.code.b.start_block(made));
            for inst in source.blocks[block].insts.iter().map(|&inst| &source.insts[inst]) {
                self.code.b.position = inst.position;
                self.instruction(inst);
            }
            self.code.b.position = source.blocks[block].exit.position;
            self.exit(&source.blocks[block].exit);
        }
    }

    fn receive(&mut self) {
        let list = self.code.b.op(Op::Arguments, &[], Type::Address);
        self.list = Some(list);
        for (n, &param) in (0..).zip(self.source.params()) {
            let n = self.code.number(n);
            self.parts[param] = match self.source.ty(param) {
                Type::Address => smallvec![self.code.argument(list, n).value()],
                _ => self.code.argument_value(list, n, &self.part_types(param)),
            };
        }
    }

    fn exit(&mut self, exit: &Exit) {
        let edges: Vec<_> = exit.edges.iter().map(|edge| self.edge(edge)).collect();
        match exit.kind {
            ExitKind::Jump => self.code.b.jump(edges[0].clone()),
            ExitKind::Branch => {
                let test = self.test(exit.args[0]);
                self.code.branch(&test, edges[0].clone(), edges[1].clone());
            }
            ExitKind::Switch => self.switch(exit.args[0], edges),
            ExitKind::Return => {
                let parts: Values =
                    exit.args.iter().flat_map(|&value| self.portable(value)).collect();
                self.code.give_back(&parts);
            }
            _ => self.code.b.unreachable(),
        }
    }

    fn switch(&mut self, selector: Value, mut cases: Vec<Edge>) {
        let (n, default) = (self.int(selector), cases.pop().expect("a switch has a default"));
        cases.truncate(n.ty.range().1.min(u32::MAX.into()) as usize + 1);
        let last = self.code.constant_number(n.ty, cases.len() as i128 - 1);
        let zero = self.code.constant(n.ty, 0);
        if cases.len() <= MOST_COMPARISONS {
            for (case, edge) in (0..).zip(cases) {
                let case = self.code.constant(n.ty, case);
                let taken = self.code.compare(Condition::Eq, &n, &case);
                self.code.leave_if(&taken, edge);
            }
            return self.code.b.jump(default);
        }
        let outside = match n.ty {
            Type::Ones => {
                self.code.compare(Condition::Lt, &n, &zero)
                    | self.code.compare(Condition::Gt, &n, &last)
            }
            _ => self.code.compare(Condition::Above, &n, &last),
        };
        self.code.leave_if(&outside, default);
        let word = self.code.word_from_int(&n);
        let index = self.code.as_address(word);
        self.code.b.exit(ExitKind::Switch, &[index], cases);
    }

    fn edge(&mut self, edge: &Edge) -> Edge {
        let params = &self.source.blocks[edge.block].params;
        let args = params
            .iter()
            .zip(&edge.args)
            .flat_map(|(&param, &arg)| self.parts_like(arg, param))
            .collect();
        Edge { block: self.blocks[edge.block].expect("no edge leads to the entry"), args }
    }

    fn part_types(&self, value: Value) -> Vec<Type> {
        match self.source.ty(value) {
            Type::Address if self.byte(value).is_some() => vec![Type::Address],
            Type::Address | Type::Bool => vec![self.code.word],
            Type::Float(precision) => self.code.float_parts(self.code.platform.format(precision)),
            ty => self.code.limb_sizes(ty).map(|_| self.code.word).collect(),
        }
    }

    /// The place of an address within a word, if it is known.
    fn byte(&self, address: Value) -> Option<u32> {
        self.alignment.get(address).modulo(self.code.bytes_per_word())
    }

    fn parts(&mut self, value: Value) -> Values {
        let ty = self.source.ty(value);
        if let Some(test) = self.tests[value].clone() {
            return smallvec![self.code.flag(&test)];
        }
        match (self.source.as_constant(value), ty) {
            (Some(constant), Type::Address) => {
                smallvec![self.code.address_constant(constant).value()]
            }
            (Some(&Constant::Bits(bits)), Type::Float(precision)) => {
                self.code.float_constant(self.code.platform.format(precision), bits)
            }
            (Some(&Constant::Bits(bits)), _) => self.code.constant(ty, bits).limbs,
            _ => self.parts[value].clone(),
        }
    }

    /// The parts of a value in the form that `other` has.
    fn parts_like(&mut self, value: Value, other: Value) -> Values {
        if self.source.ty(value) == Type::Address && self.byte(other).is_none() {
            self.portable(value)
        } else {
            self.parts(value)
        }
    }

    /// The parts of a value in the form that assumes nothing about it.
    fn portable(&mut self, value: Value) -> Values {
        if self.source.ty(value) != Type::Address || self.code.bytes_per_word() == 1 {
            return self.parts(value);
        }
        let address = self.address(value);
        smallvec![self.code.in_units(address)]
    }

    fn int(&mut self, value: Value) -> Int {
        Int { ty: self.source.ty(value), limbs: self.parts(value) }
    }

    fn address(&mut self, value: Value) -> Address {
        Code::address_in(self.parts(value)[0], self.byte(value))
    }

    fn access(&mut self, address: Value) -> Access {
        let pair = 2 * self.code.platform.model.units_per_cell();
        let even = self.code.platform.words_per_cell() == 2
            || self.alignment.get(address).modulo(pair) == Some(0);
        Access { address: self.address(address), even }
    }

    fn test(&mut self, value: Value) -> Test {
        self.tests[value].clone().unwrap_or_else(|| {
            let flag = self.parts(value)[0];
            self.code.test_with(Condition::Ne, flag, 0)
        })
    }
}
