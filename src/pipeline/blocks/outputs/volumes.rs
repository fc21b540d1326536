//! The volumes of a run, as OME-Zarr. They are filled out of sight, and moved into place when whole.

use crate::error::{Error, Result};
use crate::pipeline::Output;
use crate::pipeline::blocks::grid::BoxGrid;
use crate::pipeline::blocks::{Job, files};
use crate::volume::TILE;
use crate::write::ZarrLayout;
use std::io::{self, Write};
use std::path::Path;

/// The side of a chunk, where it divides a block's. Smaller makes more files; larger, a viewer must
/// fetch more for one slice.
const CHUNK: usize = 128;

#[derive(Clone, Copy)]
pub(in crate::pipeline::blocks) struct ZarrVolume {
    pub name: &'static str,
    dtype: &'static str,
    output: Output,
}

impl ZarrVolume {
    pub(super) const CELLS: Self =
        Self { name: "cells.zarr", dtype: "<u4", output: Output::CellLabels };
    pub(in crate::pipeline::blocks) const THICKNESS: Self =
        Self { name: "thickness.zarr", dtype: "<f4", output: Output::ThicknessMaps };
    pub(in crate::pipeline::blocks) const SEPARATION: Self =
        Self { name: "separation.zarr", ..Self::THICKNESS };
    const ALL: [Self; 3] = [Self::CELLS, Self::THICKNESS, Self::SEPARATION];
}

impl Job {
    /// No chunk lies in two blocks.
    fn zarr_layout(&self, blocks: &BoxGrid) -> ZarrLayout {
        let sides = blocks.bounds(0).shape();
        let chunk = std::array::from_fn(|k| {
            let divides = sides[k] == self.shape[k] || sides[k].is_multiple_of(CHUNK);
            if divides { CHUNK.min(self.shape[k]) } else { TILE }
        });
        ZarrLayout { shape: self.shape, chunk }
    }

    /// Writes the chunks of one block, as [`ZarrLayout::write_chunk`] does.
    pub(in crate::pipeline::blocks) fn write_chunks(
        &self,
        volume: ZarrVolume,
        blocks: &BoxGrid,
        block: usize,
        fill: &dyn Fn([usize; 3], &mut [u32]),
    ) -> Result<()> {
        let (layout, folder) = (self.zarr_layout(blocks), self.scratch_folder().join(volume.name));
        let chunks = BoxGrid::even(self.shape, layout.chunk);
        chunks.meeting(&blocks.bounds(block)).into_iter().try_for_each(|chunk| {
            let start = chunks.bounds(chunk).start();
            let path = folder.join(layout.chunk_path(start));
            files::put_with(&path, |out| layout.write_chunk(start, fill, out))
        })
    }

    pub(super) fn volumes(&self) -> impl Iterator<Item = ZarrVolume> {
        ZarrVolume::ALL.into_iter().filter(|volume| self.wants(volume.output))
    }

    /// The volumes of the run that is now in the folder, as far as it may be replaced.
    pub(super) fn earlier_volumes(&self) -> Vec<&'static str> {
        let listed = self.request.earlier_options()["volumes"].clone();
        let is_listed =
            |name: &&str| listed.as_array().is_some_and(|all| all.contains(&(*name).into()));
        let names = ZarrVolume::ALL.map(|volume| volume.name).into_iter();
        names.filter(|_| self.request.force).filter(is_listed).collect()
    }

    /// Fails if something that must stay has the name of one.
    pub(super) fn check_volumes(&self) -> Result<()> {
        let input = self.request.input.as_ref().and_then(|input| input.canonicalize().ok());
        for name in self.volumes().map(|volume| volume.name).chain(self.earlier_volumes()) {
            let path = self.request.folder.join(name);
            let Ok(target) = path.canonicalize() else { continue };
            if input.as_ref().is_some_and(|input| input.starts_with(&target)) {
                return Err(Error::file(
                    &path,
                    "is the input, which even --force does not replace",
                ));
            } else if !self.request.force {
                return Err(Error::io(&path, io::ErrorKind::AlreadyExists.into()));
            } else if !target.join(".zgroup").is_file() {
                return Err(Error::file(&path, "exists and is not a volume of voxplane's"));
            }
        }
        Ok(())
    }

    /// Moves this run's volumes into place, and the `earlier` ones out of it.
    pub(super) fn place_volumes(&self, blocks: &BoxGrid, earlier: &[&str]) -> Result<()> {
        let (scratch, layout) = (self.scratch_folder(), self.zarr_layout(blocks));
        let rename = |from: &Path, to: &Path| {
            std::fs::rename(from, to).map_err(|source| Error::io(from, source))
        };
        for volume in ZarrVolume::ALL {
            let (staged, target) =
                (scratch.join(volume.name), self.request.folder.join(volume.name));
            let is_wanted = self.wants(volume.output);
            // A run that was killed just here has moved it already.
            if is_wanted && self.is_done(volume.name, 0) && !staged.exists() {
                continue;
            }
            if is_wanted {
                files::patiently(&staged, || staged.metadata())?;
                for (name, content) in layout.metadata(volume.dtype, &self.frame) {
                    files::put_with(&staged.join(name), |out| writeln!(out, "{content:#}"))?;
                }
                self.mark_done(volume.name, 0)?;
            }
            if (is_wanted || earlier.contains(&volume.name)) && target.exists() {
                rename(&target, &scratch.join(format!("earlier-{}", volume.name)))?;
            }
            if is_wanted {
                rename(&staged, &target)?;
            }
        }
        Ok(())
    }
}
