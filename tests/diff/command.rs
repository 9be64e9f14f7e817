//! The command line of `diff` and `reduce`.

use support::command::Folder;

use crate::SQUARE;

const THIRD: &str = "      X = 1./3.\n      PRINT 1, X\n    1 FORMAT (1X,F14.12)\n      END\n";

#[test]
fn the_table_shows_who_agrees_and_the_finding_quotes_its_line() {
    let ran = Folder::with(&[("deck.f", SQUARE)]).ask(&["diff", "deck.f"]);
    let table = "\
model    target   interpreter  -O0  -O1  -O2
cdc6600  cdc6600  A            A    A    A
cdc6600  s370     A            A    A    A
cdc6600  ge635    A            A    A    A
s370     s370     B            B    B    B
ge635    ge635    A            A    A    A
";
    assert_eq!(ran.status, 4);
    assert!(ran.output.starts_with(table), "{}", ran.output);
    assert!(ran.output.contains("deck.f:2:") && ran.output.contains("J = I*I"));
    assert!(ran.output.ends_with("verdict: machine-dependent\n"));
}

#[test]
fn json_has_the_verdict_and_each_findings_cause_file_and_line() {
    let undefined = SQUARE.replace("I*I", "I*I*I*I");
    let wild =
        SQUARE.replace("      I =", "      DIMENSION K(2)\n      I =").replace("I*I", "K(I*9)");
    let folder =
        Folder::with(&[("square.f", SQUARE), ("undefined.f", &undefined), ("wild.f", &wild)]);
    for (file, verdict, cause, line) in [
        ("square.f", "machine-dependent", "word-size", 2),
        ("undefined.f", "undefined", "wide-product", 2),
        ("wild.f", "undefined", "wild-address", 3),
    ] {
        let ran = folder.ask(&["diff", "--json", file]);
        let (json, first) = (ran.json(), &ran.json()["findings"][0]);
        assert_eq!((ran.status, &json["verdict"]), (4, &verdict.into()));
        assert_eq!([&first["cause"], &first["file"]], [cause, file]);
        assert_eq!(first["line"], line);
    }
}

#[test]
fn options_narrow_the_runs_and_let_noise_pass() {
    let folder = Folder::with(&[("square.f", SQUARE), ("third.f", THIRD)]);
    let narrowed = folder.ask(&["diff", "--json", "square.f", "--target", "ge635,cdc6600", "-O2"]);
    assert_eq!((narrowed.status, narrowed.json()["runs"].as_array().unwrap().len()), (0, 6));
    assert_eq!(folder.ask(&["diff", "square.f", "--model", "home"]).status, 0);
    assert_eq!(folder.ask(&["diff", "square.f", "--tolerance", "0.9"]).status, 4);
    assert_eq!(folder.ask(&["diff", "third.f", "--tolerance", "1e-6"]).status, 0);
    assert_eq!(folder.ask(&["diff", "third.f", "--tolerance", "1e-9"]).status, 4);
    assert_eq!(folder.ask(&["diff", "third.f", "--tolerance", "nan"]).status, 2);
}

#[test]
fn every_run_has_the_same_input_and_its_own_files() {
    let deck = "      READ 1, I\n      READ (3,1) J\n      REWIND 3\n      WRITE (3,1) I + J\n      \
                K = 100/(I + J - 12)\n      PRINT 1, K\n      CALL SECOND (T)\n      PRINT 2, T\n    \
                1 FORMAT (I4)\n    2 FORMAT (F12.6)\n      END\n";
    let folder = Folder::with(&[("deck.f", deck), ("input", "   5\n"), ("tape", "   8\n")]);
    let ran = folder.ask(&["diff", "--json", "deck.f", "--unit", "3=tape", "--unit", "4=absent"]);
    assert_eq!(ran.status, 0, "{}", ran.output);
    assert!(ran.json()["runs"].as_array().unwrap().iter().all(|run| run["status"] == 0));
    assert_eq!((folder.read("tape").as_str(), folder.path("absent").exists()), ("   8\n", false));
}

#[test]
fn a_program_that_ends_nowhere_is_compared_as_far_as_it_gets() {
    let folder = Folder::with(&[(
        "loop.f",
        "    1 PRINT 2\n      GO TO 1\n    2 FORMAT (2H A)\n      END\n",
    )]);
    let ran = folder.ask(&["diff", "loop.f", "--max-steps", "5000"]);
    assert_eq!(ran.status, 0, "{}", ran.output);
    assert!(ran.output.contains("no run ended"));
}

#[test]
fn runs_that_cannot_take_machine_code_are_left_out() {
    let deck = "      CALL NONE\n      END\n          IDENT  NONE\n          ENTRY  NONE\n \
                NONE     BSS    1\n          EQ     NONE\n          END\n";
    let ran = Folder::with(&[("deck.f", deck)]).ask(&["diff", "deck.f"]);
    assert_eq!(ran.status, 0, "{}{}", ran.output, ran.messages);
    assert!(ran.output.contains("cdc6600  cdc6600  -            A    A    A"), "{}", ran.output);
    assert!(ran.output.contains("NONE is cdc6600 machine code"));
}

#[test]
fn bad_input_is_refused() {
    let folder = Folder::with(&[("bad.f", "      X = (\n      END\n"), ("deck.f", SQUARE)]);
    let ran = folder.ask(&["diff", "bad.f"]);
    assert!(ran.status == 1 && ran.messages.contains("bad.f:1"));
    assert_eq!(folder.ask(&["diff", "absent.f"]).status, 2);
    assert_eq!(folder.ask(&["diff", "deck.f", "--html", "deck.f"]).status, 2);
    assert_eq!(folder.ask(&["reduce", "deck.f", "-o", "deck.f"]).status, 2);
    assert_eq!(folder.ask(&["reduce", "deck.f", "--model", "home"]).status, 2);
    assert_eq!(folder.ask(&["reduce", "deck.f", "--command", "false"]).status, 2);
    assert_eq!(folder.read("deck.f"), SQUARE);
}

#[test]
fn reduce_keeps_the_cause_and_spares_the_original() {
    let deck = include_str!("decks/hash_wraps.f");
    let folder = Folder::with(&[("deck.f", deck)]);
    assert_eq!(folder.ask(&["reduce", "deck.f"]).status, 0);
    assert!(
        folder.read("deck.reduced.f").lines().count() <= 8,
        "{}",
        folder.read("deck.reduced.f")
    );
    assert_eq!(
        folder.ask(&["diff", "--json", "deck.reduced.f"]).json()["findings"][0]["cause"],
        "word-size"
    );
    assert_eq!(folder.read("deck.f"), deck);
}

#[test]
fn reduce_shrinks_ir() {
    let folder = Folder::with(&[("deck.f", &SQUARE.replace("I*I", "(I + 1)*I*I*I"))]);
    folder.ask(&["build", "--emit", "ir", "deck.f", "-o", "deck.ir"]);
    assert_eq!(folder.ask(&["reduce", "deck.ir"]).status, 0);
    assert!(
        folder.read("deck.reduced.ir").lines().count() <= 12,
        "{}",
        folder.read("deck.reduced.ir")
    );
    assert_eq!(
        folder.ask(&["diff", "--json", "deck.reduced.ir"]).json()["findings"][0]["cause"],
        "wide-product"
    );
}

#[test]
fn reduce_keeps_a_command_succeeding() {
    let ran = Folder::with(&[("deck.f", SQUARE)]).ask(&[
        "reduce",
        "deck.f",
        "--command",
        "grep -q 65536 {}",
        "-o",
        "-",
    ]);
    assert_eq!(ran.output.trim(), "65536");
}
