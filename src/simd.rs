//! Vector instructions, chosen at run time.
//!
//! A kernel is written once, generic over [`Simd`], and compiled for each level: AVX-512, AVX2 and
//! SSE2 on x86-64, and NEON on ARM. Kernels in floats use eight lanes at every level, and only IEEE's
//! four operations and the square root, so all levels give the same bits. The dev profile leaves
//! AVX-512 out, to build sooner.
//!
//! What a kernel calls must be `#[inline(always)]`, or it is compiled for the narrowest level.

use fearless_simd::{Level, f32x4, f32x8, mask32x8};
use std::sync::LazyLock;

pub(crate) use fearless_simd::prelude::*;

/// Names the widest level that may be used, so that one machine can test and time the others.
const LIMIT_VARIABLE: &str = "VOXPLANE_VECTORS";

/// A level that this processor has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vectors(pub Level);

impl Vectors {
    /// The narrowest first.
    pub(crate) fn available() -> Vec<Self> {
        let best = Level::new();
        #[cfg(target_arch = "x86_64")]
        let levels = [
            best.as_sse2().map(Level::Sse2),
            best.as_avx2().map(Level::Avx2),
            best.as_avx512().map(Level::Avx512).filter(|_| !cfg!(debug_assertions)),
        ];
        #[cfg(not(target_arch = "x86_64"))]
        let levels = [Some(best)];
        levels.into_iter().flatten().map(Self).collect()
    }

    pub(crate) fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Level::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Level::Avx2(_) => "avx2",
            _ if cfg!(target_arch = "x86_64") => "sse2",
            _ if cfg!(target_arch = "aarch64") => "neon",
            _ => "none",
        }
    }
}

impl Default for Vectors {
    #[inline]
    fn default() -> Self {
        static CHOSEN: LazyLock<Vectors> = LazyLock::new(|| {
            let (levels, limit) = (Vectors::available(), std::env::var(LIMIT_VARIABLE));
            let named = levels.iter().find(|level| Ok(level.name()) == limit.as_deref());
            *named.or(levels.last()).unwrap_or(&Vectors(Level::baseline()))
        });
        *CHOSEN
    }
}

/// Evaluates the body with `simd` bound to the token of `vectors`, by default the widest there are.
macro_rules! vectorised {
    (@ $token:ident, $simd:pat => $body:expr) => {
        fearless_simd::Simd::vectorize($token, #[inline(always)] || {
            let $simd = $token;
            $body
        })
    };
    ($simd:pat => $body:expr) => {
        $crate::simd::vectorised!($crate::simd::Vectors::default(), $simd => $body)
    };
    ($vectors:expr, $simd:pat => $body:expr) => {{
        let $crate::simd::Vectors(level) = $vectors;
        // The library's own dispatch would compile each kernel for SSE4.2 too.
        #[cfg(target_arch = "x86_64")]
        let result = match level {
            #[cfg(not(debug_assertions))]
            fearless_simd::Level::Avx512(token) => $crate::simd::vectorised!(@ token, $simd => $body),
            fearless_simd::Level::Avx2(token) => $crate::simd::vectorised!(@ token, $simd => $body),
            _ => {
                let token = level.as_sse2().expect("x86-64 has SSE2");
                $crate::simd::vectorised!(@ token, $simd => $body)
            }
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!(level, $simd => $body);
        result
    }};
}
pub(crate) use vectorised;

pub(crate) const LANES: usize = 8;

/// One value for each lane, in memory.
pub(crate) type Lane8 = [f32; LANES];

/// The same in a register.
pub(crate) type Floats<S> = f32x8<S>;

/// Yes or no for each lane.
pub(crate) type Flags<S> = mask32x8<S>;

pub(crate) const LANE_NUMBERS: Lane8 = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];

/// Four values of one item, which are loaded and added as one.
pub(crate) type Quad = [f32; 4];

#[inline(always)]
pub(crate) fn splat<S: Simd>(simd: S, value: f32) -> Floats<S> {
    Floats::splat(simd, value)
}

