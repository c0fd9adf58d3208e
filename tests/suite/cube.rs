//! Reading and writing `.cube` text, and Hald pictures.

use std::fmt::Write;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use tristim::{Channels, Conversion, Lut, Options, Space, View};

use crate::harness::{Suite, seeded};
use crate::helpers::{Scratch, assert_near};

pub fn add(suite: &mut Suite) {
    suite.test(adobe_tables_have_their_domain_and_red_fastest);
    suite.test(resolve_tables_have_ranges_and_a_shaper);
    suite.test(video_range_is_64_to_940);
    suite.test(every_way_of_saving_reads_the_same);
    suite.test(a_fault_is_named_with_its_line);
    suite.test(a_title_is_only_ever_text);
    suite.test(what_is_written_reads_back_exactly);
    suite.test(a_hald_picture_has_red_fastest);
    suite.test(mutated_text_is_refused_or_usable);
}

/// The corners of a cube that gives G, B and twice R.
const CORNERS: &str = "0 0 0\n0 0 2\n1 0 0\n1 0 2\n0 1 0\n0 1 2\n1 1 0\n1 1 2\n";

fn adobe() -> String {
    format!("TITLE \"Été\"\nLUT_3D_SIZE 2\nDOMAIN_MIN 0 -1 0\nDOMAIN_MAX 1 1 4\n{CORNERS}")
}

fn resolve() -> String {
    let head = "LUT_1D_SIZE 3\nLUT_1D_INPUT_RANGE 0 4\nLUT_3D_SIZE 2\nLUT_3D_INPUT_RANGE 0 2\n";
    format!("{head}0 0 0\n1.5 1.5 1.5\n2 2 2\n{CORNERS}")
}

fn through(lut: &Lut, color: [f64; 3]) -> [f64; 3] {
    let options = Options::default().with_lut(lut.clone());
    Conversion::new(Space::SRGB, Space::SRGB).with_options(options).color(color)
}

fn read(text: impl AsRef<[u8]>) -> Lut {
    Lut::from_cube(text).unwrap()
}

fn adobe_tables_have_their_domain_and_red_fastest() {
    let lut = read(adobe());
    assert_eq!((lut.title(), lut.size_1d(), lut.size_3d()), (Some("Été"), None, Some(2)));
    assert_near(through(&lut, [0.75, 0.0, 1.0]), [0.5, 0.25, 1.5], 1e-12);
    assert_near(through(&lut, [9.0, -9.0, 9.0]), [0.0, 1.0, 2.0], 1e-12);

    let curves = read("LUT_1D_SIZE 3\nDOMAIN_MAX 1 2 4\n0 0 0\n0.25 0.5 -1\n1 1 3");
    assert_near(through(&curves, [0.75, 0.5, 3.0]), [0.625, 0.25, 1.0], 1e-12);
}

fn resolve_tables_have_ranges_and_a_shaper() {
    let lut = read(resolve());
    assert_eq!((lut.size_1d(), lut.size_3d()), (Some(3), Some(2)));
    // The shaper gives 0.75, 1.5 and 1.75, and the cube's range halves those.
    assert_near(through(&lut, [1.0, 2.0, 3.0]), [0.75, 0.875, 0.75], 1e-12);
    let cube = read(format!("LUT_3D_SIZE 2\nLUT_3D_INPUT_RANGE -1 3\n{CORNERS}"));
    assert_near(through(&cube, [0.0, 1.0, 2.0]), [0.5, 0.75, 0.5], 1e-12);
}

fn video_range_is_64_to_940() {
    let identity = |flags| read(format!("LUT_1D_SIZE 2\n{flags}\n0 0 0\n1 1 1"));
    let (full, video) = ([0.0, 0.5, 1.0], [64.0, 502.0, 940.0].map(|code| code / 1023.0));
    assert_near(through(&identity("LUT_IN_VIDEO_RANGE"), full), video, 1e-6);
    assert_near(through(&identity("LUT_OUT_VIDEO_RANGE"), video), full, 1e-6);
    assert_near(through(&identity("LUT_IN_VIDEO_RANGE\nLUT_OUT_VIDEO_RANGE"), full), full, 1e-6);
    // Only the cube's results are in the video range, and not the shaper's.
    let shaped = read(format!("LUT_OUT_VIDEO_RANGE\n{}", resolve()));
    let expected = [0.75, 0.875, 0.75].map(|v| (1023.0 * v - 64.0) / 876.0);
    assert_near(through(&shaped, [1.0, 2.0, 3.0]), expected, 1e-6);
}

