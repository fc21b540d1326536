//! One module a volume format.

mod amira;
mod metaimage;
mod mrc;
mod nifti;
pub(super) mod npy;
mod nrrd;
mod pgm;
pub(super) mod raw;
pub(super) mod slices;
mod tiff;
mod vol;
pub(super) mod zarr;

use super::format::Format;

/// The formats that are opened by one file. The first that matches wins, so binary signatures come
/// before the looser tests of text. A file that none matches is taken as raw.
pub(super) const FILE_FORMATS: &[Format] = &[
    tiff::FORMAT,
    npy::FORMAT,
    slices::PNG,
    slices::BMP,
    nifti::FORMAT,
    mrc::FORMAT,
    nrrd::FORMAT,
    amira::FORMAT,
    metaimage::FORMAT,
    vol::FORMAT,
    pgm::FORMAT,
];
