//! Sums over the area: its total, the fabric tensor, the orientations and the mean curvature.

use super::{Fabric, Orientations};
use crate::geometry::Scene;
use crate::index::IdRange;
use crate::lattice::vector::{add, dot, each, scale};
use crate::parallel;
use crate::surface::{Surfel, SurfelId};
use crate::volume::IndexToWorld;
use serde::{Deserialize, Serialize};

const RINGS: usize = Orientations::RINGS;
const SECTORS: usize = Orientations::SECTORS;

/// Sums over surfels that can be added across tiles and processes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct AreaTally {
    pub area: f64,
    tensor: [[f64; 3]; 3],
    bins: Vec<f64>,
    /// The integral of `(k₁ + k₂) / 2` over the area.
    curvature: f64,
}

impl Default for AreaTally {
    fn default() -> Self {
        Self { area: 0.0, tensor: [[0.0; 3]; 3], bins: vec![0.0; RINGS * SECTORS], curvature: 0.0 }
    }
}

/// The physical unit normal for one in index space, and how much true surface a surfel along each
/// axis then stands for: the projection of its own face on the tangent plane. The sum of these over a
/// patch is greatest at the true normal, so a small error in the normal hardly changes it.
#[inline]
pub(super) fn projected_areas(normal: [f64; 3], to_world: &IndexToWorld) -> ([f64; 3], [f64; 3]) {
    let turned = to_world.normal(normal);
    (
        turned,
        each([0, 1, 2], |axis| dot(turned, to_world.faces[axis]) * 1f64.copysign(normal[axis])),
    )
}

impl AreaTally {
    pub(crate) fn of_scene(scene: &Scene) -> Self {
        // Fixed chunks, added in order, give the same rounding for any thread count.
        const CHUNK: usize = 1 << 15;
        Self::of_runs(scene, scene.surface.ids().chunks(CHUNK).collect())
    }

    pub(crate) fn of_runs(scene: &Scene, runs: Vec<IdRange<SurfelId>>) -> Self {
        let tallies = parallel::map(runs.into_iter(), |ids| {
            let surfel = |id| (scene.surface.faces()[id], scene.normal(id), scene.curvatures(id));
            Self::with_curvatures(ids.iter().map(surfel), &scene.to_world)
        });
        tallies.iter().fold(Self::default(), Self::plus)
    }

    /// Tallies surfels with their unit normals in index space, and their principal curvatures.
    pub(crate) fn with_curvatures(
        surfels: impl Iterator<Item = (Surfel, [f64; 3], [f32; 2])>,
        to_world: &IndexToWorld,
    ) -> Self {
        let mut tally = Self::default();
        // Surfels of a flat face come in runs, which are converted once.
        let (mut run, mut counts) = (([0.0; 3], [0.0; 2]), [0.0; 3]);
        for (surfel, normal, curvatures) in surfels {
            if (normal, curvatures) != run {
                tally.add(run, counts, to_world);
                (run, counts) = ((normal, curvatures), [0.0; 3]);
            }
            counts = add(counts, surfel.direction().vector().map(f64::abs));
        }
        tally.add(run, counts, to_world);
        tally
    }

    /// Adds so many surfels along each axis, all with one normal and one pair of curvatures.
    #[inline]
    fn add(
        &mut self,
        (normal, [k1, k2]): ([f64; 3], [f32; 2]),
        counts: [f64; 3],
        to_world: &IndexToWorld,
    ) {
        if counts != [0.0; 3] {
            let (normal, areas) = projected_areas(normal, to_world);
            let area = dot(areas, counts);
            self.area += area;
            self.curvature += area * f64::from(k1).midpoint(k2.into());
            for (row, component) in self.tensor.iter_mut().zip(normal) {
                *row = add(*row, scale(scale(normal, component), area));
            }
            self.bins[bin(normal)] += area;
        }
    }

    pub(crate) fn plus(mut self, other: &Self) -> Self {
        self.area += other.area;
        self.curvature += other.curvature;
        self.tensor = std::array::from_fn(|row| add(self.tensor[row], other.tensor[row]));
        self.bins.iter_mut().zip(&other.bins).for_each(|(sum, area)| *sum += area);
        self
    }

    /// The area-weighted mean of `(k₁ + k₂) / 2`, which is zero without any area.
    pub(crate) fn mean_curvature(&self) -> f64 {
        if self.area > 0.0 { self.curvature / self.area } else { 0.0 }
    }

