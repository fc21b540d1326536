//! Delaunay cells in any dimension: the lower facets of the hull of the points lifted to a paraboloid.
//!
//! 1. Lift each point by its squared length, and start the hull from one simplex. Each point that
//!    is outside the hull waits on one facet that it sees, as in Quickhull.
//! 2. Take the points in a scattered order. Replace the facets that a point sees by a cone from
//!    their horizon to it, and hand their waiting points to the new facets. A point that sees none
//!    of those is inside for good.
//! 3. Keep the facets that face down. No lifted point is under one, so no point is strictly inside
//!    the sphere through its corners.

use super::linear::{ExactInteger, eliminate, fits_i128, perpendicular, product};
use super::scatter;
use crate::error::{Error, Result};
use crate::progress::{Progress, Stage};
use num_bigint::BigInt;
use std::collections::HashMap;
use std::mem::take;

/// The count of cells grows as a power of the dimension; this bounds the memory to a few gigabytes.
const MAX_CORNERS: usize = 1 << 26;

/// The corners of each cell, as indices of points. There is no cell when one hyperplane holds all.
/// Repeated points are used once, and cospherical points are split in one fixed way.
pub(crate) fn cells(
    coordinates: &[i32],
    dimension: usize,
    progress: &dyn Progress,
) -> Result<Vec<Vec<u32>>> {
    let extent = i64::from(coordinates.iter().copied().max().unwrap_or(0));
    if fits_i128(dimension, extent, extent * dimension as i64 + 1) {
        LiftedHull::<i128>::build(coordinates, dimension, progress)
    } else {
        LiftedHull::<BigInt>::build(coordinates, dimension, progress)
    }
}

struct Facet<T> {
    corners: Vec<u32>,
    /// The facet across from each corner.
    neighbours: Vec<usize>,
    /// Outwards.
    normal: Vec<T>,
    offset: T,
    /// Points above this facet that wait for their turn.
    waiting: Vec<u32>,
    removed: bool,
}

struct LiftedHull<T> {
    points: Vec<Vec<i64>>,
    /// The sum of the first simplex's corners.
    middle: Vec<i64>,
    facets: Vec<Facet<T>>,
    vacant: Vec<usize>,
    /// By point, the facet on whose waiting list it is.
    below: Vec<Option<usize>>,
}

impl<T: ExactInteger> LiftedHull<T> {
    fn build(
        coordinates: &[i32],
        dimension: usize,
        progress: &dyn Progress,
    ) -> Result<Vec<Vec<u32>>> {
        let lift = |point: &[i32]| {
            let wide = point.iter().map(|&value| i64::from(value));
            wide.clone().chain([wide.map(|value| value * value).sum()]).collect::<Vec<_>>()
        };
        let mut points: Vec<_> = coordinates.chunks_exact(dimension).map(lift).collect();
        let count = points.len() as u32;
        let Some(mut corners) = spanning::<T>(&points, dimension) else { return Ok(Vec::new()) };
        // A point straight above another gives the hull a volume even when all lie on one sphere.
        points.push(points[0].clone());
        points[count as usize][dimension] += 1;
        corners.push(count);
        let sum = |axis: usize| corners.iter().map(|&corner| points[corner as usize][axis]).sum();
        let middle = (0..=dimension).map(sum).collect();
        let below = vec![None; points.len()];
        let mut hull = Self { points, middle, facets: Vec::new(), vacant: Vec::new(), below };
        let simplex: Vec<_> = (0..corners.len())
            .map(|omitted| {
                let others = (0..corners.len()).filter(|&k| k != omitted);
                hull.add_facet(others.clone().map(|k| corners[k]).collect(), others.collect())
            })
            .collect();
        hull.distribute(0..count, &simplex);

        // A scattered order keeps each insertion small.
        let mut order: Vec<u32> = (0..count).collect();
        order.sort_by_key(|&point| scatter(point));
        progress.start(Stage::Triangulate, count.into());
        for point in order {
            hull.insert(point);
            if hull.facets.len() * (dimension + 1) > MAX_CORNERS {
                return Err(Error::TooLarge(
                    "the Delaunay triangulation is too large: try --method exact".into(),
                ));
            }
            progress.step(1)?;
        }
        let lower = |facet: &Facet<T>| !facet.removed && facet.normal[dimension].is_negative();
        Ok(hull.facets.into_iter().filter(lower).map(|facet| facet.corners).collect())
    }

