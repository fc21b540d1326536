//! Multi-page TIFF.
use super::file::DataFile;
use crate::volume::grey::{Input, Region, Source};
use crate::{Dtype, Error, Result};
use ::tiff::decoder::{Decoder, DecodingResult};

struct Stack(DataFile, [usize; 3], Dtype);

fn page(file: &DataFile, z: usize) -> ::tiff::TiffResult<(Decoder<std::fs::File>, DecodingResult)> {
    let mut decoder = Decoder::new(std::fs::File::open(&file.path)?)?;
    decoder.seek_to_image(z)?;
    let image = decoder.read_image()?;
    Ok((decoder, image))
}

pub(super) fn open(file: &DataFile) -> Result<Input<'static>> {
    let bad = |error: ::tiff::TiffError| -> Error { file.error(error.to_string()) };
    let (mut decoder, image) = page(file, 0).map_err(bad)?;
    let (x, y) = decoder.dimensions().map_err(bad)?;
    let mut z = 1;
    while decoder.more_images() {
        decoder.next_image().map_err(bad)?;
        z += 1;
    }
    let dtype = match image {
        DecodingResult::U8(_) => Dtype::U8,
        DecodingResult::U16(_) => Dtype::U16,
        DecodingResult::F32(_) => Dtype::F32,
        _ => return Err(file.error("has an unsupported sample type")),
    };
    Ok(Input::new("TIFF", Stack(file.clone(), file.shape([x.into(), y.into(), z])?, dtype)))
}

impl Source for Stack {
    fn shape(&self) -> [usize; 3] {
        self.1
    }
    fn dtype(&self) -> Dtype {
        self.2
    }
    fn read(&self, region: &Region, out: &mut [u8]) -> Result<()> {
        let ([x, y, z], size) = (region.start(), self.2.size());
        let mut image = page(&self.0, z).map_err(|error| self.0.error(error.to_string()))?.1;
        let buffer = image.as_buffer(0);
        for (row, y) in out.chunks_mut(region.shape()[0] * size).zip(y..) {
            row.copy_from_slice(&buffer.as_bytes()[(y * self.1[0] + x) * size..][..row.len()]);
        }
        Ok(())
    }
}
