//! Porosity and specific surface, of the measured voxels and of each slice of them.
//!
//! A surfel lies in a gap between two measured voxels, and n voxels in a row have only n − 1 gaps.
//! So the area of the surfels along each axis is divided by the gaps along that axis, not by the
//! voxels. Each voxel owns half of the gaps and surfels round it. On a closed border it owns half a
//! gap too, and the whole surfel.

use super::fabric::projected_areas;
use crate::geometry::Scene;
use crate::lattice::Direction;
use crate::lattice::vector::{add, dot};
use crate::parallel;
use crate::scan::VoxelBox;
use crate::surface::Surfel;
use crate::volume::{BitVolume, Frame, IndexToWorld, TILE};

/// One slice: a row of `profiles.csv`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProfileRow {
    /// 0, 1 or 2 for a slice across x, y or z.
    pub axis: usize,
    /// Its physical place along that axis.
    pub position: f64,
    /// The share of its measured voxels that are outside, if it has any.
    pub porosity: Option<f64>,
    /// The area in a unit of its measured volume.
    pub specific_surface: Option<f64>,
}

/// What some voxels hold.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Census {
    pub measured: u64,
    pub inside: u64,
    /// Along each axis, the halves of gaps that they own, and the true area in those.
    half_gaps: [u64; 3],
    area: [f64; 3],
}

impl Census {
    /// The true area that a surfel with this normal, in index space, stands for.
    #[inline]
    pub(crate) fn area_of(surfel: Surfel, normal: [f64; 3], to_world: &IndexToWorld) -> f64 {
        projected_areas(normal, to_world).1[surfel.direction().axis()]
    }

    pub(super) fn porosity(&self) -> f64 {
        (self.measured - self.inside) as f64 / self.measured as f64
    }

    pub(super) fn specific_surface(&self, frame: &Frame) -> f64 {
        let density = |axis: usize| 2.0 * self.area[axis] / self.half_gaps[axis].max(1) as f64;
        (0..3).map(density).sum::<f64>() / frame.voxel_volume()
    }

    pub(crate) fn plus(self, other: &Self) -> Self {
        Self {
            measured: self.measured + other.measured,
            inside: self.inside + other.inside,
            half_gaps: add(self.half_gaps, other.half_gaps),
            area: add(self.area, other.area),
        }
    }
}

/// A [`Census`] of each slice along each axis.
#[derive(serde::Serialize, serde::Deserialize)]
pub(crate) struct SliceCensus([Vec<Census>; 3]);

impl SliceCensus {
    pub(crate) fn empty(shape: [usize; 3]) -> Self {
        Self(shape.map(|side| vec![Census::default(); side]))
    }

    /// Counts the voxels of `within`, by default all.
    pub(crate) fn take(scene: &Scene, within: Option<&BitVolume>) -> Self {
        Self::of_tiles(scene, within, &VoxelBox::whole(scene.domain.shape()))
    }

    /// The share of the tiles `own` in that.
    pub(crate) fn of_tiles(scene: &Scene, within: Option<&BitVolume>, own: &VoxelBox) -> Self {
        let (domain, shape) = (scene.domain, scene.domain.shape());
        let mut slices = Self::empty(shape);
        let known =
            |[column, y, z]: [usize; 3]| within.map_or(u64::MAX, |within| within.row(y, z)[column]);
        slices.count(domain.inside(), own, |word, at| word & known(at), |sum| &mut sum.inside);
        if let Some(within) = within {
            slices.count(within, own, |word, _| word, |sum| &mut sum.measured);
            for side in Direction::ALL {
                let paired = |word, at| word & within.word_beside(at, side, !domain.is_open(side));
                slices.count(within, own, paired, |sum| &mut sum.half_gaps[side.axis()]);
            }
        } else {
            slices.fill_box(own, shape, |side| domain.is_open(side));
        }
        slices.add_areas(scene, within, own);
        slices
    }

    /// Adds that of a part of the volume, whose first voxel is `origin`.
    pub(crate) fn add(&mut self, part: &Self, origin: [usize; 3]) {
        for ((slices, parts), first) in self.0.iter_mut().zip(&part.0).zip(origin) {
            slices[first..].iter_mut().zip(parts).for_each(|(sum, part)| *sum = sum.plus(part));
        }
    }

    pub(crate) fn whole(&self) -> Census {
        self.0[2].iter().fold(Census::default(), Census::plus)
    }

    pub(crate) fn profiles(&self, frame: &Frame) -> Vec<ProfileRow> {
        let row = |axis: usize, index: usize| {
            let census = Some(&self.0[axis][index]).filter(|census| census.measured > 0);
            ProfileRow {
                axis,
                position: dot(frame.origin, frame.axes[axis]) + index as f64 * frame.spacing[axis],
                porosity: census.map(Census::porosity),
                specific_surface: census.map(|census| census.specific_surface(frame)),
            }
        };
        (0..3).flat_map(|axis| (0..self.0[axis].len()).map(move |index| row(axis, index))).collect()
    }

