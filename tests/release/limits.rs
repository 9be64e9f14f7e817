//! The limits of `docs/limits.md`. Each is refused in words, within 1 GB of address space.

use crate::{
    command::{Folder, OLDIRON},
    oldiron,
};

fn assert_refused(name: &str, text: impl AsRef<[u8]>, status: i32, cause: &str) {
    let folder = Folder::new();
    folder.write(name, text);
    let script = format!("ulimit -v 1048576; exec \"$0\" run --target s370 {name} >/dev/null");
    let output = folder.command("sh").args(["-c", &script, OLDIRON]).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(status) && message.contains(cause),
        "{name}, {cause}: {message:.600}"
    );
}

/// A text on as many cards as it needs, each with 60 of its characters after a margin.
fn cards(text: &str, first: &str, next: &str) -> String {
    let rows: Vec<_> = text.as_bytes().chunks(60).map(String::from_utf8_lossy).collect();
    format!("{first}{}\n", rows.join(&format!("\n{next}")))
}

fn fortran(statement: &str) -> String {
    cards(statement, "      ", "     1") + "      END\n"
}

fn nested(depth: usize) -> String {
    format!("{}1{}", "(".repeat(depth), ")".repeat(depth))
}

#[test]
fn file_size() {
    assert_refused("a.f", vec![b'\n'; (64 << 20) + 1], 2, "64 MiB");
    assert_refused("a.f", vec![b'\n'; 2_000_001], 2, "2000000 lines");
}

#[test]
fn nesting() {
    let deep = nested(20_000);
    assert_refused("a.f", fortran(&format!("X={deep}")), 1, "250");
    assert_refused("a.gom", format!(" X={deep}\n END OF PROGRAM\n"), 1, "250");
    assert_refused(
        "a.jov",
        cards(&format!("START ITEM XX F $ XX={deep} $ TERM $"), "", ""),
        1,
        "250",
    );
    assert_refused(
        "a.sympl",
        cards(&format!("PRGM A; BEGIN ITEM X; X={deep}; END TERM"), "", ""),
        1,
        "250",
    );
    assert_refused("a.asm", format!("A CSECT\n DC A({deep})\n END\n"), 1, "nested too deeply");
    let format = fortran(&format!("FORMAT{}", nested(20_000).replace('1', "I1")));
    assert_refused("a.f", format.replacen("      ", "    1 ", 1), 1, "100");
}

#[test]
fn continuation() {
    assert_refused("a.f", fortran(&format!("X=1{}", "+1".repeat(60_000))), 1, "100000");
}

#[test]
fn expansion() {
    let doubling = (1..60).map(|n| format!("DEFINE DD{n} ''DD{0} DD{0}'' $\n", n - 1));
    let deck =
        format!("START DEFINE DD0 ''STOP $'' $\n{}DD59\nTERM $\n", String::from_iter(doubling));
    assert_refused("a.jov", deck, 1, "2000000");
}

#[test]
fn array_size() {
    assert_refused("a.f", fortran("COMMON A(100000000)"), 1, "memory");
    assert_refused("a.gom", " DIMENSION A(2000000000)\n END OF PROGRAM\n", 1, "16");
    assert_refused("a.jov", "START ARRAY AA 99999 99999 F $ TERM $\n", 1, "words");
    assert_refused("a.asm", "A CSECT\n DC 2000000000F'1'\n END A\n", 1, "out of range");
}

#[test]
fn output() {
    let deck = "    1 PRINT 2\n    2 FORMAT (30000X,1H*)\n      GO TO 1\n      END\n";
    assert_refused("a.f", deck, 3, "limit");
}

#[test]
fn a_product_is_written_whole_and_never_over_a_source() {
    let (folder, deck) = (Folder::new(), "      END\n");
    folder.write("a.f", deck);
    folder.write("bad.f", "      X = (\n");
    folder.write("kept", "before");
    for arguments in [
        ["build", "a.f", "-o", "./a.f"],
        ["run", "a.f", "--unit", "7=a.f"],
        ["run", "a.f", "--stats-json", "a.f"],
    ] {
        assert_eq!(oldiron(&folder, &arguments).0, 2);
    }
    assert_eq!(oldiron(&folder, &["build", "bad.f", "-o", "kept"]).0, 1);
    let script = "trap '' XFSZ; ulimit -f 0; exec \"$0\" build a.f -o kept";
    let no_room = folder.command("sh").args(["-c", script, OLDIRON]).output().unwrap();
    assert_eq!(no_room.status.code(), Some(2));
    assert_eq!([folder.read("a.f"), folder.read("kept")], [deck, "before"]);
    assert_eq!(folder.path("").read_dir().unwrap().count(), 3);
}
