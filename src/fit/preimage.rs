//! The polytope of all planes that hold a consensus set (section 5 of Zrour et al.), by the double
//! description method, which is exact on flat and degenerate polytopes too. For each dominant axis:
//!
//! 1. Start from the box of the slope limits and the two faces of one point.
//! 2. Cut by one face of one point at a time: drop the vertices beyond it, and add one on each edge
//!    that it crosses. The vertices are always exactly those of the constraints so far, and each
//!    lists the constraints that it makes tight, from which the edges follow.

use crate::error::{Error, Result};
use crate::fit::cloud::Cloud;
use crate::fit::{Plane, Points, Rational, Width};
use crate::lattice::linear::product;
use crate::lattice::scatter;
use crate::progress::{Progress, Stage};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

/// The first box has 2ᵈ vertices.
const MAX_DIMENSION: usize = 8;

/// All planes with one dominant axis that hold a consensus set: the convex hull of `vertices`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Preimage {
    /// The dominant axis, from 0.
    pub axis: usize,
    /// In lexicographic order.
    pub vertices: Vec<PreimageVertex>,
}

/// The plane `lower ≤ normal · point ≤ lower + width`, in the coordinates of the input.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct PreimageVertex {
    /// 1 on the dominant axis, and within ±1 on the others.
    pub normal: Vec<Rational>,
    /// The offset of the lower face.
    pub lower: Rational,
}

/// The preimage of the inliers of `plane`, which was fitted to `points` in at most 8 dimensions:
/// one polytope for each axis that can be the dominant one.
pub fn preimage(points: &Points, plane: &Plane, progress: &dyn Progress) -> Result<Vec<Preimage>> {
    let dimension = points.dimension();
    if dimension > MAX_DIMENSION {
        return Err(Error::TooLarge(format!(
            "a preimage has at most {MAX_DIMENSION} dimensions, not {dimension}"
        )));
    }
    let known = |&index: &usize| (index < points.count()).then_some(index as u32);
    let mut indices = plane
        .inliers
        .iter()
        .map(known)
        .collect::<Option<Vec<_>>>()
        .filter(|indices| !indices.is_empty())
        .ok_or_else(|| Error::Invalid("the plane was fitted to other points".into()))?;
    // In a scattered order few points cut anything.
    indices.sort_by_key(|&index| scatter(index));
    let inliers = points.cloud.select(&indices);
    let width = &plane.width / Width::exact(points.step());
    progress.start(Stage::Preimage, (dimension * inliers.len()) as u64);
    let mut polytopes = Vec::new();
    for axis in 0..dimension {
        let place = |PolytopeVertex { position, .. }: PolytopeVertex| {
            let mut normal: Vec<_> = position
                .iter()
                .map(|value| Rational::new(value.clone(), position[axis].clone()))
                .collect();
            let local = normal.remove(dimension);
            PreimageVertex { lower: points.height(&normal, local), normal }
        };
        let mut vertices: Vec<_> =
            polytope(&inliers, axis, &width, progress)?.into_iter().map(place).collect();
        vertices.sort();
        if !vertices.is_empty() {
            polytopes.push(Preimage { axis, vertices });
        }
    }
    Ok(polytopes)
}

struct PolytopeVertex {
    /// The normal and then the lower offset, all scaled to integers.
    position: Vec<BigInt>,
    /// The numbers of the constraints that hold with equality, rising.
    tight: Vec<usize>,
}

fn polytope(
    inliers: &Cloud,
    axis: usize,
    width: &Rational,
    progress: &dyn Progress,
) -> Result<Vec<PolytopeVertex>> {
    let dimension = inliers.dimension;
    // Bit k of a corner picks the sign of slope k; that of the dominant axis picks the first point's face.
    let corner = |bits: usize| {
        let set = |k: usize| bits >> k & 1;
        let sign = |k: usize| if k == axis || set(k) == 1 { 1 } else { -1 };
        let mut position: Vec<BigInt> = (0..dimension).map(|k| width.denom() * sign(k)).collect();
        position.push(product(&position, inliers.point(0)) - width.numer() * set(axis));
        PolytopeVertex { position, tight: (0..dimension).map(|k| 2 * k + set(k)).collect() }
    };
    let mut vertices: Vec<_> = (0..1 << dimension).map(corner).collect();
    for (index, point) in inliers.points().enumerate() {
        let above_lower = |position: &[BigInt]| product(position, point) - &position[dimension];
        let below_upper = |position: &[BigInt]| {
            width.numer() * &position[axis] - width.denom() * above_lower(position)
        };
        let number = 2 * (dimension + index);
        vertices = cut(cut(vertices, number, &above_lower), number + 1, &below_upper);
        progress.step(1)?;
    }
    Ok(vertices)
}

/// Keeps the part of a polytope where `slack ≥ 0`.
fn cut(
    vertices: Vec<PolytopeVertex>,
    number: usize,
    slack: &dyn Fn(&[BigInt]) -> BigInt,
) -> Vec<PolytopeVertex> {
    let slacks: Vec<BigInt> = vertices.iter().map(|vertex| slack(&vertex.position)).collect();
    if !slacks.iter().any(Signed::is_negative) {
        return vertices;
    }
    let mut new = Vec::new();
    for (kept, spare) in vertices.iter().zip(&slacks).filter(|(_, slack)| slack.is_positive()) {
        for (lost, lack) in vertices.iter().zip(&slacks).filter(|(_, slack)| slack.is_negative()) {
            let mut tight: Vec<usize> =
                kept.tight.iter().copied().filter(|k| lost.tight.contains(k)).collect();
            // Two vertices share an edge when no third is tight wherever both are.
            let on_face = |vertex: &&PolytopeVertex| tight.iter().all(|k| vertex.tight.contains(k));
            if tight.len() + 2 < kept.position.len()
                || vertices.iter().filter(on_face).nth(2).is_some()
            {
                continue;
            }
            let mixed: Vec<BigInt> = kept
                .position
                .iter()
                .zip(&lost.position)
                .map(|(a, b)| b * spare - a * lack)
                .collect();
            let divisor = mixed.iter().fold(BigInt::zero(), |divisor, next| divisor.gcd(next));
            tight.push(number);
            new.push(PolytopeVertex {
                position: mixed.iter().map(|value| value / &divisor).collect(),
                tight,
            });
        }
    }
    for (mut vertex, slack) in
        vertices.into_iter().zip(slacks).filter(|(_, slack)| !slack.is_negative())
    {
        if slack.is_zero() {
            vertex.tight.push(number);
        }
        new.push(vertex);
    }
    new
}
