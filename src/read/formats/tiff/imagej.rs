//! ImageJ's description, and the resolution tags that it shares with plain TIFF.

use super::arrangement::{Axes, count};
use super::directory::Directory;
use crate::error::Result;
use crate::read::bytes::{Conversion, DataFile};
use crate::read::header::{
    Calibration, Fields, Role, is_print_resolution, padded, unit_symbol, widen,
};
use crate::scan::{Dtype, ReadOptions};
use tiff::tags::Tag;

pub(super) struct ImageJ<'a>(Fields<'a>);

impl<'a> ImageJ<'a> {
    pub(super) fn parse(file: &'a DataFile, description: &str) -> Option<Self> {
        let mut fields = Fields::new(file);
        let pairs = description.lines().filter_map(|line| line.split_once('='));
        pairs.for_each(|(name, value)| fields.insert(name, &unescape(value)));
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

    /// The values that ImageJ shows for stored ones of `dtype`. It has no signed type, and saves
    /// one as unsigned with a calibration.
    pub(super) fn conversion(
        &self,
        dtype: Dtype,
        notes: &mut Vec<String>,
    ) -> Result<Option<Conversion>> {
        const STRAIGHT_LINE: i32 = 0;
        const NO_FUNCTION: i32 = 20;
        let function = self.0.number("cf")?.unwrap_or(NO_FUNCTION);
        if function == NO_FUNCTION || dtype.size() > 2 {
            return Ok(None);
        }
        let line = self.0.number::<f64>("c1")?.zip(self.0.number::<f64>("c0")?);
        let is_sound = |line: &(f64, f64)| line.0.is_normal() && line.1.is_finite();
        let Some((slope, intercept)) = line.filter(is_sound).filter(|_| function == STRAIGHT_LINE)
        else {
            notes.push("ignored ImageJ's calibration curve: values are the stored ones".into());
            return Ok(None);
        };
        // ImageJ makes signed values unsigned before it applies the line.
        let intercept = intercept + if dtype == Dtype::I16 { 32768.0 * slope } else { 0.0 };
        Ok(match (slope, intercept, dtype) {
            (1.0, 0.0, _) => None,
            (1.0, -32768.0, Dtype::U16) => Some(Conversion::Signed),
            _ => Some(Conversion::Scale { slope, intercept }),
        })
    }
}

/// ImageJ writes letters beyond ASCII as `\uXXXX`.
fn unescape(text: &str) -> String {
    let mut parts = text.split("\\u");
    let mut codes = Vec::from_iter(parts.next().unwrap_or_default().encode_utf16());
    for part in parts {
        match part.get(..4).and_then(|digits| u16::from_str_radix(digits, 16).ok()) {
            Some(code) => codes.extend([code].into_iter().chain(part[4..].encode_utf16())),
            None => codes.extend("\\u".encode_utf16().chain(part.encode_utf16())),
        }
    }
    String::from_utf16_lossy(&codes)
}

/// The voxel size by the resolution tags of `first`, and by `imagej` if there is one.
pub(super) fn calibration(
    file: &DataFile,
    first: &Directory,
    imagej: Option<&ImageJ>,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Calibration> {
    let empty = Fields::new(file);
    let fields = imagej.map_or(&empty, |imagej| &imagej.0);
    let resolution = |tag| first.real(file, tag).map(|dots| dots.filter(|dots| dots.is_normal()));
    let across = resolution(Tag::XResolution)?;
    let down = resolution(Tag::YResolution)?.or(across);
    let depth = fields.number("spacing")?.map(f64::abs);
    let unit = match (fields.get("unit")?, first.number(file, Tag::ResolutionUnit)?) {
        (Some(name), _) => unit_symbol(name),
        // 4 and 5 are DNG's additions, which tifffile also writes.
        (None, Some(code @ 3..=5)) => Some(["cm", "mm", "µm"][code as usize - 3].to_owned()),
        (None, Some(2) | None) if across.is_some() => Some("inch".to_owned()),
        _ => None,
    };

    let dpi = match unit.as_deref() {
        Some("inch") => across,
        Some("cm") => across.map(|dots| dots * 2.54),
        _ => None,
    };
    let is_bare = depth.is_none() && across == down;
    // ITK writes its spacing, which is in millimetres, as dots per inch.
    let by_itk = imagej.is_none()
        && unit.as_deref() == Some("inch")
        && first.text(file, Tag::Software)?.starts_with("InsightToolkit");
    if let Some(dpi) =
        dpi.filter(|&dpi| is_bare && is_print_resolution(dpi) && !(by_itk && dpi > 26.0))
    {
        if dpi > 97.0 && options.spacing.is_none() {
            notes.push(format!(
                "{dpi:.0} dpi is a print resolution, not a voxel size; --spacing sets one"
            ));
        }
        return Ok(Calibration::default());
    }
    if unit.is_none() && is_bare && (imagej.is_none() || across.is_none_or(|dots| dots == 1.0)) {
        return Ok(Calibration::default());
    }

    let mut calibration =
        Calibration::default().with_unit(if by_itk { Some("mm") } else { unit.as_deref() });
    let size = |dots: f64| if by_itk { widen((25.4 / dots) as f32) } else { dots.recip() };
    let exact = fields.numbers::<f64>("pixelsize", 2)?.map(|sizes| [sizes[0], sizes[1]]);
    let [x, y] = exact.unwrap_or([across, down].map(|dots| dots.map_or(1.0, size)));
    calibration.spacing = [x, y, depth.unwrap_or(f64::NAN)];
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        if let Some(own) = fields.get(&format!("{name}unit"))? {
            calibration.units[axis] = Some(own.to_owned());
        }
        // ImageJ's origin is the pixel at which the coordinate is zero.
        let zero: f64 = fields.number(&format!("{name}origin"))?.unwrap_or(0.0);
        calibration.origin[axis] = 0.0 - zero * [x, y, depth.unwrap_or(x)][axis];
    }
    if let Some(parts) = fields.numbers::<f64>("directions", 9)? {
        calibration.axes = [0, 3, 6].map(|start| padded(&parts[start..], 0.0));
    }
    Ok(calibration)
}
