//! Union-find with path halving.

/// Disjoint sets of numbers. Each is named by its lowest member, whatever the order of the unions.
pub(crate) struct UnionFind(Vec<u32>);

impl UnionFind {
    pub(crate) fn singletons(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub(crate) fn find(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            let above = self.0[self.0[member as usize] as usize];
            self.0[member as usize] = above;
            member = above;
        }
        member
    }

    /// Returns the name of the joined set.
    pub(crate) fn union(&mut self, a: u32, b: u32) -> u32 {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b) as usize] = a.min(b);
        a.min(b)
    }

    /// Numbers the sets from 0, and returns the number of each member's set and how many there are.
    pub(crate) fn into_numbers(self) -> (Vec<u32>, usize) {
        let mut numbers = self.0;
        let mut count = 0;
        for member in 0..numbers.len() {
            // A parent is lower than its child, so it already holds its set's number.
            let parent = numbers[member] as usize;
            numbers[member] = if parent == member { count } else { numbers[parent] };
            count += u32::from(parent == member);
        }
        (numbers, count as usize)
    }
}
