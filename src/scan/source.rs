//! What every reader offers: boxes of grey values on demand.

use super::{Dtype, VoxelBox};
use crate::error::{Error, Result};

/// The pieces in which a source is cheapest to read: whole rows, cut at multiples of these counts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grain {
    pub rows: usize,
    pub slices: usize,
    /// Pieces should be read one at a time, first to last, as from a compressed stream.
    pub in_order: bool,
}

impl Grain {
    /// One whole slice at a time.
    pub(crate) const SLICE: Self = Self { rows: usize::MAX, slices: 1, in_order: false };

    /// As many rows of `row_bytes` as stay in the processor's cache.
    pub(crate) fn band(row_bytes: usize) -> Self {
        Self { rows: ((1 << 18) / row_bytes).max(1), ..Self::SLICE }
    }
}

/// A grey volume that is read a piece at a time, from several threads, and perhaps more than once.
pub(crate) trait Source: Send + Sync {
    fn shape(&self) -> [usize; 3];

    fn dtype(&self) -> Dtype;

    fn grain(&self) -> Grain {
        Grain::SLICE
    }

    /// Rows may be cut at the multiples of this without decoding anything twice.
    fn chunk_width(&self) -> usize {
        self.shape()[0]
    }

    /// Fills `out`, which is aligned for the type, with the values of `region`:
    /// x fastest, in this machine's byte order.
    fn read(&self, region: &VoxelBox, out: &mut [u8]) -> Result<()>;

    /// Reads on to the checksum, if one covers the whole file. May return a warning.
    fn verify(&self) -> Result<Option<String>> {
        Ok(None)
    }
}

/// Reusable bytes, aligned for every voxel type.
#[derive(Default)]
pub(crate) struct Buffer(Vec<u64>);

impl Buffer {
    /// `len` bytes of any content. Fails, rather than aborts, when memory runs out.
    pub(crate) fn bytes(&mut self, len: usize) -> Result<&mut [u8]> {
        if self.0.len() < len.div_ceil(8) {
            self.0 = Vec::new();
            self.0 = bytemuck::allocation::try_zeroed_vec(len.div_ceil(8)).map_err(|()| {
                Error::TooLarge(format!("a piece of {len} bytes does not fit in memory"))
            })?;
        }
        Ok(&mut bytemuck::cast_slice_mut(&mut self.0)[..len])
    }
}
