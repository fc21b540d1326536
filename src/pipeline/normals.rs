//! The normal field alone.

use super::destination::refuse_overwriting_input;
use super::records::{BestNormals, ProbedNormals};
use super::surfaces::SegmentedSurface;
use super::{InputFile, Options, OutputFile, Volume};
use crate::error::Result;
use crate::measure::explain_empty;
use crate::parallel::map_in_turn;
use crate::pores::CellMap;
use crate::progress::{Progress, Stage};
use crate::scan::{Detail, Scan};
use crate::write::RecordLayout;
use crate::write::{NormalsFormat, PendingFile, SurfelRecord, SurfelSource, write_normals};

/// Probes every surfel, and does nothing else: `normal` is the probed one at unit length, and no
/// surfel has a region. See also [`best_normals`].
pub fn probe_normals(
    volume: &Volume,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Vec<SurfelRecord>> {
    let source = ProbedNormals::new(volume, options, progress);
    let count = source.count();
    crate::memory::require(2 * count * size_of::<SurfelRecord>() as u64, || {
        format!("{count} surfels")
    })?;
    let sizes = source.sizes();
    let pieces = map_in_turn(
        sizes.len(),
        || source.scratch(),
        |scratch, piece| {
            let mut records = Vec::with_capacity(sizes[piece]);
            source.produce(piece, scratch, |record| records.push(record)).map(|()| records)
        },
    )?;
    Ok(pieces.concat())
}

/// The same surfels as [`Analysis::surfels`](crate::Analysis::surfels), without fitting or measuring
/// the regions.
pub fn best_normals(
    volume: &Volume,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Vec<SurfelRecord>> {
    let (domain, frame) = (volume.domain(options.border), &volume.scan.frame);
    let times = &mut volume.times.clone();
    let (segmented, _) = SegmentedSurface::find(
        domain,
        volume.crossings.as_ref(),
        frame,
        options,
        None,
        times,
        progress,
    )?;
    let cells = cells_for(&volume.scan, options, progress)?;
    let source = BestNormals::new(&segmented, cells.as_ref(), domain, progress);
    Ok(segmented.surface.ids().iter().map(|id| source.record(id)).collect())
}

fn cells_for(scan: &Scan, options: &Options, progress: &dyn Progress) -> Result<Option<CellMap>> {
    options.cells.then(|| Ok(super::pores::partition(scan, options, progress)?.map)).transpose()
}

/// Writes the normals of `input`, probed only if `raw`. Returns the volume and its surfel count.
pub(crate) fn normals_to_file(
    input: &InputFile,
    options: &Options,
    raw: bool,
    output: OutputFile,
    progress: &dyn Progress,
) -> Result<(Scan, u64)> {
    let format = NormalsFormat::of(output.path)?;
    options.checked_tolerance()?;
    refuse_overwriting_input(&input.path, output.path)?;
    let file = PendingFile::create(output.path, output.replace)?;
    let mut volume = Volume::read(
        &input.path,
        &input.options,
        if raw { Detail::Voxels } else { Detail::Full },
        progress,
    )?;
    let mut times = volume.times.clone();
    let layout = RecordLayout::with(&options.fields, &volume.scan.frame);
    let count = if raw {
        let source = ProbedNormals::new(&volume, options, progress);
        times.time(Stage::Probe, || {
            file.file(|file| write_normals(file, format, &layout, &source))
        })?;
        source.count()
    } else {
        let (domain, frame) = (volume.domain(options.border), &volume.scan.frame);
        let (segmented, _) = SegmentedSurface::find(
            domain,
            volume.crossings.as_ref(),
            frame,
            options,
            None,
            &mut times,
            progress,
        )?;
        let cells = cells_for(&volume.scan, options, progress)?;
        let source = BestNormals::new(&segmented, cells.as_ref(), domain, progress);
        progress.start(Stage::Write, segmented.surface.len() as u64);
        times.time(Stage::Write, || {
            file.file(|file| {
                write_normals(file, format, &layout, &source.for_file(&options.fields))
            })
        })?;
        segmented.surface.len() as u64
    };
    progress.step(0)?;
    file.finish()?;
    if count == 0 {
        volume.scan.notes.push(explain_empty(volume.scan.bits.count_inside()).into());
    }
    Ok((volume.scan, count))
}
