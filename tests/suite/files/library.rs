//! `io::convert` and `Converter::convert_file`, on which the command is built.

use std::io::Cursor;
use std::ops::ControlFlow;

use tristim::io::{self, ErrorKind, Event, FileOptions, Stream};
use tristim::{Backend, Converter, RemarkKind, Space};

use super::fixtures::*;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.everywhere(a_file_is_converted_and_its_losses_are_values);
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
