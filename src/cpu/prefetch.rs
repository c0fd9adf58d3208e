//! Asks for memory before it is needed, so that it arrives while the steps are at work. The
//! processor's own prefetcher only runs while a tile is being loaded or stored.

use fearless_simd::Simd;

pub(super) const LINE: usize = 64;

/// Bytes that will be needed soon, to be asked for a share at a time.
#[derive(Clone, Copy)]
pub(super) struct Ahead {
    next: *const u8,
    lines_a_share: usize,
}

impl Ahead {
    /// The `length` bytes from `start` on. An address past the end is harmless, and is usually the
    /// next run's.
    pub(super) fn new(bytes: &[u8], start: usize, length: usize, shares: usize) -> Self {
        let lines_a_share = length.div_ceil(LINE * shares);
        Self { next: bytes.as_ptr().wrapping_add(start), lines_a_share }
    }

    pub(super) fn fetch_share<S: Simd>(&mut self, simd: S) {
        for _ in 0..self.lines_a_share {
            line(simd, self.next);
            self.next = self.next.wrapping_add(LINE);
        }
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
