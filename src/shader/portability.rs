//! Validates every kind of shader that the composer makes, and translates it for every API.
//! None of this needs a GPU.

use std::process::Command;

use naga::back::{glsl, hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};
use naga::{Expression, ShaderStage, TypeInner};
use rayon::prelude::*;

use super::export::{Language, export, parse};
use super::kernel::Recipe;
use super::port::{Port, Texel};
use crate::lut::Lut;
use crate::pixel::{Alpha, Channels, Depth, Format};
use crate::plan::{
    Conversion, Difference, Formula, GainMap, GamutMap, Options, Task, ToneMap, to_light,
};
use crate::space::{Curve, Device, Element, Grid, Shaper, Space, Transform, White, primaries};
use crate::video::{Coding, Layout, Storage};

/// Built-ins whose promised precision is too low, or which are undefined on values that we pass.
const BANNED: [&str; 9] =
    ["sin(", "cos(", "tan(", "atan2(", " % ", "2x16float(", "4x8unorm(", "fract(", "length("];

/// Gives the GLSL and the HLSL of each entry point, with the flags that glslang needs for them.
fn translate(kernel: &Recipe) -> Vec<(String, String)> {
    let wgsl = kernel.compose().wgsl;
    let code = wgsl.lines().filter(|line| !line.trim().starts_with("//")).collect::<String>();
    assert_eq!(BANNED.iter().find(|call| code.contains(**call)), None, "{kernel:?}");
    let module = naga::front::wgsl::parse_str(&wgsl)
        .unwrap_or_else(|error| panic!("{kernel:?}: {}", error.emit_to_string(&wgsl)));
    // A device that has Rgba16Unorm has this, and no other kernel may need anything.
    let mut needs = Capabilities::empty();
    let stores_shorts = matches!(kernel.output, Port::Texture(Texel::Rgba16Unorm, _));
    needs.set(Capabilities::STORAGE_TEXTURE_16BIT_NORM_FORMATS, stores_shorts);
    let info = (Validator::new(ValidationFlags::all(), needs).validate(&module))
        .unwrap_or_else(|error| panic!("{kernel:?}: {}", error.emit_to_string(&wgsl)));

    spv::write_vec(&module, &info, &Default::default(), None).unwrap();
    let options = msl::Options { lang_version: (2, 0), ..Default::default() };
    let (_, translated) = msl::write_string(&module, &info, &options, &Default::default()).unwrap();
    assert!(translated.entry_point_names.iter().all(Result::is_ok), "{kernel:?}");
    let mut hlsl = String::new();
    let translated = hlsl::Writer::new(&mut hlsl, &Default::default(), &Default::default())
        .write(&module, &info, None)
        .unwrap();

    let mut sources = Vec::new();
    for (entry, hlsl_name) in module.entry_points.iter().zip(translated.entry_point_names) {
        let stage = match entry.stage {
            ShaderStage::Vertex => "vert",
            ShaderStage::Fragment => "frag",
            _ => "comp",
        };
        let options = glsl::Options { version: glsl::Version::Desktop(450), ..Default::default() };
        let entry = glsl::PipelineOptions {
            shader_stage: entry.stage,
            entry_point: entry.name.clone(),
            multiview: None,
        };
        let mut glsl = String::new();
        glsl::Writer::new(&mut glsl, &module, &info, &options, &entry, Default::default())
            .and_then(|mut writer| writer.write())
            .unwrap();
        sources.push((glsl, format!("-S {stage}")));
        sources.push((hlsl.clone(), format!("-S {stage} -D -V -Od -e {}", hlsl_name.unwrap())));
    }
    sources
}

fn custom() -> Space {
    let curves =
        [Curve::table(&[0.0, 0.2, 1.0]).unwrap(), Curve::LINEAR, Curve::power(2.2).unwrap()];
    Space::rgb_with_curves(primaries::P3, White::D50, curves).unwrap()
}

fn spaces() -> Vec<Space> {
    Space::all().chain([custom(), "lchuv@0.3,0.3".parse().unwrap()]).collect()
}

