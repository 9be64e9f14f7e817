//! Runs the commands that the README and the docs show after `$`, and checks their links.

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    pages
        .chain([root().join("README.md")])
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
}

/// A command that is shown with no output need only succeed.
#[test]
fn the_readme_and_the_optimisers_page_show_real_commands() {
    let mut count = 0;
    for page in ["README.md", "docs/optimiser.md"] {
        let text = fs::read_to_string(root().join(page)).unwrap();
        let blocks = text.split("```console").skip(1).filter_map(|rest| rest.split("```").next());
        for shown in blocks.flat_map(|block| block.split("\n$ oldiron ").skip(1)) {
            let (line, expected) = shown.split_once('\n').unwrap_or((shown, ""));
            let mut command = Command::new(env!("CARGO_BIN_EXE_oldiron"));
            let output = command
                .args(line.split(' '))
                .current_dir(root())
                .stdin(Stdio::null())
                .output()
                .unwrap();
            let printed = String::from_utf8_lossy(&output.stdout);
            assert!(output.status.success(), "{page}: {line}");
            assert!(
                expected.is_empty() || printed.trim() == expected.trim(),
                "{page}: {line} prints\n{printed}"
            );
            count += 1;
        }
    }
    assert!(count > 0);
}

#[test]
fn every_link_leads_to_a_file() {
    for (page, text) in pages() {
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| target.ends_with(".md")) {
            assert!(page.with_file_name(target).exists(), "{page:?} links to {target}");
        }
    }
}
