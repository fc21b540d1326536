//! Writes an analysis to its folder.

use super::destination::SEPARATION_FILE;
use super::destination::{RUN_FILE, mesh_file};
use super::disk::{free_scratch_space, mesh_bytes, normals_bytes, require_room};
use super::stopwatch::Stopwatch;
use super::surfaces::probe_all;
use super::volume::read_options_json;
use super::{Analysis, Destination, InputFile, Options, Output, Volume};
use crate::error::Result;
use crate::measure::{Contact, FORMAT_VERSION, Orientations, RegionRow, Summary};
use crate::memory;
use crate::mesh::SpillFile;
use crate::parallel;
use crate::probe::Polygons;
use crate::progress::{Progress, Stage};
use crate::report::Report;
use crate::scan::Scan;
use crate::scan::{Detail, ReadOptions};
use crate::simd::Vectors;
use crate::volume::Frame;
use crate::write::RecordLayout;
use crate::write::{self, NormalsFormat, PendingFolder};
use serde_json::{Value, json};
use std::io::Write;
use std::path::Path;

/// The whole job. It writes each result as soon as it can, and then lets go of its memory.
/// Returns the mesh's notes too, which the summary cannot hold since not every run has a mesh.
pub(crate) fn analyze_to_folder(
    input: &InputFile,
    options: &Options,
    destination: &Destination,
    progress: &dyn Progress,
) -> Result<(Summary, Vec<String>)> {
    options.checked_tolerance()?;
    let destination = &destination.suited_to(options)?;
    let folder = destination.prepare(Some(&input.path))?;
    let volume = Volume::read(&input.path, &input.options, Detail::Full, progress)?;
    let frame = volume.scan.frame.clone();
    let normals = normals_bytes(&volume, options, destination);
    require_room(&folder, normals)?;
    let sink = |polygons| write_polygons(&folder, &polygons, &frame, normals);
    let sink = destination.wants(Output::Polygons).then_some(&sink as _);
    let mut analysis = Analysis::new(volume, options, sink, progress)?;
    let mut times = analysis.times.clone();
    times.time(Stage::Write, || analysis.write_fields(&folder, destination, progress))?;
    (analysis.segmented.probes, analysis.contacts, analysis.pores.thickness) = Default::default();
    analysis.segmented.proofs = Default::default();
    let notes = analysis.write_rest(folder, destination, times, progress)?;
    Ok((analysis.summary, notes))
}

/// Unless the disk has no room for them and for `more` bytes.
fn write_polygons(
    folder: &PendingFolder,
    polygons: &Polygons,
    frame: &Frame,
    more: u64,
) -> Result<()> {
    /// A triangle's three vertices and its list.
    const LEAST_POLYGON: u64 = 49;
    let count: u64 = polygons.lists().iter().map(|list| list.len() as u64).sum();
    require_room(folder, LEAST_POLYGON * count + more)?;
    folder.file(&Output::Polygons.file(), |file| write::write_polygons(file, polygons, frame))
}

/// The results that need no surfels.
pub(super) struct ResultTables<'a> {
    pub summary: &'a Summary,
    pub regions: &'a [RegionRow],
    pub contacts: &'a [Contact],
    pub orientations: &'a Orientations,
}

impl ResultTables<'_> {
    /// Does nothing for other outputs.
    pub(super) fn write(&self, folder: &PendingFolder, output: Output) -> Result<()> {
        let name = &output.file();
        match output {
            Output::Summary => {
                folder.write(name, |out| out.write_all(self.summary.to_json().as_bytes()))
            }
            Output::Regions => folder.write(name, |out| write::write_regions(out, self.regions)),
            Output::Neighbours => {
                folder.write(name, |out| write::write_contacts(out, self.contacts))
            }
            Output::Orientations => {
                folder.write(name, |out| write::write_orientations(out, self.orientations))
            }
            _ => Ok(()),
        }
    }
}

/// All options of a run, as `run.json` records them.
pub(super) fn options_json(read: &ReadOptions, options: &Options) -> Result<Value> {
    let parts = [read_options_json(read), options.to_json()?];
    Ok(Value::Object(
        parts
            .iter()
            .filter_map(Value::as_object)
            .flatten()
            .map(|(k, v)| (k.clone(), v.clone()))
            .collect(),
    ))
}

/// Writes `run.json` and moves all files into place.
pub(super) fn finish(
    folder: PendingFolder,
    input: Option<&Path>,
    options: Value,
    summary: &Summary,
    mesh: Value,
    times: &Stopwatch,
) -> Result<()> {
    let run = json!({
        "format_version": FORMAT_VERSION,
        "version": env!("CARGO_PKG_VERSION"),
        "input": input.map(Path::to_string_lossy),
        "options": options,
        "repeat": summary.repeat,
        "mesh": mesh,
        "threads": rayon::current_num_threads(),
        "vectors": Vectors::default().name(),
        "seconds": times.to_json(),
        "peak_memory_bytes": memory::peak(),
        "files": folder.names(),
    });
    folder.write(RUN_FILE, |out| writeln!(out, "{run:#}"))?;
    folder.finish()
}

impl Analysis {
    /// Writes the same files as `voxplane analyze`. The polygons are not kept, so they are probed again.
    pub fn save(&self, destination: &Destination, progress: &dyn Progress) -> Result<()> {
        let destination = &destination.suited_to(&self.options)?;
        let folder = destination.prepare(self.volume.path.as_deref())?;
        let (scan, mut times) = (&self.volume.scan, self.times.clone());
        let normals = normals_bytes(&self.volume, &self.options, destination);
        require_room(&folder, normals)?;
        if destination.wants(Output::Polygons) {
            let (domain, surface) =
                (self.volume.domain(self.options.border), &self.segmented.surface);
            let probe = || probe_all(domain, surface, self.options.algorithm, true, progress);
            let (_, polygons) = times.time(Stage::Probe, probe)?;
            times
                .time(Stage::Write, || write_polygons(&folder, &polygons, &scan.frame, normals))?;
        }
        times.time(Stage::Write, || self.write_fields(&folder, destination, progress))?;
        self.write_rest(folder, destination, times, progress).map(drop)
    }

