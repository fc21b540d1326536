//! `report.html`: numbers, pictures and a 3D view in one offline file of under 20 MB.

mod cells;
mod chart;
mod curvature;
pub(crate) mod figures;
mod histogram;
mod pole;
mod profiles;
mod slices;
mod view;
mod walls;

pub(crate) use curvature::CurvatureSample;
pub(crate) use slices::{PixelMarks, SliceViews};
pub(crate) use view::MOST_TRIANGLES;

use crate::geometry::Scene;
use crate::measure::{CellContact, CellRow, MeasuredCells};
use crate::measure::{Orientations, ProfileRow, RegionRow, Summary};
use crate::mesh::Mesh;
use crate::scan::{Scan, VoxelBox};
use figures::real;
use std::io::{self, Write};

/// Of an analysis in one process.
pub(crate) struct Report<'a> {
    pub name: &'a str,
    pub scan: &'a Scan,
    pub summary: &'a Summary,
    pub regions: &'a [RegionRow],
    pub orientations: &'a Orientations,
    pub profiles: &'a [ProfileRow],
    pub scene: Scene<'a>,
    pub cells: Option<&'a MeasuredCells>,
    pub mesh: &'a Mesh,
}

/// What the page shows, none of which grows with the surfels.
pub(crate) struct ReportPage<'a> {
    pub name: &'a str,
    pub summary: &'a Summary,
    pub regions: &'a [RegionRow],
    pub orientations: &'a Orientations,
    pub profiles: &'a [ProfileRow],
    pub slices: Option<SliceViews<'a>>,
    pub curvatures: CurvatureSample,
    pub cells: Option<(&'a [CellRow], &'a [CellContact])>,
    /// At least the middle of the mesh, then the triangles and the notes of all of it.
    pub mesh: &'a Mesh,
    pub triangles: u64,
    pub mesh_notes: Vec<String>,
}

/// Makes users' text safe in an element or an attribute.
fn escape(text: &str) -> String {
    let pairs = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    pairs.iter().fold(text.to_owned(), |text, (sign, entity)| text.replace(*sign, entity))
}

/// `caption` is plain text.
fn figure(picture: &str, caption: &str) -> String {
    format!("<figure>{picture}<figcaption>{}</figcaption></figure>\n", escape(caption))
}

/// All cells are plain text.
fn table(head: &[String], rows: impl Iterator<Item = Vec<String>>) -> String {
    let line = |tag: &str, cells: &[String]| {
        let cells: String =
            cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect();
        format!("<tr>{cells}</tr>\n")
    };
    let body: String = rows.map(|row| line("td", &row)).collect();
    format!("<div class=\"scroll\"><table>{}{body}</table></div>\n", line("th", head))
}

impl Report<'_> {
    pub(crate) fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let Self { name, scan, summary, regions, orientations, profiles, scene, cells, mesh } =
            *self;
        let core = scan.envelope.as_ref().map(|envelope| &envelope.core);
        let mark = |voxel: [usize; 3]| {
            let voxel = voxel.map(|index| index as i32);
            let cell = cells.and_then(|cells| cells.map.at(voxel));
            PixelMarks::at(voxel, &scan.bits, [scan.mask.as_ref(), core], cell)
        };
        let whole = VoxelBox::whole(summary.shape);
        let slices = scan.grey.as_ref().zip(scan.sections.as_ref()).map(|(grey, sections)| {
            let marks = sections.each_ref().map(|s| s.pixels(&whole).map(|p| mark(p.1)).collect());
            SliceViews { summary, grey, sections, marks, is_masked: scan.mask.is_some() }
        });
        let page = ReportPage {
            name,
            summary,
            regions,
            orientations,
            profiles,
            slices,
            curvatures: CurvatureSample::of(&scene, scene.surface.ids().iter(), summary.surfels),
            cells: cells.map(|cells| (&cells.rows[..], &cells.contacts[..])),
            mesh,
            triangles: mesh.triangle_count() as u64,
            mesh_notes: mesh.notes(),
        };
        page.write(out)
    }
}

impl ReportPage<'_> {
    pub(crate) fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let (view, slices) = rayon::join(
            || view::section(self.mesh, self.triangles, &self.colourings(self.curvatures.strong())),
            || self.slices.as_ref().map_or(Ok(String::new()), SliceViews::section),
        );
        let (name, unit) = (escape(self.name), figures::unit(self.summary));
        let headline = |(term, value): &(&str, String)| {
            format!("<div><dt>{term}</dt><dd>{}</dd></div>\n", escape(value))
        };
        let Summary { warnings, notes, .. } = self.summary;
        let paragraphs = |class: &str, texts: &mut dyn Iterator<Item = &String>| {
            texts
                .map(|text| format!("<p class=\"{class}\">{}</p>\n", escape(text)))
                .collect::<String>()
        };
        let part = |title: &str, figures: String| {
            if figures.is_empty() {
                figures
            } else {
                format!("<h2>{title}</h2>\n<div class=\"row\">\n{figures}</div>\n")
            }
        };
        let cells = self.cells.map(|(rows, contacts)| {
            let slices = self.slices.as_ref().map_or(Ok(String::new()), SliceViews::of_cells);
            slices.map(|slices| slices + &cells::section(rows, contacts, unit))
        });
        write!(
            out,
            include_str!("page.html"),
            name = name,
            style = include_str!("style.css"),
            headlines = figures::headlines(self.summary).iter().map(headline).collect::<String>(),
            warnings = paragraphs("warning", &mut warnings.iter()),
            notes = paragraphs(
                "note",
                &mut notes.iter().filter(|note| !warnings.contains(note)).chain(&self.mesh_notes)
            ),
            profiles = profiles::section(self.profiles, unit),
            view = view,
            cells = part("Cells", cells.transpose()?.unwrap_or_default()),
            thickness = part("Local thickness", cells::thickness(self.summary, unit)),
            curvature = self.curvatures.section(unit),
            save = include_str!("save.js"),
            slices = slices?,
            pole = pole::figure_of(self.orientations),
            fabric = self.fabric(),
            walls = walls::histograms(self.regions, unit),
            regions = walls::largest(self.regions, unit),
            version = env!("CARGO_PKG_VERSION"),
            script = include_str!("view.js"),
        )
    }

    /// The first is shown at the start: thousands of regions' colours say nothing of a curved surface.
    fn colourings(&self, strong_curvature: f64) -> view::Colourings<'_> {
        let first = match self.cells {
            Some((rows, _)) if rows.len() > 1 => "cell",
            _ if 2.0 * self.summary.flat_area < self.summary.area => "curvature",
            _ => "region",
        };
        let (regions, has_cells, unit) =
            (self.regions, self.cells.is_some(), figures::unit(self.summary));
        view::Colourings { first, regions, has_cells, strong_curvature, unit }
    }

    fn fabric(&self) -> String {
        let fabric = &self.summary.fabric;
        let row = |(value, axis): (&f64, &[f64; 3])| {
            [real(*value)].into_iter().chain(axis.map(|c| format!("{c:.3}"))).collect()
        };
        let axes = table(
            &["eigenvalue", "x", "y", "z"].map(String::from),
            fabric.values.iter().zip(&fabric.axes).map(row),
        );
        figure(
            &axes,
            "The axes of the fabric tensor, the area-weighted mean of n nᵀ. Most area faces along the first.",
        )
    }
}
