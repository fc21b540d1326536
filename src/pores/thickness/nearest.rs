//! The feature transform: the distance transform that keeps which surfel is nearest.
//!
//! Both voxels of a surfel start with it, and each pass counts from those along its own axis. So the
//! result may be half a voxel from the nearest, which fitting a ball makes good.

use crate::error::Result;
use crate::lattice::parabolas::LowerEnvelope;
use crate::parallel;
use crate::pores::grid::{VoxelGrid, VoxelMetric};
use crate::progress::Progress;
use crate::surface::{Surface, SurfelId};

/// Every voxel has `NONE` if there are no surfels.
pub(super) fn nearest_surfels(
    surface: &Surface,
    metric: &VoxelMetric,
    shape: [usize; 3],
    progress: &dyn Progress,
) -> Result<VoxelGrid<SurfelId>> {
    let mut nearest = VoxelGrid::new(shape)?;
    parallel::for_each(nearest.values.chunks_mut(shape[0] * shape[1]).enumerate(), |(z, slice)| {
        seed_slice(surface, shape, z, slice)
    });
    let surfels = surface.surfels();
    let scratch = |axis: usize| move || (LowerEnvelope::new(metric.weights[axis]), Vec::new());
    let spread = |(envelope, old): &mut (LowerEnvelope, Vec<SurfelId>),
                  line: &mut [SurfelId],
                  first: [usize; 3],
                  axis: usize| {
        let parabola = |(place, &id): (i64, &SurfelId)| {
            let centre = surfels.get(id)?.doubled_centre();
            let square =
                |k: usize| metric.weights[k] * (i64::from(centre[k]) - 2 * first[k] as i64).pow(2);
            Some([place, (0..axis).map(square).sum::<i64>() / 4])
        };
        old.clear();
        old.extend_from_slice(line);
        envelope.reset((0..).zip(&*old).filter_map(parabola));
        line.iter_mut()
            .zip(envelope.lowest(0..))
            .for_each(|(id, [place, _])| *id = old[place as usize]);
    };
    nearest.for_each_row(progress, scratch(0), |scratch, row, [y, z]| {
        spread(scratch, row, [0, y, z], 0)
    })?;
    for axis in [1, 2] {
        nearest.for_each_line(axis, progress, scratch(axis), |scratch, line, first| {
            spread(scratch, line, first, axis)
        })?;
    }
    Ok(nearest)
}

fn seed_slice(
    surface: &Surface,
    [width, height, depth]: [usize; 3],
    z: usize,
    slice: &mut [SurfelId],
) {
    slice.fill(SurfelId::NONE);
    for layer in z.saturating_sub(1)..depth.min(z + 2) {
        let [first, last] = [[0, 0, layer], [width - 1, height - 1, layer]]
            .map(|voxel| surface.tiling().index_of(voxel));
        for ids in (first..=last).map(|tile| surface.tile_range(tile)) {
            let surfels = ids.of(surface.faces());
            let [start, end] = [layer, layer + 1]
                .map(|z| surfels.partition_point(|surfel| surfel.voxel()[2] < z as i32));
            for (offset, surfel) in (start..).zip(&surfels[start..end]) {
                for [x, y, own] in
                    [surfel.voxel(), surfel.outer()].map(|voxel| voxel.map(|c| c as usize))
                {
                    if own == z && x < width && y < height {
                        slice[y * width + x] = ids.at(offset);
                    }
                }
            }
        }
    }
}
