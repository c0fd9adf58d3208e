// NaN and infinity, which are found and made as bits, and never enter any arithmetic.

// Whether a channel is NaN or infinite. A compiler may assume that no float is, so this tests bits.
fn is_non_finite(bits: vec3u) -> bool {
    return any((bits & vec3u(0x7f800000u)) == vec3u(0x7f800000u));
}

fn black_if(non_finite: bool, bits: vec3u) -> vec3f {
    return bitcast<vec3f>(select(bits, vec3u(0u), non_finite));
}

fn nan_if(non_finite: bool, c: vec3f) -> vec3u {
    return select(bitcast<vec3u>(c), vec3u(0x7fc00000u), non_finite);
}

// An alpha that is safe to compute with: NaN becomes 0, and infinity 2^100.
fn finite_alpha(bits: u32) -> f32 {
    let size = bits & 0x7fffffffu;
    return bitcast<f32>(select(bits - size + min(size, 0x71800000u), 0u, size > 0x7f800000u));
}
