// Gamut maps, on the target's linear RGB.

fn fit(c: vec3f, luminance: vec3f, peak: f32) -> vec3f {
    let lowest = min(smallest(c), 0.0);
    let grey = max(dot(c, luminance), 0.0);
    let kept = select(1.0, grey / max(grey - lowest, TINY), lowest < 0.0);
    let spread = largest(c) - lowest;
    let scale = select(kept, peak / max(spread, peak), spread * kept > peak);
    return min((c - lowest) * scale, vec3f(peak));
}

// Oklab from the cube roots of its cones, in the form that keeps a grey exact.
fn oklab_of_roots(roots: vec3f) -> vec3f {
    return from_grey(roots) * mat3x3f(
        0.21045427, 1.0, -0.004072043,
        1.9779985, 0.0, 0.4505937,
        0.025904043, 0.0, -0.80867577,
    );
}

fn oklab_chroma(lab: vec3f) -> f32 {
    return sqrt(max(dot(lab.yz, lab.yz), 1e-37));
}

// CSS Color 4's ray trace. Four times, a ray from inside finds the gamut's surface, and the point
// there gets the colour's lightness and hue back. The matrices are for `from_grey`.
fn css(c: vec3f, to_cones: mat3x3f, from_cones: mat3x3f, peak: f32) -> vec3f {
    var end = c / peak;
    if max(largest(end) - 1.0, -smallest(end)) <= 1e-6 {
        return clamp(c, vec3f(0.0), vec3f(peak));
    }
    let roots = cube_encode(from_grey(end) * to_cones);
    let lab = oklab_of_roots(roots);
    if lab.x <= 0.0 || lab.x >= 1.0 {
        return vec3f(select(0.0, peak, lab.x > 0.0));
    }
    // Colours of one lightness and hue lie on a line from their grey, in the cones' cube roots.
    let hue = (roots - lab.x) / oklab_chroma(lab);
    var anchor = vec3f(lab.x * lab.x * lab.x);
    var hit = end;
    for (var i = 0; i < 4; i++) {
        let ray = end - anchor;
        let reach = smallest(pick(anchor, 1.0 - anchor, ray > vec3f(0.0)) / max(abs(ray), vec3f(1e-30)));
        // A very short ray points wherever rounding has sent it, so it may not be followed far.
        let is_sure = largest(abs(ray)) > 3e-5 * largest(anchor) || reach < 4.0;
        hit = select(hit, anchor + reach * ray, is_sure);
        anchor = select(anchor, end, smallest(end) > 0.0 && largest(end) < 1.0);
        let chroma = oklab_chroma(oklab_of_roots(cube_encode(from_grey(hit) * to_cones)));
        end = from_grey(cube_decode(lab.x + chroma * hue)) * from_cones;
    }
    return peak * clamp(hit, vec3f(0.0), vec3f(1.0));
}
