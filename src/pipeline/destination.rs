//! Where an analysis goes, and which files it has.

use super::Options;
use crate::error::{Error, Result};
use crate::named::Named;
use crate::write::{MeshFormat, PendingFolder};
use std::path::{Path, PathBuf};
use std::str::FromStr;

/// Written last, so that a folder which has it is finished.
pub(super) const RUN_FILE: &str = "run.json";

pub(super) const SEPARATION_FILE: &str = "separation.tif";

/// These take the place of the PLY files in a run in blocks.
pub(super) const INDEX_FILES: [&str; 3] = ["normals.pvtp", "polygons.pvtp", "mesh.pvtp"];

/// One kind of result. It parses from its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// `summary.json`: the figures of the whole volume.
    Summary,
    /// `regions.csv`: one row a region.
    Regions,
    /// `neighbours.csv`: the regions that touch, with their dihedral angles.
    Neighbours,
    /// `orientations.csv`: the area that faces each way.
    Orientations,
    /// `normals.ply`: one vertex a surfel.
    Normals,
    /// `polygons.ply`: the separating polygons of the probes.
    Polygons,
    /// `mesh.ply`, or the same in other formats.
    Mesh,
    /// `labels.tif`: region ids over the scan.
    Labels,
    /// `report.html`: numbers, pictures and a 3D view.
    Report,
    /// `profiles.csv`: the porosity and specific surface of each slice.
    Profiles,
    /// `cells.csv`: one row a cell. An analysis with cells writes this and the next two, unless some
    /// of them are asked for.
    Cells,
    /// `cell_contacts.csv`: the cells that share a face.
    CellContacts,
    /// `cells.tif`: cell ids over the scan.
    CellLabels,
    /// `thickness.tif` and `separation.tif`: local thickness over the scan.
    ThicknessMaps,
}

impl Output {
    const OF_CELLS: [Self; 3] = [Self::Cells, Self::CellContacts, Self::CellLabels];

    /// The name of its file; of several, the first's.
    pub(super) fn file(self) -> String {
        let extension = match self {
            Self::Regions
            | Self::Neighbours
            | Self::Orientations
            | Self::Profiles
            | Self::Cells
            | Self::CellContacts => "csv",
            Self::Normals | Self::Polygons | Self::Mesh => "ply",
            Self::Labels => "tif",
            Self::Report => "html",
            Self::Summary => "json",
            Self::CellLabels => return "cells.tif".into(),
            Self::ThicknessMaps => return "thickness.tif".into(),
        };
        format!("{}.{extension}", self.name())
    }

    fn files(self) -> impl Iterator<Item = String> {
        [self.file()]
            .into_iter()
            .chain((self == Self::ThicknessMaps).then(|| SEPARATION_FILE.into()))
    }
}

impl Named for Output {
    const VALUES: &[Self] = &[
        Self::Regions,
        Self::Neighbours,
        Self::Orientations,
        Self::Profiles,
        Self::Normals,
        Self::Polygons,
        Self::Mesh,
        Self::Labels,
        Self::Cells,
        Self::CellContacts,
        Self::CellLabels,
        Self::ThicknessMaps,
        Self::Report,
        Self::Summary,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::Regions => "regions",
            Self::Neighbours => "neighbours",
            Self::Orientations => "orientations",
            Self::Profiles => "profiles",
            Self::Normals => "normals",
            Self::Polygons => "polygons",
            Self::Mesh => "mesh",
            Self::Labels => "labels",
            Self::Cells => "cells",
            Self::CellContacts => "cell_contacts",
            Self::CellLabels => "cell_labels",
            Self::ThicknessMaps => "thickness_maps",
            Self::Report => "report",
            Self::Summary => "summary",
        }
    }
}

impl FromStr for Output {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse("an output", text.trim())
    }
}

/// One file to write.
#[derive(Clone, Copy)]
pub(crate) struct OutputFile<'a> {
    pub path: &'a Path,
    /// Whether a file that is there already may go.
    pub replace: bool,
}

/// A folder to save an analysis in. Files appear there only once all of them are whole.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Destination {
    /// It is made if it is missing.
    pub folder: PathBuf,
    /// What to write besides `run.json`. By default all but the labels and the maps.
    pub outputs: Vec<Output>,
    /// By default PLY alone.
    pub mesh_formats: Vec<MeshFormat>,
    /// Replace an earlier run. Files that are not voxplane's stay.
    pub replace: bool,
}

