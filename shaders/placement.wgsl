// Where a kernel's pixels lie.

// `numbers` are those of the plan that may change from frame to frame. `size` is a width and a
// height, and `frame` that of the whole input. The others are a texture's corner, or a buffer's
// start and stride: in elements, or for planes in bytes. Each of `planes` has the input's pair and
// then the output's. For a frame, `input` is the corner of the part that is converted. `origin`
// is the output's place in the dither's pattern. `wrap` is the column at which a row of a buffer starts
// in the picture, and the picture's width. A gain map of the size `map` is stretched over `picture`, in
// which the input lies at `corner`.
struct Placement {
    numbers: array<vec4f, 10>,
    planes: array<vec4u, 4>,
    size: vec2u,
    frame: vec2u,
    input: vec2u,
    second_input: vec2u,
    output: vec2u,
    origin: vec2u,
    wrap: vec2u,
    map: vec2u,
    picture: vec2u,
    corner: vec2u,
}

@group(0) @binding(2) var<uniform> placement: Placement;

// A write out of bounds may land on another element, so every kernel asks this first.
fn is_inside(at: vec2u) -> bool {
    return all(at < placement.size);
}

fn row_start(rows: vec2u, row: u32) -> u32 {
    return rows.x + row * rows.y;
}