fn ports() -> Vec<Port> {
    let mut ports = Vec::new();
    for alpha in [Alpha::Straight, Alpha::Premultiplied] {
        for depth in [Depth::U8, Depth::U16, Depth::F16, Depth::F32] {
            let orders = [Channels::Rgb, Channels::Rgba, Channels::Bgr, Channels::Bgra];
            let formats = orders.map(|channels| Format::new(depth, channels).with_alpha(alpha));
            let is_distinct =
                |format: &Format| alpha == Alpha::Straight || format.is_premultiplied();
            ports.extend(formats.into_iter().filter(is_distinct).map(Port::Buffer));
        }
        let texels = [
            Texel::Rgba8Unorm,
            Texel::Rgba8UnormSrgb,
            Texel::Rgb10a2Unorm,
            Texel::Rgba16Unorm,
            Texel::Rg11b10Ufloat,
            Texel::Rgba16Float,
            Texel::Rgba32Float,
        ];
        ports.extend(texels.map(|texel| Port::Texture(texel, alpha)));
    }
    ports
}

const FLOATS: Port = Port::Buffer(Format::new(Depth::F32, Channels::Rgb));

fn recipe(task: Task, inputs: Vec<Port>, output: Port) -> Recipe {
    let (draws, binds_arrays, shares_lines) = (false, false, false);
    Recipe { task, inputs, output, draws, binds_arrays, workgroup: [16, 16], shares_lines }
}

/// A kernel for each way in which the output can be written.
fn kernels(conversion: Conversion, input: Port, output: Port) -> Vec<Recipe> {
    let ways: &[bool] = match output {
        Port::Buffer(_) | Port::Frame(_, None) => &[false],
        Port::Texture(texel, _) if texel.is_storable() => &[false, true],
        _ => &[true],
    };
    let (task, inputs) = (Task::Convert(conversion), vec![input]);
    let kernel = Recipe { workgroup: [8, 32], ..recipe(task, inputs, output) };
    ways.iter().map(|&draws| Recipe { draws, ..kernel.clone() }).collect()
}

#[test]
fn every_pair_of_spaces_translates() {
    spaces().par_iter().enumerate().for_each(|(i, source)| {
        for target in spaces() {
            let options = Options::default().with_undefined_hue(i % 2 == 0);
            let conversion = Conversion::new(source.clone(), target).with_options(options);
            translate(&kernels(conversion, FLOATS, FLOATS)[0]);
        }
    });
}

#[test]
fn every_pair_of_formats_translates() {
    ports().par_iter().for_each(|&input| {
        for output in ports() {
            for kernel in kernels(Conversion::new(Space::SRGB, Space::LCH), input, output) {
                translate(&kernel);
            }
        }
    });
}

