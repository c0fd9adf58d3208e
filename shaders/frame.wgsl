// A frame's planes. The composer writes `read_y`, `read_cb` and `read_cr`, which give a code less
// its offset. `shift` takes a pixel's place to its chroma's. Indices are clamped at the edges.

// The buffer's bytes from one on, to the end of their word.
fn bytes_from(byte: u32) -> u32 {
    return input[byte >> 2u] >> (8u * (byte & 3u));
}

fn read_chroma(at: vec2u) -> vec2f {
    return vec2f(read_cb(at), read_cr(at));
}

fn read_nearest(at: vec2u, shift: vec2u) -> vec3f {
    let pixel = placement.input + at;
    return vec3f(read_y(pixel), read_chroma(pixel >> shift));
}

// `across` and `down` are the weight of the sample before an even pixel, and after an odd one.
fn read_linear(at: vec2u, shift: vec2u, across: vec2f, down: vec2f) -> vec3f {
    let pixel = placement.input + at;
    let near = pixel >> shift;
    let is_odd = (pixel & vec2u(1u)) == vec2u(1u);
    let last = (placement.frame - 1u) >> shift;
    let far = select(max(near, vec2u(1u)) - 1u, min(near + 1u, last), is_odd);
    let weight = select(vec2f(across.x, down.x), vec2f(across.y, down.y), is_odd);
    var chroma = mix(read_chroma(near), read_chroma(vec2u(far.x, near.y)), weight.x);
    if down.y > 0.0 {
        let other = mix(read_chroma(vec2u(near.x, far.y)), read_chroma(far), weight.x);
        chroma = mix(chroma, other, weight.y);
    }
    return vec3f(read_y(pixel), chroma);
}

fn converted_near(at: vec2u, offset: vec2i) -> vec3f {
    return converted(vec2u(clamp(vec2i(at) + offset, vec2i(0), vec2i(placement.size) - 1)));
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
            chroma += across[x + 1] * down[y + 1] * converted_near(at << shift, vec2i(x, y)).yz;
        }
    }
    return chroma;
}

// The bits that eight pixels of one row or two add to their planes.
struct Block {
    upper: vec4u,
    lower: vec4u,
    cb: vec4u,
    cr: vec4u,
}

// Eight pixels fill whole words of every plane, so one invocation alone writes those. `steps` is
// the bits from one sample of Y, Cb and Cr to the next, and `below` the first one's lowest bit.
fn frame_block(
    corner: vec2u, shift: vec2u, across: vec4f, down: vec4f, steps: vec3u, below: vec3u, highest: f32,
) -> Block {
    var block = Block();
    // The chroma of the last four columns, and the weights that end on the newest.
    var cb = vec4f();
    var cr = vec4f();
    let lag = taps(across).y;
    let weights = select(select(across.zwxy, across.wxyz, lag == 1), across, lag == 2);
    for (var x = taps(across).x; x < 8 + max(lag - 1, 0); x++) {
        var luma = vec2f();
        var chroma = vec2f();
        for (var y = taps(down).x; y <= taps(down).y; y++) {
            let c = converted_near(corner, vec2i(x, y));
            luma = select(luma, c.xx, vec2i(y) == vec2i(0, 1));
            chroma += down[y + 1] * c.yz;
        }
        cb = vec4f(cb.yzw, chroma.x);
        cr = vec4f(cr.yzw, chroma.y);
        let codes = to_codes(vec4f(luma, dot(cb, weights), dot(cr, weights)), highest);
        if x >= 0 && x < 8 {
            block.upper |= placed(codes.x, u32(x) * steps.x + below.x);
            block.lower |= placed(codes.y, u32(x) * steps.x + below.x);
        }
        if x >= lag && (u32(x - lag) & shift.x) == 0u {
            let bit = (u32(x - lag) >> shift.x) * steps + below;
            block.cb |= placed(codes.z, bit.y);
            block.cr |= placed(codes.w, bit.z);
        }
    }
    return block;
}

// Stores a block's part of a row, in a plane where `bytes` bytes serve 1 << `shift` pixels. A row
// of luma may lie past the last.
fn write_plane(plane: u32, x: u32, row: u32, shift: u32, bytes: u32, words: vec4u) {
    if row < placement.size.y {
        let count = (min(placement.size.x - x, 8u) + shift) >> shift;
        let first = row_start(placement.output_planes[plane].xy, row) + (x >> shift) * bytes;
        write_bytes(first >> 2u, words, count * bytes);
    }
}
