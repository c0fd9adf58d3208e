// The curves of cameras: a logarithm with a toe, which is a line or a square. Nothing is mirrored.

// `curve` is a factor and a term before the logarithm, and another pair after it. `toe` is the
// linear value at which it ends, its slope, and the linear value of signal 0.
fn log_encode(x: vec3f, curve: vec4f, toe: vec3f, is_squared: bool) -> vec3f {
    let curved = curve.z * log2(curve.x * max(x, vec3f(toe.x)) + curve.y) + curve.w;
    let above = min(x, vec3f(toe.x)) - toe.z;
    let low = toe.y * select(above, max(above, vec3f(0.0)) * above, is_squared);
    return pick(curved, low, x < vec3f(toe.x));
}

// The numbers of the inverse. A signal is read as at most 60 doublings, which stays finite.
fn log_decode(signal: vec3f, curve: vec4f, toe: vec3f, is_squared: bool) -> vec3f {
    let curved = curve.z * exp2(min(curve.x * signal + curve.y, vec3f(60.0))) + curve.w;
    let low = toe.y * signal;
    let above = select(low, positive_power(low, 0.5), is_squared);
    return pick(curved, above + toe.z, signal < vec3f(toe.x));
}
