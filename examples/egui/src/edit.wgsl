// The app's own shader, which holds no colour conversion. It shifts each channel, and draws the
// three side by side in grey.

struct Settings {
    shift: vec4f,
    // The values that are drawn as black and as white.
    low: vec4f,
    high: vec4f,
    // 1 for a hue, which wraps around.
    wraps: vec4f,
}

@group(0) @binding(0) var<uniform> settings: Settings;
@group(0) @binding(1) var<storage, read_write> values: array<vec4f>;
@group(0) @binding(2) var channels: texture_storage_2d<rgba8unorm, write>;

@compute @workgroup_size(16, 16)
fn edit(@builtin(global_invocation_id) id: vec3u) {
    let size = textureDimensions(channels) / vec2u(3u, 1u);
    if any(id.xy >= size) {
        return;
    }
    let index = id.y * size.x + id.x;
    values[index] += settings.shift;

    let share = (values[index] - settings.low) / (settings.high - settings.low);
    let greys = share - settings.wraps * floor(share);
    for (var i = 0u; i < 3u; i++) {
        textureStore(channels, vec2u(id.x + i * size.x, id.y), vec4f(vec3f(greys[i]), 1.0));
    }
}
