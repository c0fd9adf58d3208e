//! Composes a conversion's one fused kernel: read a pixel, run the optimised plan, write it.
//!
//! Its bindings in group 0 are the input (0), the output (1), the placement (2) and the tables (3).

use super::chain::{self, Chain, vector};
use super::library;
use super::port::{Port, Texel, element_bytes};
use crate::pixel::{Depth, Format};
use crate::plan::{Codes, Conversion, Model, Plan, Step, route, single};
use crate::reference::curve::decode;

/// All that a kernel's source depends on.
#[derive(Clone, Debug)]
pub(crate) struct Recipe {
    pub conversion: Conversion,
    pub input: Port,
    pub output: Port,
    /// Whether the output is a texture that a render pass draws to.
    pub draws: bool,
    pub workgroup: [u32; 2],
}

/// A composed kernel.
pub(crate) struct Source {
    pub wgsl: String,
    /// The compute or fragment entry point. The vertex one is `cover`.
    pub entry_point: String,
    pub tables: Vec<f32>,
}

fn array(format: Format) -> &'static str {
    match element_bytes(format) {
        16 => "array<vec4u>",
        8 => "array<vec2u>",
        _ => "array<u32>",
    }
}

/// The end of the name of a format's reader and writer.
fn packing(format: Format) -> String {
    format!("{}x{}", 8 * format.depth.bytes(), format.channels.count())
}

impl Recipe {
    pub(crate) fn compose(&self) -> Source {
        let plan = Plan {
            source: self.input.codes(&self.conversion.source, true),
            steps: route(&self.conversion),
            target: self.output.codes(&self.conversion.target, false),
        }
        .optimised();
        let mut chain = Chain::default();
        let (input, samples) = self.read();
        chain.line(format!("let samples = {samples};"));
        let done = load(&mut chain, &plan);
        chain.steps(&plan.steps[done..]);
        store(&mut chain, &plan);
        let (kind, result) = self.result();
        chain.line(format!("return {result};"));

        let entry_point = chain::name(&self.conversion);
        let code = format!(
            "@group(0) @binding(0) {input};\n\
             @group(0) @binding(3) var<storage, read> tables: array<f32>;\n\n\
             fn converted(at: vec2u) -> {kind} {{\n{}}}\n\n{}",
            chain.body,
            self.write(&entry_point),
        );
        Source { wgsl: library::link(&code), entry_point, tables: chain.tables }
    }

    /// The input's declaration, and the expression for a pixel's samples.
    fn read(&self) -> (String, String) {
        let texel = match self.input {
            Port::Buffer(format) => {
                let input = format!("var<storage, read> input: {}", array(format));
                return (input, format!("read_{}(at)", packing(format)));
            }
            Port::Texture(texel, _) => texel,
        };
        let samples = match texel.max_code() {
            Some(_) if texel.is_srgb() => "srgb_texel_to_codes(read_texel(at))".to_owned(),
            Some(max) => format!("to_codes({max}.0 * read_texel(at), {max}.0)"),
            None => "bitcast<vec4u>(read_texel(at))".to_owned(),
        };
        ("var input: texture_2d<f32>".to_owned(), samples)
    }

    /// The type that the output takes, and the expression for it.
    fn result(&self) -> (&'static str, String) {
        let Port::Texture(texel, _) = self.output else { return ("vec4u", "result".to_owned()) };
        let result = match (texel, texel.max_code()) {
            _ if texel.is_srgb() => "codes_to_srgb_texel(result)",
            (_, Some(max)) => &format!("vec4f(result) / {max}.0"),
            (Texel::Rg11b10Ufloat, _) => "to_small_floats(result.rgb)",
            (Texel::Rgba16Float, _) => "bitcast<vec4f>(widen(result))",
            _ => "bitcast<vec4f>(result)",
        };
        ("vec4f", result.to_owned())
    }

    /// The output's declaration and the entry points.
    fn write(&self, name: &str) -> String {
        if self.draws {
            return format!(
                "@vertex fn cover(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {{\n    \
                     return covering_corner(index);\n}}\n\n\
                 @fragment fn {name}(@builtin(position) at: vec4f) -> @location(0) vec4f {{\n    \
                     return draw_texel(at);\n}}\n"
            );
        }
        let (output, writer) = match self.output {
            Port::Buffer(format) => {
                (format!("var<storage, read_write> output: {}", array(format)), packing(format))
            }
            Port::Texture(texel, _) => {
                (format!("var output: texture_storage_2d<{texel}, write>"), "texel".to_owned())
            }
        };
        let [x, y] = self.workgroup;
        format!(
            "@group(0) @binding(1) {output};\n\n\
             @compute @workgroup_size({x}, {y})\n\
             fn {name}(@builtin(global_invocation_id) id: vec3u) {{\n    write_{writer}(id.xy);\n}}\n"
        )
    }
}

