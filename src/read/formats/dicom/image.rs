//! The frames of one file: how each is stored, and where it lies.

use super::data_set::DataSet;
use crate::error::{Error, Result};
use crate::lattice::vector::{add, cross, scale};
use crate::read::bytes::DataFile;
use crate::read::folder;
use crate::read::header::{Fields, padded};
use crate::scan::Dtype;
use std::path::Path;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum TransferSyntax {
    Plain { big_endian: bool },
    Rle,
    LosslessJpeg,
}

#[derive(Clone)]
pub(super) struct DicomFrame {
    pub path: Arc<Path>,
    /// Its number, from 1, in a file of many.
    pub number: Option<usize>,
    pub size: [usize; 2],
    pub dtype: Dtype,
    /// How many bits of a stored number are its value, and how many below them are not.
    pub bits: [u32; 2],
    pub syntax: TransferSyntax,
    /// The offset and length of each part of its data.
    pub spans: Vec<[u64; 2]>,
    /// The slope and the intercept.
    pub rescale: [f64; 2],
    pub position: Option<[f64; 3]>,
    /// The directions of x and y.
    pub orientation: [[f64; 3]; 2],
    /// Along x and y; NaN if unknown.
    pub pixel_size: [f64; 2],
    /// What the file says of the step between slices, for want of positions.
    pub stated_step: Option<f64>,
    pub instance: Option<i64>,
}

impl DicomFrame {
    pub(super) fn name(&self) -> String {
        let name = folder::name(&self.path);
        self.number.map_or_else(|| name.clone(), |number| format!("frame {number} of {name}"))
    }

    pub(super) fn error(&self, cause: &str) -> Error {
        let number = self.number.map(|number| format!("frame {number} ")).unwrap_or_default();
        Error::file(&self.path, number + cause)
    }
}

/// The frames of a file that has pixels.
pub(super) fn frames(set: &DataSet) -> Result<Vec<DicomFrame>> {
    let (fields, file) = (&set.fields, set.fields.file);
    let required = |name| fields.required(name, fields.number::<u32>(name)?);
    let photometric = fields.get("PhotometricInterpretation")?.unwrap_or("MONOCHROME2");
    if fields.number("SamplesPerPixel")?.unwrap_or(1) != 1 || !photometric.starts_with("MONOCHROME")
    {
        return Err(file.error("is a colour picture, not a slice of grey values"));
    }
    let count = fields.number("NumberOfFrames")?.unwrap_or(1);
    let [width, height, count] =
        file.shape([required("Columns")?.into(), required("Rows")?.into(), count])?;
    let allocated = required("BitsAllocated")?;
    let stored = fields.number::<u32>("BitsStored")?.unwrap_or(allocated);
    let top = fields.number::<u32>("HighBit")?.map_or(stored, |bit| bit + 1);
    if ![8, 16, 32].contains(&allocated) || stored == 0 || stored > top || top > allocated {
        return Err(file.error(format!("has {stored} bits in {allocated}, which is not supported")));
    }
    let kind = if fields.number("PixelRepresentation")? == Some(1) { 'i' } else { 'u' };
    let dtype = Dtype::of_kind(kind, allocated as usize / 8).unwrap_or(Dtype::U8);
    let syntax = syntax(set)?;
    let spans =
        spans(file, &set.pixels, syntax, count, (width * height) as u64, dtype.size() as u64)?;
    if ![0, count].contains(&set.per_frame.len()) {
        return Err(file.error(format!(
            "is corrupt: it describes {} of its {count} frames",
            set.per_frame.len()
        )));
    }
    let offsets =
        if count > 1 { fields.numbers::<f64>("GridFrameOffsetVector", count)? } else { None };

    let path: Arc<Path> = file.path.as_path().into();
    let frame = |(index, spans): (usize, Vec<[u64; 2]>)| {
        // The frame's own value, else that of all frames, else that of the file.
        let levels = || set.per_frame.get(index).into_iter().chain([&set.shared, fields]);
        let numbers = |name, count| {
            levels()
                .find_map(|level: &Fields| level.numbers::<f64>(name, count).transpose())
                .transpose()
        };
        let number = |name| numbers(name, 1).map(|found| found.map(|found| found[0]));
        let orientation = numbers("ImageOrientationPatient", 6)?
            .map_or([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], |parts| {
                [padded(&parts, 0.0), padded(&parts[3..], 0.0)]
            });
        let stated_step = number("SpacingBetweenSlices")?.or(number("SliceThickness")?);
        let mut position = numbers("ImagePositionPatient", 3)?.map(|parts| padded(&parts, 0.0));
        if count > 1 && set.per_frame.is_empty() {
            // The older kinds of multi-frame file place only their first frame.
            let normal = cross(orientation[0], orientation[1]);
            let shift = offsets.as_ref().map(|offsets| offsets[index] - offsets[0]);
            let shift = shift.or(number("SpacingBetweenSlices")?.map(|step| step * index as f64));
            position = match shift {
                Some(shift) => Some(add(position.unwrap_or_default(), scale(normal, shift))),
                None => position.filter(|_| index == 0),
            };
        }
        let rescale =
            [number("RescaleSlope")?.unwrap_or(1.0), number("RescaleIntercept")?.unwrap_or(0.0)];
        if !rescale[0].is_normal() || !rescale[1].is_finite() {
            return Err(file.error("is corrupt: its rescale would leave no values"));
        }
        Ok(DicomFrame {
            path: path.clone(),
            number: (count > 1).then_some(index + 1),
            size: [width, height],
            dtype,
            bits: [stored, top - stored],
            syntax,
            spans,
            rescale,
            position,
            orientation,
            // The distance between rows comes first.
            pixel_size: numbers("PixelSpacing", 2)?
                .map_or([f64::NAN; 2], |sizes| [sizes[1], sizes[0]]),
            stated_step,
            instance: fields.number("InstanceNumber").ok().flatten(),
        })
    };
    spans.into_iter().enumerate().map(frame).collect()
}

