//! Axes, lines and areas as SVG.

use super::escape;
use super::figures::real;

pub(super) const BLUE: &str = "#3f7cb8";
pub(super) const RED: &str = "#e8402a";
pub(super) const GREEN: &str = "#1f9d55";
pub(super) const GREY: &str = "#566273";

const LEFT: f64 = 58.0;
const RIGHT: f64 = 326.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = 190.0;

/// The least of 1, 2 and 5 times a power of ten that cuts `range` into at most `parts`.
pub(super) fn round_step(range: f64, parts: f64) -> f64 {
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

pub(super) struct Plot {
    /// The least and greatest x and y.
    ranges: [[f64; 2]; 2],
    shapes: String,
}

impl Plot {
    pub(super) fn new(xs: [f64; 2], ys: [f64; 2]) -> Self {
        let widened =
            |[low, high]: [f64; 2]| if high > low { [low, high] } else { [low - 0.5, high + 0.5] };
        Self { ranges: [xs, ys].map(widened), shapes: String::new() }
    }

    fn pixel(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let share =
            |value: f64, [low, high]: [f64; 2]| ((value - low) / (high - low)).clamp(0.0, 1.0);
        [
            LEFT + (RIGHT - LEFT) * share(x, self.ranges[0]),
            BOTTOM - (BOTTOM - TOP) * share(y, self.ranges[1]),
        ]
    }

    fn path(&self, points: impl IntoIterator<Item = [f64; 2]>) -> String {
        let pixels = points.into_iter().map(|point| self.pixel(point));
        pixels.map(|[x, y]| format!("{x:.1},{y:.1} ")).collect()
    }

    pub(super) fn fill(&mut self, outline: impl IntoIterator<Item = [f64; 2]>, colour: &str) {
        self.shapes += &format!(r#"<polygon fill="{colour}" points="{}"/>"#, self.path(outline));
    }

    pub(super) fn line(&mut self, points: impl IntoIterator<Item = [f64; 2]>, colour: &str) {
        let points = self.path(points);
        self.shapes += &format!(
            r#"<polyline fill="none" stroke="{colour}" stroke-width="1.5" points="{points}"/>"#
        );
    }

    /// An upright line at `x`, if the chart reaches there.
    pub(super) fn mark(&mut self, x: f64, colour: &str) {
        let [[left, right], ys] = self.ranges;
        if (left..=right).contains(&x) {
            self.line(ys.map(|y| [x, y]), colour);
        }
    }

    /// The labels of the x and y axes are plain text.
    pub(super) fn svg(&self, x_label: &str, y_label: &str) -> String {
        let [[left, right], [bottom, top]] = self.ranges;
        let rule = |tick: f64| {
            let ([_, y], label) = (self.pixel([left, tick]), real(tick));
            format!(
                r##"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="#e6e9ee"/><text x="54" y="{y:.1}" dy="4" text-anchor="end">{label}</text>"##
            )
        };
        let notch = |tick: f64| {
            let ([x, _], label) = (self.pixel([tick, bottom]), real(tick));
            format!(
                r#"<path d="M{x:.1} {BOTTOM}v4" stroke="{GREY}"/><text x="{x:.1}" y="206" text-anchor="middle">{label}</text>"#
            )
        };
        let rules: String = ticks(bottom, top, 5.0).map(rule).collect();
        let notches: String = ticks(left, right, 6.0).map(notch).collect();
        let labels = format!(
            r#"<text x="192" y="223" text-anchor="middle">{}</text><text transform="translate(10 100) rotate(-90)" text-anchor="middle">{}</text>"#,
            escape(x_label),
            escape(y_label)
        );
        format!(
            r#"<svg viewBox="0 0 340 228" role="img">{rules}{}{notches}{labels}</svg>"#,
            self.shapes
        )
    }
}
