//! ImageJ's description, and the resolution tags that it shares with plain TIFF.

use super::arrangement::{Axes, count};
use super::directory::Directory;
use crate::error::Result;
use crate::read::bytes::DataFile;
use crate::read::header::{Calibration, Fields, Role, unit_symbol};
use crate::scan::ReadOptions;
use tiff::tags::Tag;

/// Resolutions that programs write for screens and printers, in dots per inch.
const PRINT_RESOLUTIONS: [f64; 17] = [
    1.0, 2.54, 71.12, 72.0, 75.0, 90.0, 96.0, 100.0, 120.0, 144.0, 150.0, 180.0, 200.0, 240.0,
    300.0, 600.0, 1200.0,
];

pub(super) struct ImageJ<'a>(Fields<'a>);

impl<'a> ImageJ<'a> {
    pub(super) fn parse(file: &'a DataFile, description: &str) -> Option<Self> {
        let mut fields = Fields::new(file);
        let pairs = description.lines().filter_map(|line| line.split_once('='));
        pairs.for_each(|(name, value)| fields.insert(name, value));
        (description.starts_with("ImageJ=") || description.starts_with("SCIFIO="))
            .then_some(Self(fields))
    }

    /// `None` if it describes a single picture, as it does in stacks that were joined from slices.
    pub(super) fn axes(&self) -> Result<Option<Axes>> {
        let len = |name| self.0.number::<u64>(name).map(|len| len.unwrap_or(1));
        let mut axes = vec![
            (Role::Channel, len("channels")?),
            (Role::Space, len("slices")?),
            (Role::Time, len("frames")?),
        ];
        let images = len("images")?;
        if count(&axes) == 1 {
            axes[1].1 = images;
        } else if images > 1 && images != count(&axes) {
            let cause =
                format!("is corrupt: its channels, slices and frames do not make {images} images");
            return Err(self.0.file.error(cause));
        }
        Ok((count(&axes) != 1).then_some(axes))
    }
}

/// The voxel size by the resolution tags of `first`, and by `imagej` if there is one.
/// `is_stack` says that the file holds several slices.
pub(super) fn calibration(
    file: &DataFile,
    first: &Directory,
    imagej: Option<&ImageJ>,
    is_stack: bool,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Calibration> {
    let empty = Fields::new(file);
    let fields = imagej.map_or(&empty, |imagej| &imagej.0);
    let resolution = |tag| first.real(file, tag).map(|dots| dots.filter(|dots| dots.is_normal()));
    let across = resolution(Tag::XResolution)?;
    let down = resolution(Tag::YResolution)?.or(across);
    let mut depth: Option<f64> = fields.number("spacing")?;
    let unit = match (fields.get("unit")?, first.number(file, Tag::ResolutionUnit)?) {
        (Some(name), _) => unit_symbol(name),
        (None, Some(3)) => Some("cm".to_owned()),
        (None, Some(2) | None) if across.is_some() => Some("inch".to_owned()),
        _ => None,
    };
    let mut note = |text: String| notes.extend(options.spacing.is_none().then_some(text));

    let dpi = match unit.as_deref() {
        Some("inch") => across,
        Some("cm") => across.map(|dots| dots * 2.54),
        _ => None,
    };
    let for_print =
        |dpi: &f64| PRINT_RESOLUTIONS.iter().any(|usual| (dpi / usual - 1.0).abs() < 0.002);
    if let Some(dpi) = dpi.filter(for_print).filter(|_| depth.is_none() && across == down) {
        if dpi > 97.0 {
            note(format!(
                "{dpi:.0} dpi is a print resolution, not a voxel size; --spacing sets one"
            ));
        }
        return Ok(Calibration::default());
    }
    if unit.is_none()
        && depth.is_none()
        && across == down
        && (imagej.is_none() || across.is_none_or(|dots| dots == 1.0))
    {
        return Ok(Calibration::default());
    }

    let [x, y] = [across, down].map(|dots| dots.map_or(1.0, f64::recip));
    // ImageJ leaves out a spacing of 1, also when nobody has set it. Then it is far from the pixel size.
    if imagej.is_some() && is_stack && depth.is_none() && (0.05..=20.0).contains(&x) {
        depth = Some(1.0);
        if x != 1.0 {
            note(
                "the file gives no spacing along z, which to ImageJ means 1; --spacing sets it"
                    .into(),
            );
        }
    }
    let mut calibration = Calibration::default().with_unit(unit.as_deref());
    calibration.spacing = [x, y, depth.map_or(f64::NAN, f64::abs)];
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        if let Some(own) = fields.get(&format!("{name}unit"))? {
            calibration.units[axis] = Some(own.to_owned());
        }
        // ImageJ's origin is the pixel at which the coordinate is zero.
        let zero: f64 = fields.number(&format!("{name}origin"))?.unwrap_or(0.0);
        calibration.origin[axis] = 0.0 - zero * [x, y, depth.map_or(x, f64::abs)][axis];
    }
    Ok(calibration)
}
