//! Runs the commands that the README and the docs show, and checks their links.
//!
//! A command is a line of a fenced block that runs `oldiron`, `cd` or `mkdir`. After `$`, the lines
//! that follow it are what it prints. Otherwise it need only succeed.

use std::{fs, path::PathBuf};

use support::{command::Folder, root};

/// The names that stand for a reader's own files, and the files that take their places here.
const STAND_INS: [(&str, &str); 4] = [
    ("prog.f", "examples/words.f"),
    ("deck.f", "examples/arithmetic.f"),
    ("main.gom", "tests/programs/gom/with_fortran.gom"),
    ("routines.f", "tests/programs/gom/parts/partner.f"),
];

fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    pages
        .chain([root().join("README.md")])
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
}

/// Each command of a block, with the output that is shown for it.
fn commands(block: &str) -> Vec<(&str, &str)> {
    if block.contains("\n$ ") {
        let shown = block.split("\n$ ").skip(1);
        return shown.map(|it| it.split_once('\n').unwrap_or((it, ""))).collect();
    }
    let is_command = |line: &&str| {
        ["oldiron ", "cd ", "mkdir "].iter().any(|it| line.starts_with(it))
            || line.contains("| oldiron ")
    };
    block.lines().filter(is_command).map(|line| (line, "")).collect()
}

/// A campaign of thousands of programs is cut to its first.
fn shortened(command: &str) -> String {
    let Some((before, count)) = command.split_once("--count ") else { return command.into() };
    format!("{before}--count 1{}", count.trim_start_matches(|it: char| it.is_ascii_digit()))
}

#[test]
fn every_command_works_as_it_is_shown() {
    let folder = Folder::new();
    ["examples", "tests/debugger"].iter().for_each(|it| folder.copy(it, it));
    for (name, source) in STAND_INS {
        folder.write(name, fs::read(root().join(source)).unwrap());
    }
    let (mut count, mut wrong) = (0, Vec::new());
    for (page, text) in pages() {
        for block in text.split("```").skip(1).step_by(2) {
            let mut moves = String::new();
            for (command, shown) in commands(block) {
                let ran = folder.script(&format!("{moves}{}", shortened(command)));
                let status = if shown.contains("verdict: machine-dependent") { 4 } else { 0 };
                if ran.status != status || !(shown.is_empty() || ran.output.trim() == shown.trim())
                {
                    wrong.push(format!("{page:?}: {command}\n{}{}", ran.output, ran.messages));
                }
                if command.starts_with("cd ") {
                    moves += &format!("{command}\n");
                }
                count += 1;
            }
        }
    }
    assert!(count > 30 && wrong.is_empty(), "of {count}:\n{}", wrong.join("\n"));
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
