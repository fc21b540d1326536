//! Fitting with a bounded error: Phan, Kenmochi, Sugimoto, Talbot, Andres and Zrour, "Efficient
//! robust digital annulus fitting with bounded error" (2013), Algorithm 1.
//!
//! 1. For an annulus, lift the points to a paraboloid. It is then a slab, and its centre is the slopes.
//! 2. Take a finite set of query slabs, with slopes ε/δ and offsets ε apart. Each slab of the width
//!    asked lies within a slightly wider one of the set (Theorem 2).
//! 3. Find the fullest query ([`queries`]). It holds at least the optimal count.
//! 4. Return the thinnest slab around its points, or the annulus around them at its centre (Corollary 1).
//!
//! The paper counts for every plane of the set with an octree of cells of size ε. Here the points
//! are merged into such cells in one pass, and whole blocks of the set are then ruled out at once,
//! which keeps the guarantee and the time linear in the number of points.

mod annulus;
mod plane;
mod queries;

pub(super) use annulus::annulus;
pub(super) use plane::plane;

use super::{Points, Width};
use crate::error::{Error, Result};

/// The error in grid steps. It is refused for a method that would ignore it.
pub(super) fn epsilon(points: &Points, asked: Option<Width>, approximate: bool) -> Result<Width> {
    if asked.is_some() && !approximate {
        return Err(Error::Invalid("--epsilon belongs to --method approx".into()));
    }
    let usual = Width::new((points.cloud.extent() as u64).max(256), 256)?;
    Ok(points.in_steps(asked, "--epsilon")?.unwrap_or(usual))
}

fn too_fine() -> Error {
    Error::TooLarge("--epsilon is too small for points that lie so far apart".into())
}
