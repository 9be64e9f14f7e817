//! What a pass on one function may know of the module and the machine.

use cranelift_entity::PrimaryMap;
use oldiron_ir::{Function, Global, GlobalId, Linkage, Module, Type};
use oldiron_machine::{Platform, Target};

pub(crate) struct Context<'a> {
    pub platform: Platform,
    pub globals: &'a PrimaryMap<GlobalId, Global>,
}

/// Runs `pass` on each function that has a body. A module that is not bound is left alone.
pub(crate) fn each_function(module: &mut Module, mut pass: impl FnMut(&mut Function, &Context)) {
    let Some(platform) = module.platform() else { return };
    for function in module.functions.values_mut().filter(|it| it.linkage != Linkage::Import) {
        pass(function, &Context { platform, globals: &module.globals });
    }
}

impl Context<'_> {
    /// The integer that the target works in.
    pub fn word(&self) -> Type {
        Type::cell(self.platform.target.native_model())
    }

    /// The address units that a load or store of this type takes.
    pub fn size_of(&self, ty: Type) -> i64 {
        ty.units(self.platform.model).unwrap_or_default().into()
    }

    /// The most loads, stores and arithmetic operations that are good in an unrolled loop.
    pub fn unrolled_size(&self) -> usize {
        match self.platform.target {
            Target::S370 => 12,
            Target::Ge635 => 20,
            Target::Cdc6600 => std::env::var("U").map_or(20, |it| it.parse().unwrap()),
        }
    }
}
