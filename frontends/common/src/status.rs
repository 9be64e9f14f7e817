//! Lists of names that stand for small integers.

use indexmap::IndexSet;

/// The first name stands for 0, the second for 1, and so on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StatusList(IndexSet<String>);

impl StatusList {
    /// Adds a name at the end, and says whether it is new.
    #[must_use]
    pub fn add(&mut self, name: &str) -> bool {
        self.0.insert(name.to_owned())
    }

    pub fn value(&self, name: &str) -> Option<u64> {
        self.0.get_index_of(name).map(|value| value as u64)
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }

    /// The fewest bits that hold every value, and at least one.
    pub fn bits(&self) -> u32 {
        self.0.len().next_power_of_two().ilog2().max(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_size_grows_past_each_power_of_two() {
        let mut list = StatusList::default();
        let sizes = ["A", "B", "C", "D", "E"].map(|name| (list.add(name), list.bits()).1);
        assert_eq!(sizes, [1, 1, 2, 2, 3]);
        assert_eq!((list.add("C"), list.value("C"), list.value("F")), (false, Some(2), None));
    }
}
