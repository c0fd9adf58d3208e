// The curves and grids of a profile of tables. A curve begins at `start` in the tables' entries, and
// a grid at `start` in their nodes. Black ink is a fourth channel.

// The node below a value from 0 to 1, of those up to `last`, and how far it is from there to the next.
fn grid_place(value: f32, last: f32) -> vec2f {
    let along = saturate(value) * last;
    let node = min(floor(along), last - 1.0);
    return vec2f(node, along - node);
}

fn shape_table(x: f32, start: u32, last: f32) -> f32 {
    let place = grid_place(x, last);
    let low = tables.entries[start + u32(place.x)];
    return low + place.y * (tables.entries[start + u32(place.x) + 1u] - low);
}

// ICC's curve: (a x + b)^g + e from d upwards, and c x + f below.
fn shape_power(x: f32, g: f32, a: f32, b: f32, c: f32, d: f32, e: f32, f: f32) -> f32 {
    return parametric_decode(vec3f(x), g, a, b, c, d, e, f).x;
}

// The way from the node at `at` to the next along the first input, which follows it.
fn grid_pair(at: u32, part: f32) -> vec4f {
    let low = tables.nodes[at];
    return low + part * (tables.nodes[at + 1u] - low);
}

// Where the corners of a tetrahedron lie from a cell's first, and their weights.
struct Tetrahedron {
    offsets: vec4u,
    weights: vec4f,
}

// Of equal parts either will do, since the corner between them has no weight.
fn tetrahedron_at(part: vec3f, strides: vec3u) -> Tetrahedron {
    let most = largest(part);
    let least = smallest(part);
    let middle = max(min(part.x, part.y), min(max(part.x, part.y), part.z));
    let across = strides.x + strides.y + strides.z;
    let second = select(select(strides.z, strides.y, part.y >= part.z), strides.x, part.x >= max(part.y, part.z));
    let skipped = select(select(strides.x, strides.y, part.y <= part.x), strides.z, part.z <= min(part.x, part.y));
    return Tetrahedron(vec4u(0u, second, across - skipped, across), vec4f(1.0 - most, most - middle, middle - least, least));
}

// A cell of three inputs: where its first node begins, and how far a colour lies along each input.
struct Cell {
    first: u32,
    part: vec3f,
}

// `strides` count the nodes from one to the next along each input.
fn cell_at(c: vec3f, start: u32, lasts: vec3f, strides: vec3u) -> Cell {
    let along = saturate(c) * lasts;
    let node = min(floor(along), lasts - 1.0);
    let offsets = vec3u(node) * strides;
    return Cell(start + offsets.x + offsets.y + offsets.z, along - node);
}

fn weighted_nodes(at: vec4u, weights: vec4f) -> vec4f {
    return weights.x * tables.nodes[at.x] + weights.y * tables.nodes[at.y]
        + weights.z * tables.nodes[at.z] + weights.w * tables.nodes[at.w];
}

fn grid_tetrahedral(c: vec3f, start: u32, lasts: vec3f, strides: vec3u) -> vec4f {
    let cell = cell_at(c, start, lasts, strides);
    let t = tetrahedron_at(cell.part, strides);
    return weighted_nodes(cell.first + t.offsets, t.weights);
}

fn grid_trilinear(c: vec3f, start: u32, lasts: vec3f, strides: vec3u) -> vec4f {
    let cell = cell_at(c, start, lasts, strides);
    let above = cell.first + strides.z;
    let low = mix(grid_pair(cell.first, cell.part.x), grid_pair(cell.first + strides.y, cell.part.x), cell.part.y);
    let high = mix(grid_pair(above, cell.part.x), grid_pair(above + strides.y, cell.part.x), cell.part.y);
    return mix(low, high, cell.part.z);
}

// Linear along the first input, and tetrahedral along the rest.
fn grid_inks(inks: vec4f, start: u32, lasts: vec4f, strides: vec4u) -> vec4f {
    let place = grid_place(inks.x, lasts.x);
    let cell = cell_at(inks.yzw, start + u32(place.x), lasts.yzw, strides.yzw);
    let t = tetrahedron_at(cell.part, strides.yzw);
    let low = weighted_nodes(cell.first + t.offsets, t.weights);
    return low + place.y * (weighted_nodes(cell.first + t.offsets + 1u, t.weights) - low);
}
