//! One module a volume format.

mod amira;
pub(super) mod dicom;
pub(super) mod hdf5;
mod metaimage;
mod mrc;
mod nifti;
pub(super) mod npy;
mod nrrd;
mod pgm;
pub(super) mod raw;
pub(super) mod reconstruction;
mod scanco;
pub(super) mod slices;
mod tiff;
mod vol;
pub(super) mod vtk;
pub(super) mod zarr;

use super::format::Format;

/// The formats that are opened by one file. The first that matches wins, so binary signatures come
/// before the looser tests of text. A file that none matches is taken as raw.
pub(super) const FILE_FORMATS: &[Format] = &[
    // Its preamble is free, and may be a TIFF header.
    dicom::FORMAT,
    tiff::FORMAT,
    npy::FORMAT,
    slices::PNG,
    slices::BMP,
    slices::JPEG,
    hdf5::FORMAT,
    scanco::ISQ,
    scanco::AIM,
    nifti::FORMAT,
    mrc::FORMAT,
    nrrd::FORMAT,
    amira::FORMAT,
    vtk::LEGACY,
    vtk::XML,
    reconstruction::FORMAT,
    metaimage::FORMAT,
    vol::FORMAT,
    pgm::FORMAT,
];
