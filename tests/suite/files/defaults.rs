//! What the command chooses for a file that gets no flags.

use tristim::io::{self, FileOptions, ReadOptions, Reader};
use tristim::{Channels, Depth, Lut, Space, View, f16};

use super::fixtures::*;
use super::video::stream;
use crate::harness::Suite;
use crate::helpers::tristim;

pub fn add(suite: &mut Suite) {
    suite.test(hdr_is_brought_down_only_where_it_would_clip);
    suite.test(the_report_names_the_choices);
    suite.test(a_tone_map_leaves_sdr_white_white);
    suite.test(maps_into_pq_and_hlg_reach_1000);
    suite.test(an_sdr_table_follows_the_tone_map);
    suite.test(an_infinite_sun_is_white);
    suite.test(a_table_from_linear_light_keeps_highlights);
    suite.test(video_keeps_its_luma_and_its_matrix);
    suite.test(a_grey_profile_is_grey_everywhere);
    suite.with_tool("transicc", a_matrix_profiles_black_is_compensated);
    suite.test(a_profile_that_is_cut_short_is_refused);
    suite.test(a_profile_prints_as_its_description);
    suite.test(inks_with_no_profile_are_swop_or_the_targets);
    suite.with_tool("transicc", black_ink_stays_alone_at_its_lightness);
    suite.test(integers_stay_integers_and_halves_halves);
}

const PROFILES: &str = "/usr/share/color/icc/ghostscript";

/// Greys of 20, 300, 500 and 1000 cd/m², in 16 bits of ST 2084.
const PQ: [u16; 4] = [23_397, 40_754, 44_340, 49_271];

fn pq_ramp(chunks: &[Chunk]) -> Vec<u8> {
    let chunks = [&[(b"cICP", vec![9, 16, 0, 1])], chunks].concat();
    png_of([4, 1], [16, 0], &chunks, &[&[0], &be16(&PQ)[..]].concat())
}

/// The first channel of each pixel, as light in cd/m².
fn light(folder: &Folder, name: &str) -> Vec<f32> {
    values(&folder.image(name), "linear").iter().step_by(3).map(|v| v * 203.0).collect()
}

fn hdr_is_brought_down_only_where_it_would_clip() {
    let folder = Folder::new();
    folder.put("a.png", &pq_ramp(&[]));
    folder.put("tagged.png", &pq_ramp(&[(b"cLLI", be32(&[4000 * 10_000, 0]))]));
    let codes = PQ.map(|code| (64.0 + 876.0 * f64::from(code) / 65_535.0).round() as u16);
    let frame = Vec::from_iter(codes.iter().flat_map(|code| code.to_le_bytes()));
    folder.put("a.y4m", &stream("W4 H1 Cmono10 XCOLORRANGE=LIMITED", &[&frame]));
    // BT.2408's EETF, from peaks of 1000 and 4000.
    let (from_1000, from_4000) = ([20.0, 182.5, 198.9, 203.0], [20.0, 149.6, 173.2, 193.7]);
    let (clipped, exact) = ([20.0, 203.0, 203.0, 203.0], [20.0, 300.0, 500.0, 1000.0]);
    for (line, output, wanted) in [
        ("a.png --to srgb", "b.png", from_1000),
        ("a.png --to srgb", "b.tif", from_1000),
        ("a.y4m --from pq --to srgb", "b.png", from_1000),
        ("tagged.png --to srgb", "b.png", from_4000),
        ("a.png --to srgb --source-peak 4000", "b.png", from_4000),
        ("a.png --to srgb --tone-map none", "b.png", clipped),
        ("a.png --to srgb --depth f32", "b.tif", exact),
        ("a.png --to linear", "b.exr", exact),
        ("a.png --to hlg", "b.png", exact),
    ] {
        folder.run(&format!("convert {line} {output}"), 0);
        assert_near(&light(&folder, output), &wanted, 1.0);
    }
    // Linear floats may be data, and an array is arithmetic.
    folder.run("convert b.exr c.png --to srgb", 0);
    assert_near(&light(&folder, "c.png"), &clipped, 0.1);
    folder.run("convert a.png c.npy --to srgb --depth u8", 0);
    assert!(folder.get("c.npy").ends_with(&[255; 9]));
    folder.run("convert a.y4m b.y4m --from pq --to rec709", 0);
    folder.run("convert b.y4m c.png --from rec709 --to srgb", 0);
    assert_near(&light(&folder, "c.png"), &from_1000, 1.0);
}

