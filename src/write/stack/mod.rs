//! A stack of slices as TIFF, NumPy, DGtal `.vol` or raw bytes, made in parallel and never held whole.

mod slices;
mod tiff;

pub(crate) use slices::Stack;

use super::npy;
use super::pieces::write_in_order;
use crate::error::{Error, Result};
use crate::scan::Dtype;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StackFormat {
    Tiff,
    Npy,
    Vol,
    Raw,
}

impl StackFormat {
    pub(crate) fn of(path: &Path, dtype: Dtype) -> Result<Self> {
        let refuse = |cause| Err(Error::Invalid(format!("{}: {cause}", path.display())));
        match super::extension(path).as_str() {
            "tif" | "tiff" => Ok(Self::Tiff),
            "npy" => Ok(Self::Npy),
            "vol" if dtype.size() == 1 => Ok(Self::Vol),
            "vol" => refuse("a .vol file holds only uint8"),
            "raw" => Ok(Self::Raw),
            _ => refuse("the name must end in .tif, .npy, .vol or .raw"),
        }
    }
}

impl Stack<'_> {
    pub(crate) fn write(&self, mut file: &File, format: StackFormat) -> io::Result<()> {
        let [x, y, z] = self.shape;
        match format {
            StackFormat::Tiff => return tiff::write(file, self),
            StackFormat::Raw => {}
            StackFormat::Npy => {
                let descr = format!("'<u{}'", self.dtype.size());
                file.write_all(&npy::header(&descr, &[z, y, x].map(|side| side as u64)))?;
            }
            StackFormat::Vol => {
                write!(file, "X: {x}\nY: {y}\nZ: {z}\nVoxel-Size: 1\nAlpha-Color: 0\n")?;
                write!(file, "Voxel-Endian: 0\nInt-Endian: 0123\nVersion: 3\n.\n")?;
                let mut packed = ZlibEncoder::new(file, Compression::new(3));
                write_in_order(&mut packed, z, self.slice)?;
                return packed.finish().map(drop);
            }
        }
        write_in_order(&mut file, z, self.slice).map(drop)
    }
}
