//! What the system and the processor offer for writing large images. Other platforms get by
//! without it.

#![allow(unsafe_code, reason = "none of these calls has a safe wrapper")]

use fearless_simd::Level;

/// Faulting in a large image 4 KiB at a time takes longer than converting it, and many
/// distributions give huge pages only on request.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub(super) fn ask_for_huge_pages(bytes: &mut [u8]) {
    #[cfg(target_os = "linux")]
    if let pages @ [_, ..] = whole_huge_pages(bytes) {
        // SAFETY: the range lies within `bytes`, and this advice changes neither its contents
        // nor its mapping. If it is refused, the pages stay small.
        unsafe { libc::madvise(pages.as_mut_ptr().cast(), pages.len(), libc::MADV_HUGEPAGE) };
    }
}

#[cfg(target_os = "linux")]
fn whole_huge_pages(bytes: &mut [u8]) -> &mut [u8] {
    const HUGE_PAGE: usize = 2 << 20;
    let start = bytes.as_ptr().align_offset(HUGE_PAGE).min(bytes.len());
    let length = (bytes.len() - start) / HUGE_PAGE * HUGE_PAGE;
    &mut bytes[start..][..length]
}

/// Memory that is filled from its start on, past the caches. An ordinary store first reads the
/// line that it overwrites, which is a third of the traffic between two images of one size.
///
/// The start and the length of each piece must be multiples of a vector register's.
pub(crate) struct Stream<'a>(&'a mut [u8]);

impl<'a> Stream<'a> {
    /// Whether `bytes` are filled sooner by a stream. They must be too many for the caches, and
    /// not fresh from the system, which leaves a page in the cache as it clears it.
    pub(crate) fn suits(bytes: &mut [u8]) -> bool {
        let suits = cfg!(target_arch = "x86_64") && bytes.len() >= 32 << 20;
        #[cfg(target_os = "linux")]
        if suits {
            let (page, mut state) = (whole_huge_pages(bytes).as_mut_ptr(), 0);
            // SAFETY: it asks about one page within `bytes`, and writes one byte for it.
            unsafe { libc::mincore(page.cast(), 1, &mut state) };
            return state & 1 == 1;
        }
        suits
    }

    pub(crate) fn new(bytes: &'a mut [u8]) -> Self {
        Self(bytes)
    }

    #[cfg_attr(optimised, inline(always))]
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    pub(crate) fn write(&mut self, level: Level, bytes: &[u8]) {
        let piece;
        (piece, self.0) = std::mem::take(&mut self.0).split_at_mut(bytes.len());
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::x86_64::{_mm_stream_si128, _mm256_stream_si256, _mm512_stream_si512};

            macro_rules! store {
                ($store:ident, $size:literal) => {{
                    let lanes = bytemuck::cast_slice_mut(piece).iter_mut();
                    for (to, from) in lanes.zip(bytes.as_chunks::<$size>().0) {
                        // SAFETY: `level` proves that the processor has the instruction. `to` is
                        // an aligned reference, and stays borrowed until `drop` has fenced.
                        unsafe { $store(to, bytemuck::cast(*from)) };
                    }
                }};
            }
            match (level.as_avx512(), level.as_avx2()) {
                (Some(_), _) => store!(_mm512_stream_si512, 64),
                (_, Some(_)) => store!(_mm256_stream_si256, 32),
                _ => store!(_mm_stream_si128, 16),
            }
        }
        #[cfg(not(target_arch = "x86_64"))]
        piece.copy_from_slice(bytes);
    }
}

impl Drop for Stream<'_> {
    fn drop(&mut self) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: every x86-64 processor has the instruction.
        unsafe {
            std::arch::x86_64::_mm_sfence();
        }
    }
}
