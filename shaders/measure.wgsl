// Counts light into the histogram of `plan/measurement.rs`, which `output` holds. A workgroup counts
// in its own memory, where a flat picture makes its invocations wait for less time.

const BINS = 3072u;

// The pixels that an invocation takes.
const RUN = 64u;

// After the bins come the pixels that are not finite, and the bits of the largest light.
var<workgroup> counts: array<atomic<u32>, BINS + 2u>;

// `own` is the invocation's place in a workgroup of `size`.
fn count_light(id: vec2u, own: vec2u, size: vec2u) {
    let first = own.y * size.x + own.x;
    for (var i = first; i < BINS + 2u; i += size.x * size.y) {
        atomicStore(&counts[i], 0u);
    }
    workgroupBarrier();
    var top = 0u;
    for (var i = 0u; i < RUN; i++) {
        let at = vec2u((id.x - own.x) * RUN + i * size.x + own.x, id.y);
        if !is_inside(at) {
            break;
        }
        // As integers, positive floats keep their order. NaN is marked with a positive one.
        let c = bitcast<vec3i>(converted(at).xyz);
        let bits = u32(max(max(c.r, c.g), max(c.b, 0)));
        let is_finite = bits < 0x7f800000u;
        let bin = (max(bits, 0x33800000u) - 0x33800000u + 0x10000u) >> 17u;
        atomicAdd(&counts[select(BINS, min(bin, BINS - 1u), is_finite)], 1u);
        top = max(top, select(0u, bits, is_finite));
    }
    atomicMax(&counts[BINS + 1u], top);
    workgroupBarrier();
    for (var i = first; i < BINS + 2u; i += size.x * size.y) {
        let count = atomicLoad(&counts[i]);
        if i == BINS + 1u {
            atomicMax(&output[i], count);
        } else if count > 0u {
            atomicAdd(&output[i], count);
        }
    }
}