pub(super) fn mesh_file(format: MeshFormat) -> String {
    format!("mesh.{}", format.extension())
}

impl Destination {
    /// The default files in `folder`, replacing nothing.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        let outputs = Output::VALUES.iter().copied().filter(|output| {
            ![Output::Labels, Output::ThicknessMaps].contains(output)
                && !Output::OF_CELLS.contains(output)
        });
        Self {
            folder: folder.into(),
            outputs: outputs.collect(),
            mesh_formats: vec![MeshFormat::Ply],
            replace: false,
        }
    }

    /// The tables, the mesh and the report, without the large files of normals and polygons.
    pub fn brief(folder: impl Into<PathBuf>) -> Self {
        let mut brief = Self::new(folder);
        brief.outputs.retain(|output| ![Output::Normals, Output::Polygons].contains(output));
        brief
    }

    /// With the files that `options` add, or why it asks for one that they do not make.
    pub(super) fn suited_to(&self, options: &Options) -> Result<Self> {
        let names_cells = Output::OF_CELLS.iter().any(|&output| self.wants(output));
        if names_cells && !options.cells {
            return Err(Error::Invalid("the outputs of cells need --cells".into()));
        }
        if self.wants(Output::ThicknessMaps) && !options.thickness {
            return Err(Error::Invalid("the output thickness_maps needs --thickness".into()));
        }
        let added = Output::OF_CELLS.into_iter().filter(|_| options.cells && !names_cells);
        Ok(Self { outputs: self.outputs.iter().copied().chain(added).collect(), ..self.clone() })
    }

    pub(super) fn wants(&self, output: Output) -> bool {
        self.outputs.contains(&output)
    }

    /// Each format asked for, once.
    pub(super) fn meshes(&self) -> Vec<MeshFormat> {
        let wanted =
            |format: &MeshFormat| self.wants(Output::Mesh) && self.mesh_formats.contains(format);
        MeshFormat::ALL.iter().copied().filter(wanted).collect()
    }

    fn files(&self) -> Vec<String> {
        let plain = Output::VALUES.iter().copied().filter(|&o| o != Output::Mesh && self.wants(o));
        let meshes = self.meshes().into_iter().map(mesh_file);
        meshes.chain(plain.flat_map(Output::files)).chain([RUN_FILE.to_owned()]).collect()
    }

    /// Checks that the files can be written, and that `input` is not one of them.
    pub(super) fn prepare(&self, input: Option<&Path>) -> Result<PendingFolder> {
        self.prepare_with(input, &[])
    }

    /// The same with more files.
    pub(super) fn prepare_with(
        &self,
        input: Option<&Path>,
        extra: &[&str],
    ) -> Result<PendingFolder> {
        let files: Vec<String> =
            extra.iter().map(|&file| file.into()).chain(self.files()).collect();
        let earlier = self.earlier_files();
        for (input, file) in input
            .iter()
            .flat_map(|input| files.iter().chain(&earlier).map(move |file| (input, file)))
        {
            refuse_overwriting_input(input, &self.folder.join(file))?;
        }
        PendingFolder::create(&self.folder, files, earlier, self.replace)
    }

    /// The files that the run now in the folder says it wrote, as far as a run could have.
    fn earlier_files(&self) -> Vec<String> {
        let path = self.folder.join(RUN_FILE);
        let text = if self.replace && path.is_file() { std::fs::read(path).ok() } else { None };
        let run: serde_json::Value =
            text.and_then(|text| serde_json::from_slice(&text).ok()).unwrap_or_default();
        let plain = Output::VALUES
            .iter()
            .flat_map(|output| output.files())
            .filter(|file| !file.starts_with("mesh"));
        let possible = plain
            .chain(MeshFormat::ALL.iter().copied().map(mesh_file))
            .chain(INDEX_FILES.map(String::from));
        possible
            .filter(|file| {
                run["files"].as_array().is_some_and(|files| files.contains(&file.as_str().into()))
            })
            .collect()
    }
}

pub(super) fn refuse_overwriting_input(input: &Path, output: &Path) -> Result<()> {
    match (input.canonicalize(), output.canonicalize()) {
        (Ok(a), Ok(b)) if a == b => {
            Err(Error::file(output, "is the input, which even --force does not replace"))
        }
        _ => Ok(()),
    }
}
