//! Composes a task's one fused kernel: read a pixel, run the optimised plan, write it.
//!
//! Its bindings in group 0 are the input (0), the output (1), the placement (2), the tables (3),
//! and from 4 on the input's further planes and then the second input.

use super::chain::{self, Chain, vector};
use super::port::{Port, Texel, element_bytes};
use super::samples::{LAST_ROOT, load, srgb_texels, store};
use super::{frame_input, frame_output, library};
use crate::pixel::{Channels, Depth, Format};
use crate::plan::{Codes, Conversion, Difference, Formula, Plan, Task, dither};
use crate::space::Space;
use crate::video::Storage;

/// All that a kernel's source depends on.
#[derive(Clone, Debug)]
pub(crate) struct Recipe {
    pub task: Task,
    /// One, or two for a difference or a gain map.
    pub inputs: Vec<Port>,
    pub output: Port,
    /// Whether the output is textures that render passes draw to.
    pub draws: bool,
    /// Whether the other textures are arrays of one layer.
    pub binds_arrays: bool,
    pub workgroup: [u32; 2],
    /// Whether a frame in a buffer is stored through workgroup memory.
    pub shares_lines: bool,
}

/// A composed kernel.
pub(crate) struct Composed {
    pub wgsl: String,
    /// The compute entry point, or a fragment one for each plane. The vertex one is `cover`.
    pub entry_points: Vec<String>,
    pub tables: Vec<f32>,
}

fn array(format: Format) -> &'static str {
    match element_bytes(format) {
        16 => "array<vec4u>",
        8 => "array<vec2u>",
        _ => "array<u32>",
    }
}

/// The call of a format's reader or writer.
fn packing(verb: &str, format: Format, at: &str) -> String {
    let (bytes, samples) = (format.depth.bytes(), format.channels.count());
    match samples {
        ..3 => format!("{verb}_gray({at}, {bytes}u, {samples}u)"),
        5 => format!("{verb}_five({at}, {bytes}u)"),
        _ => format!("{verb}_{}x{samples}({at})", 8 * bytes),
    }
}

impl Recipe {
    /// The pixels that one workgroup writes, across and down. Those of a frame lie in one field.
    pub(crate) fn reach(&self) -> [u32; 2] {
        let ([across, down], layout) = (self.workgroup, self.output.storage(false).layout);
        match self.output.texels().is_empty() {
            // That is `RUN` in `shaders/measure.wgsl`.
            _ if matches!(self.task, Task::Measure(_)) => [64 * across, down],
            true if layout.is_ycbcr() => {
                frame_output::reach(&self.output.storage(false), self.workgroup)
            }
            // No two invocations share a word.
            true => [across * (4 >> layout.step().trailing_zeros().min(2)), down],
            false => self.workgroup,
        }
    }

    pub(crate) fn compose(&self) -> Composed {
        let mut chain = Chain::default();
        let (name, inputs, plan) = match &self.task {
            Task::Convert(conversion) | Task::Measure(conversion) => {
                let plan = plan(conversion, self.inputs[0], self.output);
                let map = if self.task.has_gain_map() {
                    read_gain_map(&mut chain, self)
                } else {
                    String::new()
                };
                let (inputs, done) = read(&mut chain, self, &plan, 0);
                chain.steps(plan.known_steps().into_iter().skip(done));
                (chain::name(conversion), inputs + &map, plan)
            }
            Task::Compare(difference) => {
                let source = Codes::new(&Space::SRGB_LINEAR, FLOATS);
                let target = self.output.codes(&Space::SRGB_LINEAR, false);
                let inputs = compare(&mut chain, difference, self);
                ("difference".to_owned(), inputs, Plan { source, steps: Vec::new(), target })
            }
        };
        let threshold = if self.output.texels().is_empty() {
            "threshold_along(at)"
        } else {
            "threshold(at, vec2u())"
        };
        store(&mut chain, &plan, threshold);
        let dither = declare_dither(&mut chain, &plan.target);
        let (kind, result) = self.result(&mut chain, &plan);
        chain.line(format!("return {result};"));
        let (output, entry_points) = self.write(name, &plan);
        let body = std::mem::take(&mut chain.body);
        let converted = match frame_input::around(&plan.source.storage, "at") {
            Some(around) => format!(
                "fn converted_between(at: vec2u, around: Around) -> {kind} {{\n{body}}}\n\n\
                 fn converted(at: vec2u) -> {kind} {{\n    return converted_between(at, {around});\n}}"
            ),
            None => format!("fn converted(at: vec2u) -> {kind} {{\n{body}}}"),
        };
        let (declaration, tables) = chain.into_tables();
        let code = format!("{inputs}{declaration}{dither}{converted}\n\n{output}");
        Composed { wgsl: library::link(&code), entry_points, tables }
    }

    /// What follows a texture's type, and a texel's place.
    fn layers(&self) -> [&'static str; 2] {
        if self.binds_arrays { ["_array", ", 0"] } else { [""; 2] }
    }

