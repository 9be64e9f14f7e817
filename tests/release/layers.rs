//! The direction of dependencies between the crates, and what each says of itself.

use std::{path::Path, process::Command};

use serde_json::Value;
use support::root;

fn crates() -> Vec<Value> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["metadata", "--no-deps", "--offline", "--format-version=1"]).current_dir(root());
    let metadata: Value = serde_json::from_slice(&cargo.output().unwrap().stdout).unwrap();
    metadata["packages"].as_array().unwrap().clone()
}

fn folder(path: &Path) -> String {
    path.strip_prefix(root()).unwrap().to_str().unwrap().replace('\\', "/")
}

/// The starts of the folders whose crates the one in this folder may use.
fn may_use(folder: &str) -> &'static [&'static str] {
    match folder {
        "" | "tests/support" => &[""],
        "ir/machine" => &[],
        "ir/core" | "runtime/format" => &["ir/machine"],
        "ir/interpreter" | "ir/passes" | "frontends/common" | "backends/object"
        | "backends/simulator" => &["ir/machine", "ir/core"],
        "runtime" => &["ir/machine", "ir/core", "runtime/format"],
        _ if folder.starts_with("frontends/") => {
            &["ir/machine", "ir/core", "frontends/common", "runtime/format"]
        }
        "backends/assembler" | "backends/codegen" => {
            &["ir/", "backends/object", "backends/simulator"]
        }
        _ if folder.starts_with("backends/") => &[
            "ir/",
            "backends/object",
            "backends/simulator",
            "backends/assembler",
            "backends/codegen",
        ],
        _ => &["ir/"],
    }
}

#[test]
fn dependencies_point_one_way() {
    let (mut edges, mut wrong) = (0, Vec::new());
    for it in crates() {
        let user = folder(Path::new(it["manifest_path"].as_str().unwrap()).parent().unwrap());
        let needed = it["dependencies"].as_array().unwrap().iter().filter(|it| it["kind"] != "dev");
        for used in needed.filter_map(|it| it["path"].as_str()).map(|it| folder(Path::new(it))) {
            edges += 1;
            if !may_use(&user).iter().any(|start| used.starts_with(start)) {
                wrong.push(format!("{user} uses {used}"));
            }
        }
    }
    assert!(edges > 0 && wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn each_crate_has_its_metadata() {
    for it in crates() {
        assert_eq!(it["license"], "MIT OR Apache-2.0", "{}", it["name"]);
        assert!(it["description"].is_string() && it["rust_version"].is_string(), "{}", it["name"]);
    }
}
