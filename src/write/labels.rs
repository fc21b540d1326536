//! Ids and thickness as TIFF stacks that overlay the scan.

use super::pieces::through_io;
use super::{Stack, StackFormat};
use crate::geometry::Scene;
use crate::pores::CellMap;
use crate::progress::Progress;
use crate::scan::Dtype;
use crate::segment::RegionId;
use crate::volume::{Frame, TILE};
use std::fs::File;
use std::io;

/// An inside voxel with surfels holds the id of the largest of their regions, plus 1; all others 0.
pub(crate) fn write_labels(
    file: &File,
    scene: &Scene,
    frame: &Frame,
    progress: &dyn Progress,
) -> io::Result<()> {
    let slice = |z: usize| label_slice(scene, z).into_iter().map(|region| region.0).collect();
    write_ids(file, scene.domain.shape(), frame, scene.segmentation.regions.len(), &slice, progress)
}

/// A pore voxel holds the id of its cell, plus 1; all others 0.
pub(crate) fn write_cell_labels(
    file: &File,
    map: &CellMap,
    frame: &Frame,
    progress: &dyn Progress,
) -> io::Result<()> {
    write_ids(
        file,
        map.shape,
        frame,
        map.count,
        &|z| map.slice(z).into_iter().map(|cell| cell.0).collect(),
        progress,
    )
}

/// Each of `count` ids plus 1, so that `NONE` becomes 0.
fn write_ids(
    file: &File,
    shape: [usize; 3],
    frame: &Frame,
    count: usize,
    ids: &(dyn Fn(usize) -> Vec<u32> + Sync),
    progress: &dyn Progress,
) -> io::Result<()> {
    // Fiji shows 32-bit images as floats, which count exactly up to 2²⁴.
    let dtype = match count {
        0..=0xffff => Dtype::U16,
        0x1_0000..=0x100_0000 => Dtype::F32,
        _ => Dtype::U32,
    };
    let slice = |z: usize| {
        through_io(progress.step(0))?;
        let values = ids(z).into_iter().map(|id| id.wrapping_add(1));
        Ok(match dtype {
            Dtype::U16 => values.flat_map(|value| (value as u16).to_le_bytes()).collect(),
            Dtype::F32 => values.flat_map(|value| (value as f32).to_le_bytes()).collect(),
            _ => values.flat_map(u32::to_le_bytes).collect(),
        })
    };
    Stack { shape, dtype, frame, slice: &slice }.write(file, StackFormat::Tiff)
}

pub(crate) fn write_map(
    file: &File,
    shape: [usize; 3],
    frame: &Frame,
    values: &(dyn Fn(usize) -> Vec<f32> + Sync),
    progress: &dyn Progress,
) -> io::Result<()> {
    let slice = |z: usize| {
        through_io(progress.step(0))
            .map(|()| values(z).into_iter().flat_map(f32::to_le_bytes).collect())
    };
    Stack { shape, dtype: Dtype::F32, frame, slice: &slice }.write(file, StackFormat::Tiff)
}

fn label_slice(scene: &Scene, z: usize) -> Vec<RegionId> {
    let [width, height, _] = scene.domain.shape();
    let (surface, tiling) = (scene.surface, scene.surface.tiling());
    let mut slice = vec![RegionId::NONE; width * height];
    let first = tiling.index_of([0, 0, z]);
    for tile in first..first + width.div_ceil(TILE) * height.div_ceil(TILE) {
        let range = surface.tile_range(tile);
        let (surfels, labels) = (range.of(surface.faces()), range.of(&scene.segmentation.labels));
        let [start, end] = [z, z + 1].map(|z| surfels.partition_point(|s| s.voxel()[2] < z as i32));
        for (surfel, &label) in surfels[start..end].iter().zip(&labels[start..end]) {
            let [x, y, _] = surfel.voxel().map(|c| c as usize);
            slice[y * width + x] = slice[y * width + x].min(label);
        }
    }
    slice
}
