//! A closed-cell Voronoi foam on a jittered grid of sites.

use super::Random;
use crate::error::{Error, Result};
use crate::lattice::vector::{add, dot, length, scale, sub};
use crate::parallel;
use kiddo::{ImmutableKdTree, SquaredEuclidean};
use std::num::NonZero;

/// A cell has about fifteen faces; this many nearest sites leave none of them out.
const CANDIDATES: usize = 48;
const MOST_CELLS: f64 = 2e6;

/// The plane halfway to a neighbouring site.
#[derive(Debug)]
struct Bisector {
    inwards: [f64; 3],
    offset: f64,
    beyond: usize,
}

#[derive(Debug)]
pub(super) struct Foam {
    half_wall: f64,
    sites: ImmutableKdTree<f64, 3>,
    cells: Vec<Vec<Bisector>>,
}

impl Foam {
    pub(super) fn new(
        size: [usize; 3],
        cell: f64,
        wall: f64,
        turn: [[f64; 3]; 3],
        random: &mut Random,
    ) -> Result<Self> {
        if !((4.0..=1e6).contains(&cell) && wall > 0.0 && wall < cell) {
            return Err(Error::Invalid(
                "a foam's cells must be at least 4 voxels, and its walls thinner than them".into(),
            ));
        }
        // Sites go on beyond the volume, so that its border cuts ordinary cells.
        let half = size.map(|side| side as f64 / 2.0);
        let room = half.map(|half| half + 2.5 * cell);
        if (2.0 * length(room) / cell).powi(3) > 6.0 * MOST_CELLS {
            return Err(Error::Invalid("that foam has too many cells; make them larger".into()));
        }
        let steps = (length(room) / cell).ceil() as i32;
        let line = || -steps..=steps;
        let nodes = line().flat_map(|x| line().flat_map(move |y| line().map(move |z| [x, y, z])));
        let points: Vec<[f64; 3]> = nodes
            .map(|node| random.jittered(node.map(f64::from), cell, &turn))
            .filter(|point| (0..3).all(|k| point[k].abs() <= room[k]))
            .map(|point| add(point, half))
            .collect();
        let sites = ImmutableKdTree::<f64, 3>::new_from_slice(&points)
            .map_err(|cause| Error::Invalid(format!("that foam cannot be made: {cause}")))?;
        let count = NonZero::<usize>::MIN.saturating_add(CANDIDATES);
        let bisectors = |own: &[f64; 3]| {
            let near = sites.query(own).nearest_n::<SquaredEuclidean<f64>>(count).execute();
            let bisector = |beyond: usize| {
                let gap = sub(*own, points[beyond]);
                let inwards = scale(gap, length(gap).recip());
                Bisector { inwards, offset: dot(inwards, *own) - length(gap) / 2.0, beyond }
            };
            near.iter().skip(1).map(|found| bisector(found.item as usize)).collect()
        };
        let cells = parallel::tabulate(points.len(), |site| bisectors(&points[site]));
        Ok(Self { half_wall: wall / 2.0, sites, cells })
    }

    /// The depth of `point` in the nearest wall, and the way from that wall into the point's cell.
    pub(super) fn nearest(&self, point: [f64; 3], cell: &mut Option<usize>) -> (f64, [f64; 3]) {
        let search = || self.sites.query(&point).nearest_one::<SquaredEuclidean<f64>>().execute();
        let cell = cell.get_or_insert_with(|| search().item as usize);
        loop {
            let bisectors = &self.cells[*cell];
            let (mut least, mut face) = (f64::INFINITY, &bisectors[0]);
            for bisector in bisectors {
                let clearance = dot(bisector.inwards, point) - bisector.offset;
                if clearance < least {
                    (least, face) = (clearance, bisector);
                }
            }
            // Each move is to a nearer site, so the walk ends.
            if least > -1e-9 {
                return (self.half_wall - least, face.inwards);
            }
            *cell = face.beyond;
        }
    }
}
