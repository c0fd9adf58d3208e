//! The lines of a kernel that read planes. The filters are in `shaders/frame_input.wgsl`.

use super::chain::vector;
use super::port::Texel;
use crate::video::{Component, Filter, Layout, Storage};

/// How many bits a pixel's place is shifted to give its chroma's.
pub(super) fn shifts(layout: Layout) -> String {
    let [across, down] = layout.subsampling().map(usize::ilog2);
    format!("vec2u({across}u, {down}u)")
}

/// The channel of a texel that holds a component's first sample, and the bits below it there.
pub(super) fn within_texel(component: Component) -> (u32, u32) {
    let size = component.bits.next_multiple_of(8);
    (component.shift / size, component.shift % size)
}

/// The expression for the chroma around a pixel, if the input interpolates it.
pub(super) fn around(storage: &Storage, at: &str) -> Option<String> {
    matches!(storage.filters(0)[0], Filter::Linear(_))
        .then(|| format!("read_around({at}, {})", shifts(storage.layout)))
}

/// The input's declarations, and the expression for a pixel's samples: for Y′CbCr its codes less
/// their `offsets`, and else what a packed pixel would give. `texels` is empty for a buffer.
pub(super) fn read(
    storage: &Storage,
    texels: &[Texel],
    offsets: [f64; 3],
    [array, layer]: [&str; 2],
) -> (String, String) {
    let mut code = String::new();
    if texels.is_empty() {
        code += "@group(0) @binding(0) var<storage, read> input: array<u32>;\n";
    }
    for (plane, (texel, binding)) in texels.iter().zip([0, 4, 5, 6]).enumerate() {
        let kind = if texel.is_uint() { "u32" } else { "f32" };
        code += &format!(
            "@group(0) @binding({binding}) var plane_{plane}: texture_2d{array}<{kind}>;\n\n\
             fn read_plane_{plane}(at: vec2u) -> vec4<{kind}> {{\n    \
                 return textureLoad(plane_{plane}, placement.planes[{plane}].xy + at{layer}, 0);\n}}\n\n"
        );
    }
    let (layout, mut components) = (storage.layout, storage.layout.components());
    if !layout.is_ycbcr() {
        let mut lanes = [(); 4].map(|()| "0u".to_owned());
        for (i, component) in components.enumerate() {
            lanes[component.lane(i)] = sample(layout, component, texels);
        }
        let all = if layout.format().channels.is_gray() { ".xxxw" } else { "" };
        code += &format!(
            "\nfn read_planes(at: vec2u) -> vec4u {{\n    return vec4u({}){all};\n}}\n\n",
            lanes.join(", ")
        );
        return (code, "read_planes(placement.input + at)".to_owned());
    }
    code += &format!("\nconst INPUT_FIELDS = {}u;\n", storage.fields());
    for (name, offset) in ["y", "cb", "cr"].into_iter().zip(offsets) {
        let level =
            components.next().map_or("0.0".to_owned(), |it| level(layout, it, texels, offset));
        code += &format!("\nfn read_{name}(at: vec2u) -> f32 {{\n    return {level};\n}}\n");
    }
    let weights = |filter: Filter| match filter.reading() {
        _ if filter == Filter::Whole => [0.0; 2],
        [before, after] => [1.0 - before, after],
    };
    let ([across, top], bottom) = (storage.filters(0), storage.filters(storage.fields() - 1)[1]);
    let samples = match across {
        Filter::Linear(_) => {
            let down = [top, bottom].map(weights);
            let [across, down] = [&weights(across)[..], down.as_flattened()].map(vector);
            format!("read_linear(at, around, {across}, {down})")
        }
        _ => format!("read_nearest(at, {})", shifts(layout)),
    };
    (code + "\n", samples)
}

/// The expression for a component's code at `at`, less an offset. The difference is rounded or an
/// integer, so that no compiler can fuse it with a scale, after which a neutral code would not give 0.
fn level(layout: Layout, component: Component, texels: &[Texel], offset: f64) -> String {
    let max = (1 << component.bits) - 1;
    match texels.get(component.plane) {
        Some(texel) if !texel.is_uint() && texel.max_code() == Some(max) => {
            format!("round({max}.0 * {} - {offset:?})", texel_value(layout, component))
        }
        _ => format!("f32(i32({}) - {offset})", sample(layout, component, texels)),
    }
}

/// The expression for a component's code at `at`, or the bits of its float.
fn sample(layout: Layout, component: Component, texels: &[Texel]) -> String {
    let Component { plane, word, shift, bits, .. } = component;
    let mask = u32::MAX >> (32 - bits);
    let Some(texel) = texels.get(plane) else {
        let row = format!("row_start(placement.planes[{plane}].xy, at.y)");
        return format!(
            "(bytes_from({row} + {word}u * at.x + {}u) >> {}u) & {mask}u",
            shift / 8,
            shift % 8
        );
    };
    let (value, below) = (texel_value(layout, component), within_texel(component).1);
    let word = match texel.max_code() {
        None => return format!("bitcast<u32>({value})"),
        Some(_) if texel.is_uint() => value,
        Some(max) => format!("nearest(vec4f({value}), vec4f({max}.0)).x"),
    };
    // A sample lies at one end of its word.
    if below > 0 { format!("{word} >> {below}u") } else { format!("{word} & {mask}u") }
}

fn texel_value(layout: Layout, component: Component) -> String {
    let (plane, channel) = (component.plane, within_texel(component).0);
    let (at, channel) = match layout.columns_sharing(plane) / component.subsampling[0] {
        1 => ("at", format!("{channel}")),
        _ => ("vec2u(at.x >> 1u, at.y)", format!("{channel}u + 2u * (at.x & 1u)")),
    };
    format!("read_plane_{plane}({at})[{channel}]")
}
