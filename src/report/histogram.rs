//! Histograms as SVG.

use super::figures::real;
use std::fmt::Write;

const LEFT: f64 = 46.0;
const RIGHT: f64 = 326.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = 190.0;

/// Bars of one width, the first of which starts at `start`.
pub(super) struct BarChart {
    pub start: f64,
    pub width: f64,
    pub heights: Vec<f64>,
}

/// The least of 1, 2 and 5 times a power of ten that cuts `range` into at most `parts`.
fn round_step(range: f64, parts: f64) -> f64 {
    let power: f64 = format!("{:e}", range / parts)
        .split_once('e')
        .and_then(|(_, exponent)| format!("1e{exponent}").parse().ok())
        .unwrap_or(1.0);
    [1.0, 2.0, 5.0]
        .map(|factor| factor * power)
        .into_iter()
        .find(|step| step * parts >= range)
        .unwrap_or(10.0 * power)
}

fn ticks(from: f64, to: f64, parts: f64) -> impl Iterator<Item = f64> {
    let step = round_step(to - from, parts);
    let first = (from / step).ceil();
    (0..=parts as u8)
        .map(move |tick| (first + f64::from(tick)) * step)
        .filter(move |&tick| tick <= to)
}

impl BarChart {
    /// Sums the weights of positive values from 0 up. The last bar takes the top hundredth too, so
    /// that a few outliers do not squeeze the rest. `None` without values.
    pub(super) fn of(mut values: Vec<(f64, f64)>) -> Option<Self> {
        let rank = values.len().checked_sub(1)? - values.len() / 100;
        let top = 1.05 * values.select_nth_unstable_by(rank, |a, b| a.0.total_cmp(&b.0)).1.0;
        let width = round_step(top, 60.0);
        let mut heights = vec![0.0; (top / width) as usize + 1];
        let last = heights.len() - 1;
        for (value, weight) in values {
            heights[((value / width + 0.5) as usize).min(last)] += weight;
        }
        // Bars are centred on round values, so that a wall of exactly 3 is not split in two.
        Some(Self { start: -width / 2.0, width, heights })
    }

    /// `mark` is a value to draw a line at.
    pub(super) fn svg(&self, mark: Option<f64>) -> String {
        let end = self.start + self.width * self.heights.len() as f64;
        let tallest = self.heights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let x = |value: f64| LEFT + (RIGHT - LEFT) * (value - self.start) / (end - self.start);
        let y = |height: f64| BOTTOM - (BOTTOM - TOP) * height / tallest;
        let mut svg = String::from(r#"<svg viewBox="0 0 340 210" role="img">"#);
        // Writing to a string cannot fail.
        for tick in ticks(0.0, tallest, 5.0) {
            let (y, label) = (y(tick), real(tick));
            let _ = write!(
                svg,
                r##"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="#e6e9ee"/><text x="42" y="{y:.1}" dy="4" text-anchor="end">{label}</text>"##
            );
        }
        let _ = write!(svg, r##"<path fill="#3f7cb8" d="M{LEFT} {BOTTOM}"##);
        for (bar, &height) in (1..).zip(&self.heights) {
            let _ =
                write!(svg, "V{:.1}H{:.1}", y(height), x(self.start + self.width * f64::from(bar)));
        }
        let _ = write!(svg, r#"V{BOTTOM}Z"/>"#);
        for tick in ticks(self.start, end, 6.0) {
            let (x, label) = (x(tick), real(tick));
            let _ = write!(
                svg,
                r##"<path d="M{x:.1} {BOTTOM}v4" stroke="#566273"/><text x="{x:.1}" y="206" text-anchor="middle">{label}</text>"##
            );
        }
        if let Some(mark) = mark.filter(|mark| (self.start..=end).contains(mark)) {
            let _ = write!(
                svg,
                r##"<path d="M{:.1} {TOP}V{BOTTOM}" stroke="#e8402a" stroke-width="1.5"/>"##,
                x(mark)
            );
        }
        svg + "</svg>"
    }
}
