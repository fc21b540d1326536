//! The faces round a vertex, copied out once so that the many checks of a collapse read a slice.

use super::elements::{HalfEdgeId, VertexId};
use super::topology::HalfEdgeMesh;
use crate::lattice::vector::{add, cross, length, sub};
use crate::mesh::context::SupportId;

/// Vertices with this many edges are left alone, which bounds the work of each step. With fewer,
/// the corners of large flat faces take no more collapses; more do not fit a 64-bit set of spokes.
pub(crate) const MOST_SPOKES: usize = 64;

/// A half-edge that leaves the centre, with the face on its left.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spoke {
    pub edge: HalfEdgeId,
    pub end: VertexId,
    /// From the centre to the end.
    pub offset: [f32; 3],
    /// That of the face.
    pub plane: SupportId,
    pub is_outline: bool,
    pub ends_on_seam: bool,
}

impl Spoke {
    #[inline]
    pub(crate) fn has_free_face(&self) -> bool {
        self.plane == SupportId::NONE
    }
}

pub(crate) struct Star {
    pub centre: VertexId,
    pub outline_spokes: usize,
    pub seam_neighbours: usize,
    pub has_free_face: bool,
    pub has_rough_neighbour: bool,
    /// Anticlockwise and twice over, so that a full turn from any spoke is one slice.
    spokes: [Spoke; 2 * MOST_SPOKES],
    valence: usize,
}

impl Star {
    pub(crate) fn new() -> Self {
        Self {
            centre: VertexId::NONE,
            outline_spokes: 0,
            seam_neighbours: 0,
            has_free_face: false,
            has_rough_neighbour: false,
            spokes: [Spoke::default(); 2 * MOST_SPOKES],
            valence: 0,
        }
    }

    /// Becomes the star of a vertex that is not locked, unless that has too many edges.
    #[inline]
    pub(crate) fn gather(&mut self, mesh: &HalfEdgeMesh, centre: VertexId) -> bool {
        let (position, first) = (mesh.vertices[centre].position, mesh.vertices[centre].half_edge);
        let mut edge = first;
        (self.outline_spokes, self.seam_neighbours) = (0, 0);
        (self.has_free_face, self.has_rough_neighbour) = (false, false);
        for valence in 1..MOST_SPOKES {
            let back = &mesh.half_edges[edge.previous()];
            edge = back.twin;
            let end = &mesh.vertices[back.origin];
            let spoke = Spoke {
                edge,
                end: back.origin,
                offset: sub(end.position, position),
                plane: mesh.face_of(edge).plane,
                is_outline: back.chain.is_outline(),
                ends_on_seam: end.is_on_seam(),
            };
            self.spokes[valence - 1] = spoke;
            self.outline_spokes += usize::from(spoke.is_outline);
            self.seam_neighbours += usize::from(spoke.ends_on_seam);
            self.has_free_face |= spoke.has_free_face();
            self.has_rough_neighbour |= end.rough;
            if edge == first {
                self.spokes.copy_within(..valence, valence);
                (self.centre, self.valence) = (centre, valence);
                return true;
            }
        }
        false
    }

    #[inline]
    pub(crate) fn spokes(&self) -> &[Spoke] {
        &self.spokes[..self.valence]
    }

    /// All spokes and the first again, so that each face lies between two in a row.
    #[inline]
    pub(crate) fn closed_fan(&self) -> &[Spoke] {
        &self.spokes[..=self.valence]
    }

    /// The other spokes, from the one after `along`. Between them lie the faces that outlive a
    /// collapse along it.
    #[inline]
    pub(crate) fn fan_without(&self, along: usize) -> &[Spoke] {
        &self.spokes[along + 1..along + self.valence]
    }

    /// How far the centre may move before a face's error passes `tolerance`.
    pub(crate) fn room(&self, mesh: &HalfEdgeMesh, tolerance: f32) -> f32 {
        let errors = self.spokes().iter().map(|spoke| mesh.face_of(spoke.edge).error);
        (tolerance - errors.fold(0.0, f32::max)).max(0.0)
    }

    /// Adds the move to its faces' errors. The star is out of date afterwards.
    pub(crate) fn move_centre(&self, mesh: &mut HalfEdgeMesh, offset: [f32; 3]) {
        let centre = &mut mesh.vertices[self.centre];
        centre.position = add(centre.position, offset);
        let distance = length(offset);
        self.spokes().iter().for_each(|spoke| mesh.faces[spoke.edge.face()].error += distance);
    }

    /// The sum of its faces' normals, each as long as twice the area.
    #[inline]
    pub(crate) fn area_vector(&self) -> [f32; 3] {
        let faces = self.closed_fan().windows(2);
        faces.fold([0.0; 3], |sum, pair| add(sum, cross(pair[0].offset, pair[1].offset)))
    }
}
