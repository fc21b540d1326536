//! Keeps vertices apart and triangles open after rounding to a file's numbers.
//!
//! Readers of STL know a vertex only by its position, so two that round to one would tear the mesh.
//!
//! 1. Choose the precision, from how coarsely 32 bits round the volume's physical positions.
//! 2. Find the vertices that coincide, and those of triangles without area, after that rounding.
//! 3. Jitter them by about a rounding step, within their caps and the border, and go back to 2.
//!
//! Where a mask leaves two voxels that touch in a corner between unknown ones, three caps hold each
//! of the two vertices there. Those alone leave the border, since they could not part within it.
//!
//! The jitter is a hash of the vertex and the round, so it is the same on every run. If the rounds
//! run out, the mesh starts again with 64 bits, and whatever is left then is counted as a fault.

use super::crowding::{MERGE_DISTANCE, coincident_vertices, degenerate_corners, scramble};
use crate::error::Result;
use crate::mesh::context::Confines;
use crate::mesh::output::{Mesh, Precision};
use crate::progress::Progress;
use rustc_hash::FxHashMap;

/// The coarsest rounding, in voxels, at which 32 bits are good enough. Higher visibly roughens flat
/// faces; lower doubles the size of the vertices in more files.
const FINE_ROUNDING: f64 = 1.0 / 128.0;

/// The coarsest rounding, in voxels, at which jitter can still keep vertices apart. Higher lets the
/// jitter fold triangles; lower refuses STL for more volumes.
const COARSE_ROUNDING: f64 = 1.0 / 8.0;

/// Each round leaves only what collides anew by chance. Fewer give up 32 bits where they would do;
/// more only cost time where they will not.
const MOST_ROUNDS: u64 = 64;

/// The largest jitter, in rounding steps. Under a half it is rounded away; more moves vertices
/// farther from their planes than needed.
const JITTER_STEPS: f64 = 1.5;

/// A rounding step is at least that at this index, in voxels. Lower opens triangles of small volumes
/// too little to give them an area; higher moves vertices farther than needed.
const LEAST_EXTENT: f64 = 1024.0;

/// Moves the few vertices that need it by a rounding step or two, and sets the mesh's precision.
pub(crate) fn separate_vertices(
    mesh: &mut Mesh,
    confines: Confines,
    progress: &dyn Progress,
) -> Result<()> {
    let ends = confines.shape().map(|side| side as f64 - 0.5);
    let corner =
        |k: usize| std::array::from_fn(|axis| if k >> axis & 1 == 0 { -0.5 } else { ends[axis] });
    let largest =
        (0..8).flat_map(|k| mesh.frame.point(corner(k))).map(f64::abs).fold(0.0, f64::max);
    let voxel = mesh.frame.spacing.into_iter().fold(f64::INFINITY, f64::min);
    let rounding = (largest * f64::from(f32::EPSILON)).max(f32::MIN_POSITIVE.into()) / voxel;
    mesh.precision = match rounding {
        _ if largest > f32::MAX.into() => Precision::Double,
        ..=FINE_ROUNDING => Precision::Single,
        ..=COARSE_ROUNDING => Precision::CoarseSingle,
        _ => Precision::Double,
    };
    // Voxels so small that merging would take in whole features are past saving.
    let allow_for_merging = MERGE_DISTANCE / voxel <= COARSE_ROUNDING;
    let own_step = ends.into_iter().fold(LEAST_EXTENT, f64::max) * f64::from(f32::EPSILON);
    if mesh.precision != Precision::Double {
        let merging = if allow_for_merging { MERGE_DISTANCE / voxel } else { 0.0 };
        let step = own_step.max(rounding).max(merging);
        if (Jitter { confines, step, allow_for_merging }).apply(mesh, MOST_ROUNDS, progress)? == 0 {
            return Ok(());
        }
        (mesh.precision, mesh.faults.outgrew_single) = (Precision::Double, true);
    }
    let jitter = Jitter { confines, step: own_step, allow_for_merging };
    mesh.faults.crowded_vertices = jitter.apply(mesh, MOST_ROUNDS, progress)?;
    Ok(())
}

pub(crate) struct Jitter<'a> {
    pub confines: Confines<'a>,
    /// A rounding step, in voxels.
    pub step: f64,
    pub allow_for_merging: bool,
}

impl Jitter<'_> {
    /// Steps 2 and 3. Returns how many vertices are still at fault after so many `rounds`.
    pub(crate) fn apply(
        &self,
        mesh: &mut Mesh,
        rounds: u64,
        progress: &dyn Progress,
    ) -> Result<usize> {
        let (mut on_caps, mut round) = (None, 0);
        loop {
            let mut faulty = coincident_vertices(mesh, self.allow_for_merging);
            let coincident = faulty.len();
            faulty.extend(degenerate_corners(mesh));
            if faulty.is_empty() || round == rounds {
                faulty.sort_unstable();
                faulty.dedup();
                return Ok(faulty.len());
            }
            let on_caps = on_caps.get_or_insert_with(|| cap_axes(mesh));
            for (k, vertex) in faulty.into_iter().enumerate() {
                let (chunk, at) = mesh.locate(vertex);
                let point = &mut mesh.chunks[chunk].points[at];
                let chance = scramble(u64::from(vertex) << 8 | round);
                let on_caps = on_caps.get(&vertex).copied().unwrap_or_default();
                let in_border = self.confines.border_axes(*point);
                let is_held = [0, 1, 2].map(|axis| on_caps[axis] || in_border[axis]);
                let is_pinched = k < coincident && is_held == [true; 3];
                for axis in (0..3).filter(|&axis| is_pinched || !is_held[axis]) {
                    let way = f64::from((chance >> (16 * axis)) as i16) / 32768.0;
                    point[axis] = (f64::from(point[axis]) + JITTER_STEPS * self.step * way) as f32;
                }
            }
            round += 1;
            progress.step(0)?;
        }
    }
}

/// For each vertex of a cap, the axes that its caps are square to. The border alone does not tell,
/// because a cap can reach past the voxel faces that it stands for.
fn cap_axes(mesh: &Mesh) -> FxHashMap<u32, [bool; 3]> {
    let mut axes = FxHashMap::<u32, [bool; 3]>::default();
    for cap in mesh.stored_triangles().filter(|triangle| triangle.label.is_cap()) {
        let [a, b, c] = cap.vertices.map(|vertex| mesh.point(vertex));
        let mut level = (0..3).filter(|&axis| a[axis] == b[axis] && a[axis] == c[axis]);
        if let (Some(axis), None) = (level.next(), level.next()) {
            cap.vertices
                .into_iter()
                .for_each(|vertex| axes.entry(vertex).or_default()[axis] = true);
        }
    }
    axes
}
