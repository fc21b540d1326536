//! Adds up the blocks, and writes the tables, the report and the indexes.

use super::folder::{JobResult, PieceSet};
use super::measures::MEASURES;
use super::pieces::HAS_POLYGONS;
use super::report::ReportPictures;
use crate::error::{Error, Result};
use crate::measure::{AreaTally, CellTables, Census, Contact, RegionRow, SampleFigures};
use crate::measure::{SliceCensus, Summary, VolumeFacts, contact};
use crate::mesh::MeshCounts;
use crate::pipeline::Output;
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::voxels::BlockLayout;
use crate::pipeline::pores::PoreFigures;
use crate::pipeline::save::{ResultTables, finish, options_json};
use crate::pipeline::stopwatch::Stopwatch;
use crate::pipeline::volume::report_name;
use crate::pores::Topology;
use crate::probe::Status;
use crate::report::{ReportPage, SliceViews};
use crate::write::{self, PendingFolder, RecordLayout, block_pieces, points_vtp};
use serde_json::json;
use std::collections::BTreeMap;
use std::io::Write;

/// The sums of all blocks.
struct Totals {
    regions: Vec<RegionRow>,
    contacts: Vec<Contact>,
    area: AreaTally,
    probes: Vec<u64>,
    slices: SliceCensus,
    sample: Census,
    topology: Topology,
    mesh: MeshCounts,
    cells: Option<CellTables>,
    /// The pieces of the surfels, the polygons and the mesh.
    files: [Vec<String>; 3],
}

