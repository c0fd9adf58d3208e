//! `tristim lut`

use std::fs;

use tristim::Lut;

use crate::harness::Suite;
use crate::helpers::{Scratch, tristim};

pub fn add(suite: &mut Suite) {
    suite.test(the_table_is_plain_and_its_error_is_measured_between_points);
    suite.test(options_are_baked_in);
    suite.test(a_failed_run_leaves_the_output_alone);
}

fn lut(output: &str, flags: &str) -> (i32, String, String) {
    tristim(&Vec::from_iter(["lut", output].into_iter().chain(flags.split(' '))), &[])
}

fn error(report: &str) -> f64 {
    report.lines().next().unwrap().rsplit(' ').next().unwrap().parse().unwrap()
}

fn the_table_is_plain_and_its_error_is_measured_between_points() {
    let scratch = Scratch::new();
    let path = scratch.file("old.CUBE", "old");
    let (code, out, remarks) = lut(&path, "--from srgb --to srgb-linear --size 2 --force");
    assert_eq!(code, 0, "{remarks}");
    let text = fs::read_to_string(&path).unwrap();
    assert!(
        text.starts_with("TITLE \"srgb to srgb-linear\"\nLUT_3D_SIZE 2\n0 0 0\n1 0 0\n0 1 0\n")
    );
    // Every point is exact, but the grey 0.5 has L 53.4 and gets that of linear 0.5, 76.1.
    assert!((22.7..100.0).contains(&error(&out)), "{out}");
    // A matrix is linear, so any table holds it.
    let (_, out, _) = lut(&path, "--from srgb-linear --to rec2020-linear --size 3");
    assert!(error(&out) < 1e-3, "{out}");
}

fn options_are_baked_in() {
    let scratch = Scratch::new();
    let negative = scratch.file("negative.cube", "LUT_1D_SIZE 2\n1 1 1\n0 0 0");
    let (code, out, report) = tristim(
        &["lut", "-", "--from", "srgb", "--to", "srgb", "--size", "2", "--lut", &negative],
        &[],
    );
    assert!(code == 0 && out.contains("SIZE 2\n1 1 1\n0 1 1\n") && error(&report) < 1e-3, "{out}");
    assert_eq!(Lut::from_cube(out).unwrap().size_3d(), Some(2));
}

fn a_failed_run_leaves_the_output_alone() {
    let scratch = Scratch::new();
    let (table, picture) = (scratch.file("a.cube", "old"), scratch.file("a.png", "old"));
    for (output, flags, expected, cause) in [
        (&scratch.path("a.jpg"), "--size 4", 2, "must be cube"),
        (&picture, "--size 2", 2, "square number"),
        (&table, "--size 257", 2, "2..=256"),
        (&table, "--source-peak 100", 2, "--tone-map"),
        (&table, "--lut missing.cube", 1, "missing.cube"),
        (&scratch.path("none/a.cube"), "--size 2", 1, "does not exist"),
    ] {
        let (code, out, message) = lut(output, &format!("--from srgb --to p3 --force {flags}"));
        assert!(code == expected && out.is_empty() && message.contains(cause), "{message}");
    }
    assert_eq!(
        tristim(&["lut", &table, "--from", "srgb", "--to", "p3", "--lut", &table], &[]).0,
        2
    );
    assert!([&table, &picture].iter().all(|path| fs::read(path).unwrap() == b"old"));
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 2);
}
