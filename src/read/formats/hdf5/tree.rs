//! Opens a file and those that it links to, and finds the volumes in them.

use super::filters;
use super::values::{stored_type, texts};
use crate::error::{Error, Result};
use crate::parallel::lock;
use crate::read::bytes::DataFile;
use crate::read::folder;
use crate::read::header::Offered;
use hdf5_reader::group::Group;
use hdf5_reader::storage::DynStorage;
use hdf5_reader::{
    Dataset, ExternalFileResolver, ExternalLinkResolver, FileStorage, Hdf5File, OpenOptions,
    Storage,
};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

/// Links can form circles, and paths through them have no end.
const MAX_GROUPS: usize = 100_000;
const MAX_GROUP_DEPTH: usize = 32;
const MAX_LINK_DEPTH: usize = 3;

/// The crate's numbers for what it cannot read, and what users know them as.
const UNREAD: [(&str, &str); 4] = [
    ("layout class 3", "a virtual dataset"),
    ("filter id 32008", "Bitshuffle"),
    ("filter id 32026", "Blosc2"),
    ("unsupported filter", "a compression plugin"),
];

fn cause(error: impl ToString) -> String {
    let cause = error.to_string().replace(char::is_control, " ");
    match UNREAD.iter().find(|unread| cause.contains(unread.0)) {
        Some((_, what)) => format!(
            "uses {what}, which voxplane does not read ({cause:.300}): copy the array to a new file with h5py"
        ),
        None => format!("is cut off, corrupt or not supported: {cause:.300}"),
    }
}

pub(super) fn blame(path: &Path, error: impl ToString) -> Error {
    Error::file(path, cause(error))
}

/// What a file shares with those that it links to.
#[derive(Clone, Default)]
pub(super) struct LinkedFiles {
    pub chunk_bytes: Arc<AtomicUsize>,
    /// The length of all files that have been opened.
    pub stored_bytes: Arc<AtomicU64>,
    pub any_opened: Arc<AtomicBool>,
    pub missing: Arc<Mutex<BTreeSet<String>>>,
}

impl LinkedFiles {
    /// `depth` counts the links that led here.
    pub(super) fn open(&self, file: &DataFile, depth: usize) -> Result<Hdf5File> {
        let beside = Arc::new(FilesBeside {
            path: file.path.clone(),
            depth,
            all: self.clone(),
            opened: Mutex::default(),
        });
        // Pieces are cut along the chunks, so none is needed twice.
        let options = OpenOptions::default()
            .with_chunk_cache_bytes(0)
            .with_max_chunk_bytes(hdf5_reader::HDF5_MAX_CHUNK_BYTES)
            .with_filter_registry(filters::registry(&self.chunk_bytes))
            .with_external_link_resolver(beside.clone())
            .with_external_file_resolver(beside);
        let opened = FileStorage::open(&file.path)
            .and_then(|storage| Hdf5File::from_storage_with_options(Arc::new(storage), options));
        let opened = opened.map_err(|error| blame(&file.path, error))?;
        self.stored_bytes.fetch_add(file.len, Ordering::Relaxed);
        file.require(0, opened.superblock().eof_address).map(|()| opened)
    }
}

struct FilesBeside {
    path: PathBuf,
    depth: usize,
    all: LinkedFiles,
    opened: Mutex<HashMap<String, Option<Hdf5File>>>,
}

impl ExternalLinkResolver for FilesBeside {
    fn resolve_external_link(&self, name: &str) -> hdf5_reader::error::Result<Option<Hdf5File>> {
        let open = || {
            let path = folder::locate(&self.path, name).filter(|_| self.depth < MAX_LINK_DEPTH);
            let opened = path
                .and_then(|path| self.all.open(&DataFile::open(&path).ok()?, self.depth + 1).ok());
            match opened {
                Some(_) => self.all.any_opened.store(true, Ordering::Relaxed),
                None => drop(lock(&self.all.missing).insert(format!("{name:.200}"))),
            }
            opened
        };
        Ok(lock(&self.opened).entry(name.to_owned()).or_insert_with(open).clone())
    }
}

impl ExternalFileResolver for FilesBeside {
    fn resolve_external_file(&self, name: &str) -> hdf5_reader::error::Result<Option<DynStorage>> {
        let storage = folder::locate(&self.path, name).map(FileStorage::open).transpose()?;
        self.all
            .stored_bytes
            .fetch_add(storage.as_ref().map_or(0, Storage::len), Ordering::Relaxed);
        Ok(storage.map(|storage| Arc::new(storage) as DynStorage))
    }
}

/// The path of the array that NeXus marks for showing: `default` leads to a group with a `signal`.
pub(super) fn default_signal(root: &Group) -> Option<String> {
    let (mut group, mut path) = (root.clone(), String::new());
    let named = |group: &Group, name| texts(&group.attribute(name).ok()?).into_iter().next();
    for _ in 0..MAX_GROUP_DEPTH {
        let Some(child) = named(&group, "default") else { break };
        (group, path) = (group.group(&child).ok()?, format!("{path}{child}/"));
    }
    Some(path + &named(&group, "signal")?)
}

/// Whether `dataset` has numbers along at least three axes.
pub(super) fn is_volume(dataset: &Dataset) -> bool {
    stored_type(dataset.dtype()).is_some()
        && dataset.shape().iter().filter(|&&side| side > 1).count() >= 3
}

/// The volumes below `root`, each once, and what is wrong with the first group that cannot be listed.
pub(super) fn volumes(root: Group, files: &LinkedFiles) -> (Vec<Offered>, Option<String>) {
    // The groups are kept to the end, so that the address of a file's storage stays its own.
    let (mut groups, mut seen) = (vec![(String::new(), root)], HashSet::new());
    let (mut found, mut fault) = (Vec::new(), None);
    for next in 0..MAX_GROUPS {
        let Some((prefix, group)) = groups.get(next).cloned() else { break };
        let place = (std::ptr::from_ref(group.storage()).addr(), group.address());
        if prefix.matches('/').count() > MAX_GROUP_DEPTH || !seen.insert(place) {
            continue;
        }
        let (children, datasets) = group.members().unwrap_or_else(|error| {
            fault.get_or_insert_with(|| {
                format!("its group {:.200?} {}", format!("/{prefix}"), cause(error))
            });
            Default::default()
        });
        for dataset in datasets.into_iter().filter(is_volume) {
            let sides = Vec::from_iter(dataset.shape().iter().rev().map(u64::to_string));
            let offered =
                Offered { name: format!("{prefix}{}", dataset.name()), detail: sides.join(" × ") };
            found.push((group.attribute("axes").is_ok(), dataset.address(), offered));
        }
        groups.extend(
            children.into_iter().map(|child| (format!("{prefix}{}/", child.name()), child)),
        );
    }
    // Of several names of a dataset, the one beside its axes gives the voxel size.
    found.sort_by_key(|(has_axes, ..)| !has_axes);
    // Only within one file does an address show two names to be one dataset.
    let (is_one_file, mut seen) = (!files.any_opened.load(Ordering::Relaxed), HashSet::new());
    found.retain(|(_, address, _)| seen.insert(*address) || !is_one_file);
    (found.into_iter().map(|found| found.2).collect(), fault)
}
