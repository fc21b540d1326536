//! Which voxels are measured.

use crate::error::{Error, Result};
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::store::{BitShelf, GREY_TALLY, Shelf};
use crate::scan::{Choice, Mask, Padding, ReadOptions, VoxelBox};
use serde::{Deserialize, Serialize};

pub(in crate::pipeline::blocks) const MASK: BitShelf = Shelf::new("mask");
const MASKING: Shelf<Masking> = Shelf::new("masking");
/// How many voxels of a cube are not measured.
const LEFT_OUT: Shelf<u64> = Shelf::new("left_out");

/// Where the mask comes from.
#[derive(Serialize, Deserialize)]
pub(in crate::pipeline::blocks) enum Masking {
    None,
    /// From this padding, or else from the user.
    ByCube(Option<Padding>),
    /// It is stored already, and has this note.
    Whole(String),
}

impl BlockTask<'_> {
    pub(in crate::pipeline::blocks) fn masking(&self) -> Result<Masking> {
        self.job.get(MASKING, 0)
    }

    pub(in crate::pipeline::blocks) fn find_padding(&self) -> Result<()> {
        let (job, grey) = (self.job, self.job.intake.scan.grey(self.progress));
        let masking = match grey.padding(&job.get(GREY_TALLY, 0)?, self.read)? {
            None if matches!(self.read.mask, Mask::Auto | Mask::None | Mask::Sample) => {
                Masking::None
            }
            // Only its size tells a piece of this padding from a pore, and that takes all of it.
            Some(padding) if !padding.is_foreign => {
                let whole = VoxelBox::whole(job.shape);
                job.require(whole.voxels() as u64 / 4, || {
                    "unless a mask is given, telling the padding from pores of its value".into()
                })?;
                let (mask, padded) = grey.unpadded(&whole, &padding)?;
                job.scatter(&MASK, &mask)?;
                Masking::Whole(padding.note(padded, mask.voxel_count()))
            }
            padding => Masking::ByCube(padding),
        };
        job.put(MASKING, 0, &masking)
    }

    pub(in crate::pipeline::blocks) fn mask_cube(&self, cube: usize) -> Result<()> {
        let (job, part) = (self.job, self.job.cubes.bounds(cube));
        let non_zero = ReadOptions::non_zero();
        let choice = Choice::given(non_zero.threshold, non_zero.invert);
        let mask = match (self.masking()?, &self.read.mask, job.intake.mask.as_ref().zip(choice)) {
            (Masking::ByCube(Some(padding)), ..) => {
                job.intake.scan.grey(self.progress).unpadded(&part, &padding)?.0
            }
            (_, Mask::Cylinder(circle), _) => Mask::cylinder(job.shape, *circle, &part)?,
            (.., Some((staged, choice))) => {
                let grey = staged.grey(self.progress);
                grey.with_rows(&part, &non_zero, None, |rows| rows.threshold(choice, None))?
            }
            _ => return Err(Error::Invalid("the mask has not been read".into())),
        };
        job.put_items(&MASK, cube, [mask.words()])?;
        job.put(LEFT_OUT, cube, &(mask.voxel_count() - mask.count_inside()))
    }

    /// Whether there is a mask, and the note on the padding if it is that. An empty mask is refused.
    pub(super) fn checked_mask(&self) -> Result<(bool, Option<String>)> {
        let padding = match self.masking()? {
            Masking::None => return Ok((false, None)),
            Masking::Whole(note) => return Ok((true, Some(note))),
            Masking::ByCube(padding) => padding,
        };
        let cubes = 0..self.job.cubes.len();
        let left_out = cubes.map(|cube| self.job.get(LEFT_OUT, cube)).sum::<Result<u64>>()?;
        let voxels = VoxelBox::whole(self.job.shape).voxels() as u64;
        match (padding, &self.read.mask) {
            (Some(padding), _) => Ok((true, Some(padding.note(left_out, voxels)))),
            _ if left_out < voxels => Ok((true, None)),
            (_, Mask::File(path)) => Err(Error::file(path, Mask::empty().to_string())),
            _ => Err(Mask::empty()),
        }
    }
}
