//! Exported functions, and `shaders/conversions.wgsl`.

use std::process::Command;

use tristim::shader::{Language, export};
use tristim::{Conversion, Space, verify, wgpu};

use crate::harness::{Suite, gpu};
use crate::helpers::{grid, row, space};
use crate::maps::every_map;
use crate::{custom, device};

pub fn add(suite: &mut Suite) {
    suite.gpu(the_checked_in_shader_converts);
    suite.gpu(exported_functions_share_a_shader);
    suite.test(an_export_is_only_functions);
    suite.test(exports_define_only_their_own_names);
    suite.with_tool("glslangValidator", glsl_and_hlsl_compile);
}

fn name(conversion: &Conversion) -> String {
    format!("{}_to_{}", conversion.source, conversion.target).replace(['-', '@'], "_")
}

/// Each space to and from sRGB, and each map.
fn conversions() -> Vec<Conversion> {
    let spaces = Space::all().skip(1).chain([space("lch@d50"), custom::mixed()]);
    spaces
        .flat_map(|space| {
            [Conversion::new(Space::SRGB, space.clone()), Conversion::new(space, Space::SRGB)]
        })
        .chain(every_map().into_iter().zip(Space::all().skip(1)).map(|(options, target)| {
            Conversion::new(Space::REC2100_HLG, target).with_options(options)
        }))
        .collect()
}

/// WGSL whose entry points each convert the `array<vec4f>` at binding 0 into the one at binding 1.
pub struct Shader {
    pub wgsl: String,
    pub entry_points: Vec<EntryPoint>,
}

pub struct EntryPoint {
    pub name: String,
    conversion: Conversion,
}

/// The dispatch that covers [`EntryPoint::input`], in two rows.
pub const WORKGROUPS: [u32; 2] = [24, 2];
const ALPHA: f32 = 0.25;

impl EntryPoint {
    /// A grid of colours, with both sides of the knees of sRGB and of Lab, and a NaN.
    fn colors(&self) -> Vec<[f32; 3]> {
        let to_source = Conversion::new(Space::SRGB, self.conversion.source.clone());
        let levels =
            [0.0, 0.003, 0.02, 0.04, 0.041, 0.0922, 0.0923, 0.2, 0.3, 0.5, 0.7, 0.9, 0.996, 1.0];
        let colors = grid(&levels).into_iter().map(|c| to_source.color(c.map(f64::from)));
        colors.map(|c| c.map(|v| v as f32)).chain([[0.5, f32::NAN, 0.5]]).collect()
    }

    pub fn input(&self) -> Vec<u8> {
        let pixels = self.colors().into_iter().flat_map(|[a, b, c]| [a, b, c, ALPHA]);
        pixels.flat_map(f32::to_ne_bytes).collect()
    }

    /// Checks what it made of its input, and gives the largest error.
    pub fn assert_gave(&self, output: &[u8]) -> f64 {
        let Self { name, conversion } = self;
        let pixels: Vec<[f32; 4]> = bytemuck::pod_collect_to_vec(output);
        assert!(pixels.iter().all(|pixel| pixel[3] == ALPHA), "{name}");
        let result: Vec<[f32; 3]> = pixels.iter().map(|&[a, b, c, _]| [a, b, c]).collect();
        let error = verify::largest_error(
            row(&self.colors(), &conversion.source),
            row(&result, &conversion.target),
            &self.conversion.options,
        )
        .unwrap();
        assert!(error <= verify::tolerance(conversion), "{name}: {error}");
        error
    }
}

impl Shader {
    pub fn checked_in() -> Self {
        let pairs = [
            ["srgb", "hsv"],
            ["srgb", "yiq"],
            ["srgb", "xyz"],
            ["xyz", "lab"],
            ["xyz", "luv"],
            ["rec709-classic", "xyz@d65-classic"],
        ];
        let entry_points = pairs.into_iter().flat_map(|[a, b]| [[a, b], [b, a]]).map(|[a, b]| {
            let conversion = Conversion::new(space(a), space(b));
            EntryPoint { name: name(&conversion), conversion }
        });
        let wgsl = include_str!("../../shaders/conversions.wgsl").to_owned();
        Self { wgsl, entry_points: entry_points.collect() }
    }

