//! The flags for displays, and `tristim measure`.

use serde_json::Value;
use tristim::video::{Coding, Layout};
use tristim::{Channels, Image, Space, io};

use super::dither::{assert_same_pattern, assert_unbiased, dither, dithered};
use crate::harness::Suite;
use crate::helpers::{Scratch, assert_near, tristim};
use crate::video::clip::reference;

pub fn add(suite: &mut Suite) {
    suite.test(a_file_is_dithered_as_one_picture);
    suite.test(a_file_is_measured_whole_before_it_is_converted);
    suite.test(video_gives_max_cll_and_max_fall);
    suite.test(a_video_is_tone_mapped_scene_by_scene);
    suite.test(commands_for_single_colours_take_only_their_functions);
}

#[track_caller]
fn run(args: &[&str]) -> (String, String) {
    let (code, out, remarks) = tristim(args, &[]);
    assert_eq!(code, 0, "{remarks}");
    (out, remarks)
}

/// A grey picture of two bands.
const SIZE: [usize; 2] = [1000, 600];

fn greys<T: tristim::Sample>(space: Space, value: impl Fn(usize) -> T) -> Image {
    let samples = (0..SIZE[0] * SIZE[1]).flat_map(|i| [value(i); 3]).collect();
    Image::from_vec(samples, SIZE[0], SIZE[1], Channels::Rgb, space).unwrap()
}

fn a_file_is_dithered_as_one_picture() {
    let scratch = Scratch::new();
    let code = |i: usize| 2000 + i % SIZE[0];
    // Floats are rounded by the writer, and integers that cannot clip by the converter.
    let sources =
        [greys(Space::SRGB, |i| code(i) as f32 / 65535.0), greys(Space::SRGB, |i| code(i) as u16)];
    for source in sources {
        let [from, to] = ["in.npy", "out.tif"].map(|name| scratch.path(name));
        io::write(&from, source.view()).unwrap();
        run(&[
            "convert", &from, &to, "--from", "srgb", "--to", "srgb", "--depth", "u8", "--dither",
        ]);
        let got = io::read(&to).unwrap();
        let whole = dithered(&reference(), source.view(), got.format(), Space::SRGB, dither());
        assert_same_pattern(got.bytes(), whole.bytes(), source.format());
        let errors = (510 * SIZE[0]..540 * SIZE[0])
            .map(|i| f64::from(got.bytes()[3 * i]) - code(i) as f64 / 257.0);
        assert_unbiased(&Vec::from_iter(errors), SIZE[0]);
    }
}

fn figures(args: &[&str]) -> [f64; 3] {
    let report: Value = run(&[&["measure", "--json"], args].concat()).0.parse().unwrap();
    ["max", "mean", "peak"].map(|key| report[key].as_f64().unwrap())
}

fn a_file_is_measured_whole_before_it_is_converted() {
    let scratch = Scratch::new();
    let [from, auto, given] = ["in.tif", "auto.tif", "given.tif"].map(|name| scratch.path(name));
    // Only the last rows are bright, and one pixel is brighter still.
    let light = |i: usize| {
        if i == 7 {
            20.0
        } else if i < 590_000 {
            0.5f32
        } else {
            8.0
        }
    };
    io::write(&from, greys(Space::REC2020_LINEAR, light).view()).unwrap();
    assert_near(figures(&[&from]), [4060.0, 126.88, 1624.0], 0.01);
    assert_eq!(
        run(&["measure", &from]).0,
        "max    4060 cd/m²\nmean  126.9 cd/m²\npeak   1624 cd/m²\n"
    );

    let flags = [
        "--to",
        "srgb",
        "--depth",
        "u16",
        "--tone-map",
        "photo",
        "--exposure",
        "-1",
        "--source-peak",
    ];
    run(&[&["convert", &from, &given], &flags[..], &["812"]].concat());
    run(&[&["convert", &from, &auto], &flags[..], &["auto"]].concat());
    assert!(io::read(&auto).unwrap().bytes() == io::read(&given).unwrap().bytes());

    let mut command = assert_cmd::Command::new(crate::helpers::command_path());
    command
        .args(["convert", "-", &auto])
        .args(flags)
        .arg("auto")
        .pipe_stdin(&from)
        .unwrap()
        .assert()
        .success();
    assert!(io::read(&auto).unwrap().bytes() == io::read(&given).unwrap().bytes());
}

