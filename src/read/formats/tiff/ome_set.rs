//! The XML of a set of OME-TIFF files, and which of its images lie in one of them.

use super::directory::{Chain, has_magic};
use crate::error::{Error, Result};
use crate::read::bytes::DataFile;
use crate::read::header;
use roxmltree::{Document, Node, ParsingOptions};
use tiff::tags::Tag;

pub(super) fn children<'a, 'b>(
    parent: Node<'a, 'b>,
    name: &'static str,
) -> impl Iterator<Item = Node<'a, 'b>> {
    parent.children().filter(move |node| node.tag_name().name() == name)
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

pub(super) fn corrupt(file: &DataFile, cause: &str) -> Error {
    file.error(format!("has corrupt OME-XML: {cause}"))
}

pub(super) fn parse<'a>(file: &DataFile, xml: &'a str) -> Result<Document<'a>> {
    if depth(xml) > 100 {
        return Err(corrupt(file, "its elements are nested too deeply"));
    }
    let limits = ParsingOptions { nodes_limit: 1 << 23, ..ParsingOptions::default() };
    Document::parse_with_options(xml.trim(), limits)
        .map_err(|error| corrupt(file, &error.to_string()))
}

/// The XML of the whole set, if `root` only points to a companion file or another TIFF that has it.
pub(super) fn companion(file: &DataFile, root: Node) -> Result<Option<String>> {
    let name = children(root, "BinaryOnly").find_map(|node| node.attribute("MetadataFile"));
    let Some(name) = name else { return Ok(None) };
    let path = file.path.with_file_name(name);
    if !path.is_file() {
        return Err(file.error(format!("is described in {name:.200?}, which is not beside it")));
    }
    let other = DataFile::open(&path)?;
    if !has_magic(&other.head(4)?) {
        return Ok(Some(header::decode(&other.head(64 << 20)?)));
    }
    let first = Chain::new(&other)?.next()?;
    first.map(|first| first.text(&other, Tag::ImageDescription)).transpose()
}

/// How a `TiffData` element knows the opened file.
pub(super) struct Member<'a> {
    pub id: Option<&'a str>,
    pub name: Option<&'a str>,
}

impl Member<'_> {
    /// The name of the file that `data` points to, unless it is this one.
    pub(super) fn other_file<'a>(&self, data: Node<'a, '_>) -> Option<&'a str> {
        let id = children(data, "UUID").next()?;
        let is_own = self.id.is_some() && id.text().map(str::trim) == self.id;
        id.attribute("FileName").filter(|&name| !is_own && Some(name) != self.name)
    }

    /// Whether some plane of `pixels` lies in this file.
    pub(super) fn holds(&self, pixels: Node) -> bool {
        let mut runs = children(pixels, "TiffData").peekable();
        runs.peek().is_none() || runs.any(|data| self.other_file(data).is_none())
    }
}
