//! Which fitted shape took each point.

use super::npy;
use crate::fit::Points;
use std::io::{self, Write};
use std::path::Path;

/// For each point, the number of the shape that took it, from 0; or −1.
pub(crate) fn point_labels<'a>(
    count: usize,
    inliers: impl Iterator<Item = &'a [usize]>,
) -> Vec<i32> {
    let mut labels = vec![-1; count];
    for (label, indices) in (0..).zip(inliers) {
        indices.iter().for_each(|&index| labels[index] = label);
    }
    labels
}

/// An int32 array for `.npy`, a table of rounded coordinates and labels for `.csv`, and else one label a line.
pub(crate) fn write_point_labels(
    name: &Path,
    points: &Points,
    labels: &[i32],
    out: &mut dyn Write,
) -> io::Result<()> {
    match super::extension(name).as_str() {
        "npy" => {
            out.write_all(&npy::header("'<i4'", &[labels.len() as u64]))?;
            labels.iter().try_for_each(|label| out.write_all(&label.to_le_bytes()))
        }
        "csv" => write_table(points, labels, out),
        _ => labels.iter().try_for_each(|label| writeln!(out, "{label}")),
    }
}

fn write_table(points: &Points, labels: &[i32], out: &mut dyn Write) -> io::Result<()> {
    for axis in 0..points.dimension() {
        write!(out, "{},", axis_name(axis, points.dimension()))?;
    }
    writeln!(out, "label")?;
    let step = points.step();
    for (index, label) in labels.iter().enumerate() {
        for steps in points.point(index) {
            match (i128::from(steps) * i128::from(step.numerator()), step.denominator()) {
                (whole, 1) => write!(out, "{whole},")?,
                (numerator, denominator) => {
                    write!(out, "{},", numerator as f64 / denominator as f64)?
                }
            }
        }
        writeln!(out, "{label}")?;
    }
    Ok(())
}

/// x, y and z up to three dimensions, and x1, x2, … beyond.
pub(crate) fn axis_name(axis: usize, dimension: usize) -> String {
    if dimension <= 3 { ["x", "y", "z"][axis].to_owned() } else { format!("x{}", axis + 1) }
}
