//! Moves each estimate towards its candidate, as far as the growth of the residuals round it allows.

use super::blend::{Blend, CandidateBlock, LEAST_WEIGHT};
use super::sheet::{PointBlock, SurfaceSheet, normalised};
use super::sites::{SiteBlock, observed};
use crate::lattice::vector::dot;
use crate::simd::*;

/// The noise at a point is its residual, kept between the sheet's median and this many times that.
/// With less, the rougher parts of a scan stay rough; with more, narrow fillets pass for noise.
const NOISE_SPREAD: f32 = 2.0;
/// In squared voxels. A residual below this is mostly the shape's, and counts for less than noise.
/// With less, clean scans are blurred; with more, faint noise stays.
pub(super) const FAINT_RESIDUAL: f32 = 0.00015;
/// A point that takes less of a candidate needs no wider disc. Less costs time, and more leaves the
/// terrace at a ball's pole flat.
const LEAST_SHARE: f32 = 0.2;

/// The growth of the residual at which a point takes half of its candidate.
#[derive(Clone, Copy)]
pub(super) enum Allowance {
    /// For any point.
    Fixed(f32),
    /// `explained` times the noise plus a `floor`, for the points that are still widening.
    Noise { explained: f32, median: f32, floor: f32 },
}

/// Takes the first candidates whole. This and [`accept`] keep the `sites` up to date.
pub(super) fn accept_all(sheet: &mut SurfaceSheet, blend: &Blend, sites: &mut [SiteBlock]) {
    let blocks = sheet.blocks.iter_mut().zip(sites).zip(&blend.candidates);
    vectorised!(simd => for ((block, site), candidates) in blocks {
        if candidates.lanes != 0 {
            mix(simd, block, candidates, splat(simd, 1.0));
            *site = observed(simd, block, sheet.is_binary);
        }
    });
}

/// Sets the shares and takes them. Returns whether any point is still widening.
pub(super) fn accept(
    sheet: &mut SurfaceSheet,
    blend: &Blend,
    sites: &mut [SiteBlock],
    allowance: Allowance,
) -> bool {
    let mut is_widening = false;
    let blocks = sheet.blocks.iter_mut().zip(sites).zip(&blend.means).zip(&blend.candidates);
    vectorised!(simd => for (((block, site), means), candidates) in blocks {
        let zero = splat(simd, 0.0);
        let mut share = zero;
        if candidates.lanes != 0 {
            let [old, new, weight] = load3(simd, &means.0);
            let is_judged = Flags::from_bitmask(simd, candidates.lanes) & weight.simd_gt(LEAST_WEIGHT);
            share = is_judged.select(share_for(old / weight, new / weight, allowance), zero);
        }
        if let Allowance::Noise { .. } = allowance {
            share *= load(simd, &block.is_widening);
            let goes_on = share.simd_gt(LEAST_SHARE);
            block.is_widening = *goes_on.select(splat(simd, 1.0), zero);
            is_widening |= goes_on.any_true();
        }
        block.share = *share;
        if share.simd_gt(zero).any_true() {
            mix(simd, block, candidates, share);
            *site = observed(simd, block, sheet.is_binary);
        }
    });
    is_widening
}

#[inline(always)]
fn share_for<S: Simd>(old: Floats<S>, new: Floats<S>, allowance: Allowance) -> Floats<S> {
    let allowed = match allowance {
        Allowance::Fixed(allowed) => splat(old.simd, allowed),
        Allowance::Noise { explained, median, floor } => {
            let noise = larger(smaller(old, NOISE_SPREAD * median), median);
            (noise * noise / (noise + FAINT_RESIDUAL) + floor) * explained
        }
    };
    let excess = larger(new - old, 0.0) / allowed;
    (excess * excess + 1.0).recip()
}

#[inline(always)]
fn mix<S: Simd>(simd: S, block: &mut PointBlock, candidates: &CandidateBlock, share: Floats<S>) {
    let (old, new) = (&mut block.estimate, &candidates.planes);
    let moves = Flags::from_bitmask(simd, candidates.lanes) & share.simd_gt(0.0);
    let normal = [
        towards(&old.normal[0], &new.normal[0], share),
        towards(&old.normal[1], &new.normal[1], share),
        towards(&old.normal[2], &new.normal[2], share),
    ];
    let (has_direction, normal) = (dot(normal, normal).simd_gt(f32::EPSILON), normalised(normal));
    for (k, mixed) in normal.into_iter().enumerate() {
        let mixed = has_direction.select(mixed, load(simd, &new.normal[k]));
        old.normal[k] = *moves.select(mixed, load(simd, &old.normal[k]));
    }
    old.offset = *moves.select(towards(&old.offset, &new.offset, share), load(simd, &old.offset));
    old.doubt = *moves.select(towards(&old.doubt, &new.doubt, share), load(simd, &old.doubt));
    // The next radius is judged on its own growth, not on what this one left over.
    let is_taken = moves & share.simd_gt(LEAST_SHARE);
    old.residual = *is_taken.select(load(simd, &new.residual), load(simd, &old.residual));
}

#[inline(always)]
fn towards<S: Simd>(old: &Lane8, new: &Lane8, share: Floats<S>) -> Floats<S> {
    let (old, new) = (load(share.simd, old), load(share.simd, new));
    old + share * (new - old)
}
