//! Fits as JSON and as text.

use crate::fit::{Annulus, Blurred, Plane, Preimage, Rational, Width};
use crate::write::axis_name;
use num_traits::{One, Signed, ToPrimitive, Zero};
use serde_json::{Value, json};

/// One fit in both forms.
pub(super) struct Described {
    json: Value,
    lines: Vec<(&'static str, String)>,
}

impl Described {
    /// `with_members` lists the inliers, which tell equally good planes apart.
    pub(super) fn plane(plane: &Plane, preimage: Option<&[Preimage]>, with_members: bool) -> Self {
        let mut fit = Self::counts(plane.points, plane.inliers.len(), plane.upper_bound);
        fit.add_slab(&plane.normal, &plane.lower, &plane.upper);
        fit.json["width"] = exact(&plane.width);
        fit.lines.push(("width", readable(&plane.width)));
        if with_members {
            fit.json["inlier_indices"] = json!(plane.inliers);
        }
        if let Some(polytopes) = preimage {
            fit.add_preimage(polytopes, plane.normal.len());
        }
        fit
    }

    pub(super) fn annulus(annulus: &Annulus) -> Self {
        let mut fit = Self::counts(annulus.points, annulus.inliers.len(), annulus.upper_bound);
        fit.json["center"] = annulus.center.iter().map(exact).collect();
        fit.json["radius"] = exact(&annulus.radius);
        fit.json["width"] = exact(&annulus.width);
        fit.json["center_range"] =
            json!(annulus.center_range.each_ref().map(|ends| ends.each_ref().map(exact)));
        let [x, y] =
            annulus.center_range.each_ref().map(|ends| ends.each_ref().map(readable).join(" to "));
        fit.lines.extend([
            ("center", annulus.center.each_ref().map(readable).join(", ")),
            ("radius", readable(&annulus.radius)),
            ("width", readable(&annulus.width)),
            ("searched", format!("centres with x from {x} and y from {y}")),
        ]);
        fit
    }

    pub(super) fn blurred(piece: &Blurred, points: usize, limit: Width) -> Self {
        let mut fit =
            Self { json: json!({ "points": points }), lines: vec![("points", points.to_string())] };
        fit.add_slab(
            &piece.normal.map(|c| Rational::from_integer(c.into())),
            &piece.lower,
            &piece.upper,
        );
        fit.json["mu"] = piece.mu.to_string().into();
        fit.json["omega"] = piece.omega.to_string().into();
        fit.json["width"] = piece.width.into();
        fit.json["accepted"] = piece.fits(limit).into();
        let [a, b, c] = piece.normal;
        fit.lines.extend([
            ("a b c μ ω", format!("{a} {b} {c} {} {}", piece.mu, piece.omega)),
            ("width", piece.width.to_string()),
            (
                "accepted",
                format!(
                    "{} {limit}",
                    if piece.fits(limit) { "yes: within" } else { "no: wider than" }
                ),
            ),
        ]);
        fit
    }

    fn counts(points: usize, inliers: usize, upper_bound: usize) -> Self {
        let optimal = inliers == upper_bound;
        let share = 100.0 * inliers as f64 / points as f64;
        let proof = if optimal {
            "yes, proved".into()
        } else {
            format!("not proved: the optimum is at most {upper_bound}")
        };
        Self {
            json: json!({ "points": points, "inliers": inliers, "upper_bound": upper_bound, "optimal": optimal }),
            lines: vec![
                ("inliers", format!("{inliers} of {points} points ({share:.1}%)")),
                ("optimal", proof),
            ],
        }
    }

    fn add_slab(&mut self, normal: &[Rational], lower: &Rational, upper: &Rational) {
        self.json["normal"] = normal.iter().map(exact).collect();
        self.json["lower"] = exact(lower);
        self.json["upper"] = exact(upper);
        let mut sum = String::new();
        for (axis, factor) in normal.iter().enumerate().filter(|(_, factor)| !factor.is_zero()) {
            let signs = if sum.is_empty() { ["", "-"] } else { [" + ", " - "] };
            let size =
                if factor.abs().is_one() { String::new() } else { format!("{} ", factor.abs()) };
            sum += &format!(
                "{}{size}{}",
                signs[usize::from(factor.is_negative())],
                axis_name(axis, normal.len())
            );
        }
        self.lines.push(("plane", format!("{lower} ≤ {sum} ≤ {upper}")));
    }

    fn add_preimage(&mut self, polytopes: &[Preimage], dimension: usize) {
        let mut listed = Vec::new();
        for Preimage { axis, vertices } in polytopes {
            let heading = format!(
                "along {}, with these vertices (normal; lower)",
                axis_name(*axis, dimension)
            );
            self.lines.push(("preimage", heading));
            let mut corners = Vec::new();
            for vertex in vertices {
                let normal: Vec<String> = vertex.normal.iter().map(Rational::to_string).collect();
                self.lines.push(("", format!("{}; {}", normal.join(", "), vertex.lower)));
                corners.push(json!({ "normal": normal, "lower": exact(&vertex.lower) }));
            }
            listed.push(json!({ "axis": axis, "vertices": corners }));
        }
        self.json["preimage"] = listed.into();
    }

    fn text(&self) -> String {
        self.lines.iter().map(|(name, value)| format!("{name:<11}{value}\n")).collect()
    }
}

/// The first of `fits`, or all of them when `list` gives their name in the singular and the plural.
/// JSON has the keys of the first either way.
pub(super) fn render(fits: &[Described], list: Option<[&str; 2]>, as_json: bool) -> String {
    let mut json = fits[0].json.clone();
    let mut text = fits[0].text();
    if let Some([one, several]) = list {
        json[several] = fits.iter().map(|fit| fit.json.clone()).collect();
        let blocks =
            fits.iter().enumerate().map(|(number, fit)| format!("{one} {number}\n{}", fit.text()));
        text = blocks.collect::<Vec<_>>().join("\n");
    }
    if as_json { format!("{json:#}\n") } else { text }
}

fn exact(value: &Rational) -> Value {
    value.to_string().into()
}

fn readable(value: &Rational) -> String {
    match value.to_f64() {
        Some(near) if !value.is_integer() => format!("{value} ({})", near as f32),
        _ => value.to_string(),
    }
}
