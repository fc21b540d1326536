//! How a file or an array becomes inside and outside voxels.

use super::{Drift, Dtype, Mask, Threshold, VoxelBox};
use crate::error::{Error, Result};
use crate::named::Named;
use std::ops::Range;

const MAX_SIGMA: f64 = 32.0;

/// The values of `--endian`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ByteOrder {
    #[default]
    Little,
    Big,
}

impl Named for ByteOrder {
    const VALUES: &[Self] = &[Self::Little, Self::Big];

    fn name(self) -> &'static str {
        match self {
            Self::Little => "little",
            Self::Big => "big",
        }
    }
}

/// How much is wanted of a scan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    /// Only what it takes to decide the voxels.
    Voxels,
    /// Also the statistics, the warnings and the sample's envelope.
    Full,
}

/// How to read a volume, and which of its voxels are inside. Triples are (x, y, z).
///
/// The steps are: crop, mask, smooth, flatten, threshold, invert, drop specks, fill pores.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Which values are inside.
    pub threshold: Threshold,
    /// Swap inside and outside. NaN stays outside.
    pub invert: bool,
    /// The size of a voxel, in place of the file's.
    pub spacing: Option<[f64; 3]>,
    /// The name of the spacing's unit, in place of the file's. Nothing is converted.
    pub unit: Option<String>,
    /// The size of a raw file in voxels.
    pub shape: Option<[usize; 3]>,
    /// The voxel type of a raw file.
    pub dtype: Option<Dtype>,
    /// Whether a raw file stores the most significant byte first.
    pub big_endian: bool,
    /// How many bytes of a raw file come before the voxels.
    pub offset: u64,
    /// Which of several channels to read, from 0.
    pub channel: Option<usize>,
    /// Which of several time points to read, from 0.
    pub time: Option<usize>,
    /// Which resolution of an OME-Zarr image to read; 0 is the finest.
    pub level: usize,
    /// The voxels to keep. They stay where they were in space. An end of `usize::MAX` is the volume's.
    pub crop: Option<[Range<usize>; 3]>,
    /// The standard deviation, in voxels, of a Gaussian blur before the threshold; 0 for none.
    pub smooth: f64,
    /// Drop pieces of the inside that have fewer voxels than this.
    pub min_speck: u64,
    /// Fill pieces of the outside that have fewer voxels than this.
    pub min_pore: u64,
    /// Which voxels are measured.
    pub mask: Mask,
    /// A slow change of brightness to take from the values before the threshold.
    pub flatten: Option<Drift>,
    /// Which array of an HDF5 or VTK file, or which series of a DICOM folder, when there are several.
    pub dataset: Option<String>,
}

impl ReadOptions {
    /// In voxels. More would leave little of any wall.
    pub(super) const WIDEST_AUTOMATIC_BLUR: f64 = 2.0;

    /// How a mask is read.
    pub(crate) fn non_zero() -> Self {
        let threshold = Threshold::Label(0.into());
        Self { threshold, invert: true, mask: Mask::None, ..Self::default() }
    }

    /// How many voxels its blur looks to each side.
    pub(crate) fn blur_radius(&self) -> usize {
        (4.0 * self.smooth).round() as usize
    }

    /// The most that this can be once the survey has chosen the filters.
    pub(crate) fn widest_blur_radius(&self) -> usize {
        let smooth = self.smooth.max(Self::WIDEST_AUTOMATIC_BLUR);
        Self { smooth, ..Self::default() }.blur_radius()
    }

    /// Refuses what makes no sense for any volume.
    pub(crate) fn validate(&self) -> Result<()> {
        let require = |holds: bool, rule: &str| {
            if holds { Ok(()) } else { Err(Error::Invalid(rule.to_owned())) }
        };
        if let Threshold::Above(value) | Threshold::Label(value) = self.threshold {
            require(value.to_f64().is_finite(), "a threshold or label must be a finite number")?;
        }
        let sound = |step: &f64| Self::SPACINGS.contains(step);
        require(self.spacing.iter().flatten().all(sound), "spacing must be from 1e-12 to 1e12")?;
        let plain = |unit: &String| !unit.trim().is_empty() && !unit.contains(char::is_control);
        require(self.unit.iter().all(plain), "a unit must be a name, such as mm")?;
        require(!self.shape.is_some_and(|shape| shape.contains(&0)), "a shape must be positive")?;
        let filled = !self.crop.iter().flatten().any(Range::is_empty);
        require(filled, "each range of a crop must end after its start")?;
        self.mask.validate()?;
        let rule = format!("smoothing must be from 0 to {MAX_SIGMA} voxels");
        require((0.0..=MAX_SIGMA).contains(&self.smooth), &rule)
    }

    /// The flags that decide which voxels are inside and measured, where they are not the defaults.
    pub(crate) fn deciding_flags(&self) -> String {
        let flag = |name: &str, value: String| Some(format!("--{name} {value}"));
        let count = |name: &str, count: u64| flag(name, count.to_string()).filter(|_| count > 1);
        let mask = match self.mask.to_string() {
            plain if plain.chars().all(|c| c.is_alphanumeric() || "/._-:,".contains(c)) => plain,
            path => format!("'{}'", path.replace('\'', r"'\''")),
        };
        let flags = [
            match self.threshold {
                Threshold::Auto => None,
                Threshold::Otsu => flag("threshold", "otsu".into()),
                Threshold::Above(value) => flag("threshold", value.to_string()),
                Threshold::Label(value) => flag("label", value.to_string()),
            },
            self.invert.then(|| "--invert".into()),
            flag("mask", mask),
            flag("smooth", self.smooth.to_string()).filter(|_| self.smooth > 0.0),
            self.flatten.and_then(|drift| flag("flatten", drift.to_string())),
            count("min-speck", self.min_speck),
            count("min-pore", self.min_pore),
        ];
        flags.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    /// The voxel sizes whose areas and volumes still fit the `f32` of the exports.
    pub(crate) const SPACINGS: std::ops::RangeInclusive<f64> = 1e-12..=1e12;

    /// The part of a volume of `shape` that the crop keeps.
    pub(crate) fn region(&self, shape: [usize; 3]) -> Result<VoxelBox> {
        let Some(mut ranges) = self.crop.clone() else { return Ok(VoxelBox::whole(shape)) };
        for ((range, side), axis) in ranges.iter_mut().zip(shape).zip(['x', 'y', 'z']) {
            if range.end == usize::MAX {
                range.end = side;
            }
            if range.start >= side || range.end > side {
                let Range { start, end } = range;
                return Err(Error::Invalid(format!(
                    "the crop {start}:{end} reaches past the {side} voxels along {axis}"
                )));
            }
        }
        Ok(VoxelBox(ranges))
    }
}
