//! How large a ball can get to each node from outside, and how large the pores are.

use super::nodes::NodeGrid;

/// A node is in a pore if its own ball is this many times wider, plus a voxel, than any that can get
/// there. Lower, the grid's coarseness makes pores of hollows; higher, open cells do not count.
const TRAPPED: f32 = 1.2;

/// So many of the largest pores are taken for cavities, which say nothing of the material.
const CAVITIES: usize = 3;

pub(super) struct Flood<'a> {
    grid: &'a NodeGrid,
    /// Each node's distance to the material.
    radii: Vec<f32>,
    /// The radius of the largest ball that can get to each node, in whole voxels.
    pub reach: Vec<f32>,
}

impl<'a> Flood<'a> {
    /// Widest paths, by a bucket queue from the largest radius down.
    pub(super) fn from_outside(grid: &'a NodeGrid, squared_distances: &[i64]) -> Self {
        let radii: Vec<f32> =
            squared_distances.iter().map(|&square| (square as f64).sqrt() as f32).collect();
        let mut flood = Self { grid, reach: vec![0.0; radii.len()], radii };
        let mut buckets =
            vec![
                Vec::new();
                flood.radii.iter().fold(0.0f32, |most, &radius| most.max(radius)) as usize + 1
            ];
        let mut reach = std::mem::take(&mut flood.reach);
        for node in (0..reach.len()).filter(|&node| flood.is_beyond(node)) {
            reach[node] = flood.radii[node].floor();
            buckets[reach[node] as usize].push(node as u32);
        }
        for level in (1..buckets.len()).rev() {
            while let Some(node) = buckets[level].pop() {
                for next in flood.open_neighbours(node as usize) {
                    if reach[next] == 0.0 {
                        reach[next] = flood.radii[next].floor().min(level as f32);
                        buckets[reach[next] as usize].push(next as u32);
                    }
                }
            }
        }
        Self { reach, ..flood }
    }

    fn cell(&self, node: usize) -> [usize; 3] {
        let [across, down, _] = self.grid.counts();
        [node % across, node / across % down, node / (across * down)]
    }

    fn is_beyond(&self, node: usize) -> bool {
        let cell = self.cell(node);
        (0..3).any(|k| !self.grid.bounds[k].contains(&(self.grid.places[k][cell[k]] as usize)))
    }

    /// The neighbours whose balls overlap this node's, so that no wall stands between.
    fn open_neighbours(&self, node: usize) -> impl Iterator<Item = usize> {
        let (cell, [across, down, _]) = (self.cell(node), self.grid.counts());
        (0..6).filter_map(move |side| {
            let (axis, way) = (side / 2, side as isize % 2 * 2 - 1);
            let places = &self.grid.places[axis];
            let gap = places.get(cell[axis].checked_add_signed(way)?)?.abs_diff(places[cell[axis]]);
            let next = node.wrapping_add_signed(way * [1, across, across * down][axis] as isize);
            (self.radii[next] > 0.0 && self.radii[node] + self.radii[next] > gap as f32)
                .then_some(next)
        })
    }

    /// The radius of the large pores, or 0 for a dense part. `walls` are those of the nodes' survey.
    pub(super) fn pore_radius(&self, walls: Vec<[u32; 3]>) -> f32 {
        let is_trapped = |(radius, reach): (&f32, &f32)| *radius > TRAPPED * reach + 1.0;
        let mut unseen: Vec<bool> = self.radii.iter().zip(&self.reach).map(is_trapped).collect();
        let mut pores = Vec::new();
        for first in 0..unseen.len() {
            let (mut open, mut widest) =
                (Vec::from_iter(std::mem::take(&mut unseen[first]).then_some(first)), 0.0f32);
            while let Some(node) = open.pop() {
                widest = widest.max(self.radii[node]);
                open.extend(
                    self.open_neighbours(node).filter(|&next| std::mem::take(&mut unseen[next])),
                );
            }
            pores.extend((widest > 0.0).then_some(widest));
        }
        pores.sort_by(|a, b| b.total_cmp(a));
        pores.get(CAVITIES).copied().unwrap_or_else(|| self.channel_radius(walls))
    }

    /// Channels of even width, as in a gyroid or a honeycomb, trap no ball. Their nodes are known by
    /// having two walls on each side along some axis, which the hollows of a dense part have not.
    fn channel_radius(&self, mut walls: Vec<[u32; 3]>) -> f32 {
        let ([across, down, _], mut radii) = (self.grid.counts(), Vec::new());
        walls.sort_unstable();
        for line in walls.chunk_by(|a, b| a[..2] == b[..2]) {
            if let [[axis, first, _], [.., second], .., [.., last_but_one], _] = *line {
                let numbers = (first as usize..).step_by([1, across, across * down][axis as usize]);
                let nodes = self.grid.places[axis as usize].iter().zip(numbers);
                let between = nodes
                    .filter(|(place, _)| (second.into()..last_but_one.into()).contains(*place));
                radii.extend(
                    between.map(|(_, node)| self.radii[node]).filter(|&radius| radius > 0.0),
                );
            }
        }
        radii.sort_by(f32::total_cmp);
        // A high quantile, which one odd hollow cannot move.
        radii.get(radii.len() * 9 / 10).copied().unwrap_or(0.0)
    }
}
