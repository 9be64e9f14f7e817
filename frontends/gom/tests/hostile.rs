//! Input past each limit, and damaged programs. The answer is a message or sound IR, never a panic.

use std::{fs, path::Path, sync::Arc};

use fastrand::Rng;
use oldiron_frontend::{Compiled, Includes, Options, Source};
use oldiron_machine::Model;

fn compile(name: &str, text: &str, options: &Options) -> Compiled {
    let compile =
        if name.ends_with(".mad") { oldiron_gom::compile_mad } else { oldiron_gom::compile };
    let compiled = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        compile(&Source::new(name, text), options)
    }));
    let compiled = compiled.unwrap_or_else(|_| panic!("a panic in {name}:\n{text}"));
    assert_eq!(compiled.has_errors(), compiled.modules.is_empty());
    for module in &compiled.modules {
        oldiron_ir::verify(module).unwrap_or_else(|fault| panic!("{fault} in {name}:\n{text}"));
    }
    compiled
}

fn first_error(statements: &str, options: &Options) -> Option<String> {
    let compiled = compile("main.gom", &format!(" {statements}\n END OF PROGRAM\n"), options);
    compiled.diagnostics.into_iter().find(|it| it.is_error()).map(|it| it.message)
}

#[track_caller]
fn assert_accepted(statements: &str) {
    assert_eq!(first_error(statements, &Options::new(Model::S370)), None);
}

#[track_caller]
fn assert_refused(statements: &str, cause: &str) {
    let error = first_error(statements, &Options::new(Model::S370));
    assert!(error.as_ref().is_some_and(|it| it.contains(cause)), "{error:?}");
}

#[test]
fn deep_nesting_is_refused() {
    let nested = |open: &str, close: &str| format!("{}X{}", open.repeat(2000), close.repeat(2000));
    for value in [
        nested("(", ")"),
        nested("F.(", ")"),
        nested("A(", ")"),
        nested("-", ""),
        nested(".NOT.", ""),
    ] {
        assert_refused(&format!("X = {value}"), "nested more than 250");
    }
    assert_refused(
        &format!("PRINT FORMAT F, {}", nested("(I=1,1,B,", ")")),
        "nested more than 250",
    );
    assert_refused(&nested("(I=1,1,B,", ")"), "nested more than 250");
    assert_refused(&nested("IF B, ", ""), "nested more than 250");
    assert_refused(&(nested("IF(", ")") + "; END IF"), "nested more than 250");
}

#[test]
fn blocks_nest_without_limit() {
    assert_accepted(
        &("LOOP WHILE X > 1\n IF X > 2\n ".repeat(2000) + &"END IF\n END LOOP\n ".repeat(2000)),
    );
}

#[test]
fn the_longest_statement_compiles_and_a_longer_one_is_refused() {
    assert_accepted(&format!("X = X{}", "+X".repeat(29_900)));
    assert_accepted(&format!("IF 1B{}, X = 1", ".OR.1B".repeat(9900)));
    assert_accepted(&format!("DYNAMIC RECORD (R) N; POINTER P, N; P = P{}", ":N".repeat(2000)));
    assert_accepted(&format!("CONSTANT K = 1{}", "+1".repeat(29_900)));
    assert_refused(&format!("X = X{}", "+X".repeat(31_000)), "at most 60000 characters");
}

#[test]
fn sizes_are_bounded() {
    assert_accepted("VECTOR VALUES A(0)...A(4000000) = 1");
    assert_refused("VECTOR VALUES A(0)...A(2000000000) = 1", "cannot be 2000000000");
    assert_refused("DIMENSION A(2147483647)", "the machine has only");
    assert_refused("DIMENSION A(65536,65536,65536,65536,65536)", "at most 16777216 elements");
    assert_refused(&format!("X = {}", "9".repeat(300)), "at most 200 digits");
    assert_refused("X = 1E999999999999", "too large");
    assert_refused("PRINT COMMENT \"A\"@L99999999", "not a qualifier");
    let entries: String = (0..1000).map(|n| format!(" ENTRY TO F{n}.\n")).collect();
    assert_refused(&format!("INTERNAL FUNCTION\n{entries} END OF FUNCTION"), "once for each entry");
}

#[test]
fn computed_jumps_make_linear_code() {
    let jumps: String =
        (0..1000).map(|n| format!("S({n}) IF X > {n}, GO TO S(X); GO TO L\n")).collect();
    let source = format!(" STATEMENT LABEL L\n{jumps} END OF PROGRAM");
    let compiled = compile("main.gom", &source, &Options::new(Model::S370));
    let (_, main) = compiled.modules[0].definitions().next().unwrap();
    let edges: usize = main.blocks.values().map(|block| block.exit.edges.len()).sum();
    assert!(edges < 20_000, "{edges}");
}

/// Each file includes itself so many times.
struct Endless(usize);

impl Includes for Endless {
    fn load(&self, name: &str, _: &str) -> Result<Source, String> {
        Ok(Source::new(name, " INCLUDE SELF\n".repeat(self.0)))
    }
}

#[test]
fn includes_are_bounded() {
    for times in [1, 50] {
        let mut options = Options::new(Model::S370);
        options.includes = Some(Arc::new(Endless(times)));
        let error = first_error("INCLUDE SELF", &options).unwrap();
        assert!(error.contains("more than 10 deep"), "{error}");
    }
}

/// Lines and words of the test programs are dropped, doubled and exchanged. `ROUNDS` sets how often.
#[test]
fn damaged_programs_give_errors_or_sound_code() {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests");
    let entries = ["programs/gom", "errors/gom"].map(|it| tests.join(it).read_dir().unwrap());
    let mut paths: Vec<_> = entries.into_iter().flatten().map(|it| it.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == "gom" || it == "mad"));
    paths.sort();
    let (mut accepted, rounds) =
        (0, std::env::var("ROUNDS").map_or(1500, |it| it.parse().unwrap()));
    for seed in 0..rounds {
        let mut random = Rng::with_seed(seed);
        let path = &paths[random.usize(..paths.len())];
        let mut text = fs::read_to_string(path).unwrap();
        for _ in 0..random.usize(1..4) {
            text = damaged(&text, &mut random);
        }
        let mut options = Options::new(Model::S370);
        (options.check, options.debug) = (random.bool(), random.bool());
        accepted += u64::from(!compile(&path.to_string_lossy(), &text, &options).has_errors());
    }
    assert!(accepted > rounds / 20, "only {accepted} programs were whole enough to be lowered");
}

fn damaged(text: &str, random: &mut Rng) -> String {
    let mut pieces: Vec<_> = match random.bool() {
        true => text.split_inclusive('\n').collect(),
        false => text
            .as_bytes()
            .chunk_by(|a, b| {
                a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric() || *b > 127 && *a > 127
            })
            .map(|piece| str::from_utf8(piece).unwrap())
            .collect(),
    };
    let (here, there) = (random.usize(..pieces.len()), random.usize(..pieces.len()));
    let is_word = |piece: &str| piece.starts_with(|it: char| it.is_ascii_alphanumeric());
    let alike = pieces[there..].iter().copied().find(|it| is_word(it) == is_word(pieces[here]));
    match random.u8(..4) {
        0 if pieces.len() > 1 => drop(pieces.remove(here)),
        1 => pieces.insert(here, pieces[there]),
        _ => pieces[here] = alike.unwrap_or("¬"),
    }
    pieces.concat()
}
