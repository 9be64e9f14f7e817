//! Each deck in `decks` has one line that matters, after a comment `BLAME cause`. No finding may
//! name another line or cause.

use std::{fs, io::Cursor, path::Path};

use oldiron::{
    Files, Model, ModelChoice,
    diff::{Data, Trial, Verdict},
};

use crate::{SQUARE, trial};

#[test]
fn each_deck_is_blamed_on_its_marked_line() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/diff/decks");
    let decks = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let (mut wrong, mut causes) = (Vec::new(), Vec::new());
    for path in decks.filter(|path| path.extension().unwrap() != "in") {
        let text = fs::read_to_string(&path).unwrap();
        let marked = (2..)
            .zip(text.lines())
            .find_map(|(line, text)| Some((line, text.split_once("BLAME ")?.1)));
        let (line, cause) =
            marked.map(|(line, rest)| (line, rest.trim_end_matches(['\'', '#', ' ']))).unwrap();
        let mut trial = Trial::new(vec![Files::default().read(&path, None).unwrap()]);
        trial.data =
            Data::new(Cursor::new(fs::read(path.with_extension("in")).unwrap_or_default()));
        trial.levels.clear();
        trial.max_steps = 100_000;
        let findings = trial.run().unwrap().findings;
        let found =
            Vec::from_iter(findings.iter().map(|it| (it.location.line, it.cause.to_string())));
        if found != [(line, cause.to_owned())] {
            wrong.push(format!("{}: {found:?}, not {cause} at {line}", path.display()));
        }
        causes.push(cause.to_owned());
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
    causes.sort();
    causes.dedup();
    assert_eq!(causes.len(), 6, "{causes:?}");
}

#[test]
fn a_character_that_only_the_home_model_has_is_blamed() {
    let mut trial = trial("      K = 1H{\n      PRINT 1, K\n    1 FORMAT (1X,A1)\n      END\n");
    trial.models = vec![ModelChoice::Named(Model::S370), ModelChoice::Native];
    let finding = trial.run().unwrap().findings.remove(0);
    assert_eq!((finding.location.line, finding.cause.to_string()), (1, "character-set".into()));
}

#[test]
fn the_values_are_shown_on_each_machine() {
    let finding = trial(SQUARE).run().unwrap().findings.remove(0);
    let values =
        Vec::from_iter(finding.values.iter().map(|(on, value)| format!("{} {value}", on.model)));
    assert_eq!(values, ["cdc6600 4294967296", "s370 0"]);
}

#[test]
fn agreeing_digits_are_counted() {
    // The System/370's third is 0.33333331..., which is off by 6 parts in 10^8.
    let deck = "      X = 1./3.\n      PRINT 1, X\n    1 FORMAT (1X,F14.12)\n      END\n";
    let mut trial = trial(deck);
    trial.targets.retain(|target| target.name() != "ge635");
    let finding = trial.run().unwrap().findings.remove(0);
    assert_eq!((finding.digits, finding.values[1].1.as_str()), (Some(7), "3.3333331E-1"));
}

#[test]
fn differences_that_are_never_printed_are_no_finding() {
    let deck = SQUARE.replace("PRINT 1, J", "X = 1./3.\n      PRINT 1, I");
    assert_eq!(trial(&deck).run().unwrap().verdict(), Verdict::Agree);
}
