//! Lets consensus decide which patches are flat faces, where they end and where their planes lie.
//!
//! | step | module | afterwards |
//! |---|---|---|
//! | 1. Find the rims | [`rim`] | each surfel knows how deep in its patch it lies |
//! | 2. Prove each patch's consensus, and look for a bend | [`fitter`], [`bend`] | each patch has its proof, and a measure of its bend |
//! | 3. Ask the neighbours, and fit the faces | [`flatness`], [`middle`] | each patch is curved, or a flat face with a plane from its consensus set |
//! | 4. Move outliers and cut off skirts | [`outliers`], [`skirt`] | regions are connected and within the tolerance again; no label changes again |
//! | 5. Fit again what changed | [`proof`], [`fitter`] | counts, proofs and planes are those of the final regions |

mod bend;
mod centroid;
mod fitter;
mod flatness;
mod judged;
mod member;
mod middle;
mod outliers;
mod polytope;
mod proof;
mod refine;
mod rim;
mod separator;
mod skirt;
#[cfg(test)]
mod tests;

pub(super) use refine::refine;
pub(crate) use rim::rim_depths;
pub(crate) use {fitter::FaceFitter, member::RegionSurfel};
pub(super) use {fitter::holds_most, member::CORE_DEPTH};
