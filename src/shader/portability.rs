//! Validates every kind of shader that the composer makes, and translates it for every API.
//! None of this needs a GPU.

use naga::back::{glsl, hlsl, msl, spv};
use rayon::prelude::*;

use super::export::parse;
use super::kernel::{Kernel, Port, Texel};
use crate::pixel::{Alpha, Channels, Depth, Format};
use crate::plan::{Conversion, Options};
use crate::space::{Curve, Space, White, primaries};

/// Built-ins whose promised precision is too low, or which are undefined on values that we pass.
const BANNED: [&str; 9] =
    ["sin(", "cos(", "tan(", "atan2(", " % ", "2x16float(", "4x8unorm(", "fract(", "length("];

fn translate(kernel: &Kernel) {
    let wgsl = kernel.compose().wgsl;
    let code = wgsl.lines().filter(|line| !line.trim().starts_with("//")).collect::<String>();
    assert_eq!(BANNED.iter().find(|call| code.contains(**call)), None, "{kernel:?}");
    let (module, info) = parse(&wgsl).unwrap_or_else(|error| panic!("{kernel:?}: {error}"));

    spv::write_vec(&module, &info, &Default::default(), None).unwrap();
    let options = msl::Options { lang_version: (2, 0), ..Default::default() };
    let (_, translated) = msl::write_string(&module, &info, &options, &Default::default()).unwrap();
    assert!(translated.entry_point_names.iter().all(Result::is_ok), "{kernel:?}");
    let translated =
        hlsl::Writer::new(&mut String::new(), &Default::default(), &Default::default())
            .write(&module, &info, None)
            .unwrap();
    assert!(translated.entry_point_names.iter().all(Result::is_ok), "{kernel:?}");
    for entry in &module.entry_points {
        let entry = glsl::PipelineOptions {
            shader_stage: entry.stage,
            entry_point: entry.name.clone(),
            multiview: None,
        };
        glsl::Writer::new(
            &mut String::new(),
            &module,
            &info,
            &Default::default(),
            &entry,
            Default::default(),
        )
        .and_then(|mut writer| writer.write())
        .unwrap();
    }
}

#[test]
fn every_pair_of_spaces_translates() {
    let curves =
        [Curve::table(&[0.0, 0.2, 1.0]).unwrap(), Curve::LINEAR, Curve::power(2.2).unwrap()];
    let custom = Space::rgb_with_curves(primaries::P3, White::D50, curves).unwrap();
    let spaces: Vec<Space> =
        Space::all().chain([custom, "lchuv@0.3,0.3".parse().unwrap()]).collect();
    let port = Port::Buffer(Format::new(Depth::F32, Channels::Rgb));
    spaces.par_iter().enumerate().for_each(|(i, source)| {
        for target in &spaces {
            let options = Options::default().with_undefined_hue(i % 2 == 0);
            let conversion = Conversion::new(source.clone(), target.clone()).with_options(options);
            translate(&Kernel {
                conversion,
                input: port,
                output: port,
                draws: false,
                workgroup: [256, 1],
            });
        }
    });
}

#[test]
fn every_pair_of_formats_translates() {
    let mut ports = Vec::new();
    for alpha in [Alpha::Straight, Alpha::Premultiplied] {
        for depth in [Depth::U8, Depth::U16, Depth::F16, Depth::F32] {
            let orders = [Channels::Rgb, Channels::Rgba, Channels::Bgr, Channels::Bgra];
            let formats = orders.map(|channels| Format::new(depth, channels).with_alpha(alpha));
            let is_distinct =
                |format: &Format| alpha == Alpha::Straight || format.is_premultiplied();
            ports.extend(formats.into_iter().filter(is_distinct).map(Port::Buffer));
        }
        let texels = [Texel::Unorm8, Texel::Srgb8, Texel::Unorm10, Texel::Float16, Texel::Float32];
        ports.extend(texels.map(|texel| Port::Texture(texel, alpha)));
    }
    ports.par_iter().for_each(|&input| {
        for &output in &ports {
            let conversion = Conversion::new(Space::SRGB, Space::LCH);
            let kernel = Kernel { conversion, input, output, draws: false, workgroup: [16, 16] };
            if !matches!(output, Port::Texture(Texel::Srgb8 | Texel::Unorm10, _)) {
                translate(&kernel);
            }
            if matches!(output, Port::Texture(..)) {
                translate(&Kernel { draws: true, ..kernel });
            }
        }
    });
}
