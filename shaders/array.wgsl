// Pixels as arrays of four floats, the fourth of which passes through.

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
