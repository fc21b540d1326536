//! A volume that is already in memory.

use super::{Dtype, Grain, Sample, Source, VoxelBox, with_sample};
use crate::error::Result;
use crate::volume::BitVolume;
use ndarray::{ArrayView3, Axis, Slice};

/// A type that arrays of voxels can have: `bool`, the integers of 8 to 64 bits, `f32` and `f64`.
pub trait Voxel: sealed::Stored {}

mod sealed {
    pub trait Stored: bytemuck::NoUninit + Send + Sync {
        const DTYPE: super::Dtype;
    }
}

macro_rules! voxels {
    ($($type:ty: $dtype:ident),*) => {$(
        impl Voxel for $type {}
        impl sealed::Stored for $type {
            const DTYPE: Dtype = Dtype::$dtype;
        }
    )*};
}
voxels!(bool: Bool, u8: U8, i8: I8, u16: U16, i16: I16, u32: U32, i32: I32, u64: U64, i64: I64);
voxels!(f32: F32, f64: F64);

pub(super) fn non_zero<T: Voxel>(array: ArrayView3<T>) -> Result<BitVolume> {
    let (depth, height, width) = array.dim();
    BitVolume::from_fn([width, height, depth], |[x, y, z]| {
        let bytes = bytemuck::bytes_of(&array[[z, y, x]]);
        with_sample!(T::DTYPE, S => bytemuck::pod_read_unaligned::<S>(bytes).to_f64().abs() > 0.0)
    })
}

/// An array indexed `[z, y, x]`, with any strides.
pub(crate) struct ArraySource<'a, T>(pub ArrayView3<'a, T>);

impl<T: Voxel> Source for ArraySource<'_, T> {
    fn shape(&self) -> [usize; 3] {
        let (z, y, x) = self.0.dim();
        [x, y, z]
    }

    fn dtype(&self) -> Dtype {
        T::DTYPE
    }

    fn grain(&self) -> Grain {
        Grain::band(self.shape()[0] * size_of::<T>())
    }

    fn read(&self, region: &VoxelBox, out: &mut [u8]) -> Result<()> {
        let mut part = self.0.view();
        for (axis, range) in region.0.iter().rev().enumerate() {
            part.slice_axis_inplace(Axis(axis), Slice::from(range.clone()));
        }
        let out_rows = out.chunks_exact_mut(region.shape()[0] * size_of::<T>());
        for (row, out) in part.rows().into_iter().zip(out_rows) {
            match row.as_slice() {
                Some(row) => out.copy_from_slice(bytemuck::cast_slice(row)),
                None => (row.iter().zip(out.chunks_exact_mut(size_of::<T>())))
                    .for_each(|(value, out)| out.copy_from_slice(bytemuck::bytes_of(value))),
            }
        }
        Ok(())
    }
}
