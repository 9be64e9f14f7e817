//! Runs each file under `programs`, `errors` and `passes`, as `README.md` here describes.

use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
    process::{Command, Output, Stdio},
};

use goldenfile::Mint;
use libtest_mimic::{Arguments, Failed, Trial};
use oldiron::{Language, Target};
use support::round_trip;

/// A miscompiled loop must not hang the tests.
const MAX_STEPS: &str = "--max-steps=2000000000";

type Check = fn(&Case) -> Result<(), Failed>;

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let mut trials = Vec::new();
    for (kind, check) in [("programs", program as Check), ("errors", error), ("passes", passes)] {
        let folders =
            if kind == "passes" { vec![root.join(kind)] } else { entries(&root.join(kind)) };
        for path in
            folders.iter().flat_map(|it| entries(it)).filter(|it| Language::of(it).is_some())
        {
            let name = path.strip_prefix(&root).unwrap().display().to_string();
            trials.push(Trial::test(name, move || check(&Case::new(path))));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}

fn program(case: &Case) -> Result<(), Failed> {
    for target in case.targets() {
        let special = format!("{target}.out");
        let ending = if case.path.with_extension(&special).exists() { &special } else { "out" };
        let chosen = if case.names("--target") { vec![] } else { vec!["--target", target.name()] };
        let printed = case.agreed(&["--interpret", "-O0", "-O1", "-O2"], &chosen, |output| {
            match output.status.success() {
                true => Ok(String::from_utf8_lossy(&output.stdout).into()),
                false => Err(transcript(output)),
            }
        })?;
        case.expect(ending, &printed);
        case.check_round_trips(target)?;
    }
    Ok(())
}

fn error(case: &Case) -> Result<(), Failed> {
    let said = case.agreed(&["--interpret", "-O0", "-O2"], &[], |output| {
        match output.stderr.is_empty() {
            true => Err("there is no message".into()),
            false => Ok(transcript(output)),
        }
    })?;
    case.expect("err", &said);
    Ok(())
}

fn passes(case: &Case) -> Result<(), Failed> {
    let output = case.oldiron(&["opt", "--verify"]);
    if !output.status.success() {
        return Err(transcript(&output).into());
    }
    let text = String::from_utf8_lossy(&output.stdout);
    let without_positions =
        text.lines().map(|line| format!("{}\n", line.split("  #").next().unwrap_or(line)));
    case.expect("out", &String::from_iter(without_positions));
    Ok(())
}

struct Case {
    path: PathBuf,
    arguments: Vec<String>,
}

impl Case {
    fn new(path: PathBuf) -> Self {
        let text = String::from_utf8_lossy(&fs::read(&path).unwrap()).into_owned();
        let given = text
            .lines()
            .take(10)
            .find_map(|line| line.split_once("oldiron: "))
            .map_or("", |it| it.1);
        // What closes a comment is no argument.
        let words = given.split_whitespace().map(|word| word.trim_end_matches(['\'', '"', '#']));
        Self { arguments: words.filter(|word| !word.is_empty()).map(str::to_owned).collect(), path }
    }

    fn names(&self, argument: &str) -> bool {
        self.arguments.iter().any(|given| given == argument)
    }

    fn targets(&self) -> Vec<Target> {
        let named = self.arguments.iter().skip_while(|it| *it != "--target").nth(1);
        named.map_or(Target::ALL.to_vec(), |name| vec![name.parse().unwrap()])
    }

    /// What every way of running the program gives.
    fn agreed(
        &self,
        ways: &[&str],
        more: &[&str],
        read: fn(&Output) -> Result<String, String>,
    ) -> Result<String, Failed> {
        let ways = if self.names("--interpret") { &["-O0"] } else { ways };
        let is_machine_code = self.path.parent().is_some_and(|folder| folder.ends_with("asm"));
        let ways = &ways[usize::from(is_machine_code && ways.len() > 1)..];
        let limit = if self.names("--max-steps") { &[][..] } else { &[MAX_STEPS] };
        let run = |way| {
            read(&self.oldiron(&[&["run", "--verify", way], more, limit].concat()))
                .map_err(|said| format!("{way} {more:?}: {said}"))
        };
        let first = run(ways[0])?;
        for &way in &ways[1..] {
            let other = run(way)?;
            // An inlined routine has no caller to name.
            let kept = |text: &str| {
                Vec::from_iter(
                    text.lines().filter(|line| way != "-O2" || !line.contains("note: called from")),
                )
                .join("\n")
            };
            if kept(&other) != kept(&first) {
                return Err(format!(
                    "{more:?}: {} gives\n{first}\nbut {way} gives\n{other}",
                    ways[0]
                )
                .into());
            }
        }
        Ok(first)
    }

    /// The program must link to the same bits from its assembly text and from its object deck.
    fn check_round_trips(&self, target: Target) -> Result<(), Failed> {
        if self.names("--interpret") {
            return Ok(());
        }
        let (mut words, mut kept) = (self.arguments.iter(), Vec::new());
        while let Some(word) = words.next() {
            match word.as_str() {
                "--target" | "--carriage" | "--unit" | "--max-steps" => drop(words.next()),
                _ => kept.push(word.as_str()),
            }
        }
        let name = self.path.file_name().unwrap().to_str().unwrap();
        round_trip::check(self.path.parent().unwrap(), &[&[name], &kept[..]].concat(), target)
            .map_err(Failed::from)
    }

    fn oldiron(&self, first: &[&str]) -> Output {
        let input =
            fs::File::open(self.path.with_extension("in")).map_or(Stdio::null(), Stdio::from);
        let mut command = Command::new(env!("CARGO_BIN_EXE_oldiron"));
        command.args(first).arg(self.path.file_name().unwrap()).args(&self.arguments);
        command
            .current_dir(self.path.parent().unwrap())
            .env("NO_COLOR", "1")
            .stdin(input)
            .output()
            .unwrap()
    }

    fn expect(&self, ending: &str, text: &str) {
        let mut mint = Mint::new(self.path.parent().unwrap());
        let mut file =
            mint.new_goldenfile(self.path.with_extension(ending).file_name().unwrap()).unwrap();
        file.write_all(text.as_bytes()).unwrap();
    }
}

fn transcript(output: &Output) -> String {
    let [printed, said] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    format!("exit {}\n{printed}{said}", output.status.code().unwrap_or(-1))
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().map(|it| it.unwrap().path()).collect();
    paths.sort();
    paths
}