    /// Every exported function, pasted into one shader.
    pub fn of_exports() -> Self {
        let mut wgsl = exported(Language::Wgsl)
            + "@group(0) @binding(0) var<storage> a: array<vec4f>;
               @group(0) @binding(1) var<storage, read_write> b: array<vec4f>;";
        let mut entry_points = Vec::new();
        for conversion in conversions() {
            let (name, row) = (name(&conversion), 64 * WORKGROUPS[0]);
            wgsl += &format!(
                "@compute @workgroup_size(64)
                fn run_{name}(@builtin(global_invocation_id) id: vec3u) {{
                    let i = {row}u * id.y + id.x;
                    if i < arrayLength(&a) {{ b[i] = vec4f({name}(a[i].xyz), a[i].w); }}
                }}"
            );
            entry_points.push(EntryPoint { name: format!("run_{name}"), conversion });
        }
        Self { wgsl, entry_points }
    }

    fn assert_converts(self) {
        let device = gpu().device().unwrap();
        let source = wgpu::ShaderSource::Wgsl(self.wgsl.into());
        let module =
            device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
        for entry_point in self.entry_points {
            entry_point.assert_gave(&run(device, &module, &entry_point.name, &entry_point.input()));
        }
    }
}

fn run(device: &wgpu::Device, module: &wgpu::ShaderModule, name: &str, input: &[u8]) -> Vec<u8> {
    let buffers = [input, &vec![0; input.len()]].map(|bytes| device::buffer(device, bytes));
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module,
        entry_point: Some(name),
        compilation_options: Default::default(),
        cache: None,
    });
    let entries = [0, 1].map(|i| wgpu::BindGroupEntry {
        binding: i as u32,
        resource: buffers[i].as_entire_binding(),
    });
    let layout = &pipeline.get_bind_group_layout(0);
    let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout,
        entries: &entries,
    });
    device::submit(device, |encoder| {
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(&pipeline);
        pass.set_bind_group(0, &bindings, &[]);
        pass.dispatch_workgroups(WORKGROUPS[0], WORKGROUPS[1], 1);
    });
    device::read_buffer(device, &buffers[1])
}

fn the_checked_in_shader_converts() {
    Shader::checked_in().assert_converts();
}

fn exported(language: Language) -> String {
    conversions().iter().map(|conversion| export(conversion, language).unwrap()).collect()
}

fn exported_functions_share_a_shader() {
    Shader::of_exports().assert_converts();
}

fn an_export_is_only_functions() {
    for (language, returns) in [
        (Language::Wgsl, "fn"),
        (Language::Glsl, "vec3"),
        (Language::Hlsl, "float3"),
        (Language::Msl, "metal::float3"),
    ] {
        for conversion in conversions() {
            let source = export(&conversion, language).unwrap();
            assert!(source.contains(&format!("\n{returns} {}(", name(&conversion))), "{source}");
            for stray in [
                "#version",
                "#extension",
                "main",
                "@group",
                "@compute",
                "layout(",
                "register(",
                "[[",
            ] {
                assert!(!source.contains(stray), "{stray} in {source}");
            }
        }
    }
}

/// No compiler for MSL runs here, so this is what shows that two of its exports cannot clash.
fn exports_define_only_their_own_names() {
    for language in [Language::Glsl, Language::Hlsl, Language::Msl] {
        for conversion in conversions() {
            let source = export(&conversion, language).unwrap();
            let starts_definition = |line: &&str| {
                line.starts_with(char::is_alphabetic) && *line != "using metal::uint;"
            };
            for line in source.lines().filter(starts_definition) {
                let head = line.split(['(', '=', '{']).next().unwrap();
                let defined = head.split_whitespace().last().unwrap().to_lowercase();
                assert!(defined.starts_with(&name(&conversion)), "{language}: {line}");
            }
        }
    }
}

fn glsl_and_hlsl_compile() {
    let calls: String =
        conversions().iter().map(|conversion| format!("c = {}(c);\n", name(conversion))).collect();
    let glsl = format!(
        "{}in vec3 a; out vec4 b; void main() {{ vec3 c = a; {calls} b = vec4(c, 1.0); }}",
        exported(Language::Glsl)
    );
    let hlsl = format!(
        "{}float4 main(float3 c : COLOR) : SV_Target {{ {calls} return float4(c, 1.0); }}",
        exported(Language::Hlsl)
    );
    let folder = tempfile::tempdir().unwrap();
    for (source, flags) in [
        (format!("#version 330\n{glsl}"), &[][..]),
        (format!("#version 300 es\nprecision highp float; precision highp int;\n{glsl}"), &[]),
        (hlsl, &["-D", "-V", "-Od", "-e", "main"]),
    ] {
        std::fs::write(folder.path().join("all.frag"), source).unwrap();
        let output = Command::new("glslangValidator")
            .args(flags)
            .arg("all.frag")
            .current_dir(&folder)
            .output()
            .unwrap();
        assert!(output.status.success(), "{flags:?}: {}", String::from_utf8_lossy(&output.stdout));
    }
}
