//! Stored values that stand for others: half-precision and VAX floats, and scaled values.

use crate::error::Result;
use crate::scan::{Buffer, Dtype, Grain, Input, Sample, Source, VoxelBox, with_sample};

#[derive(Clone, Copy, PartialEq)]
pub(in crate::read) enum Conversion {
    /// From the bits of an `f16` to `f32`.
    Half,
    /// From the bits of a VAX float to `f32`.
    Vax,
    /// From an `f32` between 0 and 1 to the `u8` that it was written from.
    Fraction,
    /// From a `u16` that is 32768 too high to `i16`.
    Signed,
    /// To `slope · value + intercept`, as `f64`.
    Scale { slope: f64, intercept: f64 },
}

impl Conversion {
    pub fn apply(self, mut input: Input<'static>) -> Input<'static> {
        input.dtype = match self {
            Self::Half | Self::Vax => Dtype::F32,
            Self::Fraction => Dtype::U8,
            Self::Signed | Self::Scale { .. } => input.dtype,
        };
        let scale = match self {
            Self::Half | Self::Vax | Self::Fraction => None,
            Self::Signed => Some((1.0, -32768.0)),
            Self::Scale { slope, intercept } => Some((slope as f32, intercept as f32)),
        };
        input.notes.extend(scale.map(|(slope, intercept)| {
            format!("values are {slope} × stored + {intercept}, as the header says")
        }));
        Input { source: Box::new(Converted { stored: input.source, conversion: self }), ..input }
    }
}

/// A VAX F float has its halves swapped, and an exponent that is 2 higher.
pub(in crate::read) fn vax_float(bits: u32) -> f32 {
    f32::from_bits(bits.rotate_left(16)) / 4.0
}

struct Converted {
    stored: Box<dyn Source>,
    conversion: Conversion,
}

impl Source for Converted {
    fn shape(&self) -> [usize; 3] {
        self.stored.shape()
    }

    fn dtype(&self) -> Dtype {
        match self.conversion {
            Conversion::Half | Conversion::Vax => Dtype::F32,
            Conversion::Fraction => Dtype::U8,
            Conversion::Signed => Dtype::I16,
            Conversion::Scale { .. } => Dtype::F64,
        }
    }

    fn grain(&self) -> Grain {
        self.stored.grain()
    }

    fn read(&self, region: &VoxelBox, out: &mut [u8]) -> Result<()> {
        let mut buffer = Buffer::default();
        let stored = buffer.bytes(region.voxels() * self.stored.dtype().size())?;
        self.stored.read(region, stored)?;
        match self.conversion {
            Conversion::Half => map(stored, out, |bits| half::f16::from_bits(bits).to_f32()),
            Conversion::Vax => map(stored, out, vax_float),
            Conversion::Fraction => map(stored, out, |part: f32| (255.0 * part).round() as u8),
            Conversion::Signed => map(stored, out, |value: u16| (value ^ 0x8000).cast_signed()),
            Conversion::Scale { slope, intercept } => with_sample!(self.stored.dtype(), T => {
                map(stored, out, |value: T| value.to_f64() * slope + intercept);
            }),
        }
        Ok(())
    }

    fn verify(&self) -> Result<Option<String>> {
        self.stored.verify()
    }
}

fn map<T: Sample, U: Sample>(from: &[u8], to: &mut [u8], convert: impl Fn(T) -> U) {
    for (to, &from) in bytemuck::cast_slice_mut(to).iter_mut().zip(bytemuck::cast_slice(from)) {
        *to = convert(from);
    }
}
