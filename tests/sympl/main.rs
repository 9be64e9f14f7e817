//! SYMPL beyond its golden files: the example and bad input.

use std::path::Path;

use oldiron::{Language, Model, Platform, Target};
use oldiron_sympl::compile;
use support::mutation::{errors, survive_damage};

#[test]
fn the_example_counts_its_words() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/words");
    let files = ["main.f", "count.sympl"];
    let inputs: Vec<_> = files.iter().flat_map(|file| support::read(&folder.join(file))).collect();
    let text = include_str!("../../examples/words/text.in");
    for (target, way) in Target::ALL.into_iter().flat_map(|it| support::WAYS.map(|way| (it, way))) {
        let said = support::printed(&inputs, text, Platform::new(Model::Cdc6600, target), way);
        assert_eq!(
            said, " A        3\n WORD     2\n HAS      3\n CHARACT  2\n",
            "{target}, {way:?}"
        );
    }
}

#[test]
fn damaged_programs_get_messages_or_sound_code() {
    survive_damage(compile, Language::Sympl, 40);
}

#[test]
fn each_limit_has_its_message() {
    let doubling: String = (0..40).map(|n| format!("DEF D{} #D{n} D{n}#;\n", n + 1)).collect();
    let cases = [
        (format!("I={}", "(\n".repeat(5000)), "levels deep"),
        ("BEGIN\n".repeat(5000), "levels deep"),
        ("PROC P;\n".repeat(5000), "levels deep"),
        ("CONTROL\n".repeat(5000), "levels deep"),
        (format!("I={}1;", "I+\n".repeat(20_000)), "operators"),
        (format!("DEF D0 #;#;\n{doubling} D40"), "expand to at most"),
        ("ARRAY [9]; ITEM T=[9999(9999(9999(1)))];".into(), "more presets"),
        ("ARRAY [9999,9999]; ITEM T;".into(), "needs more than"),
    ];
    for (body, limit) in cases {
        let said = errors(compile, &format!("PRGM BIG; ITEM I;\n{body}\nTERM\n"), false);
        assert!(said.iter().any(|it| it.contains(limit)), "{limit}: {said:?}");
    }
}
