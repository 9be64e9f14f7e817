//! Pipes each script here to `oldiron debug` on every target, and compares the dialogue.
//!
//! `UPDATE_GOLDENFILES=1` rewrites the `.out` files.

use std::{
    fs,
    io::{self, Read, Write},
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use oldiron::{Language, Target};

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/debugger")
}

/// Standard output and standard error together, in the order in which they were written.
fn oldiron(arguments: &str, input: &str) -> String {
    let (mut reader, writer) = io::pipe().unwrap();
    let mut child = Command::new(env!("CARGO_BIN_EXE_oldiron"))
        .args(arguments.split(' '))
        .current_dir(folder())
        .stdin(Stdio::piped())
        .stdout(writer.try_clone().unwrap())
        .stderr(writer)
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let mut said = String::new();
    reader.read_to_string(&mut said).unwrap();
    assert!(matches!(child.wait().unwrap().code(), Some(0 | 3)), "{said}");
    said
}

/// The dialogue without what differs from target to target: addresses and the compiler's warnings.
fn portable(said: &str) -> String {
    let line = |line: &str| match (line.split_once(" at "), line.split_once(": file ")) {
        (Some((name, _)), Some((_, place))) => format!("{name}: file {place}\n"),
        _ => format!(
            "{}\n",
            line.replace("floating division", "division").replace("integer division", "division")
        ),
    };
    said.lines().skip_while(|it| *it != "BEGIN").skip(1).map(line).collect()
}

#[test]
fn each_language_is_debugged_alike_on_every_target() {
    let paths = folder().read_dir().unwrap().map(|entry| entry.unwrap().path());
    let scripted =
        paths.filter(|it| Language::of(it).is_some() && it.with_extension("commands").exists());
    let scripted: Vec<_> = scripted.collect();
    assert!(scripted.len() >= 4);
    for path in scripted {
        let name = path.file_name().unwrap().to_str().unwrap();
        let script =
            format!("echo BEGIN\n{}", fs::read_to_string(path.with_extension("commands")).unwrap());
        let [first, others @ ..] = Target::ALL
            .map(|target| portable(&oldiron(&format!("debug --target {target} {name}"), &script)));
        others.iter().for_each(|other| assert_eq!(&first, other, "{name}"));
        let mut mint = goldenfile::Mint::new(folder());
        let golden = path.with_extension("out");
        mint.new_goldenfile(golden.file_name().unwrap())
            .unwrap()
            .write_all(first.as_bytes())
            .unwrap();
    }
}

#[test]
fn memory_and_registers_are_in_the_machines_notation() {
    for (target, minus_one, text, register) in [
        ("s370", "FFFFFFFF", "'IRON'", "R13 "),
        ("ge635", "777777777777", "'IRON  '", "X1 "),
        ("cdc6600", "77777777777777777776", "'IRON      '", "B7 "),
    ] {
        let debug = format!("debug --model native --target {target} fortran.f");
        let said = oldiron(&debug, "b 13\nr\nx &K(2,1)\nx/s NAME\ni r\nsi\np $pc\ndisas ISQ\n");
        for wanted in [minus_one, text, register, "=> ", "<ISQ+0>", "30\t      ISQ = I*I"] {
            assert!(said.contains(wanted), "{wanted} in {said}");
        }
        // An address is read as it was printed.
        let address = said.split_once("1 at ").unwrap().1.split_once(':').unwrap().0;
        let again = oldiron(&debug, &format!("break *{address}\nrun\n"));
        assert!(again.contains("Breakpoint 1, SUMS at fortran.f:13"), "{again}");
    }
}

#[test]
fn a_program_reads_the_lines_after_the_command_that_runs_it() {
    let said = oldiron("debug reads.f", "break 3\nrun\n 41\nprint N + 1\n");
    assert!(said.ends_with("$1 = 42\n"), "{said}");
}

#[test]
fn steps_pass_through_assembly_language_and_back() {
    for target in Target::ALL {
        let files =
            format!("../../examples/assembly/trapezium.f ../../examples/assembly/{target}.asm");
        let debug = format!("debug --model native --target {target} {files}");
        let said = oldiron(&debug, "tbreak TERM\nrun\nprint I\nbt\nfinish\nfinish\nnext\nnext\n");
        for wanted in ["$1 = 7", "#1  TOTAL at", "#2  TRAP at", "8 STRIPS"] {
            assert!(said.contains(wanted), "{wanted} in {said}");
        }
    }
}

#[test]
fn a_trace_has_each_instruction_and_what_it_changed() {
    for (target, stored) in
        [("s370", "]=00000031"), ("ge635", "]=000000000061"), ("cdc6600", "]=00000000000000000061")]
    {
        let said = oldiron(
            &format!("run --trace --stats -O0 --model native --target {target} reads.f"),
            "  7\n",
        );
        let is_counted = |line: &&str| line.starts_with("  0") && !line.contains(" NO");
        let counted = format!("instructions  {}\n", said.lines().filter(is_counted).count());
        assert!(
            said.contains("reads.f:3: N = N*N\n")
                && said.contains(stored)
                && said.contains(&counted),
            "{said}"
        );
    }
}
