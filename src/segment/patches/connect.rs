//! Connected components of each patch, by union-find within tiles and then across their seams.

use crate::index::TiVec;
use crate::parallel;
use crate::segment::RegionId;
use crate::segment::graph::UnionFind;
use crate::segment::region::{LabelSlice, number_across_tiles, relabel};
use crate::segment::tolerance::LEAST_REGION;
use crate::surface::{Surface, SurfelId};

#[derive(Clone, Copy, Default)]
struct Component {
    patch: RegionId,
    size: usize,
}

/// Makes a patch of each component but the specks. Returns the patch that each came from.
pub(super) fn split_into_components(
    surface: &Surface,
    labels: &mut LabelSlice,
) -> TiVec<RegionId, RegionId> {
    let tiles = surface.split_by_tile(&mut labels.raw).into_iter().enumerate();
    let split = parallel::map(tiles, |(tile, labels)| split_tile(surface, tile, labels));
    let (parts, seams): (Vec<_>, Vec<_>) = split.into_iter().unzip();
    let parts = number_across_tiles(surface, labels, parts);

    let patch_of = |part: RegionId| parts.get(part).map(|part| part.patch);
    let joins = parallel::map(seams.into_iter(), |links| {
        let mut joins: Vec<_> = links.into_iter().map(|link| link.map(|id| labels[id])).collect();
        joins.retain(|&[a, b]| patch_of(a) == patch_of(b));
        joins.sort_unstable();
        joins.dedup();
        joins
    });
    let mut sets = UnionFind::singletons(parts.len());
    for [a, b] in joins.into_iter().flatten() {
        sets.union(a.0, b.0);
    }
    let (whole_of_part, count) = sets.into_numbers();
    let mut wholes = vec![Component::default(); count];
    for (part, &whole) in parts.iter().zip(&whole_of_part) {
        let whole = &mut wholes[whole as usize];
        *whole = Component { patch: part.patch, size: whole.size + part.size };
    }

    let mut kept = TiVec::new();
    let keep = |whole: &Component| match whole.size {
        ..LEAST_REGION => RegionId::NONE,
        _ => kept.push_and_get_key(whole.patch),
    };
    let id_of_whole: Vec<RegionId> = wholes.iter().map(keep).collect();
    let new_ids: TiVec<_, _> = whole_of_part.iter().map(|&at| id_of_whole[at as usize]).collect();
    relabel(&mut labels.raw, &new_ids);
    kept
}

/// Labels a tile by its own components, and lists the links from them into earlier tiles.
fn split_tile(
    surface: &Surface,
    tile: usize,
    labels: &mut [RegionId],
) -> (Vec<Component>, Vec<[SurfelId; 2]>) {
    let ids = surface.tile_range(tile);
    let mut sets = UnionFind::singletons(labels.len());
    let mut seams = Vec::new();
    for (offset, (&label, neighbours)) in
        labels.iter().zip(ids.of(surface.neighbours())).enumerate()
    {
        if label == RegionId::NONE {
            continue;
        }
        for &next in neighbours {
            if next < ids.at(0) {
                seams.push([ids.at(offset), next]);
            } else if labels[..offset].get(ids.offset_of(next)) == Some(&label) {
                sets.union(offset as u32, ids.offset_of(next) as u32);
            }
        }
    }
    let (numbers, count) = sets.into_numbers();
    let mut new_ids = vec![RegionId::NONE; count];
    let mut components = TiVec::new();
    for (label, number) in labels.iter_mut().zip(numbers).filter(|(l, _)| **l != RegionId::NONE) {
        let id = &mut new_ids[number as usize];
        if *id == RegionId::NONE {
            *id = components.push_and_get_key(Component { patch: *label, size: 0 });
        }
        components[*id].size += 1;
        *label = *id;
    }
    (components.into(), seams)
}
