// Writes planes in a buffer, where one invocation alone must write each word.
//
// An invocation takes a strip of eight pixels, which fill whole words of every plane, in one row or
// for 4:2:0 in two. Where chroma is filtered from four rows, the strips start a row higher, and each
// passes its share to the one above. A workgroup's last strips then write only their upper rows.
// A workgroup keeps to one field. The composer writes `OUTPUT_FIELDS`, the workgroup's `COLUMNS` and
// `ROWS`, and `LAG`, which is 1 if the strips start higher and else 0. It also writes `dither`, which is
// `threshold` or gives 0.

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
    write_bytes(first >> 2u, vec4u(word), min((placement.size.x - at.x) * bytes, 4u), 1u);
}

// Where an invocation stands: in its workgroup, and among the strips of its field.
struct Seat {
    own: vec2u,
    strip: vec2u,
    field: u32,
}

fn seat_of(id: vec2u) -> Seat {
    let group = id / vec2u(COLUMNS, ROWS);
    let own = id - group * vec2u(COLUMNS, ROWS);
    let row = (group.y >> (OUTPUT_FIELDS - 1u)) * (ROWS - LAG) + own.y;
    return Seat(own, vec2u(id.x, row), group.y & (OUTPUT_FIELDS - 1u));
}

// One row of a strip: the bits that it adds to the planes, and the four samples of subsampled chroma
// before they are rounded.
struct Line {
    luma: vec4u,
    cb: vec4u,
    cr: vec4u,
    sampled_cb: vec4f,
    sampled_cr: vec4f,
}

// A strip's upper row and its lower one.
struct Strip {
    upper: Line,
    lower: Line,
}

// How a frame is stored. `shift` takes a pixel's place to its chroma's, and `across` and `down` are
// the filters' weights. `steps` is the bits from one sample of Y, Cb and Cr to the next, and `below`
// the first one's lowest bit.
struct Packing {
    shift: vec2u,
    across: vec4f,
    down: vec4f,
    steps: vec3u,
    below: vec3u,
    highest: f32,
}

// Adds the pixel at `x`, which may be the one before the strip or the one after it.
fn extended(before: Line, x: i32, pixel: vec3f, noise: f32, packing: Packing) -> Line {
    var line = before;
    let codes = to_codes(vec4f(pixel + noise, 0.0), packing.highest);
    // For a pixel beside the strip, no word has that bit.
    let bits = select(vec3u(128u), u32(x) * packing.steps + packing.below, x >= 0 && x < 8);
    line.luma |= placed(codes.x, bits.x);
    if packing.shift.x == 0u {
        line.cb |= placed(codes.y, bits.y);
        line.cr |= placed(codes.z, bits.z);
    } else {
        let tap = x + vec4i(1, -1, -3, -5);
        var weights = select(vec4f(), packing.across.xxxx, tap == vec4i(0));
        weights = select(weights, packing.across.yyyy, tap == vec4i(1));
        weights = select(weights, packing.across.zzzz, tap == vec4i(2));
        weights = select(weights, packing.across.wwww, tap == vec4i(3));
        line.sampled_cb += weights * pixel.y;
        line.sampled_cr += weights * pixel.z;
    }
    return line;
}

struct Pair {
    upper: vec3f,
    lower: vec3f,
}

// The composer writes `converted_pair`, which converts a column's pixels in two rows.
fn converted_strip(seat: Seat, packing: Packing) -> Strip {
    let last = placement.size - 1u;
    let lower = (seat.strip.y << packing.shift.y) + packing.shift.y - LAG;
    let rows = vec2u(
        row_of_field(max(lower, packing.shift.y) - packing.shift.y, seat.field, OUTPUT_FIELDS, last.y),
        row_of_field(lower, seat.field, OUTPUT_FIELDS, last.y),
    );
    var strip = Strip();
    for (var x = taps(packing.across).x; x < 7 + max(taps(packing.across).y, 1); x++) {
        let column = u32(max(i32(8u * seat.strip.x) + x, 0));
        let pair = converted_pair(min(column, last.x), rows);
        strip.upper = extended(strip.upper, x, pair.upper, dither(vec2u(column, rows.x), vec2u()), packing);
        strip.lower = extended(strip.lower, x, pair.lower, dither(vec2u(column, rows.y), vec2u()), packing);
    }
    return strip;
}

