//! Helpers for kernels that are written for 16 bytes, and run on vectors of any width.
//!
//! Such a kernel thinks of a vector as one, two or four *lanes* of 16 bytes, and does the same in
//! each. It keeps to operations that every instruction set has. That is why bytes are shuffled only
//! within a lane, and why a multiplication by a power of two stands wherever each element needs a
//! shift of its own.

mod bits;
mod dispatch;
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod x86;

use std::hint::black_box;

use fearless_simd::{prelude::*, u8x16, u16x8};

pub use bits::Bits;
pub(crate) use dispatch::dispatch;

/// The number of lanes in a vector.
#[inline(always)]
pub const fn count<S: Simd>() -> usize {
    S::u8s::LEN / 16
}

/// The vector at `index` in `bytes`.
#[inline(always)]
pub fn load<S: Simd>(simd: S, bytes: &[u8], index: usize) -> S::u8s {
    S::u8s::from_slice(simd, &bytes[index * S::u8s::LEN..][..S::u8s::LEN])
}

/// Writes the vector at `index` in `bytes`.
#[inline(always)]
pub fn store<S: Simd>(vector: S::u8s, bytes: &mut [u8], index: usize) {
    vector.store_slice(&mut bytes[index * S::u8s::LEN..][..S::u8s::LEN]);
}

/// Asks for the memory that lies `distance` bytes after `bytes`, so that it arrives while other
/// work goes on. Only x86 has a safe way to ask.
#[inline(always)]
pub fn prefetch<S: Simd>(simd: S, bytes: &[u8], distance: usize) {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    for line in 0..bytes.len().div_ceil(64) {
        x86::prefetch(simd, bytes.as_ptr().wrapping_add(distance + 64 * line));
    }
    let _ = (simd, bytes, distance);
}

/// Runs an expression as a function of its own, with the instructions of `simd`. Kernels are
/// otherwise inlined whole, so a large step would be compiled again for each place that takes it.
macro_rules! out_of_line {
    ($simd:expr, $work:expr) => {
        $crate::lanes::call(
            $simd,
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use out_of_line;

#[inline(never)]
pub fn call<S: Simd, R>(simd: S, work: impl FnOnce() -> R) -> R {
    simd.vectorize(work)
}

/// The same 16 bytes in every lane.
#[inline(always)]
pub fn repeat<S: Simd>(simd: S, lane: [u8; 16]) -> S::u8s {
    S::u8s::block_splat(u8x16::load_array(simd, lane))
}

/// The same eight words in every lane.
#[inline(always)]
pub fn repeat_words<S: Simd>(simd: S, lane: [u16; 8]) -> S::u16s {
    S::u16s::block_splat(u16x8::load_array(simd, lane))
}

/// A constant that the compiler must not look into, to be made before a loop.
///
/// For WebAssembly, LLVM turns a multiplication by known powers of two into eight scalar shifts,
/// and V8 builds the pattern of a known shuffle anew each time.
#[inline(always)]
pub fn hidden<V>(constant: V) -> V {
    if cfg!(target_feature = "simd128") { black_box(constant) } else { constant }
}

/// A vector of what `lane` gives for each of its lanes.
#[inline(always)]
pub fn gather<'a, S: Simd>(simd: S, lane: impl Fn(usize) -> &'a [u8; 16]) -> S::u8s {
    let first = u8x16::load_array_ref(simd, lane(0));
    if count::<S>() == 1 {
        return S::u8s::from_slice(simd, first.as_slice());
    }
    let low = first.combine(u8x16::load_array_ref(simd, lane(1)));
    if count::<S>() == 2 {
        return S::u8s::from_slice(simd, low.as_slice());
    }
    let high = u8x16::load_array_ref(simd, lane(2)).combine(u8x16::load_array_ref(simd, lane(3)));
    S::u8s::from_slice(simd, low.combine(high).as_slice())
}

/// In each lane, the bytes of `vector` at the places that `pattern` gives, from 0 to 15.
#[inline(always)]
pub fn shuffle<S: Simd>(vector: S::u8s, pattern: S::u8s) -> S::u8s {
    vector.swizzle_dyn_within_blocks(pattern)
}

/// In each lane, alternates the elements of `a` and `b`: their first halves, and their second.
/// `V` says how large an element is.
#[inline(always)]
pub fn zip<S: Simd, V: SimdBase<S, ByteVector = S::u8s>>(a: S::u8s, b: S::u8s) -> [S::u8s; 2] {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(zipped) = x86::zip::<S>(size_of::<V::Element>(), a, b) {
        return zipped;
    }
    // Every other instruction set has one lane.
    let (a, b) = (V::from_bytes(a), V::from_bytes(b));
    [a.zip_low(b).to_bytes(), a.zip_high(b).to_bytes()]
}

/// In each lane, swaps rows and columns of the 32-bit words of four vectors.
#[inline(always)]
pub fn transpose<S: Simd>([a, b, c, d]: [S::u8s; 4]) -> [S::u8s; 4] {
    let ([ab_low, ab_high], [cd_low, cd_high]) = (zip::<S, S::u32s>(a, b), zip::<S, S::u32s>(c, d));
    let ([a, b], [c, d]) = (zip::<S, S::u64s>(ab_low, cd_low), zip::<S, S::u64s>(ab_high, cd_high));
    [a, b, c, d]
}

/// The even lanes of `a` and then `b`, and their odd ones. What was 32 bytes in a row is then in
/// the same lane of two vectors.
#[inline(always)]
pub fn deal<S: Simd>(a: S::u8s, b: S::u8s) -> [S::u8s; 2] {
    let (simd, a, b) = (a.token(), S::u64s::from_bytes(a), S::u64s::from_bytes(b));
    let element = |i: usize, odd: usize| {
        let from = 2 * (i - i % 2 + odd) + i % 2;
        if from < S::u64s::LEN { a[from] } else { b[from - S::u64s::LEN] }
    };
    let (even, odd) =
        (S::u64s::from_fn(simd, |i| element(i, 0)), S::u64s::from_fn(simd, |i| element(i, 1)));
    [even.to_bytes(), odd.to_bytes()]
}

/// The high bytes of two vectors of words, side by side in one.
#[inline(always)]
pub fn high_bytes<S: Simd>(first: S::u16s, second: S::u16s) -> S::u8s {
    (first >> 8 | second & 0xff00).to_bytes()
}
