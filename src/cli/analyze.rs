//! `voxplane analyze` and `voxplane normals`.

use super::console::Console;
use super::input::{InputArguments, by_name};
use crate::error::{Error, Result};
use crate::fit::Width;
use crate::pipeline;
use crate::pipeline::{Destination, Options, Output};
use crate::probe::Algorithm;
use crate::report::figures;
use crate::volume::Border;
use crate::write::MeshFaces;
use crate::write::MeshFormat;
use crate::write::SurfelField;
use clap::Args;
use std::path::PathBuf;

const SURFACE: &str = "The surface";
const PORES: &str = "Cells and thickness";

#[derive(Args)]
struct SurfaceArguments {
    /// `open`: the volume's own faces are cuts, not surface
    #[arg(long, default_value = "open", value_parser = by_name::<Border>(), help_heading = SURFACE)]
    border: Border,
    /// The plane-probing algorithm
    #[arg(long, default_value = "pr1", value_parser = by_name::<Algorithm>(), help_heading = SURFACE)]
    algorithm: Algorithm,
    /// Consensus width along the dominant axis, in voxels: an integer, decimal or fraction
    #[arg(long, value_name = "W", default_value = "1", allow_hyphen_values = true, help_heading = SURFACE)]
    width: Width,
    /// Width within which a region may grow, in voxels [default: W + 2, at least 3]
    #[arg(long, value_name = "T", allow_hyphen_values = true, help_heading = SURFACE)]
    tolerance: Option<Width>,
    /// More to store for each surfel in the normals' file
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = by_name::<SurfelField>(), help_heading = SURFACE)]
    fields: Vec<SurfelField>,
    /// Part the pore space into cells: cells.csv, cell_contacts.csv and cells.tif
    #[arg(long, help_heading = PORES)]
    cells: bool,
    /// From 0 to 1; larger gives fewer, coarser cells [default: 0.02]
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true, help_heading = PORES)]
    cell_merge: Option<f64>,
}

impl SurfaceArguments {
    fn options(&self) -> Options {
        let Self { border, algorithm, width, tolerance, cells, cell_merge, .. } = *self;
        Options {
            border,
            algorithm,
            width,
            tolerance,
            fields: self.fields.clone(),
            cells,
            cell_merge,
            ..Options::default()
        }
    }
}

#[derive(Args)]
pub(super) struct AnalyzeArguments {
    /// The folder for the results
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Which of summary,regions,neighbours,orientations,profiles,normals,polygons,mesh,labels,report,cells,cell_contacts,cell_labels,thickness_maps to write [default: all but labels and thickness_maps]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    outputs: Vec<Output>,
    /// Write only the tables, the mesh and the report, and skip the work for the other files
    #[arg(long, conflicts_with_all = ["outputs", "fields"])]
    brief: bool,
    /// The formats of the mesh
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = by_name::<MeshFormat>())]
    mesh_format: Vec<MeshFormat>,
    /// `polygons`: one face for each flat region, except in STL
    #[arg(long, value_name = "FACES", default_value = "triangles", value_parser = by_name::<MeshFaces>())]
    mesh_faces: MeshFaces,
    #[command(flatten)]
    input: InputArguments,
    #[command(flatten)]
    surface: SurfaceArguments,
    /// Measure the local thickness of the solid and of the pores
    #[arg(long, help_heading = PORES)]
    thickness: bool,
}

pub(super) fn analyze(arguments: AnalyzeArguments, console: &Console) -> Result<()> {
    let files = if arguments.brief { Destination::brief } else { Destination::new };
    let mut destination = Destination { replace: console.force, ..files(&arguments.output) };
    if !arguments.outputs.is_empty() {
        destination.outputs = arguments.outputs;
    }
    if !arguments.mesh_format.is_empty() {
        if !destination.outputs.contains(&Output::Mesh) {
            return Err(Error::Invalid("--mesh-format needs `mesh` in --outputs".into()));
        }
        destination.mesh_formats = arguments.mesh_format;
    }
    let input = &arguments.input.file()?;
    let options = Options {
        mesh_faces: arguments.mesh_faces,
        thickness: arguments.thickness,
        ..arguments.surface.options()
    };
    let (summary, mesh_notes) =
        pipeline::analyze_to_folder(input, &options, &destination, console)?;
    console.notes(&summary.warnings, &[&summary.notes[..], &mesh_notes].concat());
    let mut lines = figures::headlines(&summary);
    /// Below this share of pores, or of material, the hint would be noise.
    const POROUS: f64 = 0.01;
    let porosity = summary.sample.map_or(summary.porosity, |sample| sample.porosity);
    if !options.cells && (POROUS..1.0 - POROUS).contains(&porosity) {
        lines.push(("cells", "add --cells for their sizes, shapes and windows".into()));
    }
    lines.push(("written to", arguments.output.display().to_string()));
    console.table(&lines)
}

#[derive(Args)]
pub(super) struct NormalsArguments {
    /// The file for the normals: .ply, .vtp, .npy or .csv
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Probe only: no regions, and no memory for each surfel
    #[arg(long, conflicts_with_all = ["fields", "cells"])]
    raw: bool,
    #[command(flatten)]
    input: InputArguments,
    #[command(flatten)]
    surface: SurfaceArguments,
}

pub(super) fn normals(arguments: NormalsArguments, console: &Console) -> Result<()> {
    let input = &arguments.input.file()?;
    let (options, output) = (arguments.surface.options(), console.output_file(&arguments.output));
    let (scan, surfels) =
        pipeline::normals_to_file(input, &options, arguments.raw, output, console)?;
    console.notes(&scan.warnings, &scan.notes);
    console.table(&[
        ("inside", scan.choice.to_string()),
        ("repeat with", scan.applied.deciding_flags()),
        ("surfels", figures::count(surfels)),
        ("written to", arguments.output.display().to_string()),
    ])
}
