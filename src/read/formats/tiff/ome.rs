//! The OME-XML description of an OME-TIFF file.

use super::arrangement::{Axes, MAX_PAGES, Pages, count};
use crate::error::Result;
use crate::read::bytes::DataFile;
use crate::read::header::{Calibration, Role};
use crate::read::picture::Slice;
use roxmltree::{Document, Node, ParsingOptions};
use std::collections::HashMap;
use std::collections::hash_map::Entry;

/// The first image of the description.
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

fn children<'a, 'b>(
    parent: Node<'a, 'b>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'b>> {
    parent.children().filter(move |node| node.tag_name().name() == name)
}

/// `default` if the attribute is missing, and `None` if it is not a number.
fn number<T: std::str::FromStr>(node: Node, name: &str, default: T) -> Option<T> {
    node.attribute(name).map_or(Some(default), |text| text.trim().parse().ok())
}

/// How deep the elements nest, which the parser would follow until the stack ends.
fn depth(xml: &str) -> usize {
    let mut open = 0_usize;
    let step = |tag: &str| {
        if tag.starts_with('/') {
            open = open.saturating_sub(1);
        } else if !tag.starts_with(['?', '!']) && !tag.trim_end().ends_with("/>") {
            open += 1;
        }
        open
    };
    xml.split('<').skip(1).map(step).max().unwrap_or(0)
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
        let corrupt = |cause: String| file.error(format!("has corrupt OME-XML: {cause}"));
        if depth(description) > 100 {
            return Err(corrupt("its elements are nested too deeply".into()));
        }
        let limits = ParsingOptions { nodes_limit: 1 << 23, ..ParsingOptions::default() };
        let document = Document::parse_with_options(description, limits)
            .map_err(|error| corrupt(error.to_string()))?;
        let root = document.root_element();
        let Some(pixels) =
            children(root, "Image").flat_map(|image| children(image, "Pixels")).next()
        else {
            let main = children(root, "BinaryOnly").find_map(|node| node.attribute("MetadataFile"));
            return Err(match main {
                Some(main) => {
                    file.error(format!("is one part of an OME-TIFF set: give {main:.200?}"))
                }
                None => corrupt("it describes no image".into()),
            });
        };
        let images = children(root, "Image").count();
        notes.extend((images > 1).then(|| format!("read the first of the file's {images} images")));
        let ome = Self::of_pixels(pixels, root.attribute("UUID"));
        ome.map(Some).ok_or_else(|| corrupt("a size or the order of its axes is not valid".into()))
    }

    fn of_pixels(pixels: Node, own_id: Option<&str>) -> Option<Self> {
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
            let elsewhere = children(data, "UUID").find(|id| id.text().map(str::trim) != own_id);
            Some(PageRun {
                first_plane,
                planes: number(data, "PlaneCount", number(data, "NumPlanes", all)?)?,
                first_page: number(data, "IFD", 0_u32)?.into(),
                file: elsewhere.and_then(|id| id.attribute("FileName")).map(str::to_owned),
            })
        };
        let mut runs: Vec<PageRun> =
            children(pixels, "TiffData").map(run).collect::<Option<_>>()?;
        if runs.is_empty() {
            runs.push(PageRun { first_plane: 0, planes: MAX_PAGES, first_page: 0, file: None });
        }
        // A set of one file is this file, whatever it was once called.
        if runs.iter().all(|run| run.file == runs[0].file) {
            runs.iter_mut().for_each(|run| run.file = None);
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
            let at =
                pages.all.binary_search_by_key(&index, |page| page.index).map_err(|_| missing())?;
            Ok(pages.slice(&pages.all[at], sample))
        };
        planes.iter().enumerate().map(slice).collect()
    }
}
