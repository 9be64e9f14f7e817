//! Damaged and outsized programs.

use oldiron::Language;
use oldiron_jovial::compile;

use support::mutation::{errors, survive_damage};

#[test]
fn damaged_programs_get_messages_or_sound_code() {
    survive_damage(compile, Language::Jovial, 20);
}

#[test]
fn each_limit_has_its_message() {
    let doubling = "DEFINE AA ''AA AA'' $\n".repeat(40);
    let switch = format!("SWITCH SS = (\n{} LL) $\n", "LL,\n".repeat(1000));
    let cases = [
        (format!("XX = {}", "(\n".repeat(5000)), "levels deep"),
        ("BEGIN\n".repeat(5000), "levels deep"),
        ("IF 1 $\n".repeat(5000), "levels deep"),
        ("CLOSE CC $ BEGIN\n".repeat(5000), "levels deep"),
        (format!("ARRAY AA 1 B $ {} 1", "BEGIN\n".repeat(5000)), "levels deep"),
        (format!("XX = {} 1 $", "XX +\n".repeat(20_000)), "arithmetic operators"),
        (format!("DEFINE AA ''1'' $\n{doubling}"), "at most 2000000 symbols"),
        ((0..20).map(|n| format!("ARRAY A{n} 200000 B $\n")).collect(), "the data needs more"),
        (format!("{switch}{} LL. STOP $", "GOTO SS($1$) $\n".repeat(1000)), "switch elements"),
    ];
    for (body, limit) in cases {
        let said = errors(compile, &format!("START\n{body}\nTERM $\n"), false);
        assert!(said.iter().any(|it| it.contains(limit)), "{limit}: {said:?}");
    }
}

#[test]
fn the_longest_formula_compiles() {
    let program = format!("START XX = {} 1 $ TERM $", "XX +\n".repeat(10_000));
    assert_eq!(errors(compile, &program, false), [""; 0]);
}
