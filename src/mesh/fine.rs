//! The mesh to start from: two triangles for each voxel face that keeps its corners.

use super::cells;
use super::guide::Guide;
use super::piece::{Edge, Facet, NONE, Piece, Vertex};
use super::place::place;
use super::trail::Trail;
use super::umbrella::{Corner, Umbrella, lattice_point, position};
use crate::lattice::vector::{cross, dot, length, sub};
use std::ops::Range;

/// A run of faces while their corners get vertices.
pub(super) struct Sketch {
    /// The number of the first face.
    pub first: u32,
    pub regions: Vec<u32>,
    /// The vertex of each corner of each face.
    pub quads: Vec<[u32; 4]>,
    pub vertices: Vec<Vertex>,
    /// How far each vertex stands from the voxel faces.
    shifts: Vec<f32>,
    doubtful: Vec<u32>,
}

/// With one doubtful vertex in this many, a piece is noise, and those are not worth simplifying.
const NOISE: usize = 6;

/// The piece of a run of faces within one tile.
pub(super) fn piece(guide: &Guide, faces: Range<usize>) -> Piece {
    let mut sketch = Sketch {
        first: faces.start as u32,
        regions: faces.clone().map(|face| guide.region(face as u32)).collect(),
        quads: vec![[NONE; 4]; faces.len()],
        vertices: Vec::new(),
        shifts: Vec::new(),
        doubtful: Vec::new(),
    };
    cells::merge(guide, &mut sketch);
    let mut kept = Vec::new();
    for at in 0..faces.len() {
        while let Some(k) = sketch.quads[at].iter().position(|&vertex| vertex == NONE) {
            sketch.add_corner(guide, Corner { face: sketch.first + at as u32, k: k as u8 });
        }
        let [a, b, c, d] = sketch.quads[at];
        if u8::from(a != b) + u8::from(b != c) + u8::from(c != d) + u8::from(d != a) > 2 {
            kept.push(at);
        }
    }
    if NOISE * sketch.doubtful.len() > faces.len() {
        sketch.doubtful.iter().for_each(|&vertex| sketch.vertices[vertex as usize].rough = true);
    }
    let mut builder =
        Builder { piece: Piece::default(), shifts: sketch.shifts, earlier: Vec::new() };
    builder.piece.changed = vec![true; sketch.vertices.len()];
    builder.piece.vertices = sketch.vertices;
    builder.piece.edges.reserve_exact(6 * kept.len());
    builder.piece.facets.reserve_exact(2 * kept.len());
    builder.earlier.reserve_exact(6 * kept.len());
    for at in kept {
        builder.add_face(guide, sketch.first + at as u32, sketch.regions[at], sketch.quads[at]);
    }
    builder.piece
}

impl Sketch {
    pub(super) fn add_vertex(&mut self, vertex: Vertex, shift: f32) -> u32 {
        self.vertices.push(vertex);
        self.shifts.push(shift);
        self.vertices.len() as u32 - 1
    }

    /// Gives a vertex to all corners in the umbrella of `start`.
    fn add_corner(&mut self, guide: &Guide, start: Corner) {
        let mut umbrella = Umbrella::round(guide.surface, start);
        let (mut missing, mut first) = (0, start);
        for &corner in umbrella.corners() {
            match self.quads.get_mut(corner.face.wrapping_sub(self.first) as usize) {
                Some(quad) => quad[usize::from(corner.k & 3)] = self.vertices.len() as u32,
                None => (missing, first) = (missing + 1, first.min(corner)),
            }
        }
        if first != start {
            // Every piece must add the same numbers in the same order.
            umbrella = Umbrella::round(guide.surface, first);
        }
        let corners = umbrella.corners();
        let mut regions = [0; 8];
        for (region, corner) in regions.iter_mut().zip(corners) {
            let own = self.regions.get(corner.face.wrapping_sub(self.first) as usize);
            *region = own.copied().unwrap_or_else(|| guide.region(corner.face));
        }
        let anchor = lattice_point(guide.surface.raw_faces()[start.face as usize], start.k);
        let pinned = regions[..corners.len()].iter().any(|&region| guide.plane(region).is_some());
        let spot = place(guide, anchor, corners, &regions[..corners.len()]);
        let vertex = Vertex {
            missing,
            rough: spot.rough,
            pinned,
            ..Vertex::new(spot.at, spot.normal, anchor, first)
        };
        let number = self.add_vertex(vertex, length(sub(spot.at, position(anchor))));
        self.doubtful.extend(spot.doubtful.then_some(number));
    }
}

struct Builder {
    piece: Piece,
    shifts: Vec<f32>,
    /// For each edge, its end and the edge that left its start before it.
    earlier: Vec<(u32, u32)>,
}

impl Builder {
    /// Cuts a face along the diagonal that leaves its smaller triangle larger.
    #[inline]
    fn add_face(&mut self, guide: &Guide, face: u32, region: u32, [a, b, c, d]: [u32; 4]) {
        let normal = guide.normal(face, region);
        let side = |end: u32| sub(self.piece.vertex(end).at, self.piece.vertex(a).at);
        let area = |u: u32, v: u32| dot(cross(side(u), side(v)), normal);
        let (abc, acd, abd) = (area(b, c), area(c, d), area(b, d));
        let turned = abd.min(abc + acd - abd) > abc.min(acd) + 0.01;
        for [a, b, c] in if turned { [[b, c, d], [d, a, b]] } else { [[a, b, c], [c, d, a]] } {
            if a != b && b != c && c != a {
                self.add_triangle(guide, face, region, [a, b, c]);
            }
        }
    }

    #[inline]
    fn add_triangle(&mut self, guide: &Guide, face: u32, region: u32, [a, b, c]: [u32; 3]) {
        let piece = &mut self.piece;
        let is_flat = [a, b, c].iter().all(|&vertex| guide.holds(region, piece.vertex(vertex).at));
        let flat = if is_flat { region } else { NONE };
        let error =
            self.shifts[a as usize].max(self.shifts[b as usize]).max(self.shifts[c as usize]);
        piece.facets.push(Facet { flat, face, error });
        for (from, to) in [(a, b), (b, c), (c, a)] {
            let edge = piece.edges.len() as u32;
            let mut twin = piece.vertex(to).edge;
            while let Some(&(_, before)) =
                self.earlier.get(twin as usize).filter(|(end, _)| *end != from)
            {
                twin = before;
            }
            self.earlier
                .push((to, std::mem::replace(&mut piece.vertices[from as usize].edge, edge)));
            let is_outline = twin != NONE && piece.facet(twin).flat != flat;
            let trail = if is_outline { Trail::DIRECT } else { Trail::NONE };
            piece.edges.push(Edge { from, twin, trail });
            piece.link(edge, twin, trail);
        }
    }
}
