//! Answers by trying every normal that could matter.

use crate::fit::subsets::any_subset;
use crate::fit::{Points, Rational, Width};
use crate::lattice::linear::{perpendicular, product};
use crate::lattice::slab::GridPoint;
use crate::lattice::vector::{cross, dot, sub};
use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use std::collections::BTreeSet;

type Vector = [i128; 3];

fn differences(points: &[GridPoint]) -> Vec<Vector> {
    let pairs = (0..points.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
    pairs.map(|(i, j)| sub(points[i], points[j]).map(i128::from)).collect()
}

/// Normals that are perpendicular to two of `directions` or of the cube's edges and face diagonals.
fn normals(mut directions: Vec<Vector>) -> Vec<Vector> {
    directions.extend([[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1, -1, 0]]);
    directions.extend([[1, 0, 1], [1, 0, -1], [0, 1, 1], [0, 1, -1]]);
    directions.sort();
    directions.dedup();
    let pairs = (0..directions.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
    pairs.map(|(i, j)| cross(directions[i], directions[j])).filter(|&n| n != [0; 3]).collect()
}

fn heights(points: &[GridPoint], normal: Vector) -> Vec<i128> {
    let mut heights: Vec<_> = points.iter().map(|p| dot(normal, p.map(i128::from))).collect();
    heights.sort();
    heights
}

fn largest(normal: Vector) -> i128 {
    normal.map(i128::abs).into_iter().max().unwrap()
}

/// The least axis width as a fraction.
pub fn axis_width(points: &[GridPoint]) -> (i128, i128) {
    let widths = normals(differences(points)).into_iter().map(|normal| {
        let heights = heights(points, normal);
        (heights[heights.len() - 1] - heights[0], largest(normal))
    });
    widths.min_by(|a, b| (a.0 * b.1).cmp(&(b.0 * a.1))).unwrap()
}

pub fn fits(points: &[GridPoint], width: Width) -> bool {
    let (range, scale) = axis_width(points);
    range * i128::from(width.denominator()) <= scale * i128::from(width.numerator())
}

pub fn euclidean_width(points: &[GridPoint]) -> f64 {
    let widths = normals(differences(points)).into_iter().map(|normal| {
        let heights = heights(points, normal);
        (heights[heights.len() - 1] - heights[0]) as f64 / (dot(normal, normal) as f64).sqrt()
    });
    widths.fold(f64::INFINITY, f64::min)
}

/// The size of the largest consensus set: its thinnest slab has one of these normals.
pub fn consensus(points: &[GridPoint], width: Width) -> usize {
    let counts = normals(differences(points)).into_iter().map(|normal| {
        let heights = heights(points, normal);
        let reach =
            largest(normal) * i128::from(width.numerator()) / i128::from(width.denominator());
        let from =
            |first: usize| heights[first..].partition_point(|&h| h <= heights[first] + reach);
        (0..heights.len()).map(from).max().unwrap()
    });
    counts.max().unwrap()
}

/// The vertices (normal, then lower) of the planes along `axis` that hold `inliers`.
pub fn preimage(
    points: &Points,
    inliers: &[usize],
    axis: usize,
    width: Width,
) -> BTreeSet<Vec<Rational>> {
    // Each row asks `row · (normal, lower) ≥ 0`.
    let size = points.dimension();
    let mut rows: Vec<Vec<BigInt>> = Vec::new();
    for &index in inliers {
        let above: Vec<BigInt> = points.point(index).chain([-1]).map(BigInt::from).collect();
        let mut below: Vec<BigInt> =
            above.iter().map(|entry| -entry * width.denominator()).collect();
        below[axis] += width.numerator();
        rows.extend([above, below]);
    }
    for (slope, sign) in (0..size).filter(|&k| k != axis).flat_map(|k| [(k, 1), (k, -1)]) {
        rows.push(
            (0..=size)
                .map(|k| BigInt::from(i32::from(k == axis) + sign * i32::from(k == slope)))
                .collect(),
        );
    }
    let mut vertices = BTreeSet::new();
    any_subset(rows.len(), size, &mut |chosen| {
        let mut matrix: Vec<BigInt> = chosen.iter().flat_map(|&k| rows[k].clone()).collect();
        if let Some(point) =
            perpendicular(&mut matrix, size + 1).filter(|point| !point[axis].is_zero())
            && rows.iter().all(|row| !(product(row, &point) * &point[axis]).is_negative())
        {
            vertices.insert(
                point
                    .iter()
                    .map(|value| Rational::new(value.clone(), point[axis].clone()))
                    .collect(),
            );
        }
        false
    });
    vertices
}
