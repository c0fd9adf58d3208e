// Arithmetic that several steps share.

// A divisor smaller than this counts as zero, so that no quotient overflows.
const TINY = 1e-20;

fn is_zero(x: f32) -> bool {
    return abs(x) < TINY;
}

// a / b, and 0 where b is too small to divide by.
fn quotient(a: f32, b: f32) -> f32 {
    return select(a, 0.0, is_zero(b)) / select(b, 1.0, is_zero(b));
}

// select() for each channel on its own, as HLSL 2021 has no `?:` with a vector for a condition.
fn pick(no: vec3f, yes: vec3f, which: vec3<bool>) -> vec3f {
    return vec3f(
        select(no.x, yes.x, which.x),
        select(no.y, yes.y, which.y),
        select(no.z, yes.z, which.z),
    );
}

// pow() is undefined unless its base is positive. This gives 0 there.
fn positive_power(x: vec3f, exponent: f32) -> vec3f {
    let power = pow(max(x, vec3f(1e-37)), vec3f(exponent));
    return pick(vec3f(0.0), power, x > vec3f(1e-37));
}

// For x > 0. pow() alone is too coarse for Lab, so one Newton step refines it.
fn cube_root(x: vec3f) -> vec3f {
    let near = pow(x, vec3f(1.0 / 3.0));
    return near + (x / (near * near) - near) * (1.0 / 3.0);
}

// Sets a hue that has reached a full turn to 0.
fn wrap(hue: f32, turn: f32) -> f32 {
    return select(hue, 0.0, hue >= turn);
}
