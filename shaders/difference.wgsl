// Colour differences.

// One of the two pixels: its colour before its steps, with alpha if that counts, and after them,
// with whether it is not finite.
struct Side {
    loaded: vec4f,
    color: vec4f,
}

// The length of an offset, and exactly 0 for none.
fn magnitude(v: vec3f) -> f32 {
    let squared = dot(v, v);
    return select(0.0, sqrt(max(squared, 1e-37)), squared > 1e-37);
}

fn chroma_of(axes: vec2f) -> f32 {
    return magnitude(vec3f(axes, 0.0));
}

fn hue_direction(axes: vec2f) -> vec2f {
    return axes * quotient(1.0, chroma_of(axes));
}

// sqrt(c^7 / (c^7 + 25^7)).
fn vividness(chroma: f32) -> f32 {
    let c = clamp(chroma * (1.0 / 25.0), 1e-4, 1e4);
    let seventh = (c * c * c) * (c * c * c) * c;
    return sqrt(seventh / (seventh + 1.0));
}

// CIE 142-2001. Hues are kept as directions, which leaves one arctangent and no sine or cosine.
fn ciede2000(first: vec3f, second: vec3f) -> f32 {
    let stretch = vec2f(1.5 - 0.5 * vividness(0.5 * (chroma_of(first.yz) + chroma_of(second.yz))), 1.0);
    let c1 = chroma_of(first.yz * stretch);
    let c2 = chroma_of(second.yz * stretch);
    let u1 = hue_direction(first.yz * stretch);
    let u2 = hue_direction(second.yz * stretch);
    let apart = u2 - u1;
    let side = select(1.0, -1.0, u1.x * u2.y < u1.y * u2.x);
    // The sum and the turned difference both point at the mean hue, and never vanish together.
    let mean = hue_direction(u1 + u2 + side * vec2f(apart.y, -apart.x));
    // T, with its multiples of the hue multiplied out.
    let even = 0.6692019 + mean.x * (-1.101965 + mean.x * (1.206385 + mean.x * (1.272988 + mean.x * -0.7263848)));
    let t = even + mean.y * (-0.05155089 + mean.x * (0.7128052 + mean.x * (-0.1337964 + mean.x * -1.42561)));
    let l = 0.5 * (first.x + second.x) - 50.0;
    let c = 0.5 * (c1 + c2);
    let away = (polar_encode(vec3f(0.0, mean), 0.0, 0.0).z - 275.0) * (1.0 / 25.0);
    let angle = 1.0471976 * exp(-min(away * away, 30.0));
    let s = angle * angle;
    let sine = angle * (1.0 - s * (1.0 / 6.0 - s * (1.0 / 120.0 - s * (1.0 / 5040.0))));
    let lightness = (second.x - first.x) / (1.0 + 0.015 * l * l * inverseSqrt(20.0 + l * l));
    let chroma = (c2 - c1) / (1.0 + 0.045 * c);
    let hue = side * sqrt(max(c1 * c2, 1e-37)) * chroma_of(apart) / (1.0 + 0.015 * c * t);
    // The rotation's term, with the square completed so that the sum cannot fall below zero.
    let lean = vividness(c) * sine;
    return magnitude(vec3f(lightness, chroma - lean * hue, hue * sqrt(1.0 - lean * lean)));
}
