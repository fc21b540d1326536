//! Porosity and specific surface along each axis.

use super::chart::{BLUE, GREEN, Plot, RED};
use super::figure;
use crate::measure::ProfileRow;

pub(super) fn section(rows: &[ProfileRow], unit: &str) -> String {
    let caption =
        |what: &str| format!("{what} of each slice along x (red), y (green) and z (blue).");
    let distance = format!("distance from the first slice ({unit})");
    let porosity = plot(rows, |row| Some(100.0 * row.porosity?)).svg(&distance, "porosity (%)");
    let surface = plot(rows, |row| row.specific_surface)
        .svg(&distance, &format!("specific surface (1/{unit})"));
    figure(&porosity, &caption("The porosity"))
        + &figure(&surface, &caption("The specific surface"))
}

fn plot(rows: &[ProfileRow], value: fn(&ProfileRow) -> Option<f64>) -> Plot {
    let axes = || rows.chunk_by(|a, b| a.axis == b.axis);
    let length =
        axes().map(|rows| rows[rows.len() - 1].position - rows[0].position).fold(0.0, f64::max);
    let highest = rows.iter().filter_map(value).fold(0.0, f64::max);
    let mut plot = Plot::new([0.0, length], [0.0, if highest > 0.0 { highest } else { 1.0 }]);
    for (rows, colour) in axes().zip([RED, GREEN, BLUE]) {
        // Slices with nothing measured break the line.
        for run in rows.split(|row| value(row).is_none()).filter(|run| !run.is_empty()) {
            plot.line(
                run.iter().filter_map(|row| Some([row.position - rows[0].position, value(row)?])),
                colour,
            );
        }
    }
    plot
}
