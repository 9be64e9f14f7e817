//! Writes what a subcommand makes, but never over a source.

use std::{
    io::{self, Write},
    ops::ControlFlow,
    path::Path,
};

use oldiron::{Failure, Language};

use super::Reporter;

/// Writes a product to a file, or to standard output if there is no path or it is `-`.
pub fn deliver(path: Option<&Path>, bytes: &[u8], reporter: &Reporter) -> Result<(), Failure> {
    match path.filter(|path| !is_standard_output(path)) {
        Some(path) => {
            check_product(path, reporter).and_then(|()| oldiron::write_whole(path, bytes))
        }
        None => print(bytes).map(drop),
    }
}

pub fn is_standard_output(path: &Path) -> bool {
    path == Path::new("-")
}

/// Writes to standard output. A closed pipe is no failure, but there is then no point in going on.
pub fn print(bytes: &[u8]) -> Result<ControlFlow<()>, Failure> {
    print_to(io::stdout(), bytes)
}

/// The same for text with colours, which are kept only where they are wanted.
pub fn print_styled(text: &str) -> Result<ControlFlow<()>, Failure> {
    print_to(anstream::stdout(), text.as_bytes())
}

fn print_to(mut stream: impl Write, bytes: &[u8]) -> Result<ControlFlow<()>, Failure> {
    match stream.write_all(bytes).and_then(|()| stream.flush()) {
        Ok(()) => Ok(ControlFlow::Continue(())),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(ControlFlow::Break(())),
        Err(error) => Err(Failure::usage(format!("cannot write the output: {error}"))),
    }
}

/// Refuses to put a product in place of any source, as the slip `build -o main.f more.f` would.
pub fn check_product(path: &Path, reporter: &Reporter) -> Result<(), Failure> {
    spare_sources(path, reporter)?;
    match Language::of(path).filter(|it| !matches!(it, Language::Ir | Language::Asm)) {
        Some(language) if path.is_file() => Err(refusal(path, &format!("a {language} source"))),
        _ => Ok(()),
    }
}

/// Refuses a path to be written that is one of the program's sources.
pub fn spare_sources(path: &Path, reporter: &Reporter) -> Result<(), Failure> {
    if reporter.files.is_source(path) {
        return Err(refusal(path, "a source of this program"));
    }
    Ok(())
}

fn refusal(path: &Path, what: &str) -> Failure {
    Failure::usage(format!("{} is {what}, and will not be overwritten", path.display()))
}
