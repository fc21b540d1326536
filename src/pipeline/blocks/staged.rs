//! A copy of the input's values in the work folder.
//!
//! The stages need boxes with margins, several times over, which would decode each of the input's
//! chunks again and again. So it is read once, in *pieces* of whole chunks. A piece's file holds
//! strips along x one after the other, so that a box reads little that lies beside it.

use super::files::{self, Items};
use super::grid::{BoxGrid, running_sums};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::scan::{Buffer, Dtype, Grain, Source, VoxelBox, cut};
use crate::write::through_io;
use serde::{Deserialize, Serialize};
use std::io::{Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::PathBuf;

/// The width of a strip in voxels. Narrower takes more reads; wider reads more that is not wanted.
const STRIP: usize = 256;

/// Chunks are joined into pieces of about this many voxels. Fewer make more tasks and files; more
/// raise the memory of a task that is handed an array.
const PIECE_VOXELS: usize = 1 << 24;

/// Each task opens a file anew, which may mean listing all its slices. So a file has about this many
/// pieces at most; fewer would leave the workers of a large cluster idle.
const MOST_FILE_PIECES: usize = 1024;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct StagedVolume {
    folder: PathBuf,
    /// Of the whole input, of which only the pieces are held.
    shape: [usize; 3],
    dtype: Dtype,
    pub(super) crop: VoxelBox,
    pub(super) pieces: BoxGrid,
}

impl StagedVolume {
    /// Holds `crop` of `source` with a `margin`. An array comes with the sizes of its `chunks`.
    pub(super) fn plan(
        source: &dyn Source,
        chunks: Option<[Vec<usize>; 3]>,
        (crop, margin): (VoxelBox, usize),
        folder: PathBuf,
    ) -> Self {
        let (shape, grain) = (source.shape(), source.grain());
        let held = crop.grown([margin; 3], shape);
        let (ends, mut room) = match chunks {
            Some(sizes) => (sizes.map(|sizes| running_sums(sizes.into_iter())), PIECE_VOXELS),
            // A stream can only be read from its start.
            None if grain.in_order => (Default::default(), usize::MAX),
            None => {
                let even = BoxGrid::even(shape, [source.chunk_width(), grain.rows, grain.slices]);
                (even.0, PIECE_VOXELS.max(held.voxels() / MOST_FILE_PIECES))
            }
        };
        let mut cuts = [0, 1, 2].map(|k| joined(&ends[k], &held.0[k], 1));
        for axis in 0..3 {
            let later: usize = cuts[axis + 1..].iter().map(|cuts| longest(cuts)).product();
            // A task holds a whole row of its chunks at a time.
            let most = if axis == 0 { room.min(PIECE_VOXELS) } else { room };
            cuts[axis] = joined(&ends[axis], &held.0[axis], most / later);
            room /= longest(&cuts[axis]);
        }
        Self { folder, shape, dtype: source.dtype(), crop, pieces: BoxGrid(cuts) }
    }

    /// Along x, y and z, where each piece starts and where the last ends.
    pub(crate) fn cuts(&self) -> &[Vec<usize>; 3] {
        &self.pieces.0
    }

    fn path(&self, piece: usize) -> PathBuf {
        self.folder.join(piece.to_string())
    }

    /// Stores one piece from `source`, which is the whole input or that piece alone.
    pub(crate) fn copy(
        &self,
        piece: usize,
        source: &dyn Source,
        progress: &dyn Progress,
    ) -> Result<()> {
        let (bounds, size) = (self.pieces.bounds(piece), self.dtype.size());
        let is_whole = source.shape() == self.shape;
        if source.dtype() != self.dtype || !is_whole && source.shape() != bounds.shape() {
            return Err(Error::Invalid(
                "a chunk has another shape or type than its array, or the input has changed".into(),
            ));
        }
        let region = if is_whole { bounds } else { VoxelBox::whole(source.shape()) };
        let (VoxelBox([xs, ys, zs]), grain) = (&region, source.grain());
        let (mut values, mut strip) = (Buffer::default(), Vec::new());
        let file = files::pending(&self.path(piece))?;
        file.file(|mut file| {
            for zs in cut(zs.clone(), grain.slices) {
                for ys in cut(ys.clone(), grain.rows) {
                    let part = VoxelBox([xs.clone(), ys, zs.clone()]);
                    let values = through_io(values.bytes(part.voxels() * size))?;
                    through_io(source.read(&part, values).and_then(|()| progress.step(0)))?;
                    let VoxelBox([xs, ys, zs]) = part.relative_to(&region);
                    for (slice, z) in values.chunks(xs.len() * ys.len() * size).zip(zs) {
                        for columns in cut(xs.clone(), STRIP) {
                            strip.clear();
                            for row in slice.chunks(xs.len() * size) {
                                strip.extend_from_slice(
                                    &row[columns.start * size..columns.end * size],
                                );
                            }
                            let first = first_value(&region, &columns, ys.start, z);
                            file.seek(SeekFrom::Start((first * size) as u64))?;
                            file.write_all(&strip)?;
                        }
                    }
                }
            }
            Ok(())
        })?;
        // Here a stream has been read furthest, so its checksum costs least.
        if piece + 1 == self.pieces.len() {
            files::put(&self.folder.join("note"), &source.verify()?)?;
        }
        file.finish()
    }

    /// What [`Source::verify`] said of the input.
    pub(super) fn note(&self) -> Result<Option<String>> {
        files::get(&self.folder.join("note"))
    }
}

/// Cuts `range` at some of the chunks' `ends`, into parts of at most `most` or of one chunk.
fn joined(ends: &[usize], range: &Range<usize>, most: usize) -> Vec<usize> {
    let (mut cuts, mut last) = (vec![range.start], range.start);
    let within = ends.iter().copied().filter(|end| range.contains(end));
    for end in within.chain([range.end]) {
        let start = cuts[cuts.len() - 1];
        if end - start > most && last > start && end > last {
            cuts.push(last);
        }
        last = end;
    }
    cuts.push(range.end);
    cuts
}

fn longest(cuts: &[usize]) -> usize {
    cuts.windows(2).map(|ends| ends[1] - ends[0]).fold(1, usize::max)
}

/// Where a row of the strip `columns` starts in the file of `piece`.
fn first_value(piece: &VoxelBox, columns: &Range<usize>, y: usize, z: usize) -> usize {
    let [_, height, depth] = piece.shape();
    columns.start * height * depth + (z * height + y) * columns.len()
}

impl Source for StagedVolume {
    fn shape(&self) -> [usize; 3] {
        self.shape
    }

    fn dtype(&self) -> Dtype {
        self.dtype
    }

    /// A few slices, so that each opening of a file serves several reads.
    fn grain(&self) -> Grain {
        Grain { rows: STRIP, slices: 4, in_order: false }
    }

    fn read(&self, region: &VoxelBox, out: &mut [u8]) -> Result<()> {
        let ([width, height, _], size) = (region.shape(), self.dtype.size());
        let mut strip = Vec::new();
        for piece in self.pieces.meeting(region) {
            let (bounds, mut file) = (self.pieces.bounds(piece), Items::open(self.path(piece))?);
            let shared = bounds.overlap(region);
            let VoxelBox([xs, ys, zs]) = shared.relative_to(&bounds);
            let [left, top, front] = shared.relative_to(region).start();
            for wanted in cut(xs.clone(), STRIP) {
                let start = wanted.start / STRIP * STRIP;
                let columns = start..bounds.0[0].len().min(start + STRIP);
                strip.resize(columns.len() * ys.len() * size, 0u8);
                for (z, to_z) in zs.clone().zip(front..) {
                    file.read_into(first_value(&bounds, &columns, ys.start, z) * size, &mut strip)?;
                    for (row, to_y) in strip.chunks(columns.len() * size).zip(top..) {
                        let to = (to_z * height + to_y) * width + left + wanted.start - xs.start;
                        let row = &row[(wanted.start - start) * size..][..wanted.len() * size];
                        out[to * size..][..row.len()].copy_from_slice(row);
                    }
                }
            }
        }
        Ok(())
    }
}
