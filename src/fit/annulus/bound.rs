//! How many points an annulus can hold when its centre stays within a square.
//!
//! Distances are irrational, so bounds are floats rounded outwards. Each passes through a dozen
//! correctly rounded operations, whose errors are a thousand times less than the slack added.

use crate::fit::cloud::Cloud;

const SLACK: f64 = 1.0 / (1u64 << 38) as f64;

/// A square of centres.
#[derive(Clone, Copy, Debug)]
pub(super) struct Square {
    pub middle: [f64; 2],
    pub half: f64,
    /// The mean direction from the points to the square. Radii are measured less `gauge · centre`,
    /// as only their differences matter: an arc's radii then barely move with its centre.
    pub gauge: [f64; 2],
}

impl Square {
    pub(super) fn new(cloud: &Cloud, middle: [f64; 2], half: f64) -> Self {
        let mut square = Self { middle, half, gauge: [0.0; 2] };
        let sum = cloud
            .points()
            .map(|point| square.polar(point).1)
            .fold([0.0; 2], |[x, y], [u, v]| [x + u, y + v]);
        square.gauge = sum.map(|total| total / cloud.len() as f64);
        square
    }

    pub(super) fn quarters(self) -> [Self; 4] {
        let ([x, y], half) = (self.middle, self.half / 2.0);
        [[-half, -half], [half, -half], [-half, half], [half, half]].map(|[right, up]| Self {
            middle: [x + right, y + up],
            half,
            ..self
        })
    }

    /// The distance and the direction from `point` to the middle.
    #[inline]
    fn polar(&self, point: &[i32]) -> (f64, [f64; 2]) {
        let [x, y] = [self.middle[0] - f64::from(point[0]), self.middle[1] - f64::from(point[1])];
        let distance = (x * x + y * y).sqrt().max(f64::MIN_POSITIVE);
        (distance, [x / distance, y / distance])
    }

    /// The least and the greatest radius of `point` for a centre in the square.
    #[inline]
    pub(super) fn radii(&self, point: &[i32]) -> [f64; 2] {
        let (distance, [u, v]) = self.polar(point);
        let (along, across) = (self.gauge[0] * self.middle[0], self.gauge[1] * self.middle[1]);
        let slack = SLACK * (distance + along.abs() + across.abs() + self.half + 1.0);
        let linear = self.half * ((u - self.gauge[0]).abs() + (v - self.gauge[1]).abs()) + slack;
        // Distance is convex: it lies above its tangent, by at most this.
        let curved = (self.half * self.half / distance).min(3.0 * self.half);
        let radius = distance - along - across;
        [radius - linear, radius + linear + curved]
    }
}

/// The points, as the annuli see them whose centre is in some square and whose inner radius is in `window`.
#[derive(Clone, Debug)]
pub(super) struct AnnulusFamily {
    pub window: [f64; 2],
    /// How many points all of them hold.
    pub sure: usize,
    /// The points that some of them may hold.
    pub undecided: Vec<u32>,
}

/// A part of a window, and the most points that an annulus in it can hold.
pub(super) struct LiveWindow {
    pub window: [f64; 2],
    pub bound: usize,
}

impl AnnulusFamily {
    /// The members with a centre in `square` and an inner radius in `window`. `width` is rounded up.
    pub(super) fn narrow(
        &self,
        cloud: &Cloud,
        width: f64,
        square: Square,
        window: [f64; 2],
    ) -> Self {
        let mut narrow = Self { window, sure: self.sure, undecided: Vec::new() };
        for &index in &self.undecided {
            let [least, most] = square.radii(cloud.point(index as usize));
            if most - width <= window[0] && window[1] <= least {
                narrow.sure += 1;
            } else if least - width <= window[1] && window[0] <= most {
                narrow.undecided.push(index);
            }
        }
        narrow
    }

    /// The parts of the window in which an annulus with a centre in `square` may hold more than `floor` points.
    pub(super) fn live_windows(
        &self,
        cloud: &Cloud,
        width: f64,
        square: Square,
        floor: usize,
    ) -> Vec<LiveWindow> {
        let buckets = (2 * self.undecided.len()).clamp(64, 2048);
        let [start, end] = self.window;
        let (size, density) = ((end - start) / buckets as f64, buckets as f64 / (end - start));
        let bucket = |radius: f64| (((radius - start) * density + 1.0) as usize).min(buckets + 1);
        // Bucket k is at k + 1, between one for all that is below the window and one for all above.
        let mut changes = vec![0isize; buckets + 3];
        for &index in &self.undecided {
            let [least, most] = square.radii(cloud.point(index as usize));
            changes[bucket(least - width)] += 1;
            changes[bucket(most) + 1] -= 1;
        }
        let longest = (square.half * buckets as f64).max(size * 4.0);
        let mut depth = self.sure as isize + changes[0];
        let mut live_windows: Vec<LiveWindow> = Vec::new();
        for k in 0..buckets {
            depth += changes[k + 1];
            if depth <= floor as isize {
                continue;
            }
            let [low, high] = [k, k + 1]
                .map(|edge| if edge == buckets { end } else { start + edge as f64 * size });
            // Near buckets share a window, since each window costs a pass over the points.
            match live_windows.last_mut() {
                Some(LiveWindow { window: [first, last], bound })
                    if low - *last <= (end - start) / 4.0 && high - *first <= longest =>
                {
                    (*last, *bound) = (high, (depth as usize).max(*bound));
                }
                _ => live_windows.push(LiveWindow { window: [low, high], bound: depth as usize }),
            }
        }
        live_windows
    }
}
