//! The example deck. Its figures agree with the method of joints and with plain elimination.

use std::path::Path;

use oldiron_machine::{Model, Platform, Target};

#[test]
fn the_truss_comes_out_the_same_on_each_machine() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/truss.f");
    for target in Target::ALL {
        let platform = Platform::new(Model::Cdc6600, target);
        crate::check(
            &source,
            Some(&source.with_extension("in")),
            platform,
            include_str!("truss.out"),
        );
    }
}
