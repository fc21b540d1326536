//! Which voxels are measured.

use super::{Voxel, VoxelBox};
use crate::error::{Error, Result};
use crate::volume::BitVolume;
use ndarray::ArrayView3;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

/// Which voxels are measured. Its edge is a cut and no surface, as an open border is.
/// It parses from `auto`, `none`, `sample`, `cylinder`, `cylinder:CX,CY,R` or a path.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Mask {
    /// All but padding: NaN, a constant fill round the field of view, and blank end slices.
    /// That holds only when what is left has two phases.
    #[default]
    Auto,
    /// The whole box. NaN is outside.
    None,
    /// Only the sample that air surrounds, without its outer skin.
    Sample,
    /// A cylinder along z: its centre's x and y and its radius, in voxels of the cropped volume.
    /// By default the inscribed one.
    Cylinder(Option<[f64; 3]>),
    /// The non-zero voxels of a volume of the scan's shape, before or after the crop.
    File(PathBuf),
    /// The same from an array; see [`Mask::from_array`].
    Voxels(MaskVoxels),
}

/// The voxels of a [`Mask`], at one bit each.
#[derive(Clone, Debug, PartialEq)]
pub struct MaskVoxels(pub(crate) Arc<BitVolume>);

impl Mask {
    /// The non-zero voxels of an array indexed `[z, y, x]`.
    pub fn from_array<T: Voxel>(array: ArrayView3<T>) -> Result<Self> {
        super::array::non_zero(array).map(|bits| Self::Voxels(MaskVoxels(bits.into())))
    }

    pub(super) fn validate(&self) -> Result<()> {
        match self {
            Self::Cylinder(Some(circle @ [.., radius]))
                if !circle.iter().all(|number| number.is_finite()) || *radius <= 0.0 =>
            {
                Err(Error::Invalid("a cylinder needs a finite centre and a positive radius".into()))
            }
            _ => Ok(()),
        }
    }

    /// The voxels of `region` in a volume of `whole`, unless they depend on the grey values.
    pub(super) fn given(&self, whole: [usize; 3], region: &VoxelBox) -> Result<Option<BitVolume>> {
        let shape = region.shape();
        let bits = match self {
            Self::Auto | Self::None | Self::Sample => return Ok(None),
            Self::Cylinder(circle) => Self::cylinder(shape, *circle, &VoxelBox::whole(shape))?,
            Self::Voxels(MaskVoxels(bits)) if bits.shape() == shape => BitVolume::clone(bits),
            Self::Voxels(MaskVoxels(bits)) if bits.shape() == whole => {
                let start = region.start();
                let moved = |at: [usize; 3]| std::array::from_fn(|k| (at[k] + start[k]) as i32);
                BitVolume::from_fn(shape, |at| bits.get(moved(at)))?
            }
            Self::Voxels(MaskVoxels(bits)) => {
                return Err(Error::Invalid(Self::mismatch(bits.shape(), whole)));
            }
            Self::File(path) => return Err(Error::file(path, "this mask has not been read")),
        };
        if bits.count_inside() == 0 {
            return Err(Self::empty());
        }
        Ok(Some(bits))
    }

    /// Why a mask of `shape` does not suit a scan of `whole`.
    pub(crate) fn mismatch(shape: [usize; 3], whole: [usize; 3]) -> String {
        let [mask, scan] = [shape, whole].map(|[x, y, z]| format!("{x} × {y} × {z}"));
        format!("the mask has {mask} voxels, and the scan {scan}")
    }

    pub(crate) fn empty() -> Error {
        Error::Invalid("the mask holds no voxel of the volume".into())
    }

    /// The voxels of `part` of a volume of `shape` that a cylinder holds.
    pub(crate) fn cylinder(
        shape: [usize; 3],
        circle: Option<[f64; 3]>,
        part: &VoxelBox,
    ) -> Result<BitVolume> {
        let [width, height, _] = shape.map(|side| side as f64);
        let inscribed = [(width - 1.0) / 2.0, (height - 1.0) / 2.0, width.min(height) / 2.0];
        let [cx, cy, radius] = circle.unwrap_or(inscribed);
        let ([left, top, _], [columns, rows, _]) = (part.start(), part.shape());
        let slice = BitVolume::from_fn([columns, rows, 1], |[x, y, _]| {
            let (dx, dy) = ((left + x) as f64 - cx, (top + y) as f64 - cy);
            dx * dx + dy * dy <= radius * radius
        })?;
        let mut bits = BitVolume::new(part.shape())?;
        let slices = bits.words_mut().chunks_mut(slice.words().len());
        slices.for_each(|words| words.copy_from_slice(slice.words()));
        Ok(bits)
    }

    /// Turns into NaN the values that `known` lacks, of a run along x from the given voxel.
    pub(crate) fn hide(known: &BitVolume, run: &mut [f32], [first, y, z]: [usize; 3]) {
        let known = known.row(y, z);
        let beyond =
            run.iter_mut().zip(first..).filter(|(_, x)| known[x / 64] >> (x % 64) & 1 == 0);
        beyond.for_each(|(value, _)| *value = f32::NAN);
    }
}

impl FromStr for Mask {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let circle = |numbers: &str| {
            let numbers = numbers.split(',').map(|number| number.trim().parse().ok());
            <[f64; 3]>::try_from(numbers.collect::<Option<Vec<_>>>()?).ok()
        };
        Ok(match (text, text.strip_prefix("cylinder:")) {
            ("auto", _) => Self::Auto,
            ("none", _) => Self::None,
            ("sample", _) => Self::Sample,
            ("cylinder", _) => Self::Cylinder(None),
            (_, Some(numbers)) => Self::Cylinder(Some(circle(numbers).ok_or_else(|| {
                Error::Invalid("give a cylinder as cylinder:CX,CY,R, in voxels".into())
            })?)),
            _ => Self::File(text.into()),
        })
    }
}

impl fmt::Display for Mask {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Auto => formatter.write_str("auto"),
            Self::None => formatter.write_str("none"),
            Self::Sample => formatter.write_str("sample"),
            Self::Cylinder(None) => formatter.write_str("cylinder"),
            Self::Cylinder(Some([x, y, radius])) => write!(formatter, "cylinder:{x},{y},{radius}"),
            Self::File(path) => write!(formatter, "{}", path.display()),
            Self::Voxels(_) => formatter.write_str("array"),
        }
    }
}
