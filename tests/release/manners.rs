//! Help, completions, the man page, colour and messages for editors.

use std::{env, fs, path::Path};

use crate::{
    command::{Folder, OLDIRON},
    oldiron, root,
};

#[test]
fn the_examples_in_the_help_work() {
    let folder = Folder::new();
    fs::create_dir(folder.path("examples")).unwrap();
    for path in root().join("examples").read_dir().unwrap().map(|it| it.unwrap().path()) {
        if path.is_file() {
            fs::copy(&path, folder.path("examples").join(path.file_name().unwrap())).unwrap();
        }
    }
    let search =
        format!("{}:{}", Path::new(OLDIRON).parent().unwrap().display(), env::var("PATH").unwrap());
    for command in ["", "run", "build", "opt", "diff", "fuzz", "debug", "completions"] {
        let help = oldiron(
            &folder,
            &Vec::from_iter([command, "--help"].into_iter().filter(|it| !it.is_empty())),
        )
        .1;
        for example in
            help.split_once("Examples:\n").unwrap().1.lines().take_while(|it| !it.is_empty())
        {
            let output =
                folder.command("sh").args(["-c", example]).env("PATH", &search).output().unwrap();
            assert!(
                output.status.success(),
                "{example}: {}",
                String::from_utf8_lossy(&output.stderr)
            );
        }
    }
}

#[test]
fn there_are_completions_a_man_page_and_a_version() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(oldiron(&folder, &["completions", shell]).1.contains("max-steps"), "{shell}");
    }
    assert!(oldiron(&folder, &["man"]).1.contains(".TH oldiron 1"));
    oldiron(&folder, &["man", "-o", "man1"]);
    assert!(folder.read("man1/oldiron-run.1").contains("max\\-steps"));
    assert_eq!(
        oldiron(&folder, &["--version"]).1,
        format!("oldiron {}\n", env!("CARGO_PKG_VERSION"))
    );
}

#[test]
fn colour_obeys_no_color() {
    let folder = Folder::new();
    let is_coloured = |no_color| {
        let mut command = folder.oldiron("      X = (\n", &[]);
        command.env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color);
        command.output().unwrap().stderr.contains(&0x1B)
    };
    assert_eq!([is_coloured(""), is_coloured("1")], [true, false]);
}

#[test]
fn editors_get_json() {
    let folder = Folder::new();
    let output =
        folder.oldiron("      GO TO 9\n      END\n", &["--message-format=json"]).output().unwrap();
    let message: serde_json::Value = serde_json::from_slice(&output.stderr).unwrap();
    assert_eq!((&message["file"], &message["line"]), (&"deck.f".into(), &1.into()));
}
