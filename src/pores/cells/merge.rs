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
use crate::segment::UnionFind;
use crate::volume::BitVolume;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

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
    /// How many voxel faces it has, and how many of those touch solid.
    faces: f32,
    solid: f32,
}

/// For each label from [`NO_BASIN`] on, the number of its group; the first is that of no basin.
/// `bits` still has its specks.
pub(super) fn merge_basins(
    heights: &Heights,
    labels: &VoxelGrid<u32>,
    bits: &BitVolume,
    summits: Vec<u16>,
    share: f64,
    progress: &dyn Progress,
) -> Result<Vec<u32>> {
    let depth = labels.shape[2];
    let of_slab = |(): &mut (), slab: usize| {
        let slices = slab * SLAB..depth.min((slab + 1) * SLAB);
        progress.step(slices.len() as u64).map(|()| divides_in(heights, labels, bits, slices))
    };
    let slabs = parallel::map_in_turn(depth.div_ceil(SLAB), || (), of_slab)?;
    let mut divides: Vec<Divide> = slabs.into_iter().flatten().collect();

    let above = |height: u16| f32::from(height - Heights::SURFACE);
    let mut summits: Vec<f32> = [0.0].into_iter().chain(summits.into_iter().map(above)).collect();
    let least = LEAST_PERSISTENCE * heights.steps * heights.metric.voxel();
    let mut groups = UnionFind::singletons(summits.len());
    let mut join_weak =
        |divides: &mut Vec<Divide>, groups: &mut UnionFind, weight: &dyn Fn(&Divide) -> f32| {
            divides.par_sort_by_key(|divide| (std::cmp::Reverse(divide.saddle), divide.sides));
            for divide in divides.iter().take_while(|divide| divide.saddle > 0) {
                let [a, b] = divide.sides.map(|side| groups.find(side));
                let (low, high) = (
                    summits[a as usize].min(summits[b as usize]),
                    summits[a as usize].max(summits[b as usize]),
                );
                if (low - above(divide.saddle)) * weight(divide) < least.max(share as f32 * low)
                    || low < NICHE * high
                {
                    summits[groups.union(a, b) as usize] = high;
                }
            }
        };
    join_weak(&mut divides, &mut groups, &|_| 1.0);
    regroup(&mut divides, &mut groups);
    let total = |count: fn(&Divide) -> f32| {
        divides.iter().map(|divide| f64::from(count(divide))).sum::<f64>()
    };
    let usual = (total(|divide| divide.solid).max(1.0) / total(|divide| divide.faces)) as f32;
    join_weak(&mut divides, &mut groups, &|divide| {
        (divide.solid / divide.faces / usual / FRAMED).clamp(LEAST_WEIGHT, 1.0)
    });
    Ok(groups.into_numbers().0)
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
            (kept.saddle, kept.faces, kept.solid) =
                (kept.saddle.max(later.saddle), kept.faces + later.faces, kept.solid + later.solid);
        }
        later.sides == kept.sides
    });
}

fn divides_in(
    heights: &Heights,
    labels: &VoxelGrid<u32>,
    bits: &BitVolume,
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
                divide.faces += 1.0;
                divide.solid += f32::from(has_bit(solid, x) | has_bit(next_solid, x + shift));
                if levels[x].min(next_levels[x]) > Heights::SURFACE {
                    // The ridge between two summits runs past the voxels, so the lower would be too low.
                    divide.saddle = divide.saddle.max(levels[x].midpoint(next_levels[x]));
                }
            }
        }
    }
    divides.into_values().collect()
}
