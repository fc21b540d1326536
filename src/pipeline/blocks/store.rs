//! The files through which tasks hand on their results. They belong to one version and one input.

use super::Job;
use super::files::{Items, get_json, put_json};
use crate::error::Result;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::path::PathBuf;

/// A block's surfels in their order, the same grouped by region, and its links into other blocks.
/// These are large, and go when the run is finished.
pub(super) const SURFELS: &str = "surfels.bin";
pub(super) const MEMBERS: &str = "members.bin";
pub(super) const SEAM: &str = "seam.bin";
pub(super) const PARTS: &str = "parts.json";
pub(super) const LINKS: &str = "links.json";
pub(super) const HOMED: &str = "homed.json";
pub(super) const IDS: &str = "ids.json";
pub(super) const CONTACTS: &str = "contacts.json";
pub(super) const ROWS: &str = "rows.json";
pub(super) const TALLY: &str = "tally.json";

impl Job {
    pub(super) fn path(&self, kind: &str, block: usize) -> PathBuf {
        self.work_folder().join(format!("{block}-{kind}"))
    }

    pub(super) fn has(&self, kind: &str, block: usize) -> bool {
        self.path(kind, block).is_file()
    }

    pub(super) fn get<T: DeserializeOwned>(&self, kind: &str, block: usize) -> Result<T> {
        get_json(&self.path(kind, block))
    }

    pub(super) fn put(&self, kind: &str, block: usize, value: &impl Serialize) -> Result<()> {
        put_json(&self.path(kind, block), value)
    }

    pub(super) fn items(&self, kind: &str, block: usize) -> Result<Items> {
        Items::open(self.path(kind, block))
    }
}