fn every_way_of_saving_reads_the_same() {
    for clean in [adobe(), resolve()] {
        let is_keyword = |line: &&str| line.starts_with(char::is_alphabetic);
        let (mut keywords, colors): (Vec<_>, Vec<_>) = clean.lines().partition(is_keyword);
        keywords.reverse();
        let (keywords, colors) = (keywords.join("\n"), colors.join("\n"));
        let mut texts = vec![
            format!("{keywords}\n{colors}"),
            format!("{colors}\n{keywords}"),
            format!("# \"a\" comment\n\n{clean}\n\n\u{1a}"),
            format!("BMD_TITLE \"x\"\nLUT_AUTHOR 1 2\n{clean}END_DATA"),
            clean.replace("LUT_", "lut_").replace("DOMAIN", "Domain").replace("TITLE", "title"),
            clean.replace('"', ""),
            clean.replace("0 0 2", "+0. .0e3 20E-1"),
        ];
        let ends = ["\r\n", "\r", "\r\r\n", " \t\n  ", "\n\n", " # \"why\" 1 2\n", "\n#\n"];
        texts.extend(ends.map(|end| clean.replace('\n', end)));
        texts.extend(["\t", "   ", "\u{a0}"].map(|gap| clean.replace(' ', gap)));

        let mut files = vec![Vec::from_iter(clean.chars().map(|c| c as u8))];
        for text in texts.into_iter().flat_map(|text| [format!("\u{feff}{text}"), text]) {
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            files.push(text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect());
            files.push(text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect());
            files.push(text.into_bytes());
        }
        for file in files {
            assert_eq!(Lut::from_cube(&file), Ok(read(&clean)), "{}", file.escape_ascii());
        }
    }
    let legacy = read(b"TITLE \x93Caf\xe9\x94 \x96 \x80\nLUT_1D_SIZE 2\n0 0 0\n1 1 1");
    assert_eq!(legacy.title(), Some("“Café” – €"));
}

fn a_fault_is_named_with_its_line() {
    for (text, line, cause) in [
        ("LUT_1D_SIZE 3|0 0 0|1 1 1||", 3, "calls for 3 colours, but it has 2"),
        ("LUT_1D_SIZE 2|0 0 0|1 1 1|2 2 2|3 3 3", 4, "but it has 4"),
        ("LUT_1D_SIZE 2|#|0 0|1 1 1", 3, "3 numbers, not 2"),
        ("LUT_1D_SIZE 2|0 0 0 0|1 1 1", 2, "3 numbers, not 4"),
        ("LUT_1D_SIZE 2|0 0 0|1 1x 1", 3, "\"1x\""),
        ("LUT_1D_SIZE 2|0 0 0|l 1 1", 3, "\"l\""),
        ("LUT_1D_SIZE 2|nan 0 0|1 1 1", 2, "\"nan\""),
        ("LUT_1D_SIZE 2|0 0 0|1 1e39 1", 3, "\"1e39\""),
        ("LUT_1D_SIZE 2|0,0 0,0 0,0", 2, "no commas"),
        ("LUT_1D_SIZE 2|0 0 \u{1b}[2J", 2, "\\u{1b}"),
        ("LUT_1D_SIZE 2|DOMAIN_MAX 1 0 1|0 0 0|1 1 1", 2, "must rise"),
        ("LUT_1D_SIZE 2|DOMAIN_MAX=2 2 2|0 0 0|1 1 1", 2, "\"=2\""),
        ("LUT_1D_SIZE 2|DOMAIN_MAX 2 2 2|LUT_1D_INPUT_RANGE 0 3|0 0 0|1 1 1", 3, "differ"),
        ("LUT_1D_SIZE 2|LUT_IN_VIDEO_RANGE 0", 2, "stands alone"),
        ("LUT_3D_SIZE 2|LUT_3D_SIZE 3", 2, "twice"),
        ("|LUT_3D_SIZE 1", 2, "2 to 256"),
        ("LUT_3D_SIZE 257", 1, "2 to 256"),
        ("LUT_3D_SIZE 4294967296", 1, "4294967296"),
        ("LUT_1D_SIZE 65537", 1, "2 to 65536"),
        ("LUT_1D_SIZE 99999999999999999999999", 1, "is no size"),
        ("LUT_3D_SIZE -2", 1, "is no size"),
        ("LUT_3D_SIZE 256|0 0 0", 2, "calls for 16777216 colours, but it has 1"),
        ("<?xml version=\"1.0\"?>", 1, "is it a .cube file?"),
    ] {
        for end in ["\n", "\r\n", "\r"] {
            let message = Lut::from_cube(text.replace('|', end)).unwrap_err().to_string();
            let is_placed = message.starts_with(&format!("line {line}: "));
            assert!(is_placed && message.contains(cause), "{text}: {message}");
        }
    }
    let empty = Scratch::new();
    let message = Lut::open(empty.file("empty.cube", "")).unwrap_err().to_string();
    assert!(message.contains("empty.cube") && message.contains("no LUT_3D_SIZE"), "{message}");
}

