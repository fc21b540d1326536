//! Writes out the triangles of a piece that no later seam can change.

use super::NO_REGION;
use super::guide::Guide;
use super::piece::{Address, Edge, NONE, Piece, pair};
use super::star::Star;
use super::swell::swell;
use super::triangles::{CAP, Part};
use super::umbrella::narrow;
use crate::lattice::vector::{add, dot, scale, sub};

/// A part whose triangles number its own points first, and then its `imports`.
#[derive(Default)]
pub(super) struct Draft {
    pub part: Part,
    /// Vertices of earlier parts; `part` counts back from this one.
    pub imports: Vec<Address>,
}

/// Splits `piece` into the finished part, which will be number `part`, and the rest.
pub(super) fn retire(guide: &Guide, mut piece: Piece, part: u32) -> (Draft, Piece) {
    let (stay, go) = choose(&piece);
    let mut numbers = vec![NONE; piece.vertices.len()];
    go.iter().flat_map(|&t| corners(&piece, t)).for_each(|vertex| numbers[vertex as usize] = 0);
    let written = (0..numbers.len() as u32).filter(|&vertex| numbers[vertex as usize] == 0);
    let (imported, own): (Vec<_>, Vec<_>) = written.partition(|&v| piece.vertex(v).is_frozen());
    let mut star = Star::new();
    own.iter().for_each(|&vertex| swell(guide, &mut piece, &mut star, vertex));
    for (index, &vertex) in (0..).zip(&own) {
        piece.vertices[vertex as usize].address = Address { part, index };
    }
    (0..).zip(own.iter().chain(&imported)).for_each(|(n, &vertex)| numbers[vertex as usize] = n);
    let import = |&vertex: &u32| {
        let address = piece.vertex(vertex).address;
        Address { part: part - address.part, ..address }
    };
    let triangle =
        |&t: &u32| (corners(&piece, t).map(|v| numbers[v as usize]), label(guide, &piece, t));
    let points = own.iter().map(|&vertex| piece.vertex(vertex).at).collect();
    let draft = Draft {
        part: Part { first: 0, points, triangles: go.iter().map(triangle).collect() },
        imports: imported.iter().map(import).collect(),
    };
    (draft, remainder(&piece, &stay, &go))
}

#[inline]
fn corners(piece: &Piece, triangle: u32) -> [u32; 3] {
    [0, 1, 2].map(|k| piece.edge(3 * triangle + k).from)
}

/// The triangles that stay and those that go. Those near an open seam stay, and with them all of
/// their flat regions, whose long triangles may still change.
fn choose(piece: &Piece) -> (Vec<u32>, Vec<u32>) {
    let triangles: Vec<_> = piece.triangles().collect();
    let mut near: Vec<bool> = piece.vertices.iter().map(|vertex| vertex.is_open()).collect();
    for (_, corners) in &triangles {
        if corners.iter().any(|&v| piece.vertex(v).is_open()) {
            corners.iter().for_each(|&v| near[v as usize] |= !piece.vertex(v).rough);
        }
    }
    let is_near = |corners: &[u32; 3]| corners.iter().any(|&vertex| near[vertex as usize]);
    let flats = triangles.iter().filter(|(_, corners)| is_near(corners));
    let mut flats: Vec<u32> =
        flats.map(|&(t, _)| piece.facets[t].flat).filter(|&f| f != NONE).collect();
    flats.dedup();
    flats.sort_unstable();
    flats.dedup();
    let (mut stay, mut go) = (Vec::new(), Vec::new());
    for (t, corners) in &triangles {
        let stays = is_near(corners) || flats.binary_search(&piece.facets[*t].flat).is_ok();
        if stays { &mut stay } else { &mut go }.push(*t as u32);
    }
    (stay, go)
}

/// A flat triangle has its region, and a free one that of the nearest surfel that it knows.
fn label(guide: &Guide, piece: &Piece, triangle: u32) -> u32 {
    let facet = piece.facets[triangle as usize];
    if facet.flat != NONE {
        return if guide.is_cap(facet.flat) { CAP } else { facet.flat };
    }
    let [a, b, c] = corners(piece, triangle).map(|vertex| piece.vertex(vertex));
    let middle = scale(add(add(a.at, b.at), c.at), 1.0 / 3.0);
    let faces = [facet.face, a.corner.face, b.corner.face, c.corner.face];
    let is_unmoved = a.rough && b.rough && c.rough;
    let offers = faces[..if is_unmoved { 1 } else { 4 }].iter().filter_map(|&face| {
        let region = guide.region(face);
        let lies_on =
            || !guide.is_cap(region) && [a, b, c].iter().all(|v| guide.holds(region, v.at));
        let gap = sub(narrow(guide.surface.raw_faces()[face as usize].centre()), middle);
        (guide.plane(region).is_none() || lies_on()).then_some((dot(gap, gap), region))
    });
    offers.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(NO_REGION, |(_, region)| region)
}

/// The piece of the triangles that `stay`.
fn remainder(piece: &Piece, stay: &[u32], go: &[u32]) -> Piece {
    let mut rest = Piece::default();
    let mut numbers = vec![NONE; piece.vertices.len()];
    stay.iter().flat_map(|&t| corners(piece, t)).for_each(|vertex| numbers[vertex as usize] = 0);
    for (number, vertex) in numbers.iter_mut().zip(&piece.vertices).filter(|(n, _)| **n == 0) {
        *number = rest.vertices.len() as u32;
        rest.vertices.push(*vertex);
    }
    let mut places = vec![NONE; piece.facets.len()];
    (0..).zip(stay).for_each(|(place, &t)| places[t as usize] = place);
    rest.facets = stay.iter().map(|&t| piece.facets[t as usize]).collect();
    rest.edges.reserve_exact(3 * stay.len());
    for edge in stay.iter().flat_map(|&t| &piece.edges[3 * t as usize..][..3]) {
        let place = places.get(edge.twin as usize / 3).filter(|&&place| place != NONE);
        let twin = place.map_or(NONE, |place| 3 * place + edge.twin % 3);
        let trail = match rest.edges.get(twin as usize) {
            Some(twin) => twin.trail,
            None => rest.trails.import(&piece.trails, edge.trail),
        };
        rest.edges.push(Edge { from: numbers[edge.from as usize], twin, trail });
    }
    let sides = stay
        .iter()
        .chain(go)
        .map(|&t| corners(piece, t))
        .flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]);
    let is_bridge = |ends: &[u32; 2]| {
        let [a, b] = ends.map(|end| rest.vertex(end));
        a.is_locked() && b.is_locked() && (a.is_frozen() || b.is_frozen())
    };
    rest.bridges = sides
        .chain(piece.bridges.iter().copied())
        .map(|[a, b]| pair(numbers[a as usize], numbers[b as usize]))
        .filter(|ends| ends[1] != NONE && is_bridge(ends))
        .collect();
    rest
}
