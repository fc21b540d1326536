//! `NotAbove` (Algorithm 1 of the paper) on a surface: whether a vector points up, down, or along it.
//!
//! The paper walks both ways along the vector, doubling its stride, until one end enters the plane.
//! Here each end is a count of 27 voxels from the [`Field`], and the walk stops at the first stride
//! where either differs from the count at the start. Counts fall as the height rises, so on a plane
//! a ray that is not level has the true sign.

use super::MAX_RAY;
use super::field::{Field, Place};
use crate::lattice::vector::{dot, sub};
use crate::probe::Point;
use crate::probe::edges::{Edges, extent};

/// What a ray says of its direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Slope {
    /// Neither end saw a change.
    Level,
    Rising,
    Falling,
    /// Both ends went down, or both up, by about as much: a planarity defect.
    Bent,
}

impl Slope {
    pub const ALL: [Self; 4] = [Self::Level, Self::Rising, Self::Falling, Self::Bent];

    /// The index in [`ALL`](Self::ALL) of the slope through three depths, found without a branch.
    #[inline(always)]
    pub fn index(behind: u8, here: u8, ahead: u8) -> usize {
        let [behind, here, ahead] = [behind, here, ahead].map(i32::from);
        let (rise, bend) = (behind - ahead, behind + ahead - 2 * here);
        // On a plane the two ends never move the same way, and so |bend| ≤ |rise|. The factor lets
        // a gently curved surface still have a slope.
        let bent = 2 * rise.abs() < bend.abs();
        usize::from(rise > 0 || bent) | usize::from(rise < 0 || bent) << 1
    }
}

/// The number of strides that follows `strides` on a ray along `vector`, if any is within [`MAX_RAY`].
pub(super) fn longer(vector: Point, strides: i64) -> Option<i64> {
    let size = extent(vector);
    ((strides + 1) * size <= MAX_RAY).then(|| (2 * strides).min(MAX_RAY / size))
}

/// The depths one `offset` behind and ahead of `base`. An end that cannot be seen counts as level.
#[inline(always)]
pub(super) fn ends(field: &Field, base: Place, here: u8, offset: Place) -> [u8; 2] {
    let depth = |place| field.at(place).depth().unwrap_or(here);
    [depth(base - offset), depth(base + offset)]
}

#[inline]
fn offset(axes: [Place; 3], [x, y, z]: Point) -> Place {
    dot(axes, [x as Place, y as Place, z as Place])
}

/// A second opinion for a probe whose rays all ran level.
///
/// Its start may lie between two layers of the plane, where a slight slope shows only far away.
/// Rays from both ends of an edge that crosses the surface show it as soon as it can be seen.
pub(super) struct CloserLook {
    bases: [Place; 2],
    axes: [Place; 3],
}

impl CloserLook {
    /// Walks down from the outside voxel at `start`, by the edges that keep it nearest.
    pub fn new(field: &Field, start: Place, axes: [Place; 3], edges: &Edges) -> Self {
        let (mut away, mut bases) = ([0; 3], [start; 2]);
        let rising = &edges.vectors[edges.flat.iter().filter(|&&flat| flat).count()..];
        for _ in 0..=MAX_RAY {
            let mut nearest = (i64::MAX, away);
            for &edge in rising {
                let next = sub(away, edge);
                nearest =
                    if dot(next, next) < nearest.0 { (dot(next, next), next) } else { nearest };
            }
            away = nearest.1;
            bases = [bases[1], start + offset(axes, away)];
            let reached = field.at(bases[1]);
            if reached.is_inside() || !reached.is_known() {
                break;
            }
        }
        Self { bases, axes }
    }

    /// The slope of `vector`, adding the number of samples read to `reads`.
    pub fn slope(&self, field: &Field, vector: Point, reads: &mut u64) -> Slope {
        let offset = offset(self.axes, vector);
        for strides in std::iter::successors(Some(1), |&strides| longer(vector, strides)) {
            for base in self.bases {
                let Some(here) = field.at(base).depth() else { continue };
                let [behind, ahead] = ends(field, base, here, offset * strides as Place);
                *reads += 3;
                if behind != here || ahead != here {
                    return Slope::ALL[Slope::index(behind, here, ahead)];
                }
            }
        }
        Slope::Level
    }
}
