//! The normal field alone.

use super::analysis::Geometry;
use super::destination::refuse_overwriting_input;
use super::records::{BestNormals, ProbedNormals};
use super::{Options, Volume};
use crate::measure::explain_empty;
use crate::parallel::map_in_turn;
use crate::volume::Physical;
use crate::volume::grey::Scan;
use crate::write::{NormalsFormat, PendingFile, SurfelSource, write_normals};
use crate::{Progress, ReadOptions, Result, SurfelRecord};
use std::path::Path;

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
    let (scan, mut times) = (&volume.scan, volume.times.clone());
    let (geometry, _) = Geometry::find(
        (&scan.bits, &scan.frame),
        options.border.into(),
        options,
        None,
        (&mut times, progress),
    )?;
    let source =
        BestNormals { geometry: &geometry, physical: Physical::new(&scan.frame), progress };
    Ok((0..geometry.surface.len()).map(|number| source.record(number)).collect())
}

/// Writes the normals of `input`, probed only if `raw`. Returns the volume and its surfel count.
pub(crate) fn normals_to_file(
    (input, read): (&Path, &ReadOptions),
    options: &Options,
    raw: bool,
    (output, replace): (&Path, bool),
    progress: &dyn Progress,
) -> Result<(Scan, u64)> {
    let format = NormalsFormat::of(output)?;
    options.checked_tolerance()?;
    refuse_overwriting_input(input, output)?;
    let file = PendingFile::create(output, replace)?;
    let mut volume = Volume::read(input, read, false, progress)?;
    let mut times = volume.times.clone();
    let count = if raw {
        let source = ProbedNormals::new(&volume, options, progress);
        times.time("probe", || file.file(|file| write_normals(file, format, &source)))?;
        source.count()
    } else {
        let (geometry, _) = Geometry::find(
            (&volume.scan.bits, &volume.scan.frame),
            options.border.into(),
            options,
            None,
            (&mut times, progress),
        )?;
        let source = BestNormals {
            geometry: &geometry,
            physical: Physical::new(&volume.scan.frame),
            progress,
        };
        progress.begin("writing", geometry.surface.len() as u64);
        times.time("write", || file.file(|file| write_normals(file, format, &source)))?;
        geometry.surface.len() as u64
    };
    progress.step(0)?;
    file.finish()?;
    if count == 0 {
        volume.scan.notes.push(explain_empty(volume.scan.bits.count_inside()).into());
    }
    Ok((volume.scan, count))
}
