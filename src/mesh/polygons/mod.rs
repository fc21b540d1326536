//! The mesh with the triangles of each plane joined into polygons.
//!
//! Joining only leaves out edges, and the vertices between those. So the polygons share their edges
//! exactly and are as closed as the triangles. Each is simple: a face with holes is cut into [`discs`].

mod discs;

use super::output::{ChunkTriangle, Mesh};
use discs::PlanarPatch;
use half::bf16;
use rayon::prelude::*;

/// One face of [`Mesh::polygons`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MeshPolygon {
    /// The numbers of its vertices, anticlockwise seen from outside.
    pub vertices: Vec<u32>,
    /// The region it belongs to. Caps, specks and roughness have none.
    pub region: Option<u32>,
    /// Whether it only closes the material where an open border cuts it, and is not surface.
    pub cap: bool,
}

impl Mesh {
    /// The same closed surface, with one planar polygon for each flat region and each cap.
    ///
    /// A face with holes is several polygons, and curved parts stay triangles. The vertices are this
    /// mesh's own, and one that lies inside a polygon is not used.
    pub fn polygons(&self) -> Vec<MeshPolygon> {
        let polygon = |face: ListedFace| MeshPolygon {
            vertices: face.vertices().collect(),
            region: face.region(),
            cap: face.is_cap(),
        };
        FaceList::polygons(self, usize::MAX).faces().map(polygon).collect()
    }
}

/// The faces that a file gets: the polygons, if any, and then the triangles that are in none.
pub(crate) struct FaceList<'a> {
    pub mesh: &'a Mesh,
    polygons: Vec<JoinedPolygon>,
    /// The vertices inside polygons, in rising order.
    unused: Vec<u32>,
    count: usize,
}

struct JoinedPolygon {
    vertices: Vec<u32>,
    /// One of its triangles.
    sample: ChunkTriangle,
}

/// A triangle or a polygon of a [`FaceList`].
#[derive(Clone, Copy)]
pub(crate) struct ListedFace<'a> {
    /// A polygon's vertices, anticlockwise in voxel indices.
    ring: Option<&'a [u32]>,
    /// It, or one of the polygon's.
    triangle: ChunkTriangle,
    is_mirrored: bool,
}

impl<'a> FaceList<'a> {
    pub(crate) fn triangles(mesh: &'a Mesh) -> Self {
        Self { mesh, polygons: Vec::new(), unused: Vec::new(), count: mesh.triangle_count() }
    }

    /// No polygon has more than `most_corners`, which is 3 or more.
    pub(crate) fn polygons(mesh: &'a Mesh, most_corners: usize) -> Self {
        let mut planar: Vec<_> = mesh.stored_triangles().filter(|t| t.label.is_planar()).collect();
        planar.par_sort_by_key(|triangle| triangle.label);
        let join = |same: &[ChunkTriangle]| {
            let mut patch =
                PlanarPatch::new(same.iter().map(|triangle| triangle.vertices).collect());
            let outlines = patch.outlines(most_corners);
            let inner = patch.inner_vertices(&outlines);
            let polygon = |vertices| JoinedPolygon { vertices, sample: same[0] };
            (outlines.into_iter().map(polygon).collect::<Vec<_>>(), inner)
        };
        let (polygons, unused): (Vec<_>, Vec<_>) =
            planar.par_chunk_by(|a, b| a.label == b.label).map(join).unzip();
        let (polygons, mut unused): (Vec<_>, _) =
            (polygons.into_iter().flatten().collect(), unused.concat());
        unused.sort_unstable();
        Self {
            mesh,
            count: mesh.triangle_count() - planar.len() + polygons.len(),
            polygons,
            unused,
        }
    }

    pub(crate) fn face_count(&self) -> usize {
        self.count
    }

    /// The sum of all faces' corners.
    pub(crate) fn corner_count(&self) -> usize {
        3 * self.count
            + self.polygons.iter().map(|polygon| polygon.vertices.len() - 3).sum::<usize>()
    }

    pub(crate) fn faces(&self) -> impl Iterator<Item = ListedFace<'_>> {
        let (is_mirrored, is_joined) = (self.mesh.frame.is_mirrored(), !self.polygons.is_empty());
        let polygons =
            self.polygons.iter().map(|polygon| (Some(&polygon.vertices[..]), polygon.sample));
        let triangles =
            self.mesh.stored_triangles().filter(move |t| !(is_joined && t.label.is_planar()));
        let all = polygons.chain(triangles.map(|triangle| (None, triangle)));
        all.map(move |(ring, triangle)| ListedFace { ring, triangle, is_mirrored })
    }

    /// How many vertices the faces use.
    pub(crate) fn vertex_count(&self) -> usize {
        self.mesh.vertex_count() - self.unused.len()
    }

    /// The physical positions of the vertices that the faces use.
    pub(crate) fn vertices(&self) -> impl Iterator<Item = [f64; 3]> {
        let mut unused = self.unused.iter().peekable();
        let numbered = self.mesh.vertices().zip(0..=u32::MAX);
        numbered.filter_map(move |(vertex, number)| {
            unused.next_if_eq(&&number).is_none().then_some(vertex)
        })
    }

    /// The places of a face's vertices in [`vertices`](Self::vertices).
    #[inline]
    pub(crate) fn corners(&self, face: ListedFace<'a>) -> impl ExactSizeIterator<Item = u32> {
        face.vertices()
            .map(|vertex| vertex - self.unused.partition_point(|&other| other < vertex) as u32)
    }
}

impl<'a> ListedFace<'a> {
    /// By their numbers in the mesh, anticlockwise seen from outside.
    #[inline]
    fn vertices(self) -> impl ExactSizeIterator<Item = u32> + 'a {
        let count = self.ring.map_or(3, <[u32]>::len);
        (0..count).map(move |k| {
            let ring = self.ring.unwrap_or(&self.triangle.vertices);
            ring[if self.is_mirrored && k > 0 { count - k } else { k }]
        })
    }

    #[inline]
    pub(crate) fn region(self) -> Option<u32> {
        self.triangle.label.region()
    }

    #[inline]
    pub(crate) fn is_cap(self) -> bool {
        self.triangle.label.is_cap()
    }

    /// Physical, with `k₁ ≥ k₂`. A cap has NaN.
    #[inline]
    pub(crate) fn curvatures(self) -> [f32; 2] {
        self.triangle.curvatures.map(bf16::to_f32)
    }
}
