//! The least-squares quadrics of discs, eight at a time.
//!
//! In a frame (x, y, z) with z along the disc's mean normal it is `z + g z² = q(x, y)`, with `q` of
//! the second degree. The term in z² is not free, which would be ill-posed on a plane. It follows from
//! the curvatures of `q` so that spheres and cylinders come out exactly, however far the disc wraps.

use super::discs::{Disc, Discs};
use super::sheet::{Vector, normalised, put_vector, tangents, vector_in};
use super::sites::SiteBlock;
use super::symmetric::Symmetric;
use crate::lattice::vector::{add, dot, scale, sub};
use crate::simd::*;

/// The weighted sums of the products of eight terms. Only the upper triangle is used.
type Moments<S> = [[Floats<S>; 8]; 8];
const ONE: usize = 0;
const X: usize = 1;
const Y: usize = 2;
const XX: usize = 3;
const XY: usize = 4;
const YY: usize = 5;
const Z: usize = 6;
const ZZ: usize = 7;

/// Pulls all terms but the constant towards zero, as a share of one point's weight. It decides where
/// the points do not, as in a single row of them, and with more it flattens real bends.
const RIDGE: f32 = 0.014;
/// A point's weight is this plus its closeness. With less, the fit follows more noise; with more,
/// it is pulled by what happens at the rim.
const RIM_WEIGHT: f32 = 0.4;
/// The largest `g` times the radius. Beyond it the quadric would close up within the disc.
const MOST_WRAP: f32 = 0.7;

/// The surface where `constant + gradient · p + p · hessian p / 2` is zero. That value is close to the
/// signed distance. All share the sheet's origin, so a blend of quadrics is a sum of these numbers.
/// Within a tile and its margin, rounding moves the surface by some 10⁻⁴ voxel.
#[derive(Clone, Copy)]
pub(super) struct Quadrics<S: Simd> {
    constant: Floats<S>,
    gradient: [Floats<S>; 3],
    hessian: Symmetric<S>,
    /// The weighted mean of the squared residuals.
    pub misfit: Floats<S>,
    /// 1 for a single quadric. In a sum, what all other numbers are multiplied by.
    pub weight: Floats<S>,
}

/// How many numbers [`Quadrics`] have in each lane, and which the last two are.
pub(super) const TERMS: usize = 12;
const MISFIT: usize = 10;
pub(super) const WEIGHT: usize = 11;

/// One lane of [`Quadrics`].
#[derive(Clone, Copy, Default)]
pub(super) struct LocalQuadric {
    pub terms: [f32; TERMS],
    /// The root of the sum of the squared principal curvatures.
    pub bend: f32,
}

impl LocalQuadric {
    pub(super) fn misfit(&self) -> f32 {
        self.terms[MISFIT]
    }

    pub(super) fn add_misfit(&mut self, more: f32) {
        self.terms[MISFIT] += more;
    }
}

impl<S: Simd> Quadrics<S> {
    #[inline(always)]
    pub(super) fn from_terms(simd: S, terms: &[Lane8; TERMS]) -> Self {
        let mut loaded = [splat(simd, 0.0); TERMS];
        for k in 0..TERMS {
            loaded[k] = load(simd, &terms[k]);
        }
        let [constant, x, y, z, xx, yy, zz, xy, xz, yz, misfit, weight] = loaded;
        let hessian = Symmetric { diagonal: [xx, yy, zz], mixed: [xy, xz, yz] };
        Self { constant, gradient: [x, y, z], hessian, misfit, weight }
    }

    #[inline(always)]
    fn terms(&self) -> [[Quad; LANES]; 3] {
        let ([x, y, z], [xx, yy, zz]) = (self.gradient, self.hessian.diagonal);
        let [xy, xz, yz] = self.hessian.mixed;
        let last = [xz, yz, self.misfit, self.weight];
        [quads([self.constant, x, y, z]), quads([xx, yy, zz, xy]), quads(last)]
    }

    /// The value and the gradient at a point.
    #[inline(always)]
    pub(super) fn at(&self, point: [Floats<S>; 3]) -> (Floats<S>, [Floats<S>; 3]) {
        let gradient = add(self.gradient, self.hessian.times(point));
        (self.constant + dot(point, add(self.gradient, gradient)) * 0.5, gradient)
    }
}

/// Replaces `quadrics` with one for each disc.
pub(super) fn fit_all(
    discs: &Discs,
    sites: &[SiteBlock],
    radius: f32,
    quadrics: &mut Vec<LocalQuadric>,
) {
    quadrics.clear();
    vectorised!(simd => {
        let mut sums = [[splat(simd, 0.0); SUMS]; LANES];
        for batch in discs.all.chunks(LANES) {
            let (fitted, bends) = fit(simd, batch, discs, sites, radius, &mut sums);
            let [a, b, c] = fitted.terms();
            for lane in 0..batch.len() {
                quadrics.push(LocalQuadric { terms: bytemuck::cast([a[lane], b[lane], c[lane]]), bend: bends[lane] });
            }
        }
    });
}

