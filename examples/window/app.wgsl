// The app's own shaders. They hold no colour conversion.

struct Point {
    @builtin(position) pixel: vec4f,
    // From -1 to 1, left to right and bottom to top.
    @location(0) place: vec2f,
}

// One triangle that covers the target.
@vertex
fn cover(@builtin(vertex_index) i: u32) -> Point {
    let place = 4.0 * vec2f(vec2u(i & 1u, i >> 1u)) - 1.0;
    return Point(vec4f(place, 0.0, 1.0), place);
}

struct Clock {
    seconds: f32,
    // The window's width over its height.
    aspect: f32,
}

@group(0) @binding(0) var<uniform> clock: Clock;

// Seven lit balls circle in front of a sky, in linear light.
@fragment
fn scene(point: Point) -> @location(0) vec4f {
    let place = point.place * vec2f(clock.aspect, 1.0);
    var light = mix(vec3f(0.30, 0.12, 0.05), vec3f(0.02, 0.06, 0.20), 0.5 + 0.5 * place.y);
    for (var i = 0; i < 7; i++) {
        let turn = f32(i) * (6.2832 / 7.0);
        let angle = turn + 0.5 * clock.seconds;
        let offset = (place - vec2f(cos(angle), 0.62 * sin(angle))) / 0.3;
        let normal = vec3f(offset, sqrt(max(1.0 - dot(offset, offset), 0.0)));
        let paint = 0.5 + 0.48 * cos(turn - vec3f(0.0, 2.0944, 4.1888));
        let lit = paint * paint * (0.08 + 0.9 * max(dot(normal, vec3f(-0.4, 0.5, 0.77)), 0.0));
        light = mix(lit, light, smoothstep(0.98, 1.0, length(offset)));
    }
    return vec4f(light, 1.0);
}

@group(0) @binding(1) var lab_frame: texture_2d<f32>;

// Sets a, the axis from green to red, to 0 in the right half. Lightness stays as it is.
@fragment
fn edit(point: Point) -> @location(0) vec4f {
    var lab = textureLoad(lab_frame, vec2u(point.pixel.xy), 0);
    if point.place.x > 0.0 {
        lab.y = 0.0;
    }
    return lab;
}
