//! Asks for memory before it is needed. The processor's own prefetcher stops at every 4 KiB page,
//! and starts late on lines that are only written.

use fearless_simd::Simd;

pub(super) const LINE: usize = 64;

/// How far ahead to ask, in bytes.
const AHEAD: usize = 2048;

/// Fetches what lies ahead of the first `length` bytes.
#[cfg_attr(optimised, inline(always))]
pub(super) fn prefetch<S: Simd>(simd: S, bytes: &[u8], length: usize) {
    for offset in (0..length).step_by(LINE) {
        // An address past the end is harmless, and is usually the next run's.
        line(simd, bytes.as_ptr().wrapping_add(AHEAD + offset));
    }
}

#[cfg(target_arch = "x86_64")]
#[cfg_attr(optimised, inline(always))]
fn line<S: Simd>(simd: S, address: *const u8) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};

    fearless_simd::kernel!(
        #[inline(always)]
        fn fetch(_sse2: Sse2, address: *const u8) {
            _mm_prefetch::<_MM_HINT_T0>(address.cast());
        }
    );
    if let Some(sse2) = simd.level().as_sse2() {
        fetch(sse2, address);
    }
}

/// Stable Rust has the instruction for x86 only.
#[cfg(not(target_arch = "x86_64"))]
fn line<S: Simd>(_: S, _: *const u8) {}
