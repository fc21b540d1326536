//! Joins neighbouring pieces along their seams.

use super::guide::Guide;
use super::piece::{Edge, NONE, Piece, next, pair};
use super::trail::Trail;
use super::umbrella::Umbrella;
use std::collections::HashMap;

/// One piece of all `pieces`, in which the vertices at closed seams count as changed.
pub(super) fn weld(guide: &Guide, pieces: Vec<Piece>) -> Piece {
    let mut whole = Piece::default();
    whole.vertices.reserve_exact(pieces.iter().map(|piece| piece.vertices.len()).sum());
    whole.edges.reserve_exact(pieces.iter().map(|piece| piece.edges.len()).sum());
    whole.facets.reserve_exact(pieces.iter().map(|piece| piece.facets.len()).sum());
    let mut open = HashMap::new();
    let mut shared = Vec::new();
    for piece in pieces {
        let mut numbers = Vec::with_capacity(piece.vertices.len());
        for vertex in &piece.vertices {
            let new = whole.vertices.len() as u32;
            let number =
                if vertex.is_open() { *open.entry(vertex.corner).or_insert(new) } else { new };
            if number == new {
                whole.vertices.push(*vertex);
            } else {
                let faces = Umbrella::round(guide.surface, vertex.corner).corners().len() as u8;
                whole.vertices[number as usize].missing -= faces - vertex.missing;
                whole.vertices[number as usize].debt += vertex.debt;
                shared.push(number);
            }
            numbers.push(number);
        }
        let first = whole.edges.len() as u32;
        whole.facets.extend_from_slice(&piece.facets);
        for (number, edge) in (first..).zip(&piece.edges) {
            let twin = if edge.twin == NONE { NONE } else { first + edge.twin };
            let trail = match whole.edges.get(twin as usize) {
                Some(twin) => twin.trail,
                None => whole.trails.import(&piece.trails, edge.trail),
            };
            let from = numbers[edge.from as usize];
            whole.edges.push(Edge { from, twin, trail });
            whole.vertices[from as usize].edge = number;
        }
        let renumber = |&[a, b]: &[u32; 2]| pair(numbers[a as usize], numbers[b as usize]);
        whole.bridges.extend(piece.bridges.iter().map(renumber));
    }
    let mut on_seam = vec![false; whole.vertices.len()];
    shared.iter().for_each(|&vertex| on_seam[vertex as usize] = true);
    stitch(&mut whole, &on_seam);
    let mut changed = vec![false; whole.vertices.len()];
    for (_, corners) in whole.triangles() {
        if corners.iter().any(|&v| on_seam[v as usize] && !whole.vertex(v).is_open()) {
            corners.iter().for_each(|&vertex| changed[vertex as usize] = true);
        }
    }
    Piece { changed, ..whole }
}

fn stitch(piece: &mut Piece, on_seam: &[bool]) {
    let ends = |edge: u32| pair(piece.edge(edge).from, piece.edge(next(edge)).from);
    let mut loose: Vec<_> = (0..piece.edges.len() as u32)
        .filter(|&edge| piece.edge(edge).twin == NONE)
        .map(|edge| (ends(edge), edge))
        .filter(|(ends, _)| ends.iter().all(|&end| on_seam[end as usize]))
        .collect();
    loose.sort_unstable();
    for same in loose.chunk_by(|a, b| a.0 == b.0) {
        if let &[(_, edge), (_, twin)] = same {
            let trails = [edge, twin].map(|edge| piece.edge(edge).trail);
            let is_outline =
                trails != [Trail::NONE; 2] || piece.facet(edge).flat != piece.facet(twin).flat;
            let trail = if is_outline { piece.trails.join(&trails, &[]) } else { Trail::NONE };
            piece.link(edge, twin, trail);
        }
    }
}