fn a_title_is_only_ever_text() {
    let plain = read(format!("LUT_3D_SIZE 2\n{CORNERS}"));
    for (line, title) in [
        ("TITLE LUT_3D_SIZE 9", "LUT_3D_SIZE 9"),
        ("TITLE 0 0 0", "0 0 0"),
        ("TITLE Look #3", "Look #3"),
        ("TITLE \"a # b\" # \"c\"", "a # b"),
        ("TITLE \"the \"warm\" one\"", "the 'warm' one"),
        ("TITLE \"\u{1b}[31mopen", "[31mopen"),
    ] {
        assert_eq!(read(format!("{line}\n{}", plain.to_cube())), plain.clone().with_title(title));
    }
    let titled = plain.clone().with_title("x\"\nDOMAIN_MAX 9 9 9\r\u{2028}\u{85}0 0 0 # y");
    let text = titled.to_cube();
    assert_eq!(text.lines().next(), Some("TITLE \"x' DOMAIN_MAX 9 9 9   0 0 0 # y\""));
    assert_eq!(read(text), titled);
}

fn what_is_written_reads_back_exactly() {
    assert_eq!(read(adobe()).to_cube(), adobe());
    assert_eq!(read(resolve()).to_cube(), resolve());
    let number = prop_oneof![-2f32..2.0, -1e30f32..1e30, -1e-40f32..1e-40];
    let tables = (vec([number.clone(), number.clone(), number], 27), [-9f64..0.0, 0.1..9.0], ".*");
    let outcome = seeded(64).run(&tables, |(colors, [low, high], title)| {
        for lut in [Lut::new_1d(colors.clone()), Lut::new_3d(3, colors)] {
            let lut = lut?.with_domain([low, 0.0, low], [high, high, 1.0])?.with_title(&title);
            prop_assert_eq!(read(lut.to_cube()), lut);
        }
        Ok(())
    });
    outcome.unwrap();
}

fn a_hald_picture_has_red_fastest() {
    // Level 3: a cube of size 9 that gives G, B and half of R.
    let (mut samples, mut text) = (Vec::new(), "LUT_3D_SIZE 9\n".to_owned());
    for i in 0..729u16 {
        let [r, g, b] = [i % 9, i / 9 % 9, i / 81].map(|v| f32::from(v) / 8.0);
        samples.extend([g, b, r / 2.0]);
        writeln!(text, "{g} {b} {}", r / 2.0).unwrap();
    }
    let hald = |width, height| {
        Lut::from_hald(View::new(&samples, width, height, Channels::Rgb, Space::SRGB).unwrap())
    };
    assert_eq!(hald(27, 27), Ok(read(text)));
    assert_near(through(&hald(27, 27).unwrap(), [0.3, 0.6, 0.95]), [0.6, 0.95, 0.15], 1e-12);
    assert!(hald(81, 9).unwrap_err().to_string().contains("not 81x9"));
}

/// The fuzz target `cube` asks the same.
fn mutated_text_is_refused_or_usable() {
    let wide = Vec::from_iter(adobe().encode_utf16().flat_map(u16::to_le_bytes));
    let words = "\n|\r|#|\"| |-|e30|e-40|9|256|\0|\u{feff}|é|nan|TITLE |\nLUT_IN_VIDEO_RANGE\n|\
                 \nLUT_OUT_VIDEO_RANGE\n|\nDOMAIN_MIN -1e30 0 .5\n|\nLUT_3D_INPUT_RANGE 0 1e-20\n";
    let word = select(Vec::from_iter(words.split('|').map(|word| word.as_bytes().to_vec())));
    let edit = (any::<Index>(), 0..3usize, prop_oneof![word, vec(any::<u8>(), 0..2)]);
    let flame = crate::lut_formats::autodesk("0 682 852 1023", 4095).into_bytes();
    let cases =
        (select(vec![adobe().into_bytes(), resolve().into_bytes(), wide, flame]), vec(edit, 1..4));
    let usable = std::cell::Cell::new(0);
    let outcome = seeded(5000).run(&cases, |(mut bytes, edits)| {
        for (place, length, word) in edits {
            let start = place.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + length), word);
        }
        let as_3dl = |error| Lut::from_3dl(&bytes).map_err(|other| format!("{error} {other}"));
        match Lut::from_cube(&bytes).or_else(as_3dl) {
            Err(error) => prop_assert!(!error.contains(char::is_control)),
            Ok(lut) => {
                usable.set(usable.get() + 1);
                prop_assert!(through(&lut, [-1.0, 0.4, 2.0]).iter().all(|v| v.is_finite()));
                prop_assert_eq!(read(lut.to_cube()), lut);
            }
        }
        Ok(())
    });
    outcome.unwrap();
    assert!((200..4800).contains(&usable.get()), "{usable:?}");
}
