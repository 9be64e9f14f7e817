//! The public validation programs and the kernels, under every model on every target.

use std::fs;

use oldiron::{Platform, Target};
use support::{WAYS, printed, read, shared_programs};

/// The specification of 1966 shows no zero before the point where gfortran has room for one.
fn comparable(text: &str) -> Vec<String> {
    text.lines().map(|line| line.trim_end().replace(" -.12345E+03", "-0.12345E+03")).collect()
}

fn check(folder: &str, data: &str, target: Target) {
    for path in shared_programs(folder) {
        let (source, expected) =
            (read(&path), comparable(&fs::read_to_string(path.with_extension("out")).unwrap()));
        for (platform, way) in Platform::all()
            .filter(|it| it.target == target)
            .flat_map(|it| WAYS.map(|way| (it, way)))
        {
            let found = comparable(&printed(&source, data, platform, way));
            let wrong =
                (0..found.len().max(expected.len())).find(|&n| found.get(n) != expected.get(n));
            assert_eq!(
                wrong.map(|n| (found.get(n), expected.get(n))),
                None,
                "{} under {platform}, {way:?}",
                path.display()
            );
        }
    }
}

#[test]
fn validation_programs_pass_on_the_370() {
    check("conformance/fcvs", "", Target::S370);
}

#[test]
fn validation_programs_pass_on_the_ge635() {
    check("conformance/fcvs", "", Target::Ge635);
}

#[test]
fn validation_programs_pass_on_the_6600() {
    check("conformance/fcvs", "", Target::Cdc6600);
}

#[test]
fn kernels_print_their_results() {
    Target::ALL.into_iter().for_each(|target| check("kernels", "   20\n", target));
}