var<workgroup> shares: array<vec4f, 2u * 256u>;

// The bits of four samples.
fn packed_chroma(samples: vec4f, step: u32, below: u32, highest: f32) -> vec4u {
    let codes = to_codes(samples, highest);
    return placed(codes.x, below) | placed(codes.y, below + step)
        | placed(codes.z, below + 2u * step) | placed(codes.w, below + 3u * step);
}

// The strip, with its row of chroma in its upper line.
fn finished_strip(seat: Seat, packing: Packing) -> Strip {
    var strip = converted_strip(seat, packing);
    let down = packing.down;
    var cb = down.y * strip.upper.sampled_cb + down.z * strip.lower.sampled_cb;
    var cr = down.y * strip.upper.sampled_cr + down.z * strip.lower.sampled_cr;
    if LAG == 1u {
        let index = seat.own.y * COLUMNS + seat.own.x;
        shares[index] = down.z * strip.upper.sampled_cb + down.w * strip.lower.sampled_cb;
        shares[256u + index] = down.z * strip.upper.sampled_cr + down.w * strip.lower.sampled_cr;
        workgroupBarrier();
        let next = (index + COLUMNS) & 255u;
        cb = down.x * strip.upper.sampled_cb + down.y * strip.lower.sampled_cb + shares[next];
        cr = down.x * strip.upper.sampled_cr + down.y * strip.lower.sampled_cr + shares[256u + next];
    }
    if packing.shift.x == 1u {
        let at = vec2u(4u * seat.strip.x, seat.strip.y * OUTPUT_FIELDS + seat.field);
        let noise = vec4f(
            dither(at, packing.shift),
            dither(at + vec2u(1u, 0u), packing.shift),
            dither(at + vec2u(2u, 0u), packing.shift),
            dither(at + vec2u(3u, 0u), packing.shift),
        );
        strip.upper.cb = packed_chroma(cb + noise, packing.steps.y, packing.below.y, packing.highest);
        strip.upper.cr = packed_chroma(cr + noise, packing.steps.z, packing.below.z, packing.highest);
    }
    return strip;
}

// Stores a strip's part of a row of its field, in a plane where `bytes` bytes serve 1 << `shift`
// pixels. The strip may lie outside the frame.
fn write_line(plane: u32, seat: Seat, own_row: u32, shift: vec2u, bytes: u32, words: vec4u) {
    let x = 8u * seat.strip.x;
    let row = own_row * OUTPUT_FIELDS + seat.field;
    if is_inside(vec2u(x, row << shift.y)) {
        let count = (min(placement.size.x - x, 8u) + shift.x) >> shift.x;
        let first = row_start(placement.planes[plane].zw, row) + (x >> shift.x) * bytes;
        write_bytes(first >> 2u, words, count * bytes, (2u * bytes) >> shift.x);
    }
}

// What follows is the way that `Tuning::shares_lines` tries instead. A row of the workgroup swaps its
// words, so that neighbours store neighbouring ones. The composer writes `LINE_WORDS`, the number
// that an invocation has in all its lines.
var<workgroup> lines: array<u32, LINE_WORDS * 256u>;

// Leaves a line's `count` words there, as the invocation's words from `first` on.
fn share_line(seat: Seat, first: u32, count: u32, words: vec4u) {
    for (var i = 0u; i < count; i++) {
        lines[256u * first + (seat.own.y * COLUMNS + seat.own.x) * count + i] = words[i];
    }
}

// As `write_line`, after `share_line` and a barrier.
fn write_shared_line(plane: u32, seat: Seat, own_row: u32, shift: vec2u, bytes: u32, first: u32) {
    let row = own_row * OUTPUT_FIELDS + seat.field;
    let count = (2u * bytes) >> shift.x;
    let row_bytes = ((placement.size.x + shift.x) >> shift.x) * bytes;
    for (var i = 0u; i < count; i++) {
        let own = seat.own.x + i * COLUMNS;
        let byte = 4u * ((seat.strip.x - seat.own.x) * count + own);
        if byte < row_bytes && is_inside(vec2u(0u, row << shift.y)) {
            let word = lines[256u * first + seat.own.y * COLUMNS * count + own];
            let place = row_start(placement.planes[plane].zw, row) + byte;
            write_bytes(place >> 2u, vec4u(word), min(row_bytes - byte, 4u), 1u);
        }
    }
}
