// Draws a frame's planes. The composer writes `OUTPUT_FIELDS`, which is 2 for an interlaced frame
// and else 1, and `dither`. `shift` takes a pixel's place to its chroma's. Indices are clamped at the
// edges.

// Rows are counted within the field of `at`.
fn converted_near(at: vec2u, offset: vec2i) -> vec3f {
    let near = vec2u(max(vec2i(vec2u(at.x, at.y >> (OUTPUT_FIELDS - 1u))) + offset, vec2i(0)));
    let last = placement.size - 1u;
    let y = row_of_field(near.y, at.y & (OUTPUT_FIELDS - 1u), OUTPUT_FIELDS, last.y);
    return converted(vec2u(min(near.x, last.x), y));
}

fn drawn_luma(at: vec2u) -> f32 {
    return converted_near(at, vec2i()).x + dither(at, vec2u());
}

// The first pixel that a sample serves.
fn first_pixel(at: vec2u, shift: vec2u) -> vec2u {
    let own = vec2u(at.x, at.y >> (OUTPUT_FIELDS - 1u)) << shift;
    return vec2u(own.x, own.y * OUTPUT_FIELDS + (at.y & (OUTPUT_FIELDS - 1u)));
}

// The first and the last offset at which a filter has a weight. Its four are for -1 to 2.
fn taps(filter_weights: vec4f) -> vec2i {
    let used = vec4i(filter_weights > vec4f(0.0));
    return vec2i(-used.x, used.z + used.w);
}

fn filtered_chroma(at: vec2u, shift: vec2u, across: vec4f, down: vec4f) -> vec2f {
    var chroma = vec2f();
    for (var y = taps(down).x; y <= taps(down).y; y++) {
        for (var x = taps(across).x; x <= taps(across).y; x++) {
            let c = converted_near(first_pixel(at, shift), vec2i(x, y));
            chroma += across[x + 1] * down[y + 1] * c.yz;
        }
    }
    return chroma + dither(at, shift);
}
