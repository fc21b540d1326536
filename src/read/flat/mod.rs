//! Voxels stored as one array, plain or encoded: the body of most formats. A format describes its
//! array as a [`Flat`], and gets streaming, cropping and the checks of length from here.

mod array;
pub(super) mod series;
mod source;

pub(super) use array::{Flat, Surplus};
