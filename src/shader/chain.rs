//! Writes a plan's steps as a chain of calls to the functions in `shaders/`.

use super::numbers::{Numbers, numbers};
use crate::lut::Table;
use crate::plan::{
    BLACK_REACH, Conversion, Css, Fit, Known, Model, Product, Step, Tone, luv_white, optimise,
    route, single,
};
use crate::space::{Curve, Grid, Hexcone, Matrix, Shape, Shaper};

/// The body of a function that keeps a colour in `c`, and in a kernel its black ink in `k`.
#[derive(Default)]
pub(super) struct Chain {
    pub body: String,
    /// What `tables.entries` must hold in the WGSL.
    entries: Vec<f32>,
    /// The same for `tables.nodes`, where one load gives all of a grid's node.
    nodes: Vec<[f32; 4]>,
    /// An exported function's numbers, which it has as literals. A kernel reads them from its uniform.
    literal: Option<Numbers>,
    /// How many of the plan's gains have been applied.
    gains: usize,
}

/// `<from>_to_<to>`, as an identifier.
pub(super) fn name(conversion: &Conversion) -> String {
    let name = format!("{}_to_{}", conversion.source.name(), conversion.target.name());
    // These whites could be given as numbers before they had names, and a function's name is stable.
    let name = name.replace("@d55", "@0.33243,0.34744").replace("@d75", "@0.29903,0.31488");
    name.replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}

/// A function of one colour, without its helpers, and the tables that it reads.
pub(super) fn function(conversion: &Conversion, name: &str) -> (String, Vec<f32>) {
    let mut steps = optimise(route(conversion));
    steps.retain(|step| *step != Step::Gain(1.0));
    let mut chain = Chain { literal: Some(numbers(&steps)), ..Chain::default() };
    chain.line("let non_finite = has_nan(bitcast<vec3u>(color));");
    chain.line("var c = finite_color(bitcast<vec3u>(color));");
    chain.steps(steps.iter().map(|step| (step, Known::NOTHING)));
    chain.line("return bitcast<vec3f>(nan_if(non_finite, c));");
    let function = format!("fn {name}(color: vec3f) -> vec3f {{\n{}}}\n", chain.body);
    (format!("{}\n{function}", summary(conversion)), chain.entries)
}

/// A comment that says what a conversion's function takes and gives.
pub(super) fn summary(conversion: &Conversion) -> String {
    let [from, to] = [&conversion.source, &conversion.target].map(|space| {
        format!("{} ({})", space.name(), space.channels().map(|channel| channel.name()).join(", "))
    });
    format!("// Converts one colour from {from} to {to}.")
}

/// Numbers as the shortest literals that give back the same f32.
pub(super) fn literals(values: &[f32]) -> String {
    values.iter().map(|v| format!("{v:?}")).collect::<Vec<_>>().join(", ")
}

pub(super) fn vector(values: &[f32]) -> String {
    format!("vec{}f({})", values.len(), literals(values))
}

impl Chain {
    pub(super) fn line(&mut self, line: impl AsRef<str>) {
        self.body.extend(["    ", line.as_ref(), "\n"]);
    }

    /// Adds a table, and gives the index of its first entry.
    pub(super) fn table(&mut self, values: &[f32]) -> usize {
        self.entries.extend(values);
        self.entries.len() - values.len()
    }

    /// As [`Chain::table`], but a table that is there already is used again.
    pub(super) fn shared_table(&mut self, values: &[f32]) -> usize {
        let found = self.entries.windows(values.len()).position(|there| there == values);
        found.unwrap_or_else(|| self.table(values))
    }

    /// Adds a grid, and gives the index of its first node.
    fn nodes(&mut self, nodes: impl IntoIterator<Item = [f32; 4]>) -> usize {
        let start = self.nodes.len();
        self.nodes.extend(nodes);
        start
    }

    /// The declaration of a kernel's `tables`, and what their buffer holds.
    pub(super) fn into_tables(mut self) -> (String, Vec<f32>) {
        let mut nodes = String::new();
        if !self.nodes.is_empty() {
            nodes = format!("    nodes: array<vec4f, {}>,\n", self.nodes.len());
            // A binding must hold an entry too, and the padding that the nodes' alignment adds.
            self.entries.resize(self.entries.len().max(1).next_multiple_of(4), 0.0);
        }
        let declaration = format!(
            "struct Tables {{\n{nodes}    entries: array<f32>,\n}}\n\n\
             @group(0) @binding(3) var<storage, read> tables: Tables;\n\n"
        );
        let mut numbers = self.nodes.into_flattened();
        numbers.extend(self.entries);
        (declaration, numbers)
    }

    /// The expression for one vector of the plan's [`Numbers`].
    fn live(&self, i: usize) -> String {
        self.literal
            .map_or_else(|| format!("placement.numbers[{i}]"), |numbers| vector(&numbers[i]))
    }

