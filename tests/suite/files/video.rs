//! Y4M, and the command in a pipe.

use std::io::{Cursor, Read, Write};
use std::process::Stdio;

use proptest::prelude::*;
use proptest::sample::Index;
use tristim::io::y4m::{self, Header, Packet};
use tristim::io::{ErrorKind, ReadOptions, Stream};
use tristim::video::{Layout, Range, Siting};

use super::fixtures::*;
use crate::harness::{Suite, seeded};

pub fn add(suite: &mut Suite) {
    suite.test(every_tag_of_ffmpeg_is_read_and_written_back);
    suite.test(the_fields_of_interlaced_frames_keep_their_chroma_apart);
    suite.test(alpha_and_quarter_chroma_are_read_with_a_remark);
    suite.test(a_cut_stream_is_an_error_wherever_it_is_cut);
    suite.test(an_absurd_header_is_refused_at_once);
    suite.test(no_mutation_of_a_stream_causes_a_panic);
    suite.test(red_has_its_published_codes_both_ways);
    suite.test(one_remark_says_what_was_assumed);
    suite.test(an_output_is_like_its_input);
    suite.test(a_picture_gets_the_first_frame);
    suite.test(flags_that_do_not_apply_are_refused);
    suite.test(bad_video_leaves_the_output_as_it_was);
    suite.test(pictures_go_through_pipes);
    suite.test(frames_go_out_as_they_arrive_until_the_pipe_closes);
}

pub fn stream(tags: &str, frames: &[&[u8]]) -> Vec<u8> {
    let frames = frames.iter().map(|frame| [b"FRAME\n", *frame].concat());
    [format!("YUV4MPEG2 {tags}\n").into_bytes()].into_iter().chain(frames).flatten().collect()
}

fn read_all(bytes: &[u8]) -> Result<(Header, Vec<Vec<u8>>), tristim::io::Error> {
    let source = Stream::new("the stream", Cursor::new(bytes.to_vec()));
    let mut reader = y4m::Reader::from_stream(source, &ReadOptions::default())?;
    let (mut packet, mut frames) = (Packet::default(), Vec::new());
    while reader.read(&mut packet)? {
        frames.push(packet.bytes.clone());
    }
    Ok((reader.header().clone(), frames))
}

/// The frames in a file, without reading them.
fn count(folder: &Folder, bytes: &[u8]) -> Result<usize, ErrorKind> {
    let reader = y4m::Reader::open(folder.put("counted", bytes), &ReadOptions::default());
    reader.and_then(|r| r.count_frames()).map(|count| count.unwrap() as usize).map_err(|e| e.kind())
}

/// Runs the command on some standard input. Gives its exit code, output and remarks.
fn piped(folder: &Folder, arguments: &str, input: &[u8]) -> (i32, Vec<u8>, String) {
    let mut command = assert_cmd::Command::from_std(folder.command(arguments));
    let output = command.write_stdin(input).output().unwrap();
    (output.status.code().unwrap(), output.stdout, String::from_utf8(output.stderr).unwrap())
}

fn every_tag_of_ffmpeg_is_read_and_written_back() {
    // With the samples in a frame of 3x3.
    let mut kinds = vec![("420jpeg".to_owned(), "yuv420p".to_owned(), 17, 8)];
    kinds.extend(["420mpeg2", "420paldv"].map(|tag| (tag.into(), "yuv420p".into(), 17, 8)));
    for (tag, name, samples) in [
        ("420p", "yuv420p", 17),
        ("422p", "yuv422p", 21),
        ("444p", "yuv444p", 27),
        ("mono", "gray", 9),
    ] {
        kinds.extend(
            (tag != "420p").then(|| (tag.trim_end_matches('p').into(), name.into(), samples, 8)),
        );
        let depths = [9, 10, 12, 14, 16].into_iter().filter(|bits| (tag, *bits) != ("mono", 14));
        kinds.extend(
            depths.map(|bits| (format!("{tag}{bits}"), format!("{name}{bits}le"), samples, bits)),
        );
    }
    let folder = Folder::new();
    for (tag, name, samples, bits) in kinds {
        let mut frame = noise(if bits == 8 { samples } else { 2 * samples });
        if bits > 8 {
            frame.iter_mut().skip(1).step_by(2).for_each(|high| *high >>= 16 - bits);
        }
        let file =
            stream(&format!("W3 H3 F30000:1001 It A4:3 C{tag} XCOLORRANGE=FULL XOWN=é"), &[&frame]);
        let file = [&file[..], b"FRAME XSCENE=2\n", &frame].concat();
        assert_eq!(read_all(&file).unwrap().0.layout.to_string(), name);
        let (code, output, remarks) =
            piped(&folder, "convert - - --format y4m --from rec709 --to rec709", &file);
        assert!(code == 0 && output == file, "{tag}: {remarks}");
    }
}

