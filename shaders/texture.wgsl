// Texels, turned into the samples that a buffer would hold, and back.

// The hardware has decoded an sRGB texel, but only to within half a code. The square root tells
// the codes apart evenly, so it is the index of a table with `last` + 1 entries. Alpha is a code.
fn srgb_texel_indices(texel: vec4f, last: f32) -> vec4u {
    let roots = sqrt(max(texel.rgb, vec3f(1e-37)));
    return nearest(vec4f(roots, texel.a), vec4f(last, last, last, 255.0));
}

// The hardware will encode an sRGB texel. The table at `start` has the value that it takes to each code.
fn codes_to_srgb_texel(codes: vec4u, start: u32) -> vec4f {
    return vec4f(table_entries(start + codes.rgb), f32(codes.a) / 255.0);
}

// The sizes of floats, as bits, rounded for a format with five bits of exponent and `digits` bits
// after the point. They saturate. The hardware's own rounding may go either way.
fn short_sizes(bits: vec4u, digits: vec4u) -> vec4u {
    let size = bits & vec4u(0x7fffffffu);
    let held = min(size, 0x47800000u - (vec4u(0x800000u) >> digits));
    // Below 2^-14 the steps get no smaller.
    let step = max(held & vec4u(0x7f800000u), vec4u(0x38800000u)) - (digits << vec4u(23u));
    let steps = round(bitcast<vec4f>(held) * bitcast<vec4f>(0x7f000000u - step));
    return select(bitcast<vec4u>(steps * bitcast<vec4f>(step)), vec4u(0x7fc00000u), size > vec4u(0x7f800000u));
}

// The bits of floats as the nearest halves.
fn to_halves(bits: vec4u) -> vec4f {
    return bitcast<vec4f>(short_sizes(bits, vec4u(10u)) | (bits & vec4u(0x80000000u)));
}

// The bits of floats as the nearest values of Rg11b10Ufloat, which has no sign.
fn to_small_floats(bits: vec4u) -> vec4f {
    let is_negative = bits - 0x80000000u <= vec4u(0x7f800000u);
    let sizes = select(short_sizes(bits, vec4u(6u, 6u, 5u, 5u)), vec4u(0u), is_negative);
    return vec4f(bitcast<vec3f>(sizes.rgb), 1.0);
}

fn draw_texel(frame_position: vec4f) -> vec4f {
    return converted(vec2u(frame_position.xy) - placement.output);
}

// A corner of one triangle that covers the whole target.
fn covering_corner(index: u32) -> vec4f {
    return vec4f(4.0 * vec2f(vec2u(index & 1u, index >> 1u)) - 1.0, 0.0, 1.0);
}
