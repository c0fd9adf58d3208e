//! Video frames in main memory. Python's tests hold the reference to zscale.

pub mod clip;
#[cfg(feature = "gpu")]
mod pass;
mod planar;

use clip::{Clip, GAP, coding, picture, reference};
use tristim::video::{Chroma, Coding, Frame, Layout, Matrix, Range, Siting, from_h273};
#[cfg(feature = "gpu")]
use tristim::wgpu;
use tristim::{
    Backend, Channels, Converter, Depth, Error, Format, Image, Lut, Options, Space, ToneMap, View,
    ViewMut,
};

#[cfg(feature = "gpu")]
use crate::device;
use crate::harness::Suite;
use crate::helpers::assert_near;

pub fn add(suite: &mut Suite) {
    suite.everywhere(colour_bars_have_the_standards_codes);
    suite.everywhere(chroma_lies_where_it_is_sited);
    suite.everywhere(each_field_has_its_own_chroma);
    suite.fast_paths(fields_across_tiles_and_bands);
    suite.everywhere(every_layout_is_read_and_written);
    suite.fast_paths(every_coding_across_tiles_and_bands);
    suite.fast_paths(bytes_on_both_sides_are_within_0_52_of_a_code);
    #[cfg(feature = "gpu")]
    suite.gpu(every_filter_across_chunks);
    suite.fast_paths(any_frame_goes_to_any_frame);
    #[cfg(feature = "gpu")]
    suite.gpu(small_workgroups_write_frames);
    suite.everywhere(a_new_layout_only_moves_samples);
    suite.fast_paths(a_frame_goes_through_a_table_and_a_tone_map_to_a_frame);
    suite.everywhere(a_non_finite_pixel_leaves_its_neighbours);
    suite.test(bad_frames_are_refused);
    suite.test(code_points_name_a_space_and_a_coding);
    #[cfg(feature = "gpu")]
    pass::add(suite);
    planar::add(suite);
}

fn write(converter: &Converter, rgb: &Image, clip: &mut Clip) {
    converter.convert_frame(rgb.view(), clip.frame_mut(), &Options::default()).unwrap();
}

fn assert_both_ways(
    converter: &Converter,
    size: [usize; 2],
    gap: usize,
    layout: Layout,
    coding: Coding,
) {
    let source = Clip::noise(size, gap, layout, coding);
    source.assert_read_as(source.floats(converter));
    let (rgb, mut target) = (picture(size, &Space::REC709), Clip::blank(size, gap, layout, coding));
    target.assert_takes(converter, rgb.view().into(), &Options::default(), 0.5);
}

/// White, yellow, cyan, green, magenta, red, blue and black, by the formulas of ITU-R BT.601,
/// BT.709 and BT.2100, and of JFIF.
fn colour_bars_have_the_standards_codes(converter: &Converter) {
    let bars = [7, 6, 3, 2, 5, 4, 1, 0].map(|bits| [4, 2, 1].map(|bit| f32::from(bits & bit != 0)));
    let rgb = Image::from_vec(bars.concat(), 8, 1, Channels::Rgb, Space::REC709).unwrap();
    #[rustfmt::skip]
    let cases = [
        (Layout::YUV444P, Coding::SD, [235, 210, 170, 145, 106, 81, 41, 16], [128, 16, 166, 54, 202, 90, 240, 128]),
        (Layout::YUV444P10, Coding::HD, [940, 877, 754, 691, 313, 250, 127, 64], [512, 64, 615, 167, 857, 409, 960, 512]),
        (Layout::YUV444P10, Coding::UHD, [940, 888, 710, 658, 346, 294, 116, 64], [512, 64, 637, 189, 835, 387, 960, 512]),
    ];
    for (layout, coding, luma, cb) in cases {
        let mut clip = Clip::blank([8, 1], 0, layout, coding);
        write(converter, &rgb, &mut clip);
        assert_eq!((clip.codes(0), clip.codes(1)), (luma.to_vec(), cb.to_vec()));
        let back: [f32; 24] = clip.floats(converter).try_into().unwrap();
        assert_near(back, std::array::from_fn(|i| bars[i / 3][i % 3].into()), 0.007);
    }
    let mut clip = Clip::blank([8, 1], 0, Layout::GRAY, Coding::JPEG);
    write(converter, &rgb, &mut clip);
    assert_eq!(clip.codes(0), [255, 226, 179, 150, 105, 76, 29, 0]);
}

