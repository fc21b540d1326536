//! The stages of a job, and their tasks.

use super::BlockTask;
use super::voxels::Masking;
use crate::error::Result;
use crate::pipeline::Output;

/// All tasks of one stage end before the next starts.
#[derive(Clone, Copy)]
pub(crate) struct BlockStage {
    pub name: &'static str,
    /// How many tasks it has, which may depend on the stages before.
    tasks: fn(&BlockTask) -> Result<usize>,
    run: fn(&BlockTask, usize) -> Result<()>,
}

const fn stage(
    name: &'static str,
    tasks: fn(&BlockTask) -> Result<usize>,
    run: fn(&BlockTask, usize) -> Result<()>,
) -> BlockStage {
    BlockStage { name, tasks, run }
}

fn one_if(is_needed: bool) -> Result<usize> {
    Ok(is_needed.into())
}

fn cubes_if(task: &BlockTask, is_needed: bool) -> Result<usize> {
    Ok(if is_needed { task.job.cubes.len() } else { 0 })
}

fn blocks_if(task: &BlockTask, is_needed: bool) -> Result<usize> {
    Ok(if is_needed { task.layout()?.blocks.len() } else { 0 })
}

impl BlockStage {
    #[rustfmt::skip]
    pub(crate) const ALL: &[Self] = &[
        stage("padding", |_| Ok(1), |t, _| t.find_padding()),
        stage("mask", |t| cubes_if(t, matches!(t.masking()?, Masking::ByCube(_))), |t, n| t.mask_cube(n)),
        stage("survey", |_| Ok(1), |t, _| t.survey()),
        stage("retally", |t| cubes_if(t, t.needs_retally()?), |t, n| t.retally_cube(n)),
        stage("otsu", |t| one_if(t.needs_retally()?), |t, _| t.choose_threshold()),
        stage("threshold", |t| cubes_if(t, true), |t, n| t.threshold_cube(n)),
        stage("specks", |t| cubes_if(t, t.removes_specks(&t.recipe()?)), |t, n| t.clean_cube(n)),
        stage("count", |t| cubes_if(t, true), |t, n| t.count_cube(n)),
        stage("border", |_| Ok(1), |t, _| t.sum_borders()),
        stage("dust", |t| cubes_if(t, t.sides_in_air()?.is_some()), |t, n| t.dust_cube(n)),
        stage("nodes", |t| one_if(t.sides_in_air()?.is_some()), |t, _| t.place_nodes()),
        stage("distances", |t| t.node_surveys(), |t, n| t.survey_nodes(n)),
        stage("flood", |t| one_if(t.node_surveys()? > 0), |t, _| t.roll_balls()),
        stage("closings", |t| cubes_if(t, t.node_surveys()? > 0), |t, n| t.try_balls(n)),
        stage("ball", |t| one_if(t.node_surveys()? > 0), |t, _| t.choose_ball()),
        stage("envelope", |t| cubes_if(t, t.envelope()?.is_some()), |t, n| t.carve_cube(n)),
        stage("layout", |_| Ok(1), |t, _| t.lay_out()),
        stage("probe", |t| blocks_if(t, true), |t, n| t.probe_block(n)),
        stage("regions", |t| blocks_if(t, true), |t, n| t.segment_block(n)),
        stage("seams", |t| blocks_if(t, true), |t, n| t.link_block(n)),
        stage("join", |_| Ok(1), |t, _| t.join_regions()),
        stage("planes", |t| blocks_if(t, true), |t, n| t.refit_block(n)),
        stage("number", |_| Ok(1), |t, _| t.number_regions()),
        stage("normals", |t| blocks_if(t, true), |t, n| t.estimate_block(n)),
        stage("chords", |t| blocks_if(t, t.options.cells), |t, n| t.count_chords(n)),
        stage("chord_sum", |t| one_if(t.options.cells), |t, _| t.sum_chords()),
        stage("stretch", |t| blocks_if(t, t.options.cells), |t, n| t.count_walls(n)),
        stage("stretch_sum", |t| one_if(t.options.cells), |t, _| t.sum_walls()),
        stage("framing", |t| blocks_if(t, t.options.cells), |t, n| t.count_framing(n)),
        stage("framing_sum", |t| one_if(t.options.cells), |t, _| t.sum_framing()),
        stage("cells", |t| blocks_if(t, t.options.cells), |t, n| t.partition_block(n)),
        stage("cell_seams", |t| blocks_if(t, t.options.cells), |t, n| t.link_cells(n)),
        stage("cell_join", |t| one_if(t.options.cells), |t, _| t.number_cells()),
        stage("thickness", |t| blocks_if(t, t.options.thickness), |t, n| t.measure_thickness(n)),
        stage("measures", |t| blocks_if(t, true), |t, n| t.measure_block(n)),
        stage("write", |t| blocks_if(t, t.job.wants(Output::Mesh) || t.job.wants(Output::Polygons)), |t, n| t.write_pieces(n)),
    ];

    /// Its tasks that no earlier run has done. One that seems undone only costs its time again.
    pub(crate) fn pending(&self, task: &BlockTask) -> Result<Vec<usize>> {
        let count = if task.job.is_finished { 0 } else { (self.tasks)(task)? };
        Ok((0..count).filter(|&number| !task.job.is_done(self.name, number)).collect())
    }

    pub(crate) fn run(&self, task: &BlockTask, number: usize) -> Result<()> {
        task.job.check_build()?;
        // Dask repeats the tasks of a worker that has died, the finished ones too.
        if !task.job.is_done(self.name, number) {
            (self.run)(task, number)?;
            crate::memory::release();
            task.job.mark_done(self.name, number)?;
        }
        Ok(())
    }
}
