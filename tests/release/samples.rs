//! Files that version 0.1 wrote, from the sources beside them. Later versions must still read them.

use crate::{command::Folder, oldiron, root};

fn run(arguments: &[&str]) -> (i32, String, String) {
    let folder = Folder::new();
    for entry in root().join("tests/release/samples").read_dir().unwrap().map(Result::unwrap) {
        folder.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    oldiron(&folder, &[&["run"], arguments].concat())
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