fn order(format: Format) -> &'static str {
    if format.channels.is_reversed() { "bgr" } else { "rgb" }
}

/// Sets `c` and `alpha` from `samples`, and for floats `bits` and `spoiled` too. Gives the number
/// of steps that this has done already.
fn load(chain: &mut Chain, plan: &Plan) -> usize {
    let Codes { format, max, scale, offset, .. } = plan.source;
    let order = order(format);
    let mut alpha = match max {
        Some(max) => format!("f32(samples.a) * (1.0 / {max}.0)"),
        None => "finite_alpha(bits.a)".to_owned(),
    };
    if !format.channels.has_alpha() {
        alpha = "1.0f".to_owned();
    }
    if max.is_none() {
        let widen = if format.depth == Depth::F16 { "widen" } else { "" };
        let or_alpha = if plan.uses_alpha() { " || is_spoiled(bits.aaa)" } else { "" };
        chain.line(format!("let bits = {widen}(samples);"));
        chain.line(format!("let spoiled = is_spoiled(bits.rgb){or_alpha};"));
    }
    chain.line(format!("let alpha = {alpha};"));
    if let Some(table) = byte_table(plan) {
        let start = chain.table(&table);
        chain.line(format!("var c = table_entries({start}u + samples.{order});"));
        return 1;
    }
    chain.line(match max {
        Some(_) => format!("var c = vec3f(samples.{order});"),
        None => format!("var c = black_if(spoiled, bits.{order});"),
    });
    if plan.keeps_glows() {
        chain.line("let weight = glow_weight(c, alpha);");
    }
    if format.is_premultiplied() {
        chain.line("c = unpremultiply(c, alpha);");
    }
    if max.is_some() {
        let (offset, scale) = (vector(&single(offset)), vector(&single(scale.map(f64::recip))));
        chain.line(format!("c = (c - {offset}) * {scale};"));
    }
    0
}

/// Sets `result` to the target's samples.
fn store(chain: &mut Chain, plan: &Plan) {
    let Codes { format, max, scale, offset, .. } = plan.target;
    let is_float = plan.source.max.is_none();
    if let Some((hue, turn)) = plan.target.rounded_turn() {
        chain.line(format!("c[{hue}] = wrap(c[{hue}], {turn:?});"));
    }
    if max.is_some() {
        chain.line(format!("c = c * {} + {};", vector(&single(scale)), vector(&single(offset))));
    }
    if format.is_premultiplied() {
        chain.line(if plan.keeps_glows() { "c = c * weight;" } else { "c = c * alpha;" });
    }
    let c = format!("c.{}", order(format));
    let result = if let Some(max) = max {
        let c = if is_float { format!("black_if(spoiled, bitcast<vec3u>({c}))") } else { c };
        format!("to_codes(vec4f({c}, alpha * {max}.0), {max}.0)")
    } else {
        let narrow = if format.depth == Depth::F16 { "narrow" } else { "" };
        let spoiled = if is_float { "spoiled" } else { "false" };
        let passes = is_float && plan.source.format.channels.has_alpha();
        let alpha = if passes { "bits.a" } else { "bitcast<u32>(alpha)" };
        format!("{narrow}(vec4u(nan_if({spoiled}, {c}), {alpha}))")
    };
    chain.line(format!("let result = {result};"));
}

/// The value of each 8-bit code after the plan's first step, if that is one curve on such codes.
fn byte_table(plan: &Plan) -> Option<[f32; 256]> {
    let Some(Step::Decode(Model::Curves(curves))) = plan.steps.first() else {
        return None;
    };
    let [curve, others @ ..] = &**curves;
    let Codes { format, scale, offset, .. } = plan.source;
    let is_codes = format.depth == Depth::U8 && !format.is_premultiplied();
    let is_unit = scale == [255.0; 3] && offset == [0.0; 3];
    (is_codes && is_unit && others.iter().all(|other| other == curve))
        .then(|| std::array::from_fn(|code| decode(curve, code as f64 / 255.0) as f32))
}
