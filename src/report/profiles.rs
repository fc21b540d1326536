//! Porosity and specific surface along each axis.

use super::chart::{BLUE, GREEN, Plot, RED};
use super::figure;
use crate::measure::ProfileRow;

pub(super) fn section(rows: &[ProfileRow], unit: &str) -> String {
    let key = format!(
        "along x (red), y (green) and z (blue), by the distance in {unit} from the first slice."
    );
    plot(rows, |row| Some(100.0 * row.porosity?), &format!("Porosity in percent {key}"))
        + &plot(rows, |row| row.specific_surface, &format!("Specific surface per {unit} {key}"))
}

fn plot(rows: &[ProfileRow], value: fn(&ProfileRow) -> Option<f64>, caption: &str) -> String {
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
    figure(&plot.svg(), caption)
}
