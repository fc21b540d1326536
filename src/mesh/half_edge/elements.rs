//! Vertices, half-edges and faces, and their indices.

use super::chain::BoundaryChain;
use crate::index::index_type;
use crate::mesh::context::SupportId;
use crate::mesh::umbrella::{SurfelCorner, VoxelCorner};
use crate::surface::SurfelId;

index_type! {
    pub(crate) struct VertexId;
}

index_type! {
    /// Half-edge `3 · f + k` is side `k` of face `f`.
    pub(crate) struct HalfEdgeId;
}

index_type! {
    pub(crate) struct FaceId;
}

impl HalfEdgeId {
    #[inline]
    pub(crate) fn face(self) -> FaceId {
        FaceId(self.0 / 3)
    }

    /// Which side of its face it is.
    #[inline]
    pub(crate) fn side(self) -> u32 {
        self.0 % 3
    }

    #[inline]
    pub(crate) fn next(self) -> Self {
        Self(if self.side() == 2 { self.0 - 2 } else { self.0 + 1 })
    }

    #[inline]
    pub(crate) fn previous(self) -> Self {
        Self(if self.side() == 0 { self.0 + 2 } else { self.0 - 1 })
    }
}

impl FaceId {
    #[inline]
    pub(crate) fn half_edge(self, side: u32) -> HalfEdgeId {
        HalfEdgeId(3 * self.0 + side)
    }

    #[inline]
    pub(crate) fn half_edges(self) -> [HalfEdgeId; 3] {
        [self.half_edge(0), self.half_edge(1), self.half_edge(2)]
    }
}

#[derive(Clone, Copy)]
pub(crate) struct HalfEdge {
    /// The vertex it starts at. `NONE` in side 0 marks a face that is gone.
    pub origin: VertexId,
    /// The same edge in the face beside; `NONE` when that is not in this mesh.
    pub twin: HalfEdgeId,
    pub chain: BoundaryChain,
}

/// A triangle.
#[derive(Clone, Copy)]
pub(crate) struct MeshFace {
    /// The support on whose plane it lies, or `NONE` for a *free* face.
    pub plane: SupportId,
    /// The voxel face it was cut from.
    pub surfel: SurfelId,
    /// For a free face, a bound on its distance to and from the voxel faces it stands for.
    pub error: f32,
}

impl MeshFace {
    #[inline]
    pub(crate) fn is_free(&self) -> bool {
        self.plane == SupportId::NONE
    }
}

/// Where in the output a vertex has been emitted.
#[derive(Clone, Copy)]
pub(crate) struct VertexAddress {
    pub chunk: u32,
    pub index: u32,
}

impl VertexAddress {
    const NOT_EMITTED: Self = Self { chunk: u32::MAX, index: 0 };
}

#[derive(Clone, Copy)]
pub(crate) struct MeshVertex {
    pub position: [f32; 3],
    /// One half-edge that starts here.
    pub half_edge: HalfEdgeId,
    /// Zero on a sharp edge.
    pub normal: [f32; 3],
    /// The voxel corner it came from.
    pub anchor: VoxelCorner,
    /// How many of its voxel faces are in other meshes.
    pub missing_faces: u8,
    /// Nothing is known here but the voxels, so it stays.
    pub rough: bool,
    /// One of its voxel faces has a plane, so it never moves to restore volume.
    pub pinned: bool,
    /// Its share of the volume that chords have cut off, in voxels.
    pub volume_deficit: f32,
    /// A corner of its umbrella. On a seam it is the lowest, which names the vertex in every mesh.
    pub corner: SurfelCorner,
    pub address: VertexAddress,
}

impl MeshVertex {
    #[inline]
    pub(crate) fn new(
        position: [f32; 3],
        normal: [f32; 3],
        anchor: VoxelCorner,
        corner: SurfelCorner,
    ) -> Self {
        Self {
            position,
            half_edge: HalfEdgeId::NONE,
            normal,
            anchor,
            missing_faces: 0,
            rough: false,
            pinned: false,
            volume_deficit: 0.0,
            corner,
            address: VertexAddress::NOT_EMITTED,
        }
    }

    /// Whether another mesh, still to be welded to this one, has it too.
    #[inline]
    pub(crate) fn is_on_seam(&self) -> bool {
        self.missing_faces > 0
    }

    /// Whether one of its faces is in the output already.
    #[inline]
    pub(crate) fn is_emitted(&self) -> bool {
        self.address.chunk != VertexAddress::NOT_EMITTED.chunk
    }

    /// Whether some of its faces are not in this mesh.
    #[inline]
    pub(crate) fn is_locked(&self) -> bool {
        self.is_on_seam() || self.is_emitted()
    }

    /// Whether the edges round it are worth flipping now.
    #[inline]
    pub(crate) fn can_flip(&self) -> bool {
        !self.is_on_seam() & !self.rough
    }

    #[inline]
    pub(crate) fn can_remove(&self) -> bool {
        !self.is_locked() && !self.rough
    }

    #[inline]
    pub(crate) fn is_sharp(&self) -> bool {
        let [x, y, z] = self.normal;
        (x.to_bits() | y.to_bits() | z.to_bits()) << 1 == 0
    }
}
