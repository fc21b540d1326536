//! `voxplane info`: what a file holds and how it would be thresholded.

use super::console::Console;
use super::input::InputArguments;
use crate::error::Result;
use crate::read;
use crate::scan::{Number, Scan};
use crate::volume::Frame;
use clap::Args;
use serde_json::json;

#[derive(Args)]
pub(super) struct InfoArguments {
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputArguments,
}

pub(super) fn run(arguments: &InfoArguments, console: &Console) -> Result<()> {
    let input = arguments.input.file()?;
    let scan = read::load(&input.path, &input.options, true, console)?;
    console.notes(&scan.notes);
    console.print(&if arguments.json { format!("{:#}\n", as_json(&scan)) } else { as_table(&scan) })
}

fn as_json(scan: &Scan) -> serde_json::Value {
    let (range, mean) = scan.grey.as_ref().map_or((None, None), |grey| (grey.range, grey.mean));
    let [min, max] = range.map(|range| range.map(Number::to_json)).unwrap_or_default();
    json!({
        "format": scan.format,
        "shape": scan.bits.shape(),
        "dtype": scan.dtype.to_string(),
        "spacing": scan.frame.spacing,
        "origin": scan.frame.origin,
        "axes": scan.frame.axes,
        "unit": scan.frame.unit,
        "min": min,
        "max": max,
        "mean": mean,
        "nan": scan.nan,
        "threshold": scan.choice.value.to_json(),
        "threshold_method": scan.choice.method_name(),
        "inverted": scan.choice.inverted,
        "inside": scan.bits.count_inside(),
        "notes": scan.notes,
    })
}

fn as_table(scan: &Scan) -> String {
    let Frame { origin, spacing, axes, unit } = &scan.frame;
    let list = |numbers: &[f64; 3], gap| numbers.map(rounded).join(gap);
    let [x, y, z] = scan.bits.shape();
    let unit = match unit {
        Some(unit) => unit,
        None if *spacing == [1.0; 3] => "(not calibrated)",
        None => "(no unit)",
    };
    let mut rows = vec![
        ("format", scan.format.to_owned()),
        ("shape", format!("{x} × {y} × {z} (x, y, z)")),
        ("type", scan.dtype.to_string()),
        ("spacing", format!("{} {unit}", list(spacing, " × "))),
        ("origin", list(origin, ", ")),
    ];
    if *axes != Frame::default().axes {
        let directions = axes.map(|axis| format!("({})", list(&axis, ", "))).join(" ");
        let mirrored = if scan.frame.is_mirrored() { ", mirrored" } else { "" };
        rows.push(("axes", directions + mirrored));
    }
    if let Some(([min, max], mean)) = scan.grey.as_ref().and_then(|grey| grey.range.zip(grey.mean))
    {
        let [min, max] = [min, max].map(|value| match value {
            Number::Real(real) => rounded(real),
            whole => whole.to_string(),
        });
        rows.push(("values", format!("{min} to {max}, mean {}", rounded(mean))));
    }
    let inside = scan.bits.count_inside();
    let share = 100.0 * inside as f64 / scan.bits.voxel_count() as f64;
    rows.push(("threshold", scan.choice.to_string()));
    rows.push(("inside", format!("{inside} voxels ({share:.2}%)")));
    rows.iter().map(|(name, value)| format!("{name:<11}{value}\n")).collect()
}

/// To six significant digits.
fn rounded(value: f64) -> String {
    let short: f64 = format!("{value:.5e}").parse().unwrap_or(value) + 0.0;
    let plain = short == 0.0 || (1e-5..1e15).contains(&short.abs());
    if plain { short.to_string() } else { format!("{short:e}") }
}