fn the_fields_of_interlaced_frames_keep_their_chroma_apart() {
    // BT.601's red in the top field, and its blue in the bottom one.
    let frame = [[81, 41, 81, 41], [90, 240, 240, 110]].concat();
    let folder = Folder::new();
    for (header, tag, are_apart) in
        [("It", "", true), ("Im", " Itii", true), ("Im", " I1pp", false), ("Ip", "", false)]
    {
        let head = format!("YUV4MPEG2 W1 H4 {header} C420mpeg2\nFRAME{tag}\n");
        folder.put("a.y4m", &[head.as_bytes(), &frame].concat());
        folder.run("convert a.y4m b.y4m --to display-p3", 0);
        folder.run("convert b.y4m a.png --from display-p3 --to srgb", 0);
        let pixels = folder.image("a.png");
        let wanted = [255, 0, 0, 0, 0, 255].repeat(2);
        // Near zero, a code of chroma in the wider space is several of sRGB's.
        let is_near =
            pixels.bytes().iter().zip(wanted).all(|(got, wanted)| got.abs_diff(wanted) < 16);
        assert_eq!(is_near, are_apart, "{header}{tag}: {:?}", pixels.bytes());
    }
}

fn alpha_and_quarter_chroma_are_read_with_a_remark() {
    let quarter = stream("W5 H1 C411", &[&[1, 2, 3, 4, 5, 100, 120, 60, 20]]);
    let alpha = stream("W1 H1 C444alpha", &[&[1, 2, 3, 4]]);
    assert_eq!(read_all(&quarter).unwrap().1, [[1, 2, 3, 4, 5, 100, 110, 120, 60, 40, 20]]);
    assert_eq!(read_all(&alpha).unwrap().1, [[1, 2, 3]]);
    let folder = Folder::new();
    for (file, word) in [(quarter, "4:1:1"), (alpha, "alpha")] {
        folder.put("a.y4m", &file);
        assert_has(&folder.run("convert a.y4m b.y4m --to srgb", 0), &[word]);
        assert_has(&folder.run("convert a.y4m a.y4m --to p3", 1), &[word, "cannot be replaced"]);
    }
}

fn a_cut_stream_is_an_error_wherever_it_is_cut() {
    let (head, file) = (stream("W2 H2", &[]).len(), stream("W2 H2", &[&[1; 6], &[2; 6]]));
    let folder = Folder::new();
    for length in y4m::SIGNATURE.len()..=file.len() {
        let whole =
            length.checked_sub(head).filter(|bytes| bytes % 12 == 0).map(|bytes| bytes / 12);
        let outcome = read_all(&file[..length]).map(|read| read.1.len()).map_err(|e| e.kind());
        assert_eq!(outcome, whole.ok_or(ErrorKind::Damaged), "{length}");
        assert_eq!(count(&folder, &file[..length]), outcome, "{length}");
    }
    assert_eq!(count(&folder, &[&file[..], b"FRAME Itpp\n123456"].concat()), Ok(3));
    // A file is refused before any frame is converted.
    folder.put("cut.y4m", &file[..file.len() - 1]);
    let (code, output, message) = piped(&folder, "convert cut.y4m - --format y4m --to srgb", &[]);
    assert_eq!((code, output.len(), message.lines().count()), (1, 0, 1));
}

