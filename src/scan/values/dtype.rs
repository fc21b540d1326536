//! The types in which voxels are stored.

use crate::error::Error;
use std::fmt;
use std::str::FromStr;

/// The type of a voxel. It prints and parses as NumPy names it, such as `uint16`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Dtype {
    /// 0 or 1, in a byte.
    Bool,
    /// `u8`
    U8,
    /// `i8`
    I8,
    /// `u16`
    U16,
    /// `i16`
    I16,
    /// `u32`
    U32,
    /// `i32`
    I32,
    /// `u64`
    U64,
    /// `i64`
    I64,
    /// `f32`
    F32,
    /// `f64`
    F64,
}

/// Each type's size in bytes and its names, NumPy's first, in the order of the enum.
const TYPES: [(Dtype, usize, &[&str]); 11] = [
    (Dtype::Bool, 1, &["bool"]),
    (Dtype::U8, 1, &["uint8", "u8", "uchar"]),
    (Dtype::I8, 1, &["int8", "i8"]),
    (Dtype::U16, 2, &["uint16", "u16", "ushort"]),
    (Dtype::I16, 2, &["int16", "i16", "short"]),
    (Dtype::U32, 4, &["uint32", "u32"]),
    (Dtype::I32, 4, &["int32", "i32"]),
    (Dtype::U64, 8, &["uint64", "u64"]),
    (Dtype::I64, 8, &["int64", "i64"]),
    (Dtype::F32, 4, &["float32", "f32", "float"]),
    (Dtype::F64, 8, &["float64", "f64", "double"]),
];

impl Dtype {
    /// The size of one voxel in bytes.
    pub(crate) fn size(self) -> usize {
        TYPES[self as usize].1
    }

    /// The type of NumPy's kind letter (`b`, `u`, `i` or `f`) and a size in bytes.
    pub(crate) fn of_kind(kind: char, size: usize) -> Option<Self> {
        TYPES.iter().find(|row| row.1 == size && row.2[0].starts_with(kind)).map(|row| row.0)
    }
}

impl fmt::Display for Dtype {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(TYPES[*self as usize].2[0])
    }
}

impl FromStr for Dtype {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let name = text.trim().to_ascii_lowercase();
        TYPES.iter().find(|row| row.2.contains(&name.as_str())).map(|row| row.0).ok_or_else(|| {
            let known = TYPES.map(|row| row.2[0]).join(", ");
            Error::Invalid(format!("{text:?} is not a voxel type; use one of {known}"))
        })
    }
}
