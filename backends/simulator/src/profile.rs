//! Instruction counts and simulated time, by address.

use std::ops::AddAssign;

use rustc_hash::FxHashMap;

use crate::Location;

/// What some instructions took. Padding adds time but no count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    pub instructions: u64,
    pub nanoseconds: u64,
}

/// What [`Simulator::run_timed`](crate::Simulator::run_timed) measures.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    total: Cost,
    places: Option<FxHashMap<Location, Cost>>,
}

impl Cost {
    pub fn seconds(self) -> f64 {
        self.nanoseconds as f64 / 1e9
    }
}

impl AddAssign for Cost {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.instructions += other.instructions;
        self.nanoseconds += other.nanoseconds;
    }
}

impl Profile {
    /// A profile that keeps each instruction's cost. The default one keeps only the total.
    pub fn by_location() -> Self {
        Self { total: Cost::default(), places: Some(FxHashMap::default()) }
    }

    pub fn total(&self) -> Cost {
        self.total
    }

    /// Each instruction that ran, in address order.
    pub fn locations(&self) -> Vec<(Location, Cost)> {
        let mut places: Vec<_> = self.places.iter().flatten().map(|(&at, &it)| (at, it)).collect();
        places.sort_unstable_by_key(|place| place.0);
        places
    }

    #[inline]
    pub(crate) fn add(&mut self, at: Location, cost: Cost) {
        self.total += cost;
        if let Some(places) = &mut self.places {
            *places.entry(at).or_default() += cost;
        }
    }
}
