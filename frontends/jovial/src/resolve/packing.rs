//! Where the items of an entry go (sections VI.F and VI.G). All places are counted in bits.

use std::{cmp::Reverse, collections::BTreeSet};

use oldiron_frontend::Overlays;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Resolver;
use crate::{
    ast::{Entry, TableItem},
    types::WORD_BITS,
};

const WORD: u64 = WORD_BITS as u64;

/// The first bit of each item, and the words in an entry.
pub struct Arrangement {
    pub starts: Vec<u64>,
    pub width: u64,
}

impl Resolver<'_> {
    /// Unless it is `dense`, each item has whole words.
    pub(super) fn arrange(&mut self, entry: &Entry, dense: bool) -> Arrangement {
        let size = |it: &TableItem| if dense { it.ty.bits() } else { it.ty.words() * WORD_BITS };
        let sizes: Vec<u64> = entry.items.iter().map(|item| size(item).into()).collect();
        let groups = self.dependent_overlays(entry, &sizes).groups(sizes.len());
        let reach = |group: &Vec<(usize, u64)>| group.iter().map(|&(n, at)| at + sizes[n]).max();
        let blocks: Vec<_> = groups.iter().filter_map(reach).collect();
        let (ordered, sorted) = (in_order(&blocks), largest_first(&blocks));
        let best = if sorted.width < ordered.width { sorted } else { ordered };
        let mut starts = vec![0; sizes.len()];
        for (group, start) in groups.iter().zip(best.starts) {
            for &(n, at) in group {
                starts[n] = start + at;
                if !fits(starts[n], sizes[n]) {
                    let name = &entry.items[n].name;
                    self.error(name.span, format!("the overlays put {name} across a word's end"));
                }
            }
        }
        Arrangement { starts, width: best.width }
    }

    /// An item may lie past the width of a serial table, in the next entry.
    pub(super) fn specified(&mut self, entry: &Entry, width: u64, serial: bool) -> Arrangement {
        let mut starts = Vec::new();
        for TableItem { name, ty, position, .. } in &entry.items {
            let ((word, bit), size) = (position.unwrap_or_default(), ty.bits().into());
            let complaint = if bit >= WORD {
                Some(format!("{name} starts at bit {bit}, but a word's bits are 0 to 35"))
            } else if !fits(bit, size) {
                let words =
                    if size > WORD { format!("{} words", ty.words()) } else { "a word".into() };
                Some(format!("the {size} bits of {name} do not fit in {words} from bit {bit}"))
            } else if !serial && word + u64::from(ty.words()) > width {
                Some(format!("{name} lies past the end of an entry, as only a serial table allows"))
            } else {
                None
            };
            let refused = complaint.map(|message| self.error(name.span, message)).is_some();
            starts.push(if refused { 0 } else { word * WORD + bit });
        }
        Arrangement { starts, width }
    }

    fn dependent_overlays(&mut self, entry: &Entry, sizes: &[u64]) -> Overlays {
        let numbers: FxHashMap<_, _> =
            entry.items.iter().map(|it| &it.name.text).zip(0..).collect();
        let mut overlays = Overlays::default();
        for overlay in &entry.overlays {
            let (mut first, mut seen) = (None, FxHashSet::default());
            for sequence in &overlay.sequences {
                let mut next = 0;
                for name in sequence {
                    let earlier = |&n: &usize| entry.items[n].name.span.start <= name.span.start;
                    let Some(n) = numbers.get(&name.text).copied().filter(earlier) else {
                        if entry.broken.is_empty() {
                            self.error(
                                name.span,
                                format!("{name} is not an earlier item of this table"),
                            );
                        }
                        continue;
                    };
                    let start = next_place(next, sizes[n]);
                    if !seen.insert(n) {
                        self.error(name.span, format!("{name} is in this OVERLAY twice"));
                    } else if overlays.tie(*first.get_or_insert(n), n, start as i64).is_err() {
                        self.error(name.span, format!("an earlier OVERLAY puts {name} elsewhere"));
                    }
                    next = start + sizes[n];
                }
            }
        }
        overlays
    }
}

/// Whether an item lies in no more words than it must.
fn fits(start: u64, size: u64) -> bool {
    (start % WORD + size).div_ceil(WORD) == size.div_ceil(WORD)
}

/// `next`, or the start of the following word. What needs several words starts one.
fn next_place(next: u64, size: u64) -> u64 {
    if next % WORD + size <= WORD { next } else { next.next_multiple_of(WORD) }
}

fn in_order(sizes: &[u64]) -> Arrangement {
    let (mut starts, mut next) = (Vec::new(), 0);
    for &size in sizes {
        starts.push(next_place(next, size));
        next = next_place(next, size) + size;
    }
    Arrangement { starts, width: next.div_ceil(WORD) }
}

/// Each goes to the fullest word that has room for it.
fn largest_first(sizes: &[u64]) -> Arrangement {
    let mut order: Vec<_> = (0..sizes.len()).collect();
    order.sort_by_key(|&n| Reverse(sizes[n]));
    let mut arrangement = Arrangement { starts: vec![0; sizes.len()], width: 0 };
    let mut gaps = BTreeSet::<(u64, u64)>::new();
    for n in order {
        let gap = gaps.range((sizes[n], 0)..).next().copied().and_then(|gap| gaps.take(&gap));
        let start = gap.map_or(arrangement.width * WORD, |(_, start)| start);
        let end = start + sizes[n];
        gaps.insert((end.next_multiple_of(WORD) - end, end));
        arrangement.starts[n] = start;
        arrangement.width = arrangement.width.max(end.div_ceil(WORD));
    }
    arrangement
}
