//! What each operation becomes.

use oldiron_ir::{Condition, InstData, Op, Service, Type, Value, Values};
use oldiron_machine::Format;
use smallvec::smallvec;

use super::Translator;
use crate::legalise::{addresses::Address, control::Test};

/// A longer test is worked out once, into a word.
const LONGEST_TEST: usize = 16;

impl Translator<'_> {
    pub(super) fn instruction(&mut self, inst: &InstData) {
        let result = inst.results.first().copied();
        if let Some((result, test)) = result.zip(self.as_test(inst)) {
            if test.size() > LONGEST_TEST {
                self.parts[result] = smallvec![self.code.flag(&test)];
            } else {
                self.tests[result] = Some(test);
            }
            return;
        }
        match (inst.op, &inst.args[..], result) {
            (Op::Call(_) | Op::CallIndirect, ..) => self.call(inst),
            (Op::Service(service), args, _) => self.service(service, args, result),
            (Op::Store, &[address, value], _) => {
                let (at, parts) = (self.access(address), self.parts(value));
                self.code.store(self.source.ty(value), at, &parts);
            }
            (Op::Copy, &[to, from, count], _) => {
                let (to, from, count) = (self.address(to), self.address(from), self.word(count));
                self.code.copy(to, from, count);
            }
            (op, args, Some(result)) => self.parts[result] = self.value(op, args, result),
            _ => {}
        }
    }

    fn value(&mut self, op: Op, args: &[Value], result: Value) -> Values {
        let ty = self.source.ty(result);
        match (op, args, self.format(result)) {
            (Op::Select, &[condition, a, b], _) => {
                let (test, a, b) =
                    (self.test(condition), self.parts_like(a, result), self.parts_like(b, result));
                self.code.when(&test, &b, |_| a)
            }
            (Op::Load, &[address], _) => {
                let at = self.access(address);
                self.code.load(ty, at)
            }
            _ if ty == Type::Address => smallvec![self.address_value(op, args)],
            (Op::Convert, &[a], _) => self.convert(a, result),
            (Op::Bitcast, &[a], Some(format)) => {
                let words: Values = self.parts(a).into_iter().rev().collect();
                smallvec![self.code.float_of(&words, self.code.float_parts(format)[0])]
            }
            (Op::Bitcast, &[a], None) => {
                let part = self.parts(a)[0];
                self.code.words_of(part).into_iter().rev().collect()
            }
            (_, _, Some(format)) => {
                let (a, b) = (self.parts(args[0]), args.get(1).map(|&b| self.parts(b)));
                self.code.float_op(op, format, &a, &b.unwrap_or_default())
            }
            _ => self.integer_value(op, args, ty),
        }
    }

    fn integer_value(&mut self, op: Op, args: &[Value], ty: Type) -> Values {
        let result = match op {
            Op::Locate => {
                let address = self.address(args[0]);
                let word = self.code.locate(address);
                self.code.int_from_word(word, ty)
            }
            Op::ArgumentCount => {
                let list = self.list_of(args[0]);
                let count = self.code.b.op(op, &[list], self.code.word);
                self.code.gather(&[(count, 16)], 0, ty)
            }
            _ => match (self.int(args[0]), args.get(1).map(|&b| self.int(b))) {
                (a, _) if op == Op::Resize => self.code.resize(&a, ty),
                (a, Some(b)) => self.code.binary(op, &a, &b),
                (a, None) => self.code.unary(op, &a),
            },
        };
        result.limbs
    }

    fn address_value(&mut self, op: Op, args: &[Value]) -> Value {
        let address = match op {
            Op::Arguments => {
                let list = Address::Direct(
                    self.list.expect("every function starts by taking its list"),
                    0,
                );
                if self.code.bytes_per_word() > 1 {
                    Address::Bytes(self.code.in_units(list))
                } else {
                    list
                }
            }
            Op::Argument => {
                let (list, n) = (self.list_of(args[0]), self.word(args[1]));
                self.code.argument(list, n)
            }
            Op::Index => {
                let (n, stride) = (self.word(args[0]), self.address(args[1]));
                self.code.index(n, stride)
            }
            _ => {
                let (a, b) = (self.address(args[0]), self.address(args[1]));
                self.code.address_sum(op, a, b)
            }
        };
        address.value()
    }

    fn list_of(&mut self, list: Value) -> Value {
        let list = self.address(list);
        self.code.word_at(list)
    }

    fn as_test(&mut self, inst: &InstData) -> Option<Test> {
        let args = &inst.args;
        Some(match inst.op {
            Op::Compare(condition) => self.compare(condition, args[0], args[1]),
            Op::FCompare(condition) => {
                let (a, b) = (self.parts(args[0]), self.parts(args[1]));
                self.code.compare_floats(condition, self.format(args[0])?, &a, &b)
            }
            _ if self.source.ty(*args.first()?) != Type::Bool => return None,
            Op::Not => !self.test(args[0]),
            Op::And => self.test(args[0]) & self.test(args[1]),
            Op::Or => self.test(args[0]) | self.test(args[1]),
            Op::Xor => {
                let (a, b) = (self.test(args[0]), self.test(args[1]));
                (a.clone() & !b.clone()) | (!a & b)
            }
            _ => return None,
        })
    }

    fn compare(&mut self, condition: Condition, a: Value, b: Value) -> Test {
        if self.source.ty(a) == Type::Address {
            let (a, b) = (self.address(a), self.address(b));
            return self.code.compare_addresses(condition, a, b);
        }
        if !condition.is_unsigned()
            && !condition.is_equality()
            && self.is_small(a)
            && self.is_small(b)
        {
            let (a, b) = (self.word(a), self.word(b));
            return self.code.test(condition, a, b);
        }
        let (a, b) = (self.int(a), self.int(b));
        self.code.compare(condition, &a, &b)
    }

    fn convert(&mut self, a: Value, result: Value) -> Values {
        let (ty, parts) = (self.source.ty(result), self.parts(a));
        match (self.format(a), self.format(result)) {
            (Some(from), Some(to)) => self.code.convert_float(&parts, from, to),
            (Some(from), None) => self.code.int_from_float(&parts, from, ty).limbs,
            (None, Some(to)) if self.is_small(a) => {
                let word = self.word(a);
                self.code.float_from_word(word, to)
            }
            (None, Some(to)) => {
                let a = self.int(a);
                self.code.float_from_int(&a, to)
            }
            (None, None) if self.is_small(a) => {
                let word = self.word(a);
                match self.is_natural(a) {
                    true => {
                        self.code.gather(&[(word, self.code.limb_bits(Type::Int(2)))], 0, ty).limbs
                    }
                    false => self.code.int_from_word(word, ty).limbs,
                }
            }
            (None, None) => {
                let a = self.int(a);
                self.code.convert(&a, ty).limbs
            }
        }
    }

    fn call(&mut self, inst: &InstData) {
        let (mut list, mut exchanged) = (Values::new(), 0);
        for (n, &arg) in inst.args.iter().enumerate() {
            list.push(match self.source.ty(arg) {
                Type::Address if n == 0 && inst.op == Op::CallIndirect => self.list_of(arg),
                Type::Address => {
                    let address = self.address(arg);
                    self.code.list_entry(address)
                }
                _ => {
                    let parts = self.parts(arg);
                    self.code.exchange(&parts, &mut exchanged)
                }
            });
        }
        let types: Vec<_> = inst.results.iter().map(|&result| self.part_types(result)).collect();
        let mut parts = self.code.call(inst.op, &list, &types.concat()).into_iter();
        for (&result, types) in inst.results.iter().zip(types) {
            self.parts[result] = parts.by_ref().take(types.len()).collect();
        }
    }

    fn service(&mut self, service: Service, args: &[Value], result: Option<Value>) {
        let cell = Type::cell(self.code.platform.model);
        let in_cells = |&arg: &Value| match self.source.ty(arg) {
            Type::Address => (cell, self.integer_value(Op::Locate, &[arg], cell)),
            ty => (ty, self.parts(arg)),
        };
        let args: Vec<_> = args.iter().map(in_cells).collect();
        let reply = self.code.service(service, &args, result.map(|result| self.source.ty(result)));
        result.into_iter().for_each(|result| self.parts[result] = reply.clone());
    }

    /// An integer as the target's own word.
    fn word(&mut self, value: Value) -> Value {
        let int = self.int(value);
        if self.is_natural(value) { int.limbs[0] } else { self.code.word_from_int(&int) }
    }

    /// Whether an integer fits every machine's word with room to spare, and is not -0.
    fn is_small(&self, value: Value) -> bool {
        self.ranges.fits(value, Type::Int(31))
    }

    /// Whether an integer is small and not negative, so that its first limb is all there is to it.
    fn is_natural(&self, value: Value) -> bool {
        self.is_small(value) && self.ranges.get(value).is_some_and(|range| range.least >= 0)
    }

    fn format(&self, value: Value) -> Option<Format> {
        match self.source.ty(value) {
            Type::Float(precision) => Some(self.code.platform.format(precision)),
            _ => None,
        }
    }
}
