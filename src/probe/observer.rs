//! Counting what a probe does, at no cost to those who do not.

use super::Parallelepiped;

/// Is told what a probe does. `()` ignores it all, and compiles to nothing.
pub trait Observer {
    /// A candidate was taken, and this is the result.
    fn step(&mut self, _now: &Parallelepiped) {}

    /// The membership predicate was called.
    fn probe(&mut self) {}

    /// `NotAbove` was called.
    fn not_above(&mut self) {}

    /// The parallelepiped went from the common to the reverse state, or back.
    fn inversion(&mut self) {}
}

impl Observer for () {}

/// Adds up the events of an [`Observer`], over as many probes as it is given to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Candidates taken.
    pub steps: u64,
    /// Calls of the membership predicate.
    pub probes: u64,
    /// Calls of `NotAbove`.
    pub not_above: u64,
    /// Changes between the common and the reverse state.
    pub inversions: u64,
}

impl Observer for Counts {
    fn step(&mut self, _now: &Parallelepiped) {
        self.steps += 1;
    }

    fn probe(&mut self) {
        self.probes += 1;
    }

    fn not_above(&mut self) {
        self.not_above += 1;
    }

    fn inversion(&mut self) {
        self.inversions += 1;
    }
}
