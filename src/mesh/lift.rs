//! Takes the steps out of curved surfaces.
//!
//! Each surfel's centre moves along its normal until the chord to each neighbour is square to
//! their mean normal. That holds on any sphere, so nothing shrinks, and what one surfel gains its
//! neighbour loses, so the volume stays.

use super::NO_REGION;
use super::guide::Guide;
use crate::error::Result;
use crate::lattice::vector::{add, dot, sub};
use crate::memory::zeroed;
use crate::progress::Progress;
use rayon::prelude::*;

const ROUNDS: usize = 10;

/// Neighbours whose normals have a smaller cosine are on two sides of a sharp edge.
const SMOOTH: f32 = 0.8;

/// The largest lift in voxels, which keeps the two sides of a thin wall apart.
const HIGHEST: f32 = 0.5;

/// How much a surfel follows each neighbour in one round.
const PULL: f32 = 0.23;

/// Steps of a stored lift in a voxel.
const STEPS: f32 = 127.0 / HIGHEST;

/// For each surfel of a curved region, how far the surface is from its centre along its normal.
#[derive(Default)]
pub(super) struct Lifts(Vec<i8>);

impl Lifts {
    #[inline]
    pub(super) fn get(&self, surfel: u32) -> f32 {
        f32::from(self.0[surfel as usize]) / STEPS
    }
}

/// A surfel's next lift is `own · its lift + PULL · Σ linked neighbours' lifts + push`.
struct Rule {
    /// Its number in its tile.
    at: u32,
    push: f32,
    own: f32,
    /// A bit for each neighbour.
    linked: u8,
}

pub(super) fn smooth(guide: &Guide, progress: &dyn Progress) -> Result<Lifts> {
    let surface = guide.surface;
    let rules_of = |tile: usize| {
        let first = surface.raw_tile_range(tile).start;
        let mut rules: Vec<_> =
            surface.raw_tile_range(tile).filter_map(|surfel| rule(guide, surfel, first)).collect();
        rules.shrink_to_fit();
        rules
    };
    let rules: Vec<_> = (0..surface.tiling().len()).into_par_iter().map(rules_of).collect();
    let (mut lifts, mut next) = (zeroed::<i16>(surface.len())?, zeroed::<i16>(surface.len())?);
    const FINE_STEPS: f32 = STEPS * 256.0;
    for _ in 0..ROUNDS {
        let tiles = surface.split_by_tile(&mut next).into_par_iter().zip(&rules).enumerate();
        tiles.for_each(|(tile, (next, rules))| {
            let first = surface.raw_tile_range(tile).start;
            for rule in rules {
                let surfel = first + rule.at as usize;
                let beside = surface.raw_neighbours()[surfel];
                let lift_of = |k: usize| {
                    let lift = lifts.get(beside[k] as usize).copied().unwrap_or(0);
                    i32::from(lift) * i32::from(rule.linked >> k & 1)
                };
                let pull = PULL * (0..4).map(lift_of).sum::<i32>() as f32;
                let lift = rule.own * f32::from(lifts[surfel]) + pull + rule.push * FINE_STEPS;
                next[rule.at as usize] = lift as i16;
            }
        });
        std::mem::swap(&mut lifts, &mut next);
        progress.step(0)?;
    }
    drop((rules, next));
    Ok(Lifts(lifts.par_iter().map(|lift| (lift.saturating_add(128) >> 8) as i8).collect()))
}

#[inline]
fn rule(guide: &Guide, surfel: usize, first: usize) -> Option<Rule> {
    let region = guide.region(surfel as u32);
    if region == NO_REGION || guide.plane(region).is_some() {
        return None;
    }
    let faces = guide.surface.raw_faces();
    let (centre, normal) = (faces[surfel].doubled_centre(), guide.normal(surfel as u32, region));
    let mut rule = Rule { at: (surfel - first) as u32, push: 0.0, own: 1.0, linked: 0 };
    for (k, next) in guide.surface.raw_neighbours()[surfel].into_iter().enumerate() {
        let (region, face) = (guide.region(next), faces[next as usize]);
        let other = guide.normal(next, region);
        if region == NO_REGION || guide.is_cap(region) || dot(normal, other) < SMOOTH {
            continue;
        }
        let chord = sub(face.doubled_centre(), centre).map(|c| c as f32);
        rule.push += PULL * dot(add(normal, other), chord) / 4.0;
        rule.own -= PULL;
        match guide.plane(region) {
            Some(plane) => rule.push -= PULL * plane.height(face.centre()) as f32,
            None => rule.linked |= 1 << k,
        }
    }
    Some(rule)
}
