//! HDR in files: peaks, the advice on clipping, and floats that are really codes.

use tristim::{Conversion, Space};

use super::fixtures::*;
use super::video::stream;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(the_peak_is_the_flags_then_the_files);
    suite.test(peaks_are_kept_only_where_they_are_true);
    suite.test(the_remark_on_clipping_names_the_flag_that_helps);
    suite.test(hlg_and_log_are_not_mislabelled);
    suite.test(floats_up_to_255_get_a_remark);
}

fn content(peak: u32) -> Chunk {
    (b"cLLI", be32(&[peak * 10_000, 0]))
}

fn mastering(peak: u32) -> Chunk {
    (b"mDCV", be32(&[0, 0, 0, 0, peak * 10_000, 1]))
}

/// A grey of 400 cd/m² in PQ.
fn bright(chunks: &[Chunk]) -> Vec<u8> {
    let to_pq = Conversion::new(Space::REC2020_LINEAR, Space::REC2100_PQ);
    let code = (to_pq.color([400.0 / 203.0; 3])[0] * 65535.0).round() as u16;
    let chunks = [&[(b"cICP", vec![9, 16, 0, 1])], chunks].concat();
    png_of([1, 1], [16, 2], &chunks, &[&[0], &be16(&[code; 3])[..]].concat())
}

fn the_peak_is_the_flags_then_the_files() {
    // BT.2408's EETF takes 400 cd/m² to these from peaks of 1000 and 4000.
    let (from_1000, from_4000) = (193.609, 163.749);
    let cases = [
        (vec![], "", from_1000, ""),
        (vec![content(4000), mastering(600)], "", from_4000, ""),
        (vec![content(0), mastering(4000)], "", from_4000, ""),
        (vec![content(60_000), mastering(4000)], "", from_4000, "60000 cd/m² makes no sense"),
        (vec![(b"cLLI", vec![1; 3])], "", from_1000, "damaged cLLI"),
        (vec![content(600)], " --source-peak 4000", from_4000, ""),
        (vec![content(4000)], " --from rec2100-pq", from_1000, ""),
    ];
    let folder = Folder::new();
    for (chunks, flags, light, remark) in cases {
        folder.put("a.png", &bright(&chunks));
        let remarks =
            folder.run(&format!("convert a.png a.exr --to linear --tone-map bt2390{flags}"), 0);
        assert_has(&remarks, &[remark]);
        assert_near(&values(&folder.image("a.exr"), "linear"), &[light / 203.0; 3], 2e-4);
    }
    folder.put("a.png", &bright(&[content(700), mastering(4000)]));
    let shown = String::from_utf8(folder.command("info a.png").output().unwrap().stdout).unwrap();
    assert_has(&shown, &["700 cd/m², from the cLLI", "4000 cd/m², from the mDCV"]);
}

fn peaks_are_kept_only_where_they_are_true() {
    let folder = Folder::new();
    folder.put("a.png", &bright(&[content(700), mastering(4000)]));
    folder.put("half.cube", b"LUT_1D_SIZE 2\n0 0 0\n.5 .5 .5\n");
    for (flags, is_kept) in [
        ("--to pq", true),
        ("--to pq --from pq", true),
        ("--to hlg", false),
        ("--to hlg --from hlg", false),
        ("--to pq --gray", false),
        ("--to pq --lut half.cube", false),
        ("--to pq --gamut-map fit", false),
        ("--to pq --tone-map photo --target-peak 300", false),
    ] {
        let remarks = folder.run(&format!("convert a.png b.png {flags}"), 0);
        let info = info(&folder.get("b.png"));
        let peaks = [700.0, 4000.0].map(|peak| is_kept.then_some(peak));
        assert_eq!([info.content_peak, info.mastering_peak], peaks, "{flags}");
        assert_eq!(remarks.contains("cLLI chunk, mDCV chunk"), !is_kept, "{flags}");
    }
    // With one space at both ends, the table is still applied.
    folder.put("white.y4m", &stream("W1 H1 C444 XCOLORRANGE=FULL", &[&[200, 128, 128]]));
    folder.run("convert white.y4m b.y4m --to srgb --lut half.cube", 0);
    assert!(folder.get("b.y4m").ends_with(&[100, 128, 128]));
}

