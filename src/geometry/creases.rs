//! Creases between curved faces, which the first discs have rounded.
//!
//! The borders of regions propose them. Where a fit of each side on its own is as good as the rounded
//! one, as far as steps or noise let us tell, the border is a crease and no later disc crosses it.

use super::accept::{Allowance, accept};
use super::blend::Blend;
use super::discs::{DiscShape, Discs, Spacing};
use super::nodes::NodeGraph;
use super::sheet::{SheetPoint, SurfaceSheet, median, put_vector, vector_in};
use super::sites::SiteBlock;
use crate::lattice::vector::{dot, sub};
use crate::segment::RegionId;
use crate::simd::LANES;

/// Regions whose normals differ by more (37°) may meet in a crease.
const COS_CORNER: f32 = 0.8;
/// The radius of the one-sided discs, in voxels. Smaller ones fit any fillet, and larger ones no bend.
const SIDE_RADIUS: f32 = 7.0;
/// How far apart they are, in radii. With more, parts of a crease have none; less costs time.
const SIDE_SPACING: Spacing = Spacing::new(0.55, 0.0);
/// A side with fewer points fits anything.
const SIDE_POINTS: u32 = 30;
/// The most that a side may bend in a voxel. With more, the strips of a fibre pass for its faces.
const SIDE_BEND: f32 = 0.05;
/// How much the sides may add to the residual of midpoints, in voxels. With more, tight fillets
/// become creases; with less, creases stay round.
const STEP_ALLOWANCE: f32 = 0.011;
/// The same for crossings, as a multiple of their median residual.
const NOISE_ALLOWANCE: f32 = 40.0;
/// In squared voxels, about what a scanner's blur takes off an edge. A rounder one is a fillet.
const BLUR_ALLOWANCE: f32 = 0.012;
/// In squared voxels. A scan so clean that it allows less shows its blurred edges as fillets.
const LEAST_ALLOWANCE: f32 = 0.001;
/// Neighbours whose normals then differ by more (30°) lie on two sides of a crease.
const COS_CREASE: f32 = 0.87;

/// Fits each side of the sharp borders between regions, and cuts the links where that is as good.
pub(super) fn sharpen(
    sheet: &mut SurfaceSheet,
    graph: &NodeGraph,
    sites: &mut [SiteBlock],
    discs: &mut Discs,
    blend: &mut Blend,
) {
    let Some(allowance) = allowance(sheet) else { return };
    for point in 0..sheet.links.len() {
        put_vector(&mut sites[point / LANES].guide, point % LANES, sheet.region(point).normal);
    }
    let guide = |point: usize| vector_in(&sites[point / LANES].guide, point % LANES);
    let is_at_corner = |point: usize| {
        let turns = |&next: &u32| dot(guide(point), guide(next as usize)) < COS_CORNER;
        let turns = sheet.links[point].iter().fold(false, |any, next| any | turns(next));
        f32::from(turns & (sheet.labels[point] != RegionId::NONE))
    };
    let needs = sheet.blocks.iter().enumerate().map(|(at, block)| match block.is_wanted {
        flags if flags == [0.0; LANES] => flags,
        flags => std::array::from_fn(|lane| flags[lane] * is_at_corner(at * LANES + lane)),
    });
    let shape = DiscShape { radius: SIDE_RADIUS, spacing: SIDE_SPACING, least_cosine: COS_CORNER };
    discs.cover(sites, graph, needs, shape);
    sites
        .iter_mut()
        .zip(&sheet.blocks)
        .for_each(|(site, block)| site.guide = block.estimate.normal);
    if discs.all.is_empty() {
        return;
    }
    blend.fit(discs, sites, SIDE_RADIUS, |disc, quadric| {
        disc.points >= SIDE_POINTS && quadric.bend < SIDE_BEND
    });
    blend.propose(sheet, SIDE_RADIUS);
    blend.average_residuals(discs);
    accept(sheet, blend, sites, Allowance::Fixed(allowance));
    cut_links(sheet);
}

/// How much one-sided fits may add to the residual, or `None` if they are not worth trying.
fn allowance(sheet: &SurfaceSheet) -> Option<f32> {
    if sheet.is_binary {
        return Some(STEP_ALLOWANCE);
    }
    let noise = median(sheet.links.len(), |point| {
        let (block, lane) = (&sheet.blocks[point / LANES], point % LANES);
        (block.is_wanted[lane] > 0.0).then_some(block.estimate.residual[lane])
    });
    Some(BLUR_ALLOWANCE.min(NOISE_ALLOWANCE * noise))
        .filter(|&allowance| allowance >= LEAST_ALLOWANCE)
}

/// Cuts the links over which the normal jumps, where a point took most of its one-sided candidate.
fn cut_links(sheet: &mut SurfaceSheet) {
    for own in 0..sheet.links.len() {
        if sheet.blocks[own / LANES].share[own % LANES] <= 0.5 {
            continue;
        }
        for next in sheet.links[own].map(|next| next as usize) {
            if dot(sheet.point(own).normal, sheet.point(next).normal) < COS_CREASE {
                for [from, to] in [[own, next], [next, own]] {
                    sheet.creases.push([from, to]);
                    let links = sheet.links[from].iter_mut();
                    links.filter(|link| **link as usize == to).for_each(|link| *link = from as u32);
                }
            }
        }
    }
}

/// Moves each point at a crease to the side that its crossing is on. The regions' planes, which drew
/// the border, are up to half a voxel from a curved face.
pub(super) fn choose_sides(sheet: &mut SurfaceSheet, curvatures: &mut [[f32; 2]]) {
    let change = |&[own, next]: &[usize; 2]| {
        let (point, other) = (sheet.point(own), sheet.point(next));
        let offset = dot(other.normal, sub(other.position(), point.crossing));
        let way = sub(other.position(), point.position());
        let is_convex = dot(way, sub(other.normal, point.normal)) > 0.0;
        // At a ridge the surface is the lower of the two planes, and in a groove the higher.
        let is_beyond = (offset < point.offset) == is_convex;
        let may_change =
            other.is_wanted && !(sheet.region(own).is_flat && sheet.region(next).is_flat);
        (may_change && is_beyond).then_some((own, SheetPoint { offset, ..other }, curvatures[next]))
    };
    let changes: Vec<_> = sheet.creases.iter().filter_map(change).collect();
    for (point, SheetPoint { normal, offset, doubt, .. }, principal) in changes {
        let (planes, lane) = (&mut sheet.blocks[point / LANES].estimate, point % LANES);
        put_vector(&mut planes.normal, lane, normal);
        (planes.offset[lane], planes.doubt[lane], curvatures[point]) = (offset, doubt, principal);
    }
}
