//! The FORTRAN 66 programs of NIST's validation suite, and the kernels, on all nine pairs.

use std::{
    fs,
    path::{Path, PathBuf},
};

use oldiron_machine::{Model, Platform, Target};

use crate::{check, command::Folder};

fn check_folder(name: &str, count: usize, input: &str, model: Model) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(name);
    let Ok(entries) = fs::read_dir(&folder) else {
        return println!("SKIPPED: there is no {}", folder.display());
    };
    let is_source = |path: &PathBuf| path.extension().is_some_and(|ending| ending == "f");
    let sources: Vec<_> = entries.map(|entry| entry.unwrap().path()).filter(is_source).collect();
    assert_eq!(sources.len(), count);
    let scratch = Folder::new();
    scratch.write("cards", input);
    for source in sources {
        let expected = fs::read_to_string(source.with_extension("out")).unwrap();
        for target in Target::ALL {
            check(&source, Some(&scratch.path("cards")), Platform::new(model, target), &expected);
        }
    }
}

fn check_model(model: Model) {
    check_folder("conformance/fcvs", 39, "", model);
    check_folder("kernels", 5, "   20\n", model);
}

#[test]
fn under_the_s370_model() {
    check_model(Model::S370);
}

#[test]
fn under_the_ge635_model() {
    check_model(Model::Ge635);
}

#[test]
fn under_the_cdc6600_model() {
    check_model(Model::Cdc6600);
}