    /// The tables and the per-surfel files.
    fn write_fields(
        &self,
        folder: &PendingFolder,
        destination: &Destination,
        progress: &dyn Progress,
    ) -> Result<()> {
        use Output::{Labels, Neighbours, Normals, Orientations, Profiles, Regions, Summary};
        progress.start(Stage::Write, self.segmented.surface.len() as u64);
        let Self { summary, regions, contacts, orientations, .. } = self;
        let (tables, scan) =
            (ResultTables { summary, regions, contacts, orientations }, &self.volume.scan);
        let outputs = [Normals, Labels, Regions, Neighbours, Orientations, Profiles, Summary];
        let of_pores =
            [Output::CellLabels, Output::ThicknessMaps, Output::Cells, Output::CellContacts];
        let outputs = of_pores.into_iter().chain(outputs);
        parallel::for_each_in_turn(
            outputs.filter(|&output| destination.wants(output)),
            || (),
            |(), output| match output {
                Normals => folder.file(&output.file(), |file| {
                    let source = self.best_normals(progress).for_file(&self.options.fields);
                    write::write_normals(
                        file,
                        NormalsFormat::Ply,
                        &RecordLayout::with(&self.options.fields, &scan.frame),
                        &source,
                    )
                }),
                Labels => folder.file(&output.file(), |file| {
                    write::write_labels(file, &self.scene(), &scan.frame, progress)
                }),
                Profiles => {
                    folder.write(&output.file(), |out| write::write_profiles(out, &self.profiles))
                }
                _ if of_pores.contains(&output) => self.write_pores(folder, output, progress),
                _ => tables.write(folder, output),
            },
        )
    }

    fn write_pores(
        &self,
        folder: &PendingFolder,
        output: Output,
        progress: &dyn Progress,
    ) -> Result<()> {
        let (name, Scan { bits, frame, .. }) = (&output.file(), &self.volume.scan);
        match (output, &self.pores.cells, &self.pores.thickness) {
            (Output::Cells, ..) => folder.write(name, |out| write::write_cells(out, self.cells())),
            (Output::CellContacts, ..) => {
                folder.write(name, |out| write::write_cell_contacts(out, self.cell_contacts()))
            }
            (Output::CellLabels, Some(cells), _) => folder
                .file(name, |file| write::write_cell_labels(file, &cells.map, frame, progress)),
            (Output::ThicknessMaps, _, Some(map)) => [(&name[..], true), (SEPARATION_FILE, false)]
                .into_iter()
                .try_for_each(|(name, of_solid)| {
                    folder.file(name, |file| {
                        write::write_map(
                            file,
                            bits.shape(),
                            frame,
                            &|z| map.slice(bits, of_solid, z),
                            progress,
                        )
                    })
                }),
            _ => Ok(()),
        }
    }

    /// The meshes, the report and `run.json`. Returns the mesh's notes.
    fn write_rest(
        &self,
        folder: PendingFolder,
        destination: &Destination,
        mut times: Stopwatch,
        progress: &dyn Progress,
    ) -> Result<Vec<String>> {
        let (mut notes, mut facts) = (Vec::new(), Value::Null);
        let (formats, wants_report) = (destination.meshes(), destination.wants(Output::Report));
        if wants_report || !formats.is_empty() {
            let spill = SpillFile::new(folder.scratch()?, SpillFile::ALLOWANCE);
            let mut mesh = times.time(Stage::Mesh, || self.build_mesh(Some(&spill), progress))?;
            free_scratch_space(&folder, &mut mesh, &spill)?;
            let mesh = &mesh;
            require_room(&folder, mesh_bytes(mesh, self.options.mesh_faces, &formats))?;
            notes = mesh.notes();
            facts = json!({
                "vertices": mesh.vertex_count(),
                "triangles": mesh.triangle_count(),
                "intersecting": mesh.intersecting_triangles(),
                "notes": notes,
            });
            progress.start(Stage::Write, 0);
            let write_mesh = |&format: &crate::write::MeshFormat| {
                folder.write(&mesh_file(format), |out| {
                    format.write(mesh, self.options.mesh_faces, &self.regions, out)
                })
            };
            let write_report = || {
                let Self { summary, regions, orientations, profiles, .. } = self;
                let (name, scan) = (&self.volume.name(), &self.volume.scan);
                let report = Report {
                    name,
                    scan,
                    summary,
                    regions,
                    orientations,
                    profiles,
                    scene: self.scene(),
                    cells: self.pores.cells.as_ref(),
                    mesh,
                };
                folder.write(&Output::Report.file(), |out| report.write(out))
            };
            let files = wants_report.then_some(None).into_iter().chain(formats.iter().map(Some));
            let write =
                |(): &mut (), format: Option<_>| format.map_or_else(write_report, write_mesh);
            times.time(Stage::Write, || parallel::for_each_in_turn(files, || (), write))?;
            spill.check().map_err(|source| folder.failure(source))?;
        }
        progress.step(0)?;
        finish(
            folder,
            self.volume.path.as_deref(),
            options_json(&self.volume.options, &self.options)?,
            &self.summary,
            facts,
            &times,
        )?;
        Ok(notes)
    }
}
