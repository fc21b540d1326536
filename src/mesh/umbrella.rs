//! The faces round a voxel corner that form one vertex of a manifold surface.
//!
//! Several sheets of the surface can touch in one voxel corner. Walking from face to face round the
//! corner visits one sheet, its *umbrella*. With a vertex for each umbrella, and not for each
//! corner, every vertex has one fan of triangles.
//!
//! Where two inside voxels share only an edge and the pore goes round both its ends, two sheets run
//! between the same two vertices. Each sheet then gets a vertex in the middle of that *neck*, so
//! that every edge has two triangles.

use crate::lattice::Direction;
use crate::surface::{Surface, Surfel, SurfelId};

/// Corner `k` of a face, where its side `k - 1` ends and its side `k` starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct SurfelCorner {
    pub surfel: SurfelId,
    pub k: u8,
}

impl SurfelCorner {
    /// The name of the middle of side `k`, which follows the four corners.
    pub(super) fn middle_of_side(self) -> Self {
        Self { k: self.k + 4, ..self }
    }

    /// How many voxel faces meet in the vertex of this name.
    pub(super) fn face_count(self, surface: &Surface) -> usize {
        if self.k < 4 { Umbrella::round(surface, self).len } else { 2 }
    }
}

/// The point where eight voxels meet, named by the one with the highest indices.
#[derive(Clone, Copy, Debug)]
pub(super) struct VoxelCorner(pub [u16; 3]);

impl VoxelCorner {
    /// For each direction and corner of a face, what to add to its voxel.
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

    /// Corner `k` of `face`.
    #[inline]
    pub(super) fn of(face: Surfel, k: u8) -> Self {
        let offset = Self::OFFSETS[face.direction().index() & 7][k as usize & 3];
        let voxel = face.voxel();
        Self(std::array::from_fn(|axis| voxel[axis] as u16 + u16::from(offset[axis])))
    }

    #[inline]
    pub(super) fn nearest(point: [f32; 3]) -> Self {
        Self([(point[0] + 1.0) as u16, (point[1] + 1.0) as u16, (point[2] + 1.0) as u16])
    }

    #[inline]
    pub(super) fn position(self) -> [f32; 3] {
        self.0.map(|c| f32::from(c) - 0.5)
    }

    /// One of the eight voxels round it. Bit `axis` of `octant` picks the higher side.
    #[inline]
    pub(super) fn voxel(self, octant: usize) -> [i32; 3] {
        std::array::from_fn(|axis| i32::from(self.0[axis]) - 1 + (octant >> axis & 1) as i32)
    }
}

/// The corners that meet in one vertex. Side `k` of each is side `k - 1` of the next.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Umbrella {
    corners: [SurfelCorner; Self::CAPACITY],
    len: usize,
}

impl Umbrella {
    /// No sheet has more faces at one voxel corner.
    pub(super) const CAPACITY: usize = 8;

    #[inline]
    pub(super) fn corners(&self) -> &[SurfelCorner] {
        &self.corners[..self.len]
    }

    /// The umbrella that holds `start`, starting there.
    #[inline]
    pub(super) fn round(surface: &Surface, start: SurfelCorner) -> Self {
        let neighbours = surface.neighbours();
        let mut umbrella = Self::default();
        let mut corner = start;
        loop {
            umbrella.corners[umbrella.len] = corner;
            umbrella.len += 1;
            let surfel = neighbours[corner.surfel][corner.k as usize & 3];
            if surfel == start.surfel {
                return umbrella;
            }
            // The corner follows the side that leads back.
            let is_back = neighbours[surfel].map(|next| u8::from(next == corner.surfel));
            corner = SurfelCorner { surfel, k: is_back[0] + 2 * is_back[1] + 3 * is_back[2] };
        }
    }

    /// The two corners whose sides run along a neck, one for each sheet.
    #[inline]
    pub(super) fn neck(&self, surface: &Surface) -> Option<[SurfelCorner; 2]> {
        let [first, second] = self.doubled_edge(surface)?.map(|at| self.corners[at]);
        let far_end = Self::round(surface, SurfelCorner { k: (first.k + 1) % 4, ..first });
        let is_neck = far_end.corners().iter().any(|corner| corner.surfel == second.surfel);
        is_neck.then_some([first, second])
    }

    /// Two corners whose sides run along the same voxel edge. No umbrella has two such pairs.
    #[inline]
    fn doubled_edge(&self, surface: &Surface) -> Option<[usize; 2]> {
        // Each of the two loops from that edge back to it has at least three faces.
        if self.len < 6 {
            return None;
        }
        let mut seen = [usize::MAX; 6];
        self.corners().iter().enumerate().find_map(|(at, corner)| {
            let sides = surface.faces()[corner.surfel].direction().sides();
            let along = sides[(corner.k as usize + 1) % 4];
            let earlier = std::mem::replace(&mut seen[along.index()], at);
            (earlier < at).then_some([earlier, at])
        })
    }
}
