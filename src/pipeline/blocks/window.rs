//! A block with a margin, as a volume of its own.

use super::BlockTask;
use super::voxels::{BlockLayout, CORE, MASK};
use crate::error::Result;
use crate::lattice::Direction;
use crate::scan::{Mask, VoxelBox};
use crate::surface::{Surface, Surfel};
use crate::volume::{BitVolume, Border, Domain, Frame, TILE};

/// Where the surface is sparse, a margin may widen until the window has this many faces or voxels.
/// More show larger faces and thicker walls whole, at up to a second a task for each million faces.
const MOST_WIDE_FACES: u64 = 1 << 20;
const MOST_WIDE_VOXELS: usize = 1 << 29;

pub(super) struct VoxelWindow {
    pub block: usize,
    /// In the volume's indices. It starts at a tile, so that its tiles are the volume's.
    pub seen: VoxelBox,
    /// The block, in the window's indices.
    pub own: VoxelBox,
    pub bits: BitVolume,
    /// As in [`Scan`](crate::scan::Scan), with the core of its envelope.
    pub mask: Option<BitVolume>,
    pub core: Option<BitVolume>,
    measures_core: bool,
    /// The measured voxels within a margin that ends before the window does.
    trimmed: Option<BitVolume>,
    border: Border,
    volume: [usize; 3],
}

impl BlockTask<'_> {
    /// All beyond `margin` voxels from the block is unknown.
    pub(super) fn voxel_window(
        &self,
        layout: &BlockLayout,
        block: usize,
        margin: usize,
    ) -> Result<VoxelWindow> {
        let (job, bounds) = (self.job, layout.blocks.bounds(block));
        let wanted = bounds.grown([margin; 3], job.shape);
        let seen = VoxelBox(wanted.0.clone().map(|range| range.start / TILE * TILE..range.end));
        let mut window = VoxelWindow {
            block,
            own: bounds.relative_to(&seen),
            bits: job.gather(&self.inside_shelf(&layout.recipe), &seen)?,
            mask: layout.recipe.is_masked.then(|| job.gather(&MASK, &seen)).transpose()?,
            core: layout.envelope.map(|_| job.gather(&CORE, &seen)).transpose()?,
            measures_core: self.read.mask == Mask::Sample,
            trimmed: None,
            border: self.options.border,
            volume: job.shape,
            seen,
        };
        if wanted != window.seen {
            let mut known = wanted.relative_to(&window.seen).to_bits(window.seen.shape())?;
            window.measured().iter().for_each(|measured| known.intersect(measured));
            window.trimmed = Some(known);
        }
        let core = window.core.as_ref().filter(|_| window.measures_core);
        window.trimmed.as_ref().or(core).iter().for_each(|known| window.bits.intersect(known));
        Ok(window)
    }

    /// The widest margin, in whole tiles and at least one, that costs little.
    pub(super) fn wide_margin(&self, layout: &BlockLayout, block: usize) -> Result<usize> {
        let (job, bounds, mut margin) = (self.job, layout.blocks.bounds(block), TILE);
        loop {
            let [now, wider] =
                [margin, 2 * margin].map(|margin| bounds.grown([margin; 3], job.shape));
            // The bits, the mask, the core and what is left of those by the margin.
            let (voxels, bit_bytes) = (wider.voxels(), wider.voxels() as u64 / 2);
            if wider == now || voxels > MOST_WIDE_VOXELS || bit_bytes > layout.spare_memory {
                return Ok(margin);
            }
            let faces = job.gather(&self.inside_shelf(&layout.recipe), &wider)?.count_faces();
            let bytes = bit_bytes + faces * Surface::ANALYSIS_BYTES;
            if faces > MOST_WIDE_FACES || bytes > layout.spare_memory {
                return Ok(margin);
            }
            margin *= 2;
        }
    }
}

impl VoxelWindow {
    /// The voxels that are measured, unless all are.
    pub(super) fn measured(&self) -> Option<&BitVolume> {
        self.core.as_ref().filter(|_| self.measures_core).or(self.mask.as_ref())
    }

    /// Where pores are: air round a sample is none.
    pub(super) fn pore_space(&self) -> Option<&BitVolume> {
        self.core.as_ref().or(self.mask.as_ref())
    }

    pub(super) fn domain(&self) -> Domain<'_> {
        let is_cut = |side: Direction| match &self.seen.0[side.axis()] {
            range if side.is_positive() => range.end < self.volume[side.axis()],
            range => range.start > 0,
        };
        let known = self.trimmed.as_ref().or(self.measured());
        Domain::new(&self.bits, self.border).masked(known).cut_open(is_cut)
    }

    pub(super) fn is_whole_volume(&self) -> bool {
        self.seen.shape() == self.volume
    }

    /// Its first voxel in the volume.
    #[inline]
    pub(super) fn origin(&self) -> [i32; 3] {
        self.seen.start().map(|index| index as i32)
    }

    /// One of its surfels in the volume's indices.
    #[inline]
    pub(super) fn placed(&self, surfel: Surfel) -> Surfel {
        surfel.moved(self.origin())
    }

    /// Its calibration, in a volume with this `frame`.
    pub(super) fn frame(&self, frame: &Frame) -> Frame {
        Frame { origin: frame.point(self.origin().map(f64::from)), ..frame.clone() }
    }
}
