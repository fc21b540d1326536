//! Removes patches that their larger neighbours explain as well: strips that straddle a shallow
//! edge, bevels that blur has left on a sharp one, and bumps of noise.

use super::contest::Claimant;
use super::field::Field;
use super::groups::{Groups, Touches};
use super::tolerance::Tolerance;
use super::{NO_REGION, Patch};
use crate::parallel;
use crate::surface::Surface;

pub(super) struct Dissolver<'a> {
    pub surface: &'a Surface,
    pub coarse: &'a Field,
    pub groups: Groups,
    pub touches: &'a Touches,
    pub patches: &'a [Patch],
    /// The mean squared excess of each patch.
    pub roughness: Vec<f64>,
    pub tolerance: Tolerance,
}

/// Only this many of a patch's neighbours, those with the longest contact, may inherit it.
const MOST_HEIRS: usize = 8;

impl Dissolver<'_> {
    /// Frees the surfels of the needless patches, for their neighbours to contest.
    pub(super) fn dissolve(self, labels: &mut [u32]) {
        let needless =
            parallel::tabulate(self.patches.len(), |patch| self.is_needless(patch, |_| true));
        // A patch cannot be left to one that goes as well.
        let goes =
            |patch: usize| needless[patch] && self.is_needless(patch, |heir| !needless[heir]);
        let number = |patch| if goes(patch) { NO_REGION } else { patch as u32 };
        let numbers = parallel::tabulate(needless.len(), number);
        super::merge::relabel(labels, &numbers);
    }

    fn is_needless(&self, patch: usize, stays: impl Fn(usize) -> bool) -> bool {
        let size = self.patches[patch].moments.count;
        let mut heirs = self.touches.of(patch).to_vec();
        heirs.retain(|touch| {
            self.patches[touch.to as usize].moments.count > size && stays(touch.to as usize)
        });
        heirs.sort_by_key(|touch| std::cmp::Reverse(touch.edges));
        heirs.truncate(MOST_HEIRS);
        if heirs.is_empty() {
            return false;
        }
        let edges: f64 = heirs.iter().map(|touch| f64::from(touch.edges)).sum();
        let noise = heirs.iter().map(|t| self.roughness[t.to as usize] * f64::from(t.edges));
        let noise = noise.sum::<f64>() / edges;
        // A plane of its own has to pay for itself: the rougher the surface, the more.
        let mut budget = size as f64 * (self.roughness[patch] + noise) + 0.05 + 150.0 * noise;
        let heir = |touch: &super::groups::Touch| &self.patches[touch.to as usize];
        let heirs: Vec<_> = heirs.iter().map(|t| Claimant::new(heir(t), self.tolerance)).collect();
        self.groups.members(patch).all(|number| {
            let (surfel, coarse) = (self.surface.faces()[number], self.coarse.0[number].vector());
            let claims = heirs.iter().filter_map(|heir| heir.admits(surfel, coarse));
            budget -= claims.map(|straddle| straddle.excess()).fold(1.0, f64::min).powi(2);
            budget >= 0.0
        })
    }
}