    fn sees(&self, point: u32, facet: usize) -> bool {
        let facet = &self.facets[facet];
        product(&facet.normal, &self.points[point as usize]) > facet.offset
    }

    fn distribute(&mut self, points: impl IntoIterator<Item = u32>, facets: &[usize]) {
        for point in points {
            let seen = facets.iter().copied().find(|&facet| self.sees(point, facet));
            self.below[point as usize] = seen;
            if let Some(facet) = seen {
                self.facets[facet].waiting.push(point);
            }
        }
    }

    fn add_facet(&mut self, corners: Vec<u32>, neighbours: Vec<usize>) -> usize {
        let first = &self.points[corners[0] as usize];
        let edge = |&corner: &u32| {
            self.points[corner as usize].iter().zip(first).map(|(a, b)| T::from(a - b))
        };
        let mut edges: Vec<T> = corners[1..].iter().flat_map(edge).collect();
        let mut normal = perpendicular(&mut edges, first.len())
            .expect("a point strictly above a facet is independent of its ridges");
        // The mean of the first simplex is inside every later hull, so it tells which way is out.
        if product(&normal, &self.middle)
            > product(&normal, first) * T::from(first.len() as i64 + 1)
        {
            normal = normal.into_iter().map(T::neg).collect();
        }
        let offset = product(&normal, first);
        let facet =
            Facet { corners, neighbours, normal, offset, waiting: Vec::new(), removed: false };
        let place = self.vacant.pop().unwrap_or(self.facets.len());
        match self.facets.get_mut(place) {
            Some(vacant) => *vacant = facet,
            None => self.facets.push(facet),
        }
        place
    }

    fn insert(&mut self, point: u32) {
        let Some(seen) = self.below[point as usize] else { return };
        self.facets[seen].removed = true;
        let (mut visible, mut horizon) = (vec![seen], Vec::new());
        let mut next = 0;
        while let Some(&facet) = visible.get(next) {
            next += 1;
            for side in 0..self.facets[facet].neighbours.len() {
                let neighbour = self.facets[facet].neighbours[side];
                if self.facets[neighbour].removed {
                    continue;
                }
                if self.sees(point, neighbour) {
                    self.facets[neighbour].removed = true;
                    visible.push(neighbour);
                } else {
                    horizon.push((facet, side));
                }
            }
        }
        let mut open_ridges = HashMap::new();
        let new: Vec<_> = horizon
            .into_iter()
            .map(|(facet, side)| self.raise(facet, side, point, &mut open_ridges))
            .collect();
        for &facet in &visible {
            let waiting = take(&mut self.facets[facet].waiting);
            self.distribute(waiting, &new);
        }
        self.vacant.extend(visible);
    }

    /// Makes the facet that has `point` in place of one corner of `old`, and joins it to its neighbours.
    fn raise(
        &mut self,
        old: usize,
        side: usize,
        point: u32,
        open_ridges: &mut HashMap<Vec<u32>, (usize, usize)>,
    ) -> usize {
        let mut corners = self.facets[old].corners.clone();
        corners[side] = point;
        let kept = self.facets[old].neighbours[side];
        let new = self.add_facet(corners.clone(), vec![kept; corners.len()]);
        for neighbour in
            self.facets[kept].neighbours.iter_mut().filter(|neighbour| **neighbour == old)
        {
            *neighbour = new;
        }
        for across in (0..corners.len()).filter(|&across| across != side) {
            let mut ridge = corners.clone();
            ridge.swap_remove(across);
            ridge.sort_unstable();
            if let Some((other, other_side)) = open_ridges.insert(ridge, (new, across)) {
                self.facets[new].neighbours[across] = other;
                self.facets[other].neighbours[other_side] = new;
            }
        }
        new
    }
}

/// `dimension + 1` points that no hyperplane holds, the first point among them.
fn spanning<T: ExactInteger>(points: &[Vec<i64>], dimension: usize) -> Option<Vec<u32>> {
    let (mut corners, mut edges) = (vec![0], Vec::new());
    for (index, point) in points.iter().enumerate() {
        edges.extend((0..dimension).map(|axis| T::from(point[axis] - points[0][axis])));
        if eliminate(&mut edges.clone(), dimension).len() == corners.len() {
            corners.push(index as u32);
        }
        if corners.len() > dimension {
            return Some(corners);
        }
        edges.truncate((corners.len() - 1) * dimension);
    }
    None
}