fn an_absurd_header_is_refused_at_once() {
    let endless = "X".repeat(1 << 17);
    let cases = [
        ("W0 H2", ErrorKind::Damaged),
        ("H2", ErrorKind::Damaged),
        ("W-2 H2", ErrorKind::Damaged),
        ("W2 H2 F25", ErrorKind::Damaged),
        ("W2 H2 XCOLORRANGE=WIDE", ErrorKind::Damaged),
        ("W99999999999999999999 H2", ErrorKind::Damaged),
        ("W20000 H20000 C444p16", ErrorKind::Damaged),
        (&endless, ErrorKind::Damaged),
        ("W4000000000 H4000000000", ErrorKind::TooLarge),
        ("W2 H2 C410", ErrorKind::Unsupported),
    ];
    for (tags, kind) in cases {
        assert_eq!(read_all(&stream(tags, &[&[0; 6]])).unwrap_err().kind(), kind, "{tags:.40}");
    }
    let nv12 =
        y4m::Writer::to_stream(Stream::new("a sink", Vec::new()), &Header::new(2, 2, Layout::NV12));
    assert_eq!(nv12.unwrap_err().kind(), ErrorKind::InvalidRequest);
}

/// `TRISTIM_MUTATIONS` sets the number of cases, for a longer run.
fn no_mutation_of_a_stream_causes_a_panic() {
    let files = [
        stream("W3 H3 F25:1 Ip A1:1 C420jpeg XCOLORRANGE=FULL", &[&[9; 17], &[10; 17]]),
        stream("W1 H2 XYSCSS=422P10", &[&[1; 12]]),
        stream("W5 H1 C411", &[&[1; 9], &[1; 9]]),
        stream("W1 H1 C444alpha", &[&[1; 4]]),
    ];
    let byte = prop_oneof![any::<u8>(), Just(b' '), Just(b'\n'), b'0'..=b'9'];
    let cases = (any::<Index>(), prop::collection::vec((any::<Index>(), byte), 1..4));
    let runs = std::env::var("TRISTIM_MUTATIONS").map_or(4000, |count| count.parse().unwrap());
    let folder = Folder::new();
    let outcome = seeded(runs).run(&cases, |(pick, edits)| {
        let mut file = pick.get(&files).clone();
        edits.iter().for_each(|(at, byte)| *at.get_mut(&mut file) = *byte);
        match read_all(&file) {
            Ok((Header { width, height, layout, .. }, frames)) => {
                let size = layout.frame_bytes(width, height);
                prop_assert!(frames.iter().all(|frame| frame.len() == size));
                prop_assert_eq!(count(&folder, &file), Ok(frames.len()));
            }
            Err(error) => prop_assert!(!error.message().contains(char::is_control), "{}", error),
        }
        Ok(())
    });
    outcome.unwrap();
}

/// The codes are those of BT.601's and BT.709's colour bars, and JFIF's.
fn red_has_its_published_codes_both_ways() {
    let folder = Folder::new();
    folder.put("red.png", &png([255, 0, 0], &[]));
    for (flags, codes) in [
        ("-matrix bt601", [81, 90, 240]),
        ("-matrix bt709", [63, 102, 240]),
        ("-range full", [76, 85, 255]),
    ] {
        folder.run(&format!("convert red.png a.y4m --to srgb --to{flags}"), 0);
        assert_eq!(read_all(&folder.get("a.y4m")).unwrap().1, [codes]);
        folder.put("b.y4m", &stream("W1 H1", &[&codes]));
        folder.run(&format!("convert b.y4m b.png --to srgb --from{flags}"), 0);
        assert_near(&values(&folder.image("b.png"), "srgb"), &[1.0, 0.0, 0.0], 1.01 / 255.0);
    }
    folder.put("clear.png", &png_of([1, 1], [8, 6], &[], &[0; 5]));
    assert_has(&folder.run("convert clear.png a.y4m --to srgb", 0), &["alpha", "--background"]);
    assert_eq!(read_all(&folder.get("a.y4m")).unwrap().1, [[235, 128, 128]]);
}

