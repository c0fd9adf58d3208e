// CIELAB, on XYZ divided by the white's.

const EPSILON = 216.0 / 24389.0;

const KAPPA = 24389.0 / 27.0;

// CIE lightness: a cube root, with a straight segment near and below black.
fn lightness_encode(t: vec3f) -> vec3f {
    let curved = 116.0 * cube_root(max(t, vec3f(EPSILON))) - 16.0;
    return pick(KAPPA * t, curved, t > vec3f(EPSILON));
}

fn lightness_decode(l: vec3f) -> vec3f {
    let f = (l + 16.0) * (1.0 / 116.0);
    return pick(l * (1.0 / KAPPA), f * f * f, l > vec3f(8.0));
}

// Takes XYZ divided by the white's.
fn lab_encode(xyz: vec3f) -> vec3f {
    let l = lightness_encode(xyz);
    return vec3f(l.y, (500.0 / 116.0) * (l.x - l.y), (200.0 / 116.0) * (l.y - l.z));
}

// Gives XYZ divided by the white's.
fn lab_decode(lab: vec3f) -> vec3f {
    return lightness_decode(lab.x + vec3f((116.0 / 500.0) * lab.y, 0.0, (-116.0 / 200.0) * lab.z));
}
