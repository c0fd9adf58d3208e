// Tone maps, on linear RGB.

// ITU-R BT.2408, Annex 5, for light from the knee upwards. The vectors hold a `ToneCurve`: ten
// terms of a polynomial, its variable's slope and intercept, and then the knee, the peak, 1 / peak
// and the gain that comes first.
fn eetf(x: f32, a: vec4f, b: vec4f, c: vec4f, levels: vec4f) -> f32 {
    let u = saturate(log2(x) * c.z + c.w);
    let t = 2.0 * u - 1.0;
    let rest = b.y + t * (b.z + t * (b.w + t * (c.x + t * c.y)));
    let stops = a.x + t * (a.y + t * (a.z + t * (a.w + t * (b.x + t * rest))));
    return min(max(levels.y * exp2(u * u * u * stops), levels.x), x);
}

// The largest of BT.2020's channels, or the knee if that is more, before the curve and after it.
fn tone_levels(bt2020: vec3f, a: vec4f, b: vec4f, c: vec4f, levels: vec4f) -> vec2f {
    let x = max(largest(bt2020) * levels.w, levels.x);
    return vec2f(x, eetf(x, a, b, c, levels));
}

fn compress(c: vec3f, levels: vec2f, gain: f32) -> vec3f {
    return c * (gain * select(1.0, levels.y / levels.x, levels.y < levels.x));
}

// Moves each channel towards white, by the light that the curve took away. `lit` is `c` with no
// channel below zero.
fn whiten(c: vec3f, lit: vec3f, levels: vec2f, per_peak: f32) -> vec3f {
    let excess = min((levels.x - levels.y) * per_peak, 1e9);
    let white = max(largest(c), levels.y);
    let strength = excess * (1.0 + excess) * (1.0 / 128.0);
    let pull = strength + lit * (3.0 * strength / white);
    return min(c + (white - c) * (pull / (1.0 + pull)), vec3f(white));
}

// Khronos PBR Neutral, up to the peak `top`. Far below zero the result is white anyway, and the
// square would overflow.
fn neutral(color: vec3f, top: f32, per_top: f32) -> vec3f {
    let held = max(color, vec3f(-1e12));
    let x = min(smallest(held), 0.08);
    let c = held - (x - 6.25 * x * x);
    let peak = max(largest(c) * per_top, 0.76);
    let new_peak = min(1.0 - 0.24 * 0.24 / (peak - 0.52), peak);
    let kept = 1.0 / (0.15 * (peak - new_peak) + 1.0);
    return select(c, (c / peak * kept + (top - top * kept)) * new_peak, peak > 0.76);
}