fn chroma_lies_where_it_is_sited(converter: &Converter) {
    // Cb rises by 16 codes along each axis in turn. Blue is Y + 1.772 Cb.
    let (cosited, centred) = ([0.0, 8.0, 16.0, 16.0], [0.0, 4.0, 12.0, 16.0]);
    for (coding, expected) in [
        (Coding::JPEG.with_siting(Siting::Left), [cosited, centred]),
        (Coding::JPEG, [centred, centred]),
        (Coding::JPEG.with_siting(Siting::TopLeft), [cosited, cosited]),
        (Coding::JPEG.with_chroma(Chroma::Nearest), [[0.0, 0.0, 16.0, 16.0]; 2]),
    ] {
        for (size, expected) in [[4, 1], [1, 4]].into_iter().zip(expected) {
            let mut clip = Clip::blank(size, 0, Layout::YUV420P, coding);
            (clip.planes[0].0, clip.planes[1].0, clip.planes[2].0) =
                (vec![0; 4], vec![128, 144], vec![128; 2]);
            let rgb = clip.floats(converter);
            assert_near([0, 1, 2, 3].map(|i| rgb[3 * i + 2] * 255.0 / 1.772), expected, 1e-4);
        }
    }
    // One blue pixel, the second of four, has a Cb of 112 codes.
    for (coding, expected) in [
        (Coding::SD, [128 + 28, 128 + 28]),
        (Coding::SD.with_siting(Siting::Center), [128 + 42, 128 + 14]),
        (Coding::SD.with_chroma(Chroma::Nearest), [128 + 56, 128]),
    ] {
        let values = (0..12).map(|i| f32::from(i == 5)).collect();
        let rgb = Image::from_vec(values, 4, 1, Channels::Rgb, Space::REC709).unwrap();
        let mut clip = Clip::blank([4, 1], 0, Layout::NV12, coding);
        write(converter, &rgb, &mut clip);
        assert_eq!(clip.codes(1), expected);
    }
}

fn each_field_has_its_own_chroma(converter: &Converter) {
    // Cb rises by 16 codes in the top field and falls by 32 in the bottom one. MPEG-2 has their
    // first samples a quarter and three quarters of the way from their first row to the next.
    let mut clip = Clip::blank([1, 8], 0, Layout::YUV420P, Coding::JPEG.with_interlaced(true));
    (clip.planes[0].0, clip.planes[1].0, clip.planes[2].0) =
        (vec![0; 8], vec![128, 160, 144, 128], vec![128; 4]);
    let rgb = clip.floats(converter);
    let cb: [f32; 8] = std::array::from_fn(|y| rgb[3 * y + 2] * 255.0 / 1.772);
    assert_near(cb, [0.0, 32.0, 6.0, 28.0, 14.0, 12.0, 16.0, 0.0], 1e-4);

    // BT.601's red in the top field, and its blue in the bottom one.
    let rows = [[1f32, 0.0, 0.0], [0.0, 0.0, 1.0]].repeat(4).concat();
    let mut clip = Clip::blank([1, 8], 0, Layout::NV12, Coding::SD.with_interlaced(true));
    write(
        converter,
        &Image::from_vec(rows, 1, 8, Channels::Rgb, Space::REC709).unwrap(),
        &mut clip,
    );
    assert_eq!((clip.codes(1), clip.codes(2)), ([90, 240].repeat(2), [240, 110].repeat(2)));
}

