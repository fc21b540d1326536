//! The names in a run's folder, what may be replaced there, and what goes when the run ends.

use crate::error::Result;
use crate::measure::RegionRow;
use crate::named::Named;
use crate::pipeline::blocks::files::WORK_FOLDER;
use crate::pipeline::blocks::voxels::BlockLayout;
use crate::pipeline::blocks::{Job, files};
use crate::pipeline::destination::INDEX_FILES;
use crate::pipeline::{Destination, Output};
use crate::write::PendingFolder;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

/// An output that has a file for each block.
#[derive(Clone, Copy)]
pub(super) struct PieceSet {
    pub output: Output,
    folder: &'static str,
    pub index: &'static str,
}

impl PieceSet {
    pub(super) const SURFELS: Self =
        Self { output: Output::Normals, folder: "blocks", index: INDEX_FILES[0] };
    pub(super) const POLYGONS: Self =
        Self { output: Output::Polygons, folder: "polygons", index: INDEX_FILES[1] };
    pub(super) const MESH: Self =
        Self { output: Output::Mesh, folder: "mesh", index: INDEX_FILES[2] };
    const ALL: [Self; 3] = [Self::SURFELS, Self::POLYGONS, Self::MESH];

    /// That of a block, from the run's folder.
    pub(super) fn file(self, layout: &BlockLayout, block: usize) -> String {
        let [x, y, z] = layout.blocks.bounds(block).start();
        format!("{}/{}-x{x}-y{y}-z{z}.vtp", self.folder, layout.stem)
    }
}

/// The text of the summary, and the regions.
pub(crate) type JobResult = (String, Vec<RegionRow>);

impl Job {
    /// Writes a block's piece, unless an earlier run has.
    pub(super) fn write_piece(
        &self,
        set: PieceSet,
        (layout, block): (&BlockLayout, usize),
        content: impl FnOnce(&File) -> io::Result<()>,
    ) -> Result<()> {
        let path = self.request.folder.join(set.file(layout, block));
        if path.is_file() {
            return Ok(());
        }
        let file = files::pending(&path)?;
        file.file(content)?;
        file.finish()
    }

    /// The outputs that are single files, as from one process.
    pub(super) fn tables(&self) -> Vec<Output> {
        let is_table = |output: &Output| {
            let is_volume = matches!(output, Output::CellLabels | Output::ThicknessMaps);
            !is_volume && PieceSet::ALL.iter().all(|set| set.output != *output)
        };
        Output::VALUES
            .iter()
            .copied()
            .filter(|&output| self.wants(output))
            .filter(is_table)
            .collect()
    }

    /// Fails if another run's results are in the way.
    pub(in crate::pipeline::blocks) fn prepare_folder(&self) -> Result<PendingFolder> {
        self.check_volumes()?;
        let (outputs, replace) = (self.tables(), self.request.force);
        let destination =
            Destination { outputs, replace, ..Destination::new(&self.request.folder) };
        let sets = PieceSet::ALL.into_iter().filter(|set| self.wants(set.output));
        destination
            .prepare_with(self.request.input.as_deref(), &Vec::from_iter(sets.map(|set| set.index)))
    }

    fn result_paths(&self) -> [PathBuf; 2] {
        ["files", "result"].map(|name| self.work_folder().join(name))
    }

    pub(in crate::pipeline::blocks) fn has_all_results(&self) -> bool {
        let paths = self.result_paths();
        let are_there =
            |names: Vec<String>| names.iter().all(|name| self.request.folder.join(name).exists());
        paths.iter().all(|path| path.is_file()) && files::get(&paths[0]).is_ok_and(are_there)
    }

    pub(super) fn stored_result(&self) -> Result<JobResult> {
        files::get(&self.result_paths()[1])
    }

    /// Keeps what a rerun returns, with the `names` that it looks for. Then removes this run's scratch,
    /// and what other runs and killed workers have left.
    pub(super) fn close(&self, names: &[String], result: &JobResult) -> Result<()> {
        let [names_path, result_path] = self.result_paths();
        files::put(&result_path, result)?;
        files::put(&names_path, &names)?;
        let is_key =
            |key: &str| key.len() == self.key.len() && key.bytes().all(|b| b.is_ascii_hexdigit());
        let kept: rustc_hash::FxHashSet<_> = names.iter().collect();
        for PieceSet { folder, .. } in PieceSet::ALL {
            remove_in(&self.request.folder.join(folder), |name| {
                let is_partial = name.starts_with(".voxplane-") && name.ends_with(".partial");
                let is_piece = name.ends_with(".vtp")
                    && name.split_once("-x").is_some_and(|(key, _)| is_key(key));
                is_partial || is_piece && !kept.contains(&format!("{folder}/{name}"))
            });
        }
        // Format 1 kept its thresholded bits beside the keys.
        remove_in(&self.request.folder.join(WORK_FOLDER), |name| {
            is_key(name) && name != self.key || name.starts_with("bits-")
        });
        // A scratch folder that is half gone must not pass for one with finished tasks.
        let spent = self.work_folder().join("spent");
        let _ = std::fs::remove_dir_all(&spent);
        let _ = std::fs::rename(self.scratch_folder(), &spent)
            .and_then(|()| std::fs::remove_dir_all(&spent));
        Ok(())
    }
}

fn remove_in(folder: &Path, goes: impl Fn(&str) -> bool) {
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_name().to_str().is_some_and(&goes) {
            let _ = std::fs::remove_file(entry.path())
                .or_else(|_| std::fs::remove_dir_all(entry.path()));
        }
    }
}
