//! The planes of one dominant axis, and a box of their slopes, in fixed-point numbers.

use crate::fit::Width;

/// Two halvings of the box, of two slopes or twice of one. Every branch halves in the same order.
#[derive(Clone, Copy, Debug)]
pub(super) struct SplitLevel {
    pub slopes: [usize; 2],
    /// Each halving takes `|lever| << exponent` off one end of a point's interval of heights.
    pub exponents: [u32; 2],
    /// The typical length of those intervals afterwards.
    pub blur: i64,
    /// Their greatest length before.
    pub widest: i64,
}

/// One axis of the points, in half units from their centre.
#[derive(Clone, Copy, Debug)]
struct Spread {
    typical: i64,
    largest: i64,
}

/// A point's height is its dominant coordinate plus the others, its levers, times slopes within ±1.
/// It is an inlier at the offset `c` when `c ≤ height ≤ c + width`. All of these are below 2⁶⁰.
#[derive(Debug, Default)]
pub(super) struct Chart {
    pub count: usize,
    pub axis: usize,
    /// Rounded up, which keeps bounds valid.
    pub width: i64,
    /// No offset with an inlier is larger than this in size.
    pub reach: i64,
    /// Heights have this many binary places more than `columns`.
    pub places: u32,
    /// By slope, the middle of the box as `numerator / 2^halvings`; the box reaches one such unit each way.
    pub middle: Vec<(i64, u32)>,
    columns: Vec<i32>,
    spreads: Vec<Spread>,
    levels: Vec<SplitLevel>,
    /// By slope, how often `levels` halve it.
    halvings: Vec<u32>,
}

impl Chart {
    /// Takes `coordinates`, which holds `dimension` numbers a point.
    pub(super) fn reset(&mut self, coordinates: &[i32], dimension: usize, width: Width) {
        self.count = coordinates.len() / dimension;
        self.columns.resize(coordinates.len(), 0);
        self.spreads.clear();
        for (axis, column) in self.columns.chunks_exact_mut(self.count).enumerate() {
            let mut sum = 0;
            for (value, point) in column.iter_mut().zip(coordinates.chunks_exact(dimension)) {
                *value = 2 * point[axis];
                sum += i64::from(*value);
            }
            // The nearer the origin is to the centre, the shorter the levers.
            let centre = ((sum + self.count as i64 / 2) / self.count as i64) as i32;
            let (mut sum, mut largest) = (0, 1);
            for value in column {
                *value -= centre;
                sum += u64::from(value.unsigned_abs());
                largest = largest.max(value.abs());
            }
            let largest = i64::from(largest);
            let typical = (sum as i64 * 256 / self.count as i64).max(16 * largest);
            self.spreads.push(Spread { typical, largest });
        }
        let reach =
            width.times(2) + 1 + self.spreads.iter().map(|spread| spread.largest).sum::<i64>();
        self.places = 57 - reach.ilog2();
        self.reach = reach << self.places;
        self.width = width.times(2 << self.places) + 1;
        for spread in &mut self.spreads {
            spread.typical <<= self.places - 8;
            spread.largest <<= self.places;
        }
    }

    /// Makes `axis` the dominant one, with all slopes in the box.
    pub(super) fn turn_to(&mut self, axis: usize) {
        self.axis = axis;
        self.levels.clear();
        self.middle.clear();
        self.middle.resize(self.spreads.len() - 1, (0, 0));
        self.halvings.clear();
        self.halvings.resize(self.middle.len(), 0);
    }

    pub(super) fn slopes(&self) -> usize {
        self.middle.len()
    }

    pub(super) fn heights(&self) -> &[i32] {
        &self.columns[self.axis * self.count..][..self.count]
    }

    pub(super) fn levers(&self, slope: usize) -> &[i32] {
        &self.columns[self.axis_of(slope) * self.count..][..self.count]
    }

    fn axis_of(&self, slope: usize) -> usize {
        slope + usize::from(slope >= self.axis)
    }

    /// The least and the greatest height of `point` in the box.
    #[inline(always)]
    pub(super) fn interval(&self, point: usize) -> [i64; 2] {
        let (mut centre, mut radius) = (i64::from(self.heights()[point]) << self.places, 0);
        for (slope, &(numerator, halvings)) in self.middle.iter().enumerate() {
            let step = i64::from(self.levers(slope)[point]) << (self.places - halvings);
            centre += numerator * step;
            radius += step.abs();
        }
        [centre - radius, centre + radius]
    }

    /// Shrinks the box to one of its quarters, whose bits say which upper halves it has.
    #[inline]
    pub(super) fn enter(&mut self, level: &SplitLevel, quarter: usize) {
        for (bit, &slope) in level.slopes.iter().enumerate() {
            let (numerator, halvings) = &mut self.middle[slope];
            *numerator = 2 * (*numerator + (quarter >> bit & 1) as i64) - 1;
            *halvings += 1;
        }
    }

    /// The level at `depth`, or `None` past the precision. Depths are first asked in order.
    #[inline]
    pub(super) fn level(&mut self, depth: usize) -> Option<SplitLevel> {
        if depth == self.levels.len() {
            self.plan_level();
        }
        self.levels.get(depth).copied()
    }

    fn plan_level(&mut self) {
        if self.halvings.iter().any(|&halvings| halvings + 2 > self.places) {
            return;
        }
        let spread = |chart: &Self, slope: usize| chart.spreads[chart.axis_of(slope)];
        let typical =
            |chart: &Self, slope: usize| spread(chart, slope).typical >> chart.halvings[slope];
        let slopes = 0..self.slopes();
        let widest = 2 * slopes
            .clone()
            .map(|slope| spread(self, slope).largest >> self.halvings[slope])
            .sum::<i64>();
        let mut level = SplitLevel { slopes: [0; 2], exponents: [0; 2], blur: 0, widest };
        for turn in 0..2 {
            let slope = slopes.clone().max_by_key(|&slope| typical(self, slope)).unwrap_or(0);
            (level.slopes[turn], level.exponents[turn]) =
                (slope, self.places - self.halvings[slope]);
            self.halvings[slope] += 1;
        }
        level.blur = 2 * slopes.map(|slope| typical(self, slope)).sum::<i64>();
        self.levels.push(level);
    }
}