fn fields_across_tiles_and_bands(converter: &Converter) {
    // Where the height is 2 more than a multiple of 4, the bottom field is a row of chroma short.
    for height in 1..=12 {
        assert_both_ways(
            converter,
            [9, height],
            1,
            Layout::YUV420P,
            coding(height / 2).with_interlaced(true),
        );
    }
    assert_both_ways(converter, [1027, 70], 0, Layout::NV12, Coding::HD.with_interlaced(true));
}

fn every_layout_is_read_and_written(converter: &Converter) {
    for (i, layout) in Layout::all().enumerate() {
        assert_eq!(layout.to_string().to_uppercase().parse(), Ok(layout));
        for (gap, size) in [[1, 1], [2, 2], [19, 7], [70, 4]].into_iter().enumerate() {
            assert_both_ways(converter, size, gap, layout, coding(i));
        }
    }
}

fn every_coding_across_tiles_and_bands(converter: &Converter) {
    (0..36).for_each(|i| assert_both_ways(converter, [5, 5], 1, Layout::YUV420P, coding(i)));
    // A tile is 1024 pixels of a row, and a band here 32 rows.
    for coding in [Coding::HD, Coding::UHD, Coding::JPEG, Coding::SD.with_chroma(Chroma::Nearest)] {
        assert_both_ways(converter, [1027, 35], 0, Layout::NV12, coding);
    }
    assert_both_ways(converter, [1025, 3], 3, Layout::UYVY422, Coding::JPEG);
}

/// The CPU does these in integers.
fn bytes_on_both_sides_are_within_0_52_of_a_code(converter: &Converter) {
    let layouts = [Layout::YUV420P, Layout::NV12, Layout::NV21, Layout::YUV422P, Layout::YUYV422];
    let orders = [Channels::Rgb, Channels::Bgra, Channels::Bgr, Channels::Rgba];
    let sizes = [[1, 1], [32, 2], [37, 5], [38, 4], [64, 3], [101, 6], [1030, 35]];
    for i in 0..36 {
        let (layout, channels, size) = (layouts[i % 5], orders[(i + i / 4) % 4], sizes[i % 7]);
        let (format, options) = (Format::new(Depth::U8, channels), Options::default());
        let (source, stride) =
            (Clip::noise(size, i % 3, layout, coding(i)), size[0] * format.bytes() + 1);
        let mut bytes = vec![GAP; stride * size[1]];
        let room = ViewMut::from_bytes(&mut bytes, size[0], size[1], stride, format, Space::REC709);
        converter.convert_frame(source.frame(), room.unwrap(), &options).unwrap();
        assert!(bytes.chunks(stride).all(|row| row[stride - 1] == GAP));
        let pixels = bytes.chunks(stride).flat_map(|row| row.chunks_exact(format.bytes()));
        for (pixel, exact) in pixels.zip(source.floats(&reference()).chunks(3)) {
            let order = if matches!(channels, Channels::Bgr | Channels::Bgra) {
                [2, 1, 0]
            } else {
                [0, 1, 2]
            };
            assert_near(
                [0, 1, 2].map(|c| pixel[c]),
                order.map(|c| 255.0 * f64::from(exact[c]).clamp(0.0, 1.0)),
                0.52,
            );
            assert!(pixel.get(3).is_none_or(|alpha| *alpha == 255));
        }

        let rgb =
            View::from_bytes(&bytes, size[0], size[1], stride, format, Space::REC709).unwrap();
        let mut target = Clip::blank(size, i % 3, layout, coding(i));
        target.assert_takes(converter, rgb.into(), &options, 0.52);
    }
}

