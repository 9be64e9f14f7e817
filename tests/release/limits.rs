//! The limits of `docs/limits.md`. Each is refused in words, within 1 GB of address space.
//!
//! With `--nocapture`, each refusal's processor time and peak memory are shown.

use oldiron::Target;
use support::command::Folder;
use wait4::Wait4;

fn assert_refused_in(folder: &Folder, arguments: &str, status: i32, cause: &str) {
    let script = format!("ulimit -v 1048576; exec oldiron run {arguments} >/dev/null 2>messages");
    let used = folder.shell(&script).spawn().unwrap().wait4().unwrap();
    let (seconds, megabytes) =
        ((used.rusage.utime + used.rusage.stime).as_secs_f64(), used.rusage.maxrss >> 20);
    println!("{seconds:6.2} s {megabytes:4} MiB  {arguments}: {cause}");
    let messages = folder.read("messages");
    // The quoted source could have the same words.
    let is_named = messages.lines().any(|line| line.contains("error: ") && line.contains(cause));
    assert!(
        used.status.code() == Some(status) && is_named,
        "{arguments}, {cause}: {messages:.600}"
    );
}

/// A source that has errors.
fn assert_refused((name, text): Deck, cause: &str) {
    assert_refused_in(&Folder::with(&[(name, &text)]), &format!("--target s370 {name}"), 1, cause);
}

