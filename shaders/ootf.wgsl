// BT.2100's OOTF for HLG on a 1000 cd/m2 display.

// Scales a colour by a power of its luminance.
fn ootf(c: vec3f, gain: f32, exponent: f32) -> vec3f {
    let luminance = abs(dot(c, vec3f(0.2627, 0.6780, 0.0593)));
    return c * (gain * positive_power(vec3f(luminance), exponent));
}

// The gain is 1000 / 203 / 3.7743^1.2.
fn ootf_decode(scene: vec3f) -> vec3f {
    return ootf(scene, 1.0006916, 0.2);
}

fn ootf_encode(display: vec3f) -> vec3f {
    return ootf(display, 0.99942402, -1.0 / 6.0);
}
