//! A volume as Python gives it: a path, or an array of any type and strides.

use crate::error::Result;
use crate::pipeline::Volume;
use crate::progress::Progress;
use crate::read;
use crate::scan::{Input, ReadOptions};
use numpy::PyReadonlyArray3;
use pyo3::prelude::*;
use std::path::{Path, PathBuf};

macro_rules! sources {
    ($($variant:ident: $type:ty),*) => {
        #[derive(FromPyObject)]
        pub(super) enum VolumeArgument<'py> {
            $($variant(PyReadonlyArray3<'py, $type>),)*
            Path(PathBuf),
        }

        impl VolumeArgument<'_> {
            /// The same without Python's objects, for use on other threads.
            pub(super) fn detached(&self) -> Detached<'_> {
                match self {
                    $(Self::$variant(array) => Detached::Array(Box::new(Input::from_array(array.as_array()))),)*
                    Self::Path(path) => Detached::Path(path),
                }
            }
        }
    };
}
sources!(U8: u8, I8: i8, U16: u16, I16: i16, U32: u32, I32: i32, U64: u64, I64: i64, F32: f32, F64: f64);

pub(super) enum Detached<'a> {
    Array(Box<Input<'a>>),
    Path(&'a Path),
}

impl<'a> Detached<'a> {
    pub(super) fn open(self, options: &ReadOptions) -> Result<Input<'a>> {
        match self {
            Self::Array(input) => Ok(*input),
            Self::Path(path) => read::open(path, options),
        }
    }

    pub(super) fn volume(self, options: &ReadOptions, progress: &dyn Progress) -> Result<Volume> {
        match self {
            Self::Array(input) => Volume::from_input(&input, options, progress),
            Self::Path(path) => Volume::open(path, options, progress),
        }
    }
}
