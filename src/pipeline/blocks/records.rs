//! What a block stores of its surfels and regions.

use crate::probe::{Probed, Status};
use crate::segment::{Region, RegionSurfel};
use crate::surface::Surfel;
use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// The part of a surfel that has no region.
pub(super) const NO_PART: u32 = u32::MAX;

/// One surfel, in the indices of the whole volume, with the number of its part of its block.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct StoredSurfel {
    pub key: u64,
    pub normal: [f32; 3],
    pub part: u32,
    probed: [i16; 3],
    status: u8,
    /// 0 on its region's rim, and 1 elsewhere.
    depth: u8,
}

impl StoredSurfel {
    pub(super) fn new(
        surfel: Surfel,
        probed: Probed,
        normal: [f64; 3],
        part: u32,
        is_on_rim: bool,
    ) -> Self {
        let (normal, status) = (normal.map(|c| c as f32), probed.status as u8);
        Self {
            key: surfel.key(),
            normal,
            part,
            probed: probed.normal,
            status,
            depth: (!is_on_rim).into(),
        }
    }

    pub(super) fn surfel(&self) -> Surfel {
        Surfel::from_key(self.key)
    }

    pub(super) fn member(&self) -> RegionSurfel {
        RegionSurfel { surfel: self.surfel(), crossing: None, depth: self.depth }
    }

    pub(super) fn probed(&self) -> Probed {
        let status = Status::ALL.get(usize::from(self.status)).copied().unwrap_or(Status::Fallback);
        Probed { normal: self.probed, status }
    }
}

/// An edge between a surfel of a block and one beyond it, as that block sees it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct SeamLink {
    pub keys: [u64; 2],
    pub part: u32,
    pub same_region: u32,
}

impl SeamLink {
    pub(super) fn new(surfels: [Surfel; 2], part: u32, same_region: bool) -> Self {
        Self { keys: surfels.map(Surfel::key), part, same_region: same_region.into() }
    }
}

/// The share of a region that lies in one block.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct RegionPart {
    /// With the part's own count of surfels.
    pub region: Region,
    /// Where those stand among the block's members.
    pub members: Range<usize>,
    /// The key of a surfel on the other side of its wall, and the wall's thickness.
    pub wall: Option<(u64, f64)>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct BlockParts {
    pub parts: Vec<RegionPart>,
    /// Two parts and how many edges they share.
    pub touches: Vec<([u32; 2], u64)>,
}
