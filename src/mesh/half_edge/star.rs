//! The faces round a vertex, copied out once so that the many checks of a collapse read a slice, or
//! eight faces at a time.

use super::elements::{HalfEdgeId, VertexId};
use super::topology::HalfEdgeMesh;
use crate::lattice::vector::{add, cross, dot, length, sub};
use crate::mesh::context::{SupportId, Supports};
use crate::mesh::float::narrow;
use crate::simd::*;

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

/// A vertex in each lane.
#[derive(Clone, Copy)]
pub(crate) struct VertexLanes<S: Simd> {
    pub offset: [Floats<S>; 3],
    pub normal: [Floats<S>; 3],
}

impl<S: Simd> VertexLanes<S> {
    #[inline(always)]
    pub(crate) fn new([[x, y, z, _], [a, b, c, _]]: [[Floats<S>; 4]; 2]) -> Self {
        Self { offset: [x, y, z], normal: [a, b, c] }
    }

    #[inline(always)]
    pub(crate) fn is_sharp(&self) -> Flags<S> {
        dot(self.normal, self.normal).simd_eq(0.0)
    }
}

/// Room for all spokes twice, and for a vector that starts at the last.
const ROOM: usize = 2 * MOST_SPOKES + 2 * LANES;

pub(crate) struct Star {
    pub centre: VertexId,
    pub outline_spokes: usize,
    pub seam_neighbours: usize,
    pub has_free_face: bool,
    pub has_rough_neighbour: bool,
    pub has_sharp_neighbour: bool,
    has_planes: bool,
    has_rim: bool,
    /// Anticlockwise and twice over, so that a full turn from any spoke is one slice.
    spokes: [Spoke; ROOM],
    /// For each of those, the offset and the normal of its end.
    ends: [[Quad; 2]; ROOM],
    /// The normal of its face's plane, once [`gather_planes`](Self::gather_planes) has run.
    planes: [[Quad; 1]; ROOM],
    /// The area vector of the face beyond its face, once [`gather_rim`](Self::gather_rim) has run.
    rim: [[Quad; 1]; ROOM],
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
            has_sharp_neighbour: false,
            has_planes: false,
            has_rim: false,
            spokes: [Spoke::default(); ROOM],
            ends: [[[0.0; 4]; 2]; ROOM],
            planes: [[[0.0; 4]]; ROOM],
            rim: [[[0.0; 4]]; ROOM],
            valence: 0,
        }
    }

    /// Becomes the star of a vertex that is not locked, unless that has too many edges.
    pub(crate) fn gather(&mut self, mesh: &HalfEdgeMesh, centre: VertexId) -> bool {
        vectorised!(_ => self.walk_round(mesh, centre))
    }

    #[inline(always)]
    fn walk_round(&mut self, mesh: &HalfEdgeMesh, centre: VertexId) -> bool {
        let (vertices, half_edges, faces) =
            (mesh.vertices.as_slice(), mesh.half_edges.as_slice(), mesh.faces.as_slice());
        let (position, first) = (vertices[centre].position, vertices[centre].half_edge);
        let (mut edge, mut outline_spokes, mut seam_neighbours) = (first, 0, 0);
        let (mut is_free, mut is_rough, mut is_sharp) = (false, false, false);
        for at in 0..MOST_SPOKES - 1 {
            let back = &half_edges[edge.previous()];
            edge = back.twin;
            let end = &vertices[back.origin];
            let (offset @ [x, y, z], [a, b, c]) = (sub(end.position, position), end.normal);
            let spoke = Spoke {
                edge,
                end: back.origin,
                offset,
                plane: faces[edge.face()].plane,
                is_outline: back.chain.is_outline(),
                ends_on_seam: end.is_on_seam(),
            };
            (self.spokes[at], self.ends[at]) = (spoke, [[x, y, z, 0.0], [a, b, c, 0.0]]);
            outline_spokes += usize::from(spoke.is_outline);
            seam_neighbours += usize::from(spoke.ends_on_seam);
            is_free |= spoke.has_free_face();
            is_rough |= end.rough;
            is_sharp |= end.is_sharp();
            if edge == first {
                (self.centre, self.valence) = (centre, at + 1);
                (self.outline_spokes, self.seam_neighbours) = (outline_spokes, seam_neighbours);
                (self.has_free_face, self.has_planes, self.has_rim) = (is_free, false, false);
                (self.has_rough_neighbour, self.has_sharp_neighbour) = (is_rough, is_sharp);
                repeat(&mut self.spokes, self.valence);
                repeat(&mut self.ends, self.valence);
                return true;
            }
        }
        false
    }

    /// Makes [`planes`](Self::planes) ready.
    #[inline]
    pub(crate) fn gather_planes(&mut self, supports: &Supports) {
        if !self.has_planes && (self.outline_spokes > 0 || !self.has_free_face) {
            for (row, spoke) in self.planes.iter_mut().zip(&self.spokes[..self.valence]) {
                let [x, y, z] = supports.plane(spoke.plane).map_or([0.0; 3], |p| narrow(p.normal));
                *row = [[x, y, z, 0.0]];
            }
            repeat(&mut self.planes, self.valence);
            self.has_planes = true;
        }
    }

    /// Makes [`rim`](Self::rim) ready.
    #[inline(always)]
    pub(crate) fn gather_rim(&mut self, mesh: &HalfEdgeMesh) {
        if !std::mem::replace(&mut self.has_rim, true) {
            let position = mesh.vertices[self.centre].position;
            for (row, pair) in self.rim.iter_mut().zip(self.spokes[..=self.valence].windows(2)) {
                let [x, y, z] = mesh.twin(pair[0].edge.next()).get().map_or([0.0; 3], |twin| {
                    let apex = sub(mesh.vertices[mesh.origin(twin.previous())].position, position);
                    cross(sub(pair[0].offset, pair[1].offset), sub(apex, pair[1].offset))
                });
                *row = [[x, y, z, 0.0]];
            }
            repeat(&mut self.rim, self.valence);
        }
    }

    /// The ends of eight spokes from `first` on. Past a second turn they mean nothing.
    #[inline(always)]
    pub(crate) fn ends<S: Simd>(&self, simd: S, first: usize) -> VertexLanes<S> {
        VertexLanes::new(transposed(simd, &self.ends[first..]))
    }

    /// The end of one spoke in all lanes.
    #[inline(always)]
    pub(crate) fn end<S: Simd>(&self, simd: S, spoke: usize) -> VertexLanes<S> {
        let [[x, y, z, _], [a, b, c, _]] = self.ends[spoke];
        VertexLanes { offset: splat3(simd, [x, y, z]), normal: splat3(simd, [a, b, c]) }
    }

    /// The normals of the planes of those spokes' faces, unless all faces are free.
    #[inline(always)]
    pub(crate) fn planes<S: Simd>(&self, simd: S, first: usize) -> Option<[Floats<S>; 3]> {
        if !self.has_planes {
            return None;
        }
        let [[x, y, z, _]] = transposed(simd, &self.planes[first..]);
        Some([x, y, z])
    }

    /// The area vectors of the faces across their far edges, or zero where the mesh ends.
    #[inline(always)]
    pub(crate) fn rim<S: Simd>(&self, simd: S, first: usize) -> [Floats<S>; 3] {
        let [[x, y, z, _]] = transposed(simd, &self.rim[first..]);
        [x, y, z]
    }

    /// One of those.
    #[inline(always)]
    pub(crate) fn beyond(&self, spoke: usize) -> [f32; 3] {
        let [[x, y, z, _]] = self.rim[spoke];
        [x, y, z]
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
    #[inline(always)]
    pub(crate) fn area_vector(&self) -> [f32; 3] {
        let faces = self.closed_fan().windows(2);
        faces.fold([0.0; 3], |sum, pair| add(sum, cross(pair[0].offset, pair[1].offset)))
    }
}

/// Puts the first `count` items again after them. Copies of a fixed size need no call.
#[inline(always)]
fn repeat<T: Copy>(items: &mut [T; ROOM], count: usize) {
    let mut first = 0;
    while first < count {
        let group: [T; LANES] = items[first..].as_chunks().0[0];
        items[count + first..][..LANES].copy_from_slice(&group);
        first += LANES;
    }
}
