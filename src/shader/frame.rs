//! The lines of a kernel that depend on a frame's layout. The filters are in `shaders/frame.wgsl`.

use super::chain::vector;
use super::port::Texel;
use crate::video::{Component, Filter, Layout, Storage};

/// How many bits a pixel's place is shifted to give its chroma's.
fn shifts(layout: Layout) -> String {
    let [across, down] = layout.subsampling().map(usize::ilog2);
    format!("vec2u({across}u, {down}u)")
}

/// The arguments that say how the row of chroma `row` is written.
fn filters(storage: &Storage, row: &str) -> String {
    let [top, bottom] = [0, storage.fields() - 1].map(|field| storage.filters(field));
    let [across, top, bottom] = [top[0], top[1], bottom[1]].map(|filter| vector(&filter.writing()));
    let down =
        if top == bottom { top } else { format!("select({top}, {bottom}, ({row} & 1u) == 1u)") };
    format!("{}, {across}, {down}", shifts(storage.layout))
}

/// The channel of a texel that holds a component's first sample, and the bits below it there.
fn within_texel(component: Component) -> (u32, u32) {
    let size = component.bits.next_multiple_of(8);
    (component.shift / size, component.shift % size)
}

/// The input's declarations, and the expression for a pixel's samples: for Y′CbCr its codes less
/// their `offsets`, and else what a packed pixel would give. `texels` is empty for a buffer.
pub(super) fn read(storage: &Storage, texels: &[Texel], offsets: [f64; 3]) -> (String, String) {
    let mut code = String::new();
    if texels.is_empty() {
        code += "@group(0) @binding(0) var<storage, read> input: array<u32>;\n";
    }
    for (plane, (texel, binding)) in texels.iter().zip([0, 4, 5, 6]).enumerate() {
        let kind = if texel.is_uint() { "u32" } else { "f32" };
        code += &format!("@group(0) @binding({binding}) var plane_{plane}: texture_2d<{kind}>;\n");
    }
    let (layout, mut components) = (storage.layout, storage.layout.components());
    let masked = |component: Component| match (component.depth.max_code(), texels.first()) {
        (None, Some(_)) => sample(layout, component, texels),
        _ => format!(
            "({}) & {}u",
            sample(layout, component, texels),
            u32::MAX >> (32 - component.bits)
        ),
    };
    if !layout.is_ycbcr() {
        let mut lanes = [(); 4].map(|()| "0u".to_owned());
        components
            .enumerate()
            .for_each(|(i, component)| lanes[component.lane(i)] = masked(component));
        let all = if layout.format().channels.is_gray() { ".xxxw" } else { "" };
        code += &format!(
            "\nfn read_planes(at: vec2u) -> vec4u {{\n    return vec4u({}){all};\n}}\n\n",
            lanes.join(", ")
        );
        return (code, "read_planes(placement.input + at)".to_owned());
    }
    code += &format!("\nconst INPUT_FIELDS = {}u;\n", storage.fields());
    for (name, offset) in ["y", "cb", "cr"].into_iter().zip(offsets) {
        let level = components
            .next()
            .map_or("0.0".to_owned(), |it| format!("f32(i32({}) - {offset})", masked(it)));
        code += &format!("\nfn read_{name}(at: vec2u) -> f32 {{\n    return {level};\n}}\n");
    }
    let ([across, top], shifts) = (storage.filters(0), shifts(layout));
    let samples = if matches!(across, Filter::Whole | Filter::Nearest) {
        format!("read_nearest(at, {shifts})")
    } else {
        let down = [top, storage.filters(storage.fields() - 1)[1]].map(Filter::reading);
        format!(
            "read_linear(at, {shifts}, {}, {})",
            vector(&across.reading()),
            vector(down.as_flattened())
        )
    };
    (code + "\n", samples)
}

/// The expression whose low bits are a component's sample at `at`.
fn sample(layout: Layout, component: Component, texels: &[Texel]) -> String {
    let Component { plane, word, shift, subsampling, .. } = component;
    let place = format!("placement.planes[{plane}].xy");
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
        None if texel.is_uint() => format!("{value} >> {below}u"),
        None => format!("bitcast<u32>({value})"),
    }
}