fn one_remark_says_what_was_assumed() {
    let folder = Folder::new();
    let cases = [
        (
            "W2 H2",
            6,
            "",
            "--from srgb --from-matrix bt601 --from-range limited --from-siting left,",
        ),
        ("W1280 H1 C444 XCOLORRANGE=FULL", 3840, "", "assumed --from srgb --from-matrix bt709,"),
        (
            "W1 H577 C444",
            1731,
            " --from rec709",
            "assumed --from-matrix bt709 --from-range limited,",
        ),
        ("W2 H2 C420 XCOLORRANGE=FULL", 6, " --from pq", "assumed --from-matrix bt2020,"),
    ];
    for (tags, size, flags, remark) in cases {
        folder.put("a.y4m", &stream(tags, &[&vec![128; size]]));
        let remarks = folder.run(&format!("convert a.y4m a.npy --to lab{flags}"), 0);
        assert!(remarks.contains(remark) && remarks.lines().count() == 1, "{remarks}");
    }
    assert_eq!(folder.run("convert a.y4m a.npy --to lab --from srgb --from-matrix bt601", 0), "");

    let deep = stream("W1 H1 F50:1 C420p10", &[&[0; 6], &[0; 6]]);
    folder.put("deep.y4m", &deep);
    assert_has(&folder.run("convert deep.y4m a.png --to srgb", 1), &["deep.y4m", "HDR", "--from"]);
    let shown = String::from_utf8(piped(&folder, "info deep.y4m", &[]).1).unwrap();
    assert_has(&shown, &["Y4M", "1x1", "yuv420p10le", "frames  2", "50 frames", "needs --from"]);
    assert_has(str::from_utf8(&piped(&folder, "info -", &deep).1).unwrap(), &["yuv420p10le"]);
}

fn an_output_is_like_its_input() {
    let folder = Folder::new();
    folder.put("a.y4m", &stream("W2 H2 C420jpeg XCOLORRANGE=FULL", &[&[128; 6]]));
    folder.put("a.png", &png([128; 3], &[]));
    let (full, limited) = (Range::Full, Range::Limited);
    let cases = [
        ("y4m", "rec709", "yuv420p", full, Some(Siting::Center), "bt709 -color_trc bt709"),
        ("y4m", "p3 --to-siting top-left", "yuv420p", full, Some(Siting::TopLeft), "smpte432"),
        (
            "y4m",
            "pq",
            "yuv420p10le",
            full,
            None,
            "bt2020nc -color_range pc -chroma_sample_location center",
        ),
        ("y4m", "slog3 --to-layout yuv444p16", "yuv444p16le", full, None, "no name for slog3"),
        ("png", "rec601-625", "yuv420p", limited, Some(Siting::Left), "bt470bg"),
        ("png", "hlg-display", "yuv420p10le", limited, None, "arib-std-b67"),
    ];
    for (input, to, layout, range, siting, remark) in cases {
        assert_has(&folder.run(&format!("convert a.{input} b.Y4M --to {to}"), 0), &[remark]);
        let header = read_all(&folder.get("b.Y4M")).unwrap().0;
        assert_eq!(
            (header.layout, header.range, header.siting),
            (layout.parse().unwrap(), Some(range), siting)
        );
    }
    folder.run("convert a.y4m a.png out --to rec709", 0);
    assert_eq!(folder.names("out"), ["a.png", "a.y4m"]);
}

fn a_picture_gets_the_first_frame() {
    let folder = Folder::new();
    let file = stream("W1 H1 A2:1 Cmono XOWN", &[&[235], &[16]]);
    folder.put("a.y4m", &file);
    assert_has(&folder.run("convert a.y4m a.png --to srgb", 0), &["first of its frames", "XOWN"]);
    assert_eq!(folder.image("a.png").bytes(), [255; 3]);
    assert!(holds(&folder.get("a.png"), &[b"pHYs", &be32(&[1, 2])[..]].concat()));
    folder.put("misnamed.png", &file);
    folder.run("convert misnamed.png misnamed.png --to srgb", 1);
    assert_eq!(folder.get("misnamed.png"), file);
}

