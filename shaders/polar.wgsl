// Two opponent axes as chroma and hue. The built-in sine, cosine and arctangent may be far too
// coarse, so each is a minimax polynomial here.

// The arctangent in degrees of a slope from 0 to 1.
fn arctangent(t: f32) -> f32 {
    let s = t * t;
    let rest = 5.524571 + s * (-3.203539 + s * (1.2526542 + s * -0.23230931));
    return t * (57.295742 + s * (-19.096603 + s * (11.42854 + s * (-7.969057 + s * rest))));
}

// The cosine and sine of an angle of up to 0.51 quarter turns either way.
fn direction(t: f32) -> vec2f {
    let s = t * t;
    return vec2f(
        1.0 + s * (-1.2336977 + s * (0.25360125 + s * -0.020408936)),
        t * (1.5707964 + s * (-0.6459628 + s * (0.07967455 + s * -0.0045887427))),
    );
}

// A chroma up to `grey` counts as none.
fn polar_encode(c: vec3f, grey: f32, grey_hue: f32) -> vec3f {
    let size = abs(c.yz);
    let longer = max(size.x, size.y);
    let slope = quotient(min(size.x, size.y), longer);
    let chroma = longer * sqrt(1.0 + slope * slope);
    var hue = arctangent(slope);
    hue = select(hue, 90.0 - hue, size.y > size.x);
    hue = select(hue, 180.0 - hue, c.y < 0.0);
    hue = select(hue, 360.0 - hue, c.z < 0.0);
    return select(vec3f(c.x, 0.0, grey_hue), vec3f(c.x, chroma, wrap(hue, 360.0)), chroma > grey);
}

fn polar_decode(c: vec3f) -> vec3f {
    // Taking off whole quarter turns is exact. The clamp only matters for an absurd hue.
    let quarters = round(c.z * (1.0 / 90.0));
    var d = direction(clamp((c.z - 90.0 * quarters) * (1.0 / 90.0), -0.51, 0.51));
    let quadrant = quarters - 4.0 * floor(0.25 * quarters);
    d = select(d, vec2f(-d.y, d.x), quadrant == 1.0 || quadrant == 3.0);
    return vec3f(c.x, c.y * select(d, -d, quadrant >= 2.0));
}