    /// For the voxels `own` of a box of `shape`.
    fn fill_box(&mut self, own: &VoxelBox, shape: [usize; 3], is_open: impl Fn(Direction) -> bool) {
        for (axis, slices) in self.0.iter_mut().enumerate() {
            let measured = own.voxels() / own.0[axis].len();
            for index in own.0[axis].clone() {
                let census = &mut slices[index];
                census.measured = measured as u64;
                for side in Direction::ALL {
                    let along = &own.0[side.axis()];
                    let last = if side.is_positive() { shape[side.axis()] - 1 } else { 0 };
                    let at_border = if side.axis() == axis {
                        measured * usize::from(index == last)
                    } else {
                        measured / along.len() * usize::from(along.contains(&last))
                    };
                    census.half_gaps[side.axis()] +=
                        (measured - at_border * usize::from(is_open(side))) as u64;
                }
            }
        }
    }

    /// Adds the bits that `select` leaves of each word of `bits` to the `field` of their slices.
    fn count(
        &mut self,
        bits: &BitVolume,
        own: &VoxelBox,
        select: impl Fn(u64, [usize; 3]) -> u64 + Sync,
        field: impl Fn(&mut Census) -> &mut u64,
    ) {
        let [width, height, depth] = bits.shape();
        let (columns, [xs, ys, zs]) = (own.columns(), &own.0);
        let slabs = parallel::map(zs.clone().step_by(TILE), |first| {
            // Along x, only the ends of runs are noted, and summed later.
            let mut counts = [width + TILE, height, depth].map(|len| vec![0i64; len]);
            let slab = VoxelBox([xs.clone(), ys.clone(), first..zs.end.min(first + TILE)]);
            for (y, z) in slab.rows() {
                let words = columns.clone().zip(&bits.row(y, z)[columns.clone()]);
                for (column, &word) in words.filter(|(_, word)| **word != 0) {
                    let word = select(word, [column, y, z]);
                    counts[1][y] += i64::from(word.count_ones());
                    counts[2][z] += i64::from(word.count_ones());
                    counts[0][64 * column + 64] -= (word >> 63) as i64;
                    let mut ends = word ^ word << 1;
                    while ends != 0 {
                        let x = ends.trailing_zeros() as usize;
                        counts[0][64 * column + x] += 2 * (word >> x & 1) as i64 - 1;
                        ends &= ends - 1;
                    }
                }
            }
            (1..width).for_each(|x| counts[0][x] += counts[0][x - 1]);
            counts
        });
        for (slices, axis) in self.0.iter_mut().zip(0..) {
            for counts in &slabs {
                slices
                    .iter_mut()
                    .zip(&counts[axis])
                    .for_each(|(census, &count)| *field(census) += count as u64);
            }
        }
    }

    fn add_areas(&mut self, scene: &Scene, within: Option<&BitVolume>, own: &VoxelBox) {
        let (surface, bits) = (scene.surface, scene.domain.inside());
        // For each axis, the area by the surfels' own axis in the tile's slices and one on each side.
        let numbers = own.tiles(surface.tiling());
        let tiles = parallel::map(numbers.iter(), |&tile| {
            let (ids, start) = (surface.tile_range(tile), surface.tiling().tile(tile).start);
            let mut areas = vec![[[0.0; 3]; 3]; if ids.len() > 0 { TILE + 2 } else { 0 }];
            for id in ids.iter() {
                let surfel = surface.faces()[id];
                let owners = [
                    surfel.voxel(),
                    Some(surfel.outer())
                        .filter(|&outer| bits.contains(outer))
                        .unwrap_or(surfel.voxel()),
                ];
                if within.is_none_or(|within| owners.iter().all(|&voxel| within.get(voxel))) {
                    let half = Census::area_of(surfel, scene.normal(id), &scene.to_world) / 2.0;
                    let own_axis = surfel.direction().axis();
                    for voxel in owners {
                        for axis in 0..3 {
                            areas[voxel[axis] as usize + 1 - start[axis]][axis][own_axis] += half;
                        }
                    }
                }
            }
            areas
        });
        for (&tile, areas) in numbers.iter().zip(&tiles) {
            for (axis, start) in surface.tiling().tile(tile).start.into_iter().enumerate() {
                let slices = self.0[axis].iter_mut().skip(start.saturating_sub(1));
                for (census, area) in slices.zip(areas.iter().skip(usize::from(start == 0))) {
                    census.area = add(census.area, area[axis]);
                }
            }
        }
    }
}
