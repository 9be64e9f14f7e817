//! The stored form of objects and images: a line with the kind, version and checksum, then a line
//! of JSON. A file may hold several objects, one after another.

use serde::{Serialize, de::DeserializeOwned};

use crate::{Chunk, Image, Object, repeats};

const VERSION: u32 = 1;

/// Why a stored file is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unreadable {
    #[error("this is not an oldiron {0}")]
    Foreign(&'static str),
    #[error("this {0} has version {1}, and this oldiron reads version {VERSION}")]
    Version(&'static str, String),
    #[error("this {0} is cut off")]
    CutOff(&'static str),
    #[error("this {0} is corrupt")]
    Corrupt(&'static str),
}

/// Something that is kept in a file.
pub trait Stored: Clone + Serialize + DeserializeOwned {
    /// What messages and the first line call it.
    const KIND: &'static str;

    #[doc(hidden)]
    fn is_consistent(&self) -> bool;

    #[doc(hidden)]
    fn contents(&mut self) -> Vec<&mut Vec<Chunk>>;

    fn to_text(&self) -> String {
        let mut short = self.clone();
        short.contents().into_iter().for_each(repeats::gather);
        let mut text = serde_json::to_string(&short).expect("every key is a string");
        let sum = crc32fast::hash(text.as_bytes());
        text.insert_str(0, &format!("oldiron-{} {VERSION} {sum:08x}\n", Self::KIND));
        text + "\n"
    }

    /// All that a file holds, which is at least one.
    fn from_bytes(bytes: &[u8]) -> Result<Vec<Self>, Unreadable> {
        let text = String::from_utf8_lossy(bytes);
        let (mut lines, mut room) = (text.lines(), repeats::MOST_UNITS);
        let mut all = vec![read_one(lines.next().unwrap_or_default(), lines.next(), &mut room)?];
        while let Some(header) = lines.find(|line| !line.is_empty()) {
            all.push(read_one(header, lines.next(), &mut room)?);
        }
        Ok(all)
    }
}

fn read_one<T: Stored>(
    header: &str,
    body: Option<&str>,
    room: &mut usize,
) -> Result<T, Unreadable> {
    let kind = T::KIND;
    let mut words = header.split(' ');
    if words.next().and_then(|word| word.strip_prefix("oldiron-")) != Some(kind) {
        return Err(Unreadable::Foreign(kind));
    }
    let version = words.next().filter(|word| !word.is_empty()).ok_or(Unreadable::CutOff(kind))?;
    if version.parse() != Ok(VERSION) {
        return Err(Unreadable::Version(kind, version.escape_debug().take(20).collect()));
    }
    let body = body.ok_or(Unreadable::CutOff(kind))?;
    let intact = words.next().map(|sum| u32::from_str_radix(sum, 16))
        == Some(Ok(crc32fast::hash(body.as_bytes())));
    match serde_json::from_str::<T>(body) {
        Ok(mut read) if intact => {
            let spread =
                read.contents().into_iter().flatten().all(|chunk| repeats::spread(chunk, room));
            (spread && read.is_consistent()).then_some(read).ok_or(Unreadable::Corrupt(kind))
        }
        Err(error) if error.is_eof() => Err(Unreadable::CutOff(kind)),
        _ => Err(Unreadable::Corrupt(kind)),
    }
}

impl Stored for Object {
    const KIND: &'static str = "object";

    fn contents(&mut self) -> Vec<&mut Vec<Chunk>> {
        self.sections.iter_mut().map(|section| &mut section.chunks).collect()
    }

    fn is_consistent(&self) -> bool {
        self.is_sound()
    }
}

impl Stored for Image {
    const KIND: &'static str = "image";

    fn contents(&mut self) -> Vec<&mut Vec<Chunk>> {
        vec![&mut self.chunks]
    }

    fn is_consistent(&self) -> bool {
        self.is_sound()
    }
}

#[cfg(test)]
mod tests {
    use oldiron_machine::Target;

    use super::*;
    use crate::{Section, SectionKind};

    fn sample(size: u64) -> Object {
        let mut object = Object::new(Target::Ge635, None);
        object.sections.push(Section::new("CODE", SectionKind::Code, size));
        object.sections[0].put(3, 12345);
        object
    }

    #[test]
    fn objects_follow_each_other_in_a_file() {
        let text = sample(4).to_text() + &sample(9).to_text();
        assert_eq!(Object::from_bytes(text.as_bytes()), Ok(vec![sample(4), sample(9)]));
    }

    #[test]
    fn a_repeated_pattern_is_stored_once() {
        let mut object = sample(90_000);
        (4..80_001).for_each(|offset| object.sections[0].put(offset, (offset % 2 + 7).into()));
        let text = object.to_text();
        assert!(text.len() < 600, "{text}");
        let units = |it: &Object| {
            Vec::from_iter(
                it.sections[0]
                    .chunks
                    .iter()
                    .flat_map(|chunk| (chunk.offset..).zip(chunk.units.clone())),
            )
        };
        assert!(units(&Object::from_bytes(text.as_bytes()).unwrap()[0]) == units(&object));
    }

    #[test]
    fn each_kind_of_damage_is_named() {
        let text = sample(4).to_text();
        let refusal = |text: &str| Object::from_bytes(text.as_bytes()).unwrap_err();
        assert_eq!(refusal(&text[..text.len() - 9]), Unreadable::CutOff("object"));
        assert_eq!(refusal(&text.replace("12345", "12346")), Unreadable::Corrupt("object"));
        assert_eq!(refusal(&sample(3).to_text()), Unreadable::Corrupt("object"));
        assert_eq!(
            refusal(&text.replacen(" 1 ", " 2 ", 1)),
            Unreadable::Version("object", "2".into())
        );
        assert_eq!(refusal(""), Unreadable::Foreign("object"));
    }
}
