//! The local thickness of one block.

use super::margin::Attempt;
use crate::error::Result;
use crate::lattice::vector::sub;
use crate::pipeline::Output;
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::outputs::ZarrVolume;
use crate::pipeline::blocks::store::Shelf;
use crate::pipeline::blocks::window::VoxelWindow;
use crate::pores::ThicknessMap;
use crate::volume::Border;

/// The diameters that occur in the solid and in the pores, each with its count of voxels.
const DIAMETERS: Shelf<[Vec<(f64, u64)>; 2]> = Shelf::new("diameters");

/// The largest diameter has this many steps, as in the map of one process.
const STEPS: u16 = u16::MAX - 1;

impl BlockTask<'_> {
    pub(in crate::pipeline::blocks) fn measure_thickness(&self, block: usize) -> Result<()> {
        let (job, layout) = (self.job, self.layout()?);
        let voxel = job.frame.spacing.into_iter().fold(f64::INFINITY, f64::min);
        let has_surface = layout.surfels > 0 || self.options.border == Border::Closed;
        let attempt = |window: VoxelWindow, margin| {
            let loaded = self.scene_window(&layout, window)?;
            let (window, scene) = (&loaded.window.voxels, loaded.scene());
            let map = ThicknessMap::find(&scene, window.pore_space(), &job.frame, self.progress)?;
            let diameters = map.counts(&window.bits, &window.own).map(|counts| {
                let found = (0..).zip(counts).filter(|(_, count)| *count > 0);
                Vec::from_iter(found.map(|(steps, count)| (f64::from(steps) * map.step, count)))
            });
            // A ball that covers a voxel of the block reaches at most its diameter beyond it. One that
            // the window cuts short is centred on the cut, and so still wider than the margin.
            let largest = diameters.iter().flatten().fold(0.0, |most, found| found.0.max(most));
            let has_phase = || {
                let within = window.pore_space();
                within.is_none_or(|within| {
                    window.own.count(within) + window.own.count(&window.bits) > 0
                })
            };
            let is_unbounded = scene.surface.len() == 0 && has_surface && has_phase();
            let needed = if is_unbounded { 2 * margin } else { (largest / voxel).ceil() as usize };
            if needed > margin && !window.is_whole_volume() {
                return Ok(Attempt::Outgrown(needed.min(2 * margin)));
            }
            for (volume, of_solid) in
                [(ZarrVolume::THICKNESS, true), (ZarrVolume::SEPARATION, false)]
            {
                let fill = |first, row: &mut [u32]| {
                    let values = map.row(&window.bits, of_solid, sub(first, window.seen.start()));
                    row.iter_mut().zip(values).for_each(|(bits, value)| *bits = value.to_bits());
                };
                if job.wants(Output::ThicknessMaps) {
                    job.write_chunks(volume, &layout.blocks, block, &fill)?;
                }
            }
            Ok(Attempt::Done(diameters))
        };
        let diameters =
            self.with_enough_margin((&layout, block), "the widest pore or solid", attempt)?;
        job.put(DIAMETERS, block, &diameters)
    }

    /// As [`ThicknessMap::counts`] for the whole volume, with the length of a step.
    pub(in crate::pipeline::blocks) fn thickness_counts(
        &self,
        blocks: usize,
    ) -> Result<([Vec<u64>; 2], f64)> {
        let mut largest = 0.0;
        for block in 0..blocks {
            let diameters = self.job.get(DIAMETERS, block)?;
            largest = diameters.iter().flatten().fold(largest, |most, found| found.0.max(most));
        }
        let (mut counts, step) = ([(); 2].map(|()| vec![0; 1 << 16]), largest / f64::from(STEPS));
        for block in 0..blocks {
            for (counts, diameters) in counts.iter_mut().zip(self.job.get(DIAMETERS, block)?) {
                for (diameter, count) in diameters {
                    counts[(diameter / step).round().max(1.0) as usize] += count;
                }
            }
        }
        Ok((counts, step))
    }
}
