//! One volume of a Zarr array, read a row of chunks at a time.

use crate::error::{Error, Result};
use crate::memory;
use crate::read::header::padded;
use crate::scan::{Dtype, Grain, Source, VoxelBox, cut};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use zarrs::array::{Array, ArrayBytes, ArrayCreateError, ArrayShardedExt, ArraySubset};
use zarrs::filesystem::FilesystemStore;
use zarrs::storage::StorageError;

/// Small chunks are fetched together, up to about this many bytes.
const REQUEST_BYTES: usize = 4 << 20;

pub(super) struct ZarrSource {
    folder: PathBuf,
    array: Array<FilesystemStore>,
    shape: [usize; 3],
    dtype: Dtype,
    /// The array's axes that are x, y and z, as far as it has them.
    space: Vec<usize>,
    /// The array's index of the first voxel.
    corner: Vec<u64>,
    /// The sides of what is decoded as one, at most those of the volume.
    chunk: [usize; 3],
}

fn blame(folder: &Path, error: impl ToString) -> Error {
    let cause = error.to_string().replace(char::is_control, " ");
    Error::file(folder, format!("is cut off, corrupt or not supported: {cause:.300}"))
}

impl ZarrSource {
    pub(super) fn open(
        folder: &Path,
        metadata: &serde_json::Value,
        shape: [usize; 3],
        dtype: Dtype,
        space: Vec<usize>,
        corner: Vec<u64>,
    ) -> Result<Self> {
        let store = Arc::new(FilesystemStore::new(folder).map_err(|error| blame(folder, error))?);
        let array = match Array::open(store.clone(), "/") {
            // The crate takes only strict JSON, even in attributes.
            Err(ArrayCreateError::StorageError(StorageError::InvalidMetadata(..))) => {
                let metadata = serde_json::from_value(metadata.clone());
                Array::new_with_metadata(
                    store,
                    "/",
                    metadata.map_err(|error| blame(folder, error))?,
                )
            }
            opened => opened,
        };
        let array = array.map_err(|error| blame(folder, error))?;
        if array.data_type().fixed_size() != Some(dtype.size())
            || array.dimensionality() != corner.len()
        {
            return Err(blame(folder, "its metadata contradict each other"));
        }
        let stored =
            array.chunk_shape(&vec![0; corner.len()]).map_err(|error| blame(folder, error))?;
        let decoded = array.effective_subchunk_shape().unwrap_or_else(|| stored.clone());
        let [stored_count, count] = [&stored, &decoded]
            .map(|sides| sides.iter().fold(1_u64, |count, side| count.saturating_mul(side.get())));
        if stored_count >= 1 << 48 || stored_count / count >= 1 << 24 {
            return Err(blame(folder, "its chunks are too large"));
        }
        memory::require(3 * count * dtype.size() as u64, || format!("chunks of {count} voxels"))?;
        let sides =
            padded(&Vec::from_iter(space.iter().map(|&axis| decoded[axis].get() as usize)), 1);
        let chunk = [0, 1, 2].map(|axis| sides[axis].min(shape[axis]));
        Ok(Self { folder: folder.to_owned(), array, shape, dtype, space, corner, chunk })
    }

    fn subset(&self, region: &VoxelBox) -> ArraySubset {
        let mut ranges: Vec<_> = self.corner.iter().map(|&index| index..index + 1).collect();
        for (&axis, range) in self.space.iter().zip(&region.0) {
            ranges[axis] = range.start as u64..range.end as u64;
        }
        ArraySubset::new_with_ranges(&ranges)
    }
}

impl Source for ZarrSource {
    fn shape(&self) -> [usize; 3] {
        self.shape
    }

    fn dtype(&self) -> Dtype {
        self.dtype
    }

    fn grain(&self) -> Grain {
        Grain { rows: self.chunk[1], slices: self.chunk[2], in_order: false }
    }

    fn chunk_width(&self) -> usize {
        self.chunk[0]
    }

    fn read(&self, region @ VoxelBox([xs, ys, zs]): &VoxelBox, out: &mut [u8]) -> Result<()> {
        let size = self.dtype.size();
        let together = (REQUEST_BYTES / (region.voxels() / xs.len() * self.chunk[0] * size)).max(1);
        for columns in cut(xs.clone(), together * self.chunk[0]) {
            let subset = self.subset(&VoxelBox([columns.clone(), ys.clone(), zs.clone()]));
            let values = self.array.retrieve_array_subset::<ArrayBytes>(&subset);
            let values =
                values.map_err(|error| blame(&self.folder, format!("in {subset}: {error}")))?;
            let bytes = values.into_fixed().map_err(|error| blame(&self.folder, error))?;
            for (row, out) in
                bytes.chunks(columns.len() * size).zip(out.chunks_mut(xs.len() * size))
            {
                out[(columns.start - xs.start) * size..][..row.len()].copy_from_slice(row);
            }
        }
        Ok(())
    }

    /// Writers leave out chunks of the fill value, so a store that was copied in part looks valid.
    fn verify(&self) -> Result<Option<String>> {
        let chunks = self.array.chunks_in_array_subset(&self.subset(&VoxelBox::whole(self.shape)));
        let Some(chunks) = chunks.ok().flatten().filter(|chunks| chunks.num_elements() <= 1 << 20)
        else {
            return Ok(None);
        };
        let is_absent =
            |index: &[u64]| !self.folder.join(self.array.chunk_key(index).as_str()).exists();
        let (absent, all) = (
            chunks.indices().into_iter().filter(|index| is_absent(index)).count(),
            chunks.num_elements(),
        );
        Ok((absent > 0).then(|| {
            format!("{absent} of {all} chunks are not stored, and read as the fill value")
        }))
    }
}
