//! Composes `shaders/conversions.wgsl`, and checks that the file is up to date.

use super::{chain, export, library};
use crate::plan::Conversion;

const HEADER: &str = "\
// The classic conversions of tristim, each as a compute entry point named <from>_to_<to>.
//
// Bind the pixels at group 0, binding 0, and room for the result at binding 1, both as
// array<vec4<f32>>. Dispatch one workgroup for every 64 pixels.
//
// This file is composed from the others in this folder. After a change to those, run
// `TRISTIM_UPDATE=1 cargo test --lib classic`.

";

const PAIRS: [[&str; 2]; 6] = [
    ["srgb", "hsv"],
    ["srgb", "yiq"],
    ["srgb", "xyz"],
    ["xyz", "lab"],
    ["xyz", "luv"],
    ["rec709-classic", "xyz@d65-classic"],
];

fn entry_point([source, target]: [&str; 2]) -> String {
    let conversion = Conversion::new(source.parse().unwrap(), target.parse().unwrap());
    let name = chain::name(&conversion);
    let (function, _) = chain::function(&conversion, &format!("convert_{name}"));
    format!(
        "{function}
@compute @workgroup_size(WORKGROUP_SIZE)
fn {name}(
    @builtin(global_invocation_id) id: vec3u,
    @builtin(num_workgroups) workgroups: vec3u,
) {{
    let i = pixel_index(id, workgroups);
    if is_pixel(i) {{
        pixels_out[i] = vec4f(convert_{name}(pixels_in[i].xyz), pixels_in[i].w);
    }}
}}
"
    )
}

#[test]
fn conversions_wgsl_is_up_to_date() {
    let entry_points = PAIRS.into_iter().flat_map(|[a, b]| [[a, b], [b, a]]).map(entry_point);
    let composed = HEADER.to_owned() + &library::link(&entry_points.collect::<Vec<_>>().join("\n"));
    export::parse(&composed).unwrap_or_else(|error| panic!("{error}"));
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/conversions.wgsl");
    if std::env::var_os("TRISTIM_UPDATE").is_some() {
        std::fs::write(path, &composed).unwrap();
    }
    let stored = std::fs::read_to_string(path).unwrap();
    assert!(
        stored.lines().eq(composed.lines()),
        "{path} is stale; its header says how to renew it"
    );
}
