//! A program gives the same from its source, its IR, its objects and its image.

use std::{fs, path::Path, process::Command};

use oldiron::Target;

const MAIN: &str = "      COMMON /SHARED/ K\n      K = 6\n      X = HALF(SQRT(49.))\n      PRINT 1, X, K\n    1 FORMAT (F6.2,I3)\n      END\n";
const HALF: &str = "      FUNCTION HALF(X)\n      COMMON /SHARED/ K\n      K = K*7\n      HALF = X/2.\n      END\n";
const PRINTED: &str = " 3.50 42\n";

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        [("main.f", MAIN), ("half.f", HALF)]
            .into_iter()
            .for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
        Self(folder)
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    /// The exit status, and the output or else the message.
    fn oldiron(&self, line: &str) -> (i32, String) {
        let output = Command::new(env!("CARGO_BIN_EXE_oldiron"))
            .args(line.split(' '))
            .current_dir(self.path())
            .output()
            .unwrap();
        let text = if output.status.success() { output.stdout } else { output.stderr };
        (output.status.code().unwrap(), String::from_utf8(text).unwrap())
    }

    fn succeeds(&self, line: &str) -> String {
        let (status, text) = self.oldiron(line);
        assert_eq!(status, 0, "{line}: {text}");
        text
    }

    fn fails(&self, line: &str, status: i32, words: &[&str]) {
        let (found, message) = self.oldiron(line);
        assert!(
            found == status && words.iter().all(|word| message.contains(word)),
            "{line}: {found}: {message}"
        );
    }
}

#[test]
fn one_ir_file_runs_on_every_target() {
    let folder = Folder::new();
    folder.succeeds("build main.f half.f --emit ir -o both.ir");
    assert_eq!(
        folder.succeeds("build both.ir --emit ir"),
        fs::read_to_string(folder.path().join("both.ir")).unwrap()
    );
    for target in Target::ALL {
        assert_eq!(folder.succeeds(&format!("run both.ir --target {target}")), PRINTED);
        folder.succeeds(&format!("opt both.ir --target {target} -o better.ir"));
        assert_eq!(folder.succeeds("run better.ir --interpret"), PRINTED);
    }
}

#[test]
fn objects_and_images_run() {
    let folder = Folder::new();
    for (target, model) in
        Target::ALL.into_iter().flat_map(|target| [(target, "home"), (target, "native")])
    {
        folder.succeeds(&format!(
            "build main.f half.f --emit object --target {target} --model {model}"
        ));
        folder.succeeds("build main.obj half.obj");
        for files in ["main.obj half.obj", "main.f half.obj", "main.img"] {
            assert_eq!(folder.succeeds(&format!("run {files}")), PRINTED, "{files} for {target}");
        }
    }
}

#[test]
fn a_link_has_one_model_and_one_target() {
    let folder = Folder::new();
    folder.succeeds("build main.f --emit object --target s370 --model ge635");
    folder.succeeds("build half.f --emit object --target s370 --model cdc6600");
    folder.fails(
        "run main.obj half.obj",
        1,
        &["half.obj has the cdc6600 model", "main.obj has the ge635 model"],
    );
    folder.fails("run main.obj half.f --target ge635", 2, &["main.obj is for s370", "ge635"]);
    folder.fails("run main.obj", 1, &["main.f:3", "no file defines HALF", "MAIN calls"]);
    folder.fails("run main.f half.f half.f", 1, &["HALF is defined twice"]);
    folder.fails("build main.f half.f -o half.f", 2, &["will not be overwritten"]);
}

#[test]
fn statistics_count_instructions_and_time() {
    let folder = Folder::new();
    let figures = |level| {
        folder.succeeds(&format!("run main.f half.f {level} --stats-json stats.json"));
        let json: serde_json::Value =
            serde_json::from_slice(&fs::read(folder.path().join("stats.json")).unwrap()).unwrap();
        (json["instructions"].as_u64().unwrap(), json["seconds"].as_f64().unwrap())
    };
    let (instructions, seconds) = figures("-O2");
    // No 6600 instruction takes less than one minor cycle or more than forty.
    assert!(
        instructions < figures("-O0").0 && (1e-7..4e-6).contains(&(seconds / instructions as f64))
    );
}

#[test]
fn the_passes_can_be_listed_chosen_and_drawn() {
    let folder = Folder::new();
    folder.fails("opt half.f --passes promote,magic", 2, &["unknown pass `magic`", "licm"]);
    assert!(folder.succeeds("opt --list-passes").lines().any(|line| line.starts_with("gvn ")));
    assert!(folder.succeeds("opt half.f --dot").starts_with("digraph"));
    assert_eq!(
        folder.succeeds("run main.f half.f --passes unroll,induction,narrow,promote"),
        PRINTED
    );
}
