//! Every instruction of each machine, from the tables in `tests/step`, and the `step` command.
//!
//! A table has lines `given STATE` and `INSTRUCTIONS -> CHANGES`. Semicolons part instructions, and
//! `@ADDRESS=` names memory. The counter is left out where it only moves on.

use std::{
    collections::BTreeMap,
    io::Write,
    process::{Command, Stdio},
};

use oldiron::{
    Target, assemble_file,
    cases::{Bench, Extent},
};
use oldiron_frontend::Source;
use serde_json::{Value, json};

type Fields = BTreeMap<String, String>;

/// Runs a table, and gives the first units of each case's code.
fn check(target: Target, counter: &str, start: u32, table: &str) -> Vec<Vec<u64>> {
    let (mut bench, mut given, mut all) = (Bench::new(target), Fields::new(), Vec::new());
    let mut wrong = Vec::new();
    for line in table.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let Some((code, expected)) = line.split_once(" ->") else {
            given = fields(line.strip_prefix("given ").unwrap());
            continue;
        };
        let units = assemble(target, code);
        let address = |offset: usize| target.digits(u64::from(start) + offset as u64, 1);
        let mut before = json!({ counter: address(0), "mem": {} });
        for (offset, &unit) in units.iter().enumerate() {
            before["mem"][address(offset)] = target.digits(unit, target.unit_bits()).into();
        }
        for (name, value) in &given {
            match name.strip_prefix('@') {
                Some(at) => before["mem"][at] = value.as_str().into(),
                None => before[name] = value.as_str().into(),
            }
        }
        let after =
            bench.run(&json!({ "before": before }).to_string(), Extent::Step).unwrap().state;
        let mut expected = plain(fields(expected));
        expected.entry(counter.to_owned()).or_insert(address(if target == Target::S370 {
            units.len()
        } else {
            1
        }));
        if plain(flattened(&after)) != expected {
            wrong.push(format!("{line}\n    gave {after}"));
        }
        all.push(units);
    }
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
    all
}

fn assemble(target: Target, code: &str) -> Vec<u64> {
    let cards: String =
        code.split(';').chain(["END"]).map(|it| format!("       {}\n", it.trim())).collect();
    let assembled = assemble_file(&Source::new(code, cards), Some(target)).unwrap();
    assert_eq!(assembled.diagnostics, []);
    let section = &assembled.objects[0].sections[0];
    let mut units = vec![0; section.size as usize];
    for chunk in &section.chunks {
        units[chunk.offset as usize..][..chunk.units.len()].copy_from_slice(&chunk.units);
    }
    units
}

fn fields(text: &str) -> Fields {
    let pairs = text.split_whitespace().map(|it| it.split_once('=').unwrap());
    pairs.map(|(name, value)| (name.to_owned(), value.replace('_', " "))).collect()
}

fn flattened(after: &Value) -> Fields {
    let memory = after["mem"].as_object().into_iter().flatten();
    let memory = memory.map(|(at, value)| (format!("@{}", at.trim_start_matches('0')), value));
    let all =
        after.as_object().unwrap().iter().map(|(name, value)| (name.clone(), value)).chain(memory);
    all.filter_map(|(name, value)| Some((name, value.as_str()?.to_owned()))).collect()
}

fn plain(fields: Fields) -> Fields {
    fields
        .into_iter()
        .map(|(name, value)| (name, value.trim_start_matches('0').to_owned()))
        .collect()
}

#[test]
fn every_s370_instruction_does_what_hercules_does() {
    use oldiron_s370::Opcode;
    let tried = check(Target::S370, "IA", 0x400, include_str!("step/s370.txt"));
    let untried = Opcode::ALL.iter().filter(|&&it| tried.iter().all(|code| code[0] != it as u64));
    assert_eq!(Vec::from_iter(untried), [&Opcode::STCK], "only the clock has no fixed result");
}

#[test]
fn every_ge635_slave_instruction_does_as_described() {
    use oldiron_ge635::Opcode::{self, *};
    let tried = check(Target::Ge635, "IC", 0o100, include_str!("step/ge635.txt")).concat();
    let untried = Opcode::ALL
        .iter()
        .filter(|&&it| tried.iter().all(|&word| Opcode::of_word(word) != Some(it)));
    assert_eq!(Vec::from_iter(untried.copied()), [LBAR, LDT, SMIC, RMCM, SMCM, CIOC]);
}

#[test]
fn every_cdc6600_instruction_does_as_described() {
    use oldiron_cdc6600::{Instruction, Opcode};
    let tried = check(Target::Cdc6600, "P", 0o100, include_str!("step/cdc6600.txt")).concat();
    let at = |parcel| {
        tried.iter().filter_map(move |&word| Some(Instruction::decode(word, parcel)?.opcode))
    };
    let tried = Vec::from_iter(at(0).chain(at(1).filter(|it| it.parcels() == 1)).chain(at(2)));
    assert_eq!(Opcode::ALL.iter().find(|it| !tried.contains(it)), None);
}

/// The exit status, the output and the messages.
fn step(arguments: &str, input: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_oldiron"));
    command.arg("step").args(arguments.split(' '));
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn a_case_leaves_nothing_behind_and_new_storage_gets_a_new_key() {
    // ST 1,X'300' and SVC 0, then L 2,X'300' and SVC 0.
    let cases = r#"{"before":{"IA":"200","R1":"102","mem":{"200":"501003000A00"}}}

        {"before":{"IA":"200","mem":{"200":"582003000A00"}},"after":"is not looked at"}"#;
    let expected = "{\"IA\":\"000206\",\"mem\":{\"000302\":\"0102\"}}\n{\"IA\":\"000206\"}\n";
    assert_eq!(step("--target s370 --until-halt", cases), (0, expected.into(), String::new()));
}

#[test]
fn a_bad_case_is_located_and_the_results_before_it_are_kept() {
    let good = r#"{"before":{"mem":{"0":"11000"}}}"#;
    for (case, cause) in [
        ("{\"before\":", "not JSON"),
        ("[1]", "needs a `before` object"),
        (r#"{"before":{"R1":"1"}}"#, "the ge635 has no `R1`"),
        (r#"{"before":{"A":5}}"#, "A must be a string"),
        (r#"{"before":{"A":"8"}}"#, "A must be octal"),
        (r#"{"before":{"E":"400"}}"#, "E has 8 bits"),
        (r#"{"before":{"mem":{"1":"0","01":"0"}}}"#, "overlaps"),
    ] {
        let (status, output, message) = step("--target ge635", &format!("{good}\n{case}\n"));
        assert_eq!((status, output.as_str()), (2, "{\"IC\":\"000001\"}\n"), "{case}");
        assert!(message.contains("<stdin>:2") && message.contains(cause), "{message}");
    }
}

#[test]
fn a_case_that_never_halts_can_be_given_a_limit() {
    let spin = r#"{"before":{"P":"100","mem":{"100":"04000001000000000000"}}}"#;
    let (status, output, message) = step("--target cdc6600 --until-halt --max-steps 99", spin);
    assert_eq!((status, output.as_str()), (3, "{\"P\":\"000100\"}\n"));
    assert!(message.contains("no halt after 99 instructions"), "{message}");
}
