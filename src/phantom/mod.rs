//! Synthetic solids whose true surface is known.

mod foam;
mod scanner;

pub(crate) use scanner::{Mounting, Scanner};

use crate::error::{Error, Result};
use crate::lattice::vector::{add, cross, dot, length, scale, sub, unit};
use crate::volume::{MAX_SIDE, combine};
use foam::{Cells, Foam};

/// What a [`Phantom`] shows. The closed shapes fill the volume but for four voxels on each side.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// A ball.
    Sphere,
    /// A turned ring, three times as wide as its tube.
    Torus,
    /// A turned cube.
    Cube,
    /// All that lies below a plane through the centre.
    Plane {
        /// The plane's outward normal.
        normal: [i32; 3],
    },
    /// Closed Voronoi cells that fill the volume, as in a cropped scan.
    Foam {
        /// The mean size of a cell, in voxels.
        cell: f64,
        /// The thickness of the walls, in voxels.
        wall: f64,
    },
    /// The same cells as real foams have them, with rounded corners and bowed walls.
    CurvedFoam {
        /// The mean size of a cell, in voxels.
        cell: f64,
        /// The thickness of the walls, in voxels. Below 0 they open, and leave struts.
        wall: f64,
        /// The radius to which the cells' edges are rounded, in voxels.
        fillet: f64,
        /// How far the walls bow, in voxels.
        bow: f64,
    },
}

/// A solid with known normals, for tests and benchmarks. The same seed gives the same solid.
///
/// ```
/// use voxplane::{Phantom, Shape};
///
/// let ball = Phantom::new(Shape::Sphere, [40; 3], 1)?;
/// assert!(ball.contains([20.0; 3]));
/// assert!(ball.normal([36.0, 20.0, 20.0])[0] > 0.99);
/// # Ok::<(), voxplane::Error>(())
/// ```
#[derive(Debug)]
pub struct Phantom {
    size: [usize; 3],
    seed: u64,
    centre: [f64; 3],
    /// The solid's own axes.
    turn: [[f64; 3]; 3],
    solid: Solid,
}

#[derive(Debug)]
enum Solid {
    Sphere { radius: f64 },
    Torus { major: f64, minor: f64 },
    Cube { half_side: f64 },
    Plane { normal: [f64; 3], offset: f64 },
    Foam(Box<Foam>),
}

impl Phantom {
    /// A solid in a volume of `size` voxels. The seed turns it and moves it by a fraction of a voxel.
    pub fn new(shape: Shape, size: [usize; 3], seed: u64) -> Result<Self> {
        let least =
            if matches!(shape, Shape::Plane { .. } | Shape::Foam { .. } | Shape::CurvedFoam { .. })
            {
                1
            } else {
                12
            };
        if !size.iter().all(|side| (least..=MAX_SIDE).contains(side)) {
            return Err(Error::Invalid(format!(
                "the size must be from {least} to {MAX_SIDE} voxels"
            )));
        }
        let mut random = Random(seed);
        let centre = size.map(|side| (side - 1) as f64 / 2.0 + random.centred());
        let turn = random.turn();
        let room = size.into_iter().fold(MAX_SIDE, usize::min) as f64 / 2.0 - 4.0;
        let solid = match shape {
            Shape::Sphere => Solid::Sphere { radius: room },
            Shape::Torus => Solid::Torus { major: 0.75 * room, minor: 0.25 * room },
            Shape::Cube => Solid::Cube { half_side: room / 1.75 },
            Shape::Plane { normal: [0, 0, 0] } => {
                return Err(Error::Invalid("the plane's normal must not be zero".into()));
            }
            Shape::Plane { normal } => {
                // Halfway between two layers of the lattice, so that rounding decides nothing.
                let normal = normal.map(f64::from);
                Solid::Plane { normal, offset: dot(normal, centre).floor() + 0.5 }
            }
            Shape::Foam { cell, wall } => Solid::Foam(
                Foam::new(size, Cells { cell, wall, fillet: 0.0, bow: 0.0 }, turn, &mut random)?
                    .into(),
            ),
            Shape::CurvedFoam { cell, wall, fillet, bow } => Solid::Foam(
                Foam::new(size, Cells { cell, wall, fillet, bow }, turn, &mut random)?.into(),
            ),
        };
        Ok(Self { size, seed, centre, turn, solid })
    }

    /// The size of its volume, as (x, y, z).
    pub fn size(&self) -> [usize; 3] {
        self.size
    }

    /// Whether a point, in voxel indices, is inside.
    pub fn contains(&self, point: [f64; 3]) -> bool {
        self.nearest(point, &mut None).0 >= 0.0
    }

    /// The outward unit normal of the surface nearest to a point.
    pub fn normal(&self, point: [f64; 3]) -> [f64; 3] {
        unit(self.nearest(point, &mut None).1).unwrap_or([0.0, 0.0, 1.0])
    }

    /// The most by which the depth changes as a point moves by one voxel.
    fn steepness(&self) -> f64 {
        if let Solid::Foam(foam) = &self.solid { foam.steepness() } else { 1.0 }
    }

    /// How deep inside `point` is, which near the surface is its distance, and the way out.
    /// `cell` remembers where in a foam the last point was.
    fn nearest(&self, point: [f64; 3], cell: &mut Option<usize>) -> (f64, [f64; 3]) {
        let radial = sub(point, self.centre);
        match self.solid {
            Solid::Sphere { radius } => (radius - length(radial), radial),
            Solid::Torus { major, minor } => {
                let in_plane = sub(radial, scale(self.turn[2], dot(radial, self.turn[2])));
                let from_ring = sub(radial, scale(unit(in_plane).unwrap_or(self.turn[0]), major));
                (minor - length(from_ring), from_ring)
            }
            Solid::Cube { half_side } => {
                let along = self.turn.map(|axis| dot(axis, radial));
                let face = (1..3)
                    .fold(0, |best, k| if along[k].abs() > along[best].abs() { k } else { best });
                (half_side - along[face].abs(), scale(self.turn[face], along[face]))
            }
            Solid::Plane { normal, offset } => {
                ((offset - dot(normal, point)) / length(normal), normal)
            }
            Solid::Foam(ref foam) => foam.nearest(point, cell),
        }
    }
}

/// SplitMix64, written out so that a seed gives the same solid in every release.
struct Random(u64);

fn scramble(key: u64) -> u64 {
    let key = (key ^ key >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let key = (key ^ key >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    key ^ key >> 31
}

impl Random {
    /// Uniform from −½ to ½.
    fn centred(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        (scramble(self.0) >> 11) as f64 / (1u64 << 53) as f64 - 0.5
    }

    fn vector(&mut self) -> [f64; 3] {
        [(); 3].map(|()| self.centred())
    }

    /// Three perpendicular unit vectors, uniformly turned.
    fn turn(&mut self) -> [[f64; 3]; 3] {
        loop {
            let (a, b) = (self.vector(), self.vector());
            if length(a).max(length(b)) <= 0.5
                && let (Some(first), Some(second)) = (unit(a), unit(cross(a, b)))
            {
                return [first, second, cross(first, second)];
            }
        }
    }

    /// A point of the turned grid of step `cell`, moved by up to 0.4 of a step along each axis.
    fn jittered(&mut self, node: [f64; 3], cell: f64, turn: &[[f64; 3]; 3]) -> [f64; 3] {
        scale(combine(turn, add(node, scale(self.vector(), 0.8))), cell)
    }
}
