//! The few instructions of AVX2 and AVX-512 that the portable operations do not reach. Each
//! function gives `None` for other vectors, and the compiler keeps only the branch that is taken.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use fearless_simd::prelude::*;

use super::shuffle::Words;

/// The result of whichever expression suits the vectors, with all registers as plain bits.
macro_rules! either {
    ([$($v:ident),+], $avx2:expr, $avx512:expr) => {{
        either!([$($v),+], as_avx2, Avx2, __m256i, $avx2);
        either!([$($v),+], as_avx512, Avx512, __m512i, $avx512);
        _ = [$($v),+];
        None
    }};
    ([$($v:ident),+], $find:ident, $level:ident, $register:ty, $body:expr) => {
        #[cfg(target_arch = "x86_64")]
        if let [first, ..] = [$($v),+]
            && size_of::<$register>() == S::u8s::LEN
            && let Some(level) = first.token().level().$find()
        {
            fearless_simd::kernel!(
                #[inline(always)]
                fn run(_level: $level, $($v: $register),+) -> $register {
                    $body
                }
            );
            let made = run(level, $(bytemuck::pod_read_unaligned(bytemuck::cast_slice($v.as_slice()))),+);
            return Some(Words::<S>::from_slice(first.token(), bytemuck::cast_slice(&[made])));
        }
    };
}

/// The nearest integers to the floats that have these bits. NaN and overflows give the lowest.
#[cfg_attr(optimised, inline(always))]
pub(super) fn round<S: Simd>(bits: Words<S>) -> Option<Words<S>> {
    either!(
        [bits],
        _mm256_cvtps_epi32(_mm256_castsi256_ps(bits)),
        _mm512_cvtps_epi32(_mm512_castsi512_ps(bits))
    )
}

/// Words clamped to bytes. Each 16 of those are four of `a`, four of `b`, and so on.
#[cfg_attr(optimised, inline(always))]
pub(super) fn pack<S: Simd>([a, b, c, d]: [Words<S>; 4]) -> Option<Words<S>> {
    either!(
        [a, b, c, d],
        _mm256_packus_epi16(_mm256_packs_epi32(a, b), _mm256_packs_epi32(c, d)),
        _mm512_packus_epi16(_mm512_packs_epi32(a, b), _mm512_packs_epi32(c, d))
    )
}

/// For each of `places`, the word of `table` that its low bits name.
#[cfg_attr(optimised, inline(always))]
pub(super) fn permute<S: Simd>(table: Words<S>, places: Words<S>) -> Option<Words<S>> {
    either!(
        [table, places],
        _mm256_permutevar8x32_epi32(table, places),
        _mm512_permutexvar_epi32(places, table)
    )
}
