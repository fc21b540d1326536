//! A window with its final regions and normals, as the measures and the mesh of one process take it.

use super::refit::{NUMBERED, NumberedRegion};
use super::segment::{PART_OF, moved};
use super::surface::SurfaceWindow;
use crate::error::Result;
use crate::geometry::{NormalField, PackedEstimate, Scene};
use crate::index::TiVec;
use crate::pipeline::blocks::BlockTask;
use crate::pipeline::blocks::store::Shelf;
use crate::pipeline::blocks::voxels::BlockLayout;
use crate::pipeline::blocks::window::VoxelWindow;
use crate::segment::{RegionId, Segmentation};
use crate::volume::IndexToWorld;

pub(super) const ESTIMATES: Shelf<[PackedEstimate]> = Shelf::new("estimates");

pub(in crate::pipeline::blocks) struct SceneWindow {
    pub window: SurfaceWindow,
    /// In the window's indices, with numbers of its own that keep the order of the ids.
    pub segmentation: Segmentation,
    /// By those numbers, in the volume's indices.
    pub regions: TiVec<RegionId, NumberedRegion>,
    pub(super) normals: NormalField,
    pub(super) to_world: IndexToWorld,
}

impl BlockTask<'_> {
    /// Once the normals are stored.
    pub(in crate::pipeline::blocks) fn scene_window(
        &self,
        layout: &BlockLayout,
        voxels: VoxelWindow,
    ) -> Result<SceneWindow> {
        self.scene_with(layout, voxels, |window, _, to_world| {
            Ok(NormalField::from_packed(window.column(self.job, &ESTIMATES)?, to_world))
        })
    }

    pub(super) fn scene_with(
        &self,
        layout: &BlockLayout,
        voxels: VoxelWindow,
        normals: impl FnOnce(&SurfaceWindow, &Segmentation, &IndexToWorld) -> Result<NormalField>,
    ) -> Result<SceneWindow> {
        let window = self.surface_window(layout, voxels)?;
        let SurfaceWindow { voxels, surface, .. } = &window;
        let mut labels = TiVec::from(window.column(self.job, &PART_OF)?);
        let (mut regions, mut tables) = (Vec::<NumberedRegion>::new(), Vec::new());
        for (block, runs) in window.blocks() {
            let table = self.job.get(NUMBERED, block)?;
            let mut ids = vec![None; table.len()];
            for id in runs.iter().flat_map(|ids| ids.iter()) {
                let part: RegionId = labels[id];
                let region = table.get(part.index()).and_then(Option::as_ref);
                match region
                    .filter(|region| region.proved.keeps(voxels.placed(surface.faces()[id])))
                {
                    Some(region) => ids[part.index()] = Some(region.id),
                    None => labels[id] = RegionId::NONE,
                }
            }
            // A home needs its regions even if the tolerance has left it none of their surfels.
            let is_needed = |(region, id): &(NumberedRegion, &Option<u32>)| {
                id.is_some() || region.home == voxels.block
            };
            let listed = table.into_iter().zip(&ids).filter_map(|(region, id)| Some((region?, id)));
            regions.extend(listed.filter(is_needed).map(|(region, _)| region));
            tables.push((runs, ids));
        }
        regions.sort_by_key(|region| (region.id, region.blocks.is_empty()));
        regions.dedup_by_key(|region| region.id);
        for (runs, ids) in tables {
            let number =
                |id| Some(regions.binary_search_by_key(&id?, |region| region.id).ok()?.into());
            let numbers: Vec<Option<RegionId>> = ids.into_iter().map(number).collect();
            for id in runs.iter().flat_map(|ids| ids.iter()) {
                labels[id] =
                    numbers.get(labels[id].index()).copied().flatten().unwrap_or(RegionId::NONE);
            }
        }
        let shift = voxels.origin().map(|index| -index);
        let local =
            regions.iter().map(|each| moved(&each.proved.region, &each.proved.proof, shift).0);
        let segmentation = Segmentation { labels, regions: local.collect() };
        let to_world = IndexToWorld::new(&voxels.frame(&self.job.frame));
        let normals = normals(&window, &segmentation, &to_world)?;
        Ok(SceneWindow { window, segmentation, regions: regions.into(), normals, to_world })
    }
}

impl SceneWindow {
    pub(in crate::pipeline::blocks) fn scene(&self) -> Scene<'_> {
        let Self { window, segmentation, normals, to_world, .. } = self;
        let (domain, surface) = (window.voxels.domain(), &window.surface);
        Scene { domain, to_world: *to_world, surface, segmentation, normals }
    }

    /// The id of one of its regions, or `NONE`.
    #[inline]
    pub(in crate::pipeline::blocks) fn id_of(&self, label: RegionId) -> RegionId {
        self.regions.get(label).map_or(RegionId::NONE, |region| RegionId(region.id))
    }
}
