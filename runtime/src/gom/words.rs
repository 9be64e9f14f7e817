//! MAD's text in integers. A word of five or six characters is a number that stands for them.

use std::cmp::Ordering;

use oldiron_ir::gom::{self, WORD_CHARACTERS};
use rustc_hash::FxHashMap;

use crate::{
    error::{Result, fault},
    memory::{Address, Memory},
};

const BLANK: u8 = 0x40;

type Spelling = [u8; WORD_CHARACTERS];

#[derive(Default)]
pub(super) struct Words(FxHashMap<u32, Spelling>);

impl Words {
    /// Takes in the words that a unit has as constants.
    pub fn learn(&mut self, memory: &Memory, address: Address, count: usize) -> Result<()> {
        let codes: Vec<_> =
            memory.codes(address).take(count.saturating_mul(WORD_CHARACTERS)).collect();
        for word in codes.chunks(WORD_CHARACTERS) {
            if self.word(word) != gom::word(word) {
                let text: String =
                    word.iter().map(|&it| memory.model().charset().decode(it)).collect();
                return fault(format!("the word `{text}` cannot be told from another in 32 bits"));
            }
        }
        Ok(())
    }

    /// The number of up to six characters. If theirs is taken, they get the next that is free.
    pub fn word(&mut self, codes: &[u8]) -> u32 {
        let spelling: Spelling = std::array::from_fn(|n| codes.get(n).copied().unwrap_or(BLANK));
        let mut word = gom::word(&spelling);
        let is_long = spelling[4..] != [BLANK; 2];
        while is_long && *self.0.entry(word).or_insert(spelling) != spelling {
            word += 1;
        }
        word
    }

    pub fn spelling(&self, word: u32) -> Spelling {
        let [a, b, c, d] = word.to_be_bytes();
        self.0.get(&word).copied().unwrap_or([a, b, c, d, BLANK, BLANK])
    }

    /// The first four characters count as the integer that they would be by themselves.
    pub fn order(&self, a: u32, b: u32) -> Ordering {
        let key = |word| {
            let [first @ .., fifth, sixth] = self.spelling(word);
            (i32::from_be_bytes(first), fifth, sixth)
        };
        key(a).cmp(&key(b))
    }
}
