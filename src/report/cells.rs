//! The distributions of cells and of local thickness.

use super::figure;
use super::figures::count;
use super::histogram::BarChart;
use crate::measure::{CellContact, CellRow, Summary, ThicknessFigures};

pub(super) fn section(rows: &[CellRow], contacts: &[CellContact], unit: &str) -> String {
    let whole = || rows.iter().filter(|row| !row.touches_border);
    let of_cells = |value: fn(&CellRow) -> f64, label: &str, what: &str| {
        let bars = BarChart::of_shares(whole().map(|row| (value(row), row.weight)).collect())?;
        let caption = format!(
            "{what} of the {} whole cells, weighted for those that the border cuts.",
            count(whole().count() as u64)
        );
        Some(figure(&bars.chart().svg(label, "% of the cells"), &caption))
    };
    let is_whole = |id: u32| !rows[id as usize].touches_border;
    let windows = contacts
        .iter()
        .filter(|contact| contact.open_area > 0.0 && contact.cells.into_iter().any(is_whole));
    let windows = BarChart::of_shares(
        windows.map(|contact| (contact.window_diameter, 1.0)).collect(),
    )
    .map(|bars| {
        figure(
            &bars.chart().svg(&format!("window diameter ({unit})"), "% of the windows"),
            "The windows of the whole cells.",
        )
    });
    let directions = whole().next().map(|_| {
        super::pole::directions(whole().map(|row| (row.direction, row.axes[0] / row.axes[2])))
    });
    let figures = [
        of_cells(|row| row.diameter, &format!("cell diameter ({unit})"), "The size"),
        of_cells(|row| row.neighbours.into(), "neighbours", "The neighbours"),
        windows,
        of_cells(|row| row.axes[0] / row.axes[2], "longest axis over shortest", "The elongation"),
        directions,
    ];
    figures.into_iter().flatten().collect()
}

pub(super) fn thickness(summary: &Summary, unit: &str) -> String {
    let plot = |figures: &ThicknessFigures, name: &str, phase: &str| {
        let heights = figures.shares.iter().map(|share| 100.0 * share).collect();
        let bars = BarChart { start: -figures.bin_width / 2.0, width: figures.bin_width, heights };
        let caption =
            format!("The diameter of the largest ball that fits in the {phase} round each voxel.");
        figure(
            &bars.chart().svg(&format!("{name} ({unit})"), &format!("% of the {phase}")),
            &caption,
        )
    };
    let solid = summary.thickness.iter().map(|figures| plot(figures, "thickness", "solid"));
    solid
        .chain(summary.separation.iter().map(|figures| plot(figures, "separation", "pores")))
        .collect()
}
