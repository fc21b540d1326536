//! The finished mesh as users get it.

use super::context::SupportId;
use super::spill::SpillList;
use crate::volume::Frame;
use bytemuck::{Pod, Zeroable};
use half::bf16;

/// A closed, manifold triangle mesh, wound anticlockwise seen from outside.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub(super) chunks: Vec<MeshChunk>,
    pub(crate) frame: Frame,
    pub(crate) precision: Precision,
    pub(super) faults: MeshFaults,
}

/// What the last checks of a mesh found, and could not mend.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct MeshFaults {
    pub intersecting_triangles: usize,
    /// Vertices that share a position, or belong to a triangle without area.
    pub crowded_vertices: usize,
    /// The vertices could not be kept apart in 32 bits, although those resolve a voxel.
    pub outgrew_single: bool,
}

impl MeshFaults {
    /// For a mesh of `all` triangles.
    pub(super) fn notes(self, all: usize) -> Vec<String> {
        let MeshFaults { intersecting_triangles, crowded_vertices, outgrew_single } = self;
        let mut notes = Vec::new();
        if intersecting_triangles > 0 {
            notes.push(format!(
                "{intersecting_triangles} of the mesh's {all} triangles pass through others"
            ));
        }
        if outgrew_single {
            notes.push(
                "the mesh has 64-bit coordinates, because 32 bits cannot keep its vertices apart"
                    .into(),
            );
        }
        if crowded_vertices > 0 {
            notes.push(format!("{crowded_vertices} vertices of the mesh share a position or have a triangle without area"));
        }
        notes
    }
}

/// Which numbers can hold the physical positions, given the origin and the spacing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Precision {
    #[default]
    Single,
    /// 32 bits keep the vertices apart, but blur them.
    CoarseSingle,
    Double,
}

/// A run of vertices and a run of triangles. They stay where their thread made them, because
/// joining the chunks would need the memory twice.
#[derive(Clone, Debug)]
pub(super) struct MeshChunk {
    /// The number of its first vertex in the whole mesh.
    pub first: u32,
    /// In voxel indices.
    pub points: Vec<[f32; 3]>,
    /// The numbers of the vertices that it shares with earlier chunks.
    pub imports: Vec<u32>,
    /// These number the `points` first, and then the `imports`.
    pub triangles: SpillList<ChunkTriangle>,
}

impl MeshChunk {
    /// One that shares no vertex.
    pub(super) fn alone(first: u32, points: Vec<[f32; 3]>, triangles: Vec<ChunkTriangle>) -> Self {
        Self { first, points, imports: Vec::new(), triangles: SpillList::Held(triangles) }
    }

    /// The numbers that the whole mesh has for the vertices of one of its triangles.
    #[inline]
    pub(super) fn numbers(&self, triangle: &ChunkTriangle) -> [u32; 3] {
        let number = |k: usize| match (triangle.vertices[k] as usize).checked_sub(self.points.len())
        {
            None => self.first + triangle.vertices[k],
            Some(import) => self.imports[import],
        };
        [number(0), number(1), number(2)]
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct ChunkTriangle {
    /// Anticlockwise in voxel indices.
    pub vertices: [u32; 3],
    pub label: TriangleLabel,
    /// Physical. Three digits are more than the estimate has.
    pub curvatures: [bf16; 2],
}

/// A triangle's support and two marks, in four bytes. A region has six surfels or more, so the
/// numbers of supports are under 2³⁰.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct TriangleLabel(u32);

impl TriangleLabel {
    const CAP: u32 = 1 << 31;
    const PLANAR: u32 = 1 << 30;
    const SUPPORT: u32 = Self::PLANAR - 1;

    pub(super) fn new(support: SupportId, is_cap: bool, is_planar: bool) -> Self {
        let marks = (u32::from(is_cap) * Self::CAP) | (u32::from(is_planar) * Self::PLANAR);
        Self(support.0 & Self::SUPPORT | marks)
    }

    pub(super) fn is_cap(self) -> bool {
        self.0 & Self::CAP != 0
    }

    /// Whether it lies on the plane of its support, and faces as that does.
    pub(super) fn is_planar(self) -> bool {
        self.0 & Self::PLANAR != 0
    }

    /// The number of a cap's support.
    pub(super) fn cap_plane(self) -> Option<u32> {
        self.is_cap().then_some(self.0 & Self::SUPPORT)
    }

    pub(super) fn region(self) -> Option<u32> {
        Some(self.0 & Self::SUPPORT).filter(|&support| support != Self::SUPPORT && !self.is_cap())
    }
}

/// One face of a [`Mesh`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Triangle {
    /// The numbers of its vertices, anticlockwise seen from outside.
    pub vertices: [u32; 3],
    /// The region it belongs to. Caps, specks and roughness have none.
    pub region: Option<u32>,
    /// Whether it only closes the material where an open border cuts it, and is not surface.
    pub cap: bool,
}

impl Mesh {
    /// How many vertices it has.
    pub fn vertex_count(&self) -> usize {
        self.chunks.last().map_or(0, |chunk| chunk.first as usize + chunk.points.len())
    }

