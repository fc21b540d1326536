//! What all tasks of one run know: its blocks, its files, and the key that names its results.

use super::files::{get_json, put_json};
use super::pieces::{Bounds, Thresholded, grid_box, grid_counts, grown};
use crate::error::{Error, Result};
use crate::pipeline::Options;
use crate::pipeline::destination::RUN_FILE;
use crate::pipeline::save::options_json;
use crate::scan::{Input, Mask, ReadOptions, Threshold};
use crate::surface::{Surface, Surfel};
use crate::volume::{Border, Frame, TILE};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::path::PathBuf;

pub(super) const WORK_FOLDER: &str = ".work";
pub(super) const BLOCKS_FOLDER: &str = "blocks";

/// What the user asks of a run in blocks.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Request {
    pub folder: PathBuf,
    pub input: Option<PathBuf>,
    /// The side of a block in voxels; by default the largest that fits `memory`.
    pub block: Option<usize>,
    /// The bytes that one task may use.
    pub memory: u64,
    pub force: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Job {
    pub(super) request: Request,
    /// A hash of the version, the options and every bit of the volume.
    pub(super) key: String,
    pub(super) options: Value,
    pub(super) shape: [usize; 3],
    pub(super) frame: Frame,
    pub(super) notes: Vec<String>,
    pub(super) repeat: String,
    pub(super) is_open: bool,
    pub(super) pieces: Vec<Thresholded>,
    pub(super) side: usize,
}

impl Job {
    pub(crate) fn plan(
        mut request: Request,
        input: &Input,
        read: &ReadOptions,
        options: &Options,
        mut pieces: Vec<Thresholded>,
    ) -> Result<Self> {
        if request.block.is_some_and(|side| side == 0 || side % TILE != 0) {
            return Err(Error::Invalid(format!("block must be a multiple of {TILE} voxels")));
        }
        if !options.fields.is_empty() || options.cells || options.thickness {
            return Err(Error::Invalid(
                "a run in blocks gives no further fields, cells or thickness".into(),
            ));
        }
        let (shape, frame) = (read.region(input.source.shape())?.shape(), input.frame(read)?);
        let (is_open, options) = (options.border == Border::Open, options_json(read, options)?);
        let hashes: Vec<u64> = pieces.iter().map(|piece| piece.hash).collect();
        let choices: Vec<_> = pieces.iter().map(|piece| (piece.choice, piece.nan)).collect();
        let identity = json!([
            env!("CARGO_PKG_VERSION"),
            options,
            shape,
            frame,
            request.block,
            hashes,
            choices
        ]);
        let key = format!("{:016x}", xxhash_rust::xxh3::xxh3_64(identity.to_string().as_bytes()));
        // The same run again replaces nothing but itself.
        let earlier = get_json::<Value>(&request.folder.join(RUN_FILE));
        request.force |= earlier.is_ok_and(|run| run["options"]["key"] == key.as_str());

        let faces = pieces.iter_mut().flat_map(|piece| std::mem::take(&mut piece.faces)).collect();
        let side = request.block.unwrap_or_else(|| largest_side(shape, &faces, request.memory));
        let mut notes = input.notes.clone();
        notes.extend(input.source.verify()?);
        let choice = pieces.first().map(|piece| piece.choice);
        if read.threshold == Threshold::Auto && choice.is_some_and(|choice| choice.is_otsu()) {
            notes.push(
                "a run in blocks surveys nothing: it takes Otsu's threshold, and measures any padding; \
                 `voxplane info` gives the threshold that one process would take".into(),
            );
        }
        let threshold = choice.map_or(read.threshold, |choice| choice.fixed());
        let repeat = ReadOptions { threshold, mask: Mask::None, ..read.clone() }.deciding_flags();
        let mut job =
            Self { request, key, options, shape, frame, notes, repeat, is_open, pieces, side };
        job.prepare_tables()?;
        for folder in [job.work_folder(), job.request.folder.join(BLOCKS_FOLDER)] {
            std::fs::create_dir_all(&folder).map_err(|source| Error::io(&folder, source))?;
        }
        // A rerun keeps its blocks, even on workers of another size.
        let remembered = job.work_folder().join("block.json");
        match get_json(&remembered) {
            Ok(side) => job.side = side,
            Err(_) => put_json(&remembered, &side)?,
        }
        Ok(job)
    }

    pub(super) fn work_folder(&self) -> PathBuf {
        self.request.folder.join(WORK_FOLDER).join(&self.key)
    }

    pub(super) fn block_count(&self) -> usize {
        grid_counts(self.shape, [self.side; 3]).iter().product()
    }

    pub(super) fn bounds(&self, block: usize) -> Bounds {
        grid_box(self.shape, [self.side; 3], block)
    }

    pub(super) fn block_of(&self, surfel: Surfel) -> usize {
        let [across, down, _] = grid_counts(self.shape, [self.side; 3]);
        let [x, y, z] = surfel.voxel().map(|c| c as usize / self.side);
        (z * down + y) * across + x
    }

    /// The file of a block's surfels, from the run's folder.
    pub(super) fn block_file(&self, block: usize) -> String {
        let [x, y, z] = self.bounds(block).map(|range| range.start);
        format!("{BLOCKS_FOLDER}/{}-x{x}-y{y}-z{z}.vtp", self.key)
    }
}

/// Larger blocks spend less on their margins, but a volume should still give many tasks.
fn largest_side(
    shape: [usize; 3],
    faces: &rustc_hash::FxHashMap<[usize; 3], usize>,
    memory: u64,
) -> usize {
    let tiles = if shape.iter().product::<usize>() > 1 << 32 { 8 } else { 4 };
    let need = |bounds: Bounds| {
        let [xs, ys, zs] = grown(&bounds, TILE, shape).map(|range| range.step_by(TILE));
        let rows = zs.flat_map(|z| ys.clone().map(move |y| (y, z)));
        let starts = rows.flat_map(|(y, z)| xs.clone().map(move |x| [x, y, z]));
        starts.filter_map(|start| faces.get(&start)).sum::<usize>() as u64 * Surface::ANALYSIS_BYTES
    };
    let fits = |&side: &usize| {
        let blocks = grid_counts(shape, [side; 3]).iter().product();
        (0..blocks).all(|block| need(grid_box(shape, [side; 3], block)) <= memory)
    };
    (2..=tiles).rev().map(|tiles| tiles * TILE).find(fits).unwrap_or(TILE)
}
