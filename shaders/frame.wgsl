// A frame's planes. The composer writes `read_y`, `read_cb` and `read_cr`, which give a code less
// its offset. `shift` takes a pixel's place to its chroma's. Indices are clamped at the edges.
// It also writes `INPUT_FIELDS` and `OUTPUT_FIELDS`, which are 2 for an interlaced end and else 1.

// The buffer's bytes from one on, to the end of their word.
fn bytes_from(byte: u32) -> u32 {
    return input[byte >> 2u] >> (8u * (byte & 3u));
}

fn read_chroma(at: vec2u) -> vec2f {
    return vec2f(read_cb(at), read_cr(at));
}

// A field's row in a plane whose last row is `last`, or else the field's last.
fn row_of_field(row: u32, field: u32, fields: u32, last: u32) -> u32 {
    return min(row * fields + field, last - min((last + field) & (fields - 1u), last));
}

fn read_nearest(at: vec2u, shift: vec2u) -> vec3f {
    let pixel = placement.input + at;
    var near = vec2u(pixel.x, pixel.y >> (INPUT_FIELDS - 1u)) >> shift;
    if INPUT_FIELDS > 1u {
        near.y = row_of_field(near.y, pixel.y & 1u, 2u, (placement.frame.y - 1u) >> 1u);
    }
    return vec3f(read_y(pixel), read_chroma(near));
}

// `across` is the weight of the sample before an even pixel, and after an odd one. `downs` is the
// same for the top field, and then for the bottom one.
fn read_linear(at: vec2u, shift: vec2u, across: vec2f, downs: vec4f) -> vec3f {
    let pixel = placement.input + at;
    let field = pixel.y & (INPUT_FIELDS - 1u);
    let own = vec2u(pixel.x, pixel.y >> (INPUT_FIELDS - 1u));
    let is_odd = (own & vec2u(1u)) == vec2u(1u);
    let last = (placement.frame - 1u) >> shift;
    var near = own >> shift;
    var far = select(max(near, vec2u(1u)) - 1u, min(near + 1u, last), is_odd);
    if INPUT_FIELDS > 1u {
        near.y = row_of_field(near.y, field, 2u, last.y);
        far.y = row_of_field(far.y, field, 2u, last.y);
    }
    let down = select(downs.xy, downs.zw, field == 1u);
    let weight = select(vec2f(across.x, down.x), vec2f(across.y, down.y), is_odd);
    var chroma = mix(read_chroma(near), read_chroma(vec2u(far.x, near.y)), weight.x);
    if down.y > 0.0 {
        let other = mix(read_chroma(vec2u(near.x, far.y)), read_chroma(far), weight.x);
        chroma = mix(chroma, other, weight.y);
    }
    return vec3f(read_y(pixel), chroma);
}

// Rows are counted within the field of `at`.
fn converted_near(at: vec2u, offset: vec2i) -> vec3f {
    let near = vec2u(max(vec2i(vec2u(at.x, at.y >> (OUTPUT_FIELDS - 1u))) + offset, vec2i(0)));
    let last = placement.size - 1u;
    let y = row_of_field(near.y, at.y & (OUTPUT_FIELDS - 1u), OUTPUT_FIELDS, last.y);
    return converted(vec2u(min(near.x, last.x), y));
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

// Stores a block's part of a row, in a plane where `bytes` bytes serve 1 << `shift` pixels. The row
// may lie past the last.
fn write_plane(plane: u32, x: u32, row: u32, shift: vec2u, bytes: u32, words: vec4u) {
    if (row << shift.y) < placement.size.y {
        let count = (min(placement.size.x - x, 8u) + shift.x) >> shift.x;
        let first = row_start(placement.planes[plane].zw, row) + (x >> shift.x) * bytes;
        write_bytes(first >> 2u, words, count * bytes);
    }
}

// A word for each sample of the planar pixels from `at` on, whose samples have `bytes` bytes.
fn planar_words(at: vec2u, bytes: u32) -> vec4u {
    var words = vec4u();
    for (var i = 0u; i < 4u / bytes; i++) {
        words |= converted_after(at, i) << vec4u(8u * bytes * i);
    }
    return words;
}

// Stores such a word, or as much of it as the row has left.
fn write_word(plane: u32, at: vec2u, bytes: u32, word: u32) {
    let first = row_start(placement.planes[plane].zw, at.y) + at.x * bytes;
    write_bytes(first >> 2u, vec4u(word), min((placement.size.x - at.x) * bytes, 4u));
}
