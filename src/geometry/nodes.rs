//! What the discs grow by: *nodes*, the connected parts of each block of eight points.
//!
//! A disc takes the points of a node in one step of vector arithmetic. So it is fast when blocks are
//! compact on the surface, which [`compact_order`] sees to.

use super::sheet::SurfaceSheet;
use crate::simd::*;
use fearless_simd::u32x8;
use std::hint::select_unpredictable;

/// The points in an order in which most blocks are small patches. `links` are their neighbours.
pub(super) fn compact_order(links: &[[u32; 4]]) -> Vec<u32> {
    let mut is_taken = vec![false; links.len()];
    let (mut order, mut scraps) = (Vec::with_capacity(links.len()), Vec::<u32>::new());
    for seed in 0..links.len() as u32 {
        if std::mem::replace(&mut is_taken[seed as usize], true) {
            continue;
        }
        // Breadth first, with room for the neighbours that come too late.
        let (mut patch, mut done, mut len) = ([seed; 2 * LANES], 0, 1);
        while done < len && len < LANES {
            for next in links[patch[done] as usize] {
                patch[len] = next;
                len += usize::from(!std::mem::replace(&mut is_taken[next as usize], true));
            }
            done += 1;
        }
        patch[..len].iter().skip(LANES).for_each(|&late| is_taken[late as usize] = false);
        match len {
            LANES.. => order.extend(&patch[..LANES]),
            _ => scraps.extend(&patch[..len]),
        }
        // Scraps fill blocks of their own, near where they lie.
        if scraps.len() >= LANES {
            order.extend(scraps.drain(..LANES));
        }
    }
    order.extend(scraps);
    order
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub block: u32,
    /// A bit for each of its points.
    pub lanes: u8,
}

#[derive(Default)]
pub(super) struct NodeGraph {
    pub nodes: Vec<Node>,
    pub node_of: Vec<u32>,
    /// Filled up with the node itself. Few have more neighbours, and a disc reaches those by another way.
    pub links: Vec<[u32; LANES]>,
}

impl NodeGraph {
    pub(super) fn follow(&mut self, sheet: &SurfaceSheet) {
        self.nodes.clear();
        self.node_of.resize(sheet.links.len(), 0);
        let blocks =
            sheet.links.as_chunks::<LANES>().0.iter().zip(self.node_of.as_chunks_mut::<LANES>().0);
        for (block, (links, node_of)) in (0..).zip(blocks) {
            let bit = |&next: &u32| u8::from(next / LANES as u32 == block) << (next % LANES as u32);
            let beside = links.map(|links| links.iter().map(bit).fold(0, |all, bit| all | bit));
            let mut left = u8::MAX;
            while left != 0 {
                let lanes = component(&beside, 1 << left.trailing_zeros());
                for (lane, node) in node_of.iter_mut().enumerate() {
                    *node = select_unpredictable(
                        lanes >> lane & 1 == 1,
                        self.nodes.len() as u32,
                        *node,
                    );
                }
                self.nodes.push(Node { block, lanes });
                left &= !lanes;
            }
        }
        self.link(sheet);
    }

    /// Two nodes are neighbours when two of their points are.
    fn link(&mut self, sheet: &SurfaceSheet) {
        self.links.clear();
        self.links.extend((0..self.nodes.len() as u32).map(|node| [node; LANES]));
        let (node_of, links) = (&self.node_of[..], &mut self.links[..]);
        vectorised!(simd => for (&own, neighbours) in node_of.iter().zip(&sheet.links) {
            let mut known = u32x8::load_array_ref(simd, &links[own as usize]);
            for &next in neighbours {
                let other = node_of[next as usize];
                let is_new = (other != own) & known.simd_eq(other).all_false();
                known = Flags::splat(simd, is_new).select(known.shift_elements_right::<1>(other), known);
            }
            links[own as usize] = *known;
        });
    }
}

/// The lanes that can be reached from `lanes`, where each has those `beside` it.
#[inline]
fn component(beside: &[u8; LANES], mut lanes: u8) -> u8 {
    loop {
        let before = lanes;
        for (lane, &next) in beside.iter().enumerate() {
            lanes |= next * (lanes >> lane & 1);
        }
        if lanes == before || lanes == u8::MAX {
            return lanes;
        }
    }
}