#[cfg(feature = "gpu")]
fn every_filter_across_chunks() {
    let limits = wgpu::Limits { max_buffer_size: 4096, ..wgpu::Limits::downlevel_defaults() };
    let converter = device::open_with(limits).converter(Backend::Gpu);
    for coding in [Coding::HD, Coding::UHD, Coding::JPEG, Coding::SD.with_interlaced(true)] {
        // A chunk of fields has twice the rows.
        let widths = if coding.interlaced { [21, 69] } else { [33, 99] };
        assert_both_ways(&converter, [widths[0], 41], 3, Layout::P010, coding);
        let mut source = Clip::blank([widths[1], 77], 1, Layout::YUV420P, coding);
        write(&reference(), &picture(source.size, &Space::REC709), &mut source);
        let mut target =
            Clip::blank(source.size, 2, Layout::NV21, Coding::JPEG.with_matrix(Matrix::Bt2020));
        target.assert_takes(&converter, source.frame().into(), &Options::default(), 0.5);
    }
    let wide = Clip::blank([4000, 2], 0, Layout::NV12, Coding::HD);
    let refused =
        converter.convert_frame(wide.frame(), wide.clone().frame_mut(), &Options::default());
    assert!(matches!(refused, Err(Error::Gpu(_))), "{refused:?}");
}

/// A GPU shares the chroma that it reads between the pixels of a block, where the two frames allow.
fn assert_frames_meet(converter: &Converter, count: usize) {
    let layouts = [Layout::YUV420P, Layout::P010, Layout::UYVY422, Layout::YUV444P, Layout::NV21];
    for i in 0..count {
        let size = [[67, 127], [64, 124], [33, 62], [1, 3]][i % 4];
        let [from, to] = [Coding::JPEG, [Coding::HD, Coding::UHD][i % 2]];
        let mut source = Clip::blank(size, 1, layouts[i % 5], from.with_interlaced(i % 3 == 1));
        write(&reference(), &picture(size, &Space::REC709), &mut source);
        let mut target = Clip::blank(size, 2, layouts[i / 5], to.with_interlaced(i % 2 == 1));
        target.assert_takes(converter, source.frame().into(), &Options::default(), 0.5);
    }
}

fn any_frame_goes_to_any_frame(converter: &Converter) {
    assert_frames_meet(converter, 25);
}

#[cfg(feature = "gpu")]
fn small_workgroups_write_frames() {
    let converter = |threads| {
        let limits = wgpu::Limits {
            max_compute_invocations_per_workgroup: threads,
            ..wgpu::Limits::downlevel_defaults()
        };
        device::open_with(limits).converter(Backend::Gpu)
    };
    for threads in [2, 27, 128] {
        assert_frames_meet(&converter(threads), 2);
    }
    let (rgb, mut clip) =
        (picture([4, 4], &Space::SRGB), Clip::blank([4, 4], 0, Layout::NV12, Coding::HD));
    let refused = converter(1).convert_frame(rgb.view(), clip.frame_mut(), &Options::default());
    assert!(refused.unwrap_err().to_string().contains("two rows or more"));
}

fn a_new_layout_only_moves_samples(converter: &Converter) {
    for (from, to, factor) in [
        (Layout::YUV420P, Layout::NV12, 1),
        (Layout::YUYV422, Layout::YUV422P, 1),
        (Layout::P016, Layout::YUV420P16, 1),
        (Layout::NV21, Layout::P010, 4),
    ] {
        let (mut source, mut target) =
            (Clip::noise([21, 9], 1, from, Coding::UHD), Clip::blank([21, 9], 0, to, Coding::UHD));
        // Not even PQ's clamp touches them.
        (source.space, target.space) = (Space::REC2100_PQ, Space::REC2100_PQ);
        converter.convert_frame(source.frame(), target.frame_mut(), &Options::default()).unwrap();
        for channel in 0..3 {
            let expected = Vec::from_iter(source.codes(channel).iter().map(|code| code * factor));
            assert_eq!(target.codes(channel), expected, "{from} to {to}");
        }
    }
}

