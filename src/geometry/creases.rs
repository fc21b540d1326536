//! Creases between curved faces, which the first discs have rounded.
//!
//! The borders of regions propose them. Where a fit of each side on its own is as good as the rounded
//! one, as far as steps or noise let us tell, the border is a crease and no later disc crosses it.

use super::blend::Blend;
use super::discs::Discs;
use super::sheet::{LocalPlane, SurfaceSheet, median};
use crate::lattice::vector::{dot, sub};

/// Regions whose normals differ by more (32°) may meet in a crease.
const COS_CORNER: f32 = 0.85;
/// The radius of the one-sided discs, in voxels. Smaller ones fit any fillet, and larger ones no bend.
const SIDE_RADIUS: f32 = 7.0;
/// A side with fewer points fits anything.
const SIDE_POINTS: usize = 20;
/// The most that a side may bend in a voxel. With more, the strips of a fibre pass for its faces.
const SIDE_BEND: f32 = 0.07;
/// How much the sides may add to the residual of midpoints, in voxels. With more, tight fillets
/// become creases; with less, creases stay round.
const STEP_ALLOWANCE: f32 = 0.005;
/// The same for crossings, as a multiple of their median residual.
const NOISE_ALLOWANCE: f32 = 40.0;
/// In squared voxels, about what a scanner's blur takes off an edge. A rounder one is a fillet.
const BLUR_ALLOWANCE: f32 = 0.012;
/// In squared voxels. A scan so clean that it allows less shows its blurred edges as fillets.
const LEAST_ALLOWANCE: f32 = 0.001;
/// Neighbours whose normals then differ by more (30°) lie on two sides of a crease.
const COS_CREASE: f32 = 0.87;

/// How much one-sided fits may add to the residual, or `None` if they are not worth trying.
pub(super) fn allowance(sheet: &SurfaceSheet) -> Option<f32> {
    if sheet.is_binary {
        return Some(STEP_ALLOWANCE);
    }
    let wanted = sheet.points.iter().filter(|point| point.is_wanted);
    let noise = median(&mut Vec::from_iter(wanted.map(|point| point.estimate.residual)));
    Some(BLUR_ALLOWANCE.min(NOISE_ALLOWANCE * noise))
        .filter(|&allowance| allowance >= LEAST_ALLOWANCE)
}

/// Makes candidates from each side of the sharp borders between regions.
pub(super) fn fit_sides(sheet: &SurfaceSheet, discs: &mut Discs, blend: &mut Blend) {
    let points = &sheet.points;
    let at_corner = points.iter().zip(&sheet.links).map(|(point, links)| {
        let turns = |&next: &u32| {
            dot(point.region_normal, points[next as usize].region_normal) < COS_CORNER
        };
        point.is_wanted && links.iter().any(turns)
    });
    let at_corner: Vec<bool> = at_corner.collect();
    discs.cover(sheet, &at_corner, SIDE_RADIUS, |point| point.region_normal, COS_CORNER);
    blend.fit(sheet, discs, SIDE_RADIUS, |disc, quadric| {
        disc.len() >= SIDE_POINTS && quadric.bend < SIDE_BEND
    });
}

/// Cuts the links over which the normal jumps, where a point took most of its one-sided candidate.
pub(super) fn cut_links(sheet: &mut SurfaceSheet, shares: &[f32]) {
    let normal = |point: usize| sheet.points[point].estimate.normal;
    for (own, links) in sheet.links.iter_mut().enumerate() {
        for link in links {
            let next = *link as usize;
            if shares[own].max(shares[next]) > 0.5 && dot(normal(own), normal(next)) < COS_CREASE {
                sheet.creases.push([own, next]);
                *link = own as u32;
            }
        }
    }
}

/// Moves each point at a crease to the side that its crossing is on. The regions' planes, which drew
/// the border, are up to half a voxel from a curved face.
pub(super) fn choose_sides(sheet: &mut SurfaceSheet, curvatures: &mut [[f32; 2]]) {
    let change = |&[own, next]: &[usize; 2]| {
        let (point, other) = (&sheet.points[own], &sheet.points[next]);
        let normal = other.estimate.normal;
        let offset = dot(normal, sub(other.position(), point.crossing));
        let way = sub(other.position(), point.position());
        let is_convex = dot(way, sub(normal, point.estimate.normal)) > 0.0;
        // At a ridge the surface is the lower of the two planes, and in a groove the higher.
        let is_beyond = (offset < point.estimate.offset) == is_convex;
        let estimate = LocalPlane { offset, ..other.estimate };
        let may_change = other.is_wanted && !(point.is_flat && other.is_flat);
        (may_change && is_beyond).then_some((own, estimate, curvatures[next]))
    };
    let changes: Vec<_> = sheet.creases.iter().filter_map(change).collect();
    for (point, estimate, principal) in changes {
        (sheet.points[point].estimate, curvatures[point]) = (estimate, principal);
    }
}
