// NaN and infinity, which are found and made as bits, and never enter any arithmetic.

// A compiler may assume that no float is NaN or infinite, so these test bits.
fn is_non_finite(bits: u32) -> bool {
    return (bits & 0x7f800000u) == 0x7f800000u;
}

fn has_nan(bits: vec3u) -> bool {
    let sizes = bits & vec3u(0x7fffffffu);
    return max(max(sizes.x, sizes.y), sizes.z) > 0x7f800000u;
}

fn black_if(non_finite: bool, bits: vec3u) -> vec3f {
    return bitcast<vec3f>(select(bits, vec3u(0u), non_finite));
}

// A sample that is safe to compute with: infinity counts as 65504, with its sign. So does NaN, whose
// pixel's result is not used.
fn finite_sample(bits: u32) -> f32 {
    let largest_half = (bits & 0x80000000u) | 0x477fe000u;
    return bitcast<f32>(select(bits, largest_half, (bits & 0x7fffffffu) >= 0x7f800000u));
}

fn finite_color(bits: vec3u) -> vec3f {
    return vec3f(finite_sample(bits.x), finite_sample(bits.y), finite_sample(bits.z));
}

fn nan_if(non_finite: bool, c: vec3f) -> vec3u {
    return select(bitcast<vec3u>(c), vec3u(0x7fc00000u), non_finite);
}

// An alpha that is safe to compute with: NaN becomes 0, and infinity 2^100.
fn finite_alpha(bits: u32) -> f32 {
    let size = bits & 0x7fffffffu;
    return bitcast<f32>(select(bits - size + min(size, 0x71800000u), 0u, size > 0x7f800000u));
}
