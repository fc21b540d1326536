//! The figures of all cells together.

use super::moments::CellMoments;
use super::sums::CellSums;
use super::{CellFigures, CellRow, upright};
use crate::lattice::vector::{add, length, scale};
use crate::measure::fabric::eigen;
use crate::pores::SharedFace;
use crate::segment::UnionFind;
use crate::volume::Frame;

pub(super) fn figures(rows: &[CellRow], sums: &CellSums, frame: &Frame) -> CellFigures {
    let &CellSums { ref moments, ref faces, measured, pores, .. } = sums;
    // The rows are sorted by size.
    let whole = || rows.iter().zip(moments).rev().filter(|(row, _)| !row.touches_border);
    let weights = Some(whole().map(|(row, _)| row.weight).sum::<f64>()).filter(|&sum| sum > 0.0);
    let mean = |value: fn(&CellRow) -> f64| {
        Some(whole().map(|(row, _)| row.weight * value(row)).sum::<f64>() / weights?)
    };
    let quantile = |share: f64| {
        let mut left = share * weights?;
        let passes = |(row, _): &(&CellRow, _)| {
            left -= row.weight;
            left <= 0.0
        };
        whole().find(passes).map(|(row, _)| row.diameter)
    };
    // Each cell counts by its shape alone, so that the largest do not decide.
    let shape = whole().fold([[0.0; 3]; 3], |sum, (row, moments)| {
        let covariance = moments.covariance(frame);
        std::array::from_fn(|k| {
            add(sum[k], scale(covariance[k], row.weight / (row.diameter * row.diameter)))
        })
    });
    let shape = weights.map(|_| eigen(shape));

    let open = open_voxels(moments, faces);
    CellFigures {
        count: rows.len() as u64,
        whole: whole().count() as u64,
        mean: mean(|row| row.diameter),
        d10: quantile(0.1),
        d50: quantile(0.5),
        d90: quantile(0.9),
        neighbours: mean_neighbours(rows, faces).or_else(|| mean(|row| row.neighbours.into())),
        elongation: shape.map(|(variances, _)| (variances[0] / variances[2]).sqrt()),
        direction: shape.map(|(_, ways)| upright(ways[0])),
        open_porosity: open as f64 / measured as f64,
        closed_porosity: (pores - open) as f64 / measured as f64,
    }
}

/// Of the whole cells whose neighbours all show. Their faces close, and so add up to nothing as vectors.
fn mean_neighbours(rows: &[CellRow], faces: &[SharedFace]) -> Option<f64> {
    /// The share of the area that may be missing. Pores too small to be cells leave such gaps.
    const GAP: f64 = 0.005;
    let mut sums = vec![([0.0; 3], 0.0); rows.len()];
    for face in faces {
        for (cell, way) in face.cells.into_iter().zip([1.0, -1.0]) {
            let (vector, area) = sums[cell.index()];
            sums[cell.index()] = (add(vector, scale(face.vector, way)), area + face.area);
        }
    }
    let enclosed = rows.iter().zip(sums).filter(|(_, (vector, area))| length(*vector) < GAP * area);
    let (count, weights) = enclosed.fold((0.0, 0.0), |(count, weights), (row, _)| {
        (count + row.weight * f64::from(row.neighbours), weights + row.weight)
    });
    (weights > 0.0).then(|| count / weights)
}

/// Those of the cells that the border cuts, and of all that windows join to them.
fn open_voxels(moments: &[CellMoments], faces: &[SharedFace]) -> u64 {
    let mut joined = UnionFind::singletons(moments.len());
    for face in faces.iter().filter(|face| face.is_open) {
        joined.union(face.cells[0].0, face.cells[1].0);
    }
    let (groups, count) = joined.into_numbers();
    let mut is_open = vec![false; count];
    groups.iter().zip(moments).for_each(|(&group, cell)| is_open[group as usize] |= cell.is_cut);
    groups
        .iter()
        .zip(moments)
        .filter(|(group, _)| is_open[**group as usize])
        .map(|(_, cell)| cell.voxels as u64)
        .sum()
}
