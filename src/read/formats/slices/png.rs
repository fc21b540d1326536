//! PNG slices.

use crate::error::{Error, Result};
use crate::read::bytes::{DataFile, FileCursor, to_native};
use crate::read::picture::{Form, Palette, Picture, unpack_row};
use crate::scan::{Buffer, Dtype};
use png::{ColorType, DecodingError};
use std::io::BufReader;
use std::ops::Range;

pub(super) struct Png {
    form: Form,
    bits: usize,
    palette: Option<Palette>,
    dots_per_metre: Option<u32>,
}

fn start(file: &DataFile) -> Result<png::Reader<BufReader<FileCursor>>> {
    let mut decoder = png::Decoder::new(BufReader::new(file.reader(0)));
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    decoder.read_info().map_err(|error| blame(file, error))
}

fn blame(file: &DataFile, error: DecodingError) -> Error {
    match error {
        DecodingError::IoError(error) => file.read_error(error),
        other => file.error(format!("is corrupt: {other}")),
    }
}

impl Png {
    pub(super) fn open(file: &DataFile) -> Result<Self> {
        let reader = start(file)?;
        let info = reader.info();
        let [width, height, _] = file.shape([info.width.into(), info.height.into(), 1])?;
        let (bits, samples) = (info.bit_depth as usize, info.color_type.samples());
        if (width * height * samples * bits / 8) as u64 > file.len.saturating_mul(1032) {
            return Err(file.error(format!("is cut off: it cannot hold {width} × {height} pixels")));
        }
        if info.animation_control.is_some_and(|animation| animation.num_frames > 1) {
            return Err(file.error("is an animation, not one slice"));
        }
        let palette = match (info.color_type, &info.palette) {
            (ColorType::Indexed, Some(entries)) => Some(Palette(entries.as_chunks().0.to_vec())),
            (ColorType::Indexed, None) => return Err(file.error("is corrupt: it has no palette")),
            _ => (bits < 8).then(|| Palette::ramp(bits)),
        };
        let dtype = if bits == 16 { Dtype::U16 } else { Dtype::U8 };
        let form =
            Form { size: [width, height], dtype, samples, alpha: samples % 2 == 0, plain: false };
        let metric = info.pixel_dims.filter(|dots| dots.unit == png::Unit::Meter);
        Ok(Self { form, bits, palette, dots_per_metre: metric.map(|dots| dots.xppu) })
    }
}

impl Picture for Png {
    fn form(&self) -> Form {
        self.form
    }

    fn palette(&self) -> Option<&Palette> {
        self.palette.as_ref()
    }

    fn dots_per_inch(&self) -> Option<f64> {
        self.dots_per_metre.map(|dots| f64::from(dots) * 0.0254)
    }

    fn read(&self, file: &DataFile, [xs, ys]: [Range<usize>; 2], out: &mut [u8]) -> Result<()> {
        let Form { size: [width, height], dtype, samples, .. } = self.form;
        let (stride, pixel) = ((width * samples * self.bits).div_ceil(8), samples * dtype.size());
        let mut buffer = Buffer::default();
        let (rows, mut reader) = (buffer.bytes(stride * height)?, start(file)?);
        reader
            .next_frame(rows)
            .and_then(|_| reader.finish())
            .map_err(|error| blame(file, error))?;
        for (row, out) in rows.chunks(stride).skip(ys.start).zip(out.chunks_mut(xs.len() * pixel)) {
            match self.bits {
                ..8 => unpack_row(row, self.bits, xs.start, 1, out),
                _ => out.copy_from_slice(&row[xs.start * pixel..xs.end * pixel]),
            }
        }
        to_native(out, dtype.size(), true);
        self.palette.as_ref().map_or(Ok(()), |palette| palette.apply(file, out))
    }
}
