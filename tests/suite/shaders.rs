//! Exported functions, and `shaders/conversions.wgsl`.

use std::process::Command;

use tristim::shader::{Language, export};
use tristim::{Conversion, Options, Space, verify, wgpu};

use crate::harness::{Suite, gpu};
use crate::helpers::{grid, row, space};
use crate::{custom, device};

pub fn add(suite: &mut Suite) {
    suite.gpu(the_checked_in_shader_converts);
    suite.gpu(exported_functions_share_a_shader);
    suite.test(an_export_is_only_functions);
    suite.with_tool("glslangValidator", glsl_and_hlsl_compile);
}

fn name(conversion: &Conversion) -> String {
    format!("{}_to_{}", conversion.source, conversion.target).replace(['-', '@'], "_")
}

/// Each space to and from sRGB.
fn conversions() -> Vec<Conversion> {
    let spaces = Space::all().skip(1).chain([space("lch@d50"), custom::mixed()]);
    spaces
        .flat_map(|space| {
            [Conversion::new(Space::SRGB, space.clone()), Conversion::new(space, Space::SRGB)]
        })
        .collect()
}

/// Runs an entry point on a grid of colours and a NaN, in two rows of workgroups.
fn assert_converts(module: &wgpu::ShaderModule, entry_point: &str, conversion: &Conversion) {
    let device = gpu().device().unwrap();
    let to_source = Conversion::new(Space::SRGB, conversion.source.clone());
    let mut colors = grid(&[0.0, 0.003, 0.04, 0.041, 0.3, 0.7, 1.0]);
    colors.iter_mut().for_each(|c| *c = to_source.color(c.map(f64::from)).map(|v| v as f32));
    colors.push([0.5, f32::NAN, 0.5]);
    let pixels: Vec<[f32; 4]> = colors.iter().map(|&[a, b, c]| [a, b, c, 0.25]).collect();
    let buffers = [pixels.clone(), vec![[0.0; 4]; pixels.len()]]
        .map(|pixels| device::buffer(device, bytemuck::cast_slice(&pixels)));

    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module,
        entry_point: Some(entry_point),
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
        pass.dispatch_workgroups(3, 2, 1);
    });

    let pixels: Vec<[f32; 4]> =
        bytemuck::pod_collect_to_vec(&device::read_buffer(device, &buffers[1]));
    assert!(pixels.iter().all(|pixel| pixel[3] == 0.25), "{entry_point}");
    let result: Vec<[f32; 3]> = pixels.iter().map(|&[a, b, c, _]| [a, b, c]).collect();
    let error = verify::largest_error(
        row(&colors, &conversion.source),
        row(&result, &conversion.target),
        &Options::default(),
    );
    assert!(error.clone().unwrap() <= verify::tolerance(conversion), "{entry_point}: {error:?}");
}

fn module(wgsl: &str) -> wgpu::ShaderModule {
    let source = wgpu::ShaderSource::Wgsl(wgsl.into());
    gpu()
        .device()
        .unwrap()
        .create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source })
}

fn the_checked_in_shader_converts() {
    let module = module(include_str!("../../shaders/conversions.wgsl"));
    for (a, b) in [
        ("srgb", "hsv"),
        ("srgb", "yiq"),
        ("srgb", "xyz"),
        ("xyz", "lab"),
        ("xyz", "luv"),
        ("rec709-classic", "xyz@d65-classic"),
    ] {
        for conversion in [Conversion::new(space(a), space(b)), Conversion::new(space(b), space(a))]
        {
            assert_converts(&module, &name(&conversion), &conversion);
        }
    }
}

fn exported(language: Language) -> String {
    conversions().iter().map(|conversion| export(conversion, language).unwrap()).collect()
}

fn exported_functions_share_a_shader() {
    let mut wgsl = exported(Language::Wgsl)
        + "@group(0) @binding(0) var<storage> a: array<vec4f>;
           @group(0) @binding(1) var<storage, read_write> b: array<vec4f>;";
    for name in conversions().iter().map(name) {
        wgsl += &format!(
            "@compute @workgroup_size(64) fn run_{name}(@builtin(global_invocation_id) id: vec3u) {{
                let i = 192u * id.y + id.x;
                if i < arrayLength(&a) {{ b[i] = vec4f({name}(a[i].xyz), a[i].w); }}
            }}"
        );
    }
    let module = module(&wgsl);
    for conversion in conversions() {
        assert_converts(&module, &format!("run_{}", name(&conversion)), &conversion);
    }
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
            for stray in ["#version", "main", "@group", "@compute", "layout(", "register(", "[["] {
                assert!(!source.contains(stray), "{stray} in {source}");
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
