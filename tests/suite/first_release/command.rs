//! Command lines, with every subcommand and flag that the release had.

use serde_json::Value;
use tristim::{Depth, Space, io};

use super::{error, in_lab, written};
use crate::harness::Suite;
use crate::helpers::{assert_near, tristim};

pub fn add(suite: &mut Suite) {
    suite.test(convert_takes_its_flags);
    suite.test(convert_keeps_its_defaults);
    suite.test(color_reads_and_prints_alike);
    suite.test(shaders_keep_their_names);
    suite.test(the_other_subcommands_answer);
}

/// Runs the paths and then the flags, which are split at spaces, and gives the output.
#[track_caller]
fn run(start: &[&str], flags: &str) -> String {
    let args = [start, &Vec::from_iter(flags.split_whitespace())].concat();
    let (code, out, remarks) = tristim(&args, &[]);
    assert_eq!(code, 0, "{args:?}: {remarks}");
    out
}

fn convert_takes_its_flags() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    let flags = "--from yiq --to lch --depth f32 --backend reference --adaptation cat16 \
                 --undefined-hue --compression small --max-pixels 4";
    run(&["convert", &written("yiq.npy"), &path("a.tif"), "--preview", &path("sheet.png")], flags);
    let image = io::read(path("a.tif")).unwrap();
    assert!(*image.space() == Space::LCH && error(&in_lab(&image)) < 2e-3);
    assert!(io::info(path("sheet.png")).unwrap().width > 100);

    run(&["convert", &path("a.tif"), &written("hsv.png"), &path("out")], "--to xyz --format exr");
    run(&["convert", &path("out"), &path("again")], "--to oklab");
    for name in ["again/a.exr", "again/hsv.exr"] {
        assert!(error(&in_lab(&io::read(path(name)).unwrap())) < 0.02, "{name}");
    }
    for (flags, code) in [(["--max-pixels", "3"], 1), (["--depth", "f32"], 2)] {
        let start = ["convert", &path("a.tif"), &path("b.png"), "--to", "srgb"];
        assert_eq!(tristim(&[&start[..], &flags].concat(), &[]).0, code);
    }
}

fn convert_keeps_its_defaults() {
    let folder = tempfile::tempdir().unwrap();
    for (input, output, to, depth) in [
        ("a98.jpg", "a.png", "srgb", Depth::U8),
        ("a98.jpg", "a.png", "lab", Depth::U16),
        ("a98.jpg", "a.tif", "lab", Depth::F32),
        ("a98.jpg", "a.npy", "srgb", Depth::F32),
        ("classic.exr", "a.png", "srgb", Depth::U16),
    ] {
        let output = folder.path().join(output);
        assert_eq!(
            run(&["convert", &written(input), output.to_str().unwrap(), "--to", to], ""),
            ""
        );
        assert_eq!(io::info(&output).unwrap().depth, depth, "{input} to {to}");
    }
}

/// The values are colour-science's, or follow from the definition of HSV.
fn color_reads_and_prints_alike() {
    for (color, flags, expected) in [
        ("#ff00ff", "--to lab", [60.32273, 98.23744, -60.82891]),
        ("0.8, 0.5, 0.2", "--to lab@d50", [60.76376, 25.94707, 52.34099]),
        ("rgb(255 0 0)", "--to oklch", [0.62796, 0.25768, 29.23388]),
        ("30 0.75 0.8", "--from hsv --to srgb", [0.8, 0.5, 0.2]),
        ("204 102 0", "--to hsv", [30.0, 1.0, 0.8]),
        ("1 0 0", "--scale u8 --to hsv", [0.0, 1.0, 1.0 / 255.0]),
        ("0 65535 0", "--scale u16 --to hsv", [120.0, 1.0, 1.0]),
        ("0", "0 2 --scale values --to hsv", [240.0, 1.0, 2.0]),
        ("white", "--to hsv --undefined-hue", [-1.0, 0.0, 1.0]),
        ("white", "--to xyz@d50 --adaptation none", [0.95046, 1.0, 1.08906]),
    ] {
        let out = run(&["color", color], flags);
        let numbers = Vec::from_iter(out.trim_end().split(' ').map(|n| n.parse().unwrap()));
        assert_near::<f64, 3>(numbers.try_into().unwrap(), expected, 2e-5);
    }
}

fn shaders_keep_their_names() {
    for (lang, signature) in [
        ("", "fn display_p3_to_lch_d50(color: vec3f) -> vec3f"),
        ("--lang wgsl --adaptation cat02 --undefined-hue", "fn display_p3_to_lch_d50("),
        ("--lang glsl", "vec3 display_p3_to_lch_d50(vec3 "),
        ("--lang hlsl", "float3 display_p3_to_lch_d50(float3 "),
        ("--lang msl", "float3 display_p3_to_lch_d50("),
    ] {
        let out = run(&["shader", "--from", "p3", "--to", "lch@d50"], lang);
        assert!(out.contains(signature), "{out}");
    }
    let out = run(&["shader", "--from", "lab@0.33243,0.34744", "--to", "srgb"], "");
    assert!(out.contains("fn lab_0_33243_0_34744_to_srgb("), "{out}");

    let source = include_str!("../../../shaders/conversions.wgsl");
    let module = naga::front::wgsl::parse_str(source).unwrap();
    let pairs = "srgb hsv,srgb yiq,srgb xyz,xyz lab,xyz luv,rec709_classic xyz_d65_classic";
    for (a, b) in pairs.split(',').map(|pair| pair.split_once(' ').unwrap()) {
        for name in [format!("{a}_to_{b}"), format!("{b}_to_{a}")] {
            let entry = module.entry_points.iter().find(|entry| entry.name == name);
            assert_eq!(entry.map(|entry| entry.workgroup_size), Some([64, 1, 1]), "{name}");
        }
    }
    let bindings = module.global_variables.iter().filter_map(|(_, global)| global.binding);
    assert_eq!(Vec::from_iter(bindings.map(|at| [at.group, at.binding])), [[0, 0], [0, 1]]);
}

fn the_other_subcommands_answer() {
    let info = run(&["info", &written("lab.tif"), &written("hsv.png")], "");
    let lines = Vec::from_iter(info.lines().map(|line| Vec::from_iter(line.split_whitespace())));
    for line in [["size", "2x2"], ["depth", "u16"], ["space", "lab"], ["space", "hsv"]] {
        assert!(lines.contains(&line.to_vec()), "{info}");
    }
    assert!(run(&["spaces"], "").contains("rec709-classic"));
    assert!(run(&["completions", "zsh"], "").contains("#compdef tristim"));
    assert!(run(&["--version"], "").starts_with("tristim "));
    // Other tests run these two, which take time.
    assert!(run(&["verify", "--backend", "cpu", "--help"], "").contains("tristim verify"));
    assert!(run(&["devices", "--help"], "").contains("tristim devices"));

    let report = run(&["bench"], "--json --backend cpu --size 8x2 --scaling");
    let report: Value = report.parse().unwrap();
    assert_eq!(report["cpu"]["sizes"][3]["pixels"], 160, "{report}");
}
