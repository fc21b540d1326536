//! The inner loop. It moves the probes of a wave on by one node each, eight at a time and with no
//! branch that depends on a voxel, so that the processor overlaps their reads.
//!
//! Only the reads are made lane by lane: most processors gather no faster than that.

use super::field::{Field, FieldSample, Place};
use super::graph::{ProbeNode, STAY, Stop};
use super::vertices::{TABLES, Vertices};
use super::wave::{WIDTH, Wave};
use crate::probe::Status;
use crate::simd::*;
use fearless_simd::{i16x16, i32x8};

/// One number for each lane of a wave.
type PerProbe = [i32; WIDTH];

/// What the probes have asked for, and then what they have read.
#[repr(align(64))]
pub(super) struct Readings {
    /// Of the two new vertices and the two ends of the ray, the places and then the samples.
    samples: [PerProbe; 4],
    /// The row of [`TABLES`] for the step, and then its four outcomes.
    outcomes: PerProbe,
    actions: PerProbe,
    /// The top vertex after the step.
    moved: PerProbe,
    /// The node's link for each slope.
    links: [PerProbe; 4],
}

impl Readings {
    pub(super) fn new() -> Self {
        let zeros = [0; WIDTH];
        Self {
            samples: [zeros; 4],
            outcomes: zeros,
            actions: zeros,
            moved: zeros,
            links: [zeros; 4],
        }
    }
}

/// Has each probe take the step of its next node and shoot its ray.
/// Returns a bit for each lane whose `next` is now a [`Stop`].
#[inline(always)]
pub(super) fn advance<S: Simd>(
    simd: S,
    wave: &mut Wave,
    field: &Field,
    nodes: &[ProbeNode],
    readings: &mut Readings,
) -> u64 {
    let (len, mut stopped) = (wave.len.min(WIDTH), 0);
    for group in 0..len.div_ceil(LANES) {
        aim(simd, wave, nodes, readings, group);
    }
    let after: &[i32] = bytemuck::cast_slice(&TABLES.after);
    for lane in 0..len {
        for samples in &mut readings.samples {
            samples[lane] = field.at(samples[lane]).byte().into();
        }
        readings.outcomes[lane] = i32::from_le(after[readings.outcomes[lane] as usize]);
    }
    for group in 0..len.div_ceil(LANES) {
        stopped |= decide(simd, wave, readings, group) << (group * LANES);
    }
    stopped & u64::MAX.unbounded_shr((WIDTH - len) as u32)
}

#[inline(always)]
fn aim<S: Simd>(simd: S, wave: &Wave, nodes: &[ProbeNode], readings: &mut Readings, group: usize) {
    // Lanes past the last probe hold stale links, and may read any node.
    let ids = get(simd, &wave.next, group).cast_unsigned().min(nodes.len() as u32 - 1);
    let [[changed, lost, third, ray], links] =
        gather::<S, 2>(simd, bytemuck::cast_slice(nodes), &ids);
    for (column, links) in readings.links.iter_mut().zip(links) {
        put(column, group, links.bitcast());
    }
    let strides = [
        get(simd, bytemuck::cast_ref(&wave.strides[0]), group).bitcast(),
        get(simd, bytemuck::cast_ref(&wave.strides[1]), group).bitcast(),
    ];
    // In the reverse state the bottom vertex stays, so the top one moves.
    let vertices = get(simd, &wave.vertices, group);
    let is_reversed = vertices.simd_ge(i32::from(Vertices::REVERSED));
    let (edge, top) =
        (offset(is_reversed.select(lost, changed), strides), get(simd, &wave.top, group));
    let moved = is_reversed.select(top - edge, top);
    // The ray starts at the same place at every step, wherever the cell has gone.
    let (base, ray) = (get(simd, &wave.base, group), offset(ray, strides));
    let places = [moved - edge - offset(third, strides), moved - edge, base - ray, base + ray];
    for (column, places) in readings.samples.iter_mut().zip(places) {
        put(column, group, places);
    }
    let action = third.bitcast::<i32x8<S>>() >> 24;
    put(&mut readings.outcomes, group, action.min(i32::from(STAY) - 1) << 5 | vertices & 31);
    put(&mut readings.actions, group, action);
    put(&mut readings.moved, group, moved);
}

#[inline(always)]
fn decide<S: Simd>(simd: S, wave: &mut Wave, readings: &Readings, group: usize) -> u64 {
    let [lower, upper, behind, ahead] = &readings.samples;
    let (lower, upper) = (get(simd, lower, group), get(simd, upper, group));
    let (vertices, outcomes) =
        (get(simd, &wave.vertices, group), get(simd, &readings.outcomes, group));
    let outcomes = (upper & 1).simd_eq(1).select(outcomes >> 16, outcomes);
    let new = (lower & 1).simd_eq(1).select(outcomes >> 8, outcomes) & 0xff;
    let is_known = lower.min(upper).simd_ge(i32::from(FieldSample::UNCOUNTED));
    let new = is_known.select(new, i32x8::splat(simd, Vertices::LOST.0.into()));
    let new = get(simd, &readings.actions, group).simd_eq(i32::from(STAY)).select(vertices, new);
    // A cell that no plane separates is not taken: the polygon comes from the one before.
    let is_broken = new.simd_eq(i32::from(Vertices::BROKEN.0));
    let top = is_broken.select(get(simd, &wave.top, group), get(simd, &readings.moved, group));
    put(&mut wave.top, group, top);
    put(&mut wave.vertices, group, is_broken.select(vertices, new));

    // As `Slope::index`, with an end that cannot be seen counting as level.
    let (depth, counted) = (get(simd, &wave.depth, group), i32::from(FieldSample::COUNTED));
    let (behind, ahead) = (get(simd, behind, group), get(simd, ahead, group));
    let behind = behind.simd_ge(counted).select(behind, depth);
    let ahead = ahead.simd_ge(counted).select(ahead, depth);
    let (rise, bend) = (behind - ahead, behind + ahead - depth - depth);
    let [level, rising, falling, bent] = &readings.links;
    let link = rise.simd_gt(0).select(get(simd, rising, group), get(simd, level, group));
    let link = rise.simd_lt(0).select(get(simd, falling, group), link);
    let link = (rise + rise).abs().simd_lt(bend.abs()).select(get(simd, bent, group), link);
    let link = is_broken.select(i32x8::splat(simd, Stop::End(Status::NonSeparable).link()), link);
    put(&mut wave.last, group, get(simd, &wave.next, group));
    put(&mut wave.next, group, link);
    link.simd_lt(0).to_bitmask()
}

/// The difference of places along a vector whose components are the low three bytes of each word.
#[inline(always)]
fn offset<S: Simd>(words: Floats<S>, strides: [i16x16<S>; 2]) -> i32x8<S> {
    let pairs: i16x16<S> = words.bitcast();
    ((pairs << 8) >> 8).pairwise_dot_product(strides[0])
        + (pairs >> 8).pairwise_dot_product(strides[1])
}

#[inline(always)]
fn get<S: Simd>(simd: S, column: &[Place; WIDTH], group: usize) -> i32x8<S> {
    i32x8::load_array_ref(simd, &column.as_chunks().0[group])
}

#[inline(always)]
fn put<S: Simd>(column: &mut PerProbe, group: usize, values: i32x8<S>) {
    column.as_chunks_mut().0[group] = *values;
}
