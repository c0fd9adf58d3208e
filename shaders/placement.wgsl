// Where a kernel's pixels lie.

// Each field is two numbers, as their low 16 bits and then their high 16 bits. `size` is a width
// and a height. The others are a texture's corner, or a buffer's start and stride in elements.
struct Placement {
    size: vec4u,
    input: vec4u,
    output: vec4u,
}

@group(0) @binding(2) var<uniform> placement: Placement;

fn joined(halves: vec4u) -> vec2u {
    return halves.xy | (halves.zw << vec2u(16u));
}

// A write out of bounds may land on another element, so every kernel asks this first.
fn is_inside(at: vec2u) -> bool {
    return all(at < joined(placement.size));
}

fn row_start(halves: vec4u, row: u32) -> u32 {
    let rows = joined(halves);
    return rows.x + row * rows.y;
}
