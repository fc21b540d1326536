//! The palettes of PNG and BMP. Their writers renumber greys from file to file, so a grey palette
//! gives its greys. One with colours marks labels, and gives its indices.

use crate::error::Result;
use crate::read::bytes::DataFile;

pub(in crate::read) struct Palette(pub Vec<[u8; 3]>);

impl Palette {
    /// Even steps from black to white.
    pub fn ramp(bits: usize) -> Self {
        Self((0..1 << bits).map(|index| [(index * 255 / ((1 << bits) - 1)) as u8; 3]).collect())
    }

    /// The entries, unless all are grey.
    pub fn colours(&self) -> Option<&[[u8; 3]]> {
        self.0.iter().any(|&[red, green, blue]| red != green || green != blue).then_some(&self.0)
    }

    /// Whether it is all 256 greys from white to black, as ImageJ gives its masks.
    pub fn is_inverting(&self) -> bool {
        self.0.iter().copied().eq((0..=255).rev().map(|grey| [grey; 3]))
    }

    /// Turns indices to voxel values.
    pub fn apply(&self, file: &DataFile, values: &mut [u8]) -> Result<()> {
        if values.iter().copied().max().is_some_and(|index| usize::from(index) >= self.0.len()) {
            return Err(file.error("is corrupt: a pixel is not in its palette"));
        }
        if self.colours().is_none() {
            values.iter_mut().for_each(|value| *value = self.0[usize::from(*value)][0]);
        }
        Ok(())
    }
}
