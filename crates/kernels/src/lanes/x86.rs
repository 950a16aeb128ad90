//! What x86 does in one instruction and `fearless_simd` has no word for: zipping within the lanes
//! of wide vectors, and prefetching.

#[cfg(target_arch = "x86")]
use std::arch::x86::*;
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use fearless_simd::{kernel, prelude::*, u8x32, u8x64};

/// The vectors with their elements of `size` bytes zipped, if they have more than one lane.
#[inline(always)]
pub fn zip<S: Simd>(size: usize, a: S::u8s, b: S::u8s) -> Option<[S::u8s; 2]> {
    let simd = a.token();
    match S::u8s::LEN {
        32 => {
            let avx2 = simd.level().as_avx2()?;
            let (a, b) =
                (u8x32::from_slice(avx2, a.as_slice()), u8x32::from_slice(avx2, b.as_slice()));
            let [low, high] = zip_256(avx2, size, a.into(), b.into());
            let (low, high) = (u8x32::simd_from(avx2, low), u8x32::simd_from(avx2, high));
            Some([S::u8s::from_slice(simd, &*low), S::u8s::from_slice(simd, &*high)])
        }
        64 => {
            let avx512 = simd.level().as_avx512()?;
            let (a, b) =
                (u8x64::from_slice(avx512, a.as_slice()), u8x64::from_slice(avx512, b.as_slice()));
            let [low, high] = zip_512(avx512, size, a.into(), b.into());
            let (low, high) = (u8x64::simd_from(avx512, low), u8x64::simd_from(avx512, high));
            Some([S::u8s::from_slice(simd, &*low), S::u8s::from_slice(simd, &*high)])
        }
        _ => None,
    }
}

kernel!(
    #[inline(always)]
    fn zip_256(_avx2: Avx2, size: usize, a: __m256i, b: __m256i) -> [__m256i; 2] {
        match size {
            1 => [_mm256_unpacklo_epi8(a, b), _mm256_unpackhi_epi8(a, b)],
            2 => [_mm256_unpacklo_epi16(a, b), _mm256_unpackhi_epi16(a, b)],
            4 => [_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b)],
            _ => [_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)],
        }
    }
);

kernel!(
    #[inline(always)]
    fn zip_512(_avx512: Avx512, size: usize, a: __m512i, b: __m512i) -> [__m512i; 2] {
        match size {
            1 => [_mm512_unpacklo_epi8(a, b), _mm512_unpackhi_epi8(a, b)],
            2 => [_mm512_unpacklo_epi16(a, b), _mm512_unpackhi_epi16(a, b)],
            4 => [_mm512_unpacklo_epi32(a, b), _mm512_unpackhi_epi32(a, b)],
            _ => [_mm512_unpacklo_epi64(a, b), _mm512_unpackhi_epi64(a, b)],
        }
    }
);

/// Starts to bring the cache line of `address` in. Any address will do.
#[inline(always)]
pub fn prefetch<S: Simd>(simd: S, address: *const u8) {
    if let Some(sse) = simd.level().as_sse4_2() {
        prefetch_line(sse, address);
    }
}

kernel!(
    #[inline(always)]
    fn prefetch_line(_sse: Sse4_2, address: *const u8) {
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
);
