// Colour differences.

// One of the two pixels: its colour before its steps, with alpha if that counts, and after them,
// with whether it is not finite.
struct Side {
    loaded: vec4f,
    color: vec4f,
}

// The square root, and exactly 0 for 0.
fn root_of(squared: f32) -> f32 {
    return squared * inverseSqrt(max(squared, 1e-37));
}

fn magnitude(v: vec3f) -> f32 {
    return root_of(dot(v, v));
}

// A hue's direction, which is 0 for a grey, and the chroma.
fn hue_and_chroma(axes: vec2f) -> vec3f {
    let squared = dot(axes, axes);
    return vec3f(axes, squared) * inverseSqrt(max(squared, 1e-37));
}

// sqrt(c^7 / (c^7 + 25^7)).
fn vividness(chroma: f32) -> f32 {
    let c = clamp(chroma * (1.0 / 25.0), 1e-2, 1e2);
    let seventh = (c * c * c) * (c * c * c) * c;
    return seventh * inverseSqrt(seventh * (seventh + 1.0));
}

// CIE 142-2001. Hues are kept as directions, which leaves one arctangent and no sine or cosine.
fn ciede2000(first: vec3f, second: vec3f) -> f32 {
    let plain = 0.5 * (hue_and_chroma(first.yz).z + hue_and_chroma(second.yz).z);
    let stretch = vec2f(1.5 - 0.5 * vividness(plain), 1.0);
    let u1 = hue_and_chroma(first.yz * stretch);
    let u2 = hue_and_chroma(second.yz * stretch);
    let apart = u2.xy - u1.xy;
    let side = select(1.0, -1.0, u1.x * u2.y < u1.y * u2.x);
    // The sum and the turned difference both point at the mean hue, and never vanish together.
    let mean = hue_and_chroma(u1.xy + u2.xy + side * vec2f(apart.y, -apart.x)).xy;
    // T, with its multiples of the hue multiplied out.
    let even = 0.6692019 + mean.x * (-1.101965 + mean.x * (1.206385 + mean.x * (1.272988 + mean.x * -0.7263848)));
    let t = even + mean.y * (-0.05155089 + mean.x * (0.7128052 + mean.x * (-0.1337964 + mean.x * -1.42561)));
    let l = 0.5 * (first.x + second.x) - 50.0;
    let c = 0.5 * (u1.z + u2.z);
    let away = (polar_encode(vec3f(0.0, mean), 0.0, 0.0).z - 275.0) * (1.0 / 25.0);
    let angle = 1.0471976 * exp(-min(away * away, 30.0));
    let s = angle * angle;
    let sine = angle * (1.0 - s * (1.0 / 6.0 - s * (1.0 / 120.0 - s * (1.0 / 5040.0))));
    let lightness = (second.x - first.x) / (1.0 + 0.015 * l * l * inverseSqrt(20.0 + l * l));
    let chroma = (u2.z - u1.z) / (1.0 + 0.045 * c);
    let hue = side * root_of(u1.z * u2.z * dot(apart, apart)) / (1.0 + 0.015 * c * t);
    // The rotation's term, with the square completed so that the sum cannot fall below zero.
    let lean = vividness(c) * sine;
    let turned = chroma - lean * hue;
    return root_of(lightness * lightness + turned * turned + hue * hue * (1.0 - lean * lean));
}
