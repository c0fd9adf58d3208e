//! The calls for whole files, on which the command is built.

use std::io::Cursor;
use std::ops::ControlFlow;

use tristim::io::{self, DifferenceOptions, ErrorKind, Event, FileOptions, Stream};
use tristim::{Backend, Channels, Converter, Formula, Image, RemarkKind, Space};

use super::fixtures::*;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.everywhere(a_file_is_converted_and_its_losses_are_values);
    suite.everywhere(two_files_are_compared_across_bands);
    suite.test(a_cancelled_comparison_leaves_its_map_alone);
    suite.test(a_picture_of_no_pixels_is_converted_and_compared);
    suite.test(a_cancelled_conversion_leaves_the_output_alone);
    suite.test(options_are_refused_before_any_input_is_read);
}

fn a_file_is_converted_and_its_losses_are_values(converter: &Converter) {
    let (folder, mut options) = (Folder::new(), FileOptions::to(Space::SRGB));
    (options.background, options.quality) = ("blue".parse().unwrap(), 100);
    let file = png_of([1, 1], [8, 6], &[(b"prIv", vec![1])], &[0, 200, 100, 50, 51]);
    let (input, mut heard) = (Stream::new("upload", Cursor::new(file)), Vec::new());
    let report = converter.convert_file(input, folder.path("a.jpg"), &options, |event| {
        if let Event::Remark(remark) = event {
            heard.push(remark.kind);
        }
        ControlFlow::Continue(())
    });
    assert_eq!(heard, [RemarkKind::Loss, RemarkKind::Metadata]);
    assert_eq!(report.unwrap().left_out, ["prIv chunk"]);
    let wanted = [40.0, 20.0, 214.0].map(|code| code / 255.0);
    assert_near(&values(&folder.image("a.jpg"), "srgb"), &wanted, 1.01 / 255.0);
}

fn go_on(_: Event) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

fn two_files_are_compared_across_bands(converter: &Converter) {
    let (folder, [width, height]) = (Folder::new(), [1000, 600]);
    let lab =
        |samples| Image::from_vec(samples, width, height, Channels::Rgba, Space::LAB).unwrap();
    let grey = [50.0f32, 0.0, 0.0, 1.0].repeat(width * height);
    let mut other = grey.clone();
    other[4 * (590 * width + 7)..][..4].copy_from_slice(&[50.0, 3.0, 4.0, 0.5]);
    io::write(folder.path("grey.tif"), lab(grey).view()).unwrap();

    let mut options = DifferenceOptions::default();
    (options.formula, options.map) = (Formula::Cie76, Some(folder.path("map.tif")));
    options.count_alpha = false;
    let (statistics, report) =
        converter.difference_files(folder.path("grey.tif"), lab(other), &options, go_on).unwrap();
    assert!((statistics.max() - 5.0).abs() < 2e-3, "{statistics:?}");
    assert_eq!((statistics.at(), statistics.pixels()), (Some([7, 590]), 600_000));
    assert_eq!(statistics.alpha_differs(), 1);
    assert_eq!(report.remarks, []);
    let map = folder.image("map.tif");
    assert!((map.samples::<f32>().unwrap()[3 * (590 * width + 7)] - 5.0).abs() < 2e-3);
}

fn a_cancelled_comparison_leaves_its_map_alone() {
    let (folder, mut options) = (Folder::new(), DifferenceOptions::default());
    options.map = Some(folder.path("map.png"));
    std::fs::write(folder.path("map.png"), "old").unwrap();
    let black = || Image::from_vec(vec![0u8; 3], 1, 1, Channels::Rgb, Space::SRGB).unwrap();
    let stop = |event: Event| match event {
        Event::Commit => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let converter = Converter::new(Backend::Cpu).unwrap();
    let error = converter.difference_files(black(), black(), &options, stop).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    assert_eq!(std::fs::read(folder.path("map.png")).unwrap(), b"old");
}

fn a_picture_of_no_pixels_is_converted_and_compared() {
    let (folder, converter) = (Folder::new(), Converter::new(Backend::Cpu).unwrap());
    for [width, height] in [[0, 5], [5, 0], [0, 0]] {
        let empty = || {
            Image::from_vec(Vec::<u8>::new(), width, height, Channels::Rgb, Space::SRGB).unwrap()
        };
        io::convert(empty(), folder.path("lab.npy"), &FileOptions::to(Space::LAB)).unwrap();
        let info = io::info(folder.path("lab.npy")).unwrap();
        assert_eq!([info.width, info.height], [width, height]);

        let mut options = DifferenceOptions::default();
        (options.from_b, options.map) = (Some(Space::LAB), Some(folder.path("map.npy")));
        let compared = converter.difference_files(empty(), folder.path("lab.npy"), &options, go_on);
        assert_eq!(compared.unwrap().0.pixels(), 0);
    }
}

fn a_cancelled_conversion_leaves_the_output_alone() {
    let (folder, converter) = (Folder::new(), Converter::new(Backend::Cpu).unwrap());
    folder.put("a.png", &png([1, 2, 3], &[]));
    folder.put("a.y4m", &super::video::stream("W1 H1", &[&[128u8; 3][..]; 2]));
    for (input, output) in [("a.png", "b.png"), ("a.y4m", "b.y4m"), ("a.png", "b.y4m")] {
        // Each event in turn is the one that cancels, up to the commit.
        for last in 0.. {
            let (old, mut count, mut is_commit) = (folder.put(output, b"old"), 0, false);
            let options = FileOptions::to(Space::DISPLAY_P3);
            let outcome = converter.convert_file(folder.path(input), old, &options, |event| {
                count += 1;
                is_commit |= matches!(event, Event::Commit);
                if count > last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Cancelled);
            assert_eq!(folder.get(output), b"old");
            if is_commit {
                break;
            }
        }
    }
    assert_eq!(folder.names(""), ["a.png", "a.y4m", "b.png", "b.y4m"]);
}

fn options_are_refused_before_any_input_is_read() {
    let mut options = FileOptions::to(Space::LAB);
    options.gray = true;
    let error = io::convert("missing.png", "a.png", &options).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidOptions);
    assert_has(error.message(), &["--gray needs an RGB space"]);
}