/// The body of the entry point that writes a few pixels of planes in a buffer.
pub(super) fn write(storage: &Storage) -> String {
    let (layout, components) = (storage.layout, Vec::from_iter(storage.layout.components()));
    if !layout.is_ycbcr() {
        let (bytes, mut body) = (layout.step(), String::new());
        for (i, component) in components.into_iter().enumerate() {
            let (plane, word) = (component.plane, component.lane(i));
            body += &format!("    write_word({plane}u, at, {bytes}u, words[{word}]);\n");
        }
        return format!(
            "    let at = vec2u(id.x * {}u, id.y);\n    if !is_inside(at) {{\n        return;\n    }}\n    \
         let words = planar_words(at, {bytes}u);\n{body}",
            4 / bytes
        );
    }
    let three = |of: fn(&Component) -> usize| {
        let [y, cb, cr] = [0, 1, 2].map(|i| components.get(i).map_or(0, of));
        format!("vec3u({y}u, {cb}u, {cr}u)")
    };
    let (words, below) = (three(|c| 8 * c.word), three(|c| c.shift as usize));
    let (down, highest) = (layout.subsampling()[1], (1 << layout.bits()) - 1);
    let mut body = format!(
        "    let row = id.y * OUTPUT_FIELDS + field;\n    \
         let corner = first_pixel(vec2u(8u * id.x, row), vec2u(0u, {}u));\n    \
         if !is_inside(corner) {{\n        return;\n    }}\n    \
         let block = frame_block(corner, {}, {words}, {below}, {highest}.0);\n",
        down.ilog2(),
        filters(storage, "row")
    );
    for plane in 0..layout.planes() {
        let parts = components.iter().zip(["block.upper", "block.cb", "block.cr"]);
        let parts = parts.filter(|(component, _)| component.plane == plane).map(|(_, part)| part);
        let [across, rows] =
            [layout.columns_sharing(plane), layout.rows_sharing(plane)].map(usize::ilog2);
        let bytes = layout.plane_sizes(1, 1)[plane][0];
        let mut line = |row: &str, words: &str| {
            body += &format!(
                "    write_plane({plane}u, corner.x, {row}, vec2u({across}u, {rows}u), {bytes}u, {words});\n"
            );
        };
        line(if plane == 0 { "corner.y" } else { "row" }, &Vec::from_iter(parts).join(" | "));
        if plane == 0 && down == 2 {
            line("corner.y + OUTPUT_FIELDS", "block.lower");
        }
    }
    match storage.fields() {
        1 => format!("    let field = 0u;\n{body}"),
        _ => format!("    for (var field = 0u; field < 2u; field++) {{\n{body}    }}\n"),
    }
}

/// The name and the code of the entry point that draws one plane.
pub(super) fn draw(name: &str, storage: &Storage, plane: usize, texel: Texel) -> (String, String) {
    let (layout, name) = (storage.layout, format!("{name}_plane_{plane}"));
    let own = layout.components().enumerate().find(|(_, component)| component.plane == plane);
    let codes = match own.filter(|_| !layout.is_ycbcr()) {
        Some((i, component)) => {
            format!("    let codes = vec4u(converted(at)[{}]);\n", component.lane(i))
        }
        None => texel_of_frame(storage, plane),
    };
    let (kind, result) = match (texel, texel.max_code()) {
        _ if texel.is_uint() => ("vec4u", "codes".to_owned()),
        (_, Some(max)) => ("vec4f", format!("vec4f(codes) / {max}.0")),
        (Texel::R16Float, _) => ("vec4f", "bitcast<vec4f>(widen(codes))".to_owned()),
        _ => ("vec4f", "bitcast<vec4f>(codes)".to_owned()),
    };
    let code = format!(
        "@fragment fn {name}(@builtin(position) position: vec4f) -> @location(0) {kind} {{\n    \
         let at = vec2u(position.xy) - placement.planes[{plane}].zw;\n{codes}    \
         return {result};\n}}\n\n",
    );
    (name, code)
}

/// The lines that set `codes` to the texel at `at` in a plane of Y′CbCr.
fn texel_of_frame(storage: &Storage, plane: usize) -> String {
    let (layout, mut channels, mut below) = (storage.layout, ["0.0"; 4], 0);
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
        true => format!("    let chroma = filtered_chroma(at, {});\n", filters(storage, "at.y")),
        false => String::new(),
    };
    let (channels, highest) = (channels.join(", "), (1 << layout.bits()) - 1);
    format!(
        "{chroma}    let codes = to_codes(vec4f({channels}), {highest}.0) << vec4u({below}u);\n"
    )
}
