//! The pole figure: the area that faces each way, in Lambert's equal-area projection.

use crate::measure::Orientations;
use std::fmt::Write;

const RADIUS: f64 = 115.0;
/// The upper end of each colour's range, in multiples of an even spread.
const LEVELS: [(f64, &str); 7] = [
    (0.25, "#f4f7fb"),
    (0.5, "#dbe7f3"),
    (0.8, "#b9d2e8"),
    (1.25, "#8ab5d8"),
    (2.0, "#5690c4"),
    (4.0, "#2c66a5"),
    (f64::INFINITY, "#123a70"),
];

pub(super) fn figure_of(orientations: &Orientations) -> String {
    let even = orientations.areas.iter().sum::<f64>() / orientations.areas.len() as f64;
    let radius = |ring: usize| RADIUS * (ring as f64 / Orientations::RINGS as f64).sqrt();
    let corner = |ring: usize, sector: usize| {
        let (sin, cos) =
            (std::f64::consts::TAU * sector as f64 / Orientations::SECTORS as f64).sin_cos();
        format!("{:.1} {:.1}", radius(ring) * cos + 0.01, 0.01 - radius(ring) * sin)
    };
    let mut paths = LEVELS.map(|_| String::new());
    // Writing to a string cannot fail.
    for (bin, &area) in orientations.areas.iter().enumerate() {
        let (ring, sector) = (bin / Orientations::SECTORS, bin % Orientations::SECTORS);
        let level = LEVELS[..LEVELS.len() - 1].iter().filter(|(top, _)| area > top * even).count();
        let corners =
            [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(out, on)| corner(ring + out, sector + on));
        let _ = write!(paths[level], "M{}Z", corners.join("L"));
    }
    let mut svg = String::from(r#"<svg viewBox="-125 -135 340 260" role="img">"#);
    for (level, (path, (top, colour))) in (0..).zip(paths.iter().zip(LEVELS)) {
        let y = 50 - 20 * level;
        let _ = write!(
            svg,
            r#"<path fill="{colour}" stroke="{colour}" stroke-width=".4" d="{path}M150 {y}h16v20h-16Z"/>"#
        );
        if top.is_finite() {
            let _ = write!(svg, r#"<text x="171" y="{y}" dy="4">{top}</text>"#);
        }
    }
    super::figure(
        &(svg + &rim()),
        "Pole figure, looking down z: the area that faces each way, in multiples of an even spread. Opposite normals count together.",
    )
}

/// A dot for each unit vector, the larger the greater its elongation.
pub(super) fn directions(axes: impl Iterator<Item = ([f64; 3], f64)> + Clone) -> String {
    const MOST_DOTS: usize = 2000;
    let dot = |([x, y, z], elongation): ([f64; 3], f64)| {
        let scale = RADIUS * z.signum() / (1.0 + z.abs()).sqrt();
        let size = (0.5 + 4.0 * (elongation - 1.0)).min(5.0);
        format!(r#"<circle cx="{:.1}" cy="{:.1}" r="{size:.1}"/>"#, scale * x, -scale * y)
    };
    let dots: String =
        axes.clone().step_by(axes.count().div_ceil(MOST_DOTS).max(1)).map(dot).collect();
    super::figure(
        &format!(
            r##"<svg viewBox="-170 -135 340 260" role="img"><g fill="#3f7cb8" opacity=".6">{dots}</g>{}"##,
            rim()
        ),
        "The longest axis of each whole cell, looking down z. The more elongated the cell, the larger its dot.",
    )
}

/// The rim and its axes, which end the picture.
fn rim() -> String {
    format!(
        r##"<circle r="{RADIUS}" fill="none" stroke="#566273"/><text x="120" y="4">x</text><text x="-3" y="-121">y</text></svg>"##
    )
}
