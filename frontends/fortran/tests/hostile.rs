//! Input past each limit, and damaged decks. The answer is a message or sound IR, and never a panic.

use std::{fs, path::Path};

use fastrand::Rng;
use oldiron_frontend::{Compiled, Options, Source};
use oldiron_machine::Model;

fn compile(text: &str, options: &Options) -> Compiled {
    let compiled = oldiron_fortran::compile(&Source::new("deck.f", text), options);
    assert_eq!(compiled.has_errors(), compiled.modules.is_empty());
    for module in &compiled.modules {
        oldiron_ir::verify(module).unwrap_or_else(|fault| panic!("{fault} in\n{text}"));
    }
    compiled
}

/// A main program of these statements, each on as many cards as it needs.
fn deck(statements: impl IntoIterator<Item = String>) -> String {
    let mut deck = String::new();
    for statement in statements.into_iter().chain(["END".to_owned()]) {
        let labelled = statement.split_once(' ').filter(|(label, _)| label.parse::<u32>().is_ok());
        let (label, text) = labelled.unwrap_or(("", &statement));
        let parts: Vec<_> = text.as_bytes().chunks(66).map(String::from_utf8_lossy).collect();
        deck += &format!("{label:>5} {}\n", parts.join("\n     +"));
    }
    deck
}

fn first_error(statements: impl IntoIterator<Item = String>) -> Option<String> {
    let compiled = compile(&deck(statements), &Options::new(Model::Cdc6600));
    compiled.diagnostics.into_iter().find(|it| it.is_error()).map(|it| it.message)
}

#[track_caller]
fn assert_refused(statements: impl IntoIterator<Item = String>, cause: &str) {
    let error = first_error(statements);
    assert!(error.as_ref().is_some_and(|it| it.contains(cause)), "{error:?}");
}

#[test]
fn deep_nesting_is_refused() {
    let nested = |open: &str, close: &str| format!("{}X{}", open.repeat(5000), close.repeat(5000));
    for value in [nested("(", ")"), nested("F(", ")"), nested("-", ""), nested(".NOT.", "")] {
        assert_refused([format!("X={value}")], "nested more than 250");
    }
    assert_refused([format!("PRINT 1,{}", nested("(", ",I=1,2)"))], "nested more than 250");
    assert_refused([format!("DATA X/{}/", nested("2*(", ")"))], "nested more than 250");
    let loops = (0..300).map(|n| format!("DO 1 I{n}=1,2"));
    assert_refused(loops.chain(["1 CONTINUE".into()]), "at most 250 deep");
}

#[test]
fn the_longest_statement_compiles_and_a_longer_one_is_refused() {
    assert_eq!(first_error([format!("X=X{}", "+X".repeat(49_900))]), None);
    assert_eq!(first_error([format!("IF(.T.{})STOP", ".A..T.".repeat(16_000))]), None);
    assert_refused([format!("X=X{}", "+X".repeat(60_000))], "at most 100000 characters");
}

#[test]
fn expansions_are_bounded() {
    let doubling = (1..40).map(|n| format!("F{n}(X)=F{0}(X)+F{0}(X)", n - 1));
    let functions = ["F0(X)=X".to_owned()].into_iter().chain(doubling);
    assert_refused(functions.chain(["Y=F39(1.)".into()]), "steps to expand");
    assert_refused(["DATA (X,I=1,999999999)/999999999*1./".into()], "steps to expand");
    assert_eq!(first_error(["DIMENSION A(9999999)".into(), "DATA A/9999999*1./".into()]), None);
}

#[test]
fn assigned_jumps_make_linear_code() {
    let pairs = (1..=500).flat_map(|n| [format!("{n} ASSIGN {n} TO K"), "GO TO K".to_owned()]);
    let compiled = compile(&deck(pairs), &Options::new(Model::S370));
    let blocks =
        compiled.modules[0].definitions().flat_map(|(_, function)| function.blocks.values());
    assert!(blocks.map(|block| block.exit.edges.len()).sum::<usize>() < 10 * 500);
}

fn damage(lines: &mut Vec<Vec<char>>, others: &[Vec<char>], rng: &mut Rng) {
    let (line, other) = (rng.usize(..lines.len()), &others[rng.usize(..others.len())]);
    let at = rng.usize(..=lines[line].len());
    match rng.u8(0..6) {
        0 => lines.insert(line, other.clone()),
        1 if lines.len() > 1 => drop(lines.remove(line)),
        2 => lines[line].truncate(at),
        3 => drop(lines[line].splice(at..at, other.iter().skip(rng.usize(6..30)).take(8).copied())),
        _ => {
            let marks: Vec<_> = "()=,*/+-.$'&019AHIDEé\t".chars().collect();
            let end = lines[line].len().min(at + rng.usize(0..2));
            lines[line].splice(at..end, rng.choice(marks));
        }
    }
}

/// `OLDIRON_SEEDS=N` tries more decks.
#[test]
fn damaged_decks_get_messages_or_sound_code() {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests");
    let folders = ["programs", "errors"].map(|kind| fs::read_dir(tests.join(kind).join("fortran")));
    let mut paths: Vec<_> =
        folders.into_iter().flat_map(Result::unwrap).map(|it| it.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "f"));
    paths.sort();
    let cards =
        |path| fs::read_to_string(path).unwrap().lines().map(|it| it.chars().collect()).collect();
    let decks: Vec<Vec<Vec<char>>> = paths.iter().map(cards).collect();
    let all = decks.concat();
    for seed in 0..std::env::var("OLDIRON_SEEDS").map_or(2000, |count| count.parse().unwrap()) {
        let rng = &mut Rng::with_seed(seed);
        let mut lines = decks[rng.usize(..decks.len())].clone();
        (0..rng.u8(1..4)).for_each(|_| damage(&mut lines, &all, rng));
        let mut options = Options::new(Model::ALL[rng.usize(..3)]);
        (options.check, options.debug, options.standard_warnings) =
            (rng.bool(), rng.bool(), rng.bool());
        let text: String = lines.iter().flat_map(|line| line.iter().chain(&['\n'])).collect();
        let outcome =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| compile(&text, &options)));
        assert!(outcome.is_ok(), "seed {seed} under the {} model:\n{text}", options.model);
    }
}
