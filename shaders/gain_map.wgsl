// Gain maps. The composer writes `map_sample`, which gives one pixel of the map from 0 to 1.

// The map at the middle of a pixel. In floats its place would be too coarse for a large map, so a
// guess is mended by the exact remainder, for which integers may wrap.
fn map_samples(at: vec2u) -> vec3f {
    let pixel = placement.corner + at;
    let twice = 2u * placement.picture;
    let guess = floor((vec2f(pixel) + 0.5) * vec2f(placement.map) / vec2f(placement.picture) - 0.5);
    let rest = (2u * pixel + 1u) * placement.map - placement.picture - vec2u(vec2i(guess)) * twice;
    let past = vec2f(vec2i(rest)) / vec2f(twice);
    let first = guess + floor(past);
    let part = past - floor(past);
    let last = vec2f(placement.map - 1u);
    let low = vec2u(clamp(first, vec2f(), last));
    let high = vec2u(clamp(first + 1.0, vec2f(), last));
    let above = mix(map_sample(low), map_sample(vec2u(high.x, low.y)), part.x);
    return mix(above, mix(map_sample(vec2u(low.x, high.y)), map_sample(high), part.x), part.y);
}

fn gain_map(c: vec3f, samples: vec3f, least: vec3f, span: vec3f, root: vec3f, before: vec3f, after: vec3f) -> vec3f {
    let g = pick(vec3f(), pow(max(samples, vec3f(1e-37)), root), samples > vec3f(1e-37));
    return (c + before) * exp2(least + span * g) - after;
}
