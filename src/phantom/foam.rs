//! A Voronoi foam on a jittered grid of sites.
//!
//! A pore is its cell, shrunk by half a wall, with edges and corners rounded. Walls bow because space
//! is warped by three waves. It is all algebraic, so a seed gives the same bytes on every machine.

use super::Random;
use crate::error::{Error, Result};
use crate::lattice::vector::{add, dot, length, scale, sub};
use crate::parallel;
use crate::volume::combine;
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

/// Sizes in voxels, as in [`Shape::CurvedFoam`](super::Shape::CurvedFoam).
#[derive(Clone, Copy, Debug)]
pub(super) struct Cells {
    pub cell: f64,
    pub wall: f64,
    pub fillet: f64,
    pub bow: f64,
}

/// The length of the waves, in cells: a wall spans about half of one.
const WAVELENGTH: f64 = 1.6;

#[derive(Debug)]
pub(super) struct Foam {
    sizes: Cells,
    /// The wave that moves each coordinate, in periods a voxel.
    waves: [[f64; 3]; 3],
    sites: ImmutableKdTree<f64, 3>,
    cells: Vec<Vec<Bisector>>,
}

impl Foam {
    pub(super) fn new(
        size: [usize; 3],
        sizes: Cells,
        turn: [[f64; 3]; 3],
        random: &mut Random,
    ) -> Result<Self> {
        let Cells { cell, wall, fillet, bow } = sizes;
        if !((4.0..=1e6).contains(&cell) && wall < cell) {
            return Err(Error::Invalid(
                "a foam's cells must be at least 4 voxels, and its walls thinner than them".into(),
            ));
        }
        if !((0.0..=cell / 2.0).contains(&fillet) && (0.0..=cell / 10.0).contains(&bow)) {
            return Err(Error::Invalid(
                "a foam's fillets may reach half a cell, and its bow a tenth".into(),
            ));
        }
        if wall <= -fillet / 2.0 {
            return Err(Error::Invalid(
                "a foam needs walls thicker than 0, or fillets over twice as wide as they are open"
                    .into(),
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
        let waves = random.turn().map(|way| scale(way, (WAVELENGTH * cell).recip()));
        Ok(Self { sizes, waves, sites, cells })
    }

    /// The depth of `point` in the nearest wall, and the way from that wall into the point's cell.
    pub(super) fn nearest(&self, point: [f64; 3], cell: &mut Option<usize>) -> (f64, [f64; 3]) {
        let Cells { wall, fillet, bow, .. } = self.sizes;
        if fillet == 0.0 && bow == 0.0 {
            let (clearance, face) = self.nearest_bisector(point, cell);
            return (wall / 2.0 - clearance, face.inwards);
        }
        let ripples = self.waves.map(|wave| ripple(dot(wave, point)));
        let warped = add(point, ripples.map(|(height, _)| bow * height));
        let (clearance, face) = self.nearest_bisector(warped, cell);
        // A rounded cell is what lies within `fillet` of a smaller, sharp one.
        let (mut squares, mut pull) = (0.0, [0.0; 3]);
        for bisector in cell.iter().flat_map(|&cell| &self.cells[cell]) {
            let past =
                (fillet + wall / 2.0 + bisector.offset - dot(bisector.inwards, warped)).max(0.0);
            (squares, pull) = (squares + past * past, add(pull, scale(bisector.inwards, past)));
        }
        let (depth, way) = match f64::sqrt(squares) {
            0.0 => (wall / 2.0 - clearance, face.inwards),
            distance => (distance - fillet, scale(pull, distance.recip())),
        };
        let way =
            add(way, combine(&self.waves, std::array::from_fn(|k| bow * ripples[k].1 * way[k])));
        (depth / length(way).clamp(0.5, 2.0), way)
    }

    pub(super) fn steepness(&self) -> f64 {
        if self.sizes.fillet == 0.0 && self.sizes.bow == 0.0 { 1.0 } else { 3.0 }
    }

    /// The bisector of its cell that `point` is nearest to, and how far from it it is.
    fn nearest_bisector(&self, point: [f64; 3], cell: &mut Option<usize>) -> (f64, &Bisector) {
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
                return (least, face);
            }
            *cell = face.beyond;
        }
    }
}

/// A polynomial stand-in for a sine of period 1, with a continuous curvature, and its slope.
fn ripple(phase: f64) -> (f64, f64) {
    let within = 2.0 * (phase - phase.floor());
    let (sign, t) = if within < 1.0 { (3.2, within) } else { (-3.2, within - 1.0) };
    (sign * t * (1.0 - t * t * (2.0 - t)), 2.0 * sign * (1.0 - t * t * (6.0 - 4.0 * t)))
}
