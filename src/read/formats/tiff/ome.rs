//! The OME-XML description of an OME-TIFF file.

use super::arrangement::{Axes, MAX_PAGES, Pages, count};
use super::ome_set::{self, Member, children, corrupt};
use crate::error::{Error, Result};
use crate::read::bytes::DataFile;
use crate::read::header::{Calibration, Role};
use crate::read::picture::Slice;
use roxmltree::Node;
use std::collections::HashMap;
use std::collections::hash_map::Entry;

/// The first image of the description that has planes in the opened file.
pub(super) struct Ome {
    pub axes: Axes,
    pub calibration: Calibration,
    runs: Vec<PageRun>,
}

/// Planes that are consecutive pages of one file.
struct PageRun {
    first_plane: u64,
    planes: u64,
    first_page: u64,
    /// `None` for the file with the description.
    file: Option<String>,
}

/// `default` if the attribute is missing, and `None` if it is not a number.
fn number<T: std::str::FromStr>(node: Node, name: &str, default: T) -> Option<T> {
    node.attribute(name).map_or(Some(default), |text| text.trim().parse().ok())
}

impl Ome {
    /// `None` if the description is not OME-XML.
    pub(super) fn parse(
        file: &DataFile,
        description: &str,
        notes: &mut Vec<String>,
    ) -> Result<Option<Self>> {
        let description = description.trim();
        if !description.starts_with('<')
            || !description.contains("<OME") && !description.contains(":OME")
        {
            return Ok(None);
        }
        let own = ome_set::parse(file, description)?;
        let companion = ome_set::companion(file, own.root_element())?;
        let whole = companion.as_ref().map(|xml| ome_set::parse(file, xml)).transpose()?;
        let name = file.path.file_name().and_then(|name| name.to_str());
        let member = Member { id: own.root_element().attribute("UUID"), name };

        let root = whole.as_ref().unwrap_or(&own).root_element();
        let all =
            Vec::from_iter(children(root, "Image").flat_map(|image| children(image, "Pixels")));
        let held = Vec::from_iter(all.iter().filter(|&&pixels| member.holds(pixels)));
        let files = all.iter().flat_map(|&pixels| children(pixels, "TiffData"));
        let files = Vec::from_iter(files.map(|data| member.other_file(data)));
        // A set of one file is this file, whatever it was once called.
        let is_alone = files.iter().all(|other| *other == files[0]);
        let (&pixels, images) = match (held.first(), all.first()) {
            (_, None) => return Err(corrupt(file, "it describes no image")),
            (_, Some(first)) if is_alone => (first, all.len()),
            (Some(&first), _) => (first, held.len()),
            (None, _) => {
                return Err(file.error("is not among the files that its OME-XML describes"));
            }
        };
        notes.extend((images > 1).then(|| format!("read the first of the file's {images} images")));
        let is_placed = |plane: Node| {
            ["PositionX", "PositionY", "PositionZ"]
                .iter()
                .any(|name| number(plane, name, 0.0) != Some(0.0))
        };
        if children(pixels, "Plane").any(is_placed) {
            notes.push("ignored the stage positions of the planes: the first voxel is at 0".into());
        }
        let ome = Self::of_pixels(pixels, (!is_alone).then_some(&member));
        ome.map(Some).ok_or_else(|| corrupt(file, "a size or the order of its axes is not valid"))
    }

    /// `member` is the opened file, if the set has others.
    fn of_pixels(pixels: Node, member: Option<&Member>) -> Option<Self> {
        let order = pixels.attribute("DimensionOrder")?.strip_prefix("XY")?;
        if order.len() != 3 || !"ZCT".chars().all(|letter| order.contains(letter)) {
            return None;
        }
        let samples = children(pixels, "Channel")
            .next()
            .map_or(Some(1), |first| number(first, "SamplesPerPixel", 1))?;
        let axis = |letter| {
            let size: u64 = number(pixels, &format!("Size{letter}"), 1)?;
            Some(match letter {
                'Z' => (Role::Space, size),
                'C' => (Role::Channel, size.checked_div(samples)?.max(1)),
                _ => (Role::Time, size),
            })
        };
        let axes: Axes = order
            .chars()
            .map(axis)
            .collect::<Option<_>>()
            .filter(|axes: &Axes| count(axes) <= MAX_PAGES)?;

        let run = |data: Node| {
            let mut first_plane = 0_u64;
            for (letter, (_, len)) in order.chars().rev().zip(axes.iter().rev()) {
                let index =
                    number(data, &format!("First{letter}"), 0).filter(|index| index < len)?;
                first_plane = first_plane.checked_mul(*len)?.checked_add(index)?;
            }
            let all = if data.has_attribute("IFD") { 1 } else { MAX_PAGES };
            Some(PageRun {
                first_plane,
                planes: number(data, "PlaneCount", number(data, "NumPlanes", all)?)?,
                first_page: number(data, "IFD", 0_u32)?.into(),
                file: member.and_then(|member| member.other_file(data)).map(str::to_owned),
            })
        };
        let mut runs: Vec<PageRun> =
            children(pixels, "TiffData").map(run).collect::<Option<_>>()?;
        if runs.is_empty() {
            runs.push(PageRun { first_plane: 0, planes: MAX_PAGES, first_page: 0, file: None });
        }
        runs.sort_by_key(|run| run.first_plane);

        let mut calibration = Calibration::default();
        for (axis, letter) in ['X', 'Y', 'Z'].into_iter().enumerate() {
            let name = format!("PhysicalSize{letter}");
            calibration.spacing[axis] = number(pixels, &name, f64::NAN)?;
            let unit = pixels.attribute(format!("{name}Unit").as_str()).unwrap_or("µm");
            calibration.units[axis] = pixels.has_attribute(name.as_str()).then(|| unit.to_owned());
        }
        Some(Self { axes, calibration, runs })
    }

    /// The pages of `planes`, in `file`, whose pages are `own`, or in the files beside it.
    pub(super) fn slices(
        &self,
        file: &DataFile,
        own: &Pages,
        planes: &[u64],
        sample: Option<usize>,
    ) -> Result<Vec<Slice>> {
        let mut others = HashMap::new();
        let slice = |(z, &plane): (usize, &u64)| {
            let missing =
                || file.error(format!("is cut off or corrupt: it has no page for slice {z}"));
            let before = &self.runs[..self.runs.partition_point(|run| run.first_plane <= plane)];
            let run = before
                .last()
                .filter(|run| plane - run.first_plane < run.planes)
                .ok_or_else(missing)?;
            let pages = match run.file.as_ref().map(|name| others.entry(name)) {
                None => own,
                Some(Entry::Occupied(known)) => &*known.into_mut(),
                Some(Entry::Vacant(new)) => {
                    let other = DataFile::open(&file.path.with_file_name(new.key()))?;
                    &*new.insert(Pages::read(&other)?)
                }
            };
            let index = (run.first_page + plane - run.first_plane) as usize;
            let unread = || match &pages.unread {
                Some((_, Error::File { path, cause })) => Error::file(path, cause),
                _ => missing(),
            };
            let at =
                pages.all.binary_search_by_key(&index, |page| page.index).map_err(|_| unread())?;
            Ok(pages.slice(&pages.all[at], sample))
        };
        planes.iter().enumerate().map(slice).collect()
    }
}
