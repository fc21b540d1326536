//! [`Wave::advance`] for sixteen probes at once, with the same results.

use super::field::{Field, FieldSample, LEN};
use super::graph::{ProbeNode, Stop};
use super::vertices::{TABLES, Vertices};
use super::wave::{WIDTH, Wave};
use crate::probe::Status;
use std::arch::x86_64::{
    __m256i, __m512i, _mm512_abs_epi32 as abs, _mm512_add_epi32 as add, _mm512_and_si512 as and,
    _mm512_castsi256_si512, _mm512_cmpeq_epi32_mask as equal, _mm512_cmplt_epi32_mask as less,
    _mm512_i32gather_epi32, _mm512_inserti64x4, _mm512_madd_epi16,
    _mm512_mask_blend_epi32 as blend, _mm512_min_epi32 as min, _mm512_or_si512 as or,
    _mm512_permutex2var_epi32 as look_up, _mm512_set1_epi32 as all, _mm512_slli_epi16,
    _mm512_slli_epi32 as left, _mm512_srai_epi16, _mm512_srli_epi32 as right, _mm512_srlv_epi32,
    _mm512_sub_epi32 as sub,
};

const LANES: usize = 16;

pub(super) fn is_available() -> bool {
    is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512bw")
}

/// The vector number `group` of an array.
#[inline(always)]
fn load<T: bytemuck::Pod>(array: &[T], group: usize) -> __m512i {
    let words: [i32; LANES] = bytemuck::cast_slice(array).as_chunks().0[group];
    // SAFETY: the sizes are equal, and any bits are a vector.
    unsafe { std::mem::transmute(words) }
}

#[inline(always)]
fn store(array: &mut [i32], group: usize, vector: __m512i) {
    // SAFETY: the sizes are equal, and any bits are integers.
    array.as_chunks_mut().0[group] =
        unsafe { std::mem::transmute::<__m512i, [i32; LANES]>(vector) };
}

/// Each of the eight words of sixteen nodes. Loading whole nodes and shuffling beats gathering.
#[inline]
#[target_feature(enable = "avx512f")]
fn words_of(nodes: &[ProbeNode], ids: &[i32]) -> [__m512i; 8] {
    // Lanes past the last probe hold stale links, and may read any node.
    let last = nodes.len() - 1;
    let node = |lane: usize| -> __m256i { bytemuck::cast(nodes[(ids[lane] as usize).min(last)]) };
    let mut words = [all(0); 8];
    for (k, pair) in words.iter_mut().enumerate() {
        *pair = _mm512_inserti64x4::<1>(_mm512_castsi256_si512(node(2 * k)), node(2 * k + 1));
    }
    let even = load(&[0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30], 0);
    let odd = add(even, all(1));
    // Parting even from odd words three times over is a transposition.
    for _ in 0..3 {
        let before = words;
        for k in 0..4 {
            words[k] = look_up(before[2 * k], even, before[2 * k + 1]);
            words[k + 4] = look_up(before[2 * k], odd, before[2 * k + 1]);
        }
    }
    words
}

#[inline]
#[target_feature(enable = "avx512f")]
fn samples(field: &Field, places: __m512i) -> __m512i {
    let places = and(places, all(LEN as i32 - 1));
    // SAFETY: the places are below `LEN`, and the array has three more bytes.
    let words = unsafe { _mm512_i32gather_epi32::<1>(places, field.bytes().as_ptr().cast()) };
    and(words, all(0xff))
}

#[target_feature(enable = "avx512f,avx512bw")]
pub(super) fn advance(wave: &mut Wave, field: &Field, nodes: &[ProbeNode]) -> u64 {
    let after = &TABLES.after;
    let (zero, one) = (all(0), all(1));
    let mut stopped = 0;
    for group in 0..wave.len.min(WIDTH).div_ceil(LANES) {
        let [even_strides, odd_strides] = [0, 1].map(|k| load(&wave.strides[k], group));
        let offset = |vector| {
            let even = _mm512_srai_epi16::<8>(_mm512_slli_epi16::<8>(vector));
            let odd = _mm512_srai_epi16::<8>(vector);
            add(_mm512_madd_epi16(even, even_strides), _mm512_madd_epi16(odd, odd_strides))
        };
        let [changed, lost, third, ray, if_level, if_rising, if_falling, if_bent] =
            words_of(nodes, &wave.next[group * LANES..][..LANES]);

        let (top, vertices) = (load(&wave.top, group), load(&wave.vertices, group));
        let common = less(vertices, all(Vertices::REVERSED.into()));
        let edge = offset(blend(common, lost, changed));
        let moved = sub(top, blend(common, edge, zero));
        let lower = samples(field, sub(sub(moved, edge), offset(third)));
        let upper = samples(field, sub(moved, edge));
        let (action, mut outcomes) = (right::<24>(third), zero);
        for (step, table) in (0..).zip(after) {
            let of_step = look_up(load(table, 0), vertices, load(table, 1));
            outcomes = blend(equal(action, all(step)), outcomes, of_step);
        }
        let seen = or(left::<3>(and(lower, one)), left::<4>(and(upper, one)));
        let new = and(_mm512_srlv_epi32(outcomes, seen), all(0xff));
        let unknown = less(min(lower, upper), all(FieldSample::UNCOUNTED.into()));
        let new = blend(unknown, new, all(Vertices::LOST.0.into()));
        let new = blend(equal(action, all(super::graph::STAY.into())), new, vertices);
        let broken = equal(new, all(Vertices::BROKEN.0.into()));
        store(&mut wave.top, group, blend(broken, moved, top));
        store(&mut wave.vertices, group, blend(broken, new, vertices));

        let (base, depth, ray) = (load(&wave.base, group), load(&wave.depth, group), offset(ray));
        let end = |sample| blend(less(sample, all(FieldSample::COUNTED.into())), sample, depth);
        let behind = end(samples(field, sub(base, ray)));
        let ahead = end(samples(field, add(base, ray)));
        let (rise, bend) = (sub(behind, ahead), sub(add(behind, ahead), add(depth, depth)));
        let link = blend(less(zero, rise), if_level, if_rising);
        let link = blend(less(rise, zero), link, if_falling);
        let link = blend(less(abs(add(rise, rise)), abs(bend)), link, if_bent);
        let link = blend(broken, link, all(Stop::End(Status::NonSeparable).link()));
        store(&mut wave.last, group, load(&wave.next, group));
        store(&mut wave.next, group, link);
        stopped |= u64::from(less(link, zero)) << (group * LANES);
    }
    stopped & u64::MAX.unbounded_shr((WIDTH - wave.len) as u32)
}