fn flags_that_do_not_apply_are_refused() {
    let folder = Folder::new();
    folder.put("a.y4m", &stream("W1 H1", &[&[128; 3]]));
    folder.put("a.png", &png([0; 3], &[]));
    for (arguments, word) in [
        ("a.png b.y4m --to srgb --from-matrix bt709", "--from-matrix"),
        ("a.png b.png --to srgb --chroma nearest", "--chroma"),
        ("a.y4m b.png --to srgb --to-range full", "--to-range"),
        ("a.y4m b.y4m --to srgb --to-layout nv12", "yuv420p"),
        ("a.y4m b.y4m --to srgb --depth u16", "--to-layout"),
        ("a.y4m b.y4m --to srgb --gray", "--to-layout gray"),
        ("a.y4m b.y4m --to srgb --preview c.png", "--preview"),
        ("a.y4m b.y4m --to lab", "RGB"),
        ("a.y4m b.png --from ycbcr --to srgb", "RGB"),
        ("a.y4m - --to srgb", "--format"),
        ("a.y4m a.png - --to srgb --format png", "folder"),
        ("- out/ --to srgb", "standard input"),
    ] {
        assert_has(&folder.run(&format!("convert {arguments}"), 2), &[word]);
    }
    assert_eq!(folder.names(""), ["a.png", "a.y4m"]);
}

fn bad_video_leaves_the_output_as_it_was() {
    let folder = Folder::new();
    folder.put("old.y4m", b"old");
    for (input, words) in [
        (stream("W2 H2", &[&[0; 6], &[0; 6], &[0; 5]]), "cut short in frame 3"),
        (stream("W2 H2", &[&[0; 7], &[0; 6]]), "frame 2 does not start"),
        (stream("W99999 H99999", &[&[0; 6]]), "--max-pixels"),
        (b"text".to_vec(), "not those of"),
        (Vec::new(), "empty"),
    ] {
        let (code, _, message) = piped(&folder, "convert - old.y4m --to rec709 --force", &input);
        assert_has(&message, &["error: cannot read standard input", words]);
        assert_eq!((code, folder.get("old.y4m"), folder.names("").len()), (1, b"old".to_vec(), 1));
    }
}

fn pictures_go_through_pipes() {
    let (folder, red) = (Folder::new(), png([255, 0, 0], &[]));
    folder.put("red.png", &red);
    for format in ["png", "jpg", "tif", "webp", "exr", "npy"] {
        folder.run(&format!("convert red.png a.{format} --to acescg"), 0);
        let file = folder.get(&format!("a.{format}"));
        let there = piped(&folder, &format!("convert - - --format {format} --to acescg"), &red);
        assert_eq!(there, (0, file.clone(), String::new()));
        assert_eq!(piped(&folder, "convert - back.png --from acescg --to srgb", &file).0, 0);
        assert_near(&values(&folder.image("back.png"), "srgb"), &[1.0, 0.0, 0.0], 0.1);
    }
    assert_has(str::from_utf8(&piped(&folder, "info -", &red).1).unwrap(), &["PNG", "1x1"]);
    let (code, output, _) =
        piped(&folder, "convert - - --format png --to lab", &red[..red.len() - 20]);
    assert_eq!((code, output), (1, Vec::new()));
}

fn frames_go_out_as_they_arrive_until_the_pipe_closes() {
    let folder = Folder::new();
    let mut command = folder.command("convert - - --format y4m --from srgb --to srgb");
    let command = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let first = stream("W1 H1 F1:1 Ip A1:1 Cmono XCOLORRANGE=FULL", &[&[77]]);
    input.write_all(&first).unwrap();
    let mut echo = vec![0; first.len()];
    output.read_exact(&mut echo).unwrap();
    assert_eq!(echo, first);

    drop(output);
    while input.write_all(b"FRAME\n0").is_ok() {}
    let end = child.wait_with_output().unwrap();
    let remarks = String::from_utf8(end.stderr).unwrap();
    assert!(end.status.success() && remarks.lines().count() == 1, "{remarks}");
}
