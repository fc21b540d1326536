//! The mesh of some tiles, open along its seams with the others.
//!
//! No edge of a seam is ever simplified, so neighbouring pieces have the same ones. Each places a
//! seam's vertices from its own indices, which rounds them differently, and so the piece that has a
//! vertex's first face says where it is.

use super::assemble::{MeshAssembler, separate_vertices};
use super::context::{Confines, MeshingContext, SupportId};
use super::intersections::intersecting_triangles;
use super::output::{ChunkTriangle, Mesh, MeshChunk, MeshFaults, Precision, TriangleLabel};
use crate::error::Result;
use crate::geometry::Scene;
use crate::lattice::vector::add;
use crate::progress::Progress;
use crate::scan::VoxelBox;
use crate::surface::Surfel;
use crate::volume::Frame;
use half::bf16;
use serde::{Deserialize, Serialize};

/// Names a vertex of a seam in all pieces: the key of a voxel face, and a corner or side of that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct SeamName(u64, u8);

impl SeamName {
    pub(crate) fn face(self) -> Surfel {
        Surfel::from_key(self.0)
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct PieceTriangle {
    vertices: [u32; 3],
    /// Its region, or for a cap a number that tells its plane from the piece's others.
    support: Option<u32>,
    is_cap: bool,
    is_planar: bool,
    curvatures: [u16; 2],
}

/// How large a mesh is, and where it falls short.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct MeshCounts {
    /// Those on a seam count in one piece.
    pub vertices: u64,
    pub triangles: u64,
    /// Those that pass through another of their piece.
    pub intersecting: u64,
    crowded: u64,
}

impl MeshCounts {
    pub(crate) fn plus(self, other: &Self) -> Self {
        Self {
            vertices: self.vertices + other.vertices,
            triangles: self.triangles + other.triangles,
            intersecting: self.intersecting + other.intersecting,
            crowded: self.crowded + other.crowded,
        }
    }

    pub(crate) fn notes(&self) -> Vec<String> {
        let faults = MeshFaults {
            intersecting_triangles: self.intersecting as usize,
            crowded_vertices: self.crowded as usize,
            ..MeshFaults::default()
        };
        faults.notes(self.triangles as usize)
    }
}

/// In the indices and the region ids of the whole volume.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct MeshPiece {
    pub points: Vec<[f32; 3]>,
    triangles: Vec<PieceTriangle>,
    /// With the number of each vertex.
    pub seam: Vec<(SeamName, u32)>,
    pub counts: MeshCounts,
}

impl MeshPiece {
    /// Meshes the tiles `own` of a scene whose first voxel is `origin` of a volume with this `frame`.
    /// `ids` are those of its regions.
    pub(crate) fn build(
        scene: &Scene,
        own: &VoxelBox,
        (origin, frame): ([i32; 3], &Frame),
        ids: &[u32],
        tolerance: f64,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let context = &MeshingContext::new(*scene, tolerance, progress)?;
        let (chunks, seam) =
            MeshAssembler { context, spill: None, progress }.mesh_some_tiles(own)?;
        let frame = Frame { origin: frame.point(origin.map(f64::from)), ..frame.clone() };
        let mut mesh = Mesh { chunks, frame, ..Mesh::default() };
        separate_vertices(&mut mesh, Confines::new(scene.domain), progress)?;
        let faces = scene.surface.faces();
        let foreign = seam.iter().filter(|(corner, _)| !own.holds(faces[corner.surfel].voxel()));
        let counts = MeshCounts {
            vertices: (mesh.vertex_count() - foreign.count()) as u64,
            triangles: mesh.triangle_count() as u64,
            intersecting: intersecting_triangles(&mesh, progress)?.len() as u64,
            crowded: mesh.faults.crowded_vertices as u64,
        };
        let triangle = |ChunkTriangle { vertices, label, curvatures }| PieceTriangle {
            vertices,
            support: label.region().map(|region| ids[region as usize]).or(label.cap_plane()),
            is_cap: label.is_cap(),
            is_planar: label.is_planar(),
            curvatures: curvatures.map(bf16::to_bits),
        };
        let points = mesh.chunks.iter().flat_map(|chunk| &chunk.points);
        let named = seam.into_iter().map(|(corner, vertex)| {
            (SeamName(faces[corner.surfel].moved(origin).key(), corner.k), vertex)
        });
        Ok(Self {
            points: points.map(|&point| add(point, origin.map(|c| c as f32))).collect(),
            triangles: mesh.stored_triangles().map(triangle).collect(),
            seam: named.collect(),
            counts,
        })
    }

    /// The pieces side by side, without welding. They have fewer than 2³² vertices.
    pub(crate) fn into_mesh(pieces: Vec<Self>, frame: &Frame) -> Mesh {
        let mut next = 0;
        let chunk = |Self { points, triangles, .. }| {
            let first = next;
            next += points.len() as u32;
            let triangle = |triangle: PieceTriangle| ChunkTriangle {
                vertices: triangle.vertices,
                label: TriangleLabel::new(
                    triangle.support.map_or(SupportId::NONE, SupportId),
                    triangle.is_cap,
                    triangle.is_planar,
                ),
                curvatures: triangle.curvatures.map(bf16::from_bits),
            };
            MeshChunk::alone(first, points, triangles.into_iter().map(triangle).collect())
        };
        let chunks = pieces.into_iter().map(chunk).collect();
        Mesh { chunks, frame: frame.clone(), precision: Precision::Double, ..Mesh::default() }
    }
}