/// Frames, greys, maps, tables and differences.
fn other_kernels() -> Vec<Recipe> {
    let mut ports = vec![
        Port::Texture(Texel::R8Unorm, Alpha::Straight),
        Port::Texture(Texel::R32Float, Alpha::Straight),
    ];
    for depth in [Depth::U8, Depth::U16, Depth::F16, Depth::F32] {
        ports.extend(
            [Channels::Gray, Channels::GrayAlpha].map(|c| Port::Buffer(Format::new(depth, c))),
        );
    }
    let planar = |depth, channels| Layout::planar(Format::new(depth, channels));
    let planar =
        [Layout::GBRP10, planar(Depth::F16, Channels::GrayAlpha), Layout::GBRAPF32, Layout::GBRP];
    let codings = [Coding::HD, Coding::UHD, Coding::JPEG, Coding::SD.with_interlaced(true)];
    for (layout, coding) in Layout::all().chain(planar).zip(codings.into_iter().cycle()) {
        let firsts = Texel::of_first_plane(layout).iter().copied().map(Some).chain([None]);
        ports.extend(firsts.map(|first| Port::Frame(Storage::new(layout, coding), first)));
    }
    let to_hd = Conversion::new(Space::REC2100_PQ, Space::REC709);
    let ends = ports.iter().flat_map(|port| [(*port, FLOATS), (FLOATS, *port)]);
    let mut all: Vec<_> =
        ends.flat_map(|(input, output)| kernels(to_hd.clone(), input, output)).collect();
    let dithered = to_hd.clone().with_options(Options::default().with_dither(true));
    all.extend(ports.iter().step_by(3).flat_map(|port| kernels(dithered.clone(), FLOATS, *port)));
    for input in [FLOATS, Port::Frame(Storage::new(Layout::P010, Coding::UHD), None)] {
        let task = Task::Measure(to_light(&Space::REC2100_PQ, &Options::default()));
        all.push(recipe(task, vec![input], FLOATS));
    }
    all.extend(
        maps().flat_map(|options| kernels(to_hd.clone().with_options(options), FLOATS, FLOATS)),
    );
    for lut in [Lut::new_1d(vec![[0.0; 3]; 2]), Lut::new_3d(2, vec![[0.0; 3]; 8])] {
        let options = Options::default().with_lut(lut.unwrap());
        all.extend(kernels(to_hd.clone().with_options(options), FLOATS, FLOATS));
    }
    all.extend(print_kernels());
    let gained = to_hd.with_options(Options::default().with_gain_map(GainMap::new(1.0)));
    let nv12 = Port::Frame(Storage::new(Layout::NV12, Coding::JPEG), Some(Texel::R8Unorm));
    for inputs in [[nv12, ports[0]], [FLOATS, ports[2]]] {
        let with_map = |kernel| Recipe { inputs: inputs.into(), ..kernel };
        all.extend(kernels(gained.clone(), inputs[0], FLOATS).into_iter().map(with_map));
    }
    for (formula, input) in [Formula::Ciede2000, Formula::Itp, Formula::Cmc].into_iter().zip(ports)
    {
        let difference = Difference::new(Space::SRGB, Space::SRGB, formula);
        let task = Task::Compare(difference.with_count_alpha(formula == Formula::Ciede2000));
        all.push(Recipe { binds_arrays: true, ..recipe(task, vec![FLOATS, input], FLOATS) });
    }
    all.extend(longest_kernels());
    all
}

/// Each kind of curve and grid of a profile, with inks in buffers and textures.
fn print_kernels() -> Vec<Recipe> {
    let grid = |inputs: usize, is_trilinear| {
        let nodes = vec![[0.5; 4]; 1 << inputs];
        Element::Grid(Grid { sizes: vec![2; inputs], is_trilinear, nodes }.into())
    };
    let (table, power) = (Shaper::Table(vec![0.0, 0.3, 1.0]), Shaper::Power([2.0; 7]));
    let shapers = Element::Shapers([table.clone(), power.clone(), power, table].into());
    let transform = |elements| Transform { elements, is_lab: true, black: [0.01; 3] };
    let inwards = transform(vec![shapers.clone(), grid(4, false), grid(3, false)]);
    let outwards = transform(vec![grid(3, true), shapers]);
    let press = Space::of_device(Device {
        profile: [].into(),
        digest: 0,
        is_cmyk: true,
        media_white: [0.9; 3],
        to_connection: std::array::from_fn(|_| inwards.clone()),
        from_connection: std::array::from_fn(|_| outwards.clone()),
        why_no_target: None,
    });
    let inks = [
        Port::Buffer(Format::new(Depth::U8, Channels::Cmyk)),
        Port::Buffer(Format::new(Depth::U16, Channels::CmykAlpha).with_alpha(Alpha::Premultiplied)),
        Port::Texture(Texel::Rgba8Unorm, Alpha::Straight),
    ];
    let both_ways = |port| {
        let there = kernels(Conversion::new(Space::SRGB, press.clone()), FLOATS, port);
        [there, kernels(Conversion::new(press.clone(), Space::SRGB), port, FLOATS)].concat()
    };
    inks.into_iter().flat_map(both_ways).collect()
}

