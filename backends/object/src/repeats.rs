//! Keeps an array that is preset to one pattern from making a large file.

use crate::Chunk;

/// What the repeats of one file may grow to: twice the largest memory.
pub(crate) const MOST_UNITS: usize = 1 << 25;

/// The longest value of any model has this many units, and every shorter one divides it.
const PERIOD: usize = 32;

/// Fewer repeats than this are not worth a chunk of their own.
const FEWEST: usize = 4;

pub(crate) fn is_none(again: &u32) -> bool {
    *again == 0
}

/// Makes a chunk of each long repetition.
pub(crate) fn gather(chunks: &mut Vec<Chunk>) {
    for chunk in std::mem::take(chunks) {
        let mut at = 0;
        while at < chunk.units.len() {
            let (rest, offset) = (&chunk.units[at..], chunk.offset + at as u32);
            let pattern = &rest[..rest.len().min(PERIOD)];
            let count = rest.chunks(PERIOD).take_while(|&next| next == pattern).count();
            match chunks.last_mut() {
                _ if count >= FEWEST => {
                    chunks.push(Chunk { offset, units: pattern.into(), again: count as u32 - 1 })
                }
                Some(last) if at > 0 && last.again == 0 => last.units.extend(pattern.repeat(count)),
                _ => chunks.push(Chunk { offset, units: pattern.repeat(count), again: 0 }),
            }
            at += pattern.len() * count;
        }
    }
}

/// Writes a chunk's repeats out, unless they need more than is left of `room`.
pub(crate) fn spread(chunk: &mut Chunk, room: &mut usize) -> bool {
    let again = std::mem::take(&mut chunk.again) as usize;
    let Some(left) = room.checked_sub(again.saturating_mul(chunk.units.len())) else {
        return false;
    };
    *room = left;
    chunk.units = chunk.units.repeat(again + 1);
    true
}
