//! Histograms as SVG.

use super::chart::{BLUE, Plot, round_step};

/// Bars of one width, the first of which starts at `start`.
pub(super) struct BarChart {
    pub start: f64,
    pub width: f64,
    pub heights: Vec<f64>,
}

impl BarChart {
    /// Sums the weights of positive values from 0 up. The last bar takes the top hundredth too, so
    /// that a few outliers do not squeeze the rest. `None` without values.
    pub(super) fn of(mut values: Vec<(f64, f64)>) -> Option<Self> {
        let rank = values.len().checked_sub(1)? - values.len() / 100;
        let top = 1.05 * values.select_nth_unstable_by(rank, |a, b| a.0.total_cmp(&b.0)).1.0;
        // Few values would each stand alone in narrow bars.
        let width = round_step(top, (4.0 * (values.len() as f64).sqrt()).clamp(15.0, 60.0));
        let are_counts = top <= 60.0 && values.iter().all(|value| value.0.fract() == 0.0);
        let width = if are_counts { 1.0 } else { width };
        let mut heights = vec![0.0; (top / width) as usize + 1];
        let last = heights.len() - 1;
        for (value, weight) in values {
            heights[((value / width + 0.5) as usize).min(last)] += weight;
        }
        // Bars are centred on round values, so that a wall of exactly 3 is not split in two.
        Some(Self { start: -width / 2.0, width, heights })
    }

    /// As [`of`](Self::of), with the weights in percent of their sum.
    pub(super) fn of_shares(mut values: Vec<(f64, f64)>) -> Option<Self> {
        let total: f64 = values.iter().map(|value| value.1).sum();
        values.iter_mut().for_each(|value| value.1 *= 100.0 / total);
        Self::of(values).filter(|_| total > 0.0)
    }

    /// The bars, to which marks can be added.
    pub(super) fn chart(&self) -> Plot {
        let end = self.start + self.width * self.heights.len() as f64;
        let tallest = self.heights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let mut chart = Plot::new([self.start, end], [0.0, tallest]);
        let edge = |bar: usize| self.start + self.width * bar as f64;
        let tops = self
            .heights
            .iter()
            .enumerate()
            .flat_map(|(bar, &height)| [[edge(bar), height], [edge(bar + 1), height]]);
        chart.fill([[self.start, 0.0]].into_iter().chain(tops).chain([[end, 0.0]]), BLUE);
        chart
    }
}
