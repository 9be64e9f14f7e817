//! Runs that are ended from outside.

use std::{
    io::{BufRead, BufReader},
    process::{Child, Stdio},
};

use support::command::{Folder, binary, deck};

/// Starts a program that writes a record on unit 1, and waits for it to say so.
fn started(folder: &Folder, then: &str) -> Child {
    let source = deck(&["WRITE (1,10) 42", "10 FORMAT (I3)", "PAUSE", then, "END"]);
    let mut command = folder.oldiron(source, &["--unit=1=kept"]);
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut said = BufReader::new(child.stderr.as_mut().unwrap()).lines();
    assert!(said.any(|line| line.unwrap().starts_with("PAUSE")));
    child
}

#[test]
fn ctrl_c_keeps_written_records() {
    for then in ["20 GO TO 20", "READ 10, I", "PRINT 10, (1, I = 1, 9999999)"] {
        let folder = Folder::new();
        let mut child = started(&folder, then);
        let _open = child.stdin.take();
        assert!(
            folder
                .command("kill")
                .args(["-INT", &child.id().to_string()])
                .status()
                .unwrap()
                .success()
        );
        assert_eq!(
            (child.wait().unwrap().code(), folder.read("kept")),
            (Some(130), " 42\n".to_owned()),
            "{then}"
        );
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::new();
    let mut child = started(&folder, "PRINT 10, (1, I = 1, 9999999)");
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr.len()), (Some(0), 0));
    assert_eq!(folder.read("kept"), " 42\n");
}

/// A limit on the size of a file fails a write part of the way through, as a full disk does.
#[test]
fn a_full_disk_leaves_whole_records() {
    let folder = Folder::new();
    folder.write("deck.f", deck(&["WRITE (1,10) (I, I = 1, 99999)", "10 FORMAT (I6)", "END"]));
    let script = r#"trap '' XFSZ; ulimit -f 8; exec "$0" run --interpret deck.f --unit=1=kept"#;
    let output = folder.command("sh").args(["-c", script, binary()]).output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    assert_eq!(String::from_utf8_lossy(&output.stderr).matches("cannot write kept").count(), 1);
    let kept = folder.read("kept");
    let expected: String = (1..=kept.len() / 7).map(|n| format!("{n:6}\n")).collect();
    assert!(kept.len() > 4000 && kept == expected);
}
