//! One volume of a dataset, read a row of chunks at a time.

use super::tree::blame;
use super::values::StoredType;
use crate::error::Result;
use crate::read::bytes::to_native;
use crate::scan::{Dtype, Grain, Source, VoxelBox};
use hdf5_reader::{Dataset, Datatype, H5Type, SliceInfo, SliceInfoElem};
use std::path::PathBuf;

pub(super) struct Hdf5Source {
    pub path: PathBuf,
    pub dataset: Dataset,
    pub stored: StoredType,
    pub shape: [usize; 3],
    /// The dataset's axes that are x, y and z, as far as it has them.
    pub space: Vec<usize>,
    /// The dataset's index of the first voxel.
    pub corner: Vec<u64>,
    pub grain: Grain,
}

/// The bytes of a value as they are stored, whatever its type.
#[derive(Clone, Copy)]
#[repr(transparent)]
struct ValueBytes<const SIZE: usize>([u8; SIZE]);

impl<const SIZE: usize> H5Type for ValueBytes<SIZE> {
    fn hdf5_type() -> Datatype {
        Datatype::Opaque { size: SIZE as u32, tag: String::new() }
    }

    fn from_bytes(bytes: &[u8], _: &Datatype) -> hdf5_reader::error::Result<Self> {
        let short = || hdf5_reader::error::Error::InvalidData("a value is too short".into());
        bytes.first_chunk().copied().map(Self).ok_or_else(short)
    }

    fn element_size(_: &Datatype) -> usize {
        SIZE
    }

    fn decode_vec(
        raw: &[u8],
        _: &Datatype,
        count: usize,
    ) -> Option<hdf5_reader::error::Result<Vec<Self>>> {
        Some(Ok(raw.as_chunks().0.get(..count)?.iter().copied().map(Self).collect()))
    }
}

impl Hdf5Source {
    fn fill<const SIZE: usize>(&self, selection: &SliceInfo, out: &mut [u8]) -> Result<()> {
        let values = self.dataset.read_slice::<ValueBytes<SIZE>>(selection);
        let values = values.map_err(|error| blame(&self.path, error))?;
        let values = values.as_slice().filter(|values| values.len() * SIZE == out.len());
        let values = values.ok_or_else(|| blame(&self.path, "its data do not fit its shape"))?;
        out.as_chunks_mut().0.iter_mut().zip(values).for_each(|(out, value)| *out = value.0);
        to_native(out, SIZE, self.stored.big_endian);
        Ok(())
    }
}

impl Source for Hdf5Source {
    fn shape(&self) -> [usize; 3] {
        self.shape
    }

    fn dtype(&self) -> Dtype {
        self.stored.dtype
    }

    fn grain(&self) -> Grain {
        self.grain
    }

    fn read(&self, region: &VoxelBox, out: &mut [u8]) -> Result<()> {
        let mut selections = Vec::from_iter(self.corner.iter().copied().map(SliceInfoElem::Index));
        for (&axis, range) in self.space.iter().zip(&region.0) {
            selections[axis] =
                SliceInfoElem::Slice { start: range.start as u64, end: range.end as u64, step: 1 };
        }
        let selection = &SliceInfo { selections };
        match self.stored.dtype.size() {
            1 => self.fill::<1>(selection, out),
            2 => self.fill::<2>(selection, out),
            4 => self.fill::<4>(selection, out),
            _ => self.fill::<8>(selection, out),
        }
    }
}
