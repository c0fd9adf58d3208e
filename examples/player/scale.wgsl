// Scales a picture to the viewport. A pixel is the mean of the area that it covers, or of one texel's
// worth if that is more, which makes enlarging bilinear.

@group(0) @binding(0) var picture: texture_2d<f32>;

struct Corner {
    @builtin(position) position: vec4f,
    // From 0 to 1 across the picture, and down.
    @location(0) place: vec2f,
}

@vertex
fn cover(@builtin(vertex_index) index: u32) -> Corner {
    let place = 2.0 * vec2f(vec2u(index & 1u, index >> 1u));
    return Corner(vec4f(2.0 * place.x - 1.0, 1.0 - 2.0 * place.y, 0.0, 1.0), place);
}

@fragment
fn average(corner: Corner) -> @location(0) vec4f {
    let size = vec2f(textureDimensions(picture));
    let middle = corner.place * size;
    let reach = 0.5 * max(fwidth(middle), vec2f(1.0));
    let low = max(middle - reach, vec2f(0.0));
    let high = min(middle + reach, size);
    var sum = vec3f();
    for (var y = floor(low.y); y < high.y; y += 1.0) {
        for (var x = floor(low.x); x < high.x; x += 1.0) {
            let covered = min(vec2f(x, y) + 1.0, high) - max(vec2f(x, y), low);
            sum += covered.x * covered.y * textureLoad(picture, vec2u(vec2f(x, y)), 0).rgb;
        }
    }
    return vec4f(sum / ((high.x - low.x) * (high.y - low.y)), 1.0);
}
