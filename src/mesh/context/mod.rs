//! What each voxel face asks of the mesh: to lie on a plane, or to follow a smooth surface.
//!
//! | step | module | afterwards |
//! |---|---|---|
//! | 1. Choose the planes to rely on | [`plane_rules`] | a flat region that is tiny counts as curved |
//! | 2. Give each face its support | [`assignment`], [`support`] | a face with a plane has all its corners within `tolerance − slack` of it; a cap has its own lattice plane |
//! | 3. Judge the sub-voxel surface | [`belief`] | any other face has its point and normal on that surface, or in noise stands for itself |
//!
//! [`confines`] says where a vertex may stand. The context is made once for the whole volume and
//! then only read, so tiles that share a vertex place it alike.

mod assignment;
mod belief;
mod confines;
mod plane_rules;
mod support;

pub(super) use confines::Confines;
#[cfg(test)]
pub(super) use plane_rules::trusted_planes;
pub(super) use support::{FaceTangent, SupportId, Supports};

use crate::error::Result;
use crate::geometry::Scene;
use crate::progress::Progress;
use crate::simd::Vectors;
use crate::surface::Surface;
use crate::volume::BitVolume;

/// The share of the tolerance that one kind of displacement may use, since two can add up. Nearer
/// to 1 their sum may pass the tolerance; less refuses collapses and keeps more triangles.
const REACH_SHARE: f64 = 0.9;

/// Voxels of slack for each voxel of tolerance above 1, which a clean digital plane needs for its
/// own steps. More pushes rough faces off their planes; less leaves folds where planes meet.
const SLACK_SHARE: f64 = 0.35;

/// The least slack, in voxels. With none, no fold could be undone at a tolerance of 1; with more,
/// the steps of clean faces no longer fit in what is left of that tolerance.
const LEAST_SLACK: f64 = 0.1;

/// The most slack, in voxels. More visibly tilts the triangles of a flat face; less leaves folds.
pub(super) const MOST_SLACK: f64 = 0.7;

/// The surface with all that decides where vertices go.
pub(super) struct MeshingContext<'a> {
    pub surface: &'a Surface,
    pub inside: &'a BitVolume,
    pub supports: Supports<'a>,
    pub confines: Confines<'a>,
    pub tolerance: f32,
    /// How far placing and simplifying may take a vertex, an outline or a free triangle from the
    /// voxel faces that it stands for.
    pub reach: f32,
    /// How far a vertex may leave a plane to undo a fold.
    pub slack: f64,
    pub vectors: Vectors,
}

impl<'a> MeshingContext<'a> {
    pub(super) fn new(scene: Scene<'a>, tolerance: f64, progress: &dyn Progress) -> Result<Self> {
        let slack = (SLACK_SHARE * (tolerance - 1.0)).clamp(LEAST_SLACK, MOST_SLACK);
        let supports = Supports::new(scene, tolerance - slack, progress)?;
        Ok(Self {
            surface: scene.surface,
            inside: scene.domain.inside(),
            supports,
            confines: Confines::new(scene.domain),
            tolerance: tolerance as f32,
            reach: (REACH_SHARE * tolerance) as f32,
            slack,
            vectors: Vectors::default(),
        })
    }
}