    fn fit(&self, Fit { luminance, .. }: &Fit) -> String {
        format!("fit(c, {}, {}.y)", vector(&single(*luminance)), self.live(3))
    }

    pub(super) fn steps<'a>(&mut self, steps: impl IntoIterator<Item = (&'a Step, Known)>) {
        for (step, known) in steps {
            let value = match step {
                Step::Matrix(matrix) => product(*matrix),
                Step::Affine(matrix, offset) => {
                    format!("{} + {}", product(*matrix), vector(&single(*offset)))
                }
                Step::Shape(shapers) => self.shape(shapers),
                Step::Grid(grid) => self.grid(grid),
                Step::NoteBlack => {
                    self.line("let given_inks = vec4f(c, k);");
                    continue;
                }
                Step::KeepBlack(curve) => {
                    let (alone, reach) = (self.shaper(curve, "given_inks.w"), BLACK_REACH);
                    self.line(format!(
                        "let kept = saturate(1.0 - largest(given_inks.xyz) / {reach:?});"
                    ));
                    self.line(format!("k = mix(k, {alone}, kept);"));
                    "c * (1.0 - kept)".to_owned()
                }
                Step::Encode(model) => self.model(model, true, known),
                Step::Decode(model) => self.model(model, false, known),
                Step::Clamp => "pq_clamp(c)".to_owned(),
                Step::LuvBlack => "luv_black(c)".to_owned(),
                Step::Gain(_) => {
                    self.gains += 1;
                    format!("c * {}.{}", self.live(4), ["x", "y"][self.gains - 1])
                }
                Step::GainMap(_) => {
                    let numbers = [5, 6, 7, 8, 9].map(|i| self.live(i) + ".xyz");
                    format!("gain_map(c, map_samples(at), {})", numbers.join(", "))
                }
                Step::Lut(table) => self.lut(table),
                Step::Tone(map) => self.tone(map),
                Step::Neutral(_) => format!("neutral(c, {0}.z, {0}.w)", self.live(4)),
                Step::Fit(map) => self.fit(map),
                Step::Over(behind) => {
                    format!("lay_over(c, {}, alpha, weight)", vector(&single(*behind)))
                }
                Step::Css(Css { to_cones, .. }) => {
                    let [to, from] = [*to_cones, to_cones.inverse()].map(Product::from_grey);
                    format!("css(c, {}, {}, {}.y)", matrix(to), matrix(from), self.live(3))
                }
            };
            self.line(format!("c = {value};"));
        }
    }

    fn lut(&mut self, table: &Table) -> String {
        let start = self.table(table.placing().as_flattened());
        if !table.is_cube {
            self.table(table.colors().as_flattened());
            return format!("lut_1d(c, {start}u, {}u)", table.size);
        }
        let nodes = self.nodes(table.colors().iter().map(|&[r, g, b]| [r, g, b, 0.0]));
        format!("lut_3d(c, {start}u, {}u, {nodes}u)", table.size)
    }

    fn shaper(&mut self, shaper: &Shaper, x: &str) -> String {
        match shaper {
            Shaper::Table(table) => {
                format!("shape_table({x}, {}u, {}.0)", self.table(table), table.len() - 1)
            }
            Shaper::Power(numbers) => format!("shape_power({x}, {})", literals(&single(*numbers))),
        }
    }

    fn shape(&mut self, shapers: &[Shaper]) -> String {
        let channels = shapers.iter().zip(["c.x", "c.y", "c.z", "k"]);
        let calls = Vec::from_iter(channels.map(|(shaper, x)| self.shaper(shaper, x)));
        calls[3..].iter().for_each(|call| self.line(format!("k = {call};")));
        format!("vec3f({})", calls[..3].join(", "))
    }

    fn grid(&mut self, grid: &Grid) -> String {
        let (start, inputs) = (self.nodes(grid.nodes.iter().copied()), grid.sizes.len());
        let lasts = vector(&Vec::from_iter(grid.sizes.iter().map(|size| (size - 1) as f32)));
        let strides = grid.strides().map(|stride| format!("{stride}u"))[..inputs].join(", ");
        let call = match (inputs, grid.is_trilinear) {
            (4, _) => "grid_inks(vec4f(c, k)",
            (_, true) => "grid_trilinear(c",
            _ => "grid_tetrahedral(c",
        };
        self.line(format!(
            "let node_{start} = {call}, {start}u, {lasts}, vec{inputs}u({strides}));"
        ));
        self.line(format!("k = node_{start}.w;"));
        format!("node_{start}.xyz")
    }

    fn tone(&mut self, tone: &Tone) -> String {
        let (bt2020, curve) = (product(tone.to_bt2020), [0, 1, 2, 3].map(|i| self.live(i)));
        self.line(format!("let levels = tone_levels({bt2020}, {});", curve.join(", ")));
        let mut values = vec![format!("compress(c, levels, {}.w)", curve[3])];
        values.extend((tone.to_target != Matrix::IDENTITY).then(|| product(tone.to_target)));
        values.extend(tone.fit.map(|map| self.fit(&map)));
        let lit = if tone.fit.is_some() { "c" } else { "max(c, vec3f(0.0))" };
        values.extend(tone.whitens.then(|| format!("whiten(c, {lit}, levels, {}.z)", curve[3])));
        let last = values.pop().unwrap_or_default();
        values.iter().for_each(|value| self.line(format!("c = {value};")));
        last
    }

    fn model(&mut self, model: &Model, encode: bool, known: Known) -> String {
        // Only encoding can make a grey or a black, so only it takes the values that those get.
        let (name, mut arguments, edge) = match *model {
            Model::Curves(ref curves) if curves.iter().all(|curve| *curve == curves[0]) => {
                return self.curve(&curves[0], encode, known);
            }
            Model::Curves(ref curves) => {
                let [r, g, b] = curves.each_ref().map(|curve| self.curve(curve, encode, known));
                return format!("vec3f({r}.r, {g}.g, {b}.b)");
            }
            Model::Log(log) => {
                let (curve, toe) = if encode { log.encoding() } else { log.decoding() };
                let squared = log.is_squared.to_string();
                ("log", vec![vector(&single(curve)), vector(&single(toe)), squared], None)
            }
            Model::Ootf => ("ootf", vec![], None),
            Model::Lab => ("lab", vec![], None),
            Model::Luv(white) => ("luv", vec![vector(&luv_white(white))], None),
            Model::Hexcone { kind, grey_hue } => {
                let name = match kind {
                    Hexcone::Hsv => "hsv",
                    Hexcone::Hsl => "hsl",
                    Hexcone::Hwb => "hwb",
                };
                (name, vec![], Some(literals(&single([grey_hue]))))
            }
            Model::Polar { grey, grey_hue } => {
                ("polar", vec![], Some(literals(&single([grey, grey_hue]))))
            }
            Model::Chromaticity { diagram, white } => {
                let diagram =
                    vec![vector(&single(diagram.scale)), vector(&single(diagram.weights))];
                ("chromaticity", diagram, Some(vector(&single(white))))
            }
        };
        arguments.extend(edge.filter(|_| encode));
        call(name, encode, "c", &arguments)
    }

    fn curve(&mut self, curve: &Curve, encode: bool, known: Known) -> String {
        let mut upwards = |color| self.upwards(curve, encode, color);
        match curve.0 {
            Shape::Linear | Shape::Pq | Shape::Cube => upwards("c"),
            _ if known.given[0] >= 0.0 => upwards("c"),
            _ if known.spares_mirroring(curve) => upwards("max(c, vec3f(0.0))"),
            _ => format!("mirrored(c, {})", upwards("abs(c)")),
        }
    }

    /// A curve, but for its mirrored half.
    fn upwards(&mut self, curve: &Curve, encode: bool, color: &str) -> String {
        let (name, arguments) = match curve.0 {
            Shape::Linear => return color.to_owned(),
            Shape::Power(gamma) => {
                let exponent = if encode { gamma.recip() } else { gamma };
                return format!("positive_power({color}, {})", literals(&single([exponent])));
            }
            Shape::Srgb => ("srgb", vec![]),
            Shape::Parametric(p) if encode => {
                let numbers = [p.g, p.a, p.b, p.inverse_slope(), p.d, p.e, p.f, p.knee];
                ("parametric", vec![literals(&single(numbers))])
            }
            Shape::Parametric(p) => {
                ("parametric", vec![literals(&single([p.g, p.a, p.b, p.c, p.d, p.e, p.f]))])
            }
            Shape::Table(ref table) => {
                ("table", vec![format!("{}u, {}u", self.table(table), table.len() - 1)])
            }
            Shape::Pq => ("pq", vec![]),
            Shape::Hlg => ("hlg", vec![]),
            Shape::Cube => ("cube", vec![]),
        };
        call(name, encode, color, &arguments)
    }
}

fn call(name: &str, encode: bool, color: &str, arguments: &[String]) -> String {
    let arguments: String = arguments.iter().flat_map(|argument| [", ", argument]).collect();
    format!("{name}_{}({color}{arguments})", if encode { "encode" } else { "decode" })
}

fn product(of: Matrix) -> String {
    let (color, rows) = match of.into() {
        _ if of == Matrix::IDENTITY => return "c".to_owned(),
        Product::Scale(scale) => return format!("c * {}", vector(&scale)),
        Product::FromGrey(rows) => ("from_grey(c)", rows),
        Product::Plain(rows) => ("c", rows),
    };
    format!("{color} * {}", matrix(rows))
}

fn matrix(rows: [[f32; 3]; 3]) -> String {
    format!("mat3x3f(\n{}    )", rows.map(|row| format!("        {},\n", literals(&row))).concat())
}
