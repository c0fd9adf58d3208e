//! `tristim diff`

use serde_json::{Value, json};
use tristim::{Channels, Sample, Space, View, io};

use crate::harness::Suite;
use crate::helpers::{Scratch, assert_near, noise, tristim};

pub fn add(suite: &mut Suite) {
    suite.test(two_colours_have_their_published_difference);
    suite.test(the_figures_hold_across_bands);
    suite.test(each_picture_has_its_own_space_and_depth);
    suite.test(alpha_counts_unless_it_is_left_out);
    suite.test(either_picture_may_come_down_a_pipe);
    suite.test(nan_is_counted_and_never_passes);
    suite.test(a_map_of_numbers_has_one_channel);
    suite.test(a_heat_map_keeps_one_stray_pixel);
    suite.test(what_cannot_be_compared_is_said);
}

fn report(args: &[&str]) -> Value {
    let (code, out, remarks) = tristim(&[&["diff", "--json"], args].concat(), &[]);
    assert_eq!(code, 0, "{remarks}");
    out.parse().unwrap()
}

fn figures(report: &Value) -> [f64; 4] {
    ["mean", "p95", "p99", "max"].map(|key| report[key].as_f64().unwrap())
}

fn write<T: Sample, const N: usize>(
    path: String,
    pixels: &[[T; N]],
    width: usize,
    space: Space,
) -> String {
    let channels = if N == 4 { Channels::Rgba } else { Channels::Rgb };
    let view = View::new(pixels.as_flattened(), width, pixels.len() / width, channels, space);
    io::write(&path, view.unwrap()).unwrap();
    path
}

/// Black, and greys of these lightnesses. By the formula `76`, those are the differences.
fn against_black(scratch: &Scratch, lightnesses: &[f32], width: usize) -> [String; 2] {
    let greys = Vec::from_iter(lightnesses.iter().map(|l| [*l, 0.0, 0.0]));
    [("black.npy", vec![[0.0; 3]; greys.len()]), ("greys.npy", greys)]
        .map(|(name, pixels)| write(scratch.path(name), &pixels, width, Space::LAB))
}

const IN_LAB: [&str; 4] = ["--from", "lab", "--formula", "76"];

fn two_colours_have_their_published_difference() {
    // The first pair of Sharma, Wu and Dalal (2005).
    let pair = ["diff", "50, 2.6772, -79.7751", "50 0 -82.7485", "--from", "lab"];
    assert_near([tristim(&pair, &[]).1.trim().parse::<f64>().unwrap()], [2.0425], 5e-5);
    assert_near(figures(&report(&["black", "#fff", "--formula", "ok"])), [1.0; 4], 1e-6);
    for (limit, expected) in [("2.04", 1), ("2.05", 0), ("nan", 2), ("-1", 2)] {
        assert_eq!(tristim(&[&pair[..], &["--fail-above", limit]].concat(), &[]).0, expected);
    }
    assert_eq!(tristim(&["diff", "red", "#f00", "--fail-above", "0"], &[]).0, 0);
}

fn the_figures_hold_across_bands() {
    let (scratch, width) = (Scratch::new(), 1001);
    let mut values =
        Vec::from_iter(noise(7).take(width * 601).map(|v| (f32::from(v) / 9e3).powi(2)));
    values[590 * width + 17] = 99.0;
    let [a, b] = against_black(&scratch, &values, width);
    let report = report(&[&[&*a, &b], &IN_LAB[..]].concat());

    values.sort_by(f32::total_cmp);
    let mean = values.iter().copied().map(f64::from).sum::<f64>() / values.len() as f64;
    let rank = |share: usize| f64::from(values[share * (values.len() - 1) / 100]);
    let expected = [mean, rank(95), rank(99), 99.0];
    assert_near([0, 1, 2, 3].map(|i| figures(&report)[i] / expected[i]), [1.0; 4], 1.3e-4);
    assert_eq!((&report["at"], &report["pixels"]), (&json!([17, 590]), &json!(601_601)));
}

fn each_picture_has_its_own_space_and_depth() {
    let scratch = Scratch::new();
    let png =
        write(scratch.path("a.png"), &[[255u8, 0, 0, 255], [255, 255, 255, 9]], 2, Space::SRGB);
    let lab = [[53.2371f32, 80.0901, 67.2033], [97.0, 0.0, 4.0]];
    let [tiff, npy] = ["b.tif", "b.npy"].map(|name| write(scratch.path(name), &lab, 2, Space::LAB));
    for more in [&[&*tiff][..], &[&npy, "--from-b", "lab"]] {
        let report = report(&[&["--formula", "76", "--no-count-alpha", &png], more].concat());
        assert_near(figures(&report), [2.5, 4.75, 4.95, 5.0], 2e-3);
        assert_eq!(report["alpha_differs"], 1);
    }
    let (code, out, remarks) = tristim(
        &["diff", &png, &tiff, "--formula", "76", "--fail-above", "4.9", "--no-count-alpha"],
        &[],
    );
    assert!(code == 1 && out.contains("5 at x 1, y 0"), "{out}");
    assert!(remarks.contains("above 4.9"), "{remarks}");
}

