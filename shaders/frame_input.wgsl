// Reads a frame's planes. The composer writes `read_y`, `read_cb` and `read_cr`, which give a code
// less its offset, and `INPUT_FIELDS`, which is 2 for an interlaced frame and else 1. `shift` takes
// a pixel's place to its chroma's. Indices are clamped at the edges.

// The buffer's bytes from one on, to the end of their word.
fn bytes_from(byte: u32) -> u32 {
    return input[byte >> 2u] >> (8u * (byte & 3u));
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
    return vec3f(read_y(pixel), read_cb(near), read_cr(near));
}

// Four samples of each kind of chroma: upper left, upper right, lower left and lower right.
struct Around {
    cb: vec4f,
    cr: vec4f,
}

// The samples between which a pixel lies. An odd pixel and the next have the same ones.
fn read_around(at: vec2u, shift: vec2u) -> Around {
    let pixel = placement.input + at;
    let own = vec2u(pixel.x, pixel.y >> (INPUT_FIELDS - 1u));
    let last = (placement.frame - 1u) >> shift;
    var a = (max(own, shift) - shift) >> shift;
    var d = min((own + shift) >> shift, last);
    if INPUT_FIELDS > 1u {
        a.y = row_of_field(a.y, pixel.y & 1u, 2u, last.y);
        d.y = row_of_field(d.y, pixel.y & 1u, 2u, last.y);
    }
    let b = vec2u(d.x, a.y);
    let c = vec2u(a.x, d.y);
    return Around(
        vec4f(read_cb(a), read_cb(b), read_cb(c), read_cb(d)),
        vec4f(read_cr(a), read_cr(b), read_cr(c), read_cr(d)),
    );
}

// `across` is the weight of the right samples at an even pixel, and at an odd one. `downs` is that
// of the lower samples, in the top field and then in the bottom one.
fn read_linear(at: vec2u, around: Around, across: vec2f, downs: vec4f) -> vec3f {
    let pixel = placement.input + at;
    var rows = vec4f(around.cb.xy, around.cr.xy);
    if downs.x > 0.0 {
        let down = select(downs.xy, downs.zw, (pixel.y & (INPUT_FIELDS - 1u)) == 1u);
        let weight = select(down.x, down.y, (pixel.y & INPUT_FIELDS) != 0u);
        rows += weight * (vec4f(around.cb.zw, around.cr.zw) - rows);
    }
    let weight = select(across.x, across.y, (pixel.x & 1u) == 1u);
    return vec3f(read_y(pixel), rows.xz + weight * (rows.yw - rows.xz));
}
