//! Works out where things lie from the distances that OVERLAY declarations put between them.

use indexmap::IndexMap;

/// Things by number, in groups whose members lie at known distances from each other.
#[derive(Default)]
pub struct Overlays {
    links: Vec<Link>,
}

#[derive(Clone, Copy)]
struct Link {
    parent: usize,
    /// From the parent.
    distance: i64,
    /// Of the tree below. Hanging the smaller from the larger keeps every path short.
    weight: usize,
}

impl Overlays {
    /// Puts `second` at `distance` past `first`, and says whether that agrees with what is known.
    #[must_use]
    pub fn tie(&mut self, first: usize, second: usize, distance: i64) -> bool {
        let new = self.links.len()..=first.max(second);
        self.links.extend(new.map(|parent| Link { parent, distance: 0, weight: 1 }));
        let ((a, from_a), (b, from_b)) = (self.root(first), self.root(second));
        let apart = from_a + distance - from_b;
        if a == b {
            return apart == 0;
        }
        let (parent, child, distance) = if self.links[a].weight < self.links[b].weight {
            (b, a, -apart)
        } else {
            (a, b, apart)
        };
        self.links[parent].weight += self.links[child].weight;
        self.links[child] = Link { parent, distance, ..self.links[child] };
        true
    }

    /// The groups of the first `count` things in order, with each member's place in its group.
    pub fn groups(&self, count: usize) -> Vec<Vec<(usize, u64)>> {
        let mut groups = IndexMap::<usize, Vec<(usize, i64)>>::new();
        for member in 0..count {
            let (root, distance) = self.root(member);
            groups.entry(root).or_default().push((member, distance));
        }
        let from_lowest = |members: Vec<(usize, i64)>| {
            let lowest = members.iter().map(|it| it.1).min().unwrap_or(0);
            members.into_iter().map(|(member, at)| (member, at.abs_diff(lowest))).collect()
        };
        groups.into_values().map(from_lowest).collect()
    }

    fn root(&self, mut member: usize) -> (usize, i64) {
        let mut distance = 0;
        while let Some(link) = self.links.get(member).filter(|link| link.parent != member) {
            (member, distance) = (link.parent, distance + link.distance);
        }
        (member, distance)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_add_up_across_declarations() {
        let mut overlays = Overlays::default();
        assert!(overlays.tie(2, 0, 5) && overlays.tie(3, 2, 1) && overlays.tie(3, 0, 6));
        assert!(!overlays.tie(0, 3, 6));
        assert_eq!(overlays.groups(4), [vec![(0, 6), (2, 1), (3, 0)], vec![(1, 0)]]);
    }
}