/// The name and the text of a file.
type Deck = (&'static str, String);

/// A text on as many cards as it needs, each with 60 of its characters after a margin.
fn cards(text: &str, first: &str, next: &str) -> String {
    let rows: Vec<_> = text.as_bytes().chunks(60).map(String::from_utf8_lossy).collect();
    format!("{first}{}\n", rows.join(&format!("\n{next}")))
}

fn fortran(statement: &str) -> Deck {
    ("a.f", cards(statement, "      ", "     1") + "      END\n")
}

fn gom(statement: &str) -> Deck {
    ("a.gom", format!(" {statement}\n END OF PROGRAM\n"))
}

fn mad(statement: &str) -> Deck {
    ("a.mad", cards(statement, &" ".repeat(11), "          1") + "           END OF PROGRAM\n")
}

fn jovial(statements: &str) -> Deck {
    ("a.jov", format!("START ITEM XX F $\n{} $\nTERM $\n", cards(statements, " ", " ").trim_end()))
}

fn sympl(statements: &str) -> Deck {
    ("a.sympl", format!("PRGM A; BEGIN ITEM XX;\n{};\nEND TERM\n", cards(statements, "", "")))
}

fn nested(depth: usize, inside: &str) -> String {
    format!("{}{inside}{}", "(".repeat(depth), ")".repeat(depth))
}

/// The lines `1..60` of something that doubles at each line.
fn doubling(line: impl Fn(usize, usize) -> String) -> String {
    (1..60).map(|n| line(n, n - 1) + "\n").collect()
}

#[test]
fn file_size() {
    let folder = Folder::new();
    for (size, cause) in [((64 << 20) + 1, "64 MiB"), (2_000_001, "2000000 lines")] {
        folder.write("large", vec![b'\n'; size]);
        for language in ["fortran", "gom", "mad", "jovial", "sympl", "ir", "asm"] {
            assert_refused_in(&folder, &format!("--lang {language} large"), 2, cause);
        }
    }
}

#[test]
fn nesting_of_brackets() {
    let statement = format!("XX={}", nested(20_000, "1"));
    for language in [fortran, gom, mad, jovial, sympl] {
        assert_refused(language(&statement), "250");
    }
    let constant = format!("A CSECT\n DC A({})\n END\n", nested(20_000, "1"));
    assert_refused(("a.asm", constant), "nested too deeply");
}

#[test]
fn nesting_of_statements() {
    let blocks = format!("{}{}", "BEGIN ".repeat(20_000), "END   ".repeat(20_000));
    assert_refused(jovial(&format!("{blocks}XX=1")), "250");
    assert_refused(sympl(&format!("{blocks}XX=1")), "250");
    let loops = String::from_iter((0..300).map(|n| format!("      DO 1 I{n} = 1, 2\n")));
    assert_refused(("a.f", loops + "    1 CONTINUE\n      END\n"), "250");
}

#[test]
fn nesting_of_formats() {
    let (name, format) = fortran(&format!("FORMAT{}", nested(20_000, "I1")));
    assert_refused((name, format.replacen("      ", "    1 ", 1)), "100");
}

#[test]
fn continuation() {
    let statement = format!("XX=1  {}", "+1".repeat(60_000));
    assert_refused(fortran(&statement), "100000");
    assert_refused(gom(&statement), "60000");
    assert_refused(mad(&statement), "60000");
    assert_refused(jovial(&statement), "10000");
    assert_refused(sympl(&statement), "10000");
}

#[test]
fn expansion() {
    let functions = doubling(|n, m| format!("      F{n}(X) = F{m}(X) + F{m}(X)"));
    let deck = format!("      F0(X) = X\n{functions}      Y = F59(1.)\n      END\n");
    assert_refused(("a.f", deck), "5000000");
    let (name, data) = fortran("DATA ((A(1), I=1,99999), J=1,99999) /999999999*1./");
    assert_refused((name, format!("      DIMENSION A(1)\n{data}")), "5000000");
    let defines = doubling(|n, m| format!("DEFINE DD{n} ''DD{m} DD{m}'' $"));
    let deck = format!("START DEFINE DD0 ''STOP $'' $\n{defines}DD59\nTERM $\n");
    assert_refused(("a.jov", deck), "2000000");
    let defs = doubling(|n, m| format!("DEF D{n} #D{m} D{m}#;"));
    let deck = format!("PRGM A; BEGIN DEF D0 #STOP;#;\n{defs}D59\nEND TERM\n");
    assert_refused(("a.sympl", deck), "4000000");
}

#[test]
fn includes() {
    let remarks = format!("* {}\n", "A".repeat(97)).repeat(10_000);
    for (count, member, cause) in [
        (1, " INCLUDE MEMBER\n", "10 deep"),
        (10_001, "* A REMARK\n", "10000"),
        (9, &remarks, "8000000"),
    ] {
        let deck = " INCLUDE MEMBER\n".repeat(count) + " END OF PROGRAM\n";
        assert_refused_in(
            &Folder::with(&[("a.gom", &deck), ("MEMBER", member)]),
            "a.gom",
            1,
            cause,
        );
    }
}

#[test]
fn array_size() {
    assert_refused(gom("DIMENSION A(2000000000)"), "16");
    assert_refused(mad("DIMENSION A(2000000000)"), "16");
    assert_refused(jovial("ARRAY AA 99999 99999 F"), "262144");
    assert_refused(sympl("ARRAY [99999,99999]; ITEM AA"), "131072");
    assert_refused(("a.asm", "A CSECT\n DC 2000000000F'1'\n END A\n".into()), "out of range");
}

#[test]
fn the_memory_of_each_target() {
    for (target, words) in Target::ALL.into_iter().zip([1 << 22, 262_144, 131_072]) {
        let arguments = format!("--model native --target {target} a.f");
        let with = |words: u32| Folder::with(&[("a.f", &fortran(&format!("COMMON A({words})")).1)]);
        assert_refused_in(&with(words), &arguments, 1, "memory");
        assert_refused_in(&with(100_000_000), &arguments, 1, "memory");
        assert_eq!(with(words - 5000).script(&format!("oldiron run {arguments}")).status, 0);
    }
}

#[test]
fn output() {
    for unit in [6, 1] {
        let deck = format!(
            "    1 WRITE ({unit},2)\n    2 FORMAT (30000X,1H*)\n      GO TO 1\n      END\n"
        );
        assert_refused_in(&Folder::with(&[("a.f", &deck)]), "a.f", 3, "limit");
    }
}

#[test]
fn running_time() {
    let folder = Folder::with(&[("a.f", "    1 GO TO 1\n      END\n")]);
    for way in ["--interpret", "--target s370", "--target ge635", "--target cdc6600"] {
        assert_refused_in(&folder, &format!("{way} --max-steps 1000 a.f"), 3, "--max-steps");
    }
}
