//! Writes a plan's steps as a chain of calls to the functions in `shaders/`.

use crate::lut::Table;
use crate::plan::{
    Conversion, Css, Fit, Model, Product, Step, Tone, luv_white, optimise, route, single,
};
use crate::space::{Curve, Hexcone, Shape};

/// The body of a function that keeps a colour in `c`.
#[derive(Default)]
pub(super) struct Chain {
    pub body: String,
    /// What the WGSL array `tables` must hold.
    pub tables: Vec<f32>,
    /// In a kernel, the numbers that may change from frame to frame. They are read from its uniform,
    /// so that they do not shape its pipeline. An exported function has them as literals.
    pub numbers: Option<Vec<f32>>,
}

/// `<from>_to_<to>`, as an identifier.
pub(super) fn name(conversion: &Conversion) -> String {
    let name = format!("{}_to_{}", conversion.source, conversion.target);
    // These whites could be given as numbers before they had names, and a function's name is stable.
    let name = name.replace("@d55", "@0.33243,0.34744").replace("@d75", "@0.29903,0.31488");
    name.replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}

/// A function of one colour, without its helpers, and the tables that it reads.
pub(super) fn function(conversion: &Conversion, name: &str) -> (String, Vec<f32>) {
    let mut chain = Chain::default();
    chain.line("let non_finite = is_non_finite(bitcast<vec3u>(color));");
    chain.line("var c = black_if(non_finite, bitcast<vec3u>(color));");
    chain.steps(&optimise(route(conversion)));
    chain.line("return bitcast<vec3f>(nan_if(non_finite, c));");
    let function = format!("fn {name}(color: vec3f) -> vec3f {{\n{}}}\n", chain.body);
    (format!("{}\n{function}", summary(conversion)), chain.tables)
}

/// A comment that says what a conversion's function takes and gives.
pub(super) fn summary(conversion: &Conversion) -> String {
    let [from, to] = [&conversion.source, &conversion.target].map(|space| {
        format!("{space} ({})", space.channels().map(|channel| channel.name()).join(", "))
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
        self.tables.extend(values);
        self.tables.len() - values.len()
    }

    /// The expression for a number that depends on a peak.
    fn live(&mut self, value: f64) -> String {
        let Some(numbers) = &mut self.numbers else { return literals(&[value as f32]) };
        let place = numbers.len();
        numbers.push(value as f32);
        format!("placement.numbers[{}][{}]", place / 4, place % 4)
    }

    fn fit(&mut self, color: &str, Fit { luminance, peak }: &Fit) -> String {
        format!("fit({color}, {}, {})", vector(&single(*luminance)), self.live(*peak))
    }

    pub(super) fn steps(&mut self, steps: &[Step]) {
        for step in steps {
            let value = match step {
                Step::Matrix(matrix) => product((*matrix).into()),
                Step::Encode(model) => self.model(model, true),
                Step::Decode(model) => self.model(model, false),
                Step::PqClamp => "pq_clamp(c)".to_owned(),
                Step::LuvBlack => "luv_black(c)".to_owned(),
                Step::Lut(table) => self.lut(table),
                Step::Tone(map) => self.tone(map),
                Step::Neutral => "neutral(c)".to_owned(),
                Step::Fit(map) => self.fit("c", map),
                Step::Over(behind) => {
                    format!("lay_over(c, {}, alpha, weight)", vector(&single(*behind)))
                }
                Step::Css(Css { to_cones, peak }) => {
                    let [to, from] = [*to_cones, to_cones.inverse()].map(Product::from_grey);
                    format!("css(c, {}, {}, {})", matrix(to), matrix(from), self.live(*peak))
                }
            };
            self.line(format!("c = {value};"));
        }
    }

    fn lut(&mut self, table: &Table) -> String {
        let start = self.table(table.placing().as_flattened());
        self.table(table.colors().as_flattened());
        format!("lut_{}d(c, {start}u, {}u)", if table.is_cube { 3 } else { 1 }, table.size)
    }

    fn tone(&mut self, tone: &Tone) -> String {
        let (knee, curve) = tone.curve();
        let [knee, peak] = [knee, tone.target_peak].map(|number| self.live(number));
        let (curve, bt2020) =
            (curve.map(|number| self.live(number)).join(", "), product(tone.to_bt2020.into()));
        self.line(format!("let levels = tone_levels({bt2020}, {knee}, {peak}, vec4f({curve}));"));
        let compressed = "compress(c, levels)";
        let c = tone.fit.map_or(compressed.to_owned(), |map| self.fit(compressed, &map));
        if tone.whitens { format!("whiten({c}, levels, {peak})") } else { c }
    }

    fn model(&mut self, model: &Model, encode: bool) -> String {
        // Only encoding can make a grey or a black, so only it takes the values that those get.
        let (name, mut arguments, edge) = match *model {
            Model::Curves(ref curves) if curves.iter().all(|curve| *curve == curves[0]) => {
                return self.curve(&curves[0], encode);
            }
            Model::Curves(ref curves) => {
                let [r, g, b] = curves.each_ref().map(|curve| self.curve(curve, encode));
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
        call(name, encode, &arguments)
    }

    fn curve(&mut self, curve: &Curve, encode: bool) -> String {
        let (name, arguments) = match curve.0 {
            Shape::Linear => return "c".to_owned(),
            Shape::Power(gamma) => {
                let exponent = if encode { gamma.recip() } else { gamma };
                return format!("power(c, {})", literals(&single([exponent])));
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
        call(name, encode, &arguments)
    }
}

fn call(name: &str, encode: bool, arguments: &[String]) -> String {
    let arguments: String = arguments.iter().flat_map(|argument| [", ", argument]).collect();
    format!("{name}_{}(c{arguments})", if encode { "encode" } else { "decode" })
}

fn product(product: Product) -> String {
    let (color, rows) = match product {
        Product::Scale(scale) => return format!("c * {}", vector(&scale)),
        Product::FromGrey(rows) => ("from_grey(c)", rows),
        Product::Plain(rows) => ("c", rows),
    };
    format!("{color} * {}", matrix(rows))
}

fn matrix(rows: [[f32; 3]; 3]) -> String {
    format!("mat3x3f(\n{}    )", rows.map(|row| format!("        {},\n", literals(&row))).concat())
}
