//! The signs of the normal's components, which a probe must know before it starts.

use super::MAX_RAY;
use super::field::{Field, Place, STRIDES};
use super::not_above::ends;
use crate::lattice::Direction;
use crate::lattice::vector::{cross, dot};
use crate::probe::Point;

/// The directions in which the normal points, from its least component to its largest as far as
/// that can be told. Probes work along them, so that all 48 symmetric cases share one graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Orthant {
    pub axes: [Direction; 3],
    /// Along how many of the first axes the surface is flat.
    pub flat: u8,
}

impl Orthant {
    /// The orthant at the outside voxel `outer`, with rays from `base`. It includes `facing`.
    ///
    /// The paper takes the first voxel that one ray meets. Here a voxel next to `outer` decides if
    /// there is one, so that all surfels around it agree; then the balance of a bundle of rays both
    /// ways; and a change that turns out to be the end of the face does not count as a slope.
    #[inline]
    pub fn estimate(
        field: &Field,
        outer: Place,
        base: Place,
        facing: Option<Direction>,
        reads: &mut u64,
    ) -> Self {
        let here = field.at(base).depth().unwrap_or(0);
        let mut keys = [0; 3];
        for (axis, stride) in STRIDES.into_iter().enumerate() {
            let inside = |place: Place| i32::from(field.at(place).is_inside());
            let touch = match facing {
                Some(facing) if facing.axis() == axis => facing.step()[axis],
                _ => inside(outer - stride) - inside(outer + stride),
            };
            let [behind, ahead] = ends(field, base, here, stride);
            // A voxel that touches outweighs any difference of depths.
            let mut rise = 256 * touch + i32::from(behind) - i32::from(ahead);
            if (touch == 0) & ((behind == here) | (ahead == here)) {
                rise = slight_rise(field, base, here, axis, reads);
            }
            // The direction rides in the low three bits, so that sorting the keys sorts the axes.
            keys[axis] = rise.abs() << 3 | (2 * axis as i32 + i32::from(rise >= 0));
        }
        *reads += 13;
        let [x, y, z] = keys;
        let (least, largest) = (x.min(y).min(z), x.max(y).max(z));
        let middle = x + y + z - least - largest;
        let direction = |key: i32| Direction::new(key as usize % 8 / 2, key & 1 == 1);
        Self {
            axes: [direction(least), direction(middle), direction(largest)],
            // A key below 8 has no rise. The axis of the surfel always has one.
            flat: u8::from(least < 8) + u8::from(middle < 8),
        }
    }

    /// The difference of places along each axis.
    #[inline]
    pub fn strides(self) -> [Place; 3] {
        const ALONG: [Place; 8] = {
            let [x, y, z] = STRIDES;
            [-x, x, -y, y, -z, z, 0, 0]
        };
        self.axes.map(|direction| ALONG[direction.index() % 8])
    }

    /// A vector along the orthant's axes, turned into one along x, y and z.
    #[inline]
    pub fn apply(self, vector: Point) -> Point {
        let mut turned = [0; 4];
        for (direction, length) in self.axes.into_iter().zip(vector) {
            turned[direction.axis() % 4] = if direction.is_positive() { length } else { -length };
        }
        [turned[0], turned[1], turned[2]]
    }

    pub fn is_mirrored(self) -> bool {
        let [u, v, w] = self.axes.map(Direction::step);
        dot(cross(u, v), w) < 0
    }
}

/// The rise along `axis` where the surface is level, or nearly, next to `base`.
fn slight_rise(field: &Field, base: Place, here: u8, axis: usize, reads: &mut u64) -> i32 {
    let stride = STRIDES[axis];
    for strides in [1, 2, 4, 8, MAX_RAY as i32] {
        let [behind, ahead] = ends(field, base, here, stride * strides);
        *reads += 2;
        if behind == here && ahead == here {
            continue;
        }
        let mut change = |depth: u8, way: i32| {
            let (seen, other) = (base + way * stride * strides, base - way * stride * strides);
            // Past a step of a staircase the surface goes on; past the end of a face it does not.
            let is_step = depth == here
                || field.at(other).depth().is_none()
                || goes_on(field, seen + 2 * way * stride, axis, reads);
            if is_step { i32::from(depth) - i32::from(here) } else { 0 }
        };
        return (change(behind, -1) - change(ahead, 1)).signum();
    }
    0
}

/// Whether, across `axis`, there is surface near `place`, or may be.
fn goes_on(field: &Field, place: Place, axis: usize, reads: &mut u64) -> bool {
    let middle = field.at(place);
    let across = [STRIDES[(axis + 1) % 3], STRIDES[(axis + 2) % 3]];
    [1, -1, 2, -2, 3, -3].into_iter().any(|distance| {
        *reads += 2;
        let samples = across.map(|stride| field.at(place + distance * stride));
        samples.iter().any(|sample| !sample.is_known() || sample.is_inside() != middle.is_inside())
    })
}
