//! The entry points that write planes, by `shaders/frame_output.wgsl`, or draw them, by
//! `shaders/frame_draw.wgsl`.

use super::chain::vector;
use super::frame_input::{around, shifts, within_texel};
use super::port::Texel;
use crate::video::{Component, Filter, Storage};

/// 1 if a frame's strips pass chroma to those above them, and else 0.
fn lag(storage: &Storage) -> u32 {
    matches!(storage.filters(0)[1], Filter::Linear(_)).into()
}

/// The pixels of a field that a workgroup writes, across and down.
pub(super) fn reach(storage: &Storage, [columns, rows]: [u32; 2]) -> [u32; 2] {
    [8 * columns, storage.layout.subsampling()[1] as u32 * (rows - lag(storage))]
}

/// The arguments that say how chroma is written. `field` is an expression, of which the lowest bit counts.
fn filters(storage: &Storage, field: &str) -> String {
    let [top, bottom] = [0, storage.fields() - 1].map(|field| storage.filters(field));
    let [across, top, bottom] = [top[0], top[1], bottom[1]].map(|filter| vector(&filter.writing()));
    let down =
        if top == bottom { top } else { format!("select({top}, {bottom}, ({field} & 1u) == 1u)") };
    format!("{}, {across}, {down}", shifts(storage.layout))
}

/// The body of the entry point that writes a word of each plane of planar pixels.
pub(super) fn write_planar(storage: &Storage) -> String {
    let (bytes, mut body) = (storage.layout.step(), String::new());
    for (i, component) in storage.layout.components().enumerate() {
        let (plane, word) = (component.plane, component.lane(i));
        body += &format!("    write_word({plane}u, at, {bytes}u, words[{word}]);\n");
    }
    format!(
        "    let at = vec2u(id.x * {}u, id.y);\n    if !is_inside(at) {{\n        return;\n    }}\n    \
         let words = planar_words(at, {bytes}u);\n{body}",
        4 / bytes
    )
}

/// The declarations and the body of the entry point that writes a strip of a frame.
pub(super) fn write_frame(
    input: &Storage,
    storage: &Storage,
    [columns, rows]: [u32; 2],
    shares_lines: bool,
) -> (String, String) {
    let (layout, lag) = (storage.layout, lag(storage));
    let (components, has_two_rows) =
        (Vec::from_iter(layout.components()), layout.subsampling()[1] == 2);
    let [upper, lower] = ["vec2u(x, rows.x)", "vec2u(x, rows.y)"];
    // An odd row and the next lie between the same rows of 4:2:0 chroma.
    let shares =
        lag == 1 && input.layout.subsampling()[1] == 2 && input.fields() == storage.fields();
    let pair = match around(input, upper).filter(|_| shares) {
        Some(around) => format!(
            "let around = {around};\n    return Pair(converted_between({upper}, around), converted_between({lower}, around));"
        ),
        None if has_two_rows => format!("return Pair(converted({upper}), converted({lower}));"),
        None => format!("return Pair(converted({upper}), vec3f());"),
    };
    let mut declarations = format!(
        "const COLUMNS = {columns}u;\nconst ROWS = {rows}u;\nconst LAG = {lag}u;\n\n\
         fn converted_pair(x: u32, rows: vec2u) -> Pair {{\n    {pair}\n}}\n"
    );

    let three = |of: fn(&Component) -> usize| {
        let [y, cb, cr] = [0, 1, 2].map(|i| components.get(i).map_or(0, of));
        format!("vec3u({y}u, {cb}u, {cr}u)")
    };
    let (filters, highest) = (filters(storage, "seat.field"), (1 << layout.bits()) - 1);
    let (steps, below) = (three(|it| 8 * it.word), three(|it| it.shift as usize));
    let mut body = format!(
        "    let seat = seat_of(id.xy);\n    \
         let strip = finished_strip(seat, Packing({filters}, {steps}, {below}, {highest}.0));\n"
    );
    let (mut stores, mut shared) = (String::new(), 0);
    for plane in 0..layout.planes() {
        let [across, down] =
            [layout.columns_sharing(plane), layout.rows_sharing(plane)].map(usize::ilog2);
        let bytes = layout.plane_sizes(1, 1)[plane][0];
        let mut line = |condition: &str, row: &str, words: &str| {
            let place = format!("{plane}u, seat, {row}, vec2u({across}u, {down}u), {bytes}u");
            let (mut store, count) =
                (format!("write_line({place}, {words})"), (2 * bytes) >> across);
            if shares_lines && count > 1 {
                body += &format!("    share_line(seat, {shared}u, {count}u, {words});\n");
                store = format!("write_shared_line({place}, {shared}u)");
                shared += count;
            }
            stores += &format!("    if {condition} {{\n        {store};\n    }}\n");
        };
        let is_own = "seat.own.y < ROWS - LAG";
        if plane == 0 && has_two_rows {
            line("seat.own.y >= LAG", "2u * seat.strip.y - LAG", "strip.upper.luma");
            line(is_own, "2u * seat.strip.y + 1u - LAG", "strip.lower.luma");
            continue;
        }
        let parts = components.iter().zip(["strip.upper.luma", "strip.upper.cb", "strip.upper.cr"]);
        let parts = parts.filter(|(component, _)| component.plane == plane).map(|(_, part)| part);
        line(is_own, "seat.strip.y", &Vec::from_iter(parts).join(" | "));
    }
    if shared > 0 {
        declarations += &format!("\nconst LINE_WORDS = {shared}u;\n");
        body += "    workgroupBarrier();\n";
    }
    (declarations, body + &stores)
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
        (Texel::R16Float, _) => ("vec4f", "to_halves(codes)".to_owned()),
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
        channels[channel as usize] = ["drawn_luma(at)", "chroma.x", "chroma.y"][i];
        if i == 0 && layout.is_interleaved() {
            channels[channel as usize] = "drawn_luma(vec2u(2u * at.x, at.y))";
            channels[channel as usize + 2] = "drawn_luma(vec2u(2u * at.x + 1u, at.y))";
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
