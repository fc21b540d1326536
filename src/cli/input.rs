//! The flags that say which volume to read and what is inside.

use crate::error::Result;
use crate::named::Named;
use crate::pipeline::InputFile;
use crate::scan::{ByteOrder, Drift, Dtype, Mask, Number, ReadOptions, Threshold};
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::ops::Range;
use std::path::PathBuf;
use std::str::FromStr;

const INSIDE: &str = "What is inside";
const VOLUME: &str = "Reading the volume";
const RAW: &str = "Raw files";

#[derive(Args)]
pub(super) struct InputArguments {
    /// A volume: TIFF, a folder of slices, NIfTI, NRRD, MetaImage, MRC, Amira, OME-Zarr, .vol, .npy or raw
    #[arg(value_name = "INPUT")]
    path: PathBuf,

    /// Inside means value > V; `auto` is midway between pore and material, after any filter that the scan needs
    #[arg(long, value_name = "auto|otsu|V", default_value = "auto", allow_hyphen_values = true, help_heading = INSIDE)]
    threshold: Threshold,
    /// Inside means value = N
    #[arg(long, value_name = "N", conflicts_with = "threshold", allow_negative_numbers = true, help_heading = INSIDE)]
    label: Option<Number>,
    /// Swap inside and outside
    #[arg(long, help_heading = INSIDE)]
    invert: bool,
    /// Blur with a Gaussian of SIGMA voxels before the threshold
    #[arg(long, value_name = "SIGMA", allow_negative_numbers = true, help_heading = INSIDE)]
    smooth: Option<f64>,
    /// Drop specks of fewer than N voxels
    #[arg(long, value_name = "N", help_heading = INSIDE)]
    min_speck: Option<u64>,
    /// Fill pores of fewer than N voxels
    #[arg(long, value_name = "N", help_heading = INSIDE)]
    min_pore: Option<u64>,
    /// Subtract a drift first: the coefficients of 1,x,y,z,x²,y²,z²,xy,yz,zx, each axis from -1 to 1
    #[arg(long, value_name = "LIST", allow_hyphen_values = true, help_heading = INSIDE)]
    flatten: Option<Drift>,
    /// What to measure: `auto` (all but padding), `none` (the whole box), `sample`, `cylinder[:CX,CY,R]` or a file
    #[arg(long, value_name = "MASK", default_value = "auto", help_heading = INSIDE)]
    mask: Mask,

    /// The size of a voxel, in place of the file's; one number means all three
    #[arg(long, value_name = "X,Y,Z", value_parser = triple::<f64>, allow_hyphen_values = true, help_heading = VOLUME)]
    spacing: Option<[f64; 3]>,
    /// The name of the spacing's unit, in place of the file's
    #[arg(long, value_name = "U", help_heading = VOLUME)]
    unit: Option<String>,
    /// Keep these voxels, counted from 0, ends excluded; `:,:,100:200` keeps 100 slices
    #[arg(long, value_name = "X0:X1,Y0:Y1,Z0:Z1", value_parser = crop, help_heading = VOLUME)]
    crop: Option<[Range<usize>; 3]>,
    /// Which array of an HDF5 or VTK file, or which series of a DICOM folder
    #[arg(long, value_name = "PATH", help_heading = VOLUME)]
    dataset: Option<String>,
    /// Which of several channels to read, from 0
    #[arg(long, value_name = "N", help_heading = VOLUME)]
    channel: Option<usize>,
    /// Which of several time points to read, from 0
    #[arg(long, value_name = "N", help_heading = VOLUME)]
    time: Option<usize>,
    /// Which resolution of an OME-Zarr image to read; 0 is the finest
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = VOLUME)]
    level: usize,

    /// The size in voxels, x being the fastest axis
    #[arg(long, value_name = "X,Y,Z", value_parser = shape, help_heading = RAW)]
    shape: Option<[usize; 3]>,
    /// The voxel type: uint8, int8, uint16, int16, uint32, int32, uint64, int64, float32 or float64
    #[arg(long, value_name = "T", help_heading = RAW)]
    dtype: Option<Dtype>,
    /// The byte order
    #[arg(long, value_name = "ORDER", default_value = "little", value_parser = by_name::<ByteOrder>(), help_heading = RAW)]
    endian: ByteOrder,
    /// How many bytes come before the voxels
    #[arg(long, value_name = "BYTES", default_value_t = 0, help_heading = RAW)]
    offset: u64,
}

impl InputArguments {
    pub(super) fn file(&self) -> Result<InputFile> {
        let options = ReadOptions {
            threshold: self.label.map_or(self.threshold, Threshold::Label),
            invert: self.invert,
            spacing: self.spacing,
            unit: self.unit.clone(),
            shape: self.shape,
            dtype: self.dtype,
            big_endian: self.endian == ByteOrder::Big,
            offset: self.offset,
            channel: self.channel,
            time: self.time,
            level: self.level,
            crop: self.crop.clone(),
            smooth: self.smooth.unwrap_or(0.0),
            min_speck: self.min_speck.unwrap_or(0),
            min_pore: self.min_pore.unwrap_or(0),
            mask: self.mask.clone(),
            flatten: self.flatten,
            dataset: self.dataset.clone(),
        };
        options.validate()?;
        Ok(InputFile { path: self.path.clone(), options })
    }
}

type ParsedFlag<T> = std::result::Result<T, &'static str>;

/// Parses a [`Named`] value, and lists the names in the help.
pub(super) fn by_name<T: Named>() -> impl TypedValueParser<Value = T> {
    let names = PossibleValuesParser::new(T::VALUES.iter().map(|&value| value.name()));
    names.try_map(|text| T::parse("the value", &text))
}

pub(super) fn triple<T: FromStr + Copy>(text: &str) -> ParsedFlag<[T; 3]> {
    let numbers: Option<Vec<T>> = text.split(',').map(|part| part.trim().parse().ok()).collect();
    match numbers.as_deref() {
        Some(&[all]) => Ok([all; 3]),
        Some(&[x, y, z]) => Ok([x, y, z]),
        _ => Err("give one number, or three with commas between them"),
    }
}

pub(super) fn shape(text: &str) -> ParsedFlag<[usize; 3]> {
    triple(&text.replace(['x', 'X', '×'], ","))
        .or(Err("give three whole numbers, as in 200,200,100"))
}

fn crop(text: &str) -> ParsedFlag<[Range<usize>; 3]> {
    let bound = |text: &str, open| if text.is_empty() { Some(open) } else { text.parse().ok() };
    let range = |text: &str| {
        let (start, end) = text.trim().split_once(':')?;
        Some(bound(start, 0)?..bound(end, usize::MAX)?)
    };
    let ranges: Option<Vec<_>> = text.split(',').map(range).collect();
    ranges.and_then(|ranges| ranges.try_into().ok()).ok_or("give three ranges, as in 0:100,50:,:")
}
