//! TIFF and BigTIFF, with the axes and calibration of ImageJ, OME and tifffile.
//!
//! The `tiff` crate decodes for display: it inverts, refuses palettes and limits sizes. Voxels need
//! the stored values, so only JPEG pages go through it.

mod arrangement;
mod codec;
mod decode;
mod directory;
mod fax;
mod imagej;
mod ome;
mod ome_set;
mod page;
mod starting_at;

use crate::error::{Error, Result};
use crate::read::bytes::{Conversion, DataFile};
use crate::read::format::Format;
use crate::read::header::Calibration;
use crate::read::picture::{Picture, Slice, stack};
use crate::scan::{Input, ReadOptions};
use arrangement::Pages;
pub(super) use directory::has_magic;
use imagej::ImageJ;
use ome::Ome;
use page::Page;
use std::sync::Arc;

pub(super) const FORMAT: Format =
    Format::new(&["tif", "tiff"], |start| has_magic(&start.bytes), open);

fn open(file: &DataFile, options: &ReadOptions) -> Result<Input<'static>> {
    let mut pages = Pages::read(file)?;
    let mut notes = Vec::new();
    let description = pages.first.text(file, tiff::tags::Tag::ImageDescription)?;
    let (ome, imagej) =
        (Ome::parse(file, &description, &mut notes)?, ImageJ::parse(file, &description));
    let mut axes = match (&ome, &imagej) {
        (Some(ome), _) => Some(ome.axes.clone()),
        (_, Some(imagej)) => imagej.axes()?,
        _ => arrangement::shaped_axes(&description, &pages),
    };
    if ome.is_none() {
        pages.drop_attachments(axes.as_deref().map(arrangement::count))?;
        axes = axes.filter(|axes| imagej.is_some() || arrangement::covers(axes, &pages));
        pages.extend_to(file, axes.as_deref())?;
    }
    notes.append(&mut pages.notes);

    let form = pages.all[0].form();
    let whole = |depth: usize| options.shape == Some([form.size[0], form.size[1], depth]);
    let slices: Vec<Slice> = if whole(pages.all.len()) && options.channel.or(options.time).is_none()
    {
        pages.drop_attachments(None)?;
        pages.all.iter().map(|page| pages.slice(page, None)).collect()
    } else if form.samples > 1 && pages.all.len() == 1 && whole(form.samples) {
        (0..form.samples).map(|sample| pages.slice(&pages.all[0], Some(sample))).collect()
    } else {
        let (planes, sample) =
            pages.select(axes, options).map_err(|error| with_hint(error, &pages, options))?;
        match &ome {
            Some(ome) => ome.slices(file, &pages, &planes, sample)?,
            None => planes
                .iter()
                .map(|&plane| pages.slice(&pages.all[plane as usize], sample))
                .collect(),
        }
    };

    let mut input = stack("TIFF", &file.path, slices)?;
    let calibration = match ome {
        Some(ome) => ome.calibration,
        None => imagej::calibration(file, &pages.first, imagej.as_ref(), options, &mut notes)?,
    };
    if let Some(imagej) = &imagej
        && let Some(conversion) = imagej.conversion(input.dtype, &mut notes)?
    {
        input = conversion.apply(input);
    }
    input.notes.append(&mut notes);
    calibration.apply(input, &file.path, options)
}

/// Stacks are often saved with their slices marked as channels or time points.
fn with_hint(error: Error, pages: &Pages, options: &ReadOptions) -> Error {
    match error {
        Error::File { path, cause }
            if pages.all.len() > 1
                && options.channel.or(options.time).is_none()
                && cause.contains("--") =>
        {
            let ([x, y], z) = (pages.all[0].form().size, pages.all.len());
            Error::file(
                &path,
                format!("{cause}; if its pages are really slices, give --shape {x},{y},{z}"),
            )
        }
        other => other,
    }
}

/// The picture of a file that is one slice of a folder, and the scale of its values.
pub(super) fn only_page(file: &DataFile) -> Result<(Page, Option<Conversion>)> {
    let mut pages = Pages::read(file)?;
    pages.drop_attachments(None)?;
    let description = pages.first.text(file, tiff::tags::Tag::ImageDescription)?;
    let mut conversion = None;
    if let Some(imagej) = ImageJ::parse(file, &description) {
        // A slice may have kept the description of its stack; then the other pages are not there.
        imagej.axes().and_then(|axes| pages.extend_to(file, axes.as_deref())).ok();
        conversion = imagej.conversion(pages.all[0].form.dtype, &mut Vec::new())?;
    }
    let mut pages = pages.all;
    let count = pages.len();
    let only = pages.pop().filter(|_| count == 1).and_then(Arc::into_inner);
    only.map(|page| (page, conversion)).ok_or_else(|| {
        file.error(format!("has {count} pages, so it is not one slice: give it by itself"))
    })
}

/// What one slice of a folder says of the voxel size.
pub(super) fn slice_calibration(
    file: &DataFile,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Calibration> {
    let Pages { first, all, notes: mut own, .. } = Pages::read(file)?;
    notes.append(&mut own);
    let description = first.text(file, tiff::tags::Tag::ImageDescription)?;
    if let Ok(Some(ome)) = Ome::parse(file, &description, notes) {
        return Ok(ome.calibration);
    }
    let imagej = ImageJ::parse(file, &description);
    if let Some(imagej) = &imagej {
        // For its note on a curve that is not applied.
        imagej.conversion(all[0].form.dtype, notes)?;
    }
    imagej::calibration(file, &first, imagej.as_ref(), options, notes)
}
