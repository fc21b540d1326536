//! Principal curvatures, from how the estimated normals turn between neighbours.
//!
//! The normals already have the radius that suits each place, and blending has cancelled much of the
//! quadrics' bias in them. The quadrics' own second derivatives are further off.

use super::sheet::{SurfaceSheet, tangents};
use super::symmetric::Symmetric;
use crate::lattice::vector::{scale, sub};
use crate::simd::*;

/// In squared voxels. It makes the curvature zero along a way in which a point has no neighbour.
const LEAST_SPREAD: f32 = 0.005;
/// Steps of averaging that give the curvature round a point, about a fillet's width.
const SURROUNDING_STEPS: usize = 4;
/// The share of a point's curvature that is taken from it and its neighbours. With less, its ripple is
/// raised with the peaks; with more, the tightest grooves are lost.
const SMOOTHING: f32 = 0.65;
/// In voxels. The scan and the fits spread a fillet that is a voxel or two wide. An unsharp mask undoes
/// most of that, and a tight bend loses a further share: this times its height over its surroundings.
const BLUR_LENGTH: f32 = 1.2;
/// The least and the most that this correction may multiply a curvature by.
const CORRECTIONS: [f32; 2] = [0.5, 1.8];
/// For each voxel: a radius of half a voxel. More is not resolved, and comes from points that nearly
/// coincide; less would flatten the tightest grooves.
const MOST_CURVATURE: f32 = 2.0;

/// One thread's memory for the curvatures of a sheet.
#[derive(Default)]
pub(super) struct Differentiator {
    /// Each point's position with whether it is wanted, and its normal.
    sites: Vec<[Quad; 2]>,
    /// Over each point's links, the products of the way with itself and with the normal's change.
    products: Vec<[Quad; 3]>,
    curvatures: Vec<[f32; 2]>,
    surroundings: [Vec<[f32; 2]>; 3],
}

impl Differentiator {
    /// `k₁ ≥ k₂` for each wanted point, positive on a ball. It cuts the links to all other points.
    pub(super) fn curvatures(&mut self, sheet: &mut SurfaceSheet) -> &mut [[f32; 2]] {
        let count = sheet.links.len();
        self.sites.resize(count, [[0.0; 4]; 2]);
        self.products.resize(count, [[0.0; 4]; 3]);
        self.curvatures.clear();
        self.curvatures.resize(count, [0.0; 2]);
        vectorised!(simd => {
            self.copy_sites(simd, sheet);
            self.multiply_links(simd, sheet);
            self.solve(simd, sheet);
        });
        self.restore_peaks(sheet);
        &mut self.curvatures
    }

    #[inline(always)]
    fn copy_sites<S: Simd>(&mut self, simd: S, sheet: &SurfaceSheet) {
        for (block, sites) in sheet.blocks.iter().zip(self.sites.as_chunks_mut::<LANES>().0) {
            let ([x, y, z], [a, b, c]) =
                (block.positions(simd), load3(simd, &block.estimate.normal));
            let is_wanted = load(simd, &block.is_wanted);
            let (positions, normals) = (quads([x, y, z, is_wanted]), quads([a, b, c, is_wanted]));
            for lane in 0..LANES {
                sites[lane] = [positions[lane], normals[lane]];
            }
        }
    }

    #[inline(always)]
    fn multiply_links<S: Simd>(&mut self, simd: S, sheet: &mut SurfaceSheet) {
        let rows = sheet.links.as_chunks_mut::<LANES>().0.iter_mut();
        let blocks = sheet.blocks.iter().zip(rows).zip(self.products.as_chunks_mut::<LANES>().0);
        for (first, ((block, links), products)) in (0..).step_by(LANES).zip(blocks) {
            if block.is_wanted == [0.0; LANES] {
                continue;
            }
            let (position, normal) = (block.positions(simd), load3(simd, &block.estimate.normal));
            let [mut spread, mut turn] = [Symmetric::zero(simd); 2];
            for side in 0..4 {
                let ids = neighbours_on(links, side);
                let [[x, y, z, is_wanted], [a, b, c, _]] = gather(simd, &self.sites, &ids);
                let way = scale(sub([x, y, z], position), is_wanted);
                spread = spread.plus(Symmetric::product(way, way));
                turn = turn.plus(Symmetric::product(way, sub([a, b, c], normal)));
                let mut cut = is_wanted.simd_eq(0.0).to_bitmask();
                while cut != 0 {
                    links[cut.trailing_zeros() as usize][side] = first + cut.trailing_zeros();
                    cut &= cut - 1;
                }
            }
            let ([a, b, c], [d, e, f]) = (spread.diagonal, spread.mixed);
            let ([g, h, i], [j, k, l]) = (turn.diagonal, turn.mixed);
            let parts = [quads([a, b, c, d]), quads([e, f, g, h]), quads([i, j, k, l])];
            for lane in 0..LANES {
                products[lane] = [parts[0][lane], parts[1][lane], parts[2][lane]];
            }
        }
    }

