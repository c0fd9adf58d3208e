// Tone maps, on linear RGB.

// ITU-R BT.2408, Annex 5, for light from the knee upwards. `curve` is the PQ signal of the source's
// peak and the reciprocal of its distance from the knee's, then the target's and its distance.
fn eetf(x: f32, knee: f32, peak: f32, curve: vec4f) -> f32 {
    let t = max(curve.x - pq_encode(vec3f(x)).x, 0.0) * curve.y;
    return min(clamp(pq_decode(vec3f(curve.z - curve.w * t * t * t)).x, knee, peak), x);
}

// The largest of BT.2020's channels, or the knee if that is more, before the curve and after it.
fn tone_levels(bt2020: vec3f, knee: f32, peak: f32, curve: vec4f) -> vec2f {
    let x = max(largest(bt2020), knee);
    return vec2f(x, eetf(x, knee, peak, curve));
}

fn compress(c: vec3f, levels: vec2f) -> vec3f {
    return select(c, c / levels.x * levels.y, levels.y < levels.x);
}

// Moves each channel towards white, by the light that the curve took away.
fn whiten(c: vec3f, levels: vec2f, peak: f32) -> vec3f {
    let excess = min((levels.x - levels.y) / peak, 1e9);
    let white = max(largest(c), levels.y);
    let pull = excess * (1.0 + excess) * (1.0 / 128.0) * (1.0 + 3.0 * max(c, vec3f(0.0)) / white);
    return min(c + (white - c) * (pull / (1.0 + pull)), vec3f(white));
}

// Khronos PBR Neutral. Far below zero the result is white anyway, and the square would overflow.
fn neutral(color: vec3f) -> vec3f {
    let held = max(color, vec3f(-1e12));
    let x = min(smallest(held), 0.08);
    let c = held - (x - 6.25 * x * x);
    let peak = max(largest(c), 0.76);
    let new_peak = min(1.0 - 0.24 * 0.24 / (peak - 0.52), peak);
    let kept = 1.0 / (0.15 * (peak - new_peak) + 1.0);
    return select(c, (c / peak * kept + (1.0 - kept)) * new_peak, peak > 0.76);
}
