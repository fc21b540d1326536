//! The faces round a voxel corner that form one vertex of a manifold surface.
//!
//! Several sheets of the surface can touch in one voxel corner. Walking from face to face round the
//! corner visits one sheet, its *umbrella*. With a vertex for each umbrella, and not for each
//! corner, every vertex has one fan of triangles and every edge has two triangles.

use crate::lattice::Direction;
use crate::surface::{Surface, Surfel, SurfelId};

/// Corner `k` of a face, where its side `k - 1` ends and its side `k` starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct SurfelCorner {
    pub surfel: SurfelId,
    pub k: u8,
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

    /// The umbrella that holds `start`, starting there.
    ///
    /// The surface keeps two voxels apart that share only an edge. When other voxels join them
    /// round both ends of it, both sheets would run between the same two vertices. There the two
    /// voxels are joined instead, which splits each end in two.
    #[inline]
    pub(super) fn round(surface: &Surface, start: SurfelCorner) -> Self {
        let mut umbrella = Self::walk(surface, start);
        if let Some([first, second]) = umbrella.doubled_edge(surface) {
            let SurfelCorner { surfel, k } = umbrella.corners[first];
            let far_end = Self::walk(surface, SurfelCorner { surfel, k: (k + 1) % 4 });
            let other_sheet = umbrella.corners[second].surfel;
            if far_end.corners().iter().any(|corner| corner.surfel == other_sheet) {
                umbrella.corners.copy_within(second + 1..umbrella.len, first + 1);
                umbrella.len -= second - first;
            }
        }
        umbrella
    }

    #[inline]
    pub(super) fn corners(&self) -> &[SurfelCorner] {
        &self.corners[..self.len]
    }

    #[inline]
    fn walk(surface: &Surface, start: SurfelCorner) -> Self {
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
