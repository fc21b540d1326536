//! The least-squares quadric of one disc.
//!
//! In a frame (x, y, z) with z along the disc's mean normal it is `z + g z² = q(x, y)`, with `q` of
//! the second degree. The term in z² is not free, which would be ill-posed on a plane. It follows from
//! the curvatures of `q` so that spheres and cylinders come out exactly, however far the disc wraps.

use super::discs::{DiscMember, DiscNode};
use super::sheet::{Observation, Symmetric, Vector, tangents};
use crate::lattice::vector::{add, dot, scale, sub, unit};

/// The weighted sums of the products of eight terms, each row in two halves.
type Moments = [[[f32; 4]; 2]; 8];
const ONE: usize = 0;
const X: usize = 1;
const Y: usize = 2;
const Z: usize = 3;
const XX: usize = 4;
const XY: usize = 5;
const YY: usize = 6;
const ZZ: usize = 7;

/// Pulls all terms but the constant towards zero, as a share of the weights. It decides where the
/// points do not, as in a single row of them, and with more it flattens real bends.
const RIDGE: f32 = 0.0001;
/// A point's weight is this plus its closeness. With less, the fit follows more noise; with more,
/// it is pulled by what happens at the rim.
const RIM_WEIGHT: f32 = 0.4;
/// The largest `g` times the radius. Beyond it the quadric would close up within the disc.
const MOST_WRAP: f32 = 0.7;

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
        let axes = [0, 1, 2].map(|k| times([0.0, u[k], v[k], normal[k]], shrink));
        // Products of the terms 1, x, y, z and x², xy, y², z², in blocks that fit vector registers.
        let [mut low, mut mixed, mut high] = [[[0.0; 4]; 4]; 3];
        for member in disc {
            let Observation { weight, height } = observations[member.point as usize];
            let weight = weight * (RIM_WEIGHT + member.closeness);
            // Noise is kept out of x, y and z² by taking them from the estimated surface.
            let way = sub(nodes[member.point as usize].position, centre.position);
            let flat = plus_times(times(axes[0], way[0]), axes[1], way[1]);
            let local @ [_, x, y, z] = plus_times(flat, axes[2], way[2]);
            let linear = plus_times(local, [1.0, 0.0, 0.0, height * shrink], 1.0);
            let square = [x * x, x * y, y * y, z * z];
            add_products(&mut low, times(linear, weight), linear);
            add_products(&mut mixed, times(square, weight), linear);
            add_products(&mut high, times(square, weight), square);
        }
        let mut moments: Moments = std::array::from_fn(|row| match row.checked_sub(4) {
            None => [low[row], mixed[row]],
            Some(k) => [[mixed[0][k], mixed[1][k], mixed[2][k], mixed[3][k]], high[k]],
        });
        let total = low[0][0];
        eliminate(&mut moments);

        let term = |k: usize, wrap: f32| moments[k][0][3] + wrap * moments[k][1][3];
        let mut wrap = 0.0;
        let mut squares = 0.0;
        for _ in 0..2 {
            let (xx, xy, yy) = (-2.0 * term(XX, wrap), -term(XY, wrap), -2.0 * term(YY, wrap));
            let (trace, determinant) = (xx + yy, xx * yy - xy * xy);
            squares = xx * xx + yy * yy + 2.0 * xy * xy;
            // (k₁³ + k₂³) / (k₁² + k₂²) is k on a sphere and on a cylinder alike.
            let cubes = trace * (squares - determinant);
            wrap = (0.5 * cubes / (squares + f32::MIN_POSITIVE)).clamp(-MOST_WRAP, MOST_WRAP);
        }
        let left = term(Z, wrap) + wrap * term(ZZ, wrap);
        let gradient = sub(normal, add(scale(u, term(X, wrap)), scale(v, term(Y, wrap))));
        let to_distance = 1.0 / dot(gradient, gradient).sqrt();
        let part = |a, b, factor: f32| {
            Symmetric::product(a, scale(b, 2.0 * factor * shrink * to_distance))
        };
        Self {
            origin: centre.position,
            constant: -term(ONE, wrap) * radius * to_distance,
            gradient: scale(gradient, to_distance),
            hessian: (part(normal, normal, wrap).plus(part(u, u, -term(XX, wrap))))
                .plus(part(u, v, -term(XY, wrap)).plus(part(v, v, -term(YY, wrap)))),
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

/// Gauss-Jordan elimination of the terms of `q`. Afterwards the columns of z and z² hold the solution
/// for each, and their rows the products of the residuals.
#[inline(always)]
fn eliminate(moments: &mut Moments) {
    let ridge = RIDGE * moments[ONE][0][0];
    for term in [ONE, X, Y, XX, XY, YY] {
        let (half, lane) = (term / 4, term % 4);
        moments[term][half][lane] += if term == ONE { 0.0 } else { ridge };
        let share = 1.0 / moments[term][half][lane];
        let pivot = [times(moments[term][0], share), times(moments[term][1], share)];
        for row in moments.iter_mut() {
            let factor = -row[half][lane];
            *row = [plus_times(row[0], pivot[0], factor), plus_times(row[1], pivot[1], factor)];
        }
        moments[term] = pivot;
    }
}

#[inline(always)]
fn add_products(block: &mut [[f32; 4]; 4], columns: [f32; 4], rows: [f32; 4]) {
    let row = |k: usize| plus_times(block[k], columns, rows[k]);
    *block = [row(0), row(1), row(2), row(3)];
}

#[inline(always)]
fn times([a, b, c, d]: [f32; 4], factor: f32) -> [f32; 4] {
    [a * factor, b * factor, c * factor, d * factor]
}

#[inline(always)]
fn plus_times(a: [f32; 4], b: [f32; 4], factor: f32) -> [f32; 4] {
    [a[0] + b[0] * factor, a[1] + b[1] * factor, a[2] + b[2] * factor, a[3] + b[3] * factor]
}
