// HSV, HSL and HWB, with hues in degrees.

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

fn hsl_encode(rgb: vec3f, grey_hue: f32) -> vec3f {
    let m = measure(rgb);
    let spread = m.y - m.x;
    // This is 1 - |2 L - 1|, in a form that no order of its sums makes less than the spread.
    let room = spread + 2.0 * min(m.x, 1.0 - m.y);
    return vec3f(hue_and_saturation(m.z, spread, room, grey_hue), 0.5 * (m.x + m.y));
}

fn hsl_decode(hsl: vec3f) -> vec3f {
    let reach = hsl.y * min(hsl.z, 1.0 - hsl.z);
    return place(hsl.x, hsl.z + reach, 2.0 * reach);
}

fn hwb_encode(rgb: vec3f, grey_hue: f32) -> vec3f {
    let m = measure(rgb);
    return vec3f(select(grey_hue, m.z, m.y - m.x > NOISE), m.x, 1.0 - m.y);
}

// Whiteness and blackness that add up to more than 1 make a grey.
fn hwb_decode(hwb: vec3f) -> vec3f {
    let high = 1.0 - hwb.z;
    let grey = hwb.y / max(hwb.y + hwb.z, 1.0);
    return place(hwb.x, select(high, grey, hwb.y > high), max(high - hwb.y, 0.0));
}
