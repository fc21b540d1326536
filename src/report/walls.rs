//! The histograms and the table of the regions.

use super::figures::{count, real};
use super::histogram::BarChart;
use super::{figure, table};
use crate::measure::RegionRow;

const LARGEST: usize = 20;

pub(super) fn histograms(regions: &[RegionRow], unit: &str) -> String {
    let flat = || regions.iter().filter(|row| row.flat);
    // A face that the border cuts has lost area, so it counts only where there is no other.
    let has_whole = flat().any(|row| !row.touches_border);
    let faces: Vec<_> = flat()
        .filter(|row| !(has_whole && row.touches_border))
        .map(|row| (row.area, 1.0))
        .collect();
    let which =
        if has_whole { "that the border does not cut" } else { "found, all cut by the border" };
    let caption = format!(
        "Wall area in {unit}²: how many of the {} flat faces {which} have each size.",
        count(faces.len() as u64)
    );
    let areas = BarChart::of(faces).map_or("<p>No face is flat.</p>\n".into(), |bars| {
        figure(&bars.chart().svg(&format!("area ({unit}²)"), "faces"), &caption)
    });

    let walls = || regions.iter().filter_map(|row| Some((row.thickness?, row.area)));
    let total: f64 = walls().map(|(_, area)| area).sum();
    let mean = real(walls().map(|(thickness, area)| thickness * area / total).sum());
    let caption = format!(
        "Wall thickness in {unit}, as a percentage of the area that has an opposite face. The mean is {mean}."
    );
    areas
        + &BarChart::of_shares(walls().collect()).map_or(
            "<p>No region has an opposite face.</p>\n".into(),
            |bars| {
                figure(
                    &bars.chart().svg(&format!("wall thickness ({unit})"), "% of the area"),
                    &caption,
                )
            },
        )
}

pub(super) fn largest(regions: &[RegionRow], unit: &str) -> String {
    if regions.is_empty() {
        return "<p>There are no regions.</p>\n".into();
    }
    let mut rows: Vec<&RegionRow> = regions.iter().collect();
    let by_area = |a: &&RegionRow, b: &&RegionRow| b.area.total_cmp(&a.area).then(a.id.cmp(&b.id));
    rows.select_nth_unstable_by(LARGEST.min(regions.len()) - 1, by_area);
    rows.truncate(LARGEST);
    rows.sort_by(by_area);
    let (area, thickness) = (format!("area ({unit}²)"), format!("thickness ({unit})"));
    let head = [
        "id",
        &area,
        "normal",
        "flat",
        &thickness,
        "opposite",
        "voxels on the plane",
        "proved",
        "cut by the border",
    ];
    let word = |holds: bool| String::from(if holds { "yes" } else { "no" });
    let cells = |row: &RegionRow| {
        vec![
            row.id.to_string(),
            real(row.area),
            row.normal.map(|c| format!("{c:.3}")).join(", "),
            word(row.flat),
            row.thickness.map(real).unwrap_or_default(),
            row.opposite.map(|id| id.to_string()).unwrap_or_default(),
            format!("{} of {}", count(row.inliers), count(row.points)),
            word(row.inliers == row.upper_bound),
            word(row.touches_border),
        ]
    };
    table(&head.map(String::from), rows.into_iter().map(cells))
}