/// `sums` is working memory.
#[inline(always)]
fn fit<S: Simd>(
    simd: S,
    batch: &[Disc],
    discs: &Discs,
    sites: &[SiteBlock],
    radius: f32,
    sums: &mut [[Floats<S>; SUMS]; LANES],
) -> (Quadrics<S>, Floats<S>) {
    let ([mut centres, mut normals], mut points) = ([[[0.0; LANES]; 3]; 2], [1.0; LANES]);
    for (lane, disc) in (0..LANES).zip(batch) {
        let normal = if disc.normal == [0.0; 3] { [0.0, 0.0, 1.0] } else { disc.normal };
        put_vector(&mut normals, lane, normal);
        put_vector(&mut centres, lane, disc.centre);
        points[lane] = disc.points as f32;
    }
    let (normal, shrink) = (normalised(load3(simd, &normals)), splat(simd, 1.0 / radius));
    let ([x, y, z], [u, v]) = (load3(simd, &centres), tangents(normal));
    // Lengths in radii keep the moments within single precision.
    let axes =
        [stored3(scale(u, shrink)), stored3(scale(v, shrink)), stored3(scale(normal, shrink))];
    for (lane, disc) in (0..LANES).zip(batch) {
        let axes =
            [vector_in(&axes[0], lane), vector_in(&axes[1], lane), vector_in(&axes[2], lane)];
        sums[lane] = sum_products(simd, discs, disc, axes, sites, 1.0 / radius);
    }
    let mut moments = moments_of(simd, sums);
    let total = moments[ONE][ONE];
    eliminate(&mut moments, total * RIDGE / load(simd, &points));

    let (mut wrap, mut squares) = (splat(simd, 0.0), splat(simd, 0.0));
    for _ in 0..2 {
        let xy = -term(&moments, XY, wrap);
        let (xx, yy) = (term(&moments, XX, wrap) * -2.0, term(&moments, YY, wrap) * -2.0);
        squares = xx * xx + yy * yy + xy * xy * 2.0;
        // (k₁³ + k₂³) / (k₁² + k₂²) is k on a sphere and on a cylinder alike.
        let cubes = (xx + yy) * (squares - (xx * yy - xy * xy));
        wrap = smaller(larger(cubes * 0.5 / (squares + f32::MIN_POSITIVE), -MOST_WRAP), MOST_WRAP);
    }
    let left = term(&moments, Z, wrap) + wrap * (moments[Z][ZZ] + wrap * moments[ZZ][ZZ]);
    let slope = add(scale(u, term(&moments, X, wrap)), scale(v, term(&moments, Y, wrap)));
    let gradient = sub(normal, slope);
    let to_distance = dot(gradient, gradient).sqrt().recip();
    let factor = shrink * to_distance * 2.0;
    let across = add(scale(u, term(&moments, XX, wrap)), scale(v, term(&moments, XY, wrap)));
    let hessian = Symmetric::product(normal, scale(normal, wrap * factor))
        .plus(Symmetric::product(u, scale(across, -factor)))
        .plus(Symmetric::product(v, scale(v, -term(&moments, YY, wrap) * factor)));
    let about_centre = Quadrics {
        constant: -term(&moments, ONE, wrap) * to_distance * radius,
        gradient: scale(gradient, to_distance),
        hessian,
        misfit: larger(left, 0.0) / total * (radius * radius),
        weight: splat(simd, 1.0),
    };
    let (constant, gradient) = about_centre.at([-x, -y, -z]);
    (Quadrics { constant, gradient, ..about_centre }, squares.sqrt() * shrink)
}

#[inline(always)]
fn term<S: Simd>(solved: &Moments<S>, k: usize, wrap: Floats<S>) -> Floats<S> {
    solved[k][Z] + wrap * solved[k][ZZ]
}

/// How many of the [`Moments`] differ.
const SUMS: usize = 30;

