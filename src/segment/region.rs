//! Regions, and the label that ties each surfel to one.

use super::OrientedPlane;
use crate::fit::RegionPlane;
use crate::index::{TiSlice, TiVec, index_type};
use crate::parallel;
use crate::surface::{Surface, SurfelId};

index_type! {
    /// The number of a region, or of a patch that may become one. A surfel without has `NONE`.
    pub(crate) struct RegionId;
}

/// A connected set of surfels whose inside voxels fit a slab no wider than the tolerance.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Region {
    /// Runs between the inside and the outside voxels.
    pub plane: OrientedPlane,
    /// Whether it is a flat face, and not a patch of something curved.
    pub flat: bool,
    pub surfels: usize,
}

pub(super) type Labels = TiVec<SurfelId, RegionId>;
pub(super) type LabelSlice = TiSlice<SurfelId, RegionId>;

/// The surface cut into regions, numbered from the largest down.
pub(crate) struct Segmentation {
    pub labels: Labels,
    pub regions: TiVec<RegionId, Region>,
}

/// For each region, the slab that holds the most of its inside voxels, with the proof.
pub(crate) type Proofs = TiVec<RegionId, RegionPlane>;

impl Segmentation {
    #[inline]
    pub(crate) fn region_of(&self, surfel: SurfelId) -> Option<&Region> {
        self.regions.get(self.labels[surfel])
    }
}

/// The labels across the four edges of a surfel, with `missing` where the surface ends.
#[inline]
pub(super) fn labels_round(
    labels: &LabelSlice,
    neighbours: [SurfelId; 4],
    missing: RegionId,
) -> [RegionId; 4] {
    let beside = |side: usize| *labels.get(neighbours[side]).unwrap_or(&missing);
    [beside(0), beside(1), beside(2), beside(3)]
}

/// Replaces each label by its entry in `new_ids`. `NONE` stays.
pub(super) fn relabel(labels: &mut [RegionId], new_ids: &TiSlice<RegionId, RegionId>) {
    parallel::for_each(labels.chunks_mut(parallel::LIGHT_CHUNK), |labels| {
        for label in labels {
            *label = *new_ids.get(*label).unwrap_or(&RegionId::NONE);
        }
    });
}

/// Turns labels that number each tile's own items into labels that number all of them.
pub(super) fn number_across_tiles<T: Send>(
    surface: &Surface,
    labels: &mut LabelSlice,
    items: Vec<Vec<T>>,
) -> TiVec<RegionId, T> {
    let mut total = 0;
    let next = |items: &Vec<T>| {
        let first = total;
        total += items.len() as u32;
        first
    };
    let firsts: Vec<u32> = items.iter().map(next).collect();
    let tiles = surface.split_by_tile(&mut labels.raw).into_iter().zip(firsts);
    parallel::for_each(tiles, |(labels, first)| {
        // `NONE` is the largest number, so it stays.
        labels.iter_mut().for_each(|label| label.0 = label.0.saturating_add(first));
    });
    let mut all = TiVec::with_capacity(total as usize);
    items.into_iter().for_each(|items| all.extend(items));
    all
}
