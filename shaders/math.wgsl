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

// select(), a channel at a time, so that it also translates to HLSL 2021.
fn pick(no: vec3f, yes: vec3f, which: vec3<bool>) -> vec3f {
    return vec3f(
        select(no.x, yes.x, which.x),
        select(no.y, yes.y, which.y),
        select(no.z, yes.z, which.z),
    );
}

fn largest(c: vec3f) -> f32 {
    return max(max(c.r, c.g), c.b);
}

fn smallest(c: vec3f) -> f32 {
    return min(min(c.r, c.g), c.b);
}

// pow() is undefined unless its base is positive. This gives 0 there.
fn positive_power(x: vec3f, exponent: f32) -> vec3f {
    let power = pow(max(x, vec3f(1e-37)), vec3f(exponent));
    return pick(vec3f(0.0), power, x > vec3f(1e-37));
}

// For x > 0, and exact at 1. pow() is too coarse for Lab. A float's bits are nearly its logarithm,
// which gives a guess at x^(-1/3) within 9%. A minimax polynomial and a Newton step refine it.
fn cube_root(x: vec3f) -> vec3f {
    let one = 0x3f800000;
    let guess = bitcast<vec3f>(one + vec3i(vec3f(one - bitcast<vec3i>(x)) * (1.0 / 3.0)));
    let miss = 1.0 - (x * guess) * (guess * guess);
    let inverse = guess + guess * miss * (0.33301318 + miss * (0.214514 + miss * 0.11743097));
    let near = x * (inverse * inverse);
    return near + (x - near * near * near) * (inverse * inverse * (1.0 / 3.0));
}

// Sets a hue that has reached a full turn to 0.
fn wrap(hue: f32, turn: f32) -> f32 {
    return select(hue, 0.0, hue >= turn);
}