    /// From the products of each point and its neighbours.
    #[inline(always)]
    fn solve<S: Simd>(&mut self, simd: S, sheet: &SurfaceSheet) {
        let (products, zero) = (&self.products[..], splat(simd, 0.0));
        for (at, block) in sheet.blocks.iter().enumerate() {
            if block.is_wanted == [0.0; LANES] {
                continue;
            }
            let mut sums = [[[0.0; 4]; 3]; LANES];
            for (point, sum) in (at * LANES..).zip(&mut sums) {
                let mut total = products[point];
                for next in sheet.links[point] {
                    for part in 0..3 {
                        add_to(simd, &mut total[part], &products[next as usize][part], 1.0);
                    }
                }
                *sum = total;
            }
            let [[a, b, c, d], [e, f, g, h], [i, j, k, l]] = transposed(simd, &sums);
            let spread = Symmetric { diagonal: [a, b, c], mixed: [d, e, f] };
            let turn = Symmetric { diagonal: [g, h, i], mixed: [j, k, l] };
            let plane = tangents(load3(simd, &block.estimate.normal));
            let [k1, k2] = principal(spread.within(plane), turn.within(plane));
            let is_wanted = load(simd, &block.is_wanted).simd_gt(zero);
            let (low, high) = is_wanted.select(k1, zero).interleave(is_wanted.select(k2, zero));
            let pairs = self.curvatures[at * LANES..][..LANES].as_flattened_mut();
            low.combine(high).store_slice(pairs);
        }
    }

    /// An even bend has no peak, and stays as it is.
    fn restore_peaks(&mut self, sheet: &SurfaceSheet) {
        let [near, wide, spare] = &mut self.surroundings;
        average(sheet, &self.curvatures, near);
        average(sheet, near, wide);
        for _ in 2..SURROUNDING_STEPS {
            average(sheet, wide, spare);
            std::mem::swap(wide, spare);
        }
        let means = near.as_flattened().iter().zip(wide.as_flattened());
        for (own, (near, wide)) in self.curvatures.as_flattened_mut().iter_mut().zip(means) {
            let sharpened = *own + SMOOTHING * (near - *own) + (near - wide);
            let peak = (*own - wide) * 1f32.copysign(*own);
            let restored =
                sharpened * (1.0 + BLUR_LENGTH * peak).clamp(CORRECTIONS[0], CORRECTIONS[1]);
            *own = restored.clamp(-MOST_CURVATURE, MOST_CURVATURE);
        }
        for pair in &mut self.curvatures {
            let [first, second] = *pair;
            *pair =
                std::hint::select_unpredictable(first < second, [second, first], [first, second]);
        }
    }
}

#[inline(always)]
fn neighbours_on(links: &[[u32; 4]; LANES], side: usize) -> [u32; LANES] {
    let mut ids = [0; LANES];
    for (id, links) in ids.iter_mut().zip(links) {
        *id = links[side];
    }
    ids
}

/// Of each wanted point and its neighbours.
fn average(sheet: &SurfaceSheet, old: &[[f32; 2]], new: &mut Vec<[f32; 2]>) {
    new.resize(old.len(), [0.0; 2]);
    let rows = new.chunks_mut(LANES).zip(old.chunks(LANES)).zip(sheet.links.chunks(LANES));
    for (((new, own), links), block) in rows.zip(&sheet.blocks) {
        if block.is_wanted == [0.0; LANES] {
            new.fill([0.0; 2]);
            continue;
        }
        for ((new, own), &[a, b, c, d]) in new.iter_mut().zip(own).zip(links) {
            let [a, b, c, d] = [old[a as usize], old[b as usize], old[c as usize], old[d as usize]];
            for k in 0..2 {
                new[k] = 0.2 * (own[k] + a[k] + b[k] + c[k] + d[k]);
            }
        }
    }
}

/// The eigenvalues of the symmetric `S` that best turns ways into changes of the normal, which
/// solves `S · spread + spread · S = 2 turn`.
#[inline(always)]
fn principal<S: Simd>(spread: [Floats<S>; 3], turn: [Floats<S>; 3]) -> [Floats<S>; 2] {
    let ([uu, uv, vv], [turn_uu, turn_uv, turn_vv]) = (spread, turn);
    let (uu, vv) = (uu + LEAST_SPREAD, vv + LEAST_SPREAD);
    let determinant = larger(uu * vv - uv * uv, LEAST_SPREAD * LEAST_SPREAD);
    let twist =
        (turn_uv * uu * vv * 2.0 - uv * (turn_uu * vv + turn_vv * uu)) / ((uu + vv) * determinant);
    let (along_u, along_v) = ((turn_uu - uv * twist) / uu, (turn_vv - uv * twist) / vv);
    let (mean, half) = ((along_u + along_v) * 0.5, (along_u - along_v) * 0.5);
    let apart = (half * half + twist * twist).sqrt();
    [mean + apart, mean - apart]
}
