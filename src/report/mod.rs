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

use crate::geometry::Scene;
use crate::measure::MeasuredCells;
use crate::measure::{Orientations, ProfileRow, RegionRow, Summary};
use crate::mesh::Mesh;
use crate::scan::Scan;
use figures::real;
use std::io::{self, Write};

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
        let curvatures = curvature::CurvatureSample::of(&self.scene);
        let (view, slices) = rayon::join(
            || view::section(self.mesh, &self.colourings(curvatures.strong())),
            || slices::section(self.scan),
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
        let cells = self.cells.map(|cells| {
            Ok::<_, io::Error>(
                slices::of_cells(self.scan, &cells.map)? + &cells::section(cells, unit),
            )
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
                &mut notes.iter().filter(|note| !warnings.contains(note)).chain(&self.mesh.notes())
            ),
            profiles = profiles::section(self.profiles, unit),
            view = view,
            cells = part("Cells", cells.transpose()?.unwrap_or_default()),
            thickness = part("Local thickness", cells::thickness(self.summary, unit)),
            curvature = curvatures.section(unit),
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
            Some(cells) if cells.rows.len() > 1 => "cell",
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
