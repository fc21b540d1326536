//! The headline figures in words, for the terminal and the report alike.

use crate::measure::Summary;

/// A count with commas between its thousands.
pub(crate) fn count(value: u64) -> String {
    let digits = value.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// About four significant digits.
pub(crate) fn real(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if !(1e-4..1e12).contains(&size) => format!("{value:.3e}"),
        size if size >= 999.5 => {
            format!("{}{}", if value < 0.0 { "-" } else { "" }, count(size.round() as u64))
        }
        size => {
            let whole_digits =
                [1e-3, 1e-2, 0.1, 1.0, 10.0, 100.0].iter().filter(|&&step| size >= step).count();
            let text = format!("{value:.*}", 7 - whole_digits);
            text.trim_end_matches('0').trim_end_matches('.').into()
        }
    }
}

pub(crate) fn percent(part: f64, whole: f64) -> String {
    format!("{:.1}%", if whole > 0.0 { 100.0 * part / whole } else { 0.0 })
}

/// The unit of length.
pub(crate) fn unit(summary: &Summary) -> &str {
    summary.unit.as_deref().unwrap_or(if summary.spacing == [1.0; 3] { "voxel" } else { "unit" })
}

pub(crate) fn headlines(summary: &Summary) -> Vec<(&'static str, String)> {
    let unit = unit(summary);
    let mut volume = format!("{} voxels", summary.shape.map(|side| side.to_string()).join(" × "));
    if unit != "voxel" {
        volume += &format!(" of {} {unit}", summary.spacing.map(real).join(" × "));
    }
    let flat = format!(
        "{} flat, with {} of the area",
        count(summary.regions_flat),
        percent(summary.flat_area, summary.area)
    );
    let porosity = |share: f64| format!("{:.2}%", 100.0 * share);
    let density = |surface: f64| format!("{} per {unit}", real(surface));
    let sample = summary.sample.iter().flat_map(|sample| {
        [
            ("sample's porosity", porosity(sample.porosity)),
            ("sample's specific surface", density(sample.specific_surface)),
            ("sample's volume", format!("{} {unit}³", real(sample.volume))),
        ]
    });
    let voxels: usize = summary.shape.iter().product();
    if summary.measured < voxels as u64 {
        volume += &format!(", {} measured", percent(summary.measured as f64, voxels as f64));
    }
    let has_air = summary.sample.is_some_and(|sample| sample.porosity != summary.porosity);
    let with_air = if has_air { " (with the air and the skin)" } else { "" };
    let walls = summary.wall_thickness.map(|thickness| format!("{} {unit}", real(thickness)));
    let length = |value: f64| format!("{} {unit}", real(value));
    let cells = summary.cells.iter().flat_map(|cells| {
        let sizes = cells.d50.zip(cells.d10).zip(cells.d90).map(|((d50, d10), d90)| {
            format!("{} ({} to {} for 80%)", length(d50), real(d10), real(d90))
        });
        let way = |way: [f64; 3]| way.map(|c| format!("{c:.2}")).join(", ");
        let lines = [
            ("cells", Some(format!("{} ({} whole)", count(cells.count), count(cells.whole)))),
            ("cell diameter", sizes),
            ("neighbours a cell", cells.neighbours.map(|mean| format!("{mean:.1}"))),
            (
                "cell elongation",
                cells
                    .elongation
                    .zip(cells.direction)
                    .map(|(ratio, along)| format!("{ratio:.2} along ({})", way(along))),
            ),
            (
                "open and closed porosity",
                Some(format!(
                    "{} and {}",
                    porosity(cells.open_porosity),
                    porosity(cells.closed_porosity)
                )),
            ),
        ];
        lines.into_iter().filter_map(|(name, value)| Some((name, value?)))
    });
    let local = [("local thickness", &summary.thickness), ("separation", &summary.separation)]
        .into_iter()
        .filter_map(|(name, figures)| {
            figures.as_ref().map(|figures| {
                (name, format!("{} ± {}", real(figures.mean), length(figures.deviation)))
            })
        });
    let topology = summary.euler.map(|euler| {
        let density = summary
            .connectivity_density
            .map(|density| format!(", with {} connections per {unit}³", real(density)));
        ("Euler number", format!("{}{}", real(euler as f64), density.unwrap_or_default()))
    });
    let whole = [
        ("volume", volume),
        ("inside", summary.choice.to_string()),
        ("porosity", porosity(summary.porosity) + with_air),
        ("surfels", count(summary.surfels)),
        ("area", format!("{} {unit}²", real(summary.area))),
        ("specific surface", density(summary.specific_surface) + with_air),
        ("wall thickness", walls.unwrap_or("no walls".into())),
        ("anisotropy", format!("{:.3}", summary.fabric.anisotropy)),
        ("regions", format!("{} ({flat})", count(summary.regions))),
        (
            "proved optimal",
            format!("{} of {}", count(summary.regions_optimal), count(summary.regions)),
        ),
    ];
    sample
        .chain(whole)
        .chain(topology)
        .chain(cells)
        .chain(local)
        .chain([("repeat with", summary.repeat.clone())])
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_keep_four_digits() {
        let texts = [0.0, 0.012_345, 1.0, -2.5, 99.996, 999.7, -1_234_567.0, 3e-7].map(super::real);
        assert_eq!(texts, ["0", "0.01235", "1", "-2.5", "100", "1,000", "-1,234,567", "3.000e-7"]);
    }
}
