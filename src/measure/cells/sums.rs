//! What a part of the volume adds to its cells. The parts' sums add up to those of the whole.

use super::moments::{self, CellMoments};
use super::walls::{self, WallRays};
use crate::geometry::Scene;
use crate::pores::{CellId, Partition, SharedFace};
use crate::scan::VoxelBox;
use crate::volume::BitVolume;
use serde::{Deserialize, Serialize};

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct CellSums {
    /// By cell.
    pub(super) moments: Vec<CellMoments>,
    pub(super) areas: Vec<f64>,
    pub(super) faces: Vec<SharedFace>,
    pub(super) rays: Vec<WallRays>,
    /// The voxels in which pores were sought, the pores among them, and the box round them.
    pub(super) measured: u64,
    pub(super) pores: u64,
    bounds: Option<VoxelBox>,
}

impl CellSums {
    /// Of the tiles `own` of a scene that is `window` of the volume. `within` is where the
    /// `partition` was made.
    pub(crate) fn of(
        partition: &Partition,
        scene: &Scene,
        within: Option<&BitVolume>,
        own: &VoxelBox,
        window: &VoxelBox,
    ) -> Self {
        let (areas, rays) = walls::measure(scene, &partition.map, own);
        let measured = within.map_or(own.voxels() as u64, |within| own.count(within));
        let solid = own.sum_over_words(scene.domain.inside(), |word, [column, y, z]| {
            (word & within.map_or(!0, |within| within.row(y, z)[column])).count_ones()
        });
        let bounds = within.map_or(Some(own.clone()), |within| within.bounds().map(VoxelBox));
        Self {
            moments: moments::of_cells(&partition.map, within, own, window.start()),
            areas,
            faces: partition.faces.clone(),
            rays,
            measured,
            pores: measured - solid,
            bounds: bounds.map(|bounds| bounds.placed_in(window)),
        }
    }

    /// The pore voxels of each cell.
    pub(crate) fn sizes(&self) -> impl Iterator<Item = u64> {
        self.moments.iter().map(|moments| moments.voxels as u64)
    }

    /// Adds a `part`, given the id that each of its cells has among all `count`.
    pub(crate) fn add(&mut self, part: Self, ids: &[CellId], count: usize) {
        self.moments.resize(count, CellMoments::default());
        self.areas.resize(count, 0.0);
        for ((id, moments), area) in ids.iter().zip(&part.moments).zip(part.areas) {
            if let Some(id) = id.get() {
                self.moments[id.index()].absorb(moments);
                self.areas[id.index()] += area;
            }
        }
        let renumbered = |cells: [CellId; 2]| {
            let [a, b] = cells.map(|cell| ids[cell.index()]);
            (a != b && a.max(b) != CellId::NONE).then_some(([a.min(b), a.max(b)], a > b))
        };
        self.faces.extend(part.faces.into_iter().filter_map(|face| {
            let (cells, is_turned) = renumbered(face.cells)?;
            let vector = face.vector.map(|c| if is_turned { -c } else { c });
            Some(SharedFace { cells, vector, ..face })
        }));
        let rays = part.rays.into_iter();
        self.rays.extend(
            rays.filter_map(|rays| Some(WallRays { cells: renumbered(rays.cells)?.0, ..rays })),
        );
        (self.measured, self.pores) = (self.measured + part.measured, self.pores + part.pores);
        self.bounds = self.bounds.take().into_iter().chain(part.bounds).reduce(|a, b| a.hull(&b));
    }

    /// Once all parts are added.
    pub(crate) fn sorted(mut self) -> Self {
        self.rays.sort_by_key(|rays| (rays.cells, rays.median.to_bits()));
        Self { faces: SharedFace::joined(self.faces), ..self }
    }

    /// The sides of the box round the measured voxels.
    pub(super) fn room(&self) -> [usize; 3] {
        self.bounds.as_ref().map_or([1; 3], VoxelBox::shape)
    }
}
