//! Works out where things lie from the distances that EQUIVALENCE or OVERLAY puts between them.

use indexmap::IndexMap;

/// Things by number, in groups whose members lie at known distances from each other.
#[derive(Default)]
pub struct Overlays {
    links: Vec<Link>,
}

/// Why two things cannot be tied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clash {
    /// They are tied already, at another distance.
    Elsewhere,
    /// Each of their groups has a pinned member.
    Pinned,
}

#[derive(Clone, Copy)]
struct Link {
    parent: usize,
    /// From the parent.
    distance: i64,
    /// Of the tree below. Hanging the smaller from the larger keeps every path short.
    weight: usize,
    is_pinned: bool,
}

impl Overlays {
    /// Keeps the origin of a group its origin for good, as the start of a common block is.
    pub fn pin(&mut self, origin: usize) {
        self.reach(origin);
        self.links[origin].is_pinned = true;
    }

    /// Puts `second` at `distance` past `first`.
    pub fn tie(&mut self, first: usize, second: usize, distance: i64) -> Result<(), Clash> {
        self.reach(first.max(second));
        let ((a, from_a), (b, from_b)) = (self.place(first), self.place(second));
        let apart = from_a + distance - from_b;
        if a == b {
            return if apart == 0 { Ok(()) } else { Err(Clash::Elsewhere) };
        }
        let rank = |root: usize| (self.links[root].is_pinned, self.links[root].weight);
        let (parent, child, distance) =
            if rank(a) < rank(b) { (b, a, -apart) } else { (a, b, apart) };
        if self.links[child].is_pinned {
            return Err(Clash::Pinned);
        }
        self.links[parent].weight += self.links[child].weight;
        self.links[child] = Link { parent, distance, ..self.links[child] };
        Ok(())
    }

    /// The groups of the first `count` things in order, with each member's place in its group.
    pub fn groups(&self, count: usize) -> Vec<Vec<(usize, u64)>> {
        let mut groups = IndexMap::<usize, Vec<(usize, i64)>>::new();
        for member in 0..count {
            let (root, distance) = self.place(member);
            groups.entry(root).or_default().push((member, distance));
        }
        let from_lowest = |members: Vec<(usize, i64)>| {
            let lowest = members.iter().map(|it| it.1).min().unwrap_or(0);
            members.into_iter().map(|(member, at)| (member, at.abs_diff(lowest))).collect()
        };
        groups.into_values().map(from_lowest).collect()
    }

    /// The origin of a thing's group, and its distance from that.
    pub fn place(&self, mut member: usize) -> (usize, i64) {
        let mut distance = 0;
        while let Some(link) = self.links.get(member).filter(|link| link.parent != member) {
            (member, distance) = (link.parent, distance + link.distance);
        }
        (member, distance)
    }

    fn reach(&mut self, member: usize) {
        let alone = |parent| Link { parent, distance: 0, weight: 1, is_pinned: false };
        self.links.extend((self.links.len()..=member).map(alone));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_add_up_across_declarations() {
        let mut overlays = Overlays::default();
        for (first, second, distance) in [(2, 0, 5), (3, 2, 1), (3, 0, 6)] {
            overlays.tie(first, second, distance).unwrap();
        }
        assert_eq!(overlays.tie(0, 3, 6), Err(Clash::Elsewhere));
        assert_eq!(overlays.groups(4), [vec![(0, 6), (2, 1), (3, 0)], vec![(1, 0)]]);
    }

    #[test]
    fn a_pinned_thing_is_the_origin_of_any_group_that_it_joins() {
        let mut overlays = Overlays::default();
        [3, 4].into_iter().for_each(|block| overlays.pin(block));
        overlays.tie(0, 1, 2).unwrap();
        overlays.tie(1, 3, 1).unwrap();
        assert_eq!(overlays.place(0), (3, -3));
        assert_eq!(overlays.tie(0, 4, 0), Err(Clash::Pinned));
    }
}