    /// How many triangles it has.
    pub fn triangle_count(&self) -> usize {
        self.chunks.iter().map(|chunk| chunk.triangles.len()).sum()
    }

    /// The physical position of one vertex.
    ///
    /// # Panics
    /// If `number` is not below [`vertex_count`](Self::vertex_count).
    pub fn vertex(&self, number: u32) -> [f64; 3] {
        self.frame.point(self.point(number).map(f64::from))
    }

    /// The physical positions of all vertices, in order.
    pub fn vertices(&self) -> impl Iterator<Item = [f64; 3]> + Clone + Send + '_ {
        let points = self.chunks.iter().flat_map(|chunk| &chunk.points);
        points.map(|point| self.frame.point(point.map(f64::from)))
    }

    /// All triangles, in order.
    pub fn triangles(&self) -> impl Iterator<Item = Triangle> + Clone + Send + '_ {
        let mirrored = self.frame.is_mirrored();
        self.stored_triangles().map(move |ChunkTriangle { vertices: [a, b, c], label, .. }| {
            Triangle {
                vertices: if mirrored { [a, c, b] } else { [a, b, c] },
                region: label.region(),
                cap: label.is_cap(),
            }
        })
    }

    /// How many triangles pass through another one. The test is exact, and mere touching does not count.
    pub fn intersecting_triangles(&self) -> usize {
        self.faults.intersecting_triangles
    }

    /// The principal curvatures `k₁ ≥ k₂` of the surface at each triangle, in order. A cap has NaN.
    pub(crate) fn curvatures(&self) -> impl Iterator<Item = [f32; 2]> + Clone + Send + '_ {
        self.stored_triangles().map(|triangle| triangle.curvatures.map(bf16::to_f32))
    }

    /// A sentence for each way in which the mesh falls short. Most meshes have none.
    pub(crate) fn notes(&self) -> Vec<String> {
        self.faults.notes(self.triangle_count())
    }

    /// Of the triangles in a scratch file.
    pub(crate) fn spilled_bytes(&self) -> u64 {
        self.chunks.iter().map(|chunk| chunk.triangles.spilled_bytes()).sum()
    }

    /// Moves those to memory.
    pub(crate) fn hold_triangles(&mut self) {
        self.chunks.iter_mut().for_each(|chunk| chunk.triangles.hold());
    }

    /// With the whole mesh's numbers for their vertices.
    pub(super) fn stored_triangles(&self) -> impl Iterator<Item = ChunkTriangle> + Clone + Send {
        self.chunks.iter().flat_map(|chunk| {
            chunk.triangles.iter().map(|own| ChunkTriangle { vertices: chunk.numbers(&own), ..own })
        })
    }

    /// Which chunk holds a vertex, and where.
    pub(super) fn locate(&self, number: u32) -> (usize, usize) {
        let chunk = self.chunks.partition_point(|chunk| chunk.first <= number) - 1;
        (chunk, (number - self.chunks[chunk].first) as usize)
    }

    pub(super) fn point(&self, number: u32) -> [f32; 3] {
        let (chunk, at) = self.locate(number);
        self.chunks[chunk].points[at]
    }

    /// The corners of one of `chunk`'s triangles, most of which need no search.
    #[inline]
    pub(super) fn corners(&self, chunk: &MeshChunk, triangle: &ChunkTriangle) -> [[f32; 3]; 3] {
        let point = |k: usize| match chunk.points.get(triangle.vertices[k] as usize) {
            Some(&point) => point,
            None => self.point(chunk.numbers(triangle)[k]),
        };
        [point(0), point(1), point(2)]
    }
}
