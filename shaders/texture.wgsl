// Texels, turned into the samples that a buffer would hold, and back.

fn read_texel(at: vec2u) -> vec4f {
    return textureLoad(input, joined(placement.input) + at, 0);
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

fn write_texel(at: vec2u) {
    if is_inside(at) {
        textureStore(output, joined(placement.output) + at, converted(at));
    }
}

fn draw_texel(frame_position: vec4f) -> vec4f {
    return converted(vec2u(frame_position.xy) - joined(placement.output));
}

// A corner of one triangle that covers the whole target.
fn covering_corner(index: u32) -> vec4f {
    return vec4f(4.0 * vec2f(vec2u(index & 1u, index >> 1u)) - 1.0, 0.0, 1.0);
}
