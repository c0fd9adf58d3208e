// Packed pixels in buffers, named for the bits in a sample and the samples in a pixel. A reader
// gives one pixel's samples. A writer stores what `converted` gives for its invocation's pixels.

fn unpack_bytes(word: u32) -> vec4u {
    return (vec4u(word) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(0xffu);
}

fn unpack_shorts(words: vec2u) -> vec4u {
    return (words.xxyy >> vec4u(0u, 16u, 0u, 16u)) & vec4u(0xffffu);
}

fn pack_bytes(bytes: vec4u) -> u32 {
    return bytes.x | (bytes.y << 8u) | (bytes.z << 16u) | (bytes.w << 24u);
}

fn pack_shorts(shorts: vec4u) -> vec2u {
    return shorts.xz | (shorts.yw << vec2u(16u));
}

fn read_8x3(at: vec2u) -> vec4u {
    let row = row_start(placement.input, at.y);
    let first = 3u * at.x;
    let shift = 8u * (first & 3u);
    let low = input[row + (first >> 2u)];
    let high = input[row + ((first + 2u) >> 2u)];
    // A shift by 32 would be a shift by 0, so it is done in two parts.
    return unpack_bytes((low >> shift) | ((high << 8u) << (24u - shift)));
}

fn read_8x4(at: vec2u) -> vec4u {
    return unpack_bytes(input[row_start(placement.input, at.y) + at.x]);
}

fn read_16x3(at: vec2u) -> vec4u {
    let first = row_start(placement.input, at.y) + ((3u * at.x) >> 1u);
    let shorts = unpack_shorts(vec2u(input[first], input[first + 1u]));
    return select(shorts, shorts.yzwx, (at.x & 1u) == 1u);
}

fn read_16x4(at: vec2u) -> vec4u {
    return unpack_shorts(input[row_start(placement.input, at.y) + at.x]);
}

fn read_32x3(at: vec2u) -> vec4u {
    let first = row_start(placement.input, at.y) + 3u * at.x;
    return vec4u(input[first], input[first + 1u], input[first + 2u], 0u);
}

fn read_32x4(at: vec2u) -> vec4u {
    return input[row_start(placement.input, at.y) + at.x];
}

// Stores the first `count` bytes of four words, of which they fill no more than `most`.
fn write_bytes(first: u32, words: vec4u, count: u32, most: u32) {
    let whole = count >> 2u;
    if whole > 0u {
        output[first] = words.x;
    }
    if most > 1u && whole > 1u {
        output[first + 1u] = words.y;
    }
    if most > 2u && whole > 2u {
        output[first + 2u] = words.z;
    }
    if most > 3u && whole > 3u {
        output[first + 3u] = words.w;
    }
    if (count & 3u) != 0u {
        let kept = 0xffffffffu << (8u * (count & 3u));
        output[first + whole] = (output[first + whole] & kept) | (words[whole] & ~kept);
    }
}

// Stores three words, or as much of them as the `left` bytes that remain of the row.
fn write_words(first: u32, words: vec3u, left: u32) {
    if left >= 12u {
        output[first] = words.x;
        output[first + 1u] = words.y;
        output[first + 2u] = words.z;
    } else {
        write_bytes(first, vec4u(words, 0u), left, 2u);
    }
}

// A pixel further along the row, or the row's last.
fn converted_after(at: vec2u, count: u32) -> vec4u {
    return converted(vec2u(min(at.x + count, placement.size.x - 1u), at.y));
}

// An invocation takes four pixels, so that it alone writes their three words.
fn write_8x3(id: vec2u) {
    let at = vec2u(4u * id.x, id.y);
    if is_inside(at) {
        let a = converted(at);
        let b = converted_after(at, 1u);
        let c = converted_after(at, 2u);
        let d = converted_after(at, 3u);
        let words = vec3u(
            pack_bytes(vec4u(a.xyz, b.x)),
            pack_bytes(vec4u(b.yz, c.xy)),
            pack_bytes(vec4u(c.z, d.xyz)),
        );
        let left = 3u * (placement.size.x - at.x);
        write_words(row_start(placement.output, at.y) + 3u * id.x, words, left);
    }
}

fn write_8x4(at: vec2u) {
    if is_inside(at) {
        output[row_start(placement.output, at.y) + at.x] = pack_bytes(converted(at));
    }
}

// An invocation takes two pixels, so that it alone writes their three words.
fn write_16x3(id: vec2u) {
    let at = vec2u(2u * id.x, id.y);
    if is_inside(at) {
        let a = converted(at);
        let b = converted_after(at, 1u);
        let words = vec3u(pack_shorts(vec4u(a.xyz, b.x)), pack_shorts(b.yzyz).x);
        let left = 6u * (placement.size.x - at.x);
        write_words(row_start(placement.output, at.y) + 3u * id.x, words, left);
    }
}

fn write_16x4(at: vec2u) {
    if is_inside(at) {
        output[row_start(placement.output, at.y) + at.x] = pack_shorts(converted(at));
    }
}

fn write_32x3(at: vec2u) {
    if is_inside(at) {
        let first = row_start(placement.output, at.y) + 3u * at.x;
        let samples = converted(at);
        output[first] = samples.x;
        output[first + 1u] = samples.y;
        output[first + 2u] = samples.z;
    }
}

fn write_32x4(at: vec2u) {
    if is_inside(at) {
        output[row_start(placement.output, at.y) + at.x] = converted(at);
    }
}

// A sample that starts at one of the 128 bits of four words.
fn placed(sample: u32, bit: u32) -> vec4u {
    return select(vec4u(), vec4u(sample << (bit & 31u)), vec4u(bit >> 5u) == vec4u(0u, 1u, 2u, 3u));
}

// A grey and, if there are two samples, its alpha. Each has `bytes` bytes.
fn read_gray(at: vec2u, bytes: u32, samples: u32) -> vec4u {
    let row = row_start(placement.input, at.y);
    let byte = (at.x * samples + vec2u(0u, samples - 1u)) * bytes;
    let words = vec2u(input[row + (byte.x >> 2u)], input[row + (byte.y >> 2u)]);
    return ((words >> (8u * (byte & vec2u(3u)))) & vec2u(0xffffffffu >> (32u - 8u * bytes))).xxxy;
}

// An invocation takes the pixels of at least one word.
fn write_gray(id: vec2u, bytes: u32, samples: u32) {
    let size = bytes * samples;
    let at = vec2u(id.x * max(4u / size, 1u), id.y);
    if is_inside(at) {
        let count = min(max(4u / size, 1u), placement.size.x - at.x);
        var words = vec4u();
        for (var i = 0u; i < count; i++) {
            let pixel = converted(at + vec2u(i, 0u));
            words |= placed(pixel.x, 8u * i * size);
            words |= placed(pixel.w * (samples - 1u), 8u * (i * size + bytes));
        }
        write_bytes(row_start(placement.output, at.y) + ((at.x * size) >> 2u), words, count * size, max(size / 4u, 1u));
    }
}

// Sample `i` of a pixel of four inks and alpha, each of `bytes` bytes.
fn read_one_of_five(at: vec2u, bytes: u32, i: u32) -> u32 {
    let byte = (5u * at.x + i) * bytes;
    let word = input[row_start(placement.input, at.y) + (byte >> 2u)];
    return (word >> (8u * (byte & 3u))) & (0xffffffffu >> (32u - 8u * bytes));
}

fn read_five(at: vec2u, bytes: u32) -> vec4u {
    return vec4u(
        read_one_of_five(at, bytes, 0u),
        read_one_of_five(at, bytes, 1u),
        read_one_of_five(at, bytes, 2u),
        read_one_of_five(at, bytes, 3u),
    );
}

// The alpha that goes with the inks which `converted` last gave.
var<private> fifth_sample: u32;

// An invocation takes the pixels of five words.
fn write_five(id: vec2u, bytes: u32) {
    let at = vec2u(id.x * (4u / bytes), id.y);
    if is_inside(at) {
        let count = min(4u / bytes, placement.size.x - at.x);
        var words = vec4u();
        var last = 0u;
        for (var i = 0u; i < count; i++) {
            let inks = converted(at + vec2u(i, 0u));
            let bits = 8u * bytes * (5u * i + vec4u(0u, 1u, 2u, 3u));
            words |= placed(inks.x, bits.x) | placed(inks.y, bits.y) | placed(inks.z, bits.z);
            words |= placed(inks.w, bits.w) | placed(fifth_sample, bits.w + 8u * bytes);
            last |= placed(inks.y, bits.y - 128u).x | placed(inks.z, bits.z - 128u).x;
            last |= placed(inks.w, bits.w - 128u).x | placed(fifth_sample, bits.w + 8u * bytes - 128u).x;
        }
        let first = row_start(placement.output, at.y) + 5u * id.x;
        write_bytes(first, words, min(5u * bytes * count, 16u), 4u);
        if count == 4u / bytes {
            output[first + 4u] = last;
        }
    }
}