fn syntax(set: &DataSet) -> Result<TransferSyntax> {
    let uid = set.fields.get("TransferSyntaxUID")?.unwrap_or_default();
    let name = match uid.strip_prefix("1.2.840.10008.1.2.").unwrap_or_default() {
        _ if !set.is_encapsulated => {
            return Ok(TransferSyntax::Plain { big_endian: set.big_endian });
        }
        "5" => return Ok(TransferSyntax::Rle),
        "4.57" | "4.70" => return Ok(TransferSyntax::LosslessJpeg),
        "4.50" | "4.51" => "lossy JPEG",
        "4.80" | "4.81" => "JPEG-LS",
        "4.90" | "4.91" | "4.201" | "4.202" | "4.203" => "JPEG 2000",
        _ => uid,
    };
    let cause = format!(
        "is compressed as {name:.64}, which voxplane does not read: convert it with gdcmconv --raw"
    );
    Err(set.fields.file.error(cause))
}

/// Deals `parts` out to `count` frames, and refuses those that could not hold their pixels.
fn spans(
    file: &DataFile,
    parts: &[[u64; 2]],
    syntax: TransferSyntax,
    count: usize,
    pixels: u64,
    size: u64,
) -> Result<Vec<Vec<[u64; 2]>>> {
    let (mut frames, bytes) = (Vec::<Vec<[u64; 2]>>::new(), pixels * size);
    for &[offset, len] in parts {
        match (syntax, frames.last_mut()) {
            (TransferSyntax::Plain { .. }, _) => {
                // One byte may pad the pixels to an even length.
                let held =
                    (len / bytes).min(count as u64 + u64::from(len > count as u64 * bytes + 1));
                frames.extend((0..held).map(|index| vec![[offset + index * bytes, bytes]]));
            }
            // No marker can occur within JPEG's coded data, so only a frame starts with this one.
            (TransferSyntax::LosslessJpeg, Some(last))
                if count == 1 || file.bytes(offset, len.min(2))? != [0xff, 0xd8] =>
            {
                last.push([offset, len]);
            }
            _ => frames.push(vec![[offset, len]]),
        }
    }
    // A run of 128 bytes takes two, and a pixel of JPEG at least a bit.
    let least = if syntax == TransferSyntax::LosslessJpeg { pixels / 8 } else { bytes / 64 };
    if frames.len() != count
        || frames.iter().any(|spans| spans.iter().map(|span| span[1]).sum::<u64>() < least)
    {
        return Err(file.error(format!(
            "is cut off or corrupt: its data are not {count} frames of {pixels} pixels"
        )));
    }
    Ok(frames)
}
