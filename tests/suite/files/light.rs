//! HDR in files: peaks, the advice on clipping, and floats that are really codes.

use tristim::{Conversion, Space};

use super::fixtures::*;
use super::video::stream;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(the_peak_is_the_flags_then_the_files);
    suite.test(peaks_are_kept_only_where_they_are_true);
    suite.test(the_remark_on_clipping_names_the_flag_that_helps);
    suite.test(a_mastering_display_is_only_written_beside_code_points);
    suite.test(a_file_that_says_hlg_is_the_displays_light);
    suite.test(a_still_with_videos_curve_has_srgbs);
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
            let remarks =
                folder.run(&format!("convert {input} {output} --to srgb --tone-map none"), 0);
            assert!(remarks.contains(helps) && !remarks.contains(other), "{input}: {remarks}");
            let remarks = folder.run(&format!("convert {input} {output} --to srgb {helps}"), 0);
            assert!(!remarks.contains("clipped"), "{input}: {remarks}");
        }
    }
    folder.put("overshoot.y4m", &stream("W1 H1", &[&[240, 128, 128]]));
    assert!(!folder.run("convert overshoot.y4m a.png --to srgb", 0).contains("clipped"));
    let remarks = folder.run("convert bright.png a.png --to lab --tone-map none", 0);
    assert!(remarks.contains("clipped") && !remarks.contains("-map"), "{remarks}");
}

fn a_mastering_display_is_only_written_beside_code_points() {
    let folder = Folder::new();
    for (tag, to, is_kept) in [
        ((b"cICP", vec![1, 13, 0, 1]), "srgb", true),
        ((b"cICP", vec![12, 13, 0, 1]), "display-p3", true),
        (iccp(&adobe_profile()), "a98-rgb", false),
    ] {
        folder.put("a.png", &png([9; 3], &[tag, mastering(100)]));
        let remarks = folder.run(&format!("convert a.png b.png --to {to}"), 0);
        let has = [b"mDCV", b"cICP"].map(|name| holds(&folder.get("b.png"), name));
        assert_eq!((has, remarks.contains("mDCV")), ([is_kept; 2], !is_kept), "{to}");
    }
}

fn a_file_that_says_hlg_is_the_displays_light() {
    // BT.2100's PQ of 1000 cd/m², which is HLG's white on the reference display.
    let (folder, white) = (Folder::new(), [0.751_827; 3]);
    let by_id = exr(&[("R", 1.0), ("G", 1.0), ("B", 1.0)], [3, 2], [0, 0], |image| {
        let id = exr::meta::attribute::AttributeValue::Text("hlg_rec2020_display".into());
        image.other.insert("colorInteropID".into(), id);
    });
    let [bt2020, bt709] = [9, 1].map(|gamut| png([255; 3], &[(b"cICP", vec![gamut, 18, 0, 1])]));
    for file in [bt2020, bt709, by_id] {
        folder.put("a", &file);
        assert_eq!(folder.run("convert a a.tif --to rec2100-pq --depth f32", 0), "");
        assert_near(&folder.image("a.tif").samples().unwrap()[..3], &white, 1e-5);
    }
    // Our own files keep whichever light they were given, and other programs get the one name.
    folder.put("white.png", &png([255; 3], &[]));
    for space in [Space::REC2100_HLG, Space::REC2100_HLG_DISPLAY] {
        for name in ["b.png", "b.tif", "b.jpg", "b.webp", "b.exr"] {
            folder.run(&format!("convert white.png {name} --to {space}"), 0);
            assert_eq!(folder.image(name).space(), &space, "{name}");
        }
    }
    let custom = tristim::video::from_h273(1, 18, 1, false).unwrap().0;
    assert_eq!(Space::from_tag(&custom.to_tag()), Ok(custom));
}

fn a_still_with_videos_curve_has_srgbs() {
    let folder = Folder::new();
    let points = [1, 6, 14, 15].map(|curve| (b"cICP", vec![1, curve, 0, 1]));
    for tag in points.into_iter().chain([50_994, 45_455].map(|it| (b"gAMA", be32(&[it])))) {
        folder.put("a.png", &png([16; 3], &[tag]));
        assert_eq!(folder.run("convert a.png b.png --to srgb", 0), "");
        assert_eq!(folder.image("b.png").bytes(), [16; 3]);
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
