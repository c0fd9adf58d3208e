// CIELUV, on XYZ divided by the white's.

// Takes XYZ divided by the white's. `white` holds 13 u', 13 v', and the shares of X and Z in
// X + 15 Y + 3 Z. Working with x - y and z - y cancels u' - u'n before anything is rounded.
fn luv_encode(xyz: vec3f, white: vec4f) -> vec3f {
    let l = lightness_encode(xyz.yyy).y;
    let above = xyz.xz - xyz.y;
    let excess = dot(above, white.zw);
    let gain = quotient(l, xyz.y + excess);
    return vec3f(l, white.xy * gain * (vec2f(above.x, 0.0) - excess));
}

// Gives XYZ divided by the white's. L = 0 and v' = 0 are black.
fn luv_decode(luv: vec3f, white: vec4f) -> vec3f {
    let uv = luv.yz / white.xy;
    let y = select(lightness_decode(luv.xxx).y, 0.0, is_zero(luv.x + uv.y));
    let gain = quotient(y, luv.x + uv.y);
    let x_above = (uv.x - uv.y) * gain;
    return vec3f(y + x_above, y, y - (white.z * x_above + uv.y * gain) / white.w);
}

fn luv_black(luv: vec3f) -> vec3f {
    return select(luv, vec3f(0.0), is_zero(luv.x));
}
