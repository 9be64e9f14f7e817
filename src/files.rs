//! Reads a program's files and writes what is made from them.

use std::{
    fs,
    io::{self, Read, Write},
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

use oldiron_frontend::{Includes, Source};
use oldiron_object::{Image, Object, Stored};
use oldiron_runtime::text::{self, TextError};
use oldiron_s370::deck;

use crate::{Failure, Input, Language};

const MAX_FILE_BYTES: u64 = 64 << 20;
const MAX_LINES: usize = 2_000_000;

/// Reads files, and remembers the sources among them so that messages can quote them.
#[derive(Debug, Default)]
pub struct Files {
    include_folders: Vec<PathBuf>,
    sources: Mutex<Vec<Source>>,
}

impl Files {
    /// An included file is looked for beside the source that names it, then in these folders.
    pub fn new(include_folders: Vec<PathBuf>) -> Self {
        Self { include_folders, sources: Mutex::default() }
    }

    /// Reads a file. Its ending gives its kind, unless a language is given for sources.
    pub fn read(&self, path: &Path, language: Option<Language>) -> Result<Input, Failure> {
        let name = path.display().to_string();
        let refuse = |cause: &dyn std::fmt::Display| Failure::usage(format!("{name}: {cause}"));
        let bytes = read_bytes(path).map_err(|error| refuse(&error))?;
        let ends_with = |ending| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(ending));
        if ends_with("img") || bytes.starts_with(b"oldiron-image ") {
            let image = Image::from_bytes(&bytes).map_err(|error| refuse(&error))?.swap_remove(0);
            return Ok(Input::Image(name, Box::new(image)));
        }
        if deck::is_deck(&bytes) || ends_with("deck") {
            return Ok(Input::Objects(
                name.clone(),
                deck::read(&bytes).map_err(|error| refuse(&error))?,
            ));
        }
        if ends_with("obj") || bytes.starts_with(b"oldiron-object ") {
            let objects = Object::from_bytes(&bytes).map_err(|error| refuse(&error))?;
            return Ok(Input::Objects(name, objects));
        }
        let language = language.or(Language::of(path)).ok_or_else(|| {
            refuse(&format!(
                "unknown ending: give --lang, or use one of {} .obj .img",
                Language::all_endings()
            ))
        })?;
        Ok(Input::Source(language, self.decode(&name, &bytes).map_err(|error| refuse(&error))?))
    }

    /// A line of a source that has been read, counted from 1.
    pub fn line(&self, file: &str, line: u32) -> Option<String> {
        let sources = self.sources.lock().unwrap_or_else(PoisonError::into_inner);
        let source = sources.iter().find(|source| source.name == file)?;
        source.text.lines().nth(line.checked_sub(1)? as usize).map(str::to_owned)
    }

    /// All the lines of a source, or none if it has not been read.
    pub(crate) fn lines(&self, file: &str) -> Vec<String> {
        let sources = self.sources.lock().unwrap_or_else(PoisonError::into_inner);
        let source = sources.iter().find(|source| source.name == file);
        source.iter().flat_map(|source| source.text.lines()).map(str::to_owned).collect()
    }

    /// Whether a path leads to a source that has been read.
    pub fn is_source(&self, path: &Path) -> bool {
        let sources = self.sources.lock().unwrap_or_else(PoisonError::into_inner);
        sources.iter().any(|source| same_file::is_same_file(&source.name, path).unwrap_or(false))
    }

    fn decode(&self, name: &str, bytes: &[u8]) -> Result<Source, TextError> {
        let source = Source::new(name, text::decode(bytes)?);
        self.sources.lock().unwrap_or_else(PoisonError::into_inner).push(source.clone());
        Ok(source)
    }
}

impl Includes for Files {
    fn load(&self, name: &str, from: &str) -> Result<Source, String> {
        let beside = Path::new(from).parent().unwrap_or(Path::new(""));
        let folders = [beside].into_iter().chain(self.include_folders.iter().map(PathBuf::as_path));
        let names = [name.to_owned(), name.to_lowercase(), name.to_uppercase()];
        let mut paths = folders.flat_map(|folder| names.iter().map(|name| folder.join(name)));
        let path = paths.find(|path| path.is_file());
        let path = path.ok_or_else(|| {
            format!("there is no file {name} beside the source or in an -I folder")
        })?;
        let bytes = read_bytes(&path).map_err(|error| format!("{}: {error}", path.display()))?;
        self.decode(&path.display().to_string(), &bytes)
            .map_err(|error| format!("{}: {error}", path.display()))
    }
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    fs::File::open(path)?.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(io::Error::other(format!(
            "the file is larger than the limit of {} MiB",
            MAX_FILE_BYTES >> 20
        )));
    }
    let count = |end: u8| bytes.iter().filter(|&&byte| byte == end).count();
    if bytes.len() > MAX_LINES && count(b'\n').max(count(b'\r')) > MAX_LINES {
        return Err(io::Error::other(format!(
            "the file is longer than the limit of {MAX_LINES} lines"
        )));
    }
    Ok(bytes)
}

/// Writes a file whole or not at all. A device or a pipe is simply written to.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let write = || {
        if fs::metadata(path).is_ok_and(|it| !it.is_file()) {
            return fs::write(path, bytes);
        }
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder =
            path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let mut file =
            tempfile::Builder::new().make_in(folder, |name| fs::File::create_new(name))?;
        file.write_all(bytes)?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| Failure::usage(format!("cannot write {}: {error}", path.display())))
}
