//! The planes of one dominant axis, in fixed-point numbers.

use crate::fit::Width;

/// One halving of the box of slopes. Every branch of a search halves in the same order.
#[derive(Clone, Copy, Debug)]
pub(super) struct Halving {
    pub slope: usize,
    /// How often that slope was halved before.
    pub level: u32,
    /// The mean length, after this halving, of the interval in which a point's height lies.
    pub blur: i64,
}

/// Under slopes `t ∈ [−1, 1]ᵈ⁻¹`, point `i` has the height `heights[i] + Σ t[j] · lever(j)[i]`.
/// It is an inlier at the offset `c` when `c ≤ height ≤ c + width`.
#[derive(Debug, Default)]
pub(super) struct Chart {
    pub heights: Vec<i64>,
    levers: Vec<i64>,
    /// Rounded up, which keeps bounds valid.
    pub width: i64,
    /// No height is larger than this in size, and it is below 2⁵⁹.
    pub reach: i64,
    /// Binary places. Levers can be halved this often without rounding.
    places: u32,
    halvings: Vec<Halving>,
    /// By slope: the mean size of its levers, and how often it is halved in `halvings`.
    spreads: Vec<(i64, u32)>,
}

impl Chart {
    /// Charts `coordinates`, which holds `dimension` numbers a point, with `axis` dominant.
    pub(super) fn reset(
        &mut self,
        coordinates: &[i32],
        dimension: usize,
        axis: usize,
        width: Width,
    ) {
        let count = coordinates.len() / dimension;
        self.heights.clear();
        self.levers.clear();
        self.spreads.clear();
        self.halvings.clear();
        let mut reach = width.times(1) + 1;
        for column in 0..dimension {
            let values = coordinates.chunks_exact(dimension).map(|point| i64::from(point[column]));
            // Eighths of a unit: the nearer the pivot is to the centre, the shorter the levers.
            let centre = 8 * values.clone().sum::<i64>() / count as i64;
            let target = if column == axis { &mut self.heights } else { &mut self.levers };
            let first = target.len();
            target.extend(values.map(|value| 8 * value - centre));
            let sizes = target[first..].iter().map(|value| value.abs());
            reach += sizes.clone().max().unwrap_or(0) / 8 + 1;
            if column != axis {
                self.spreads.push((sizes.sum(), 0));
            }
        }
        self.places = 55 - reach.ilog2();
        for value in self.heights.iter_mut().chain(&mut self.levers) {
            *value <<= self.places;
        }
        for (spread, _) in &mut self.spreads {
            *spread = (*spread * 256 / count as i64 + 1) << (self.places - 8);
        }
        self.reach = reach << (self.places + 3);
        self.width = width.times(8 << self.places) + 1;
    }

    pub(super) fn slopes(&self) -> usize {
        self.spreads.len()
    }

    pub(super) fn lever(&self, slope: usize) -> &[i64] {
        let count = self.heights.len();
        &self.levers[slope * count..][..count]
    }

    /// The halving at `depth`, or `None` past the precision. Depths are first asked in order.
    #[inline]
    pub(super) fn halving(&mut self, depth: usize) -> Option<Halving> {
        if depth == self.halvings.len() {
            let left = |&(spread, level): &(i64, u32)| spread >> level;
            let slope = (0..self.slopes()).max_by_key(|&slope| left(&self.spreads[slope]))?;
            let level = self.spreads[slope].1;
            if level + 1 >= self.places {
                return None;
            }
            self.spreads[slope].1 += 1;
            let blur = 2 * self.spreads.iter().map(left).sum::<i64>();
            self.halvings.push(Halving { slope, level, blur });
        }
        Some(self.halvings[depth])
    }
}
