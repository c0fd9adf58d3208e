//! `tristim bench` reports every figure. How large they are is not a test's business.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::harness::{Suite, gpu};
use crate::helpers::tristim;

pub fn add(suite: &mut Suite) {
    suite.gpu(every_speed_stands_beside_its_limit);
    suite.gpu(scaling_goes_to_ten_frames);
    suite.test(without_an_adapter_the_cpu_is_timed);
    suite.test(only_picks_conversions_by_name);
    suite.test(a_wrong_size_is_wrong_usage);
    suite.test(rows_come_as_they_are_timed);
}

/// The frame's size is odd, and its rows are no multiple of 4 bytes.
fn bench(flags: &[&str], environment: &[(&str, &str)]) -> String {
    let (code, out, remarks) =
        tristim(&[&["bench", "--size", "33x7"], flags].concat(), environment);
    assert_eq!(code, 0, "{remarks}");
    out
}

fn every_speed_stands_beside_its_limit() {
    let report: Value = bench(&["--json"], &[]).parse().unwrap();
    for (backend, keys) in
        [("cpu", &["speed", "copy"][..]), ("gpu", &["kernel", "copy_kernel", "trip", "copy_trip"])]
    {
        let rows = report[backend]["conversions"].as_array().unwrap();
        assert_eq!(rows[0]["name"], "srgb u8 to lab f32");
        for part in [
            "nv12 linear to",
            "to srgb yuv420p nearest",
            "photo",
            "css",
            "cube",
            "gray",
            "dither",
            "exposure",
            "measure",
            "difference",
        ] {
            assert!(rows.iter().any(|row| row["name"].as_str().unwrap().contains(part)), "{part}");
        }
        assert!(rows.iter().all(|row| keys.iter().all(|key| row[key].is_f64())), "{report}");
    }
    let name = gpu().device().unwrap().adapter_info().name;
    assert!(report["gpu"]["adapter"].as_str().unwrap().starts_with(&name));
    assert!(report["gpu"]["device_ms"].is_u64() && report["gpu"]["pipeline_ms"].is_u64());
    assert!(report["gpu"]["encode_us"].is_f64() && report["gpu"]["new_numbers_us"].is_f64());
    let winner =
        if report["gpu_faster_from_pixels"].is_null() { "the CPU is" } else { "the GPU is" };
    assert!(report["verdict"].as_str().unwrap().contains(winner), "{report}");
}

fn scaling_goes_to_ten_frames() {
    let out = bench(&["--scaling"], &[]);
    assert_eq!(out.matches(" 2310 ").count(), 2, "{out}");
    assert_eq!(out.contains("peak memory"), cfg!(target_os = "linux"), "{out}");
}

fn without_an_adapter_the_cpu_is_timed() {
    let out = bench(&[], &[("WGPU_ADAPTER_NAME", "no such adapter")]);
    assert!(
        out.contains("\nsrgb f32 to hsv f32") && out.contains("Only the CPU was timed"),
        "{out}"
    );
}

fn only_picks_conversions_by_name() {
    let report: Value =
        bench(&["--json", "--backend", "cpu", "--only", "NV12"], &[]).parse().unwrap();
    assert_eq!(report["cpu"]["conversions"].as_array().unwrap().len(), 2, "{report}");
    assert_eq!(tristim(&["bench", "--only", "nv13"], &[]).0, 2);
}

/// The run is ended at its first row. All that it had written by then is still in the pipe.
fn rows_come_as_they_are_timed() {
    let mut command = Command::new(crate::helpers::command_path());
    let mut run =
        command.args(["bench", "--backend", "cpu"]).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(run.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.starts_with("srgb u8 to lab f32")));
    run.kill().unwrap();
    run.wait().unwrap();
    assert!(!lines.any(|line| line.starts_with("difference")));
}

fn a_wrong_size_is_wrong_usage() {
    for size in ["0x5", "640", "99999x1"] {
        let (code, _, message) = tristim(&["bench", "--size", size], &[]);
        assert!(code == 2 && message.contains("write it as 3840x2160"), "{message}");
    }
}
