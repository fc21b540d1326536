//! A sheet's points as one round of fits sees them.

use super::sheet::{PointBlock, SurfaceSheet};
use crate::simd::*;

/// In squared voxels, for the error of a normal. With less, a few midpoints decide a fit.
const LEAST_VARIANCE: f32 = 0.025;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct SiteBlock {
    /// On the estimated surface.
    pub position: [Lane8; 3],
    /// The normals that tell which side of a wall or a crease each is on.
    pub guide: [Lane8; 3],
    pub weight: Lane8,
    /// How far the crossing is above the estimate.
    pub height: Lane8,
}

/// Replaces `sites` with one for each block.
pub(super) fn observe(sheet: &SurfaceSheet, sites: &mut Vec<SiteBlock>) {
    sites.resize(sheet.blocks.len(), SiteBlock::default());
    vectorised!(simd => for (block, site) in sheet.blocks.iter().zip(sites.iter_mut()) {
        *site = observed(simd, block, sheet.is_binary);
    });
}

/// Guided by its estimated normals.
#[inline(always)]
pub(super) fn observed<S: Simd>(simd: S, block: &PointBlock, is_binary: bool) -> SiteBlock {
    let (mut weight, mut height) = (splat(simd, 1.0), -load(simd, &block.estimate.offset));
    if is_binary {
        // A midpoint may be off by its slack, so surfels that graze the surface say the most. It has
        // little against a surface that parts its voxels, so it pulls only near either.
        let slack = block.slack(simd, load3(simd, &block.estimate.normal));
        weight = (slack * slack + LEAST_VARIANCE).recip();
        height *= smaller(height * height / (slack * slack + f32::EPSILON), 1.0);
    }
    let (position, guide) = (stored3(block.positions(simd)), block.estimate.normal);
    SiteBlock { position, guide, weight: *weight, height: *height }
}
