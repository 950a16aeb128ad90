//! Choosing a kernel's instructions at run time.
//!
//! A kernel is compiled whole for each level that it may run at, which is most of the time that this
//! crate takes to build. So on x86-64, each kind of kernel has only the levels that it gains from.

/// As `fearless_simd::dispatch!`, after a kind of kernel.
macro_rules! dispatch {
    // They are bound by memory, and plain code stands in where bytes cannot be shuffled.
    (decoder, $($rest:tt)+) => { $crate::lanes::dispatch!([as_avx2, as_sse4_2], $($rest)+) };
    // ASTC and EAC, which few x86 devices need.
    (for_phones, $($rest:tt)+) => { $crate::lanes::dispatch!([as_avx2, as_sse4_2, as_sse2], $($rest)+) };
    (encoder, $level:expr, $($rest:tt)+) => {{
        let level: fearless_simd::Level = $level;
        // The flag with which `fearless_simd` leaves that level out.
        #[cfg(all(target_arch = "x86_64", disable_dispatch_avx512))]
        let level = level.as_avx2().map_or(level, fearless_simd::Level::Avx2);
        $crate::lanes::dispatch!([as_avx512, as_avx2, as_sse2], level, $($rest)+)
    }};
    ([$($as_token:ident),+], $level:expr, $simd:ident => $work:expr) => {'done: {
        let level: fearless_simd::Level = $level;
        #[cfg(not(target_arch = "x86_64"))]
        break 'done fearless_simd::dispatch!(level, $simd => $work);
        #[cfg(target_arch = "x86_64")]
        {
            $(if let Some($simd) = level.$as_token() {
                break 'done fearless_simd::Simd::vectorize($simd, #[inline(always)] || $work);
            })+
            // WebAssembly without SIMD runs this level.
            #[cfg(test)]
            if let fearless_simd::Level::Fallback($simd) = level {
                break 'done $work;
            }
            unreachable!("every x86-64 has SSE2, and decoders ask for more first")
        }
    }};
}
pub(crate) use dispatch;
