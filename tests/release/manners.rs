//! Help, completions, the man page, colour and messages for editors.

use support::command::Folder;

#[test]
fn each_command_has_examples_in_its_help_and_they_work() {
    let folder = Folder::new();
    folder.copy("examples", "examples");
    let section = |command: &str, title: &str| {
        let help = folder.script(&format!("oldiron {command} --help")).output;
        let lines = help.lines().skip_while(|it| *it != title).skip(1);
        let lines = Vec::from_iter(lines.take_while(|it| !it.is_empty()).map(str::to_owned));
        assert!(!lines.is_empty(), "{title} in {help}");
        lines
    };
    let commands = section("", "Commands:");
    // A description that is too long for its line goes on further to the right.
    let names = commands.iter().filter_map(|line| line[2..].split(' ').next());
    for name in names.filter(|&it| !["", "help"].contains(&it)).chain([""]) {
        for example in section(name, "Examples:") {
            let ran = folder.script(&example);
            assert_eq!(ran.status, 0, "{example}: {}", ran.messages);
        }
    }
}

#[test]
fn there_are_completions_a_man_page_and_a_version() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(folder.ask(&["completions", shell]).output.contains("max-steps"), "{shell}");
    }
    assert!(folder.ask(&["man"]).output.contains(".TH oldiron 1"));
    folder.ask(&["man", "-o", "man1"]);
    assert!(folder.read("man1/oldiron-run.1").contains("max\\-steps"));
    assert_eq!(
        folder.ask(&["--version"]).output,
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
