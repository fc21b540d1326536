//! Principal curvatures, from how the estimated normals turn between neighbours.
//!
//! The normals already have the radius that suits each place, and blending has cancelled much of the
//! quadrics' bias in them. The quadrics' own second derivatives are further off.

use super::sheet::{SurfaceSheet, Symmetric, tangents};
use crate::lattice::vector::sub;

/// In squared voxels. It makes the curvature zero along a way in which a point has no neighbour.
const LEAST_SPREAD: f32 = 0.005;
/// Steps of averaging that give the curvature round a point, about a fillet's width.
const SURROUNDING_STEPS: usize = 4;
/// In voxels. The scan and the fits spread a fillet that is a voxel or two wide, which lowers its peak
/// by about this times the peak's height over its surroundings, as a share. An even bend has no peak.
const BLUR_LENGTH: f32 = 2.0;
/// The least and the most that this correction may multiply a curvature by.
const CORRECTIONS: [f32; 2] = [0.5, 2.0];

/// One thread's memory for the curvatures of a sheet.
#[derive(Default)]
pub(super) struct Differentiator {
    /// Over each point's links, the products of the way with itself and with the normal's change.
    products: Vec<[Symmetric; 2]>,
    curvatures: Vec<[f32; 2]>,
    surroundings: [Vec<[f32; 2]>; 2],
}

impl Differentiator {
    /// `k₁ ≥ k₂` for each wanted point, positive on a ball. It cuts the links to all other points.
    pub(super) fn curvatures(&mut self, sheet: &mut SurfaceSheet) -> &mut [[f32; 2]] {
        let points = &sheet.points;
        self.products.clear();
        for (own, (point, links)) in points.iter().zip(&mut sheet.links).enumerate() {
            let [mut spread, mut turn] = [Symmetric::default(); 2];
            for link in links.iter_mut().filter(|_| point.is_wanted) {
                let next = &points[*link as usize];
                if next.is_wanted {
                    let way = sub(next.position(), point.position());
                    let change = sub(next.estimate.normal, point.estimate.normal);
                    spread = spread.plus(Symmetric::product(way, way));
                    turn = turn.plus(Symmetric::product(way, change));
                } else {
                    *link = own as u32;
                }
            }
            self.products.push([spread, turn]);
        }
        self.curvatures.clear();
        for ((point, links), &own) in points.iter().zip(&sheet.links).zip(&self.products) {
            let [mut spread, mut turn] = own;
            if !point.is_wanted {
                self.curvatures.push([0.0; 2]);
                continue;
            }
            for &next in links {
                let [more_spread, more_turn] = self.products[next as usize];
                (spread, turn) = (spread.plus(more_spread), turn.plus(more_turn));
            }
            let plane = tangents(point.estimate.normal);
            self.curvatures.push(principal(spread.within(plane), turn.within(plane)));
        }
        self.restore_peaks(&sheet.links);
        &mut self.curvatures
    }

    fn restore_peaks(&mut self, links: &[[u32; 4]]) {
        let [mean, next] = &mut self.surroundings;
        mean.clone_from(&self.curvatures);
        for _ in 0..SURROUNDING_STEPS {
            next.clear();
            next.extend(mean.iter().zip(links).map(|(own, &[a, b, c, d])| {
                let at = |point: u32| mean[point as usize];
                let average = |k: usize| 0.2 * (own[k] + at(a)[k] + at(b)[k] + at(c)[k] + at(d)[k]);
                [average(0), average(1)]
            }));
            std::mem::swap(mean, next);
        }
        for (own, mean) in self.curvatures.iter_mut().zip(&*mean) {
            let restored = |k: usize| {
                let peak = (own[k] - mean[k]) * own[k].signum();
                own[k] * (1.0 + BLUR_LENGTH * peak).clamp(CORRECTIONS[0], CORRECTIONS[1])
            };
            let (first, second) = (restored(0), restored(1));
            *own = [first.max(second), first.min(second)];
        }
    }
}

/// The eigenvalues of the symmetric `S` that best turns ways into changes of the normal, which
/// solves `S · spread + spread · S = 2 turn`.
#[inline(always)]
fn principal([uu, uv, vv]: [f32; 3], [turn_uu, turn_uv, turn_vv]: [f32; 3]) -> [f32; 2] {
    let (uu, vv) = (uu + LEAST_SPREAD, vv + LEAST_SPREAD);
    let determinant = (uu * vv - uv * uv).max(LEAST_SPREAD * LEAST_SPREAD);
    let twist =
        (2.0 * turn_uv * uu * vv - uv * (turn_uu * vv + turn_vv * uu)) / ((uu + vv) * determinant);
    let (along_u, along_v) = ((turn_uu - uv * twist) / uu, (turn_vv - uv * twist) / vv);
    let (mean, half) = (0.5 * (along_u + along_v), 0.5 * (along_u - along_v));
    let apart = (half * half + twist * twist).sqrt();
    [mean + apart, mean - apart]
}
