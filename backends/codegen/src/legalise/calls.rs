//! Calls, returns, services and helpers. What has no place in an argument list or a register goes
//! through the exchange area, which whoever receives it reads at once.

use cranelift_entity::EntityRef;
use oldiron_ir::{FuncId, Linkage, Low, Op, Position, Service, Type, Value, Values};
use oldiron_object::region;

use super::{Code, Helper, addresses::Address, memory::Access};

/// Keeps a byte address in an argument list from being zero, which would end the list.
const PRESENT: u128 = 1 << 30;

impl Code<'_> {
    /// The entry of an argument list that passes an address.
    pub fn list_entry(&mut self, address: Address) -> Value {
        if self.bytes_per_word() == 1 {
            return address.value();
        }
        let bytes = self.in_units(address);
        self.with_pattern(Op::Add, bytes, PRESENT)
    }

    /// The address that is argument `n`.
    pub fn argument(&mut self, list: Value, n: Value) -> Address {
        if self.bytes_per_word() == 1 {
            return Address::Direct(self.list_word(list, n, Type::Address), 0);
        }
        let entry = self.list_word(list, n, self.word);
        Address::Bytes(self.low_bits(entry, 24))
    }

    /// The parts of argument `n`, which was passed by value.
    pub fn argument_value(&mut self, list: Value, n: Value, types: &[Type]) -> Values {
        let address = self.list_word(list, n, Type::Address);
        self.load_spaced(address, types)
    }

    /// Puts values in the exchange area after the `used` words that are taken. Gives their address.
    pub fn exchange(&mut self, values: &[Value], used: &mut u32) -> Value {
        let start = self.region(region::EXCHANGE + *used);
        for &value in values {
            let address = self.region(region::EXCHANGE + *used);
            let stored =
                if self.b.ty(value) == Type::Address { self.as_word(value) } else { value };
            self.b.store(address, stored);
            *used += 2;
        }
        self.shared.exchanged = self.shared.exchanged.max(*used);
        start
    }

    pub fn call(&mut self, op: Op, args: &[Value], results: &[Type]) -> Values {
        if (self.can.returns_in_registers)(results) {
            return self.b.emit(op, args, results);
        }
        self.b.emit(op, args, &[]);
        let start = self.region(region::EXCHANGE);
        self.load_spaced(start, results)
    }

    pub fn give_back(&mut self, values: &[Value]) {
        let types: Vec<_> = values.iter().map(|&value| self.b.ty(value)).collect();
        if (self.can.returns_in_registers)(&types) {
            return self.b.ret(values);
        }
        self.exchange(values, &mut 0);
        self.b.ret(&[]);
    }

    /// Each argument is the parts of a value that fills one or two cells.
    pub fn service(
        &mut self,
        service: Service,
        args: &[(Type, Values)],
        result: Option<Type>,
    ) -> Values {
        let block = Address::Direct(self.region(region::EXCHANGE), 0);
        let (model, mut units) = (self.platform.model, 0);
        for (ty, parts) in args {
            let even =
                (units / model.units_per_cell() * self.platform.words_per_cell()).is_multiple_of(2);
            let address = self.units_after(block, units);
            self.store(*ty, Access { address, even }, parts);
            units += ty.units(model).unwrap_or_default();
        }
        self.b.emit(Op::Low(Low::Trap(service)), &[], &[]);
        result.map_or_else(Values::new, |ty| self.load(ty, Access { address: block, even: true }))
    }

    /// Calls the helper of this name, which `body` builds if the module does not have it yet.
    pub fn outlined(
        &mut self,
        name: &str,
        args: &[&[Value]],
        body: impl FnOnce(&mut Code, &[Values]) -> Values,
    ) -> Values {
        let name = format!("{}.", name.to_lowercase());
        let flat = args.concat();
        if !self.shared.helpers.contains_key(&name) {
            let types: Vec<_> = flat.iter().map(|&value| self.b.ty(value)).collect();
            let mut code = Code::new(
                &name,
                Linkage::Local,
                Position::default(),
                self.platform,
                self.can,
                self.shared,
            );
            let start = code.region(region::EXCHANGE);
            let mut loaded = code.load_spaced(start, &types).into_iter();
            let params: Vec<Values> =
                args.iter().map(|arg| loaded.by_ref().take(arg.len()).collect()).collect();
            let values = body(&mut code, &params);
            code.give_back(&values);
            let results = values.iter().map(|&value| code.b.ty(value)).collect();
            let function = code.b.finish();
            self.shared.helpers.insert(name.clone(), Helper { function, results });
        }
        let (index, _, helper) = self.shared.helpers.get_full(&name).expect("it was just added");
        let (callee, results) =
            (FuncId::new(self.shared.first_helper + index), helper.results.clone());
        self.exchange(&flat, &mut 0);
        self.call(Op::Call(callee), &[], &results)
    }

    /// Loads values that have two words each, so that any of them may be a pair.
    pub fn load_spaced(&mut self, start: Value, types: &[Type]) -> Values {
        let load = |(n, &ty): (u32, &Type)| {
            let address = self.words_after(start, 2 * n);
            let stored = self.b.load(if ty == Type::Address { self.word } else { ty }, address);
            if ty == Type::Address { self.as_address(stored) } else { stored }
        };
        (0..).zip(types).map(load).collect()
    }

    fn list_word(&mut self, list: Value, n: Value, ty: Type) -> Value {
        let units = self.with_number(Op::Mul, n, self.platform.target.units_per_word());
        let distance = self.as_address(units);
        let entry = self.b.add(list, distance);
        self.b.op(Op::Argument, &[entry], ty)
    }
}