    /// The type that the output takes, and the expression for it.
    fn result(&self, chain: &mut Chain, plan: &Plan) -> (&'static str, String) {
        let texel = match self.output {
            _ if plan.target.frame().is_some() => return ("vec3f", "result".to_owned()),
            Port::Buffer(_) | Port::Frame(_, None) if plan.target.format.depth == Depth::F16 => {
                return ("vec4u", "narrow(result)".to_owned());
            }
            Port::Buffer(_) | Port::Frame(..) => return ("vec4u", "result".to_owned()),
            Port::Texture(texel, _) => texel,
        };
        let result = match (texel, texel.max_code()) {
            _ if texel.is_srgb() => {
                &format!("codes_to_srgb_texel(result, {}u)", chain.table(&srgb_texels()))
            }
            (_, Some(max)) => &format!("vec4f(result) / {max}.0"),
            (Texel::Rg11b10Ufloat, _) => "to_small_floats(result)",
            (Texel::Rgba16Float | Texel::R16Float, _) => "to_halves(result)",
            _ => "bitcast<vec4f>(result)",
        };
        ("vec4f", result.to_owned())
    }

    /// The output's declaration and the entry points, and their names.
    fn write(&self, name: String, plan: &Plan) -> (String, Vec<String>) {
        let cover = "@vertex fn cover(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {\n    \
                     return covering_corner(index);\n}\n\n";
        let words = "var<storage, read_write> output: array<u32>".to_owned();
        let storage = &plan.target.storage;
        let mut constants = format!("const OUTPUT_FIELDS = {}u;\n", storage.fields());
        let [x, y] = self.workgroup;
        let (output, body) = match self.output {
            _ if matches!(self.task, Task::Measure(_)) => (
                "var<storage, read_write> output: array<atomic<u32>>".to_owned(),
                format!(
                    "    let size = vec2u({x}u, {y}u);\n    count_light(id.xy, id.xy - id.xy / size * size, size);\n"
                ),
            ),
            Port::Frame(_, Some(_)) => {
                let planes = self.output.texels().into_iter().enumerate();
                let (names, code): (Vec<_>, String) = planes
                    .map(|(plane, texel)| frame_output::draw(&name, storage, plane, texel))
                    .unzip();
                return (format!("{constants}\n{cover}{code}"), names);
            }
            Port::Frame(..) if storage.layout.is_ycbcr() => {
                let (declarations, body) = frame_output::write_frame(
                    &plan.source.storage,
                    storage,
                    self.workgroup,
                    self.shares_lines,
                );
                constants += &declarations;
                (words, body)
            }
            Port::Frame(..) => (words, frame_output::write_planar(storage)),
            Port::Texture(..) if self.draws => {
                let code = format!(
                    "{cover}@fragment fn {name}(@builtin(position) at: vec4f) -> @location(0) vec4f {{\n    \
                         return draw_texel(at);\n}}\n"
                );
                return (code, vec![name]);
            }
            Port::Texture(texel, _) => {
                let [array, layer] = self.layers();
                let store = format!(
                    "textureStore(output, placement.output + id.xy{layer}, converted(id.xy));"
                );
                (
                    format!("var output: texture_storage_2d{array}<{texel}, write>"),
                    format!("    if is_inside(id.xy) {{\n        {store}\n    }}\n"),
                )
            }
            Port::Buffer(_) => (
                format!("var<storage, read_write> output: {}", array(plan.target.format)),
                format!("    {};\n", packing("write", plan.target.format, "id.xy")),
            ),
        };
        let code = format!(
            "{constants}\n@group(0) @binding(1) {output};\n\n\
             @compute @workgroup_size({x}, {y})\n\
             fn {name}(@builtin(global_invocation_id) id: vec3u) {{\n{body}}}\n"
        );
        (code, vec![name])
    }
}

/// Adds the pattern to the tables if it is needed, and gives the declarations that go with it.
fn declare_dither(chain: &mut Chain, target: &Codes) -> String {
    let mut code = String::new();
    if target.dithers() {
        let pattern = Vec::from_iter((0..dither::SIDE).flat_map(|y| *dither::thresholds([0, y])));
        code += &format!("const DITHER = {}u;\n\n", chain.table(&pattern));
    }
    if target.frame().is_some() {
        let value = if target.dithers() { "threshold(at, shift)" } else { "0.0" };
        code +=
            &format!("fn dither(at: vec2u, shift: vec2u) -> f32 {{\n    return {value};\n}}\n\n");
    }
    code
}

const FLOATS: Format = Format::new(Depth::F32, Channels::Rgb);

fn plan(conversion: &Conversion, input: Port, output: Port) -> Plan {
    let source = input.codes(&conversion.source, true);
    Plan::between(conversion, source, output.codes(&conversion.target, false)).optimised()
}

