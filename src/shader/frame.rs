//! The lines of a kernel that depend on a frame's layout. The filters are in `shaders/frame.wgsl`.

use super::chain::vector;
use super::port::Texel;
use crate::plan::{Filter, Sampling};
use crate::video::{Component, Layout};

/// How many bits a pixel's place is shifted to give its chroma's.
fn shifts(layout: Layout) -> String {
    let [across, down] = layout.subsampling().map(usize::ilog2);
    format!("vec2u({across}u, {down}u)")
}

/// The arguments that say how chroma is written.
fn filters(sampling: &Sampling) -> String {
    let [across, down] = sampling.filters().map(|filter| vector(&filter.writing()));
    format!("{}, {across}, {down}", shifts(sampling.layout))
}

/// The channel of a texel that holds a component's first sample, and the bits below it there.
fn within_texel(component: Component) -> (u32, u32) {
    let size = component.bits.next_multiple_of(8);
    (component.shift / size, component.shift % size)
}

/// The input's declarations, and the expression for a pixel's codes less their `offsets`.
/// `texels` is empty for a buffer.
pub(super) fn read(sampling: &Sampling, texels: &[Texel], offsets: [f64; 3]) -> (String, String) {
    let mut code = String::new();
    if texels.is_empty() {
        code += "@group(0) @binding(0) var<storage, read> input: array<u32>;\n";
    }
    for (plane, (texel, binding)) in texels.iter().zip([0, 4, 5]).enumerate() {
        let kind = if texel.is_uint() { "u32" } else { "f32" };
        code += &format!("@group(0) @binding({binding}) var plane_{plane}: texture_2d<{kind}>;\n");
    }
    let mut components = sampling.layout.components();
    for (name, offset) in ["y", "cb", "cr"].into_iter().zip(offsets) {
        let level = components.next().map_or("0.0".to_owned(), |component| {
            let (bits, mask) =
                (sample(sampling.layout, component, texels), (1 << component.bits) - 1);
            format!("f32(i32(({bits}) & {mask}u) - {offset})")
        });
        code += &format!("\nfn read_{name}(at: vec2u) -> f32 {{\n    return {level};\n}}\n");
    }
    let (filters, shifts) = (sampling.filters(), shifts(sampling.layout));
    let samples = if filters.iter().all(|f| matches!(f, Filter::Whole | Filter::Nearest)) {
        format!("read_nearest(at, {shifts})")
    } else {
        let [across, down] = filters.map(|filter| vector(&filter.reading()));
        format!("read_linear(at, {shifts}, {across}, {down})")
    };
    (code + "\n", samples)
}

/// The expression whose low bits are a component's sample at `at`.
fn sample(layout: Layout, component: Component, texels: &[Texel]) -> String {
    let Component { plane, word, shift, subsampling, .. } = component;
    let place = format!("placement.input_planes[{plane}].xy");
    let Some(texel) = texels.get(plane) else {
        let byte = format!("row_start({place}, at.y) + {word}u * at.x + {}u", shift / 8);
        return format!("bytes_from({byte}) >> {}u", shift % 8);
    };
    let (channel, below) = within_texel(component);
    let (at, channel) = match layout.columns_sharing(plane) / subsampling[0] {
        1 => ("at", format!("{channel}")),
        _ => ("vec2u(at.x >> 1u, at.y)", format!("{channel}u + 2u * (at.x & 1u)")),
    };
    let value = format!("textureLoad(plane_{plane}, {place} + {at}, 0)[{channel}]");
    match texel.max_code().filter(|_| !texel.is_uint()) {
        Some(max) => format!("u32(round({max}.0 * {value})) >> {below}u"),
        None => format!("{value} >> {below}u"),
    }
}

/// The body of the entry point that writes a block of a frame in a buffer.
pub(super) fn write(sampling: &Sampling) -> String {
    let (layout, components) = (sampling.layout, Vec::from_iter(sampling.layout.components()));
    let three = |of: fn(&Component) -> usize| {
        let [y, cb, cr] = [0, 1, 2].map(|i| components.get(i).map_or(0, of));
        format!("vec3u({y}u, {cb}u, {cr}u)")
    };
    let (words, below) = (three(|c| 8 * c.word), three(|c| c.shift as usize));
    let (down, highest) = (layout.subsampling()[1], (1 << layout.bits()) - 1);
    let mut body = format!(
        "    let corner = id.xy * vec2u(8u, {down}u);\n    if !is_inside(corner) {{\n        return;\n    }}\n    \
         let block = frame_block(corner, {}, {words}, {below}, {highest}.0);\n",
        filters(sampling)
    );
    for plane in 0..layout.planes() {
        let parts = components.iter().zip(["block.upper", "block.cb", "block.cr"]);
        let parts = parts.filter(|(component, _)| component.plane == plane).map(|(_, part)| part);
        let shift = layout.columns_sharing(plane).ilog2();
        let bytes = layout.plane_sizes(1, 1)[plane][0];
        let mut line = |row: &str, words: &str| {
            body += &format!(
                "    write_plane({plane}u, corner.x, {row}, {shift}u, {bytes}u, {words});\n"
            );
        };
        line(if plane == 0 { "corner.y" } else { "id.y" }, &Vec::from_iter(parts).join(" | "));
        if plane == 0 && down == 2 {
            line("corner.y + 1u", "block.lower");
        }
    }
    body
}

/// The name and the code of the entry point that draws one plane.
pub(super) fn draw(
    name: &str,
    sampling: &Sampling,
    plane: usize,
    texel: Texel,
) -> (String, String) {
    let (layout, name) = (sampling.layout, format!("{name}_plane_{plane}"));
    let (mut channels, mut below) = (["0.0"; 4], 0);
    for (i, component) in layout.components().enumerate().filter(|(_, c)| c.plane == plane) {
        let channel;
        (channel, below) = within_texel(component);
        channels[channel as usize] = ["converted_near(at, vec2i()).x", "chroma.x", "chroma.y"][i];
        if i == 0 && layout.is_interleaved() {
            channels[channel as usize] = "converted_near(at * vec2u(2u, 1u), vec2i()).x";
            channels[channel as usize + 2] = "converted_near(at * vec2u(2u, 1u), vec2i(1, 0)).x";
        }
    }
    let chroma = match channels.iter().any(|channel| channel.starts_with("chroma")) {
        true => format!("    let chroma = filtered_chroma(at, {});\n", filters(sampling)),
        false => String::new(),
    };
    let (kind, result) = match texel.max_code().filter(|_| !texel.is_uint()) {
        Some(max) => ("vec4f", format!("vec4f(codes) / {max}.0")),
        None => ("vec4u", "codes".to_owned()),
    };
    let code = format!(
        "@fragment fn {name}(@builtin(position) position: vec4f) -> @location(0) {kind} {{\n    \
             let at = vec2u(position.xy) - placement.output_planes[{plane}].xy;\n{chroma}    \
             let codes = to_codes(vec4f({}), {}.0) << vec4u({below}u);\n    \
             return {result};\n}}\n\n",
        channels.join(", "),
        (1 << layout.bits()) - 1,
    );
    (name, code)
}