fn the_report_names_the_choices() {
    let folder = Folder::new();
    let (input, options) = (folder.put("a.png", &pq_ramp(&[])), FileOptions::to(Space::SRGB));
    let report = io::convert(input, folder.path("b.png"), &options).unwrap();
    let wanted =
        [("from", "rec2100-pq"), ("tone-map", "photo"), ("source-peak", "1000"), ("depth", "u16")];
    assert_eq!(report.choices, wanted.map(|(name, value)| (name, value.to_owned())));
    assert_eq!(folder.run("convert a.png b.png --to srgb", 0), "");
    assert_has(&folder.run("convert a.png b.png --to srgb -v", 0), &["tone-map photo"]);
}

fn a_tone_map_leaves_sdr_white_white() {
    let folder = Folder::new();
    folder.put("a.png", &png([255, 128, 0], &[]));
    assert_eq!(folder.run("convert a.png b.png --to srgb --tone-map photo", 0), "");
    assert_eq!(folder.image("b.png").bytes(), [255, 128, 0]);
}

fn color(line: &str) -> Vec<f32> {
    let (code, out, message) =
        tristim(&Vec::from_iter(["color"].into_iter().chain(line.split(' '))), &[]);
    assert_eq!(code, 0, "{message}");
    out.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

fn maps_into_pq_and_hlg_reach_1000() {
    for map in ["--tone-map photo", "--tone-map bt2390", "--tone-map neutral", "--gamut-map fit"] {
        // ST 2084's signal for 1000 cd/m², and the end of HLG's.
        for (to, top) in [("pq", 0.751_827), ("hlg", 1.0), ("rec2100-hlg", 1.0)] {
            let got =
                color(&format!("9000,9000,9000 --scale values --from linear --to {to} {map}"));
            assert_near(&got, &[top; 3], 1e-4);
        }
    }
    // The toe of `neutral` takes 0.04 off, whatever the peak.
    let flags = "--from linear --to linear --tone-map neutral --target-peak 1000";
    assert_near(
        &color(&format!("0.18,0.18,2.0 --scale values {flags}")),
        &[0.14, 0.14, 1.96],
        1e-6,
    );
}

fn an_sdr_table_follows_the_tone_map() {
    let folder = Folder::new();
    folder.put("a.png", &pq_ramp(&[]));
    folder.put("negative.cube", b"LUT_1D_SIZE 2\n1 1 1\n0 0 0\n");
    folder.run("convert a.png plain.png --to srgb", 0);
    let wanted = Vec::from_iter(values(&folder.image("plain.png"), "srgb").iter().map(|v| 1.0 - v));
    for flags in ["", " --tone-map photo", " --backend reference"] {
        folder.run(
            &format!("convert a.png b.png --to srgb --lut negative.cube --lut-from srgb{flags}"),
            0,
        );
        assert_near(&values(&folder.image("b.png"), "srgb"), &wanted, 2e-4);
    }
}

fn an_infinite_sun_is_white() {
    let folder = Folder::new();
    let sun = f32::INFINITY;
    folder.put("a.exr", &exr(&[("R", sun), ("G", sun), ("B", sun)], [1, 1], [0, 0], |_| {}));
    folder.run("convert a.exr b.png --to srgb --depth u8", 0);
    assert_eq!(folder.image("b.png").bytes()[..3], [255; 3]);
}

fn a_table_from_linear_light_keeps_highlights() {
    let folder = Folder::new();
    folder.run("lut a.cube --from rec2020-linear --to pq", 0);
    folder.run("lut b.cube --from rec2020-linear --to pq --no-shaper", 0);
    for (name, top) in [("a.cube", 0.751_827), ("b.cube", 0.580_689)] {
        let options = tristim::Options::default().with_lut(Lut::open(folder.path(name)).unwrap());
        let through = tristim::Conversion::new(Space::SRGB_LINEAR, Space::SRGB_LINEAR);
        let got = through.with_options(options).color([1000.0 / 203.0, 1.0, 0.0]);
        assert_near(&got.map(|v| v as f32), &[top, 0.580_689, 0.0], 3e-4);
    }
}

fn video_keeps_its_luma_and_its_matrix() {
    let (folder, samples) = (Folder::new(), [30, 100, 150]);
    folder.put("a.y4m", &stream("W1 H1 C444", &[&samples]));
    for flags in ["--to rec709", "--to srgb", "--to rec709 --from rec709 --from-matrix bt709"] {
        folder.run(&format!("convert a.y4m b.y4m {flags}"), 0);
        assert!(folder.get("b.y4m").ends_with(&samples), "{flags}");
    }
    let said = folder.run("convert a.y4m b.y4m --from rec709 --from-matrix bt709 --to rec2020", 0);
    assert_has(&said, &["with the matrix bt2020"]);
}

fn a_grey_profile_is_grey_everywhere() {
    let gray = format!("{PROFILES}/sgray.icc");
    // Red has the luminance 0.2126, and this profile has the power 1.8.
    assert_near(&color(&format!("red --to {gray}")), &[0.423; 3], 2e-3);
    assert_near(&color(&format!("red --to linear --proof {gray}")), &[0.2126; 3], 1e-4);
    assert_near(&color(&format!("0.423 --from {gray} --to linear")), &[0.2126; 3], 1e-3);
    let space = tristim::Profile::open(&gray).unwrap().space().unwrap();
    assert_eq!(Space::from_tag(&space.to_tag()), Ok(space));
}

/// Little CMS's result for one colour, with black compensated.
fn little_cms(from: &str, to: &str, values: &str) -> Vec<f32> {
    let mut command = assert_cmd::Command::new("transicc");
    let output = command.args(["-n", "-c0", "-t1", "-b", "-i", from, "-o", to]).write_stdin(values);
    let words = String::from_utf8(output.output().unwrap().stdout).unwrap();
    words.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

fn a_matrix_profiles_black_is_compensated() {
    // A profile that tristim embeds for a curve which starts at 2% of white.
    let (folder, curve) = (Folder::new(), tristim::Curve::table(&[0.02, 0.25, 1.0]).unwrap());
    let own = Space::rgb(Space::SRGB.primaries().unwrap(), Space::SRGB.white(), curve).unwrap();
    io::write(folder.path("a.tif"), View::new(&[9u8; 3], 1, 1, Channels::Rgb, own).unwrap())
        .unwrap();
    let file = folder.get("a.tif");
    let start = file.windows(4).position(|it| it == b"acsp").unwrap() - 36;
    let length = u32::from_be_bytes(file[start..][..4].try_into().unwrap()) as usize;
    let path = folder.put("flare.icc", &file[start..][..length]);
    let path = path.to_str().unwrap();
    for code in [0, 60] {
        let got = color(&format!("{code},{code},{code} --scale u8 --from {path} --to lab@d50"));
        assert_near(&got, &little_cms(path, "*Lab2", &format!("{code} {code} {code}")), 0.02);
    }
    folder.put("black.png", &png([30; 3], &[]));
    folder.run("convert black.png b.tif --to flare.icc --depth f32", 0);
    folder.run("convert b.tif c.png --to srgb --depth u8", 0);
    assert_eq!(folder.image("c.png").bytes(), [30; 3]);
}

fn a_profile_that_is_cut_short_is_refused() {
    let folder = Folder::new();
    folder.put("a.png", &png([9; 3], &[]));
    for name in ["srgb.icc", "default_cmyk.icc"] {
        let whole = std::fs::read(format!("{PROFILES}/{name}")).unwrap();
        folder.put("cut.icc", &whole[..whole.len() - 8]);
        for flags in ["--to cut.icc", "--to srgb --from cut.icc", "--to srgb --proof cut.icc"] {
            assert_has(&folder.run(&format!("convert a.png b.tif {flags}"), 2), &["cut short"]);
        }
    }
}

fn a_profile_prints_as_its_description() {
    let profile = tristim::Profile::open(format!("{PROFILES}/default_cmyk.icc")).unwrap();
    let press = profile.space().unwrap();
    assert_eq!(press.to_string(), "Artifex CMYK SWOP Profile");
    assert!(press.name().starts_with("cmyk-"));
}

fn stored(folder: &Folder, name: &str) -> Vec<u8> {
    let options = ReadOptions::default().with_stored_samples(true);
    Reader::open(folder.path(name), &options).unwrap().read_rows(1).unwrap().bytes().to_vec()
}

fn inks_with_no_profile_are_swop_or_the_targets() {
    let folder = Folder::new();
    let given = [[255, 0, 0, 0], [0, 255, 0, 0], [0, 0, 255, 0], [0, 0, 0, 255], [0; 4]].concat();
    folder.put("a.tif", &Tiff::new([5, 1], 5, 8, 4).chunk(&given).bytes());
    assert_has(&folder.run("convert a.tif b.png --to srgb", 0), &["SWOP"]);
    // The process colours, as design programs show them.
    let wanted = [[0, 174, 239], [236, 0, 140], [255, 242, 0], [35, 31, 32], [255; 3]].concat();
    let floats = |codes: &[u8]| Vec::from_iter(codes.iter().map(|code| f32::from(*code)));
    assert_near(&floats(folder.image("b.png").bytes()), &floats(&wanted), 3.0);
    folder.run(&format!("convert a.tif b.tif --to {PROFILES}/default_cmyk.icc"), 0);
    assert_eq!(stored(&folder, "b.tif"), given);
}

fn black_ink_stays_alone_at_its_lightness() {
    let (folder, to) = (Folder::new(), format!("{PROFILES}/default_cmyk.icc"));
    let from = folder.put("from.icc", &crate::print::profiles::press());
    let from = from.to_str().unwrap();
    folder.put("a.tif", &Tiff::new([2, 1], 5, 8, 4).chunk(&[0, 0, 0, 153, 40, 90, 0, 153]).bytes());
    folder.put("gray.png", &png_of([1, 1], [8, 0], &[], &[0, 119]));
    let lightness =
        |press, k: u8| little_cms(press, "*Lab2", &format!("0 0 0 {}", f32::from(k) / 2.55))[0];
    for (input, wanted) in [("a.tif --from from.icc", lightness(from, 153)), ("gray.png", 50.03)] {
        folder.run(&format!("convert {input} b.tif --to {to}"), 0);
        folder.run(&format!("convert {input} c.tif --to {to} --no-preserve-black"), 0);
        let [kept, separated] = ["b.tif", "c.tif"].map(|name| stored(&folder, name));
        assert!(kept[..3] == [0; 3] && separated[..3] != [0; 3], "{kept:?} {separated:?}");
        assert_near(&[lightness(&to, kept[3])], &[wanted], 0.3);
        assert_eq!(kept[4..], separated[4..]);
    }
    let clear = Tiff::new([1, 1], 5, 8, 5).shorts(338, &[2]).chunk(&[0, 0, 0, 255, 0]);
    folder.put("clear.tif", &clear.bytes());
    folder.run(&format!("convert clear.tif b.jpg --from from.icc --to {to}"), 0);
    assert!(stored(&folder, "b.jpg").iter().all(|ink| *ink < 3));
}

fn integers_stay_integers_and_halves_halves() {
    let folder = Folder::new();
    folder.put("a.png", &png([200, 100, 50], &[]));
    let half = [f16::from_f32(0.5); 3];
    let half = View::new(&half, 1, 1, Channels::Rgb, Space::SRGB_LINEAR).unwrap();
    io::write(folder.path("a.exr"), half).unwrap();
    for (line, output, depth) in [
        ("a.png --to rec709", "b.tif", Depth::U8),
        ("a.png --to dci-p3", "b.png", Depth::U8),
        ("a.png --to prophoto-rgb", "b.tif", Depth::U16),
        ("a.png --to rec2020", "b.tif", Depth::U16),
        ("a.png --to pq", "b.tif", Depth::U16),
        ("a.png --to linear", "b.tif", Depth::F32),
        ("a.png --to lab", "b.tif", Depth::F32),
        ("a.exr --to acescg", "b.exr", Depth::F16),
    ] {
        folder.run(&format!("convert {line} {output}"), 0);
        assert_eq!(io::info(folder.path(output)).unwrap().depth, depth, "{line}");
    }
}
