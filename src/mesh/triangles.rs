//! The finished mesh as users get it.

use super::NO_REGION;
use crate::volume::Frame;

/// The label of a cap.
pub(super) const CAP: u32 = NO_REGION - 1;

/// A closed, manifold triangle mesh, wound anticlockwise seen from outside.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub(super) parts: Vec<Part>,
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
/// joining the parts would need the memory twice.
#[derive(Clone, Debug, Default)]
pub(super) struct Part {
    /// The number of its first vertex in the whole mesh.
    pub first: u32,
    /// In voxel indices.
    pub points: Vec<[f32; 3]>,
    /// Three vertices, anticlockwise in voxel indices, and a region, [`NO_REGION`] or [`CAP`].
    pub triangles: Vec<([u32; 3], u32)>,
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
        self.parts.last().map_or(0, |part| part.first as usize + part.points.len())
    }

    /// How many triangles it has.
    pub fn triangle_count(&self) -> usize {
        self.parts.iter().map(|part| part.triangles.len()).sum()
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
        let points = self.parts.iter().flat_map(|part| &part.points);
        points.map(|point| self.frame.point(point.map(f64::from)))
    }

    /// All triangles, in order.
    pub fn triangles(&self) -> impl Iterator<Item = Triangle> + Clone + Send + '_ {
        let mirrored = self.frame.is_mirrored();
        let triangles = self.parts.iter().flat_map(|part| &part.triangles);
        triangles.map(move |&([a, b, c], label)| Triangle {
            vertices: if mirrored { [a, c, b] } else { [a, b, c] },
            region: (label < CAP).then_some(label),
            cap: label == CAP,
        })
    }

    /// Which part holds a vertex, and where.
    pub(super) fn locate(&self, number: u32) -> (usize, usize) {
        let part = self.parts.partition_point(|part| part.first <= number) - 1;
        (part, (number - self.parts[part].first) as usize)
    }

    pub(super) fn point(&self, number: u32) -> [f32; 3] {
        let (part, at) = self.locate(number);
        self.parts[part].points[at]
    }
}
