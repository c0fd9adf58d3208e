//! Command lines, with every subcommand and flag that the release added.

use serde_json::Value;
use tristim::Space;

use super::{LUMINANCES, RGB, assert_within, read_as, written};
use crate::harness::Suite;
use crate::helpers::tristim;

pub fn add(suite: &mut Suite) {
    suite.test(convert_and_lut_take_their_flags);
    suite.test(color_and_diff_print_alike);
}

/// Runs the paths and then the flags, which are split at spaces, and gives the output.
#[track_caller]
fn run(start: &[&str], flags: &str, expected: i32) -> String {
    let args = [start, &Vec::from_iter(flags.split_whitespace())].concat();
    let (code, out, remarks) = tristim(&args, &[]);
    assert_eq!(code, expected, "{args:?}: {remarks}");
    out
}

fn convert_and_lut_take_their_flags() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    let [video, picture, table] = ["a.y4m", "a.tif", "a.cube"].map(path);
    let from =
        "--from srgb --from-matrix bt601 --from-range limited --from-siting left --chroma nearest";
    let to =
        "--to srgb --to-layout yuv444p12le --to-matrix bt709 --to-range full --to-siting center";
    run(&["convert", &written("frame.y4m"), &video], &format!("{from} {to}"), 0);
    run(&["convert", &video, &picture], "--from srgb --from-matrix bt709 --to srgb --depth f32", 0);
    assert_within(&read_as(&picture, Space::SRGB), &RGB, 1e-3);
    run(&["convert", &video, &picture], "--from srgb --to srgb --no-clobber", 1);

    let flags = "--to srgb --gray --intent perceptual --no-black-point-compensation";
    run(&["convert", &written("dci-p3.tif"), &picture], flags, 0);
    assert_within(
        &read_as(&picture, Space::SRGB_LINEAR),
        LUMINANCES.map(|y| [y; 3]).as_flattened(),
        1e-4,
    );

    // With both peaks at white, the maps leave these colours as they are.
    let maps = "--tone-map bt2390 --source-peak 203 --target-peak 203 --gamut-map fit";
    let report = run(
        &["lut", &table],
        &format!("--from srgb-linear --to srgb-linear --size 3 --no-shaper {maps}"),
        0,
    );
    assert!(report.starts_with("largest ΔE76 from the exact conversion: "), "{report}");
    let flags = "--to srgb --lut-from srgb-linear --lut-to srgb-linear";
    run(&["convert", &written("dci-p3.tif"), &picture, "--lut", &table], flags, 0);
    assert_within(&read_as(&picture, Space::SRGB), &RGB, 1e-3);
}

fn color_and_diff_print_alike() {
    assert_eq!(run(&["color", "hsv(30°, 75%, 80%)"], "--hex", 0), "#cc8033\n");
    assert_eq!(run(&["color", "white"], "--to lab --depth u8", 0), "255 128 128\n");
    // Sharma, Wu and Dalal's first pair.
    let pair = ["diff", "50 2.6772 -79.7751", "50 0 -82.7485"];
    let number: f32 = run(&pair, "--from lab --scale values", 0).trim().parse().unwrap();
    assert_within(&[number], &[2.0425], 1e-4);
    run(&pair, "--from-a lab --from-b lab --formula 76 --fail-above 4", 1);

    let folder = tempfile::tempdir().unwrap();
    let map = folder.path().join("map.npy");
    let start =
        ["diff", &written("slog3.png"), &written("ictcp.tif"), "--map", map.to_str().unwrap()];
    let report: Value =
        run(&start, "--json --backend cpu --max-pixels 4 --formula ok", 0).parse().unwrap();
    assert!(["mean", "p95", "p99", "max"].iter().all(|key| report[key].as_f64().unwrap() < 1e-3));
    assert_eq!([&report["pixels"], &report["nan"], &report["alpha_differs"]], [4, 0, 0]);
    assert!(report["at"].is_array() && report["nan_at"].is_null() && map.exists());
}
