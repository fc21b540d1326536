//! Joins the basins whose summits do not stand out, from the highest saddle down.
//!
//! A summit's *persistence* is its height above the saddle to a higher one. By that alone, the waist of
//! a flat cell and the wide window of a small one look alike. But a true face is framed by struts, and
//! may hold the remains of a wall, while a cut through a cell meets little solid. So after the summits
//! that the voxels' stairs explain have gone, persistence is weighted by how solid the face is.

use super::basins::NO_BASIN;
use super::heights::Heights;
use crate::error::Result;
use crate::parallel;
use crate::pores::grid::{VoxelGrid, has_bit};
use crate::progress::Progress;
use crate::scan::VoxelBox;
use crate::segment::UnionFind;
use crate::volume::BitVolume;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// In voxels: the persistence that a framed face needs in any case. Lower, the voxels' stairs part
/// small cells; higher, they join their neighbours.
const LEAST_PERSISTENCE: f32 = 0.2;

/// A face is framed once its solid share is this much of that of all faces. Higher, large windows are
/// doubted; lower, cuts through a cell are not.
const FRAMED: f32 = 0.75;

/// The weight of persistence across a face without any solid. Lower, the thinnest frames are lost;
/// higher, flat cells fall apart.
const LEAST_WEIGHT: f32 = 0.16;

/// In voxels: solid that lies deeper says nothing of a face. Deeper, every cut through a pore of a dense
/// material is framed; shallower, a strut counts as little as a film.
const FRAME_DEPTH: f32 = 2.5;

/// A summit below this share of the one beyond its saddle is a niche of that cell. Lower, the corners
/// of large cells are listed; higher, small cells that open into large ones are lost.
const NICHE: f32 = 0.15;

/// Slices whose faces are gathered together.
const SLAB: usize = 16;

/// Where two basins, or groups of them, meet.
#[derive(Clone, Copy, Default)]
struct Divide {
    sides: [u32; 2],
    /// The height of the highest pass through the pores, or 0.
    saddle: u16,
    whole: Framing,
    /// Of its part in the tiles that count.
    own: Framing,
}

/// How many voxel faces part some basins, and how many of those touch solid.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Framing {
    faces: u64,
    solid: u64,
}

impl Framing {
    pub(crate) fn plus(self, other: Self) -> Self {
        Self { faces: self.faces + other.faces, solid: self.solid + other.solid }
    }
}

/// The basins, in groups that grow into cells.
pub(super) struct BasinGroups {
    divides: Vec<Divide>,
    /// The height of each group's highest.
    summits: Vec<f32>,
    groups: UnionFind,
    /// The persistence that a summit needs: in any case, and as a share of its height.
    least: f32,
    share: f32,
}

impl BasinGroups {
    /// Joins the summits that the voxels' stairs explain. `bits` still has its specks.
    pub(super) fn new(
        heights: &Heights,
        labels: &VoxelGrid<u32>,
        (bits, own): (&BitVolume, &VoxelBox),
        summits: Vec<u16>,
        share: f64,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let depth = labels.shape[2];
        let of_slab = |(): &mut (), slab: usize| {
            let slices = slab * SLAB..depth.min((slab + 1) * SLAB);
            progress
                .step(slices.len() as u64)
                .map(|()| divides_in(heights, labels, bits, own, slices))
        };
        let slabs = parallel::map_in_turn(depth.div_ceil(SLAB), || (), of_slab)?;
        let mut basins = Self {
            divides: slabs.into_iter().flatten().collect(),
            groups: UnionFind::singletons(1 + summits.len()),
            summits: [0.0].into_iter().chain(summits.into_iter().map(above_surface)).collect(),
            least: LEAST_PERSISTENCE * heights.steps * heights.metric.voxel(),
            share: share as f32,
        };
        basins.join_weak(&|_| 1.0);
        regroup(&mut basins.divides, &mut basins.groups);
        Ok(basins)
    }

    /// Of the faces between the groups, within the tiles `own`.
    pub(super) fn framing(&self) -> Framing {
        self.divides.iter().fold(Framing::default(), |sum, divide| sum.plus(divide.own))
    }

