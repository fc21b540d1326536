//! The distribution of a phase's local thickness.

use serde_json::{Value, json};

/// Local thickness over the volume of one phase, in physical units.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ThicknessFigures {
    /// Its mean.
    pub mean: f64,
    /// Its standard deviation.
    pub deviation: f64,
    /// The diameter of the largest ball.
    pub max: f64,
    /// The width of the histogram's bins. Bin `k` is centred on `k` widths.
    pub bin_width: f64,
    /// The share of the volume in each bin.
    pub shares: Vec<f64>,
}

impl ThicknessFigures {
    /// `counts` has the voxels with each multiple of `step`. Bins are `voxel` times a power of two.
    pub(crate) fn new(counts: &[u64], step: f64, voxel: f64) -> Option<Self> {
        const MOST_BINS: f64 = 64.0;
        let max = counts.iter().rposition(|&count| count > 0)? as f64 * step;
        let total = counts.iter().sum::<u64>() as f64;
        let shares = || {
            (0..)
                .zip(counts)
                .filter(|(_, count)| **count > 0)
                .map(|(steps, &count)| (f64::from(steps) * step, count as f64 / total))
        };
        let mean: f64 = shares().map(|(value, share)| value * share).sum();
        let variance: f64 =
            shares().map(|(value, share)| (value - mean) * (value - mean) * share).sum();
        let bin_width = std::iter::successors(Some(voxel / 4.0), |width| Some(2.0 * width))
            .find(|width| max < MOST_BINS * width)?;
        let bin = |value: f64| (value / bin_width + 0.5) as usize;
        let mut bins = vec![0.0; bin(max) + 1];
        shares().for_each(|(value, share)| bins[bin(value)] += share);
        Some(Self { mean, deviation: variance.sqrt(), max, bin_width, shares: bins })
    }

    pub(super) fn to_json(&self) -> Value {
        let edges =
            (0..=self.shares.len()).map(|edge| (edge as f64 - 0.5).max(0.0) * self.bin_width);
        let histogram = json!({ "edges": edges.collect::<Vec<_>>(), "shares": self.shares });
        json!({ "mean": self.mean, "deviation": self.deviation, "max": self.max, "histogram": histogram })
    }
}
