//! The files in `written/`, which that release's command made and which must never be made again.
//!
//! Each picture is from `tristim convert in.npy NAME --from srgb --to SPACE --depth DEPTH`, with `--gray`
//! for the names that say so. `in.npy` held [`RGB`](super::RGB) as 2x2 pixels of f32. `frame.y4m` is the same
//! with `--to srgb --to-layout yuv444p16le --to-matrix bt601`, and `linear.cube` is from
//! `tristim lut linear.cube --from srgb-linear --to xyz --size 2`.

use tristim::Depth::{F32, U16};
use tristim::io::{self, ReadOptions, y4m};
use tristim::video::{Frame, Layout, Matrix};
use tristim::{Backend, Channels, Conversion, Converter, Lut, Options, Space, ViewMut};

use super::{LUMINANCES, RGB, assert_within, read_as, written};
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(each_picture_opens_whole_in_its_space);
    suite.test(its_video_and_its_table_open);
}

fn each_picture_opens_whole_in_its_space() {
    for (name, space, depth) in [
        ("slog3.png", "slog3", U16),
        ("hlg-display.png", "rec2100-hlg-display", U16),
        ("rec709.png", "rec709", U16),
        ("dci-p3.tif", "dci-p3", F32),
        ("ictcp.tif", "ictcp", F32),
        ("lab-d75.tif", "lab@d75", F32),
        ("acescct.exr", "acescct", F32),
        ("gray.png", "srgb", U16),
        ("gray.tif", "a98-rgb", U16),
        ("gray.exr", "srgb-linear", F32),
    ] {
        let (path, is_gray) = (written(name), name.starts_with("gray"));
        let info = io::info(&path).unwrap();
        assert_eq!((&info.space, info.depth), (&space.parse().ok(), depth), "{name}");
        assert!(!info.partial && info.remarks.is_empty(), "{info:?}");
        match is_gray {
            true => assert_within(
                &read_as(&path, Space::SRGB_LINEAR),
                LUMINANCES.map(|y| [y; 3]).as_flattened(),
                1e-4,
            ),
            false => assert_within(&read_as(&path, Space::SRGB), &RGB, 2e-3),
        }
    }
}

fn its_video_and_its_table_open() {
    let mut reader = y4m::Reader::open(written("frame.y4m"), &ReadOptions::default()).unwrap();
    let (mut packet, mut rgb) = (y4m::Packet::default(), [0.0; 12]);
    assert!(reader.read(&mut packet).unwrap() && reader.is_at_end().unwrap());
    let y4m::Header { width, height, layout, .. } = *reader.header();
    let coding = reader.header().coding(&Space::SRGB);
    assert_eq!((width, height, layout, coding.matrix), (2, 2, Layout::YUV444P16, Matrix::Bt601));
    let frame = Frame::packed(&packet.bytes, 2, 2, layout, coding, Space::SRGB).unwrap();
    let target = ViewMut::new(&mut rgb, 2, 2, Channels::Rgb, Space::SRGB).unwrap();
    Converter::new(Backend::Cpu)
        .unwrap()
        .convert_frame(frame, target, &Options::default())
        .unwrap();
    assert_within(&rgb, &RGB, 1e-4);

    let options = Options::default()
        .with_lut(Lut::open(written("linear.cube")).unwrap())
        .with_lut_to(Space::XYZ);
    let red = Conversion::new(Space::SRGB_LINEAR, Space::XYZ)
        .with_options(options)
        .color([1.0, 0.0, 0.0]);
    // By IEC 61966-2-1.
    assert_within(&red.map(|v| v as f32), &[0.4124, 0.2126, 0.0193], 1e-4);
}