    /// Joins across the faces that have less solid than is `usual`. Returns the number of the group
    /// for each label from [`NO_BASIN`] on; the first is that of no basin.
    pub(super) fn into_cells(mut self, usual: Framing) -> Vec<u32> {
        let usual = (usual.solid.max(1) as f64 / usual.faces.max(1) as f64) as f32;
        self.join_weak(&|Framing { faces, solid }| {
            (solid as f32 / faces as f32 / usual / FRAMED).clamp(LEAST_WEIGHT, 1.0)
        });
        self.groups.into_numbers().0
    }

    fn join_weak(&mut self, weight: &dyn Fn(Framing) -> f32) {
        let Self { divides, summits, groups, least, share } = self;
        divides.par_sort_by_key(|divide| (std::cmp::Reverse(divide.saddle), divide.sides));
        for divide in divides.iter().take_while(|divide| divide.saddle > 0) {
            let [a, b] = divide.sides.map(|side| groups.find(side));
            let [one, other] = [a, b].map(|group| summits[group as usize]);
            let (low, high) = (one.min(other), one.max(other));
            let persistence = (low - above_surface(divide.saddle)) * weight(divide.whole);
            if persistence < least.max(*share * low) || low < NICHE * high {
                summits[groups.union(a, b) as usize] = high;
            }
        }
    }
}

fn above_surface(height: u16) -> f32 {
    f32::from(height - Heights::SURFACE)
}

/// Leaves one divide for each two groups that meet.
fn regroup(divides: &mut Vec<Divide>, groups: &mut UnionFind) {
    divides.retain_mut(|divide| {
        let [a, b] = divide.sides.map(|side| groups.find(side));
        divide.sides = [a.min(b), a.max(b)];
        a != b
    });
    divides.par_sort_by_key(|divide| divide.sides);
    divides.dedup_by(|later, kept| {
        if later.sides == kept.sides {
            kept.saddle = kept.saddle.max(later.saddle);
            (kept.whole, kept.own) = (kept.whole.plus(later.whole), kept.own.plus(later.own));
        }
        later.sides == kept.sides
    });
}

fn divides_in(
    heights: &Heights,
    labels: &VoxelGrid<u32>,
    bits: &BitVolume,
    own: &VoxelBox,
    slices: std::ops::Range<usize>,
) -> Vec<Divide> {
    let ([_, height, depth], mut divides) =
        (labels.shape, FxHashMap::<[u32; 2], Divide>::default());
    let deepest = Heights::SURFACE - (FRAME_DEPTH * heights.steps * heights.metric.voxel()) as u16;
    for (y, z) in slices.flat_map(|z| (0..height).map(move |y| (y, z))) {
        let rows = [(1, y, z), (0, y + 1, z), (0, y, z + 1)]
            .into_iter()
            .filter(|&(_, y, z)| y < height && z < depth);
        for (shift, next_y, next_z) in rows {
            let (levels, next_levels) =
                (heights.grid.row(y, z), &heights.grid.row(next_y, next_z)[shift..]);
            let (solid, next_solid) = (bits.row(y, z), bits.row(next_y, next_z));
            let pairs =
                labels.row(y, z).iter().zip(&labels.row(next_y, next_z)[shift..]).enumerate();
            for (x, (&a, &b)) in pairs.filter(|&(_, (&a, &b))| a != b && a.min(b) != NO_BASIN) {
                if levels[x].min(next_levels[x]) < deepest {
                    continue;
                }
                let sides = [a.min(b), a.max(b)].map(|label| label - NO_BASIN);
                let divide = divides.entry(sides).or_insert(Divide { sides, ..Divide::default() });
                let touches = has_bit(solid, x) | has_bit(next_solid, x + shift);
                let face = Framing { faces: 1, solid: touches.into() };
                divide.whole = divide.whole.plus(face);
                if own.holds([x as i32, y as i32, z as i32]) {
                    divide.own = divide.own.plus(face);
                }
                if levels[x].min(next_levels[x]) > Heights::SURFACE {
                    // The ridge between two summits runs past the voxels, so the lower would be too low.
                    divide.saddle = divide.saddle.max(levels[x].midpoint(next_levels[x]));
                }
            }
        }
    }
    divides.into_values().collect()
}
