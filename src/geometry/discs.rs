//! Covers some of the nodes with overlapping discs of one radius.

use super::sheet::Vector;
use crate::lattice::vector::{add, dot, scale, sub};
use crate::simd::*;
use fearless_simd::u32x8;

/// The part of a ball that can be reached from its centre along the surface.
#[derive(Clone, Copy, Default)]
pub(super) struct Disc {
    /// Where its members start, with its centre, and how many they are.
    pub start: u32,
    pub len: u32,
    /// The weighted sum of their guides.
    pub normal: Vector,
}

#[derive(Clone, Copy)]
pub(super) struct DiscShape {
    pub radius: f32,
    /// No node that needs a disc is further from a centre than this share of the radius.
    pub spacing: f32,
    /// A disc stops at nodes whose guide has a smaller cosine with its centre's.
    pub least_cosine: f32,
}

#[derive(Default)]
pub(super) struct Discs {
    pub all: Vec<Disc>,
    /// The nodes of one disc after another, and then any others.
    pub members: Vec<u32>,
    /// For each member, `1 − (distance / radius)²`.
    closeness: Vec<f32>,
    /// For each node, the number of the last disc that reached it.
    visits: Vec<u32>,
    /// Its greatest closeness so far. It starts at 1 for a node that needs no disc.
    covers: Vec<f32>,
    front: Vec<u32>,
}

impl Discs {
    /// Covers the nodes for which `needs` holds. `sites` has each one's position and guide.
    pub(super) fn cover<const N: usize>(
        &mut self,
        sites: &[[Quad; 2]],
        links: &[[u32; N]],
        needs: impl Fn(usize) -> bool,
        shape: DiscShape,
    ) {
        self.covers.clear();
        self.covers.extend((0..sites.len()).map(|node| f32::from(!needs(node))));
        // Whole vectors are read from the front, so all of it must be nodes.
        for list in [&mut self.visits, &mut self.front] {
            list.clear();
            list.resize(sites.len() + LANES, 0);
        }
        self.all.clear();
        vectorised!(simd => self.grow_all(simd, sites, links, shape));
    }

    #[inline(always)]
    fn grow_all<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        sites: &[[Quad; 2]],
        links: &[[u32; N]],
        shape: DiscShape,
    ) {
        let mut start = 0;
        for centre in 0..sites.len() {
            if self.covers[centre] < 1.0 - shape.spacing * shape.spacing {
                let room = start + sites.len() + LANES;
                if self.members.len() < room {
                    self.members.resize(room + room / 4, 0);
                    self.closeness.resize(room + room / 4, 0.0);
                }
                let disc = self.grow(simd, sites, links, shape, centre, start);
                self.all.push(disc);
                start += disc.len as usize;
            }
        }
    }

    /// A breadth-first search, ring by ring and with no branch on a node.
    #[inline(always)]
    fn grow<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        sites: &[[Quad; 2]],
        links: &[[u32; N]],
        shape: DiscShape,
        centre: usize,
        start: usize,
    ) -> Disc {
        let (members, closenesses) = (&mut self.members[start..], &mut self.closeness[start..]);
        let (visits, covers) = (&mut self.visits[..], &mut self.covers[..]);
        let (front, visit) = (&mut self.front[..], self.all.len() as u32 + 1);
        let [[x, y, z, _], [a, b, c, _]] = sites[centre];
        let (middle, guide) = (splat3(simd, [x, y, z]), splat3(simd, [a, b, c]));
        let (per_area, zero) = (1.0 / (shape.radius * shape.radius), splat(simd, 0.0));
        (members[0], closenesses[0], visits[centre]) = (centre as u32, 1.0, visit);
        let (mut done, mut len, mut sum) = (0, 1, [zero; 3]);
        while done < len {
            let mut reached = 0;
            for (&node, &closeness) in members[done..len].iter().zip(&closenesses[done..len]) {
                let cover = &mut covers[node as usize];
                *cover = if closeness > *cover { closeness } else { *cover };
                for next in links[node as usize] {
                    front[reached] = next;
                    reached +=
                        usize::from(std::mem::replace(&mut visits[next as usize], visit) != visit);
                }
            }
            done = len;
            let mut first = 0;
            while first < reached {
                let nodes = u32x8::from_slice(simd, &front[first..first + LANES]);
                let [[x, y, z, _], [a, b, c, _]] = gather(simd, sites, &nodes);
                let way = sub([x, y, z], middle);
                let closeness = -(dot(way, way) * per_area) + 1.0;
                let is_in = first_lanes(simd, reached - first)
                    & closeness.simd_gt(zero)
                    & dot([a, b, c], guide).simd_ge(shape.least_cosine);
                nodes.compress(is_in).store_slice(&mut members[len..len + LANES]);
                closeness.compress(is_in).store_slice(&mut closenesses[len..len + LANES]);
                sum = add(sum, scale([a, b, c], is_in.select(closeness, zero)));
                len += count(is_in) as usize;
                first += LANES;
            }
        }
        let normal =
            add([a, b, c], [sum[0].reduce_sum(), sum[1].reduce_sum(), sum[2].reduce_sum()]);
        Disc { start: start as u32, len: len as u32, normal }
    }

    /// Each node of `disc` with its closeness.
    #[inline(always)]
    pub(super) fn members_of(&self, disc: &Disc) -> impl Iterator<Item = (&u32, &f32)> + Clone {
        let range = disc.start as usize..(disc.start + disc.len) as usize;
        self.members[range.clone()].iter().zip(&self.closeness[range])
    }
}
