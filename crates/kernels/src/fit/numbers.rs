//! Small sums on vectors in which each 32 bits belong to one block: as a float, an integer, or a
//! *pair* of 16-bit integers.

use fearless_simd::prelude::*;

/// One number for each of `N` channels.
pub type Color<S, const N: usize> = [<S as Simd>::f32s; N];

/// The nearest whole number to one below 2^22, as a float and in the low 16 bits of an integer.
#[inline(always)]
pub fn nearest<S: Simd>(value: S::f32s) -> (S::f32s, S::i32s) {
    // Floats of this size have no bits for a fraction.
    const ROUNDER: f32 = 12_582_912.0;
    (value + ROUNDER - ROUNDER, (value + ROUNDER).bitcast())
}

/// A pair of the low 16 bits of each.
#[inline(always)]
pub fn pair<S: Simd>(first: S::i32s, second: S::i32s) -> S::i16s {
    (first & 0xffff | second << 16).bitcast()
}

#[inline(always)]
pub fn both<S: Simd>(value: S::i32s) -> S::i16s {
    pair::<S>(value, value)
}

/// The same pair for every block.
#[inline(always)]
pub fn splat_pair<S: Simd>(simd: S, [first, second]: [i32; 2]) -> S::i16s {
    S::i32s::splat(simd, first & 0xffff | second << 16).bitcast()
}

/// Bytes, each followed by a bit that is set if the true value lies above it. That decides between
/// two levels on either side of the byte.
pub type HalfSteps<S> = <S as Simd>::i16s;

#[inline(always)]
pub fn half_step_pair<S: Simd>(first: S::f32s, second: S::f32s) -> HalfSteps<S> {
    pair::<S>(nearest::<S>(first * 2.0 + 0.5).1, nearest::<S>(second * 2.0 + 0.5).1).max(0).min(511)
}

/// Both of a pair that is not negative.
#[inline(always)]
pub fn halves<S: Simd>(pair: S::i16s) -> [S::f32s; 2] {
    let both = pair.bitcast::<S::i32s>();
    [(both & 0xffff).to_float(), (both >> 16).to_float()]
}

#[inline(always)]
pub fn sum_of_halves<S: Simd>(pair: S::i16s) -> S::i32s {
    pair.pairwise_widening_add()
}

/// Chooses between two pairs for each block.
#[inline(always)]
pub fn choose<S: Simd>(is_first: S::mask32s, first: S::i16s, second: S::i16s) -> S::i16s {
    is_first.select(first.bitcast::<S::i32s>(), second.bitcast()).bitcast()
}

/// The `max` and `min` of x86 are plain comparisons, where WebAssembly's take many instructions for NaNs.
const IS_X86: bool = cfg!(any(target_arch = "x86", target_arch = "x86_64"));

/// `b` if it is the greater, and else `a`, also if either is NaN.
#[inline(always)]
pub fn max<S: Simd>(a: S::f32s, b: S::f32s) -> S::f32s {
    if IS_X86 { b.max(a) } else { a.simd_lt(b).select(b, a) }
}

#[inline(always)]
pub fn dot<S: Simd, const N: usize>(a: &Color<S, N>, b: &Color<S, N>) -> S::f32s {
    let mut sum = a[0] * b[0];
    for c in 1..N {
        sum += a[c] * b[c];
    }
    sum
}

/// By plain comparisons, as [`max`]. NaN becomes `low`.
#[cfg(feature = "encode")]
#[inline(always)]
pub fn clamp<S: Simd>(value: S::f32s, low: f32, high: f32) -> S::f32s {
    let (value, high) =
        (max::<S>(S::f32s::splat(value.token(), low), value), S::f32s::splat(value.token(), high));
    if IS_X86 { value.min(high) } else { value.simd_lt(high).select(value, high) }
}