impl BlockTask<'_> {
    /// After the last stage. `seconds` are those of the stages.
    pub(crate) fn finish(&self, seconds: Vec<(String, f64)>) -> Result<JobResult> {
        let job = self.job;
        if job.is_finished {
            return job.stored_result();
        }
        let layout = self.layout()?;
        let totals = self.add_up(&layout)?;
        let summary = self.summary(&layout, &totals)?;
        let (folder, earlier) = (job.prepare_folder()?, job.earlier_volumes());
        self.write_tables(&folder, &layout, &totals, &summary)?;

        let mut options = options_json(self.read, self.options)?;
        let sides = layout.blocks.bounds(0).shape();
        let volumes: Vec<String> = job.volumes().map(|volume| volume.name.into()).collect();
        options["block"] = job.request.block.or(sides.into_iter().max()).into();
        (options["block_shape"], options["key"]) = (json!(sides), json!(job.key));
        options["volumes"] = json!(volumes);
        let MeshCounts { vertices, triangles, intersecting, .. } = totals.mesh;
        let mesh = self.is_meshed().then(|| {
            json!({ "vertices": vertices, "triangles": triangles, "intersecting": intersecting, "notes": totals.mesh.notes() })
        });
        let names = [folder.names(), &totals.files.concat(), &volumes].concat();
        finish(
            folder,
            job.request.input.as_deref(),
            options,
            &summary,
            mesh.into(),
            &Stopwatch(seconds),
        )?;
        job.place_volumes(&layout.blocks, &earlier)?;
        let result = (summary.to_json(), totals.regions);
        job.close(&names, &result).map(|()| result)
    }

    fn add_up(&self, layout @ BlockLayout { blocks, .. }: &BlockLayout) -> Result<Totals> {
        let (job, mut edges) = (self.job, BTreeMap::<[u32; 2], u64>::new());
        let (regions, contacts, area, sample, topology, mesh, files) = Default::default();
        let (probes, slices) = (vec![0; Status::ALL.len()], SliceCensus::empty(job.shape));
        let cells = self.options.cells.then(|| self.cell_tables(blocks.len())).transpose()?;
        let mut all = Totals {
            regions,
            contacts,
            area,
            probes,
            slices,
            sample,
            topology,
            mesh,
            cells,
            files,
        };
        for block in 0..blocks.len() {
            let own = job.get(MEASURES, block)?;
            all.regions.extend(own.rows);
            own.shared_edges
                .into_iter()
                .for_each(|(pair, count)| *edges.entry(pair).or_default() += count);
            all.area = all.area.plus(&own.area);
            all.probes.iter_mut().zip(&own.probes).for_each(|(total, count)| *total += count);
            all.slices.add(&own.slices.0, own.slices.1);
            (all.sample, all.mesh) = (all.sample.plus(&own.sample), all.mesh.plus(&own.mesh));
            all.topology = all.topology.plus(&own.topology);
            let pieces = [
                (PieceSet::SURFELS, own.probes.iter().any(|&count| count > 0)),
                (PieceSet::POLYGONS, job.wants(Output::Polygons) && job.get(HAS_POLYGONS, block)?),
                (PieceSet::MESH, own.mesh.triangles > 0),
            ];
            for (files, (set, has_any)) in all.files.iter_mut().zip(pieces) {
                let is_written = has_any && job.wants(set.output);
                files.extend(is_written.then(|| set.file(layout, block)));
            }
            self.progress.step(0)?;
        }
        all.regions.sort_unstable_by_key(|row| row.id);
        let row = |id: u32| &all.regions[id as usize];
        all.contacts =
            edges.into_iter().map(|([a, b], count)| contact(row(a), row(b), count)).collect();
        Ok(all)
    }

    fn summary(&self, layout: &BlockLayout, totals: &Totals) -> Result<Summary> {
        let (job, recipe) = (self.job, &layout.recipe);
        let facts = VolumeFacts {
            shape: job.shape,
            frame: &job.frame,
            choice: recipe.choice.ok_or_else(|| Error::Invalid("there is no threshold".into()))?,
            census: totals.slices.whole(),
            sample: layout
                .envelope
                .map(|voxels| SampleFigures::new(voxels, &totals.sample, &job.frame)),
            levels: recipe.grey.levels,
            nan: recipe.nan,
            repeat: recipe.applied(self.read).deciding_flags(),
            warnings: &recipe.warnings,
            notes: &[&job.notes[0][..], &recipe.notes, &job.notes[1]].concat(),
        };
        let mut summary = Summary::new(&facts, &totals.probes, &totals.area, &totals.regions);
        let thickness = self.options.thickness.then(|| self.thickness_counts(layout.blocks.len()));
        let cells = totals.cells.as_ref().map(|cells| &cells.figures);
        PoreFigures { topology: totals.topology, cells, thickness: thickness.transpose()? }
            .add_to(&mut summary, &job.frame);
        Ok(summary)
    }

    fn write_tables(
        &self,
        folder: &PendingFolder,
        layout: &BlockLayout,
        totals: &Totals,
        summary: &Summary,
    ) -> Result<()> {
        let (job, Totals { regions, contacts, files: [surfels, polygons, mesh], .. }) =
            (self.job, totals);
        let (orientations, profiles) =
            (&totals.area.clone().orientations(), &totals.slices.profiles(&job.frame));
        let cells = totals.cells.as_ref().map(|cells| (&cells.rows[..], &cells.contacts[..]));
        for output in job.tables() {
            let name = &output.file();
            match (output, cells) {
                (Output::Profiles, _) => {
                    folder.write(name, |out| write::write_profiles(out, profiles))
                }
                (Output::Cells, Some((rows, _))) => {
                    folder.write(name, |out| write::write_cells(out, rows))
                }
                (Output::CellContacts, Some((_, rows))) => {
                    folder.write(name, |out| write::write_cell_contacts(out, rows))
                }
                (Output::Report, _) => {
                    let ReportPictures { sections, marks, curvatures, middle } =
                        self.report_pictures(&layout.blocks)?;
                    let (grey, is_masked) = (&layout.recipe.grey, layout.recipe.is_masked);
                    let page = ReportPage {
                        name: &report_name(job.request.input.as_deref()),
                        summary,
                        regions,
                        orientations,
                        profiles,
                        slices: Some(SliceViews {
                            summary,
                            grey,
                            sections: &sections,
                            marks,
                            is_masked,
                        }),
                        curvatures,
                        cells,
                        mesh: &middle,
                        triangles: totals.mesh.triangles,
                        mesh_notes: totals.mesh.notes(),
                    };
                    folder.write(name, |out| page.write(out))
                }
                _ => {
                    ResultTables { summary, regions, contacts, orientations }.write(folder, output)
                }
            }?;
        }
        let fields = RecordLayout::with(&self.options.fields, &job.frame);
        let indexes = [
            (PieceSet::SURFELS, points_vtp::index(&fields, surfels)),
            (PieceSet::POLYGONS, block_pieces::polygon_index(&job.frame, polygons)),
            (PieceSet::MESH, block_pieces::mesh_index(mesh)),
        ];
        let mut wanted = indexes.into_iter().filter(|(set, _)| job.wants(set.output));
        wanted.try_for_each(|(set, text)| {
            folder.write(set.index, |out| out.write_all(text.as_bytes()))
        })
    }
}
