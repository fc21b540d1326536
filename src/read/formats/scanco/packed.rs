//! The compressions of AIM that are not one stream of all voxels.

use crate::error::Result;
use crate::read::bytes::DataFile;
use crate::scan::{Buffer, Dtype, Grain, Source, VoxelBox};
use std::array::from_fn;

/// `D3Tbit8`: a byte for each cube of 2 × 2 × 2 voxels, and then the value of those that are set.
pub(super) struct BitCubes {
    file: DataFile,
    offset: u64,
    shape: [usize; 3],
    value: u8,
}

impl BitCubes {
    pub(super) fn open(file: &DataFile, offset: u64, shape: [usize; 3]) -> Result<Self> {
        let cubes: u64 = shape.iter().map(|&side| side.div_ceil(2) as u64).product();
        let value = file.bytes(offset + cubes, 1)?[0];
        Ok(Self { file: file.clone(), offset, shape, value })
    }
}

impl Source for BitCubes {
    fn shape(&self) -> [usize; 3] {
        self.shape
    }

    fn dtype(&self) -> Dtype {
        Dtype::I8
    }

    fn read(&self, VoxelBox([xs, ys, zs]): &VoxelBox, out: &mut [u8]) -> Result<()> {
        let [across, down, _] = self.shape.map(|side| side.div_ceil(2));
        let (rows, mut buffer) = (ys.start / 2..ys.end.div_ceil(2), Buffer::default());
        let cubes = buffer.bytes(rows.len() * across)?;
        for (z, out) in zs.clone().zip(out.chunks_mut(xs.len() * ys.len())) {
            self.file
                .read_at(self.offset + ((z / 2 * down + rows.start) * across) as u64, cubes)?;
            for (y, out) in ys.clone().zip(out.chunks_mut(xs.len())) {
                let (row, bit) = (&cubes[(y / 2 - rows.start) * across..], z % 2 * 4 + y % 2 * 2);
                for (x, value) in xs.clone().zip(out) {
                    *value = (row[x / 2] >> (bit + x % 2) & 1) * self.value;
                }
            }
        }
        Ok(())
    }
}

/// A volume of bytes in the middle of a larger one of zeros.
pub(super) struct WithMargin {
    pub inner: Box<dyn Source>,
    pub shape: [usize; 3],
}

impl Source for WithMargin {
    fn shape(&self) -> [usize; 3] {
        self.shape
    }

    fn dtype(&self) -> Dtype {
        self.inner.dtype()
    }

    fn grain(&self) -> Grain {
        self.inner.grain()
    }

    fn read(&self, region: &VoxelBox, out: &mut [u8]) -> Result<()> {
        out.fill(0);
        let sides = self.inner.shape();
        let margin: [usize; 3] = from_fn(|axis| (self.shape[axis] - sides[axis]) / 2);
        let within = |axis: usize, at: usize| at.saturating_sub(margin[axis]).min(sides[axis]);
        let part = VoxelBox(from_fn(|axis| {
            within(axis, region.0[axis].start)..within(axis, region.0[axis].end)
        }));
        if part.voxels() == 0 {
            return Ok(());
        }
        let mut buffer = Buffer::default();
        let values = buffer.bytes(part.voxels())?;
        self.inner.read(&part, values)?;
        let [x, y, z] = from_fn(|axis| part.start()[axis] + margin[axis] - region.start()[axis]);
        let ([width, height, _], [len, rows, _]) = (region.shape(), part.shape());
        for (index, row) in values.chunks(len).enumerate() {
            out[((z + index / rows) * height + y + index % rows) * width + x..][..len]
                .copy_from_slice(row);
        }
        Ok(())
    }

    fn verify(&self) -> Result<Option<String>> {
        self.inner.verify()
    }
}
