//! The distribution of the curvatures over the curved part of the surface.

use super::chart::{GREY, Plot};
use super::figure;
use super::figures::percent;
use super::histogram::BarChart;
use crate::geometry::Scene;
use crate::measure::Census;
use crate::surface::SurfelId;

/// About so many surfels are looked at. More would change no pixel.
const SAMPLED: u64 = 200_000;

/// Bins along each axis.
const BINS: usize = 50;

/// The principal curvatures of some curved surfels, each with its area.
#[derive(Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct CurvatureSample {
    curved: Vec<([f64; 2], f64)>,
    flat_area: f64,
}

impl CurvatureSample {
    /// Among `ids`, which are some of `all` surfels.
    pub(crate) fn of(scene: &Scene, ids: impl Iterator<Item = SurfelId>, all: u64) -> Self {
        let ids = ids.step_by((all / SAMPLED) as usize | 1);
        let area = |id| {
            Census::area_of(scene.surface.faces()[id], scene.normal(id), &scene.to_world).max(0.0)
        };
        let (flat, curved): (Vec<_>, _) = ids
            .map(|id| (scene.curvatures(id).map(f64::from), area(id)))
            .partition(|surfel| surfel.0 == [0.0; 2]);
        Self { curved, flat_area: flat.iter().map(|surfel| surfel.1).sum() }
    }

    pub(crate) fn add(&mut self, other: Self) {
        self.curved.extend(other.curved);
        self.flat_area += other.flat_area;
    }

    /// The size of `value` that `share` of the surfels stay below, if that is not zero.
    fn reach(&self, share: f64, value: fn([f64; 2]) -> f64) -> Option<f64> {
        let mut sizes: Vec<f64> = self.curved.iter().map(|surfel| value(surfel.0).abs()).collect();
        let rank = (sizes.len().checked_sub(1)? as f64 * share) as usize;
        Some(*sizes.select_nth_unstable_by(rank, f64::total_cmp).1).filter(|size| size.is_normal())
    }

    /// The mean curvature that the 3D view gives its strongest colour.
    pub(super) fn strong(&self) -> f64 {
        self.reach(0.9, |[k1, k2]| k1.midpoint(k2)).unwrap_or(1.0)
    }

    pub(super) fn section(&self, unit: &str) -> String {
        let Some(reach) = self.reach(0.98, |[k1, k2]| k1.max(-k2)).map(|reach| 1.2 * reach) else {
            return "<p>No part of the surface is curved.</p>\n".into();
        };
        let width = 2.0 * reach / BINS as f64;
        let bin = |value: f64| {
            Some(((value + reach) / width).floor())
                .filter(|bin| (0.0..BINS as f64).contains(bin))
                .map(|bin| bin as usize)
        };
        let total: f64 = self.curved.iter().map(|surfel| surfel.1).sum();
        let (mut heights, mut squares) = (vec![0.0; BINS], vec![0.0; BINS * BINS]);
        for &([k1, k2], area) in &self.curved {
            bin(k1.midpoint(k2)).into_iter().for_each(|bin| heights[bin] += 100.0 * area / total);
            bin(k1)
                .zip(bin(k2))
                .into_iter()
                .for_each(|(across, up)| squares[up * BINS + across] += area);
        }
        let share = percent(total, total + self.flat_area);
        let bars = BarChart { start: -reach, width, heights }
            .chart()
            .svg(&format!("mean curvature (1/{unit})"), "% of the curved area");

        let (mut plot, most) = (
            Plot::new([-reach, reach], [-reach, reach]),
            squares.iter().copied().fold(0.0, f64::max),
        );
        for (at, &area) in squares.iter().enumerate().filter(|(_, area)| **area > most / 400.0) {
            let corner = |[right, up]: [usize; 2]| {
                [at % BINS + right, at / BINS + up].map(|edge| edge as f64 * width - reach)
            };
            let [red, green, blue] = [[225.0, 8.0], [237.0, 48.0], [248.0, 107.0]]
                .map(|[pale, dark]| (pale + (dark - pale) * (area / most).sqrt()) as u8);
            plot.fill(
                [[0, 0], [1, 0], [1, 1], [0, 1]].map(corner),
                &format!("#{red:02x}{green:02x}{blue:02x}"),
            );
        }
        plot.line([[-reach, 0.0], [reach, 0.0]], GREY);
        plot.line([[-reach, -reach], [reach, reach]], GREY);
        plot.mark(0.0, GREY);
        figure(
            &bars,
            &format!(
                "The mean curvature of the {share} of the area that is curved. It is positive on a solid ball."
            ),
        ) + &figure(
            &plot.svg(&format!("k1 (1/{unit})"), &format!("k2 (1/{unit})")),
            "The principal curvatures, darker where more area has them. Balls and round pores lie on the diagonal, rods and channels on the axes, and saddles between those.",
        )
    }
}
