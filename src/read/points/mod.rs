//! Points from text, NumPy and PLY files, told apart by their first bytes.

mod binary;
mod columns;
mod layout;
mod lines;
mod npy;
mod numbers;
mod ply;
#[cfg(test)]
mod tests;
mod text;

pub use numbers::DecimalMark;

use crate::error::{Error, Result};
use crate::fit::{Points, Width};
use std::path::Path;

/// How [`Points::read`] takes points from a file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PointFileOptions {
    /// How many coordinates each point must have. By default, as many as the file has.
    pub dimension: Option<usize>,
    /// The step to round coordinates to. Without it they must be integers.
    pub grid: Option<Width>,
    /// The columns that hold the coordinates, by name or by number from 1.
    /// By default those named x, y and z, or else all that hold numbers.
    pub columns: Vec<String>,
    /// The decimal mark of a text file, for when its numbers do not show it.
    pub decimal: Option<DecimalMark>,
}

/// The dimension and the coordinates in grid steps, or what is wrong with the file.
type Parsed = std::result::Result<(usize, Vec<i64>), String>;

impl Points {
    /// Reads text with one point a line, a `.npy` array of shape (points, coordinates), or the vertices of a PLY file.
    pub fn read(path: impl AsRef<Path>, options: &PointFileOptions) -> Result<Self> {
        let path = path.as_ref();
        let named = options.columns.len();
        if named > 0 && (named < 2 || options.dimension.is_some_and(|dimension| dimension != named))
        {
            let needed = options.dimension.map_or("at least 2".into(), |count| count.to_string());
            return Err(Error::Invalid(format!(
                "--columns must name {needed} columns, not {named}"
            )));
        }
        let bytes = std::fs::read(path).map_err(|error| Error::io(path, error))?;
        let (dimension, steps) =
            parse(&bytes, options).map_err(|cause| Error::file(path, cause))?;
        Self::from_steps(dimension, &steps, options.grid)
            .map_err(|error| Error::file(path, error.to_string()))
    }
}

fn parse(bytes: &[u8], options: &PointFileOptions) -> Parsed {
    if bytes.starts_with(b"\x93NUMPY") {
        return npy::parse(bytes, options);
    }
    if ply::is_ply(bytes) {
        return ply::parse(bytes, options);
    }
    let text = lines::decode(bytes)?;
    if ply::is_ply(text.as_bytes()) {
        ply::parse(text.as_bytes(), options)
    } else {
        text::parse(&text, options)
    }
}

/// Text from a file, short and harmless enough for a message.
fn quoted(text: &str) -> String {
    let short: String = text.chars().take(40).flat_map(char::escape_debug).collect();
    format!("'{short}{}'", if text.chars().nth(40).is_some() { "…" } else { "" })
}
