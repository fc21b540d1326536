//! Thresholds the input in boxes that suit its format, and gathers any other box from their bits.

use super::files::{Items, put_items};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::scan::{Choice, Detail, GreyTally, Input, Mask, ReadOptions, VoxelBox};
use crate::surface::count_tile;
use crate::volume::{BitVolume, Border, Domain, TILE, Tiling};
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::path::{Path, PathBuf};

pub(super) type Bounds = [Range<usize>; 3];

/// The boxes of a grid of `step` over `shape`, x fastest.
pub(super) fn grid_box(shape: [usize; 3], step: [usize; 3], index: usize) -> Bounds {
    let [across, down, _] = grid_counts(shape, step);
    let place = [index % across, index / across % down, index / (across * down)];
    std::array::from_fn(|k| place[k] * step[k]..shape[k].min((place[k] + 1) * step[k]))
}

pub(super) fn grid_counts(shape: [usize; 3], step: [usize; 3]) -> [usize; 3] {
    std::array::from_fn(|k| shape[k].div_ceil(step[k]))
}

pub(super) fn grown(bounds: &Bounds, margin: usize, shape: [usize; 3]) -> Bounds {
    std::array::from_fn(|k| {
        bounds[k].start.saturating_sub(margin)..shape[k].min(bounds[k].end + margin)
    })
}

/// One reading task.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ReadPiece {
    /// The tiles that it keeps, and those that it thresholds to see specks whole, after the crop.
    kept: Bounds,
    seen: Bounds,
    /// Where the crop starts in the input.
    crop: [usize; 3],
    /// The voxels of the input that it needs.
    pub needed: Bounds,
}

/// A piece whose bits are in a file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Thresholded {
    bounds: Bounds,
    path: PathBuf,
    pub(super) hash: u64,
    pub(super) choice: Choice,
    pub(super) inside: u64,
    pub(super) nan: u64,
    /// About how many faces each tile has, by the tile's first voxel.
    pub(super) faces: Vec<([usize; 3], usize)>,
}

impl ReadPiece {
    /// Cuts an input into cubes if it is `chunked`, and else into bands of whole rows.
    pub(crate) fn lay(input: &Input, options: &ReadOptions, chunked: bool) -> Result<Vec<Self>> {
        const MOST_SPECK: u64 = 128;
        // A speck of n voxels is at most n long, so this margin shows each one whole.
        let speck = options.min_speck.saturating_add(options.min_pore);
        if speck > MOST_SPECK {
            return Err(Error::Invalid(format!(
                "in blocks, min_speck and min_pore may add up to {MOST_SPECK} at most"
            )));
        }
        if !matches!(options.mask, Mask::Auto | Mask::None) || options.flatten.is_some() {
            return Err(Error::Invalid("a run in blocks takes no mask, and cannot flatten".into()));
        }
        options.validate()?;
        let whole = input.source.shape();
        let region = options.region(whole)?;
        let (shape, crop) = (region.shape(), region.start());
        BitVolume::check_shape(shape)?;
        let rows = ((1 << 22) / shape[0]).next_multiple_of(TILE);
        let step = if chunked { [4 * TILE, 4 * TILE, 2 * TILE] } else { [shape[0], rows, TILE] };
        let piece = |index| {
            let kept = grid_box(shape, step, index);
            let seen = grown(&kept, (speck as usize).next_multiple_of(TILE), shape);
            let in_input = std::array::from_fn(|k| crop[k] + seen[k].start..crop[k] + seen[k].end);
            let needed = grown(&in_input, (4.0 * options.smooth).ceil() as usize, whole);
            Self { kept, seen, crop, needed }
        };
        Ok((0..grid_counts(shape, step).iter().product()).map(piece).collect())
    }

    /// The options that read `bounds` from an input which starts at voxel `origin` of the whole one.
    fn reading(&self, bounds: &Bounds, origin: [usize; 3], options: &ReadOptions) -> ReadOptions {
        let place = |k: usize, index: usize| (self.crop[k] + index).saturating_sub(origin[k]);
        let crop = std::array::from_fn(|k| place(k, bounds[k].start)..place(k, bounds[k].end));
        ReadOptions { crop: Some(crop), ..options.clone() }
    }

