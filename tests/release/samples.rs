//! Files that version 0.1 wrote, from the sources beside them. Later versions must still read them.

use support::command::Folder;

fn run(arguments: &[&str]) -> (i32, String, String) {
    let folder = Folder::new();
    folder.copy("tests/release/samples", ".");
    let ran = folder.ask(&[&["run"], arguments].concat());
    (ran.status, ran.output, ran.messages)
}

#[test]
fn stored_programs_run() {
    for name in ["writes.ir", "writes.obj", "writes.deck", "s370.img", "ge635.img", "cdc6600.img"] {
        assert_eq!(run(&[name]), (0, "42\n".into(), String::new()), "{name}");
    }
}

#[test]
fn stored_records_are_read() {
    assert_eq!(run(&["reads.f", "--unit=1=records.bin"]), (0, "42  1.5\n".into(), String::new()));
}
