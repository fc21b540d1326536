//! The faces round a voxel corner that form one vertex of a manifold surface.

use crate::lattice::Direction;
use crate::surface::{Surface, Surfel};

/// Corner `k` of a face, where its side `k - 1` ends and its side `k` starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Corner {
    pub face: u32,
    pub k: u8,
}

/// For each direction and corner, what to add to the voxel to get the lattice point.
const OFFSETS: [[[u8; 3]; 4]; 8] = {
    let mut table = [[[0; 3]; 4]; 8];
    let mut at = 0;
    while at < 24 {
        let (up, k) = (Direction::ALL[at / 4], at % 4);
        let (before, after) = (up.sides()[(k + 3) % 4], up.sides()[k]);
        table[at / 4][k][up.axis()] = up.is_positive() as u8;
        table[at / 4][k][before.axis()] = before.is_positive() as u8;
        table[at / 4][k][after.axis()] = after.is_positive() as u8;
        at += 1;
    }
    table
};

/// Corner `k` of `face` as a lattice point, which lies half a voxel below these indices.
#[inline]
pub(super) fn lattice_point(face: Surfel, k: u8) -> [u16; 3] {
    let (voxel, offset) = (face.voxel(), OFFSETS[face.direction().index() & 7][k as usize & 3]);
    std::array::from_fn(|axis| voxel[axis] as u16 + u16::from(offset[axis]))
}

/// A lattice point in voxel indices.
#[inline]
pub(super) fn position(point: [u16; 3]) -> [f32; 3] {
    point.map(|c| f32::from(c) - 0.5)
}

/// The corners that meet in one vertex. Side `k` of each is side `k - 1` of the next.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Umbrella {
    corners: [Corner; 8],
    len: usize,
}

impl Umbrella {
    /// The umbrella that holds `start`, starting there.
    ///
    /// The surface keeps two voxels apart that share only an edge. When other voxels join them
    /// round both ends of it, both sheets would run between the same two vertices. There the two
    /// voxels are joined instead, which splits each end in two.
    #[inline]
    pub(super) fn round(surface: &Surface, start: Corner) -> Self {
        let mut umbrella = Self::walk(surface, start);
        if let Some((first, second)) = umbrella.doubled_edge(surface) {
            let Corner { face, k } = umbrella.corners[first];
            let far = Self::walk(surface, Corner { face, k: (k + 1) % 4 });
            if far.corners().iter().any(|corner| corner.face == umbrella.corners[second].face) {
                umbrella.corners.copy_within(second + 1..umbrella.len, first + 1);
                umbrella.len -= second - first;
            }
        }
        umbrella
    }

    #[inline]
    pub(super) fn corners(&self) -> &[Corner] {
        &self.corners[..self.len]
    }

    #[inline]
    fn walk(surface: &Surface, start: Corner) -> Self {
        let neighbours = surface.raw_neighbours();
        let mut umbrella = Self::default();
        let mut corner = start;
        loop {
            umbrella.corners[umbrella.len] = corner;
            umbrella.len += 1;
            let face = neighbours[corner.face as usize][corner.k as usize & 3];
            if face == start.face {
                return umbrella;
            }
            let is_back = neighbours[face as usize].map(|next| u8::from(next == corner.face));
            corner = Corner { face, k: is_back[0] + 2 * is_back[1] + 3 * is_back[2] };
        }
    }

    /// Two corners whose sides run along the same voxel edge. No umbrella has two such pairs.
    #[inline]
    fn doubled_edge(&self, surface: &Surface) -> Option<(usize, usize)> {
        if self.len < 6 {
            return None;
        }
        let mut seen = [usize::MAX; 6];
        self.corners().iter().enumerate().find_map(|(at, corner)| {
            let sides = surface.raw_faces()[corner.face as usize].direction().sides();
            let along = sides[(corner.k as usize + 1) % 4];
            let earlier = std::mem::replace(&mut seen[along.index()], at);
            (earlier < at).then_some((earlier, at))
        })
    }
}

#[inline]
pub(super) fn narrow(vector: [f64; 3]) -> [f32; 3] {
    [vector[0] as f32, vector[1] as f32, vector[2] as f32]
}

#[inline]
pub(super) fn widen<T: Copy + Into<f64>>(vector: [T; 3]) -> [f64; 3] {
    [vector[0].into(), vector[1].into(), vector[2].into()]
}
