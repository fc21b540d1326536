//! Writes each block's surfels, and at last the tables and the index.

use super::Job;
use super::files::Items;
use super::join::{Ids, Touching};
use super::plan::{BLOCKS_FOLDER, WORK_FOLDER};
use super::records::StoredSurfel;
use super::refit::FittedRegions;
use super::store::{CONTACTS, IDS, MEMBERS, ROWS, SEAM, SURFELS, TALLY};
use crate::error::{Error, Result};
use crate::measure::{AreaTally, Census, RegionRow, Summary, VolumeFacts, contact};
use crate::pipeline::destination::INDEX_FILES;
use crate::pipeline::records::record;
use crate::pipeline::save::{ResultTables, finish};
use crate::pipeline::stopwatch::Stopwatch;
use crate::pipeline::{Destination, Output};
use crate::probe::Status;
use crate::progress::Progress;
use crate::segment::RegionId;
use crate::volume::IndexToWorld;
use crate::write::RecordLayout;
use crate::write::{
    NormalsFormat, PendingFile, PendingFolder, SurfelRecord, SurfelSource, points_vtp,
    write_normals,
};
use rustc_hash::FxHashMap;
use std::io::Write;
use std::path::Path;

const TABLES: [Output; 4] =
    [Output::Regions, Output::Neighbours, Output::Orientations, Output::Summary];
const PIECE: usize = 1 << 15;

/// What a block adds to the summary.
#[derive(serde::Serialize, serde::Deserialize)]
struct BlockTally {
    area: AreaTally,
    /// The area of the surfels along each axis.
    by_axis: [f64; 3],
    /// How many probes ended in each way.
    probes: Vec<u64>,
}

impl BlockTally {
    fn new() -> Self {
        Self { area: AreaTally::default(), by_axis: [0.0; 3], probes: vec![0; Status::ALL.len()] }
    }
}

/// A block's surfels with their final regions.
struct Finished<'a> {
    /// One reader at a time, since reading moves the file's position.
    file: std::sync::Mutex<Items>,
    count: usize,
    /// For each part its region, and that region's normal if it is flat.
    regions: Vec<(RegionId, Option<[f64; 3]>)>,
    to_world: IndexToWorld,
    progress: &'a dyn Progress,
}

impl Finished<'_> {
    /// The surfels of one piece, each with its region and its best normal.
    fn piece(
        &self,
        piece: usize,
    ) -> Result<impl Iterator<Item = (StoredSurfel, RegionId, [f64; 3])>> {
        self.progress.step(0)?;
        let stored = crate::parallel::lock(&self.file)
            .read::<StoredSurfel>(piece * PIECE..self.count.min((piece + 1) * PIECE))?;
        Ok(stored.into_iter().map(|stored| {
            let (id, flat) =
                *self.regions.get(stored.part as usize).unwrap_or(&(RegionId::NONE, None));
            (stored, id, flat.unwrap_or(stored.normal.map(f64::from)))
        }))
    }
}

impl SurfelSource for Finished<'_> {
    type Scratch = ();

    fn sizes(&self) -> Vec<usize> {
        (0..self.count).step_by(PIECE).map(|start| PIECE.min(self.count - start)).collect()
    }

    fn scratch(&self) {}

    fn produce(&self, piece: usize, (): &mut (), take: impl FnMut(SurfelRecord)) -> Result<()> {
        let convert = |(stored, id, normal): (StoredSurfel, _, _)| {
            record(&self.to_world, stored.surfel(), stored.probed(), normal, id)
        };
        self.piece(piece).map(|surfels| surfels.map(convert).for_each(take))
    }
}

impl Job {
    pub(super) fn is_written(&self, block: usize) -> bool {
        let is_whole = |BlockTally { probes, .. }| {
            probes.iter().all(|&count| count == 0)
                || self.request.folder.join(self.block_file(block)).is_file()
        };
        self.get(TALLY, block).is_ok_and(is_whole)
    }

    pub(super) fn write_block(&self, block: usize, progress: &dyn Progress) -> Result<()> {
        let ids: Ids = self.get(IDS, block)?;
        let homes: std::collections::BTreeSet<usize> =
            ids.iter().flatten().map(|&(_, home)| home).collect();
        let mut flat = FxHashMap::default();
        for home in homes {
            let rows = self
                .get::<FittedRegions>(ROWS, home)?
                .into_iter()
                .filter(|(region, _)| region.flat);
            flat.extend(rows.map(|(region, row)| (row.id, region.plane.normal)));
        }
        let regions = ids
            .iter()
            .map(|id| {
                id.map_or((RegionId::NONE, None), |(id, _)| (RegionId(id), flat.get(&id).copied()))
            })
            .collect();
        let file = self.items(SURFELS, block)?;
        let (count, to_world) = (file.count::<StoredSurfel>(), IndexToWorld::new(&self.frame));
        let surfels = Finished { file: file.into(), count, regions, to_world, progress };

        let BlockTally { area: mut tally, mut by_axis, mut probes } = BlockTally::new();
        for piece in 0..count.div_ceil(PIECE) {
            let counted = surfels.piece(piece)?.inspect(|(stored, _, normal)| {
                probes[stored.probed().status as usize] += 1;
                by_axis[stored.surfel().direction().axis()] +=
                    Census::area_of(stored.surfel(), *normal, &to_world);
            });
            tally = tally.plus(&AreaTally::of(
                counted.map(|(stored, _, normal)| (stored.surfel(), normal)),
                &to_world,
            ));
        }
        if count > 0 {
            let file =
                PendingFile::create(&self.request.folder.join(self.block_file(block)), true)?;
            file.file(|file| {
                write_normals(
                    file,
                    NormalsFormat::Vtp,
                    &RecordLayout::with(&[], &self.frame),
                    &surfels,
                )
            })?;
            file.finish()?;
        }
        self.put(TALLY, block, &BlockTally { area: tally, by_axis, probes })
    }