fn alpha_counts_unless_it_is_left_out() {
    let scratch = Scratch::new();
    let [clear, black, clear_white] = [[0u8; 4], [0, 0, 0, 255], [255, 255, 255, 0]]
        .map(|pixel| write(scratch.path(&format!("{pixel:?}.png")), &[pixel], 1, Space::SRGB));
    for (a, b, codes) in
        [(&*clear, &*black, [0, 1]), (&clear, &clear_white, [1, 0]), ("#0000", "#000", [0, 1])]
    {
        let args = ["diff", a, b, "--fail-above", "0", "--no-count-alpha"];
        assert_eq!([6, 5].map(|count| tristim(&args[..count], &[]).0), codes, "{a} {b}");
    }
}

fn either_picture_may_come_down_a_pipe() {
    let scratch = Scratch::new();
    let [black, greys] = against_black(&scratch, &[1.0, 7.0], 2);
    for sides in [["-", &black], [&black, "-"]] {
        let mut command = assert_cmd::Command::new(crate::helpers::command_path());
        let command = command.args(["diff", "--json"]).args(sides).args(IN_LAB);
        let out = command.pipe_stdin(&greys).unwrap().unwrap().stdout;
        let report: Value = serde_json::from_slice(&out).unwrap();
        assert_eq!((&report["max"], &report["at"]), (&json!(7.0), &json!([1, 0])));
    }
}

fn nan_is_counted_and_never_passes() {
    let scratch = Scratch::new();
    for (values, max) in
        [([1.0, 1.0, -f32::NAN, f32::NAN], json!(1.0)), ([f32::NAN; 4], json!(null))]
    {
        let [a, b] = against_black(&scratch, &values, 2);
        let report = report(&[&[&*a, &b], &IN_LAB[..]].concat());
        assert!(["mean", "p95", "max"].iter().all(|key| report[key] == max), "{report}");
        assert_eq!(report["nan"], if max.is_null() { 4 } else { 2 });
        for a in [&a, &b] {
            let (code, _, message) =
                tristim(&["diff", a, &b, "--from", "lab", "--fail-above", "1e9"], &[]);
            assert!(code == 1 && message.contains("is NaN"), "{message}");
        }
    }
}

fn a_map_of_numbers_has_one_channel() {
    let (scratch, values) = (Scratch::new(), [0.0, 1.5, 300.0, 4.0, 0.25, 6.0]);
    let [a, b] = against_black(&scratch, &values, 3);
    let [npy, tiff] = ["map.npy", "map.tif"].map(|name| scratch.path(name));
    for map in [&npy, &tiff] {
        let args = [&["diff", &a, &b, "--map", map, "--fail-above", "1"], &IN_LAB[..]].concat();
        assert_eq!(tristim(&args, &[]).0, 1);
    }
    let npy = std::fs::read(npy).unwrap();
    assert!(String::from_utf8_lossy(&npy).replace(' ', "").replace(",)", ")").contains("(2,3)"));
    assert!(npy.ends_with(values.map(f32::to_le_bytes).as_flattened()));
    let mut tiff = tiff::decoder::Decoder::new(std::fs::File::open(tiff).unwrap()).unwrap();
    let samples = tiff.read_image().unwrap();
    assert!(matches!(samples, tiff::decoder::DecodingResult::F32(read) if read == values));
}

fn a_heat_map_keeps_one_stray_pixel() {
    let (scratch, width) = (Scratch::new(), 4200);
    let (mut values, path) = (vec![0.0; width * 90], scratch.path("heat.png"));
    (values[40 * width + 3001], values[41 * width + 601]) = (2.0, f32::NAN);
    let [a, b] = against_black(&scratch, &values, width);
    report(&[&[&*a, &b, "--map", &path], &IN_LAB[..]].concat());

    // A third of the size, in a margin of 24.
    let map = io::read(&path).unwrap();
    assert_eq!(map.width(), 1400 + 48);
    let pixels = map.bytes().as_chunks::<3>().0;
    let at = pixels.iter().position(|pixel| *pixel == [0, 230, 210]).unwrap();
    assert_eq!(at % map.width(), 24 + 200);
    let [before, stray, after] = [799, 800, 801].map(|x| pixels[at + x][1]);
    assert!(stray > 200 && before < 30 && after < 30, "{before} {stray} {after}");
}

fn what_cannot_be_compared_is_said() {
    let scratch = Scratch::new();
    let [wide, tall, npy] = [("wide.png", 2), ("tall.png", 1), ("a.npy", 2)]
        .map(|(name, width)| write(scratch.path(name), &[[9u8; 3]; 2], width, Space::SRGB));
    let old = scratch.file("old.png", "old");
    for (args, expected, cause) in [
        (&[&*wide, &tall, "--map", &old, "--force"][..], 1, "is 2x1 pixels, but"),
        (&[&wide, &wide, "--map", &old], 1, "--force"),
        (&[&wide, &npy], 1, "--from-b"),
        (&[&wide, "missing.png"], 1, "missing.png"),
        (&["-", &wide], 1, "standard input"),
        (&["-", "-"], 2, "only one of the two"),
        (&[&wide, "red"], 2, "two of one kind"),
        (&["red", "blurple"], 2, "neither a file nor a colour"),
        (&["red", "blue", "--map", &old], 2, "two pictures"),
        (&[&wide, &wide, "--map", &wide], 2, "a name of its own"),
        (&[&wide, &wide, "--map", "map.txt"], 2, "npy or tif"),
    ] {
        let (code, out, message) = tristim(&[&["diff"], args].concat(), &[]);
        assert!(code == expected && out.is_empty() && message.contains(cause), "{message}");
    }
    assert_eq!(std::fs::read(old).unwrap(), b"old");
}