/// The longest plan, with loops of its own, into the ends that repeat a plan or loop over it.
fn longest_kernels() -> Vec<Recipe> {
    let options = Options::default().with_lut(Lut::new_3d(2, vec![[0.0; 3]; 8]).unwrap());
    let options = options.with_tone_map(ToneMap::Photo).with_gamut_map(GamutMap::Css);
    let options = options.with_exposure(1.0).with_dither(true);
    let conversion = Conversion::new(Space::REC2100_HLG, custom()).with_options(options);
    let frame = |layout, first| Port::Frame(Storage::new(layout, Coding::UHD), first);
    let outputs = [
        Port::Buffer(Format::new(Depth::U8, Channels::Rgb)),
        Port::Buffer(Format::new(Depth::U8, Channels::Gray)),
        frame(Layout::NV12, None),
        frame(Layout::YUYV422, Some(Texel::Rgba8Unorm)),
    ];
    let input = frame(Layout::P010, None);
    outputs.into_iter().flat_map(|output| kernels(conversion.clone(), input, output)).collect()
}

fn maps() -> impl Iterator<Item = Options> {
    let tones = [ToneMap::Photo, ToneMap::Bt2390, ToneMap::Neutral]
        .map(|map| Options::default().with_tone_map(map));
    tones.into_iter().chain([Options::default().with_gamut_map(GamutMap::Css)])
}

#[test]
fn every_other_kind_of_end_and_step_translates() {
    other_kernels().par_iter().for_each(|kernel| drop(translate(kernel)));
}

/// Each space and each format, once as the source and once as the target, and the others.
pub(super) fn every_kind() -> Vec<Recipe> {
    let (spaces, ports) = (spaces(), ports());
    let pairs = (0..spaces.len().max(ports.len())).flat_map(|i| {
        let [source, target] = [i, i + 1].map(|i| spaces[i % spaces.len()].clone());
        let [input, output] = [i, i + 1].map(|i| ports[i % ports.len()]);
        kernels(Conversion::new(source, target), input, output)
    });
    let some_as_arrays = |(i, kernel)| Recipe { binds_arrays: i % 2 == 0, ..kernel };
    pairs.chain(other_kernels()).enumerate().map(some_as_arrays).collect()
}

#[test]
#[ignore = "needs glslangValidator; scripts/test-stacks runs it"]
fn glslang_compiles_the_kernels() {
    every_kind().par_iter().for_each(|kernel| {
        let folder = tempfile::tempdir().unwrap();
        for (source, flags) in translate(kernel) {
            std::fs::write(folder.path().join("kernel"), &source).unwrap();
            let mut glslang = Command::new("glslangValidator");
            let ran = glslang.args(flags.split(' ')).arg("kernel").current_dir(&folder).output();
            let ran = ran.unwrap();
            assert!(ran.status.success(), "{source}\n{}", String::from_utf8_lossy(&ran.stdout));
        }
    });
}

/// naga writes `select` as `?:`, which in HLSL 2021 takes only a scalar condition.
#[test]
fn exports_select_by_scalars() {
    let pairs = spaces().into_iter().flat_map(|s| [(s.clone(), Space::SRGB), (Space::SRGB, s)]);
    let mapped =
        maps().map(|options| Conversion::new(Space::REC2100_PQ, Space::SRGB).with_options(options));
    for conversion in pairs.map(|(source, target)| Conversion::new(source, target)).chain(mapped) {
        let wgsl = export(&conversion, Language::Wgsl).unwrap();
        let (module, info) = parse(&wgsl).unwrap();
        for (handle, function) in module.functions.iter() {
            for (_, expression) in function.expressions.iter() {
                if let Expression::Select { condition, .. } = *expression {
                    let kind = info[handle][condition].ty.inner_with(&module.types);
                    assert!(
                        matches!(kind, TypeInner::Scalar(_)),
                        "use pick in {:?}",
                        function.name
                    );
                }
            }
        }
    }
}
