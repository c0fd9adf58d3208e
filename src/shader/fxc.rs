//! Compiles every kind of kernel with FXC, which wgpu uses on DX12 unless an app ships DXC.

use std::fs;
use std::process::Command;

use naga::back::hlsl;
use naga::valid::{Capabilities, ValidationFlags, Validator};
use naga::{Module, ShaderStage};

use super::portability::every_kind;

/// The HLSL as wgpu asks for it, and the entry points' names there.
fn translate(module: &Module) -> (String, Vec<String>) {
    let info =
        Validator::new(ValidationFlags::all(), Capabilities::all()).validate(module).unwrap();
    let bindings = module.global_variables.iter().filter_map(|(_, global)| global.binding);
    let target = |register| hlsl::BindTarget { register, ..Default::default() };
    let options = hlsl::Options {
        shader_model: hlsl::ShaderModel::V5_1,
        binding_map: bindings.map(|it| (it, target(it.binding))).collect(),
        restrict_indexing: true,
        force_loop_bounding: false,
        ..Default::default()
    };
    let mut hlsl = String::new();
    let written =
        hlsl::Writer::new(&mut hlsl, &options, &Default::default()).write(module, &info, None);
    (hlsl, written.unwrap().entry_point_names.into_iter().map(Result::unwrap).collect())
}

#[test]
#[ignore = "needs Wine and Microsoft's compiler; scripts/test-fxc runs it"]
fn fxc_compiles_the_kernels() {
    let folder = std::path::PathBuf::from(std::env::var_os("TRISTIM_FXC").unwrap());
    let mut jobs = String::new();
    for (i, kernel) in every_kind().iter().enumerate() {
        let module = naga::front::wgsl::parse_str(&kernel.compose().wgsl).unwrap();
        let (hlsl, names) = translate(&module);
        let about = format!("// {:?} to {:?}\n", kernel.inputs, kernel.output);
        fs::write(folder.join(format!("{i}.hlsl")), about + &hlsl).unwrap();
        for (entry, name) in module.entry_points.iter().zip(names) {
            let profile = match entry.stage {
                ShaderStage::Vertex if jobs.contains("vs_5_1") => continue,
                ShaderStage::Vertex => "vs_5_1",
                ShaderStage::Fragment => "ps_5_1",
                _ => "cs_5_1",
            };
            jobs += &format!("{i}.hlsl {name} {profile}\n");
        }
    }
    fs::write(folder.join("jobs"), jobs).unwrap();
    let jobs = fs::File::open(folder.join("jobs")).unwrap();
    assert!(
        Command::new("wine")
            .arg("fxc.exe")
            .current_dir(folder)
            .stdin(jobs)
            .status()
            .unwrap()
            .success()
    );
}
