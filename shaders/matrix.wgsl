// Matrices are written by rows, so a colour multiplies them from the left.

// Green, and how far red and blue lie from it. A matrix on these keeps a grey exactly grey.
fn from_grey(c: vec3f) -> vec3f {
    return vec3f(c.r - c.g, c.g, c.b - c.g);
}
