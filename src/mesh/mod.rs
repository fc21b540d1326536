//! The closed triangle mesh of the regions.

mod triangles;
mod umbrella;

pub use triangles::{Mesh, Triangle};

use crate::segment::Segmentation;
use crate::surface::Surface;
use crate::volume::Frame;
use crate::{Progress, Result};
use triangles::{CAP, Part};
use umbrella::{Corner, Umbrella, lattice_point, position};

/// Meshes `surface` to within `tolerance` voxels, and places the mesh in `frame`.
pub(crate) fn build(
    surface: &Surface,
    segmentation: &Segmentation,
    _shape: [usize; 3],
    frame: &Frame,
    _tolerance: f64,
    progress: &dyn Progress,
) -> Result<Mesh> {
    let faces = surface.faces();
    progress.begin("mesh", faces.len() as u64);
    let mut part = Part::default();
    let mut quads = vec![[u32::MAX; 4]; faces.len()];
    for (number, &face) in faces.iter().enumerate() {
        for k in 0..4 {
            if quads[number][k as usize] == u32::MAX {
                for corner in Umbrella::round(surface, Corner { face: number as u32, k }).corners()
                {
                    quads[corner.face as usize][corner.k as usize] = part.points.len() as u32;
                }
                part.points.push(position(lattice_point(face, k)));
            }
        }
        let [a, b, c, d] = quads[number];
        let label = segmentation.labels.get(number).copied().unwrap_or(CAP);
        part.triangles.extend([([a, b, c], label), ([a, c, d], label)]);
    }
    progress.step(faces.len() as u64)?;
    Ok(Mesh { parts: vec![part], frame: frame.clone() })
}
