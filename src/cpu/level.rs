//! The choice of vector instructions.

use fearless_simd::Level;

use crate::error::{Error, Result};
use crate::name::named;

/// A set of vector instructions that the CPU back end can use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Vectors {
    /// `avx512`: AVX-512, as in Ice Lake, Zen 4 and later.
    Avx512,
    /// `avx2`: AVX2 with fused multiply-add.
    Avx2,
    /// `sse4.2`
    Sse42,
    /// `sse2`
    Sse2,
    /// `neon`
    Neon,
    /// `portable`: what the compiler makes of plain code, on a processor with none of the others.
    Portable,
    /// `simd128`: WebAssembly's, in a build with `-C target-feature=+simd128`.
    Simd128,
}
named!(
    Vectors,
    "set of vector instructions",
    Avx512 = "avx512",
    Avx2 = "avx2",
    Sse42 = "sse4.2",
    Sse2 = "sse2",
    Neon = "neon",
    Simd128 = "simd128",
    Portable = "portable",
);

impl Vectors {
    /// The sets that this processor has, the fastest first. There is always one.
    pub fn available() -> Vec<Self> {
        levels().into_iter().map(|(vectors, _)| vectors).collect()
    }

    /// The set that `TRISTIM_VECTORS` names, or else the fastest.
    pub(crate) fn from_environment() -> Result<Self> {
        match std::env::var_os("TRISTIM_VECTORS").filter(|name| !name.is_empty()) {
            Some(name) => (name.to_string_lossy().parse())
                .map_err(|error| Error::UnknownName(format!("TRISTIM_VECTORS: {error}"))),
            None => Ok(levels()[0].0),
        }
    }

    pub(super) fn level(self) -> Result<Level> {
        let found = levels().into_iter().find(|(vectors, _)| *vectors == self);
        found.map(|(_, level)| level).ok_or_else(|| {
            let best = levels()[0].0;
            Error::Unavailable(format!("this processor does not run {self}; its fastest is {best}"))
        })
    }
}

fn levels() -> Vec<(Vectors, Level)> {
    let best = Level::new();
    let candidates: &[(Vectors, Option<Level>)] = &[
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        (Vectors::Avx512, best.as_avx512().map(fearless_simd::Simd::level)),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        (Vectors::Avx2, best.as_avx2().map(fearless_simd::Simd::level)),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        (Vectors::Sse42, best.as_sse4_2().map(fearless_simd::Simd::level)),
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        (Vectors::Sse2, best.as_sse2().map(fearless_simd::Simd::level)),
        #[cfg(target_arch = "aarch64")]
        (Vectors::Neon, best.as_neon().map(fearless_simd::Simd::level)),
        #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
        (Vectors::Simd128, best.as_wasm_simd128().map(fearless_simd::Simd::level)),
    ];
    let found: Vec<_> =
        candidates.iter().filter_map(|(name, level)| Some((*name, (*level)?))).collect();
    if found.is_empty() { vec![(Vectors::Portable, best)] } else { found }
}
