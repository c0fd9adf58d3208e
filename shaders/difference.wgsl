// Colour differences.

// One of the two pixels: its colour before its steps, with alpha if that counts, its black ink, and
// its colour after them, with whether it is not finite.
struct Side {
    loaded: vec4f,
    black: f32,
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

// The differences in lightness, chroma and hue, each divided by its tolerance, as one distance.
fn weighted_difference(first: vec3f, second: vec3f, tolerances: vec3f) -> f32 {
    let apart = second - first;
    let chroma = hue_and_chroma(second.yz).z - hue_and_chroma(first.yz).z;
    let squares = vec3f(apart.x * apart.x, chroma * chroma, max(dot(apart.yz, apart.yz) - chroma * chroma, 0.0));
    return root_of(dot(squares, 1.0 / (tolerances * tolerances)));
}

// CIE 116-1995, for graphic arts.
fn cie94(first: vec3f, second: vec3f) -> f32 {
    return weighted_difference(first, second, 1.0 + vec3f(0.0, 0.045, 0.015) * hue_and_chroma(first.yz).z);
}

// ISO 105-J03, with twice the tolerance in lightness.
fn cmc(first: vec3f, second: vec3f) -> f32 {
    let u = hue_and_chroma(first.yz);
    let l = max(first.x, 16.0);
    let lightness = select(0.040975 * l / (1.0 + 0.01765 * l), 0.511, first.x < 16.0);
    let chroma = 0.0638 * u.z / (1.0 + 0.0131 * u.z) + 0.638;
    let squared = min(u.z * u.z, 1e8);
    let f = squared * inverseSqrt(squared * squared + 1900.0);
    // The hue is from 164 to 345 degrees if it is past the first, or short of the second.
    let is_cool = dot(u.xy, vec2f(-0.27563736, -0.9612617)) >= 0.0 || dot(u.xy, vec2f(-0.25881905, -0.96592583)) >= 0.0;
    let cool = 0.56 + 0.2 * abs(dot(u.xy, vec2f(-0.9781476, -0.20791169)));
    let warm = 0.36 + 0.4 * abs(dot(u.xy, vec2f(0.81915204, -0.57357644)));
    let hue = chroma * (f * select(warm, cool, is_cool) + 1.0 - f);
    return weighted_difference(first, second, vec3f(2.0 * lightness, chroma, hue));
}
