// Stored samples: integer codes, halves and alpha.

fn unpremultiply(c: vec3f, alpha: f32) -> vec3f {
    return c / select(alpha, 1.0, is_zero(alpha));
}

// What a premultiplied colour is multiplied by again: its alpha, or 1 for an emissive pixel.
fn emission_weight(c: vec3f, alpha: f32) -> f32 {
    return select(alpha, 1.0, is_zero(alpha) && any(abs(c) >= vec3f(TINY)));
}

// `weight` is how much of the colour shows.
fn lay_over(c: vec3f, behind: vec3f, alpha: f32, weight: f32) -> vec3f {
    return c * weight + behind * (1.0 - saturate(alpha));
}

// The nearest integers to parts of a whole. From 2^23 on, a float's low bits count its units.
fn nearest(parts: vec4f, whole: vec4f) -> vec4u {
    return bitcast<vec4u>(parts * whole + 0x1p23f) - 0x4b000000u;
}

// Rounds to the nearest code, and saturates.
fn to_codes(v: vec4f, highest: f32) -> vec4u {
    return nearest(saturate(v * (1.0 / highest)), vec4f(highest));
}

// Halves as the bits of floats. unpack2x16float may flush small ones, and is undefined for NaN.
fn widen(halves: vec4u) -> vec4u {
    let size = halves & vec4u(0x7fffu);
    let subnormal = bitcast<vec4u>(vec4f(size) * 0x1p-24f);
    let bias = select(vec4u(0x38000000u), vec4u(0x70000000u), size >= vec4u(0x7c00u));
    let wide = select((size << vec4u(13u)) + bias, subnormal, size < vec4u(0x400u));
    return ((halves - size) << vec4u(16u)) | wide;
}

// The bits of floats as the nearest halves, saturating at 65504. pack2x16float may round either
// way, and is undefined beyond that.
fn narrow(bits: vec4u) -> vec4u {
    let size = bits & vec4u(0x7fffffffu);
    let held = min(size, vec4u(0x477fe000u));
    let subnormal = vec4u(round(bitcast<vec4f>(min(held, vec4u(0x38800000u))) * 0x1p24f));
    let to_even = 0xfffu + ((held >> vec4u(13u)) & vec4u(1u));
    let normal = (held - 0x38000000u + to_even) >> vec4u(13u);
    let finite = select(normal, subnormal, held < vec4u(0x38800000u));
    return ((bits - size) >> vec4u(16u)) | select(finite, vec4u(0x7e00u), size > vec4u(0x7f800000u));
}