    pub(crate) fn survey(
        &self,
        input: &Input,
        origin: [usize; 3],
        options: &ReadOptions,
        progress: &dyn Progress,
    ) -> Result<GreyTally> {
        input.tally(&self.reading(&self.kept, origin, options), progress)
    }

    /// Thresholds the piece into the file `path`, by `choice` if the threshold is automatic.
    pub(crate) fn threshold(
        &self,
        input: &Input,
        origin: [usize; 3],
        options: &ReadOptions,
        choice: Option<Choice>,
        path: &Path,
        progress: &dyn Progress,
    ) -> Result<Thresholded> {
        let threshold = choice.map_or(options.threshold, |choice| choice.fixed());
        let reading = ReadOptions {
            threshold,
            mask: Mask::None,
            ..self.reading(&self.seen, origin, options)
        };
        let scan = input.scan(&reading, Detail::Voxels, progress)?;
        let nan = if self.seen == self.kept || scan.nan == 0 {
            scan.nan
        } else {
            self.survey(input, origin, options, progress)?.nan
        };
        let mut bits = BitVolume::new(VoxelBox(self.kept.clone()).shape())?;
        let words = |range: Range<usize>| Ok(scan.bits.words()[range].to_vec());
        copy_overlap(&self.seen, words, &self.kept, &mut bits)?;
        put_items(path, bits.words().iter().copied())?;

        let tiling = Tiling::new(bits.shape());
        let faces = |index| {
            let tile = tiling.tile(index);
            let start = std::array::from_fn(|k| self.kept[k].start + tile.start[k]);
            (start, count_tile(Domain::new(&bits, Border::Closed), tile).surfels)
        };
        Ok(Thresholded {
            bounds: self.kept.clone(),
            path: path.to_owned(),
            hash: xxhash_rust::xxh3::xxh3_64(bytemuck::cast_slice(bits.words())),
            choice: choice.unwrap_or(scan.choice),
            inside: bits.count_inside(),
            nan,
            faces: (0..tiling.len()).map(faces).collect(),
        })
    }
}

/// The bits of a box of whole tiles.
pub(super) fn gather(pieces: &[Thresholded], bounds: &Bounds) -> Result<BitVolume> {
    let mut bits = BitVolume::new(VoxelBox(bounds.clone()).shape())?;
    for piece in
        pieces.iter().filter(|piece| !overlap(&piece.bounds, bounds).iter().any(Range::is_empty))
    {
        let file = Items::open(piece.path.clone())?;
        copy_overlap(&piece.bounds, |range| file.read(range), bounds, &mut bits)?;
    }
    Ok(bits)
}

fn overlap(a: &Bounds, b: &Bounds) -> Bounds {
    std::array::from_fn(|k| a[k].start.max(b[k].start)..a[k].end.min(b[k].end))
}

/// Both boxes start at a tile, so their rows overlap in whole words.
fn copy_overlap(
    from: &Bounds,
    words: impl Fn(Range<usize>) -> Result<Vec<u64>>,
    to: &Bounds,
    bits: &mut BitVolume,
) -> Result<()> {
    let [xs, ys, zs] = overlap(from, to);
    let row_words = |bounds: &Bounds| bounds[0].len().div_ceil(TILE);
    let row_start = |bounds: &Bounds, y: usize, z: usize| {
        ((z - bounds[2].start) * bounds[1].len() + y - bounds[1].start) * row_words(bounds)
    };
    let column = |bounds: &Bounds| (xs.start - bounds[0].start) / TILE;
    let count = xs.len().div_ceil(TILE);
    for z in zs {
        let rows = words(row_start(from, ys.start, z)..row_start(from, ys.end, z))?;
        for (y, row) in ys.clone().zip(rows.chunks(row_words(from))) {
            bits.words_mut()[row_start(to, y, z) + column(to)..][..count]
                .copy_from_slice(&row[column(from)..][..count]);
        }
    }
    Ok(())
}
