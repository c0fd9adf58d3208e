// The classic conversions of tristim, each as a compute entry point named <from>_to_<to>.
//
// Bind the pixels at group 0, binding 0, and room for the result at binding 1, both as
// array<vec4<f32>>. Dispatch one workgroup for every 64 pixels.
//
// This file is composed from the others in this folder. After a change to those, run
// `TRISTIM_UPDATE=1 cargo test --lib classic`.

@group(0) @binding(0) var<storage, read> pixels_in: array<vec4<f32>>;

@group(0) @binding(1) var<storage, read_write> pixels_out: array<vec4<f32>>;

const WORKGROUP_SIZE = 64u;

// Workgroups count row by row, so a dispatch may use y where x would pass its limit.
fn pixel_index(id: vec3u, workgroups: vec3u) -> u32 {
    return id.y * workgroups.x * WORKGROUP_SIZE + id.x;
}

// A write out of bounds may land on the last element, so every entry point asks this first.
fn is_pixel(index: u32) -> bool {
    return index < min(arrayLength(&pixels_in), arrayLength(&pixels_out));
}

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

fn has_nan(bits: vec3u) -> bool {
    let sizes = bits & vec3u(0x7fffffffu);
    return max(max(sizes.x, sizes.y), sizes.z) > 0x7f800000u;
}

// A sample that is safe to compute with: infinity counts as 65504, with its sign. So does NaN, whose
// pixel's result is not used.
fn finite_sample(bits: u32) -> f32 {
    let largest_half = (bits & 0x80000000u) | 0x477fe000u;
    return bitcast<f32>(select(bits, largest_half, (bits & 0x7fffffffu) >= 0x7f800000u));
}

fn finite_color(bits: vec3u) -> vec3f {
    return vec3f(finite_sample(bits.x), finite_sample(bits.y), finite_sample(bits.z));
}

fn nan_if(non_finite: bool, c: vec3f) -> vec3u {
    return select(bitcast<vec3u>(c), vec3u(0x7fc00000u), non_finite);
}

// Green, and how far red and blue lie from it. A matrix on these keeps a grey exactly grey.
fn from_grey(c: vec3f) -> vec3f {
    return vec3f(c.r - c.g, c.g, c.b - c.g);
}

fn mirrored(v: vec3f, result: vec3f) -> vec3f {
    return pick(result, -result, v < vec3f(0.0));
}

// IEC 61966-2-1.
fn srgb_decode(x: vec3f) -> vec3f {
    let curved = pow(x * (1.0 / 1.055) + 0.055 / 1.055, vec3f(2.4));
    return pick(curved, x * (1.0 / 12.92), x <= vec3f(0.04045));
}

// IEC 61966-2-1, arranged so that 1 stays exactly 1.
fn srgb_encode(y: vec3f) -> vec3f {
    let root = pow(max(y, vec3f(0.0031308)), vec3f(1.0 / 2.4));
    return pick(root + 0.055 * (root - 1.0), 12.92 * y, y <= vec3f(0.0031308));
}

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

// A spread of R, G and B up to this counts as grey, and a divisor up to this as zero.
const NOISE = 1e-6;

// The smallest channel, the largest, and the hue, which means nothing for a grey.
fn measure(c: vec3f) -> vec3f {
    let low = min(min(c.r, c.g), c.b);
    let high = max(max(c.r, c.g), c.b);
    var lean = c.r - c.g;
    var centre = 240.0;
    if c.r == high {
        lean = c.g - c.b;
        centre = select(0.0, 360.0, c.g < c.b);
    } else if c.g == high {
        lean = c.b - c.r;
        centre = 120.0;
    }
    return vec3f(low, high, wrap(centre + 60.0 * (lean / max(high - low, NOISE)), 360.0));
}

