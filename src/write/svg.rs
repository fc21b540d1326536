//! Points in the plane, and the lines or annuli fitted to them, as SVG. The y axis points up.

use crate::fit::{Annulus, Plane, Points, Rational};
use num_bigint::BigInt;
use num_traits::ToPrimitive;
use std::io::{self, Write};

/// The longer side of the points' bounding box, and the space around it, in pixels.
const SIZE: f64 = 720.0;
const BORDER: f64 = 40.0;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const OUTLIER: &str = "#a0a0a0";

/// A picture that shapes are added to.
pub(crate) struct Drawing<'a> {
    points: &'a Points,
    /// The least coordinates, in grid steps.
    corner: [i64; 2],
    /// Pixels a grid step.
    zoom: f64,
    size: [f64; 2],
    shapes: Vec<String>,
}

impl<'a> Drawing<'a> {
    /// `points` have two coordinates.
    pub(crate) fn new(points: &'a Points) -> Self {
        let mut spans = [[i64::MAX, i64::MIN]; 2];
        for index in 0..points.count() {
            for ([least, most], steps) in spans.iter_mut().zip(points.point(index)) {
                (*least, *most) = (steps.min(*least), steps.max(*most));
            }
        }
        let sides = spans.map(|[least, most]| (most - least) as f64);
        let zoom = SIZE / sides[0].max(sides[1]).max(1.0);
        let size = sides.map(|side| (side * zoom + 2.0 * BORDER).round());
        Self { points, corner: spans.map(|[least, _]| least), zoom, size, shapes: Vec::new() }
    }

    pub(crate) fn line(&mut self, line: &Plane) {
        let [a, b] = [0, 1].map(|axis| float(&line.normal[axis]));
        let shift: Rational = line
            .normal
            .iter()
            .zip(self.corner)
            .map(|(factor, steps)| factor * BigInt::from(steps))
            .sum();
        let middle = float(&(self.steps(&(&line.lower + &line.upper)) / BigInt::from(2) - shift));
        let (length, reach) = (a.hypot(b), 4.0 * SIZE / self.zoom);
        let [[x1, y1], [x2, y2]] = [-reach, reach].map(|along| {
            self.pixel(
                [a * middle / length - b * along, b * middle / length + a * along]
                    .map(|value| value / length),
            )
        });
        let width = float(&self.steps(&line.width)) * a.abs().max(b.abs()) / length;
        self.add(format!(r#"line x1="{x1:.2}" y1="{y1:.2}" x2="{x2:.2}" y2="{y2:.2}""#), width);
    }

    pub(crate) fn annulus(&mut self, annulus: &Annulus) {
        let [x, y] = self.pixel([0, 1].map(|axis| {
            float(&(self.steps(&annulus.center[axis]) - BigInt::from(self.corner[axis])))
        }));
        let radius = float(&self.steps(&annulus.radius)) * self.zoom;
        self.add(
            format!(r#"circle cx="{x:.2}" cy="{y:.2}" r="{radius:.2}""#),
            float(&self.steps(&annulus.width)),
        );
    }

    /// Each point has the colour of the shape that `labels` names.
    pub(crate) fn write(&self, labels: &[i32], out: &mut dyn Write) -> io::Result<()> {
        let [width, height] = self.size;
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
        )?;
        writeln!(out, r#"<rect width="{width}" height="{height}" fill="white"/>"#)?;
        self.shapes.iter().try_for_each(|shape| writeln!(out, "{shape}"))?;
        let radius = (0.35 * self.zoom).clamp(1.5, 6.0);
        for (index, &label) in labels.iter().enumerate() {
            let mut steps = self.points.point(index);
            let [x, y] =
                self.pixel(self.corner.map(|least| (steps.next().unwrap_or(least) - least) as f64));
            let fill = usize::try_from(label).map_or(OUTLIER, colour);
            writeln!(out, r#"<circle cx="{x:.2}" cy="{y:.2}" r="{radius:.2}" fill="{fill}"/>"#)?;
        }
        writeln!(out, "</svg>")
    }

    /// Adds an element whose stroke is `width` grid steps wide.
    fn add(&mut self, element: String, width: f64) {
        let (colour, width) = (colour(self.shapes.len()), (width * self.zoom).max(1.0));
        self.shapes.push(format!(r#"<{element} fill="none" stroke="{colour}" stroke-opacity="0.3" stroke-width="{width:.2}"/>"#));
    }

    fn steps(&self, length: &Rational) -> Rational {
        let step = self.points.step();
        length * Rational::new(step.denominator().into(), step.numerator().into())
    }

    /// Where a position in grid steps from the corner is drawn.
    fn pixel(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [BORDER + x * self.zoom, self.size[1] - BORDER - y * self.zoom]
    }
}

fn colour(shape: usize) -> &'static str {
    COLOURS[shape % COLOURS.len()]
}

fn float(value: &Rational) -> f64 {
    value.to_f64().unwrap_or_default()
}
