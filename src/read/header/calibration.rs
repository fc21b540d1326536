//! What a header says of voxel size and position, checked and made a frame.

use super::fields::look_up;
use crate::error::{Error, Result};
use crate::lattice::vector::{cross, dot, length, scale};
use crate::scan::{Input, ReadOptions};
use crate::volume::Frame;
use std::path::Path;

pub(in crate::read) const IDENTITY: [[f64; 3]; 3] =
    [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// The names of each unit, its symbol, and its length in ångströms.
const UNITS: [(&str, (&str, f64)); 8] = [
    ("Å|Å|A|angstrom|angstroms|ångström", ("Å", 1.0)),
    ("pm|picometer|picometre", ("pm", 1e-2)),
    ("nm|nanometer|nanometers|nanometre|nanometres", ("nm", 1e1)),
    ("µm|μm|um|micron|microns|micrometer|micrometers|micrometre|micrometres", ("µm", 1e4)),
    ("mm|millimeter|millimeters|millimetre|millimetres", ("mm", 1e7)),
    ("cm|centimeter|centimeters|centimetre|centimetres", ("cm", 1e8)),
    ("m|meter|meters|metre|metres", ("m", 1e10)),
    ("inch|inches|in", ("inch", 2.54e8)),
];

/// A unit's usual symbol; `None` for the names that mean no unit.
pub(in crate::read) fn unit_symbol(name: &str) -> Option<String> {
    let name = name.trim();
    if look_up(&[("|pixel|pixels|px|voxel|voxels|none|unknown|?|???", ())], name).is_some() {
        return None;
    }
    let plain = || name.chars().filter(|letter| !letter.is_control()).take(40).collect();
    Some(look_up(&UNITS, name).map_or_else(plain, |unit| unit.0.to_owned()))
}

/// How many of the unit `to` make one `from`, if both are known lengths.
pub(in crate::read) fn unit_ratio(from: &str, to: &str) -> Option<f64> {
    Some(look_up(&UNITS, from)?.1 / look_up(&UNITS, to)?.1)
}

/// Whether programs write these dots per inch for screens and printers, or for want of any.
pub(in crate::read) fn is_print_resolution(dpi: f64) -> bool {
    const USUAL: [f64; 18] = [
        1.0, 2.54, 25.4, 71.12, 72.0, 75.0, 90.0, 96.0, 100.0, 120.0, 144.0, 150.0, 180.0, 200.0,
        240.0, 300.0, 600.0, 1200.0,
    ];
    USUAL.iter().any(|usual| (dpi / usual - 1.0).abs() < 0.002)
}

/// The decimal number that a single-precision field was written from.
pub(in crate::read) fn widen(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(value.into())
}

/// A header's claims, which may be incomplete or absurd.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::read) struct Calibration {
    pub origin: [f64; 3],
    /// A negative one mirrors its axis. 0 and NaN stand for unknown.
    pub spacing: [f64; 3],
    /// The direction of each axis, of any length.
    pub axes: [[f64; 3]; 3],
    /// The unit of each spacing, and of the origin's coordinate in the direction of that axis.
    pub units: [Option<String>; 3],
    /// See [`Frame::is_ras`].
    pub is_ras: bool,
}

impl Default for Calibration {
    fn default() -> Self {
        Self {
            origin: [0.0; 3],
            spacing: [f64::NAN; 3],
            axes: IDENTITY,
            units: [None, None, None],
            is_ras: false,
        }
    }
}

impl Calibration {
    /// From the physical step of one voxel along each axis.
    pub fn from_steps(origin: [f64; 3], steps: [[f64; 3]; 3]) -> Self {
        Self { origin, spacing: steps.map(length), axes: steps, ..Self::default() }
    }

    pub fn with_unit(self, name: Option<&str>) -> Self {
        Self { units: [(); 3].map(|()| name.map(str::to_owned)), ..self }
    }

    /// Calibrates `input`, and notes what had to be assumed.
    pub fn apply(
        mut self,
        mut input: Input<'static>,
        path: &Path,
        options: &ReadOptions,
    ) -> Result<Input<'static>> {
        let overridden = options.spacing.is_some();
        let refuse = |fault: String| {
            let cause = format!("has {fault}; give the voxel size with --spacing");
            if overridden { Ok(()) } else { Err(Error::file(path, cause)) }
        };
        let unit = self.units.iter().flatten().find_map(|name| unit_symbol(name));
        for axis in 0..3 {
            let own = self.units[axis].as_deref().and_then(unit_symbol);
            let Some((own, unit)) = own.zip(unit.as_ref()).filter(|(own, unit)| own != *unit)
            else {
                continue;
            };
            match look_up(&UNITS, &own).zip(look_up(&UNITS, unit)) {
                Some(((_, from), (_, to))) => {
                    self.spacing[axis] = self.spacing[axis] * from / to;
                    let along = self.axes[axis].iter().position(|part| part.abs() == 1.0);
                    let coordinate = &mut self.origin[along.unwrap_or(axis)];
                    *coordinate = *coordinate * from / to;
                }
                None => refuse(format!("axes in both {unit} and {own}"))?,
            }
        }

        let is_known = |step: &f64| *step != 0.0 && !step.is_nan();
        let known = self.spacing.iter().copied().find(is_known).map(f64::abs);
        let mut frame = Frame {
            origin: self.origin,
            unit: known.and(unit),
            is_ras: self.is_ras,
            ..Frame::default()
        };
        for (axis, name) in ['x', 'y', 'z'].into_iter().enumerate() {
            let step = Some(self.spacing[axis]).filter(is_known);
            let size = step.or(known).unwrap_or(1.0);
            if step.is_none() && known.is_some() && !overridden && input.source.shape()[axis] > 1 {
                input.notes.push(format!(
                    "the file gives no spacing along {name}, so that of the other axes is assumed; --spacing sets it"
                ));
            }
            if ReadOptions::SPACINGS.contains(&size.abs()) {
                frame.spacing[axis] = size.abs();
            } else {
                refuse(format!("a spacing of {size:e} along {name}"))?;
            }
            let norm = length(self.axes[axis]) * size.signum();
            frame.axes[axis] = self.axes[axis].map(|part| part / norm + 0.0);
        }

        let [x, y, z] = frame.axes;
        if self.axes[2] == [0.0; 3] {
            // A single slice may give only two directions.
            frame.axes[2] = scale(cross(x, y), length(cross(x, y)).recip());
        }
        let volume =
            if self.axes[2] == [0.0; 3] { length(cross(x, y)) } else { dot(x, cross(y, z)) };
        if volume.is_nan() || volume.abs() < 1e-6 || !frame.origin.iter().all(|at| at.abs() < 1e30)
        {
            refuse("an origin or axes that describe no volume".into())?;
            (frame.origin, frame.axes) = ([0.0; 3], IDENTITY);
        }
        input.calibration = frame;
        Ok(input)
    }
}
