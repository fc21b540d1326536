//! Writes a phantom as a grey volume.

use crate::volume::{Frame, Scanner};
use crate::write::{PendingFile, Stack, StackFormat, through_io};
use crate::{Dtype, Error, Phantom, Progress, Result};
use std::path::Path;

/// Clean volumes hold 0 and the largest value of `dtype`; noisy ones lie round its quarters.
pub(crate) fn generate(
    (phantom, noise): (&Phantom, f64),
    dtype: Dtype,
    frame: &Frame,
    (output, replace): (&Path, bool),
    progress: &dyn Progress,
) -> Result<()> {
    if !matches!(dtype, Dtype::U8 | Dtype::U16) {
        return Err(Error::Invalid("--dtype must be uint8 or uint16".into()));
    }
    let (format, scanner) = (StackFormat::of(output, dtype)?, Scanner::new(phantom, noise)?);
    if format != StackFormat::Tiff && *frame != Frame::default() {
        return Err(Error::Invalid("only a TIFF file stores --spacing and --unit".into()));
    }
    let file = PendingFile::create(output, replace)?;
    progress.begin("generating", phantom.size()[2] as u64);
    let slice = |z| {
        through_io(progress.step(1))?;
        let grey = scanner.slice(z).into_iter();
        Ok(match dtype {
            Dtype::U8 => grey.map(|grey| (grey * 255.0 + 0.5) as u8).collect(),
            _ => grey.flat_map(|grey| ((grey * 65_535.0 + 0.5) as u16).to_le_bytes()).collect(),
        })
    };
    file.file(|file| {
        Stack { shape: phantom.size(), dtype, frame, slice: &slice }.write(file, format)
    })?;
    file.finish()
}
