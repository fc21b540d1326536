//! From the frames of a series to their order and the grid that they lie on.

use super::image::DicomFrame;
use crate::error::{Error, Result};
use crate::lattice::vector::{add, cross, dot, length, scale, sub};
use crate::read::header::Calibration;
use std::path::Path;

/// How far, in steps, a slice may lie from its place on an even grid. A missing slice moves some by at
/// least a third. Much less would refuse positions that were rounded to a micrometre.
const MAX_OFFSET: f64 = 0.25;
/// The offset, in steps, beyond which rounding is worth a note.
const NOTED_OFFSET: f64 = 0.05;
/// How much direction cosines, and pixel sizes relative to themselves, may differ by rounding.
const ROUNDING: f64 = 1e-3;

/// Sorts `frames`, of which there is at least one, along their normal.
pub(super) fn arrange(
    path: &Path,
    frames: &mut [DicomFrame],
    notes: &mut Vec<String>,
) -> Result<Calibration> {
    // The odd one out is the one to name, also when it comes first.
    let usual = frames[(frames.len() - 1) / 2].clone();
    for frame in frames.iter() {
        let mut cosines =
            frame.orientation.as_flattened().iter().zip(usual.orientation.as_flattened());
        let ratios = [0, 1].map(|axis| frame.pixel_size[axis] / usual.pixel_size[axis]);
        let what = match () {
            () if (frame.size, frame.dtype) != (usual.size, usual.dtype) => "size or type",
            () if cosines.any(|(a, b)| (a - b).abs() > ROUNDING) => "orientation",
            () if ratios.iter().any(|ratio| (ratio - 1.0).abs() > ROUNDING) => "pixel size",
            () => continue,
        };
        return Err(frame.error(&format!("has another {what} than {}", usual.name())));
    }
    let [across, down] = usual.orientation;
    let normal = cross(across, down);
    let place = |frame: &DicomFrame| frame.position.unwrap_or_default();
    let (direction, step) = if frames.len() > 1
        && frames.iter().all(|frame| frame.position.is_some())
    {
        frames.sort_by(|a, b| dot(place(a), normal).total_cmp(&dot(place(b), normal)));
        let step = even_step(path, frames, notes)?;
        if length(cross(step, normal)) > 10.0 * ROUNDING * length(step) {
            notes.push("the slices are sheared, as by a tilted gantry, and are placed so".into());
        }
        (step, length(step))
    } else {
        by_instance(path, frames)?;
        notes.extend((frames.len() > 1).then(|| {
            "the slices have no positions, so their order is that of their numbers, and their step the stated one".into()
        }));
        (normal, usual.stated_step.map_or(f64::NAN, f64::abs))
    };
    let spacing = [usual.pixel_size[0], usual.pixel_size[1], step];
    let calibration = Calibration {
        origin: place(&frames[0]),
        spacing,
        axes: [across, down, direction],
        ..Calibration::default()
    };
    Ok(calibration.with_unit(Some("mm")))
}

/// The vector from each of the sorted `frames` to the next.
fn even_step(path: &Path, frames: &[DicomFrame], notes: &mut Vec<String>) -> Result<[f64; 3]> {
    let places = Vec::from_iter(frames.iter().filter_map(|frame| frame.position));
    let step = scale(sub(places[places.len() - 1], places[0]), ((places.len() - 1) as f64).recip());
    let offset = |index: usize| {
        length(sub(places[index], add(places[0], scale(step, index as f64)))) / length(step)
    };
    if (0..places.len()).all(|index| offset(index) <= MAX_OFFSET) {
        let worst = (0..places.len()).map(offset).fold(0.0, f64::max);
        notes.extend((worst > NOTED_OFFSET).then(|| {
            format!("the slices lie up to {worst:.2} steps off the even grid that they are put on")
        }));
        return Ok(step);
    }
    let gap = |index: usize| length(sub(places[index + 1], places[index]));
    let mut order = Vec::from_iter(0..places.len() - 1);
    order.sort_by(|&a, &b| gap(a).total_cmp(&gap(b)));
    let [least, usual, most] = [0, (order.len() - 1) / 2, order.len() - 1].map(|rank| order[rank]);
    let pair = |index: usize| format!("{} and {}", frames[index].name(), frames[index + 1].name());
    let apart = |index: usize| {
        format!(
            "{} are {} mm apart, and most slices {}",
            pair(index),
            gap(index) as f32,
            gap(usual) as f32
        )
    };
    let cause = match () {
        () if gap(least) <= ROUNDING * gap(most) => {
            format!("has two slices in one place: {}", pair(least))
        }
        () if gap(most) > 1.5 * gap(usual) => format!("has a gap: {}", apart(most)),
        () if gap(most) - gap(usual) > gap(usual) - gap(least) => {
            format!("has uneven steps: {}", apart(most))
        }
        () => format!("has uneven steps: {}", apart(least)),
    };
    Err(Error::file(path, cause))
}

/// Sorts files by their instance numbers, which must then count up.
fn by_instance(path: &Path, frames: &mut [DicomFrame]) -> Result<()> {
    frames.sort_by_key(|frame| frame.instance);
    let follows = |[a, b]: &[DicomFrame; 2]| {
        a.path == b.path || a.instance.zip(b.instance).is_some_and(|(a, b)| a.abs_diff(b) == 1)
    };
    match frames.array_windows().find(|pair| !follows(pair)) {
        Some([a, b]) => Err(Error::file(
            path,
            format!(
                "has no positions, and a gap or no order in its numbers: between {} and {}",
                a.name(),
                b.name()
            ),
        )),
        None => Ok(()),
    }
}
