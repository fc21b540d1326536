//! The pages of a file, and which of them are the wanted slices.

use super::directory::{Chain, Directory};
use super::page::{Chunking, Page};
use crate::error::Result;
use crate::read::bytes::DataFile;
use crate::read::header::{Layout, Role};
use crate::read::picture::Slice;
use crate::scan::ReadOptions;
use std::path::Path;
use std::sync::Arc;
use tiff::tags::Tag;

pub(super) const MAX_PAGES: u64 = 1 << 20;

/// The axes along which pages follow each other, the fastest first.
pub(super) type Axes = Vec<(Role, u64)>;

pub(super) struct Pages {
    pub path: Arc<Path>,
    /// At least one. Previews and masks are left out.
    pub all: Vec<Arc<Page>>,
    pub first: Directory,
    pub notes: Vec<String>,
}

impl Pages {
    pub(super) fn read(file: &DataFile) -> Result<Self> {
        let (mut chain, mut all, mut first) = (Chain::new(file)?, Vec::new(), None);
        let mut previews = 0;
        while let Some(directory) = chain.next()? {
            let index = all.len() + previews;
            if index as u64 >= MAX_PAGES {
                return Err(file.error(format!("is past the limit of {MAX_PAGES} pages")));
            }
            if directory.number(file, Tag::NewSubfileType)?.unwrap_or(0) & 0b101 != 0 {
                previews += 1;
            } else {
                all.push(Arc::new(Page::new(
                    file,
                    &directory,
                    first.as_ref().unwrap_or(&directory),
                    index,
                )?));
                first.get_or_insert(directory);
            }
        }
        let first = first.ok_or_else(|| file.error("has no pages, or only previews"))?;
        let mut notes =
            Vec::from_iter((previews > 0).then(|| format!("ignored {previews} preview pages")));
        if let Some(turn @ 2..) = first.number(file, Tag::Orientation)? {
            notes.push(format!("ignored the display orientation {turn}: rows are read as stored"));
        }
        Ok(Self { path: file.path.as_path().into(), all, first, notes })
    }

    /// Makes sure of the pages that `axes` claim. In ImageJ's and tifffile's large stacks, only
    /// the first has a directory, and the others follow its data.
    pub(super) fn extend_to(
        &mut self,
        file: &DataFile,
        axes: Option<&[(Role, u64)]>,
    ) -> Result<()> {
        let Some(claimed) = axes.map(count) else { return Ok(()) };
        let (found, first) = (self.all.len() as u64, self.all[0].clone());
        match first.chunks {
            _ if found == claimed => Ok(()),
            Chunking::Run(offset) if found == 1 && claimed <= MAX_PAGES => {
                let len = (first.row_bytes() * first.form.size[1]) as u64;
                file.require(offset, len.saturating_mul(claimed))?;
                let page = |index| Page {
                    index: index as usize,
                    chunks: Chunking::Run(offset + index * len),
                    ..(*first).clone()
                };
                self.all.extend((1..claimed).map(page).map(Arc::new));
                Ok(())
            }
            _ => Err(file.error(format!(
                "is cut off or corrupt: it has {found} pages and describes {claimed}"
            ))),
        }
    }

    /// The number of the plane of each slice, and the sample to take from it.
    /// Without `axes`, the pages are the slices.
    pub(super) fn select(
        &self,
        axes: Option<Axes>,
        options: &ReadOptions,
    ) -> Result<(Vec<u64>, Option<usize>)> {
        let axes = axes.unwrap_or_else(|| vec![(Role::Space, self.all.len() as u64)]);
        let mut options = options.clone();
        let paged =
            axes.iter().any(|&(role, len)| matches!(role, Role::Channel | Role::Other) && len > 1);
        let sample = options.channel.take_if(|_| !paged);
        let Layout { shape, strides, first, .. } = Layout::select(&self.path, &axes, &options)?;
        Ok(((0..shape[0] as u64).map(|z| first + z * strides[0]).collect(), sample))
    }

    pub(super) fn slice(&self, page: &Arc<Page>, sample: Option<usize>) -> Slice {
        Slice { path: self.path.clone(), page: Some(page.index), picture: page.clone(), sample }
    }
}

/// How many pages `axes` stand for.
pub(super) fn count(axes: &[(Role, u64)]) -> u64 {
    axes.iter().fold(1, |count, axis| count.saturating_mul(axis.1))
}

/// The axes in tifffile's description, such as `{"shape": [2, 30, 64, 64], "axes": "CZYX"}`.
pub(super) fn shaped_axes(description: &str, pages: &Pages) -> Option<Axes> {
    let description: serde_json::Value = serde_json::from_str(description).ok()?;
    let shape: Vec<u64> =
        description["shape"].as_array()?.iter().map(|side| side.as_u64()).collect::<Option<_>>()?;
    let letters = description["axes"].as_str().unwrap_or_default().as_bytes();
    // The last axes are those within a page.
    let form = pages.all[0].form;
    let per_page = (form.size[0] * form.size[1] * form.samples) as u64;
    let within =
        |from: usize| shape[from..].iter().try_fold(1_u64, |count, &side| count.checked_mul(side));
    let outer = (0..shape.len().min(16)).find(|&from| within(from) == Some(per_page))?;

    let mut has_depth = letters.contains(&b'Z');
    let axis = |index: usize| {
        let role = match letters.get(index) {
            Some(b'Z') => Role::Space,
            Some(b'C') => Role::Channel,
            Some(b'T') => Role::Time,
            _ if shape[index] > 1 && !std::mem::replace(&mut has_depth, true) => Role::Space,
            _ => Role::Other,
        };
        (role, shape[index])
    };
    let axes: Axes = (0..outer).rev().map(axis).collect();
    // A stack that was written in parts describes only the first.
    let plain = axes.iter().all(|&(role, len)| role == Role::Space || len == 1);
    (!plain || count(&axes) >= pages.all.len() as u64).then_some(axes)
}
