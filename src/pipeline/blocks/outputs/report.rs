//! Gathers what the report shows.

use super::measures::{MESH, PICTURES};
use crate::error::Result;
use crate::mesh::{Mesh, MeshPiece};
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::grid::BoxGrid;
use crate::pipeline::blocks::voxels::THRESHOLDED;
use crate::report::{CurvatureSample, MOST_TRIANGLES, PixelMarks};
use crate::scan::Section;

/// A shell of blocks is left unfinished at this many times the triangles that the view holds. Less
/// shows one side of the centre more often; more takes the client's memory.
const MOST_SURPLUS: usize = 32;

pub(super) struct ReportPictures {
    pub sections: [Section; 3],
    pub marks: [Vec<PixelMarks>; 3],
    pub curvatures: CurvatureSample,
    pub middle: Mesh,
}

impl BlockTask<'_> {
    pub(super) fn report_pictures(&self, blocks: &BoxGrid) -> Result<ReportPictures> {
        let (job, mut sections) = (self.job, Section::central(self.job.shape));
        for cube in 0..job.cubes.len() {
            for (section, pixels) in sections.iter_mut().zip(job.get(THRESHOLDED, cube)?.pixels) {
                pixels.into_iter().for_each(|(pixel, value)| section.values[pixel] = value);
            }
        }
        let mut marks =
            sections.each_ref().map(|each| vec![PixelMarks::default(); each.values.len()]);
        let mut curvatures = CurvatureSample::default();
        for block in 0..blocks.len() {
            let (sample, pixels) = job.get(PICTURES, block)?;
            curvatures.add(sample);
            for (marks, pixels) in marks.iter_mut().zip(pixels) {
                pixels.into_iter().for_each(|(pixel, mark)| marks[pixel] = mark);
            }
        }
        Ok(ReportPictures { sections, marks, curvatures, middle: self.middle_of_mesh(blocks)? })
    }

    /// The blocks round the volume's centre, shell by shell, until they have more than the view holds.
    fn middle_of_mesh(&self, blocks: &BoxGrid) -> Result<Mesh> {
        let distance = |&block: &usize| {
            let along = blocks.bounds(block).0.into_iter().zip(self.job.shape);
            let gaps = along.map(|(own, side)| {
                (2 * own.start).saturating_sub(side).max(side.saturating_sub(2 * own.end))
            });
            gaps.fold(0, usize::max)
        };
        let mut order: Vec<usize> = (0..blocks.len()).collect();
        order.sort_by_key(distance);
        let (mut pieces, mut triangles, mut shell) = (Vec::new(), 0, 0);
        for block in order {
            let is_next_shell = std::mem::replace(&mut shell, distance(&block)) < shell;
            if triangles >= MOST_TRIANGLES * if is_next_shell { 1 } else { MOST_SURPLUS } {
                break;
            }
            let piece = self.job.get(MESH, block)?;
            triangles += piece.counts.triangles as usize;
            pieces.push(piece);
        }
        Ok(MeshPiece::into_mesh(pieces, &self.job.frame))
    }
}
