//! Uses what range analysis knows. It decides comparisons, and does arithmetic on small numbers in
//! the target's own words, with no wrapping and no second word.

use cranelift_entity::SecondaryMap;
use oldiron_ir::{
    Block, Condition, Function, Inst, Module, Op, Type, Value, Values,
    analysis::{Nest, Range, Ranges},
};

use crate::{
    context::each_function,
    editor::{Editor, append, edit_block},
};

/// Every target's word holds the sum of two of these.
const SMALL: Type = Type::Int(31);

pub fn run(module: &mut Module) {
    each_function(module, |function, context| {
        let nest = Nest::of(function);
        function.order.retain(|&block| nest.flow.reaches(block));
        let ranges = Ranges::of(function, &nest);
        let mut narrower = Narrower { word: context.word(), ranges, narrow: SecondaryMap::new() };
        nest.flow.order()[1..].iter().for_each(|&block| narrower.narrow_params(function, block));
        for &block in nest.flow.order() {
            edit_block(function, block, |editor, inst| narrower.visit(editor, inst));
            narrower.narrow_edges(function, block);
        }
        function.apply_replacements();
    });
}

struct Narrower {
    word: Type,
    ranges: Ranges,
    /// The word that has the same number as a value.
    narrow: SecondaryMap<Value, Option<Value>>,
}

impl Narrower {
    /// A narrower type than the word's wraps and traps sooner, and is left as it is.
    fn is_small(&self, function: &Function, value: Value) -> bool {
        let ty = function.ty(value);
        ty != self.word && ty.bits() > SMALL.bits() && self.ranges.fits(value, SMALL)
    }

    fn narrow_params(&mut self, function: &mut Function, block: Block) {
        for old in std::mem::take(&mut function.blocks[block].params) {
            if !self.is_small(function, old) {
                function.blocks[block].params.push(old);
                continue;
            }
            let new = function.add_param(block, self.word);
            let widen = function.new_inst(
                Op::Convert,
                &[new],
                &[function.ty(old)],
                function.blocks[block].exit.position,
            );
            function.blocks[block].insts.insert(0, widen);
            self.stand_in(function, old, function.insts[widen].results[0], new);
        }
    }

    fn narrow_edges(&mut self, function: &mut Function, block: Block) {
        let mut edges = std::mem::take(&mut function.blocks[block].exit.edges);
        append(function, block, |editor| {
            for edge in &mut edges {
                for (n, arg) in edge.args.iter_mut().enumerate() {
                    if editor.function.ty(editor.function.blocks[edge.block].params[n])
                        != editor.function.ty(*arg)
                    {
                        *arg = self.as_word(editor, *arg);
                    }
                }
            }
        });
        function.blocks[block].exit.edges = edges;
    }

    fn visit(&mut self, editor: &mut Editor, inst: Inst) {
        let data = editor.function.insts[inst].clone();
        let small = |value: &Value| self.is_small(editor.function, *value);
        match (data.op, &data.args[..], &data.results[..]) {
            (Op::Compare(condition), &[a, b], &[result]) if !condition.is_unsigned() => {
                if let Some(holds) = self
                    .ranges
                    .get(a)
                    .zip(self.ranges.get(b))
                    .and_then(|(a, b)| decided(condition, a, b))
                {
                    let constant = editor.function.bits(Type::Bool, holds.into());
                    return editor.function.replace(result, constant);
                }
                if data.args.iter().all(small) {
                    editor.function.insts[inst].args = self.as_words(editor, &data.args);
                }
            }
            (Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Rem, args, &[result])
                if args.iter().chain([&result]).all(small) =>
            {
                let args = self.as_words(editor, args);
                let word = editor.op(data.op, &args, self.word);
                let wide = editor.op(Op::Convert, &[word], editor.function.ty(result));
                return self.stand_in(editor.function, result, wide, word);
            }
            (Op::Index | Op::Convert, &[a, ..], &[result])
                if editor.function.ty(result) != self.word =>
            {
                editor.function.insts[inst].args[0] = self.narrow[a].unwrap_or(a);
            }
            _ => {}
        }
        editor.keep(inst);
    }

    fn stand_in(&mut self, function: &mut Function, old: Value, wide: Value, word: Value) {
        function.replace(old, wide);
        self.ranges.share(old, wide);
        (self.narrow[old], self.narrow[wide]) = (Some(word), Some(word));
    }

    fn as_words(&self, editor: &mut Editor, values: &[Value]) -> Values {
        values.iter().map(|&value| self.as_word(editor, value)).collect()
    }

    fn as_word(&self, editor: &mut Editor, value: Value) -> Value {
        self.narrow[value].unwrap_or_else(|| match editor.function.as_number(value) {
            Some(number) => editor.function.number(self.word, number),
            None => editor.op(Op::Convert, &[value], self.word),
        })
    }
}

fn decided(condition: Condition, a: Range, b: Range) -> Option<bool> {
    let (lowest, highest) = (a.least.cmp(&b.most), a.most.cmp(&b.least));
    let mut possible = [lowest, highest]
        .into_iter()
        .chain((lowest != highest).then_some(std::cmp::Ordering::Equal));
    let holds = condition.holds(lowest);
    possible.all(|order| condition.holds(order) == holds).then_some(holds)
}
