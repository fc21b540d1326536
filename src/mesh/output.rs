//! The finished mesh as users get it.

use crate::segment::RegionId;
use crate::volume::Frame;

/// A closed, manifold triangle mesh, wound anticlockwise seen from outside.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub(super) chunks: Vec<MeshChunk>,
    pub(super) frame: Frame,
    pub(crate) precision: Precision,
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
#[derive(Clone, Debug, Default)]
pub(super) struct MeshChunk {
    /// The number of its first vertex in the whole mesh.
    pub first: u32,
    /// In voxel indices.
    pub points: Vec<[f32; 3]>,
    pub triangles: Vec<ChunkTriangle>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct ChunkTriangle {
    /// Anticlockwise in voxel indices.
    pub vertices: [u32; 3],
    pub label: TriangleLabel,
}

/// A region, none, or the mark of a cap, in four bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct TriangleLabel(RegionId);

impl TriangleLabel {
    /// No surface has that many regions.
    pub(super) const CAP: Self = Self(RegionId(RegionId::NONE.0 - 1));

    pub(super) fn of(region: RegionId) -> Self {
        Self(region)
    }

    fn region(self) -> Option<RegionId> {
        self.0.get().filter(|_| self != Self::CAP)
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
        let triangles = self.chunks.iter().flat_map(|chunk| &chunk.triangles);
        triangles.map(move |&ChunkTriangle { vertices: [a, b, c], label }| Triangle {
            vertices: if mirrored { [a, c, b] } else { [a, b, c] },
            region: label.region().map(|region| region.0),
            cap: label == TriangleLabel::CAP,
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
}
