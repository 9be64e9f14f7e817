//! What a release promises: the files that it reads, its limits, its manners and its shape.

#[path = "../runtime/command.rs"]
#[allow(dead_code, reason = "the runtime's tests use the rest")]
mod command;
mod forms;
mod layers;
mod limits;
mod manners;
mod samples;

use std::path::Path;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The exit status, standard output and standard error of `oldiron` in a folder.
fn oldiron(folder: &command::Folder, arguments: &[&str]) -> (i32, String, String) {
    let output = folder.command(command::OLDIRON).args(arguments).output().unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    (output.status.code().expect("no signal ends it"), out, errors)
}