/// The moments of one disc along these `axes`, each still spread over the lanes.
#[inline(always)]
fn sum_products<S: Simd>(
    simd: S,
    discs: &Discs,
    disc: &Disc,
    axes: [Vector; 3],
    sites: &[SiteBlock],
    shrink: f32,
) -> [Floats<S>; SUMS] {
    let (zero, centre) = (splat(simd, 0.0), splat3(simd, disc.centre));
    let axes = [splat3(simd, axes[0]), splat3(simd, axes[1]), splat3(simd, axes[2])];
    // Of the terms of `q` with 1, z and z², the higher powers of x and y, and those of z.
    let ([mut with_one, mut with_z, mut with_zz], mut cubic) = ([[zero; 6]; 3], [zero; 4]);
    let (mut quartic, mut heights) = ([zero; 5], [zero; 3]);
    for (block, closeness) in discs.members_of(disc) {
        let (site, closeness) = (&sites[block], load(simd, closeness));
        // Noise is kept out of x, y and z² by taking them from the estimated surface.
        let way = sub(load3(simd, &site.position), centre);
        let (x, y, z) = (dot(way, axes[0]), dot(way, axes[1]), dot(way, axes[2]));
        let (xx, xy, yy, zz) = (x * x, x * y, y * y, z * z);
        let weight = (closeness + RIM_WEIGHT) * load(simd, &site.weight);
        let weight = closeness.simd_gt(zero).select(weight, zero);
        let seen = z + load(simd, &site.height) * shrink;
        let (of_z, of_zz) = (weight * seen, weight * zz);
        add_terms(&mut with_one, weight, [x, y, xx, xy, yy]);
        add_terms(&mut with_z, of_z, [x, y, xx, xy, yy]);
        add_terms(&mut with_zz, of_zz, [x, y, xx, xy, yy]);
        let (of_xx, of_yy) = (weight * xx, weight * yy);
        add_each(&mut cubic, [of_xx * x, of_xx * y, of_yy * x, of_yy * y]);
        add_each(&mut quartic, [of_xx * xx, of_xx * xy, of_xx * yy, of_yy * xy, of_yy * yy]);
        add_each(&mut heights, [of_z * seen, of_z * zz, of_zz * zz]);
    }
    let mut sums = [zero; SUMS];
    sums[..6].copy_from_slice(&with_one);
    sums[6..12].copy_from_slice(&with_z);
    sums[12..18].copy_from_slice(&with_zz);
    sums[18..22].copy_from_slice(&cubic);
    sums[22..27].copy_from_slice(&quartic);
    sums[27..].copy_from_slice(&heights);
    sums
}

/// Adds up each disc's sums, into its lane.
#[inline(always)]
fn moments_of<S: Simd>(simd: S, sums: &[[Floats<S>; SUMS]; LANES]) -> Moments<S> {
    let o = splat(simd, 0.0);
    let mut totals = [o; SUMS];
    let [a, b, c, d, e, f, g, h] = sums;
    for k in 0..SUMS {
        let low = pair_sums(pair_sums(a[k], b[k]), pair_sums(c[k], d[k]));
        totals[k] = pair_sums(low, pair_sums(pair_sums(e[k], f[k]), pair_sums(g[k], h[k])));
    }
    let [one, x, y, xx, xy, yy, rest @ ..] = totals;
    let (with_z, with_zz) = (&rest[..6], &rest[6..12]);
    let [.., xxx, xxy, xyy, yyy, xxxx, xxxy, xxyy, xyyy, yyyy, z_z, z_zz, zz_zz] = rest;
    [
        [one, x, y, xx, xy, yy, with_z[ONE], with_zz[ONE]],
        [o, xx, xy, xxx, xxy, xyy, with_z[X], with_zz[X]],
        [o, o, yy, xxy, xyy, yyy, with_z[Y], with_zz[Y]],
        [o, o, o, xxxx, xxxy, xxyy, with_z[XX], with_zz[XX]],
        [o, o, o, o, xxyy, xyyy, with_z[XY], with_zz[XY]],
        [o, o, o, o, o, yyyy, with_z[YY], with_zz[YY]],
        [o, o, o, o, o, o, z_z, z_zz],
        [o, o, o, o, o, o, o, zz_zz],
    ]
}

/// The sums of each two lanes of `a`, and then of `b`.
#[inline(always)]
fn pair_sums<S: Simd>(a: Floats<S>, b: Floats<S>) -> Floats<S> {
    let (even, odd) = a.deinterleave(b);
    even + odd
}

#[inline(always)]
fn add_terms<S: Simd>(
    sums: &mut [Floats<S>; 6],
    factor: Floats<S>,
    [a, b, c, d, e]: [Floats<S>; 5],
) {
    add_each(sums, [factor, factor * a, factor * b, factor * c, factor * d, factor * e]);
}

#[inline(always)]
fn add_each<S: Simd, const N: usize>(sums: &mut [Floats<S>; N], more: [Floats<S>; N]) {
    for k in 0..N {
        sums[k] += more[k];
    }
}

/// Gaussian elimination of the terms of `q`. Afterwards the columns of z and z² hold the solution
/// for each, and their rows the products of the residuals.
#[inline(always)]
fn eliminate<S: Simd>(moments: &mut Moments<S>, ridge: Floats<S>) {
    for term in ONE..Z {
        let pivot = if term == ONE { moments[ONE][ONE] } else { moments[term][term] + ridge };
        let share = pivot.recip();
        for row in term + 1..=ZZ {
            let factor = moments[term][row] * share;
            let (above, below) = moments.split_at_mut(row);
            for (entry, &over) in below[0][row..].iter_mut().zip(&above[term][row..]) {
                *entry -= factor * over;
            }
            moments[term][row] = factor;
        }
    }
    for term in (ONE..Z).rev() {
        for later in term + 1..Z {
            for column in [Z, ZZ] {
                moments[term][column] -= moments[term][later] * moments[later][column];
            }
        }
    }
}
