//! Splits each patch into its connected parts, and drops the specks.

use super::merge::relabel;
use super::sets::Sets;
use super::tolerance::LEAST_REGION;
use super::{NO_REGION, Patch};
use crate::parallel;
use crate::surface::Surface;

/// A connected part of a patch within one tile.
#[derive(Clone, Copy, Default)]
struct Part {
    patch: u32,
    size: usize,
}

/// Relabels so that every patch is connected. A part keeps the plane of the patch it came from.
pub(super) fn connect(surface: &Surface, labels: &mut [u32], patches: &[Patch]) -> Vec<Patch> {
    let tiles = surface.split_by_tile(labels).into_iter().enumerate();
    let split = parallel::map(tiles, |(tile, labels)| split_tile(surface, tile, labels));
    let (parts, seams): (Vec<_>, Vec<_>) = split.into_iter().unzip();
    let parts = super::number_across_tiles(surface, labels, parts);

    let part_of = |surfel: u32| labels[surfel as usize];
    let patch_of = |part: u32| parts.get(part as usize).map(|part| part.patch);
    let joins = parallel::map(seams.into_iter(), |links| {
        let mut joins: Vec<_> = links.into_iter().map(|link| link.map(part_of)).collect();
        joins.retain(|&[a, b]| patch_of(a) == patch_of(b));
        joins.sort_unstable();
        joins.dedup();
        joins
    });
    let mut sets = Sets::singletons(parts.len());
    for [a, b] in joins.into_iter().flatten() {
        sets.join(a, b);
    }
    let (mut numbers, count) = sets.into_numbers();
    let mut wholes = vec![Part::default(); count];
    for (part, &number) in parts.iter().zip(&numbers) {
        let whole = &mut wholes[number as usize];
        *whole = Part { patch: part.patch, size: whole.size + part.size };
    }

    let mut kept = Vec::new();
    let keep = |whole: &Part| {
        if whole.size < LEAST_REGION {
            return NO_REGION;
        }
        kept.push(patches[whole.patch as usize]);
        kept.len() as u32 - 1
    };
    let renumbered: Vec<u32> = wholes.iter().map(keep).collect();
    relabel(&mut numbers, &renumbered);
    relabel(labels, &numbers);
    kept
}

/// Labels a tile by its parts, and lists the links from them into earlier tiles.
fn split_tile(surface: &Surface, tile: usize, labels: &mut [u32]) -> (Vec<Part>, Vec<[u32; 2]>) {
    let range = surface.tile_range(tile);
    let first = range.start as u32;
    let mut sets = Sets::singletons(labels.len());
    let mut seams = Vec::new();
    for ((number, &label), links) in (0..).zip(&*labels).zip(&surface.neighbours()[range]) {
        if label == NO_REGION {
            continue;
        }
        for &next in links {
            if next < first {
                seams.push([first + number, next]);
            } else if next - first < number && labels[(next - first) as usize] == label {
                sets.join(number, next - first);
            }
        }
    }
    let (numbers, count) = sets.into_numbers();
    let mut places = vec![NO_REGION; count];
    let mut parts = Vec::new();
    for (label, number) in labels.iter_mut().zip(numbers).filter(|(label, _)| **label != NO_REGION)
    {
        let place = &mut places[number as usize];
        if *place == NO_REGION {
            *place = parts.len() as u32;
            parts.push(Part { patch: *label, size: 0 });
        }
        parts[*place as usize].size += 1;
        *label = *place;
    }
    (parts, seams)
}
