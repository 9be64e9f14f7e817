//! A full disk, a closed pipe and Ctrl-C, for each language and each command.
//!
//! `tests/runtime` has the same for the files of a program's other units.

use std::{
    io::{self, Read},
    process::Stdio,
};

use support::command::{Folder, Ran};

/// Each prints this line for ever.
const LINE: &str = "IRON\n";

const ENDLESS: [(&str, &str); 5] = [
    ("a.f", "    1 PRINT 2\n    2 FORMAT (5H IRON)\n      GO TO 1\n      END\n"),
    ("a.gom", "AGAIN PRINT COMMENT \" IRON\"\n GO TO AGAIN\n END OF PROGRAM\n"),
    (
        "a.mad",
        "AGAIN      PRINT COMMENT $ IRON$\n           TRANSFER TO AGAIN\n           END OF PROGRAM\n",
    ),
    (
        "a.jov",
        "START FILE PAPER R06 $ ITEM CARD H 6 P 6H(IRON  ) $ OUT(1, PAPER) $\n\
         AGAIN. IO1(3, PAPER, 0, CARD, 1) $ GOTO AGAIN $ TERM $\n",
    ),
    (
        "a.sympl",
        "PRGM A; BEGIN XREF BEGIN PROC PRINT; PROC ENDL; END\n\
         AGAIN: PRINT(\"(5H IRON)\"); ENDL; GOTO AGAIN; END TERM\n",
    ),
];

/// Each writes to standard output.
const COMMANDS: [&str; 9] = [
    "build --emit listing a.f",
    "opt a.f",
    "diff --interpret --max-steps 99 a.f",
    "diff --interpret --max-steps 99 --json a.f",
    "fuzz --print --count 999999999",
    "reduce a.f --command true -o -",
    "step --target s370 < cases",
    "completions bash",
    "man",
];

fn folder() -> Folder {
    let folder = Folder::with(&ENDLESS);
    folder.write("cases", "{\"before\":{\"IA\":\"200\",\"mem\":{\"200\":\"1812\"}}}\n");
    folder
}

/// A limit on the size of a file fails a write as a full disk does.
fn with_room(folder: &Folder, blocks: u32, arguments: &str) -> Ran {
    folder.script(&format!("trap '' XFSZ; ulimit -f {blocks}; exec oldiron {arguments}"))
}

fn into_closed_pipe(folder: &Folder, arguments: &str) -> Ran {
    let writer = io::pipe().unwrap().1;
    folder.shell(&format!("exec oldiron {arguments}")).stdout(writer).output().unwrap().into()
}

fn is_whole_lines(printed: &str) -> bool {
    !printed.is_empty() && printed == LINE.repeat(printed.len() / LINE.len())
}

#[test]
fn a_full_disk_ends_a_run_with_whole_lines_kept() {
    let folder = folder();
    for (name, _) in ENDLESS {
        let ran = with_room(&folder, 8, &format!("run {name} --unit 6=kept"));
        assert!(ran.status == 3 && ran.messages.contains("cannot write kept"), "{name}: {ran:?}");
        assert!(is_whole_lines(&folder.read("kept")), "{name}");
    }
}

#[test]
fn a_full_disk_is_reported_by_every_command() {
    let folder = folder();
    for command in COMMANDS {
        let ran = with_room(&folder, 0, &format!("{command} > kept"));
        assert!(ran.status == 2 && ran.messages.contains("cannot write"), "{command}: {ran:?}");
    }
}

#[test]
fn a_closed_pipe_ends_every_run_and_command_without_complaint() {
    let (folder, runs) = (folder(), ENDLESS.map(|(name, _)| format!("run {name}")));
    for command in runs.iter().map(String::as_str).chain(COMMANDS) {
        let ran = into_closed_pipe(&folder, command);
        assert!(ran.status == 0 && !ran.messages.contains("error"), "{command}: {ran:?}");
    }
}

#[test]
fn ctrl_c_ends_a_run_with_whole_lines_printed() {
    let folder = folder();
    for (name, _) in ENDLESS {
        let mut command = folder.shell(&format!("exec oldiron run {name}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut first = [0; LINE.len()];
        child.stdout.as_mut().unwrap().read_exact(&mut first).unwrap();
        folder.script(&format!("kill -INT {}", child.id()));
        let ran = Ran::from(child.wait_with_output().unwrap());
        assert_eq!((ran.status, ran.messages.as_str()), (130, "interrupted\n"), "{name}");
        assert!(is_whole_lines(&(String::from_utf8_lossy(&first).into_owned() + &ran.output)));
    }
}

#[test]
fn a_product_is_written_whole_and_never_over_a_source() {
    let files = [
        ("a.f", "      END\n"),
        ("b.gom", "* MINE\n"),
        ("bad.f", "      X = (\n"),
        ("kept", "OLD"),
    ];
    let folder = Folder::with(&files);
    for command in [
        "build a.f -o ./a.f",
        "build a.f -o b.gom",
        "opt a.f -o a.f",
        "diff a.f --html b.gom",
        "run a.f --unit 7=a.f",
        "run a.f --stats-json a.f",
    ] {
        let ran = folder.script(&format!("oldiron {command}"));
        assert!(ran.status == 2 && ran.messages.contains("not be overwritten"), "{command}");
    }
    assert_eq!(folder.ask(&["build", "bad.f", "-o", "kept"]).status, 1);
    assert_eq!(with_room(&folder, 0, "build a.f -o kept").status, 2);
    files.iter().for_each(|(name, text)| assert_eq!(folder.read(name), *text));
    assert_eq!(folder.path("").read_dir().unwrap().count(), files.len());
}
