//! GOM's example program, and IOH formats that make no sense.

use std::path::Path;

use fastrand::Rng;
use oldiron::{Failure, Input, Language, Platform, Runtime, RuntimeOptions};
use oldiron_machine::{Model, Target};
use support::{WAYS, Way, printed, run_on};

#[test]
fn the_concordance_comes_out_the_same_on_each_machine() {
    let example = |name| Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(name);
    let text = |name| std::fs::read_to_string(example(name)).unwrap();
    let source =
        text("concordance.gom").replace(" INCLUDE concordance.inc\n", &text("concordance.inc"));
    let words = [
        ("and", 1, 2),
        ("any", 1, 3),
        ("iron", 2, 1),
        ("old", 3, 0),
        ("on", 1, 3),
        ("programs", 2, 2),
        ("run", 1, 3),
        ("runs", 1, 1),
    ];
    let rows = words.map(|(word, count, depth)| format!(" {word:16}{count:6}{depth:6}\n")).concat();
    let expected = format!(" word             count depth\n{rows}012 words in all\n");
    for (target, way) in Target::ALL.into_iter().flat_map(|target| WAYS.map(|way| (target, way))) {
        let inputs = [Input::text(Language::Gom, "concordance.gom", &source)];
        let platform = Platform::new(Model::S370, target);
        assert_eq!(printed(&inputs, &text("concordance.in"), platform, way), expected);
    }
}

/// No format may panic or hang the runtime. `ROUNDS` sets how many are tried.
#[test]
fn a_random_format_is_obeyed_or_refused() {
    let pieces = "I F E C X P O K A S T H B D W L R Z N Y $ J U ¬ V Q 0 1 2 7 40 32767 . . , , , ( ) / | ? # * ' - % = \
        :G :A :@ <N> <A(N)/N> &PUSH &POP &STATUS &EQUIV= &REPLACE= &INFILL= &RESET= 3H";
    let pieces: Vec<_> = pieces.split(' ').collect();
    let cards = "12 'A' -3.5E2,,1F 99999999999999999999 1E99999\n".repeat(3);
    let (mut obeyed, rounds) = (0, std::env::var("ROUNDS").map_or(400, |it| it.parse().unwrap()));
    for seed in 0..rounds {
        let mut random = Rng::with_seed(seed);
        let format: String =
            (0..random.usize(1..9)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let statements = [
            "INTEGER N; LONG INTEGER L; CHARACTER S(9); VARYING CHARACTER V(4)",
            "FORMAT VARIABLE N, A",
            "VECTOR VALUES A = 1.5, -1E30, 1E-30",
            "N = 2; S(...) = 123C@XC",
            &format!("{} FORMAT \"{format}\",", ["READ", "PRINT", "LOOK AT"][random.usize(..3)]),
        ];
        let mut items = ["N", "L", "S", "S(2|N)", "S(9)...S(0)", "V", "A(0)...A(2)"];
        random.shuffle(&mut items);
        let source =
            format!(" {} {}\n END OF PROGRAM", statements.join("\n "), items[..3].join(","));
        let (language, source) = match random.bool() {
            true => (Language::Gom, source),
            false => (
                Language::Mad,
                source.replace("; ", "\n ").lines().map(|it| format!("{:10}{it}\n", "")).collect(),
            ),
        };
        let platform = Platform::new(Model::S370, Target::ALL[random.usize(..3)]);
        let mut runtime =
            Runtime::new(&RuntimeOptions::default(), cards.as_bytes(), std::io::sink());
        let outcome = run_on(
            &mut runtime,
            &[Input::text(language, "format", &source)],
            platform,
            Way::Interpreted,
        );
        obeyed += u64::from(outcome.is_ok_and(|it| Failure::of_run(&it, platform).is_none()));
    }
    assert!(obeyed > rounds / 20, "only {obeyed} formats made sense");
}
