//! Meshes tiles in parallel, and joins them eight at a time up to the whole volume.

use super::fine;
use super::guide::Guide;
use super::piece::Piece;
use super::retire::{Draft, retire};
use super::simplify::simplify;
use super::triangles::Part;
use super::weld::weld;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::volume::TILE;
use rayon::prelude::*;
use std::ops::Range;

/// The most faces in a first piece, which bounds each thread's memory.
const MOST_FACES: usize = 3 << 14;

/// What a block has finished, and what waits for its neighbours.
#[derive(Default)]
struct Block {
    drafts: Vec<Draft>,
    rest: Piece,
}

pub(super) fn parts(guide: &Guide, progress: &dyn Progress) -> Result<Vec<Part>> {
    let side = guide.volume.shape().into_iter().fold(TILE, usize::max).next_power_of_two();
    let whole = cube(guide, [0; 3], side, progress)?;
    debug_assert!(whole.rest.facets.is_empty(), "every seam is closed");
    number(whole.drafts)
}

fn cube(guide: &Guide, start: [usize; 3], side: usize, progress: &dyn Progress) -> Result<Block> {
    if (0..3).any(|axis| start[axis] >= guide.volume.shape()[axis]) {
        return Ok(Block::default());
    }
    let blocks: Result<Vec<Block>> = if side == TILE {
        let tile = guide.surface.tiling().index_of(start);
        let runs = [guide.surface.raw_tile_range(tile), guide.surface.raw_cap_range(tile)];
        let runs: Vec<_> = runs.into_iter().flat_map(even_runs).collect();
        let block = |faces: Range<usize>| {
            progress.step(faces.len() as u64)?;
            Ok(finish(guide, Vec::new(), fine::piece(guide, faces)))
        };
        runs.into_par_iter().map(block).collect()
    } else {
        let corner =
            |octant: usize| std::array::from_fn(|k| start[k] + (octant >> k & 1) * side / 2);
        (0..8)
            .into_par_iter()
            .map(|octant| cube(guide, corner(octant), side / 2, progress))
            .collect()
    };
    progress.step(0)?;
    Ok(join(guide, blocks?))
}

fn even_runs(faces: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let count = faces.len().div_ceil(MOST_FACES);
    let cut = move |run: usize| faces.start + faces.len() * run / count;
    (0..count).map(move |run| cut(run)..cut(run + 1))
}

fn join(guide: &Guide, blocks: Vec<Block>) -> Block {
    let (mut drafts, mut pieces) = (Vec::new(), Vec::new());
    for Block { drafts: own, mut rest } in blocks {
        for vertex in rest.vertices.iter_mut().filter(|vertex| vertex.is_frozen()) {
            vertex.address.part += drafts.len() as u32;
        }
        drafts.extend(own);
        pieces.extend((!rest.facets.is_empty()).then_some(rest));
    }
    if pieces.len() < 2 {
        return Block { drafts, rest: pieces.pop().unwrap_or_default() };
    }
    finish(guide, drafts, weld(guide, pieces))
}

fn finish(guide: &Guide, mut drafts: Vec<Draft>, mut piece: Piece) -> Block {
    simplify(guide, &mut piece);
    let (draft, rest) = retire(guide, piece, drafts.len() as u32);
    drafts.push(draft);
    Block { drafts, rest }
}

/// Numbers the vertices of all parts in one run.
fn number(drafts: Vec<Draft>) -> Result<Vec<Part>> {
    let mut firsts = vec![0u32];
    for (at, draft) in drafts.iter().enumerate() {
        let end = firsts[at].checked_add(draft.part.points.len() as u32);
        firsts.push(end.ok_or_else(|| {
            Error::TooLarge(format!("the mesh would have more than {} vertices", u32::MAX))
        })?);
    }
    let number = |(at, Draft { mut part, imports }): (usize, Draft)| {
        part.first = firsts[at];
        for vertex in part.triangles.iter_mut().flat_map(|(vertices, _)| vertices) {
            *vertex = match (*vertex as usize).checked_sub(part.points.len()) {
                None => part.first + *vertex,
                Some(k) => firsts[at - imports[k].part as usize] + imports[k].index,
            };
        }
        part
    };
    Ok(drafts.into_par_iter().enumerate().map(number).collect())
}
