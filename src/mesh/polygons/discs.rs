//! Joins the triangles of one plane into discs, whose outlines are simple polygons.
//!
//! A disc grows from one triangle, breadth first. It takes a neighbour that brings a new vertex, or
//! that it touches on two sides, and so stays a disc. A patch without holes becomes one disc. Round a
//! hole the two fronts stop short of each other, and the gap between them becomes another.
//!
//! A disc with too many corners is grown again by new vertices alone. Its triangles then form a tree,
//! in which `n` of them have `n + 2` corners, and the tree is cut from the leaves up.

use rustc_hash::{FxHashMap, FxHashSet};

const NO_TRIANGLE: usize = usize::MAX;

/// The triangles of one plane.
pub(super) struct PlanarPatch {
    triangles: Vec<[u32; 3]>,
    /// The triangle across each side.
    across: Vec<[usize; 3]>,
    /// The disc of each triangle, named by its first one.
    discs: Vec<usize>,
}

/// A triangle of a disc, and the place in that disc of the one that it was reached from.
#[derive(Clone, Copy)]
struct Growth {
    triangle: usize,
    parent: usize,
}

impl PlanarPatch {
    pub(super) fn new(triangles: Vec<[u32; 3]>) -> Self {
        let sides = |&[a, b, c]: &[u32; 3]| [[a, b], [b, c], [c, a]];
        let owned =
            triangles.iter().enumerate().flat_map(|(at, t)| sides(t).map(|side| (side, at)));
        let owners: FxHashMap<_, _> = owned.collect();
        let owner_across = |[a, b]: [u32; 2]| *owners.get(&[b, a]).unwrap_or(&NO_TRIANGLE);
        let across = triangles.iter().map(|triangle| sides(triangle).map(owner_across)).collect();
        Self { discs: vec![NO_TRIANGLE; triangles.len()], triangles, across }
    }

    /// The outlines of discs that cover the patch, each with at most `most_corners`, which is 3 or more.
    pub(super) fn outlines(&mut self, most_corners: usize) -> Vec<Vec<u32>> {
        let mut outlines = Vec::new();
        for seed in 0..self.triangles.len() {
            if self.discs[seed] != NO_TRIANGLE {
                continue;
            }
            let disc = self.grow(seed, true);
            let outline = self.outline(disc.iter().map(|growth| growth.triangle));
            if outline.len() <= most_corners {
                outlines.push(outline);
            } else {
                disc.iter().for_each(|growth| self.discs[growth.triangle] = NO_TRIANGLE);
                let tree = self.grow(seed, false);
                for piece in cut_tree(&tree, most_corners - 2) {
                    piece.iter().for_each(|&triangle| self.discs[triangle] = piece[0]);
                    outlines.push(self.outline(piece.into_iter()));
                }
            }
        }
        outlines
    }

    /// The vertices that are on none of `outlines`, in rising order.
    pub(super) fn inner_vertices(&self, outlines: &[Vec<u32>]) -> Vec<u32> {
        let used: FxHashSet<_> = outlines.iter().flatten().collect();
        let mut inner: Vec<_> =
            self.triangles.iter().flatten().filter(|v| !used.contains(v)).copied().collect();
        inner.sort_unstable();
        inner.dedup();
        inner
    }

    /// The disc from `seed`, which may close round vertices if `may_close`.
    fn grow(&mut self, seed: usize, may_close: bool) -> Vec<Growth> {
        let mut disc = vec![Growth { triangle: seed, parent: 0 }];
        let mut vertices = FxHashSet::from_iter(self.triangles[seed]);
        self.discs[seed] = seed;
        let mut parent = 0;
        while let Some(&Growth { triangle, .. }) = disc.get(parent) {
            for next in self.across[triangle] {
                if self.discs.get(next) != Some(&NO_TRIANGLE) {
                    continue;
                }
                let touching =
                    self.across[next].iter().filter(|&&t| self.discs.get(t) == Some(&seed));
                let is_new = self.triangles[next].iter().any(|vertex| !vertices.contains(vertex));
                if is_new || may_close && touching.count() == 2 {
                    vertices.extend(self.triangles[next]);
                    self.discs[next] = seed;
                    disc.push(Growth { triangle: next, parent });
                }
            }
            parent += 1;
        }
        disc
    }

    /// Anticlockwise from the lowest vertex.
    fn outline(&self, disc: impl Iterator<Item = usize>) -> Vec<u32> {
        let (mut following, mut start) = (FxHashMap::default(), u32::MAX);
        for at in disc {
            let corners = self.triangles[at];
            for k in (0..3).filter(|&k| self.discs.get(self.across[at][k]) != Some(&self.discs[at]))
            {
                following.insert(corners[k], corners[(k + 1) % 3]);
                start = start.min(corners[k]);
            }
        }
        let next = |vertex: &u32| Some(following[vertex]).filter(|&next| next != start);
        std::iter::successors(Some(start), next).collect()
    }
}

/// The fewest subtrees of at most `most` triangles: where one grows too large, its heaviest branch is
/// cut off (Kundu and Misra, "A Linear Tree Partitioning Algorithm", 1977). The root's comes last.
fn cut_tree(tree: &[Growth], most: usize) -> Vec<Vec<usize>> {
    let mut branches = vec![Vec::<Vec<usize>>::new(); tree.len()];
    let mut pieces = Vec::new();
    for (at, &Growth { triangle, parent }) in tree.iter().enumerate().rev() {
        let mut own = std::mem::take(&mut branches[at]);
        own.sort_by_key(Vec::len);
        let mut piece = vec![triangle];
        for branch in own {
            if piece.len() + branch.len() <= most {
                piece.extend(branch)
            } else {
                pieces.push(branch)
            }
        }
        if at == 0 { pieces.push(piece) } else { branches[parent].push(piece) }
    }
    pieces
}
