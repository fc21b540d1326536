//! `report.html`: numbers, pictures and a 3D view in one offline file of under 20 MB.

mod chart;
pub(crate) mod figures;
mod histogram;
mod pole;
mod profiles;
mod slices;
mod view;
mod walls;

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
        let (view, slices) =
            rayon::join(|| view::section(self.mesh), || slices::section(self.scan));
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
        write!(
            out,
            include_str!("page.html"),
            name = name,
            style = include_str!("style.css"),
            headlines = figures::headlines(self.summary).iter().map(headline).collect::<String>(),
            warnings = paragraphs("warning", &mut warnings.iter()),
            notes = paragraphs("note", &mut notes.iter().filter(|note| !warnings.contains(note))),
            profiles = profiles::section(self.profiles, unit),
            view = view,
            slices = slices?,
            pole = pole::figure_of(self.orientations),
            fabric = self.fabric(),
            walls = walls::histograms(self.regions, unit),
            regions = walls::largest(self.regions, unit),
            version = env!("CARGO_PKG_VERSION"),
            script = include_str!("view.js"),
        )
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
