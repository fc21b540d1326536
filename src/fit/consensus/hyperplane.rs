//! The two methods of Ngo, "Digital hyperplane fitting" (2020), in any dimension.
//!
//! Exhaustive (section 3):
//!
//! 1. Put one point on the lower face, and make `d − 1` more constraints tight. Those fix a normal,
//!    and some optimal slab is among the slabs so made.
//! 2. Count each slab's points exactly. The best is optimal.
//!
//! Delaunay (section 4 and Algorithm 1):
//!
//! 1. Triangulate the points.
//! 2. For each facet of a cell whose opposite corner is within the width, count the slab that rests
//!    on the facet and holds that corner. The best is a true consensus set, but need not be optimal.
//!
//! The paper's thickness is arithmetic in its definition and Euclidean in its algorithm. Here it
//! is the width along the dominant axis, as for every other method.

use crate::error::Result;
use crate::fit::Width;
use crate::fit::cloud::Cloud;
use crate::fit::subsets::any_subset;
use crate::lattice::delaunay;
use crate::lattice::linear::{ExactInteger, fits_i128, perpendicular, product};
use crate::progress::{Progress, Stage};
use num_bigint::BigInt;
use std::ops::RangeInclusive;

/// A largest consensus set, from every choice of support points, in O(Nᵈ⁺¹).
pub(in crate::fit) fn exhaustive(
    cloud: &Cloud,
    width: Width,
    progress: &dyn Progress,
) -> Result<Vec<u32>> {
    let largest = cloud.extent() * width.denominator() + width.numerator();
    if fits_i128(cloud.dimension - 1, largest, 1) {
        try_all_supports::<i128>(cloud, width, progress)
    } else {
        try_all_supports::<BigInt>(cloud, width, progress)
    }
}

/// The best consensus set among the slabs that rest on a facet of a thin Delaunay cell.
pub(in crate::fit) fn delaunay(
    cloud: &Cloud,
    width: Width,
    progress: &dyn Progress,
) -> Result<Vec<u32>> {
    let cells = delaunay::cells(&cloud.coordinates, cloud.dimension, progress)?;
    if cells.is_empty() {
        Ok(cloud.find(|_| true))
    } else if fits_i128(cloud.dimension - 1, cloud.extent(), 1) {
        try_cells::<i128>(cloud, &cells, width, progress)
    } else {
        try_cells::<BigInt>(cloud, &cells, width, progress)
    }
}

/// Keeps the inliers of the best slab that it is offered.
struct Incumbent<'a> {
    cloud: &'a Cloud,
    best: Vec<u32>,
}

impl Incumbent<'_> {
    fn offer<T: ExactInteger>(&mut self, normal: &[T], heights: RangeInclusive<T>) {
        let holds = |point: &[i32]| heights.contains(&product(normal, point));
        if self.cloud.points().filter(|point| holds(point)).count() > self.best.len() {
            self.best = self.cloud.find(holds);
        }
    }
}

/// The largest `upper − lower` that `width` allows with `normal`.
fn reach<T: ExactInteger>(normal: &[T], width: Width) -> T {
    let scale = normal.iter().fold(T::zero(), |scale, component| scale.max(component.abs()));
    scale * T::from(width.numerator()) / T::from(width.denominator())
}

/// Some optimal slab has a point on its lower face and `d − 1` more constraints tight. The paper
/// takes support points only; where the points allow no more, a slope limit is needed.
fn try_all_supports<T: ExactInteger>(
    cloud: &Cloud,
    width: Width,
    progress: &dyn Progress,
) -> Result<Vec<u32>> {
    let size = cloud.dimension;
    let mut incumbent = Incumbent { cloud, best: Vec::new() };
    let mut matrix: Vec<T> = Vec::new();
    progress.start(Stage::Exhaustive, (size * cloud.len()) as u64);
    for axis in 0..size {
        for (index, anchor) in cloud.points().enumerate() {
            let rows = constraints(cloud, index, axis, width);
            any_subset(rows.len(), size - 1, &mut |chosen| {
                matrix.clear();
                matrix
                    .extend(chosen.iter().flat_map(|&row| &rows[row]).map(|&entry| T::from(entry)));
                if let Some(mut normal) = perpendicular(&mut matrix, size)
                    && normal.iter().all(|component| component.abs() <= normal[axis].abs())
                {
                    if normal[axis].is_negative() {
                        normal = normal.into_iter().map(T::neg).collect();
                    }
                    let lower = product(&normal, anchor);
                    incumbent.offer(&normal, lower.clone()..=lower + reach(&normal, width));
                }
                progress.interrupted()
            });
            progress.step(1)?;
        }
    }
    Ok(incumbent.best)
}

/// A vector perpendicular to the normal for each constraint that can be tight, when point `first`
/// is the first on the lower face.
fn constraints(cloud: &Cloud, first: usize, axis: usize, width: Width) -> Vec<Vec<i64>> {
    let anchor = cloud.point(first);
    let mut rows = Vec::new();
    for (index, point) in cloud.points().enumerate().filter(|&(_, point)| point != anchor) {
        let mut row: Vec<i64> = point.iter().zip(anchor).map(|(a, b)| i64::from(a - b)).collect();
        if index > first {
            rows.push(row.clone());
        }
        row.iter_mut().for_each(|entry| *entry *= width.denominator());
        row[axis] -= width.numerator();
        rows.push(row);
    }
    for slope in (0..cloud.dimension).filter(|&slope| slope != axis) {
        for sign in [-1, 1] {
            let mut row = vec![0; cloud.dimension];
            (row[slope], row[axis]) = (1, sign);
            rows.push(row);
        }
    }
    rows
}

fn try_cells<T: ExactInteger>(
    cloud: &Cloud,
    cells: &[Vec<u32>],
    width: Width,
    progress: &dyn Progress,
) -> Result<Vec<u32>> {
    // When no cell is thin enough, a facet is the answer.
    let mut incumbent = Incumbent { cloud, best: cells[0][1..].to_vec() };
    progress.start(Stage::Delaunay, cells.len() as u64);
    for cell in cells {
        let corner = |k: usize| cloud.point(cell[k % cell.len()] as usize);
        for apex in 0..cell.len() {
            let base = corner(apex + 1);
            let edge = |k: usize| corner(apex + k).iter().zip(base).map(|(a, b)| T::from(a - b));
            let mut edges: Vec<T> = (2..cell.len()).flat_map(edge).collect();
            let Some(normal) = perpendicular(&mut edges, cloud.dimension) else { continue };
            let (level, reach) = (product(&normal, base), reach(&normal, width));
            let rise = product(&normal, corner(apex)) - &level;
            if rise.abs() <= reach {
                let lower = if rise.is_negative() { level - &reach } else { level };
                incumbent.offer(&normal, lower.clone()..=lower + reach);
            }
        }
        progress.step(1)?;
    }
    Ok(incumbent.best)
}
