//! What USING has promised about the registers.

use oldiron_assembler::Value;

use crate::Address;

#[derive(Default)]
pub(super) struct Bases([Option<Value>; 16]);

impl Bases {
    /// Says whether the register was a base before.
    pub fn set(&mut self, register: u8, address: Option<Value>) -> bool {
        std::mem::replace(&mut self.0[usize::from(register & 15)], address).is_some()
    }

    pub fn get(&self, register: u8) -> Option<Value> {
        self.0[usize::from(register & 15)]
    }

    /// The base that gives the least displacement, and among equals the highest register.
    pub fn resolve(&self, address: Value) -> Option<Address> {
        let reach = |register: u8| {
            let base = if register == 0 { Value::number(0) } else { self.get(register)? };
            let displacement = address.distance_from(base).filter(|it| (0..4096).contains(it))?;
            Some(Address::new(register, displacement as u16))
        };
        (0..16).rev().filter_map(reach).min_by_key(|it| it.displacement)
    }
}
