//! The pages of a file, and which of them are the wanted slices.

use super::directory::{Chain, Directory};
use super::page::{Chunking, Page};
use crate::error::{Error, Result};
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
    /// The first of the further pages that cannot be read, by its index. The volume may not need it.
    pub unread: Option<(usize, Error)>,
}

impl Pages {
    pub(super) fn read(file: &DataFile) -> Result<Self> {
        let (mut chain, mut all, mut first) = (Chain::new(file)?, Vec::new(), None);
        let (mut previews, mut unread) = (0, None);
        for index in 0.. {
            let Some(directory) = chain.next()? else { break };
            if index as u64 >= MAX_PAGES {
                return Err(file.error(format!("is past the limit of {MAX_PAGES} pages")));
            }
            if directory.number(file, Tag::NewSubfileType)?.unwrap_or(0) & 0b101 != 0 {
                previews += 1;
                continue;
            }
            match Page::new(file, &directory, first.as_ref().unwrap_or(&directory), index) {
                Ok(page) => all.push(Arc::new(page)),
                Err(error) if first.is_none() => return Err(error),
                Err(error) => drop(unread.get_or_insert((index, error))),
            }
            first.get_or_insert(directory);
        }
        let first = first.ok_or_else(|| file.error("has no pages, or only previews"))?;
        let mut notes =
            Vec::from_iter((previews > 0).then(|| format!("ignored {previews} preview pages")));
        if let Some(turn @ 2..) = first.number(file, Tag::Orientation)? {
            notes.push(format!("ignored the display orientation {turn}: rows are read as stored"));
        }
        if is_shown_inverted(file, &first, &all[0])? {
            notes.push(
                "viewers show the lowest value as white; the stored values are read, and --invert swaps inside and outside".into(),
            );
        }
        Ok(Self { path: file.path.as_path().into(), all, first, notes, unread })
    }

    /// Drops pictures of other kinds, such as a thumbnail, that follow the `claimed` pages of the
    /// stack. Fails if any other page cannot be read.
    pub(super) fn drop_attachments(&mut self, claimed: Option<u64>) -> Result<()> {
        let claimed = claimed.filter(|claimed| (2..=self.all.len() as u64).contains(claimed));
        let (stack, rest) =
            self.all.split_at(claimed.map_or(self.all.len(), |count| count as usize));
        let is_apart =
            claimed.is_some() && rest.iter().all(|page| page.form.size != stack[0].form.size);
        match self.unread.take() {
            Some((index, error)) if !is_apart || index < stack[stack.len() - 1].index => Err(error),
            unread => {
                if is_apart && (unread.is_some() || !rest.is_empty()) {
                    self.notes.push("ignored the other pictures that follow the stack".into());
                    self.all.truncate(stack.len());
                }
                Ok(())
            }
        }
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

/// Whether a page is WhiteIsZero, or has a palette that runs from white to black.
fn is_shown_inverted(file: &DataFile, directory: &Directory, page: &Page) -> Result<bool> {
    Ok(
        match (
            directory.number(file, Tag::PhotometricInterpretation)?,
            directory.get(Tag::ColorMap),
        ) {
            (Some(0), _) => true,
            (Some(3), Some(palette)) if page.bits <= 8 => {
                let ramps = palette.numbers(file, 3 << page.bits)?;
                ramps
                    .chunks(1 << page.bits)
                    .all(|ramp| ramp[0] >= 0xff00 && ramp[ramp.len() - 1] == 0)
            }
            _ => false,
        },
    )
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
    Some((0..outer).rev().map(axis).collect())
}

/// Whether tifffile's `axes` are those of the whole file: a stack that was written in parts
/// describes only the first.
pub(super) fn covers(axes: &[(Role, u64)], pages: &Pages) -> bool {
    let plain = axes.iter().all(|&(role, len)| role == Role::Space || len == 1);
    !plain || count(axes) >= pages.all.len() as u64
}
