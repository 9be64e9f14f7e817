//! The example deck. Its figures agree with the method of joints and with plain elimination.

use oldiron::{Model, Platform, Target};

#[test]
fn the_truss_comes_out_the_same_on_each_machine() {
    let (deck, data) =
        (include_str!("../../examples/truss.f"), include_str!("../../examples/truss.in"));
    for target in Target::ALL {
        let platform = Platform::new(Model::Cdc6600, target);
        crate::check("truss.f", deck, data, platform, include_str!("truss.out"));
    }
}
