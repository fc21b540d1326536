//! Quantiles, histograms and round numbers.

use super::brick::Bricks;

/// The value that `share` of `values` lie below. It reorders them.
pub(super) fn quantile(values: &mut [f32], share: f32) -> Option<f32> {
    let rank = (values.len().checked_sub(1)? as f64 * f64::from(share)).round() as usize;
    Some(*values.select_nth_unstable_by(rank, f32::total_cmp).1)
}

pub(super) fn median(values: impl Iterator<Item = f32>) -> Option<f32> {
    quantile(&mut values.collect::<Vec<_>>(), 0.5)
}

/// `value` to between a thousandth and a ten-thousandth of `range`, so that it is short to type.
pub(super) fn rounded(value: f64, range: f64) -> f64 {
    let exponent = |real: f64| format!("{real:e}").split_once('e')?.1.parse::<i32>().ok();
    let digits = exponent(value).zip(exponent(range)).map(|(own, range)| own - range + 3);
    match digits.map(usize::try_from) {
        Some(Ok(digits)) => format!("{value:.digits$e}").parse().unwrap_or(value),
        Some(Err(_)) => 0.0,
        None => value,
    }
}

/// Bins of one width.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Bins {
    /// The lower edge of the first bin.
    pub start: f64,
    pub width: f64,
    pub counts: Vec<u64>,
}

impl Bins {
    /// Counts the values from `low` to `high`, in about `count` bins.
    pub(super) fn over(values: &[f32], [low, high]: [f64; 2], count: usize) -> Self {
        let (mut start, mut width) = (low, ((high - low) / count as f64).max(f64::MIN_POSITIVE));
        // Whole numbers would give some bins one more of them than others.
        if values.iter().all(|value| value.fract() == 0.0) {
            (start, width) = (low.floor() - 0.5, width.ceil());
        }
        let mut counts = vec![0; ((high - start) / width) as usize + 1];
        for offset in
            values.iter().map(|&value| f64::from(value) - start).filter(|offset| *offset >= 0.0)
        {
            counts.get_mut((offset / width) as usize).into_iter().for_each(|count| *count += 1);
        }
        Self { start, width, counts }
    }

    /// For display: all but outliers, and the `levels` in any case.
    pub(super) fn of(bricks: &Bricks, levels: Option<[f64; 2]>) -> Self {
        const OUTLIERS: f32 = 0.002;
        let mut values = bricks.some_values();
        let ends =
            [OUTLIERS, 1.0 - OUTLIERS].map(|share| quantile(&mut values, share).map(f64::from));
        let [Some(mut low), Some(mut high)] = ends else { return Self::default() };
        if let Some([dark, bright]) = levels {
            let contrast = bright - dark;
            low = low.clamp(dark - contrast, dark) - contrast / 20.0;
            high = high.clamp(bright, bright + contrast) + contrast / 20.0;
        }
        if (high - low).is_finite() {
            Self::over(&values, [low, high], 128)
        } else {
            Self::default()
        }
    }

    pub(super) fn middle(&self, bin: usize) -> f64 {
        self.start + self.width * (bin as f64 + 0.5)
    }
}
