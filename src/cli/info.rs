//! `voxplane info`: what a file holds and how it would be thresholded.

use super::console::Console;
use super::input::InputArguments;
use crate::error::Result;
use crate::read;
use crate::scan::{Detail, Number, Scan};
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
    let (scan, ()) = read::load(&input.path, &input.options, Detail::Full, console, |_, _| Ok(()))?;
    console.notes(&scan.warnings, &scan.notes);
    console.print(&if arguments.json { format!("{:#}\n", as_json(&scan)) } else { as_table(&scan) })
}

/// The volume and porosity within the envelope, if air surrounds the material.
fn sample(scan: &Scan) -> Option<(f64, f64)> {
    let envelope = scan.envelope.as_ref()?;
    let pores = envelope
        .core
        .sum_over_words(|word, [column, y, z]| (word & !scan.bits.row(y, z)[column]).count_ones());
    Some((
        envelope.voxels as f64 * scan.frame.voxel_volume(),
        pores as f64 / envelope.core.count_inside() as f64,
    ))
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
        "measured": scan.measured_count(),
        "levels": scan.grey.as_ref().and_then(|grey| grey.levels),
        "noise": scan.grey.as_ref().and_then(|grey| grey.noise),
        "sample": sample(scan).map(|(volume, porosity)| json!({ "volume": volume, "porosity": porosity })),
        "repeat": scan.applied.deciding_flags(),
        "warnings": scan.warnings,
        "notes": ([&scan.warnings[..], &scan.notes].concat()),
    })
}

fn as_table(scan: &Scan) -> String {
    let Frame { origin, spacing, axes, unit, .. } = &scan.frame;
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
    if let Some((grey, [dark, bright])) =
        scan.grey.as_ref().and_then(|grey| Some((grey, grey.levels?)))
    {
        let noise = grey
            .noise
            .map(|noise| format!(", with noise of {:.0}% of the contrast", 100.0 * noise));
        rows.push((
            "levels",
            format!("{} and {}{}", rounded(dark), rounded(bright), noise.unwrap_or_default()),
        ));
    }
    let share = |part: u64, whole: u64| {
        format!("{part} voxels ({:.2}%)", 100.0 * part as f64 / whole as f64)
    };
    rows.push(("threshold", scan.choice.to_string()));
    rows.push(("measured", share(scan.measured_count(), scan.bits.voxel_count())));
    rows.push(("inside", share(scan.bits.count_inside(), scan.measured_count())));
    let describe = |(volume, porosity): (f64, f64)| {
        format!(
            "in air, with a volume of {} and a porosity of {:.2}%",
            rounded(volume),
            100.0 * porosity
        )
    };
    rows.push(("sample", sample(scan).map_or("no air surrounds the material".into(), describe)));
    rows.push(("repeat", scan.applied.deciding_flags()));
    rows.iter().map(|(name, value)| format!("{name:<11}{value}\n")).collect()
}

/// To six significant digits.
fn rounded(value: f64) -> String {
    let short: f64 = format!("{value:.5e}").parse().unwrap_or(value) + 0.0;
    let plain = short == 0.0 || (1e-5..1e15).contains(&short.abs());
    if plain { short.to_string() } else { format!("{short:e}") }
}
