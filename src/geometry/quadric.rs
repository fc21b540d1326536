//! The least-squares quadric of one disc.
//!
//! In a frame (x, y, z) with z along the disc's mean normal it is `z + g z² = q(x, y)`, with `q` of
//! the second degree. The term in z² is not free, which would be ill-posed on a plane. It follows from
//! the curvatures of `q` so that spheres and cylinders come out exactly, however far the disc wraps.

use super::discs::{DiscMember, DiscNode};
use super::sheet::{Symmetric, Vector, tangents};
use crate::lattice::vector::{add, dot, scale, sub, unit};

/// The unknowns of `q`.
const TERMS: usize = 6;
/// Pulls all terms but the constant towards zero, as a share of the weights. It decides where the
/// points do not, as in a single row of them, and with more it flattens real bends.
const RIDGE: f32 = 0.0001;
/// The largest `g` times the radius. Beyond it the quadric would close up within the disc.
const MOST_WRAP: f32 = 0.7;

/// What a fit reads of a point beside its position.
#[derive(Clone, Copy)]
pub(super) struct Observation {
    pub weight: f32,
    /// How far the crossing lies above the estimated surface.
    pub height: f32,
}

/// The surface where `constant + gradient · d + d · hessian d / 2` is zero, `d` being the way from
/// `origin`. That value is close to the signed distance.
#[derive(Clone, Copy, Debug)]
pub(super) struct LocalQuadric {
    origin: Vector,
    constant: f32,
    gradient: Vector,
    hessian: Symmetric,
    /// The weighted mean of the squared residuals.
    pub misfit: f32,
    /// The root of the sum of the squared principal curvatures.
    pub bend: f32,
}

impl LocalQuadric {
    pub(super) fn fit(
        disc: &[DiscMember],
        nodes: &[DiscNode],
        observations: &[Observation],
        radius: f32,
    ) -> Self {
        let centre = &nodes[disc[0].point as usize];
        let mut sum = [0.0; 3];
        for member in disc {
            sum = add(sum, scale(nodes[member.point as usize].guide, member.closeness));
        }
        let normal = unit(sum).unwrap_or([0.0, 0.0, 1.0]);
        let [u, v] = tangents(normal);
        // Lengths are in radii from here on, which keeps the moments within single precision.
        let shrink = 1.0 / radius;
        let mut moments = [[0.0; 8]; 8];
        for member in disc {
            let Observation { weight, height } = observations[member.point as usize];
            // Noise is kept out of x, y and z² by taking them from the estimated surface.
            let way = scale(sub(nodes[member.point as usize].position, centre.position), shrink);
            let (x, y, z) = (dot(way, u), dot(way, v), dot(way, normal));
            let row = [1.0, x, y, x * x, x * y, y * y, z + height * shrink, z * z];
            let weighted = plus_times([0.0; 8], row, weight * member.closeness.sqrt());
            for k in 0..8 {
                moments[k] = plus_times(moments[k], weighted, row[k]);
            }
        }
        let total = moments[0][0];
        eliminate(&mut moments);

        let term = |k: usize, wrap: f32| moments[k][6] + wrap * moments[k][7];
        let mut wrap = 0.0;
        let mut squares = 0.0;
        for _ in 0..2 {
            let (xx, xy, yy) = (-2.0 * term(3, wrap), -term(4, wrap), -2.0 * term(5, wrap));
            let (trace, determinant) = (xx + yy, xx * yy - xy * xy);
            squares = xx * xx + yy * yy + 2.0 * xy * xy;
            // (k₁³ + k₂³) / (k₁² + k₂²) is k on a sphere and on a cylinder alike.
            let cubes = trace * (squares - determinant);
            wrap = (0.5 * cubes / (squares + f32::MIN_POSITIVE)).clamp(-MOST_WRAP, MOST_WRAP);
        }
        let left = moments[6][6] + wrap * (2.0 * moments[6][7] + wrap * moments[7][7]);
        let gradient = sub(normal, add(scale(u, term(1, wrap)), scale(v, term(2, wrap))));
        let to_distance = 1.0 / dot(gradient, gradient).sqrt();
        let part = |a, b, factor: f32| {
            Symmetric::product(a, scale(b, 2.0 * factor * shrink * to_distance))
        };
        Self {
            origin: centre.position,
            constant: -term(0, wrap) * radius * to_distance,
            gradient: scale(gradient, to_distance),
            hessian: (part(normal, normal, wrap).plus(part(u, u, -term(3, wrap))))
                .plus(part(u, v, -term(4, wrap)).plus(part(v, v, -term(5, wrap)))),
            misfit: left.max(0.0) / total * radius * radius,
            bend: squares.sqrt() * shrink,
        }
    }

    /// The value and the gradient at a point.
    #[inline(always)]
    pub(super) fn at(&self, point: Vector) -> (f32, Vector) {
        let way = sub(point, self.origin);
        let gradient = add(self.gradient, self.hessian.times(way));
        (self.constant + 0.5 * dot(way, add(self.gradient, gradient)), gradient)
    }
}

/// Gauss-Jordan elimination of the unknowns. Afterwards the last two columns hold the solutions for
/// z and for z², and the last two rows the products of their residuals.
#[inline(always)]
fn eliminate(moments: &mut [[f32; 8]; 8]) {
    for k in 1..TERMS {
        moments[k][k] += RIDGE * moments[0][0];
    }
    for k in 0..TERMS {
        let pivot = plus_times([0.0; 8], moments[k], 1.0 / moments[k][k]);
        for row in moments.iter_mut() {
            *row = plus_times(*row, pivot, -row[k]);
        }
        moments[k] = pivot;
    }
}

#[inline(always)]
fn plus_times(a: [f32; 8], b: [f32; 8], factor: f32) -> [f32; 8] {
    let at = |k: usize| a[k] + b[k] * factor;
    [at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)]
}