/// Adds the lines that leave a pixel's colour in `c`. Gives the input's declarations, and the
/// number of steps that are done already. `index` says which input it is.
fn read(chain: &mut Chain, recipe: &Recipe, plan: &Plan, index: usize) -> (String, usize) {
    let (input, [suffix, layer]) = (recipe.inputs[index], recipe.layers());
    let binding =
        format!("@group(0) @binding({})", index * (3 + recipe.inputs[0].texels().len().max(1)));
    let (declarations, samples) = match input {
        Port::Frame(Storage { layout, .. }, _) => {
            // The plan may have changed the coding.
            frame_input::read(
                &Storage { layout, ..plan.source.storage },
                &input.texels(),
                plan.source.offset,
                recipe.layers(),
            )
        }
        Port::Texture(texel, _) => {
            let samples = match texel.max_code() {
                Some(_) if texel.is_srgb() => {
                    format!("srgb_texel_indices(read_texel(at), {LAST_ROOT}.0)")
                }
                Some(max) => format!("nearest(read_texel(at), vec4f({max}.0))"),
                None => "bitcast<vec4u>(read_texel(at))".to_owned(),
            };
            let declarations = format!(
                "{binding} var input: texture_2d{suffix}<f32>;\n\n\
                 fn read_texel(at: vec2u) -> vec4f {{\n    \
                     return textureLoad(input, placement.input + at{layer}, 0);\n}}\n\n"
            );
            (declarations, samples)
        }
        Port::Buffer(format) => {
            let input = format!("{binding} var<storage, read> input: {};\n", array(format));
            (input, packing("read", format, "at"))
        }
    };
    chain.line(format!("let samples = {samples};"));
    (declarations, load(chain, plan, matches!(input, Port::Texture(texel, _) if texel.is_srgb())))
}

/// The declarations of the second input as a gain map, with the function that reads it.
fn read_gain_map(chain: &mut Chain, recipe: &Recipe) -> String {
    let codes =
        plan(&Conversion::new(Space::SRGB, Space::SRGB), recipe.inputs[1], Port::Buffer(FLOATS));
    let (declarations, _) = read(chain, recipe, &codes, 1);
    let body = std::mem::take(&mut chain.body);
    as_second(format!(
        "{declarations}\nfn map_sample(at: vec2u) -> vec3f {{\n{body}    return c;\n}}\n\n"
    ))
}

/// Code that reads an input, as that of the second, which gets a copy of its reader.
fn as_second(code: String) -> String {
    let reader = library::needed_by(&code).into_iter().filter(|it| it.name.starts_with("read_"));
    let code = reader.map(|it| format!("{}\n\n", it.text)).collect::<String>() + &code;
    library::rename(&code, |word| {
        (word == "input" || word.starts_with("read_")).then(|| format!("second_{word}"))
    })
}

/// Adds the lines that leave the difference of two pixels in `c`, and gives the inputs'
/// declarations, with a function for each.
fn compare(chain: &mut Chain, difference: &Difference, recipe: &Recipe) -> String {
    let (pairs, inputs) = (difference.conversions(), &recipe.inputs);
    let [first, second] = [0, 1].map(|i| {
        let (mut declarations, mut functions) = (String::new(), String::new());
        for (turn, pair) in pairs.iter().enumerate() {
            let plan = plan(&pair[i], inputs[i], Port::Buffer(FLOATS));
            let done;
            (declarations, done) = read(chain, recipe, &plan, i);
            chain.line(match plan.has_backdrop() {
                true => "let loaded = vec4f(select(c, vec3f(), weight == 0.0), alpha);",
                false => "let loaded = vec4f(c, 1.0);",
            });
            chain.line("let black = k;");
            chain.steps(plan.known_steps().into_iter().skip(done));
            let non_finite = if plan.source.max.is_none() { "f32(non_finite)" } else { "0.0" };
            chain.line(format!("return Side(loaded, black, vec4f(c, {non_finite}));"));
            let body = std::mem::take(&mut chain.body);
            functions += &format!("\nfn side_{i}_{turn}(at: vec2u) -> Side {{\n{body}}}\n\n");
        }
        declarations + &functions
    });
    chain.line("var c = vec3f();");
    for turn in 0..pairs.len() {
        let [a, b] = ["a", "b"].map(|side| format!("{side}_{turn}.color.xyz"));
        chain.line(format!("let a_{turn} = side_0_{turn}(at);"));
        chain.line(format!("let b_{turn} = side_1_{turn}(at);"));
        let distance = match (difference.formula.weights(), difference.formula) {
            (Some(weights), _) => format!("magnitude(({a} - {b}) * {})", vector(&weights)),
            (_, Formula::Cie94) => format!("cie94({a}, {b})"),
            (_, Formula::Cmc) => format!("cmc({a}, {b})"),
            _ => format!("ciede2000({a}, {b})"),
        };
        chain.line(format!("c = max(c, vec3f({distance}));"));
    }
    chain.line("let non_finite = a_0.color.w + b_0.color.w > 0.0;");
    chain.line("let alpha = 1.0f;");
    // A compiler may round the two sides differently, but equal pixels must give exactly 0.
    if inputs[0] == inputs[1] && difference.a == difference.b {
        chain.line(
            "c = select(c, vec3f(), all(a_0.loaded == b_0.loaded) && a_0.black == b_0.black);",
        );
    }
    first + &as_second(second)
}
