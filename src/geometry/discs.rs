//! Covers part of a sheet with overlapping discs of one radius.

use super::sheet::{Sheet, SheetPoint, Vector};
use crate::lattice::vector::{dot, sub};
use std::ops::Range;

/// No point is further from a centre than this share of the radius. Time grows with its inverse
/// square; with more, the seams between the quadrics show in the normals.
const SPACING: f32 = 0.5;

/// A point of a disc.
#[derive(Clone, Copy, Default)]
pub(super) struct DiscMember {
    pub point: u32,
    /// `1 − (distance / radius)²`.
    pub closeness: f32,
}

/// What the search reads of a point, in one cache line.
#[derive(Clone, Copy)]
pub(super) struct DiscNode {
    pub position: Vector,
    /// The number of the last disc that reached it.
    visit: u32,
    pub guide: Vector,
    /// Its greatest closeness so far. It starts at 1 for a point that needs no disc.
    cover: f32,
    links: [u32; 4],
}

/// The discs of one radius. Each is the part of a ball that can be reached from its centre along
/// the surface.
#[derive(Default)]
pub(super) struct Discs {
    pub nodes: Vec<DiscNode>,
    /// The members of one disc after another, each starting with its centre.
    members: Vec<DiscMember>,
    ranges: Vec<Range<usize>>,
    queue: Vec<u32>,
    found: Vec<DiscMember>,
}

impl Discs {
    /// Covers the points for which `needs` holds. A disc stops at points whose `guide` has a cosine
    /// under `least_cosine` with its centre's.
    pub(super) fn cover(
        &mut self,
        sheet: &Sheet,
        needs: &[bool],
        radius: f32,
        guide: impl Fn(&SheetPoint) -> Vector,
        least_cosine: f32,
    ) {
        self.nodes.clear();
        self.nodes.extend(sheet.points.iter().zip(&sheet.links).zip(needs).map(
            |((point, &links), &needs)| DiscNode {
                position: point.position(),
                visit: 0,
                guide: guide(point),
                cover: f32::from(!needs),
                links,
            },
        ));
        self.members.clear();
        self.ranges.clear();
        // The search writes one entry ahead, whether or not it keeps it.
        self.queue.resize(self.nodes.len() + 1, 0);
        self.found.resize(self.nodes.len() + 1, DiscMember::default());
        for centre in 0..self.nodes.len() {
            if self.nodes[centre].cover < 1.0 - SPACING * SPACING {
                self.grow(centre, radius, least_cosine);
            }
        }
    }

    /// A breadth-first search. It counts with booleans, because branches here cannot be predicted.
    fn grow(&mut self, centre: usize, radius: f32, least_cosine: f32) {
        let (nodes, queue, found) = (&mut self.nodes[..], &mut self.queue[..], &mut self.found[..]);
        let (visit, per_area) = (self.ranges.len() as u32 + 1, 1.0 / (radius * radius));
        let DiscNode { position: middle, guide, .. } = nodes[centre];
        (nodes[centre].visit, queue[0]) = (visit, centre as u32);
        let (mut head, mut tail, mut count) = (0, 1, 0);
        while head < tail {
            let point = queue[head];
            let node = &mut nodes[point as usize];
            let way = sub(node.position, middle);
            let closeness = 1.0 - dot(way, way) * per_area;
            let is_member =
                (closeness > 0.0) & (dot(node.guide, guide) >= least_cosine) | (head == 0);
            let covers = is_member & (closeness > node.cover);
            node.cover = std::hint::select_unpredictable(covers, closeness, node.cover);
            found[count] = DiscMember { point, closeness };
            count += usize::from(is_member);
            for next in node.links {
                let seen = &mut nodes[next as usize].visit;
                queue[tail] = next;
                tail += usize::from(is_member & (*seen != visit));
                *seen = std::hint::select_unpredictable(is_member, visit, *seen);
            }
            head += 1;
        }
        let start = self.members.len();
        self.members.extend_from_slice(&found[..count]);
        self.ranges.push(start..start + count);
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &[DiscMember]> {
        self.ranges.iter().map(|range| &self.members[range.clone()])
    }
}
