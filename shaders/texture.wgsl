// Texels, turned into the samples that a buffer would hold, and back.

fn read_texel(at: vec2u) -> vec4f {
    return textureLoad(input, placement.input + at, 0);
}

// The hardware has decoded an sRGB texel. Encoding it again finds the code that is stored.
fn srgb_texel_to_codes(texel: vec4f) -> vec4u {
    return to_codes(255.0 * vec4f(srgb_encode(texel.rgb), texel.a), 255.0);
}

// The hardware will encode an sRGB texel. This is the value that it takes to these codes.
fn codes_to_srgb_texel(codes: vec4u) -> vec4f {
    let v = vec4f(codes) / 255.0;
    return vec4f(srgb_decode(v.rgb), v.a);
}

// The bits of floats as the nearest values of Rg11b10Ufloat, which has no sign and 6, 6 and 5 bits
// after the point. The hardware's own rounding may go either way.
fn to_small_floats(bits: vec3u) -> vec4f {
    let largest = bitcast<vec3u>(vec3f(65024.0, 65024.0, 64512.0));
    let held = select(min(bits, largest), vec3u(0u), bits >= vec3u(0x80000000u));
    // Below 2^-14 the steps get no smaller.
    let step = max(held & vec3u(0x7f800000u), vec3u(0x38800000u)) - (vec3u(6u, 6u, 5u) << vec3u(23u));
    let steps = round(bitcast<vec3f>(held) * bitcast<vec3f>(0x7f000000u - step));
    let nearest = bitcast<vec3u>(steps * bitcast<vec3f>(step));
    let is_nan = (bits & vec3u(0x7fffffffu)) > vec3u(0x7f800000u);
    return vec4f(bitcast<vec3f>(select(nearest, bits, is_nan)), 1.0);
}

fn write_texel(at: vec2u) {
    if is_inside(at) {
        textureStore(output, placement.output + at, converted(at));
    }
}

fn draw_texel(frame_position: vec4f) -> vec4f {
    return converted(vec2u(frame_position.xy) - placement.output);
}

// A corner of one triangle that covers the whole target.
fn covering_corner(index: u32) -> vec4f {
    return vec4f(4.0 * vec2f(vec2u(index & 1u, index >> 1u)) - 1.0, 0.0, 1.0);
}