    pub(crate) fn fabric(&self) -> Fabric {
        let share = if self.area > 0.0 { self.area.recip() } else { 0.0 };
        let tensor = self.tensor.map(|row| scale(row, share));
        let (values, axes) = eigen(tensor);
        let anisotropy = if values[0] > 0.0 { 1.0 - values[2] / values[0] } else { 0.0 };
        Fabric { tensor, values, axes, anisotropy }
    }

    pub(crate) fn orientations(self) -> Orientations {
        Orientations { areas: self.bins }
    }
}

/// The bin of a unit normal. It compares with tangents, which is faster than an arc tangent.
#[inline]
fn bin(normal: [f64; 3]) -> usize {
    const QUARTER: usize = SECTORS / 4;
    const TANGENTS: [f64; QUARTER - 1] = [
        0.176_326_980_7,
        0.363_970_234_3,
        0.577_350_269_2,
        0.839_099_631_2,
        1.191_753_592_6,
        1.732_050_807_6,
        2.747_477_419_5,
        5.671_281_819_6,
    ];
    let [x, y, z] = normal;
    let is_lower = z < 0.0 || z == 0.0 && (y < 0.0 || y == 0.0 && x < 0.0);
    let [x, y, z] = scale(normal, if is_lower { -1.0 } else { 1.0 });
    let passed = TANGENTS.iter().filter(|&&tangent| y.abs() > tangent * x.abs()).count();
    let half = if x > 0.0 || x == 0.0 && y == 0.0 { passed } else { 2 * QUARTER - 1 - passed };
    let sector = if y >= 0.0 { half } else { SECTORS - 1 - half };
    (((1.0 - z) * RINGS as f64) as usize).min(RINGS - 1) * SECTORS + sector
}

/// The eigenvalues of a positive semidefinite matrix, largest first, and their axes (Jacobi).
pub(super) fn eigen(mut matrix: [[f64; 3]; 3]) -> ([f64; 3], [[f64; 3]; 3]) {
    const SWEEPS: usize = 12;
    let mut axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    for (p, q) in [(0, 1), (0, 2), (1, 2)].repeat(SWEEPS) {
        if matrix[p][q].abs() < 1e-18 {
            continue;
        }
        let ratio = (matrix[q][q] - matrix[p][p]) / (2.0 * matrix[p][q]);
        let tangent = ratio.signum() / (ratio.abs() + (ratio * ratio + 1.0).sqrt());
        let cos = (tangent * tangent + 1.0).sqrt().recip();
        let turn = |a: f64, b: f64| (cos * (a - tangent * b), cos * (tangent * a + b));
        for row in &mut matrix {
            (row[p], row[q]) = turn(row[p], row[q]);
        }
        for rows in [&mut matrix, &mut axes] {
            let turned: [_; 3] = std::array::from_fn(|k| turn(rows[p][k], rows[q][k]));
            (rows[p], rows[q]) = (turned.map(|pair| pair.0), turned.map(|pair| pair.1));
        }
    }
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| matrix[b][b].total_cmp(&matrix[a][a]));
    (order.map(|k| matrix[k][k].max(0.0)), order.map(|k| axes[k]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::vector::{length, sub, unit};

    fn direction(random: &mut fastrand::Rng) -> [f64; 3] {
        unit([(); 3].map(|()| random.f64() - 0.5)).unwrap()
    }

    #[test]
    fn bins_agree_with_the_arc_tangent() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let normal = direction(&mut random);
            let [x, y, z] = scale(normal, normal[2].signum());
            let sector = (y.atan2(x).to_degrees().rem_euclid(360.0) / 10.0) as usize;
            assert_eq!(bin(normal), ((1.0 - z) * 18.0) as usize * 36 + sector, "{normal:?}");
        }
        assert_eq!(bin([-1.0, 0.0, 0.0]), bin([1.0, 0.0, 0.0]));
    }

    #[test]
    fn axes_are_eigenvectors_in_falling_order() {
        let mut random = fastrand::Rng::with_seed(2);
        for rank in (1..5).cycle().take(200) {
            let mut matrix = [[0.0; 3]; 3];
            for normal in (0..rank).map(|_| direction(&mut random)) {
                matrix = std::array::from_fn(|row| add(matrix[row], scale(normal, normal[row])));
            }
            let (values, axes) = eigen(matrix);
            assert!(values[0] >= values[1] && values[1] >= values[2]);
            for (value, axis) in values.into_iter().zip(axes) {
                assert!((length(axis) - 1.0).abs() < 1e-12);
                assert!(length(sub(matrix.map(|row| dot(row, axis)), scale(axis, value))) < 1e-12);
            }
        }
    }
}
