// Chromaticity with luminance: xyY and u'v'Y.

// The coordinates are scale * (X, Y) / dot(weights, XYZ). Black gets the white's.
fn chromaticity_encode(xyz: vec3f, scale: vec2f, weights: vec3f, white: vec2f) -> vec3f {
    let sum = dot(weights, xyz);
    let place = scale * xyz.xy / select(sum, 1.0, is_zero(sum));
    return vec3f(select(place, white, is_zero(sum)), xyz.y);
}

// A second coordinate of 0 is black.
fn chromaticity_decode(c: vec3f, scale: vec2f, weights: vec3f) -> vec3f {
    let y = select(c.z, 0.0, is_zero(c.y));
    let gain = quotient(y, c.y);
    let x = c.x * (scale.y / scale.x);
    let z = (scale.y - weights.y * c.y - weights.x * x) / weights.z;
    return vec3f(x * gain, y, z * gain);
}