fn a_frame_goes_through_a_table_and_a_tone_map_to_a_frame(converter: &Converter) {
    let mut source = Clip::blank([37, 11], 2, Layout::P010, Coding::UHD);
    source.space = Space::REC2100_PQ;
    write(&reference(), &picture(source.size, &source.space), &mut source);
    let warmer = Lut::new_1d(vec![[0.02, 0.0, 0.0], [0.9, 0.88, 0.85]]).unwrap();
    let options = Options::default().with_lut(warmer).with_tone_map(ToneMap::Photo);
    let mut target = Clip::blank(source.size, 1, Layout::YUV420P, Coding::HD);
    target.space = Space::SRGB;
    target.assert_takes(converter, source.frame().into(), &options, 0.5);
}

fn a_non_finite_pixel_leaves_its_neighbours(converter: &Converter) {
    let mut values = vec![1f32; 3 * 8];
    (values[4], values[15]) = (f32::NAN, -f32::NAN);
    let rgb = Image::from_vec(values, 4, 2, Channels::Rgb, Space::REC709).unwrap();
    let mut clip = Clip::blank([4, 2], 0, Layout::NV12, Coding::HD);
    write(converter, &rgb, &mut clip);
    assert_eq!(clip.planes[0].0, [235, 0, 235, 235, 235, 0, 235, 235]);
    assert_eq!(clip.planes[1].0, [128; 4]);
}

fn bad_frames_are_refused() {
    let bytes = &[0u8; 64][..];
    let frame = |planes: &[(&'static [u8], usize)], width, space| {
        Frame::new(planes.iter().copied(), width, 4, Layout::NV12, Coding::HD, space)
            .unwrap_err()
            .to_string()
    };
    for (message, cause) in [
        (frame(&[(bytes, 8)], 8, Space::SRGB), "nv12 has 2 planes, not 1"),
        (frame(&[(bytes, 8), (bytes, 7)], 7, Space::SRGB), "rows of 8 bytes, but a stride of 7"),
        (frame(&[(bytes, 8), (&bytes[..15], 8)], 8, Space::SRGB), "needs 16 bytes, but has 15"),
        (frame(&[(bytes, usize::MAX); 2], usize::MAX, Space::SRGB), "but has 64"),
        (frame(&[(bytes, 8); 2], 8, Space::LAB), "RGB space"),
    ] {
        assert!(message.contains(cause), "{message}");
    }
    let packed =
        |side| Frame::packed(&bytes[..17], side, side, Layout::YUV420P, Coding::HD, Space::SRGB);
    assert!(packed(3).is_ok() && packed(4).is_err() && packed(usize::MAX).is_err());
    let (none, mut other) =
        (Clip::blank([0, 3], 0, Layout::NV12, Coding::HD), picture([1, 3], &Space::SRGB));
    assert!(none.floats(&reference()).is_empty());
    let refused = reference().convert_frame(none.frame(), other.view_mut(), &Options::default());
    assert!(refused.unwrap_err().to_string().contains("0x3 pixels, but the target is 1x3"));
}

fn code_points_name_a_space_and_a_coding() {
    assert_eq!(from_h273(1, 1, 1, false), Ok((Space::REC709, Coding::HD)));
    assert_eq!(from_h273(5, 6, 5, false), Ok((Space::REC601_625, Coding::SD)));
    assert_eq!(from_h273(6, 6, 6, false), Ok((Space::REC601_525, Coding::SD)));
    assert_eq!(
        from_h273(9, 18, 9, true),
        Ok((Space::REC2100_HLG_DISPLAY, Coding::new(Matrix::Bt2020, Range::Full)))
    );
    for (points, cause) in [
        ([3, 1, 1], "primaries 3"),
        ([1, 2, 1], "transfer 2 is \"unspecified"),
        ([9, 16, 14], "matrix 14"),
    ] {
        let message = from_h273(points[0], points[1], points[2], false).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let assumed = |space, width, height| Coding::assumed(&space, width, height).matrix;
    assert_eq!(
        [
            assumed(Space::SRGB, 1279, 576),
            assumed(Space::SRGB, 720, 577),
            assumed(Space::REC2100_PQ, 64, 64)
        ],
        [Matrix::Bt601, Matrix::Bt709, Matrix::Bt2020]
    );
}
