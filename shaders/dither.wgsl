// Dither. The composer writes `DITHER`, which is where the pattern starts in `tables`.

// What is added to the sample at `at` in its plane. `shift` takes a pixel's place to the sample's.
fn threshold(at: vec2u, shift: vec2u) -> f32 {
    let place = (at + (placement.origin >> shift)) & vec2u(63u);
    return tables.entries[DITHER + (place.y << 6u) + place.x];
}

// The same for a pixel in a buffer, where one long row may hold many rows of the picture.
fn threshold_along(at: vec2u) -> f32 {
    let x = placement.wrap.x + at.x;
    let rows = x / placement.wrap.y;
    // Only the low six bits of the column count, and a short product is quicker.
    let column = x + (rows & 63u) * ((0u - placement.wrap.y) & 63u);
    return threshold(vec2u(column, at.y + rows), vec2u());
}
