//! What comes before a run has its key: the input is staged, and then tallied and hashed.

use super::StagedVolume;
use super::files;
use super::grid::BoxGrid;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::scan::{Buffer, GreyTally, GreyVolume, Input, Mask, ReadOptions, Source, VoxelBox};
use crate::volume::TILE;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
use xxhash_rust::xxh3::Xxh3;

/// A speck of n voxels is at most n long, so a margin this wide shows it whole. A wider one would
/// cost several times the cube that it surrounds.
pub(super) const MOST_SPECK: u64 = 128;

/// About how many voxels of each slice one task tallies. Fewer make more tasks.
const BAND_AREA: usize = 1 << 22;

/// A volume's header, and the sizes of its chunks along x, y and z if it is an array.
pub(crate) type Chunked<'a> = (&'a Input<'a>, Option<[Vec<usize>; 3]>);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Intake {
    folder: PathBuf,
    pub scan: StagedVolume,
    pub mask: Option<StagedVolume>,
    /// Of whole rows, and the same whatever the chunks.
    bands: BoxGrid,
}

impl Intake {
    /// Reads no voxels, and writes nothing yet into `folder`.
    pub(crate) fn plan(
        (input, chunks): Chunked,
        mask: Option<Chunked>,
        read: &ReadOptions,
        folder: &Path,
    ) -> Result<Self> {
        if read.min_speck.saturating_add(read.min_pore) > MOST_SPECK {
            return Err(Error::Invalid(format!(
                "in blocks, min_speck and min_pore may add up to {MOST_SPECK} at most"
            )));
        }
        let (crop, whole) = (input.region(read)?, input.source.shape());
        let shape = crop.shape();
        let stage_mask = |(mask, chunks): Chunked| {
            let crop = match mask.source.shape() {
                own if own == shape => VoxelBox::whole(shape),
                own if own == whole => crop.clone(),
                own => return Err(Error::Invalid(Mask::mismatch(own, whole))),
            };
            Ok(StagedVolume::plan(&*mask.source, chunks, (crop, 0), folder.join("mask")))
        };
        let mask = mask.map(stage_mask).transpose()?;
        let held = (crop, read.widest_blur_radius());
        let scan = StagedVolume::plan(&*input.source, chunks, held, folder.join("scan"));
        let rows = (BAND_AREA / shape[0]).next_multiple_of(TILE);
        let bands = BoxGrid::even(shape, [shape[0], rows, TILE]);
        Ok(Self { folder: folder.to_owned(), scan, mask, bands })
    }

    pub(crate) fn band_count(&self) -> usize {
        self.bands.len()
    }

    fn path(&self, band: usize) -> PathBuf {
        self.folder.join("tallies").join(band.to_string())
    }

    /// Once all pieces are staged.
    pub(crate) fn tally_band(&self, band: usize, progress: &dyn Progress) -> Result<()> {
        let part = self.bands.bounds(band);
        let grey = self.scan.grey(progress);
        let tally =
            grey.with_rows(&part, &ReadOptions::default(), None, |rows| rows.tally(None))?;
        let (mut hasher, mut buffer) = (Xxh3::new(), Buffer::default());
        for staged in [&self.scan].into_iter().chain(&self.mask) {
            let VoxelBox([xs, ys, zs]) = staged.with_outer_margin(&part);
            for z in zs {
                let slice = VoxelBox([xs.clone(), ys.clone(), z..z + 1]);
                let bytes = buffer.bytes(slice.voxels() * staged.dtype().size())?;
                staged.read(&slice, bytes)?;
                hasher.update(bytes);
            }
        }
        files::put(&self.path(band), &(tally, hasher.digest()))
    }

    /// The statistics of all values, and a hash of them and of the mask.
    pub(super) fn total(&self) -> Result<(GreyTally, u64)> {
        let (mut total, mut hasher) = (GreyTally::default(), Xxh3::new());
        for band in 0..self.bands.len() {
            let (tally, hash): (GreyTally, u64) = files::get(&self.path(band))?;
            total.merge(&tally);
            hasher.update(&hash.to_le_bytes());
        }
        Ok((total, hasher.digest()))
    }
}

impl StagedVolume {
    pub(super) fn grey<'a>(&'a self, progress: &'a dyn Progress) -> GreyVolume<'a> {
        GreyVolume { source: self, crop: &self.crop, progress }
    }

    /// A `part` of the crop in the input's indices, with what a blur sees beyond the crop there.
    fn with_outer_margin(&self, part: &VoxelBox) -> VoxelBox {
        let part = part.placed_in(&self.crop);
        VoxelBox(std::array::from_fn(|k| {
            let (own, crop, held) = (&part.0[k], &self.crop.0[k], &self.cuts()[k]);
            let start = if own.start == crop.start { held[0] } else { own.start };
            start..if own.end == crop.end { held[held.len() - 1] } else { own.end }
        }))
    }
}
