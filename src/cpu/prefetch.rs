//! Asks for memory before it is needed. The processor's own prefetcher stops at every 4 KiB page,
//! and starts late on lines that are only written.

use fearless_simd::Simd;

pub(super) const LINE: usize = 64;

/// How far ahead to ask, in bytes.
const AHEAD: usize = 2048;

/// Bytes that are asked for a share at a time while a tile is swept, so that memory is not idle
/// during the arithmetic.
#[derive(Clone, Copy)]
pub(super) struct Ahead {
    next: *const u8,
    share: usize,
}

impl Ahead {
    pub(super) const NOTHING: Self = Self { next: std::ptr::null(), share: 0 };

    pub(super) fn new(bytes: &[u8], start: usize, share: usize) -> Self {
        Self { next: bytes.as_ptr().wrapping_add(start), share }
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn fetch<S: Simd>(&mut self, simd: S) {
        let mut offset = 0;
        while offset < self.share {
            line(simd, self.next.wrapping_add(offset));
            offset += LINE;
        }
        self.next = self.next.wrapping_add(self.share);
    }
}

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