    /// Fails if another run's results are in the way.
    pub(super) fn prepare_tables(&self) -> Result<PendingFolder> {
        let destination = Destination {
            outputs: TABLES.into(),
            replace: self.request.force,
            ..Destination::new(&self.request.folder)
        };
        destination.prepare_with(self.request.input.as_deref(), &INDEX_FILES[..1])
    }

    /// Writes the tables and the index, and removes what no rerun needs.
    pub(crate) fn finish(&self, seconds: Vec<(String, f64)>) -> Result<(Summary, Vec<RegionRow>)> {
        let BlockTally { area: mut tally, mut by_axis, mut probes } = BlockTally::new();
        let (mut regions, mut files) = (Vec::new(), Vec::new());
        for block in 0..self.block_count() {
            let BlockTally { area, by_axis: part, probes: counts } = self.get(TALLY, block)?;
            by_axis = crate::lattice::vector::add(by_axis, part);
            tally = tally.plus(&area);
            probes.iter_mut().zip(&counts).for_each(|(total, count)| *total += count);
            files.extend(counts.iter().any(|&count| count > 0).then(|| self.block_file(block)));
            regions.extend(self.get::<FittedRegions>(ROWS, block)?.into_iter().map(|(_, row)| row));
        }
        regions.sort_unstable_by_key(|row| row.id);
        let angle = |([a, b], edges): ([u32; 2], u64)| {
            contact(&regions[a as usize], &regions[b as usize], edges)
        };
        let contacts: Vec<_> = self.get::<Touching>(CONTACTS, 0)?.into_iter().map(angle).collect();
        let first =
            self.pieces.first().ok_or_else(|| Error::Invalid("the volume has no voxels".into()))?;
        let facts = VolumeFacts {
            shape: self.shape,
            frame: &self.frame,
            choice: first.choice,
            census: Census::of_box(
                self.shape,
                self.is_open,
                self.pieces.iter().map(|piece| piece.inside).sum(),
                by_axis,
            ),
            sample: None,
            levels: None,
            repeat: self.repeat.clone(),
            warnings: &[],
            nan: self.pieces.iter().map(|piece| piece.nan).sum(),
            notes: &self.notes,
        };
        let mut summary = Summary::new(&facts, &probes, &tally, &regions);
        summary.mean_curvature = None;

        let folder = self.prepare_tables()?;
        let tables = ResultTables {
            summary: &summary,
            regions: &regions,
            contacts: &contacts,
            orientations: &tally.orientations(),
        };
        TABLES.iter().try_for_each(|&output| tables.write(&folder, output))?;
        folder.write(INDEX_FILES[0], |out| {
            out.write_all(
                points_vtp::index(&RecordLayout::with(&[], &self.frame), &files).as_bytes(),
            )
        })?;
        let mut options = self.options.clone();
        (options["block"], options["key"]) = (self.side.into(), self.key.as_str().into());
        finish(
            folder,
            self.request.input.as_deref(),
            options,
            &summary,
            Default::default(),
            &Stopwatch(seconds),
        )?;
        self.tidy();
        Ok((summary, regions))
    }

    /// Removes this run's large working files, and what other runs and killed workers left.
    fn tidy(&self) {
        let remove_in = |folder: &Path, goes: &dyn Fn(&str) -> bool| {
            for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
                if entry.file_name().to_str().is_some_and(goes) {
                    let _ = std::fs::remove_file(entry.path())
                        .or_else(|_| std::fs::remove_dir_all(entry.path()));
                }
            }
        };
        let is_partial = |name: &str| name.starts_with(".voxplane-") && name.ends_with(".partial");
        let is_other_key = |key: &str| {
            key.len() == 16 && key != self.key && key.bytes().all(|b| b.is_ascii_hexdigit())
        };
        let is_other_block = |name: &str| {
            name.ends_with(".vtp")
                && name.split_once("-x").is_some_and(|(key, _)| is_other_key(key))
        };
        remove_in(&self.request.folder.join(BLOCKS_FOLDER), &|name| {
            is_partial(name) || is_other_block(name)
        });
        remove_in(&self.request.folder.join(WORK_FOLDER), &|name| {
            is_other_key(name) || name.starts_with("bits-")
        });
        remove_in(&self.work_folder(), &|name| {
            is_partial(name) || [SURFELS, MEMBERS, SEAM].iter().any(|kind| name.ends_with(kind))
        });
    }
}
