//! Conversions that run but are seldom what was meant, and text from outside in what is printed.

use tristim::video::{Coding, Frame, Layout};
use tristim::{Conversion, Inspector, Options, Space, ToneMap, io};

use crate::harness::Suite;
use crate::helpers::{Scratch, row, space, tristim};

pub fn add(suite: &mut Suite) {
    suite.test(a_tone_map_on_an_sdr_picture_is_remarked_on);
    suite.test(xyz_up_to_100_is_remarked_on);
    suite.test(samples_at_the_wrong_end_of_their_words_are_remarked_on);
    suite.test(the_scenes_hlg_is_remarked_on_where_it_matters);
    suite.test(grey_video_in_limited_range_is_remarked_on);
    suite.test(no_hint_offers_another_makers_log_curve);
    suite.test(text_from_outside_cannot_steer_a_terminal);
}

fn remarks<'a>(source: impl Into<tristim::video::Source<'a>>, options: &Options) -> String {
    let mut inspector = Inspector::default();
    inspector.add(source);
    inspector.remarks(options).iter().map(ToString::to_string).collect()
}

fn a_tone_map_on_an_sdr_picture_is_remarked_on() {
    for map in [ToneMap::Photo, ToneMap::Bt2390, ToneMap::Neutral] {
        let options = Options::default().with_tone_map(map);
        for (name, is_sdr) in [("srgb", true), ("rec709", true), ("pq", false), ("slog3", false)] {
            let said = remarks(row(&[[200u8; 3]], &space(name)), &options);
            assert_eq!(said.contains("is SDR"), is_sdr, "{map} {name}: {said}");
        }
        assert_eq!(remarks(row(&[[1.7f32; 3]], &Space::SRGB), &options), "");
    }
}

fn xyz_up_to_100_is_remarked_on() {
    for (name, color, is_said) in [
        ("xyz", [41.2f32, 21.3, 1.9], true),
        ("xyz@d50", [96.4, 100.0, 82.5], true),
        ("xyy", [0.31, 0.33, 50.0], true),
        ("xyz", [0.95, 1.0, 1.09], false),
        ("xyz", [3.8, 4.0, 4.4], false),
        ("lab", [50.0, 20.0, 20.0], false),
    ] {
        let said = remarks(row(&[color], &space(name)), &Options::default());
        assert_eq!(said.contains("divide it by 100"), is_said, "{name} {color:?}");
    }
    let scratch = Scratch::new();
    let [xyz, out] = ["xyz.npy", "out.tif"].map(|name| scratch.path(name));
    io::write(&xyz, row(&[[95.0f32, 100.0, 108.9]], &Space::XYZ)).unwrap();
    let said = tristim(&["convert", &xyz, &out, "--from", "xyz", "--to", "lab"], &[]).2;
    assert!(said.contains("divide it by 100"), "{said}");
}

fn samples_at_the_wrong_end_of_their_words_are_remarked_on() {
    for (name, shift, found) in [
        ("yuv420p10le", 0, ""),
        ("yuv420p10le", 6, "high"),
        ("p010le", 6, ""),
        ("p010le", 0, "low"),
    ] {
        let layout: Layout = name.parse().unwrap();
        let bytes = [64u16, 64, 502, 940, 512, 512].map(|code| (code << shift).to_le_bytes());
        let frame = Frame::packed(bytes.as_flattened(), 2, 2, layout, Coding::HD, Space::REC709);
        let said = remarks(frame.unwrap(), &Options::default());
        assert_eq!(said.is_empty(), found.is_empty(), "{name}: {said}");
        assert!(said.is_empty() || said.contains(&format!("lie in the {found} bits")), "{said}");
    }
}

fn the_scenes_hlg_is_remarked_on_where_it_matters() {
    for (from, to, count) in [
        ("rec2100-hlg", "pq", 1),
        ("srgb", "rec2100-hlg", 1),
        ("rec2100-hlg", "rec2100-hlg", 0),
        ("hlg", "pq", 0),
    ] {
        assert_eq!(Conversion::new(space(from), space(to)).remarks().len(), count, "{from} {to}");
    }
}

fn grey_video_in_limited_range_is_remarked_on() {
    let scratch = Scratch::new();
    let [white, out] = ["white.png", "out.y4m"].map(|name| scratch.path(name));
    io::write(&white, row(&[[255u8; 3]], &Space::SRGB)).unwrap();
    for (range, is_said) in [("limited", true), ("full", false)] {
        let flags = ["--to", "srgb", "--to-layout", "gray", "--to-range", range];
        let said = tristim(&[&["convert", &white, &out], &flags[..]].concat(), &[]).2;
        assert_eq!(said.contains("FFmpeg reads grey as full"), is_said, "{said}");
    }
}

fn no_hint_offers_another_makers_log_curve() {
    let hint = |typed: &str| typed.parse::<Space>().unwrap_err().to_string();
    for typed in ["clog3", "c-log2", "slog2", "flog", "dlog", "nlog", "logc2", "log3g10", "ilog"] {
        assert!(!hint(typed).contains("did you mean"), "{}", hint(typed));
    }
    for (typed, meant) in [("slgo3", "slog3"), ("apple-lo", "apple-log"), ("oklba", "oklab")] {
        assert!(hint(typed).contains("did you mean") && hint(typed).contains(meant), "{typed}");
    }
}

fn text_from_outside_cannot_steer_a_terminal() {
    // Windows allows no control character in a name.
    let evil = if cfg!(windows) { "a\u{202e}b" } else { "a\u{1b}[2J\u{9b}\r\n\u{202e}\u{2066}b" };
    let (scratch, folder) = (Scratch::new(), Scratch::new());
    let [good, out] = ["png", "jpg"].map(|kind| folder.path(&format!("{evil}.{kind}")));
    io::write(&good, row(&[[255u8, 0, 0]], &Space::REC2020)).unwrap();
    let (bad, missing) = (folder.file(&format!("{evil}2.png"), "no"), scratch.path(evil));
    folder.file(&format!("{evil}.txt"), "");
    let (from, to, profile) = (folder.path(""), scratch.path("out"), format!("{missing}.icc"));
    for args in [
        &["convert", &from, &to, "--to", "srgb"][..],
        &["convert", &good, &out, "--to", "srgb"],
        &["convert", &bad, &out, "--to", "srgb"],
        &["convert", &good, &out, "--to", evil],
        &["convert", &good, &out, "--to", &profile],
        &["convert", &good, &out, "--to", "srgb", "--lut", &missing],
        &["convert", &good, &out, "--to", "srgb", "--depth", evil],
        &["info", &good],
        &["diff", &good, &bad],
        &["color", evil, "--to", "lab"],
        &[evil],
    ] {
        let (_, out, errors) = tristim(args, &[]);
        let printed = out + &errors;
        let is_raw = |c: char| (c.is_control() && c != '\n') || "\u{202e}\u{2066}".contains(c);
        assert!(printed.contains("202e") && !printed.contains(is_raw), "{args:?}: {printed:?}");
    }
}
