// Look-up tables. Each has its domain in six entries from `start` on, so one kernel serves any table
// of a size. A 1D table's colours follow those, and a cube's are nodes. A sampler would keep only
// 8 bits of a part.

// How many entries each channel lies from the first.
fn lut_place(c: vec3f, start: u32, size: u32) -> vec3f {
    let lowest = table_entries(start + vec3u(0u, 1u, 2u));
    let scale = table_entries(start + vec3u(3u, 4u, 5u));
    return clamp((c - lowest) * scale, vec3f(0.0), vec3f(f32(size - 1u)));
}

fn lut_1d(c: vec3f, start: u32, size: u32) -> vec3f {
    let along = lut_place(c, start, size);
    let entry = min(vec3u(along), vec3u(size - 2u));
    let index = start + 6u + 3u * entry + vec3u(0u, 1u, 2u);
    let low = table_entries(index);
    return low + (along - vec3f(entry)) * (table_entries(index + 3u) - low);
}

// Tetrahedral. Of equal parts either will do, since the corner between them has no weight.
fn lut_3d(c: vec3f, start: u32, size: u32, nodes: u32) -> vec3f {
    let along = lut_place(c, start, size);
    let entry = min(vec3u(along), vec3u(size - 2u));
    let part = along - vec3f(entry);
    let most = largest(part);
    let least = smallest(part);
    let middle = max(min(part.r, part.g), min(max(part.r, part.g), part.b));
    let first = nodes + entry.r + size * (entry.g + size * entry.b);
    let last = first + 1u + size + size * size;
    let second = first + select(select(size * size, size, part.g >= part.b), 1u, part.r >= max(part.g, part.b));
    let third = last - select(select(1u, size, part.g <= part.r), size * size, part.b <= min(part.r, part.g));
    return (1.0 - most) * tables.nodes[first].rgb + (most - middle) * tables.nodes[second].rgb
        + (middle - least) * tables.nodes[third].rgb + least * tables.nodes[last].rgb;
}