// The colour of a hue whose channels run from high - spread to high. A channel is at its
// highest within 60 degrees of its own hue, and at its lowest beyond 120.
fn place(hue: f32, high: f32, spread: f32) -> vec3f {
    // Taking off whole turns is exact, which % is not.
    let near = hue - 360.0 * round(hue * (1.0 / 360.0));
    let around = select(near, near + 360.0, near < 0.0);
    let away = abs(vec3f(near, around - 120.0, around - 240.0));
    return high - spread * clamp((away - 60.0) * (1.0 / 60.0), vec3f(0.0), vec3f(1.0));
}

// Hue and saturation, where saturation is spread / room. A division may round past 1.
fn hue_and_saturation(hue: f32, spread: f32, room: f32, grey_hue: f32) -> vec2f {
    let is_colored = min(spread, abs(room)) > NOISE;
    let ratio = spread / select(1.0, room, is_colored);
    let saturation = select(ratio, min(ratio, 1.0), spread <= room);
    return select(vec2f(grey_hue, 0.0), vec2f(hue, saturation), is_colored);
}

fn hsv_encode(rgb: vec3f, grey_hue: f32) -> vec3f {
    let m = measure(rgb);
    return vec3f(hue_and_saturation(m.z, m.y - m.x, m.y, grey_hue), m.y);
}

fn hsv_decode(hsv: vec3f) -> vec3f {
    return place(hsv.x, hsv.z, hsv.y * hsv.z);
}

