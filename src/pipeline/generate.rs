//! Writes a phantom as a grey volume.

use super::OutputFile;
use crate::error::{Error, Result};
use crate::phantom::Scanner;
use crate::progress::{Progress, Stage};
use crate::scan::{Dtype, Source};
use crate::volume::Frame;
use crate::write::{PendingFile, Stack, StackFormat, through_io};

/// Clean volumes hold 0 and the largest value of `dtype`; noisy ones lie round its quarters.
pub(crate) fn generate(
    scanner: &Scanner,
    dtype: Dtype,
    frame: &Frame,
    output: OutputFile,
    progress: &dyn Progress,
) -> Result<()> {
    if !matches!(dtype, Dtype::U8 | Dtype::U16) {
        return Err(Error::Invalid("--dtype must be uint8 or uint16".into()));
    }
    let format = StackFormat::of(output.path, dtype)?;
    if format != StackFormat::Tiff && *frame != Frame::default() {
        return Err(Error::Invalid("only a TIFF file stores --spacing and --unit".into()));
    }
    let file = PendingFile::create(output.path, output.replace)?;
    progress.start(Stage::Generate, scanner.shape()[2] as u64);
    let slice = |z| {
        through_io(progress.step(1))?;
        let grey = scanner.slice(z).into_iter();
        Ok(match dtype {
            Dtype::U8 => grey.map(|grey| (grey * 255.0 + 0.5) as u8).collect(),
            _ => grey.flat_map(|grey| ((grey * 65_535.0 + 0.5) as u16).to_le_bytes()).collect(),
        })
    };
    file.file(|file| {
        Stack { shape: scanner.shape(), dtype, frame, slice: &slice }.write(file, format)
    })?;
    file.finish()
}
