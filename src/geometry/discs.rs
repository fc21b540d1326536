//! Covers part of a sheet with overlapping discs of one radius.

use super::sheet::{SheetPoint, SurfaceSheet, Vector};
use crate::lattice::vector::{dot, sub};
use std::ops::Range;

/// No point is further from a centre than this share of the radius. Time grows with its inverse
/// square; with more, the seams between the quadrics show in the normals.
const SPACING: f32 = 0.5;

/// A point of a disc.
#[derive(Clone, Copy)]
pub(super) struct DiscMember {
    pub point: u32,
    /// `1 − (distance / radius)²`.
    pub closeness: f32,
}

/// What the search reads of a point, kept together.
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
}

impl Discs {
    /// Covers the points for which `needs` holds. A disc stops at points whose `guide` has a cosine
    /// under `least_cosine` with its centre's.
    pub(super) fn cover(
        &mut self,
        sheet: &SurfaceSheet,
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
        for centre in 0..self.nodes.len() {
            if self.nodes[centre].cover < 1.0 - SPACING * SPACING {
                self.grow(centre, radius, least_cosine);
            }
        }
    }

    /// A breadth-first search.
    fn grow(&mut self, centre: usize, radius: f32, least_cosine: f32) {
        let (nodes, queue) = (&mut self.nodes[..], &mut self.queue[..]);
        let (visit, per_area) = (self.ranges.len() as u32 + 1, 1.0 / (radius * radius));
        let DiscNode { position: middle, guide, .. } = nodes[centre];
        (nodes[centre].visit, queue[0]) = (visit, centre as u32);
        let (start, mut head, mut tail) = (self.members.len(), 0, 1);
        while head < tail {
            let point = queue[head];
            head += 1;
            let node = &mut nodes[point as usize];
            let way = sub(node.position, middle);
            let closeness = 1.0 - dot(way, way) * per_area;
            if (closeness <= 0.0 || dot(node.guide, guide) < least_cosine) && head > 1 {
                continue;
            }
            node.cover = if closeness > node.cover { closeness } else { node.cover };
            self.members.push(DiscMember { point, closeness });
            for next in node.links {
                // Written first and counted after, because a branch here cannot be predicted.
                queue[tail] = next;
                let seen = std::mem::replace(&mut nodes[next as usize].visit, visit);
                tail += usize::from(seen != visit);
            }
        }
        self.ranges.push(start..self.members.len());
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &[DiscMember]> {
        self.ranges.iter().map(|range| &self.members[range.clone()])
    }
}
