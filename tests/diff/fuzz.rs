//! The generator, and a short campaign in each language.

use oldiron::{
    Input, Language, Level, Options, Target,
    fuzz::{Case, Recipe},
};
use support::command::Folder;

fn case(language: Language, seed: u64) -> Case {
    Recipe::new(language, seed, Recipe::DEFAULT_SIZE).case().unwrap()
}

#[test]
fn a_short_campaign_finds_nothing() {
    let folder = Folder::new();
    for language in Recipe::LANGUAGES {
        let ran =
            folder.ask(&["fuzz", "--lang", &language.to_string(), "--seed", "1", "--count", "8"]);
        assert!(
            ran.status == 0 && ran.messages.contains("8 of 8 programs, 0 failed"),
            "{}",
            ran.messages
        );
    }
    assert_eq!(folder.path("").read_dir().unwrap().count(), 0);
}

#[test]
fn a_seed_gives_the_same_program_in_any_range() {
    let print = |seed, count| {
        Folder::new().ask(&["fuzz", "--print", "--seed", seed, "--count", count]).output
    };
    assert_eq!(print("7", "2"), print("7", "1") + &print("8", "1"));
    assert_ne!(case(Language::Gom, 7).expected_output(), case(Language::Gom, 8).expected_output());
}

#[test]
fn a_saved_program_is_known_again_only_if_it_is_unchanged() {
    for language in Recipe::LANGUAGES {
        let source = case(language, 3).source();
        assert!(Case::recognise(&Input::text(language, "saved", &source)).is_some());
        assert!(
            Case::recognise(&Input::text(language, "saved", &source.replace('7', "8"))).is_none()
        );
    }
}

#[test]
fn the_programs_cover_each_language() {
    let wanted = [
        (
            Language::Fortran,
            "INTEGER*2;COMPLEX;LOGICAL;EQUIVALENCE;ENTRY;RETURN 1;ASSIGN;GO TO (;SHIFT;4HIRON;COMMON /R",
        ),
        (
            Language::Gom,
            "BYTE INTEGER;LONG INTEGER;EQUIVALENCE;ENTRY TO;RECURSIVE;->CODE;STATEMENT LABEL;\
             DYNAMIC RECORD;USING;:K;INTERNAL FUNCTION",
        ),
        (
            Language::Jovial,
            "TABLE;OVERLAY;BIT($;==;V(IRON);A 22 S 8;I 64 S;SWITCH;GOTO AWAY;IFEITH;CLOSE;P D $ BEGIN",
        ),
        (Language::Sympl, "BASED;B<;==;S:STORE;P(2);ENTRY FUNC;GOTO AWAY;SWITCH;LXR;PROC NC"),
    ];
    for (language, features) in wanted {
        let all = String::from_iter((0..40).map(|seed| case(language, seed).source()));
        features
            .split(';')
            .for_each(|feature| assert!(all.contains(feature), "{language}: {feature}"));
    }
}

#[test]
fn wrong_usage_is_refused() {
    let folder = Folder::new();
    assert_eq!(folder.ask(&["fuzz", "--lang", "asm"]).status, 2);
    assert_eq!(folder.ask(&["fuzz", "--seed", &u64::MAX.to_string(), "--count", "2"]).status, 2);
}

/// Otherwise it would take the blame for other stages.
#[test]
fn the_allocation_checker_accepts_sound_code() {
    let backends = [oldiron_s370::BACKEND, oldiron_ge635::BACKEND, oldiron_cdc6600::BACKEND];
    for (target, backend) in Target::ALL.into_iter().zip(backends) {
        for (language, level) in
            Recipe::LANGUAGES.into_iter().zip([Level::O2, Level::O1, Level::O0].into_iter().cycle())
        {
            let mut options = Options::default();
            (options.target, options.level) = (Some(target), level);
            let program = oldiron::compile(&case(language, 2).trial().inputs, &options).unwrap();
            program
                .modules()
                .for_each(|module| assert_eq!(backend.misallocation(module, true), None));
        }
    }
}