// Converts one colour from srgb (R, G, B) to hsv (H, S, V).
fn convert_srgb_to_hsv(color: vec3f) -> vec3f {
    let non_finite = has_nan(bitcast<vec3u>(color));
    var c = finite_color(bitcast<vec3u>(color));
    c = hsv_encode(c, 0.0);
    return bitcast<vec3f>(nan_if(non_finite, c));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn srgb_to_hsv(
    @builtin(global_invocation_id) id: vec3u,
    @builtin(num_workgroups) workgroups: vec3u,
) {
    let i = pixel_index(id, workgroups);
    if is_pixel(i) {
        pixels_out[i] = vec4f(convert_srgb_to_hsv(pixels_in[i].xyz), pixels_in[i].w);
    }
}

// Converts one colour from hsv (H, S, V) to srgb (R, G, B).
fn convert_hsv_to_srgb(color: vec3f) -> vec3f {
    let non_finite = has_nan(bitcast<vec3u>(color));
    var c = finite_color(bitcast<vec3u>(color));
    c = hsv_decode(c);
    return bitcast<vec3f>(nan_if(non_finite, c));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn hsv_to_srgb(
    @builtin(global_invocation_id) id: vec3u,
    @builtin(num_workgroups) workgroups: vec3u,
) {
    let i = pixel_index(id, workgroups);
    if is_pixel(i) {
        pixels_out[i] = vec4f(convert_hsv_to_srgb(pixels_in[i].xyz), pixels_in[i].w);
    }
}

// Converts one colour from srgb (R, G, B) to yiq (Y, I, Q).
fn convert_srgb_to_yiq(color: vec3f) -> vec3f {
    let non_finite = has_nan(bitcast<vec3u>(color));
    var c = finite_color(bitcast<vec3u>(color));
    c = from_grey(c) * mat3x3f(
        0.299, 1.0, 0.114,
        0.596, 0.0, -0.321,
        0.212, 0.0, 0.311,
    );
    return bitcast<vec3f>(nan_if(non_finite, c));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn srgb_to_yiq(
    @builtin(global_invocation_id) id: vec3u,
    @builtin(num_workgroups) workgroups: vec3u,
) {
    let i = pixel_index(id, workgroups);
    if is_pixel(i) {
        pixels_out[i] = vec4f(convert_srgb_to_yiq(pixels_in[i].xyz), pixels_in[i].w);
    }
}

// Converts one colour from yiq (Y, I, Q) to srgb (R, G, B).
fn convert_yiq_to_srgb(color: vec3f) -> vec3f {
    let non_finite = has_nan(bitcast<vec3u>(color));
    var c = finite_color(bitcast<vec3u>(color));
    c = c * mat3x3f(
        1.0, 0.95568806, 0.6198581,
        1.0, -0.2715818, -0.64687383,
        1.0, -1.1081773, 1.7050645,
    );
    return bitcast<vec3f>(nan_if(non_finite, c));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn yiq_to_srgb(
    @builtin(global_invocation_id) id: vec3u,
    @builtin(num_workgroups) workgroups: vec3u,
) {
    let i = pixel_index(id, workgroups);
    if is_pixel(i) {
        pixels_out[i] = vec4f(convert_yiq_to_srgb(pixels_in[i].xyz), pixels_in[i].w);
    }
}

// Converts one colour from srgb (R, G, B) to xyz (X, Y, Z).
fn convert_srgb_to_xyz(color: vec3f) -> vec3f {
    let non_finite = has_nan(bitcast<vec3u>(color));
    var c = finite_color(bitcast<vec3u>(color));
    c = mirrored(c, srgb_decode(abs(c)));
    c = c * mat3x3f(
        0.4123908, 0.35758433, 0.1804808,
        0.212639, 0.71516865, 0.07219232,
        0.019330818, 0.11919478, 0.95053214,
    );
    return bitcast<vec3f>(nan_if(non_finite, c));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn srgb_to_xyz(
    @builtin(global_invocation_id) id: vec3u,
    @builtin(num_workgroups) workgroups: vec3u,
) {
    let i = pixel_index(id, workgroups);
    if is_pixel(i) {
        pixels_out[i] = vec4f(convert_srgb_to_xyz(pixels_in[i].xyz), pixels_in[i].w);
    }
}

// Converts one colour from xyz (X, Y, Z) to srgb (R, G, B).
fn convert_xyz_to_srgb(color: vec3f) -> vec3f {
    let non_finite = has_nan(bitcast<vec3u>(color));
    var c = finite_color(bitcast<vec3u>(color));
    c = c * mat3x3f(
        3.24097, -1.5373832, -0.49861076,
        -0.96924365, 1.8759675, 0.04155506,
        0.05563008, -0.20397696, 1.0569715,
    );
    c = mirrored(c, srgb_encode(abs(c)));
    return bitcast<vec3f>(nan_if(non_finite, c));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn xyz_to_srgb(
    @builtin(global_invocation_id) id: vec3u,
    @builtin(num_workgroups) workgroups: vec3u,
) {
    let i = pixel_index(id, workgroups);
    if is_pixel(i) {
        pixels_out[i] = vec4f(convert_xyz_to_srgb(pixels_in[i].xyz), pixels_in[i].w);
    }
}

// Converts one colour from xyz (X, Y, Z) to lab (L, a, b).
fn convert_xyz_to_lab(color: vec3f) -> vec3f {
    let non_finite = has_nan(bitcast<vec3u>(color));
    var c = finite_color(bitcast<vec3u>(color));
    c = c * vec3f(1.0521266, 1.0, 0.91822493);
    c = lab_encode(c);
    return bitcast<vec3f>(nan_if(non_finite, c));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn xyz_to_lab(
    @builtin(global_invocation_id) id: vec3u,
    @builtin(num_workgroups) workgroups: vec3u,
) {
    let i = pixel_index(id, workgroups);
    if is_pixel(i) {
        pixels_out[i] = vec4f(convert_xyz_to_lab(pixels_in[i].xyz), pixels_in[i].w);
    }
}

// Converts one colour from lab (L, a, b) to xyz (X, Y, Z).
fn convert_lab_to_xyz(color: vec3f) -> vec3f {
    let non_finite = has_nan(bitcast<vec3u>(color));
    var c = finite_color(bitcast<vec3u>(color));
    c = lab_decode(c);
    c = c * vec3f(0.9504559, 1.0, 1.0890578);
    return bitcast<vec3f>(nan_if(non_finite, c));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn lab_to_xyz(
    @builtin(global_invocation_id) id: vec3u,
    @builtin(num_workgroups) workgroups: vec3u,
) {
    let i = pixel_index(id, workgroups);
    if is_pixel(i) {
        pixels_out[i] = vec4f(convert_lab_to_xyz(pixels_in[i].xyz), pixels_in[i].w);
    }
}

// Converts one colour from xyz (X, Y, Z) to luv (L, u, v).
fn convert_xyz_to_luv(color: vec3f) -> vec3f {
    let non_finite = has_nan(bitcast<vec3u>(color));
    var c = finite_color(bitcast<vec3u>(color));
    c = c * vec3f(1.0521266, 1.0, 0.91822493);
    c = luv_encode(c, vec4f(2.57179, 6.08816, 0.0494575, 0.17000917));
    return bitcast<vec3f>(nan_if(non_finite, c));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn xyz_to_luv(
    @builtin(global_invocation_id) id: vec3u,
    @builtin(num_workgroups) workgroups: vec3u,
) {
    let i = pixel_index(id, workgroups);
    if is_pixel(i) {
        pixels_out[i] = vec4f(convert_xyz_to_luv(pixels_in[i].xyz), pixels_in[i].w);
    }
}

// Converts one colour from luv (L, u, v) to xyz (X, Y, Z).
fn convert_luv_to_xyz(color: vec3f) -> vec3f {
    let non_finite = has_nan(bitcast<vec3u>(color));
    var c = finite_color(bitcast<vec3u>(color));
    c = luv_decode(c, vec4f(2.57179, 6.08816, 0.0494575, 0.17000917));
    c = c * vec3f(0.9504559, 1.0, 1.0890578);
    return bitcast<vec3f>(nan_if(non_finite, c));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn luv_to_xyz(
    @builtin(global_invocation_id) id: vec3u,
    @builtin(num_workgroups) workgroups: vec3u,
) {
    let i = pixel_index(id, workgroups);
    if is_pixel(i) {
        pixels_out[i] = vec4f(convert_luv_to_xyz(pixels_in[i].xyz), pixels_in[i].w);
    }
}

// Converts one colour from rec709-classic (R, G, B) to xyz@d65-classic (X, Y, Z).
fn convert_rec709_classic_to_xyz_d65_classic(color: vec3f) -> vec3f {
    let non_finite = has_nan(bitcast<vec3u>(color));
    var c = finite_color(bitcast<vec3u>(color));
    c = c * mat3x3f(
        0.41245335, 0.3575798, 0.18042284,
        0.21267127, 0.7151596, 0.07216914,
        0.019333752, 0.11919326, 0.95022696,
    );
    return bitcast<vec3f>(nan_if(non_finite, c));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn rec709_classic_to_xyz_d65_classic(
    @builtin(global_invocation_id) id: vec3u,
    @builtin(num_workgroups) workgroups: vec3u,
) {
    let i = pixel_index(id, workgroups);
    if is_pixel(i) {
        pixels_out[i] = vec4f(convert_rec709_classic_to_xyz_d65_classic(pixels_in[i].xyz), pixels_in[i].w);
    }
}

// Converts one colour from xyz@d65-classic (X, Y, Z) to rec709-classic (R, G, B).
fn convert_xyz_d65_classic_to_rec709_classic(color: vec3f) -> vec3f {
    let non_finite = has_nan(bitcast<vec3u>(color));
    var c = finite_color(bitcast<vec3u>(color));
    c = c * mat3x3f(
        3.2404783, -1.53715, -0.49853513,
        -0.9692559, 1.8759913, 0.041555583,
        0.055647947, -0.20404246, 1.0573109,
    );
    return bitcast<vec3f>(nan_if(non_finite, c));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn xyz_d65_classic_to_rec709_classic(
    @builtin(global_invocation_id) id: vec3u,
    @builtin(num_workgroups) workgroups: vec3u,
) {
    let i = pixel_index(id, workgroups);
    if is_pixel(i) {
        pixels_out[i] = vec4f(convert_xyz_d65_classic_to_rec709_classic(pixels_in[i].xyz), pixels_in[i].w);
    }
}
