// Transfer curves. Decoding goes towards linear light, and encoding away from it.
// Most take values from 0 upwards, and the composer mirrors them where a plan needs that.

fn mirrored(v: vec3f, result: vec3f) -> vec3f {
    return pick(result, -result, v < vec3f(0.0));
}

// IEC 61966-2-1.
fn srgb_decode(x: vec3f) -> vec3f {
    let curved = pow(x * (1.0 / 1.055) + 0.055 / 1.055, vec3f(2.4));
    return pick(curved, x * (1.0 / 12.92), x <= vec3f(0.04045));
}

// IEC 61966-2-1, arranged so that 1 stays exactly 1.
fn srgb_encode(y: vec3f) -> vec3f {
    let root = pow(max(y, vec3f(0.0031308)), vec3f(1.0 / 2.4));
    return pick(root + 0.055 * (root - 1.0), 12.92 * y, y <= vec3f(0.0031308));
}

// ICC's curve: (a x + b)^g + e from d upwards, and c x + f below.
fn parametric_decode(x: vec3f, g: f32, a: f32, b: f32, c: f32, d: f32, e: f32, f: f32) -> vec3f {
    return pick(positive_power(a * x + b, g) + e, c * x + f, x < vec3f(d));
}

// The inverse of ICC's curve. `slope` is 1 / c, and `knee` the linear value at d.
fn parametric_encode(
    y: vec3f, g: f32, a: f32, b: f32, slope: f32, d: f32, e: f32, f: f32, knee: f32,
) -> vec3f {
    let toe = clamp((y - f) * slope, vec3f(0.0), vec3f(d));
    return pick((positive_power(y - e, 1.0 / g) - b) / a, toe, y < vec3f(knee));
}

fn table_entries(index: vec3u) -> vec3f {
    return vec3f(tables.entries[index.r], tables.entries[index.g], tables.entries[index.b]);
}

// A curve of straight segments, whose points begin at `start` in the tables.
fn table_decode(x: vec3f, start: u32, segments: u32) -> vec3f {
    let along = abs(x) * f32(segments);
    let whole = min(floor(along), vec3f(f32(segments - 1u)));
    let low = table_entries(start + vec3u(whole));
    let high = table_entries(start + vec3u(whole) + 1u);
    return low + (along - whole) * (high - low);
}

// A binary search for the last segment that starts below the value.
fn table_encode(y: vec3f, start: u32, segments: u32) -> vec3f {
    var index = vec3u(start);
    for (var left = segments; left > 1u; left -= left >> 1u) {
        let stride = left >> 1u;
        index += stride * vec3u(table_entries(index + stride) < y);
    }
    let low = table_entries(index);
    let rise = table_entries(index + 1u) - low;
    let past = max(y - low, vec3f(0.0));
    let along = vec3f(quotient(past.r, rise.r), quotient(past.g, rise.g), quotient(past.b, rise.b));
    return (vec3f(index - start) + along) / f32(segments);
}

const PQ_M1 = 2610.0 / 16384.0;

const PQ_M2 = 2523.0 / 32.0;

const PQ_C3 = 2392.0 / 128.0;

// Both 1 - c1 and c2 - c3.
const PQ_K = 672.0 / 4096.0;

// Signal 1 is 10,000 cd/m2, and linear 1 is 203.
const PQ_PEAK = 10000.0 / 203.0;

// It takes the base-2 logarithm of a signal to the natural one of E^(1/m2).
const PQ_RATE = 0.6931471805599453 / PQ_M2;

fn pq_clamp(v: vec3f) -> vec3f {
    return clamp(v, vec3f(0.0), vec3f(1.0));
}

// SMPTE ST 2084. Its E^(1/m2) is close to 1, and is written e^t, with e^t - 1 taken as
// t / (1 - t / 2 + t^2 / 12). That is Pade's approximant, and leaves a ratio of two quadratics.
fn pq_decode(v: vec3f) -> vec3f {
    let stops = log2(clamp(v, vec3f(1e-7), vec3f(1.0)));
    let above = 1.0 + stops * (PQ_RATE * (1.0 / PQ_K - 0.5) + stops * (PQ_RATE * PQ_RATE / 12.0));
    let below = 1.0 - stops * (PQ_RATE * (PQ_C3 / PQ_K + 0.5) - stops * (PQ_RATE * PQ_RATE / 12.0));
    return exp2(log2(max(above / below, vec3f(1e-37))) * (1.0 / PQ_M1) + log2(PQ_PEAK));
}

// SMPTE ST 2084. Its ratio is close to 1, and is written (1 + s) / (1 - s) so that the logarithm
// is 2 atanh(s), taken from its series.
fn pq_encode(v: vec3f) -> vec3f {
    let p = positive_power(pq_clamp(v * (1.0 / PQ_PEAK)), PQ_M1);
    let s = PQ_K * (p - 1.0) / ((2.0 * PQ_C3 + PQ_K) * p + (2.0 - PQ_K));
    let s2 = s * s;
    let half_log = s * (1.0 + s2 * (1.0 / 3.0 + s2 * (1.0 / 5.0 + s2 * (1.0 / 7.0))));
    return pq_clamp(exp(2.0 * PQ_M2 * half_log));
}

const HLG_A = 0.17883277;

const HLG_B = 0.28466892;

const HLG_C = 0.55991073;

// The linear value of signal 0.5, where signal 1 is 3.7743.
const HLG_KNEE = 3.7743 / 12.0;

// ITU-R BT.2100. The curve would overflow soon after a signal of 12.
fn hlg_decode(v: vec3f) -> vec3f {
    let x = min(v, vec3f(12.0));
    let curved = exp((x - HLG_C) * (1.0 / HLG_A)) + HLG_B;
    return HLG_KNEE * pick(curved, 4.0 * x * x, x <= vec3f(0.5));
}

// ITU-R BT.2100.
fn hlg_encode(v: vec3f) -> vec3f {
    let y = abs(v) * (1.0 / HLG_KNEE);
    let root = y * inverseSqrt(max(y, vec3f(1e-37)));
    let curved = HLG_A * log(max(y, vec3f(1.0)) - HLG_B) + HLG_C;
    return pick(curved, 0.5 * root, y <= vec3f(1.0));
}

fn cube_decode(v: vec3f) -> vec3f {
    return v * v * v;
}

fn cube_encode(v: vec3f) -> vec3f {
    return sign(v) * cube_root(max(abs(v), vec3f(1e-37)));
}