/// Grey frames of 16×16 PQ, each with the 10-bit code of its first row and that of the rest.
fn clip(frames: &[[u16; 2]]) -> Vec<u8> {
    let mut file = b"YUV4MPEG2 W16 H16 F25:1 C444p10 XCOLORRANGE=LIMITED\n".to_vec();
    for [top, rest] in frames {
        let samples = [vec![*top; 16], vec![*rest; 240], vec![512; 512]].concat();
        file.extend(
            b"FRAME\n".iter().copied().chain(samples.into_iter().flat_map(u16::to_le_bytes)),
        );
    }
    file
}

fn video_gives_max_cll_and_max_fall() {
    // By ST 2084, the codes 723 and 509 are 1004.2 and 99.9 cd/m².
    let scratch = Scratch::new();
    let file = scratch.file("in.y4m", clip(&[[723, 64], [509, 509], [64, 64]]));
    assert_near(figures(&[&file, "--from", "rec2100-pq"]), [1004.2, 99.9, 1004.2], 0.1);
    let (code, _, message) = tristim(&["measure", &file], &[]);
    assert!(code == 1 && message.contains("name it with --from"), "{message}");
}

fn a_video_is_tone_mapped_scene_by_scene() {
    let scratch = Scratch::new();
    let frames = [[[850, 573], [650, 573]].repeat(4), vec![[573, 300]; 5]].concat();
    let (from, to) = (scratch.file("in.y4m", clip(&frames)), scratch.path("out.y4m"));
    let flags =
        ["--from", "rec2100-pq", "--to", "rec709", "--to-layout", "gray", "--tone-map", "photo"];
    run(&[&["convert", &from, &to, "--source-peak", "auto"], &flags[..]].concat());
    let (mut reader, mut packet) =
        (io::y4m::Reader::open(&to, &Default::default()).unwrap(), io::y4m::Packet::default());
    assert_eq!(
        (reader.header().layout, reader.header().coding(&Space::REC709).range),
        (Layout::GRAY, Coding::HD.range)
    );
    let corners = std::iter::from_fn(|| {
        reader.read(&mut packet).unwrap().then(|| [packet.bytes[0], packet.bytes[255]])
    });
    let corners = Vec::from_iter(corners);
    // The lamp flickers and the room does not. After the cut, 203 cd/m² is white.
    assert!(
        corners[..8].iter().all(|[_, room]| *room == corners[0][1] && *room < 220),
        "{corners:?}"
    );
    assert!(corners[10..].iter().all(|[lamp, _]| *lamp == 235), "{corners:?}");
}

fn commands_for_single_colours_take_only_their_functions() {
    let spaces = ["--from", "srgb-linear", "--to", "scrgb"];
    for command in
        [&["lut", "-", "--size", "2", "--no-shaper"][..], &["shader"], &["color", "1,1,1"]]
    {
        let with = |flags: &[&str]| tristim(&[command, &spaces[..], flags].concat(), &[]);
        let (plain, (code, out, remarks)) =
            (with(&[]), with(&["--exposure", "-1", "--target-white", "80"]));
        assert!(code == 0 && out != plain.1, "{remarks}");
        assert!(command[0] == "shader" || out.contains("0.5"), "{out}");
        for (flags, words) in [
            (&["--dither"][..], "a pixel's place"),
            (&["--tone-map", "photo", "--source-peak", "auto"], "a whole picture"),
            (&["--exposure", "21"], "--exposure: "),
            (&["--tone-map", "photo", "--source-peak", "high"], "or auto"),
        ] {
            let (code, _, message) = with(flags);
            assert!(code == 2 && message.contains(words), "{message}");
        }
    }
}
