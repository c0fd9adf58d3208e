// Where a kernel's pixels lie.

// `size` is a width and a height. The others are a texture's corner, or a buffer's start and stride
// in elements. Some drivers want a uniform's size to be a multiple of 16.
struct Placement {
    @align(16) size: vec2u,
    input: vec2u,
    output: vec2u,
}

@group(0) @binding(2) var<uniform> placement: Placement;

// A write out of bounds may land on another element, so every kernel asks this first.
fn is_inside(at: vec2u) -> bool {
    return all(at < placement.size);
}

fn row_start(rows: vec2u, row: u32) -> u32 {
    return rows.x + row * rows.y;
}
