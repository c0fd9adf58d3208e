//! The subcommands that touch no file.

use tristim::Space;

use crate::harness::{Suite, gpu};
use crate::helpers::tristim;

pub fn add(suite: &mut Suite) {
    suite.gpu(verify_and_devices_name_the_adapter);
    suite.test(a_missing_adapter_is_said_and_never_hidden);
    suite.test(spaces_lists_them_all);
    suite.test(wrong_usage_exits_2);
    suite.test(shader_and_completions_print);
    suite.test(a_wrong_set_of_vectors_is_an_error);
}

const NO_ADAPTER: [(&str, &str); 1] = [("WGPU_ADAPTER_NAME", "no such adapter")];

fn verify_and_devices_name_the_adapter() {
    let name = gpu().device().unwrap().adapter_info().name;
    for (command, line) in [("verify", "are within their limits"), ("devices", "API")] {
        let (code, out, remarks) = tristim(&[command], &[]);
        assert!(code == 0 && out.contains(&name) && out.contains(line), "{out}{remarks}");
    }
}

fn a_missing_adapter_is_said_and_never_hidden() {
    let (code, out, _) = tristim(&["verify"], &NO_ADAPTER);
    assert!(
        code == 0 && out.starts_with("gpu: not checked") && out.contains("srgb to lab"),
        "{out}"
    );
    for line in
        ["nv12 linear to", "p010le nearest", "photo", "css", "3D table", "grey", "difference itp"]
    {
        assert!(out.contains(line), "{line}: {out}");
    }
    for command in ["verify", "bench"] {
        let (code, _, message) = tristim(&[command, "--backend", "gpu"], &NO_ADAPTER);
        assert!(code == 1 && message.contains("WGPU_ADAPTER_NAME=no such adapter"), "{message}");
    }
    let (code, out, remarks) = tristim(&["devices"], &NO_ADAPTER);
    assert!(code == 0 && out.is_empty() && remarks.contains("mesa-vulkan-drivers"), "{remarks}");
}

fn spaces_lists_them_all() {
    let (code, out, _) = tristim(&["spaces"], &[]);
    assert!(code == 0 && out.contains("L 0..100, u -134..220, v -140..122"));
    assert!(Space::all().all(|space| out.contains(&format!("\n{space} "))));
}

fn wrong_usage_exits_2() {
    for (args, cause) in [
        (&["paint"][..], "unrecognized subcommand"),
        (&["color", "red", "--to", "labb"], "did you mean \"lab\"?"),
        (&["color", "red", "--to", "lab", "--adaptation", "x"], "bradford, cat02, cat16, none"),
        (&["shader", "--from", "srgb", "--to", "lab", "--lang", "cg"], "wgsl, glsl, hlsl, msl"),
    ] {
        let (code, out, message) = tristim(args, &[]);
        assert!(code == 2 && out.is_empty() && message.contains(cause), "{message}");
    }
}

fn shader_and_completions_print() {
    let (_, out, _) =
        tristim(&["shader", "--from", "p3", "--to", "lab@d50", "--lang", "GLSL"], &[]);
    assert!(out.contains("vec3 display_p3_to_lab_d50(vec3 "), "{out}");
    let (code, out, _) = tristim(&["completions", "bash"], &[]);
    assert!(code == 0 && out.contains("--undefined-hue"));
}

fn a_wrong_set_of_vectors_is_an_error() {
    let (code, _, message) =
        tristim(&["verify", "--backend", "cpu"], &[("TRISTIM_VECTORS", "mmx")]);
    assert!(code == 1 && message.contains("TRISTIM_VECTORS"), "{message}");
}