#[inline(always)]
pub(crate) fn splat3<S: Simd>(simd: S, [x, y, z]: [f32; 3]) -> [Floats<S>; 3] {
    [splat(simd, x), splat(simd, y), splat(simd, z)]
}

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, values: &Lane8) -> Floats<S> {
    Floats::load_array_ref(simd, values)
}

#[inline(always)]
pub(crate) fn load3<S: Simd>(simd: S, [x, y, z]: &[Lane8; 3]) -> [Floats<S>; 3] {
    [load(simd, x), load(simd, y), load(simd, z)]
}

#[inline(always)]
pub(crate) fn stored3<S: Simd>([x, y, z]: [Floats<S>; 3]) -> [Lane8; 3] {
    [*x, *y, *z]
}

/// `b` if either is NaN, at every level.
#[inline(always)]
pub(crate) fn larger<S: Simd>(a: Floats<S>, b: impl SimdInto<Floats<S>, S>) -> Floats<S> {
    let b = b.simd_into(a.simd);
    a.simd_gt(b).select(a, b)
}

/// `b` if either is NaN, at every level.
#[inline(always)]
pub(crate) fn smaller<S: Simd>(a: Floats<S>, b: impl SimdInto<Floats<S>, S>) -> Floats<S> {
    let b = b.simd_into(a.simd);
    a.simd_lt(b).select(a, b)
}

/// The items `ids` of `table`, turned so that each is in one lane.
#[inline(always)]
pub(crate) fn gather<S: Simd, const N: usize>(
    simd: S,
    table: &[[Quad; N]],
    ids: &[u32; LANES],
) -> [[Floats<S>; 4]; N] {
    let mut quads = [[[0.0; 4]; LANES]; N];
    for lane in 0..LANES {
        let item = &table[ids[lane] as usize];
        for part in 0..N {
            quads[part][lane] = item[part];
        }
    }
    let mut result = [[splat(simd, 0.0); 4]; N];
    for part in 0..N {
        let (low, high) = quads[part].as_flattened().split_at(16);
        let (low, high) =
            (f32x4::load_four_interleaved(simd, low), f32x4::load_four_interleaved(simd, high));
        for k in 0..4 {
            result[part][k] = low[k].combine(high[k]);
        }
    }
    result
}

/// The four values of each lane.
#[inline(always)]
pub(crate) fn quads<S: Simd>([a, b, c, d]: [Floats<S>; 4]) -> [Quad; LANES] {
    let (a, b, c, d) = (a.split(), b.split(), c.split(), d.split());
    let mut result = [[0.0; 4]; LANES];
    let (low, high) = result.as_flattened_mut().split_at_mut(16);
    f32x4::store_four_interleaved([a.0, b.0, c.0, d.0], low);
    f32x4::store_four_interleaved([a.1, b.1, c.1, d.1], high);
    result
}

/// Adds `factor` times `more` to `sum`.
#[inline(always)]
pub(crate) fn add_to<S: Simd>(simd: S, sum: &mut Quad, more: &Quad, factor: f32) {
    *sum = *(f32x4::load_array_ref(simd, sum) + f32x4::load_array_ref(simd, more) * factor);
}

/// Those lanes of `a` that are flagged, and the others of `b`.
#[inline(always)]
pub(crate) fn select3<S: Simd>(
    flags: Flags<S>,
    a: [Floats<S>; 3],
    b: [Floats<S>; 3],
) -> [Floats<S>; 3] {
    [flags.select(a[0], b[0]), flags.select(a[1], b[1]), flags.select(a[2], b[2])]
}

/// Flags the first `count` lanes, or all.
#[inline(always)]
pub(crate) fn first_lanes<S: Simd>(simd: S, count: usize) -> Flags<S> {
    load(simd, &LANE_NUMBERS).simd_lt(count as i32 as f32)
}

#[inline(always)]
pub(crate) fn count<S: Simd>(flags: Flags<S>) -> u32 {
    flags.to_bitmask().count_ones()
}

/// [`gather`] for the first eight items.
#[inline(always)]
pub(crate) fn transposed<S: Simd, const N: usize>(
    simd: S,
    table: &[[Quad; N]],
) -> [[Floats<S>; 4]; N] {
    gather(simd, &table[..LANES], &[0, 1, 2, 3, 4, 5, 6, 7])
}