fn the_remark_on_clipping_names_the_flag_that_helps() {
    let folder = Folder::new();
    folder.put("bright.png", &bright(&[]));
    folder.put("vivid.png", &png([255, 0, 0], &[(b"cICP", vec![12, 13, 0, 1])]));
    folder.put("bright.y4m", &stream("W1 H1", &[&[200, 128, 128]]));
    folder.put("vivid.y4m", &stream("W1 H1", &[&[100, 116, 190]]));
    let (tone, gamut) = ("--tone-map photo", "--gamut-map fit");
    for (input, helps, other) in [
        ("bright.png", tone, gamut),
        ("vivid.png", gamut, tone),
        ("--from pq bright.y4m", tone, gamut),
        ("--from rec2020 vivid.y4m", gamut, tone),
    ] {
        for output in ["a.png", "a.y4m"] {
            let remarks = folder.run(&format!("convert {input} {output} --to srgb"), 0);
            assert!(remarks.contains(helps) && !remarks.contains(other), "{input}: {remarks}");
            let remarks = folder.run(&format!("convert {input} {output} --to srgb {helps}"), 0);
            assert!(!remarks.contains("clipped"), "{input}: {remarks}");
        }
    }
    folder.put("overshoot.y4m", &stream("W1 H1", &[&[240, 128, 128]]));
    for no_map_helps in ["bright.png a.png --to lab", "overshoot.y4m a.png --to srgb"] {
        let remarks = folder.run(&format!("convert {no_map_helps}"), 0);
        assert!(remarks.contains("clipped") && !remarks.contains("-map"), "{remarks}");
    }
}

fn hlg_and_log_are_not_mislabelled() {
    let folder = Folder::new();
    folder.put("grey.png", &png([128; 3], &[]));
    assert_eq!(folder.run("convert grey.png a.png --to rec2100-hlg-display", 0), "");
    assert!(holds(&folder.get("a.png"), b"cICP\x09\x12\0\x01"));
    folder.run("convert grey.png a.exr --to rec2100-hlg-display", 0);
    assert!(holds(&folder.get("a.exr"), b"hlg_rec2020_display"));
    for space in ["acescct", "slog3", "slog3-cine", "logc3", "logc4", "vlog", "apple-log"] {
        assert_has(
            &folder.run(&format!("convert grey.png a.png --to {space}"), 0),
            &["no standard tag"],
        );
        assert!(
            !["sRGB", "iCCP", "cICP"].iter().any(|tag| holds(&folder.get("a.png"), tag.as_bytes()))
        );
        assert_has(&folder.run(&format!("convert grey.png a.exr --to {space}"), 0), &["linear"]);
    }
}

fn floats_up_to_255_get_a_remark() {
    let highlight = [&[0.3; 299][..], &[40.5]].concat();
    let cases: [(&[f32], &str, bool); 7] = [
        (&[255.0; 3], "srgb", true),
        (&[12.0, 0.0, 3.0], "display-p3", true),
        (&[200.5, 99.1, 50.7], "srgb", true),
        (&[255.0; 3], "srgb-linear", false),
        (&[75.0, 16.0, 12.0], "lab", false),
        (&[1.0, 2.0, 1.0], "srgb", false),
        (&highlight, "srgb", false),
    ];
    let folder = Folder::new();
    for (floats, space, is_remarked) in cases {
        let bytes = Vec::from_iter(floats.iter().flat_map(|value| value.to_le_bytes()));
        folder.put("a.npy", &npy("<f4", false, &format!("1, {}, 3", floats.len() / 3), &bytes));
        let remarks = folder.run(&format!("convert a.npy a.tif --from {space} --to {space}"), 0);
        assert_eq!(remarks.contains("divide them by 255"), is_remarked, "{floats:?} {space}");
        assert_near(folder.image("a.tif").samples().unwrap(), floats, 1e-3);
    }
}
