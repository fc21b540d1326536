//! JPEG slices of 8 bits, grey or colour.

use crate::error::Result;
use crate::read::bytes::DataFile;
use crate::read::picture::{Form, Picture};
use crate::scan::{Buffer, Dtype};
use crate::volume::MAX_SIDE;
use std::io::{BufRead, BufReader, Cursor, Seek};
use std::ops::Range;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::{colorspace::ColorSpace, options::DecoderOptions};

pub(super) struct Jpeg(Form);

/// Without vector instructions, whose rounding could make values depend on the processor.
fn decoder<R: BufRead + Seek>(input: R, samples: usize) -> JpegDecoder<R> {
    let colours = if samples == 1 { ColorSpace::Luma } else { ColorSpace::RGB };
    let options = DecoderOptions::new_safe().set_strict_mode(true).jpeg_set_out_colorspace(colours);
    JpegDecoder::new_with_options(input, options.set_max_width(MAX_SIDE).set_max_height(MAX_SIDE))
}

const FAULT: &str = "is cut off, corrupt, or a JPEG of a kind that is not supported";

impl Jpeg {
    pub(super) fn open(file: &DataFile) -> Result<Self> {
        let mut decoder = decoder(BufReader::new(file.reader(0)), 1);
        let info = decoder.decode_headers().ok().and_then(|()| decoder.info());
        let info = info
            .filter(|info| matches!(info.components, 1 | 3))
            .ok_or_else(|| file.error(FAULT))?;
        let [width, height, _] = file.shape([info.width.into(), info.height.into(), 1])?;
        // A block of 64 pixels takes at least a bit.
        if (width * height / 512) as u64 > file.len {
            return Err(file.error(format!("is cut off: it cannot hold {width} × {height} pixels")));
        }
        let samples = info.components.into();
        Ok(Self(Form {
            size: [width, height],
            dtype: Dtype::U8,
            samples,
            alpha: false,
            plain: false,
        }))
    }
}

impl Picture for Jpeg {
    fn form(&self) -> Form {
        self.0
    }

    fn read(&self, file: &DataFile, [xs, ys]: [Range<usize>; 2], out: &mut [u8]) -> Result<()> {
        let (Form { size: [width, height], samples, .. }, data) =
            (self.0, file.bytes(0, file.len)?);
        // The decoder would make up the rest of a picture whose last scan has no end.
        let last = |marker: u8| data.windows(2).rposition(|pair| pair == [0xff, marker]);
        let (start_of_scan, end_of_image) = (0xda, 0xd9);
        let mut buffer = Buffer::default();
        let pixels = buffer.bytes(width * height * samples)?;
        if last(end_of_image) < last(start_of_scan)
            || decoder(Cursor::new(&data), samples).decode_into(pixels).is_err()
        {
            return Err(file.error(FAULT));
        }
        for (row, out) in
            pixels.chunks(width * samples).skip(ys.start).zip(out.chunks_mut(xs.len() * samples))
        {
            out.copy_from_slice(&row[xs.start * samples..xs.end * samples]);
        }
        Ok(())
    }
}
