//! Made-up profiles with each kind of table, and those that must be refused.

use proptest::prelude::*;
use proptest::sample::Index;
use tristim::{Backend, Channels, Conversion, Converter, Depth, Format, Profile, Space};

use super::patches;
use crate::harness::{Suite, seeded};
use crate::helpers::space;
use crate::icc::*;

pub fn add(suite: &mut Suite) {
    suite.test(what_is_no_space_is_refused_with_the_reason);
    suite.test(a_grid_cannot_claim_more_than_its_tag_holds);
    suite.test(no_black_point_is_lighter_than_middle_grey);
    suite.test(no_mutation_of_a_profile_causes_a_panic);
}

/// A smooth function in which each result bends with every input, so that a wrong node shows.
fn bend(seed: f64, values: &[f64], output: usize) -> f64 {
    let phase = |(i, v): (usize, &f64)| v * (0.5 + 0.4 * ((3 * i + 5 * output) % 4) as f64);
    0.5 + 0.3 * (seed + output as f64 + values.iter().enumerate().map(phase).sum::<f64>()).sin()
}

/// Lab from 0 to 1 for inks, or inks for it, with darkness where a press has it.
fn press_node(seed: f64, values: &[f64], output: usize) -> f64 {
    let natural = match (values, output) {
        ([c, m, y, k], 0) => (1.0 - 0.4 * c) * (1.0 - 0.5 * m) * (1.0 - 0.1 * y) * (1.0 - 0.85 * k),
        ([..], _) if values.len() == 4 => 0.5,
        _ => 1.0 - values[0],
    };
    0.85 * natural + 0.15 * bend(seed, values, output)
}

/// XYZ for lights, or lights for it. Black's Y is below L* 50, since versions of Little CMS differ
/// above that. No other node is dark, because there its rounding of XYZ would hide a fault of ours.
fn monitor_node(seed: f64, values: &[f64], output: usize) -> f64 {
    if output == 1 && values == [0.0; 3] { 0.08 } else { bend(seed, values, output) }
}

fn samples(values: impl Iterator<Item = f64>, bytes: usize) -> Vec<u8> {
    let code = |v: f64| ((v * 65_535.0).round() as u16).to_be_bytes().into_iter().take(bytes);
    values.flat_map(code).collect()
}

/// The nodes in ICC's order, in which the last input changes fastest.
fn nodes(sizes: &[u8], outputs: usize, bytes: usize, seed: f64) -> Vec<u8> {
    let places = sizes.iter().fold(vec![vec![]], |places: Vec<Vec<f64>>, &size| {
        let steps = (0..size).map(|i| f64::from(i) / f64::from(size - 1));
        places
            .iter()
            .flat_map(|place| steps.clone().map(move |v| [place, &[v][..]].concat()))
            .collect()
    });
    let node = if sizes.len() == outputs { monitor_node } else { press_node };
    samples(places.iter().flat_map(|at| (0..outputs).map(move |i| node(seed, at, i))), bytes)
}

/// A rising curve that is another for each channel.
fn bow(channel: usize, length: usize) -> impl Iterator<Item = f64> {
    let steps = (0..length).map(move |i| i as f64 / (length - 1) as f64);
    steps.map(move |x| x + (0.1 * channel as f64 - 0.15) * x * (1.0 - x))
}

/// An `mft1` or an `mft2`, by the bytes of a sample.
fn fixed_table(
    [inputs, outputs]: [usize; 2],
    size: u8,
    bytes: usize,
    mix: f64,
    seed: f64,
) -> Vec<u8> {
    let (kind, lengths) = if bytes == 1 { (b"mft1", [256; 2]) } else { (b"mft2", [7, 12]) };
    let curves = |count, length| samples((0..count).flat_map(|i| bow(i, length)), bytes);
    let parts: [&[u8]; 7] = [
        kind,
        &[0, 0, 0, 0, inputs as u8, outputs as u8, size, 0],
        &fixed(&[1.0, mix, 0.0, 0.0, 1.0, mix, mix, 0.0, 1.0]),
        &be16(&lengths.map(|v| v as u16))[..4 * (bytes - 1)],
        &curves(inputs, lengths[0]),
        &nodes(&vec![size; inputs], outputs, bytes, seed),
        &curves(outputs, lengths[1]),
    ];
    parts.concat()
}

/// An `mAB` or an `mBA` with all five elements, every kind of curve, and a grid of uneven sides.
fn stepped_table(kind: &[u8; 4], [inputs, outputs]: [usize; 2], seed: f64) -> Vec<u8> {
    let para =
        |kind, numbers: &[f64]| [b"para\0\0\0\0", &[0, kind, 0, 0][..], &fixed(numbers)].concat();
    let table = |i| [b"curv\0\0\0\0", &be32(&[5])[..], &samples(bow(i, 5), 2), &[0; 2]].concat();
    let b = [icc_curve(&[]), table(0), [icc_curve(&[270]), vec![0; 2]].concat()].concat();
    let m = [para(1, &[1.1, 1.02, -0.02]), para(2, &[1.2, 1.0, -0.01, 0.01]), para(0, &[1.1])];
    let a = [
        para(3, &[1.2, 0.95, 0.05, 0.9, 0.04]),
        para(4, &[1.1, 0.9, 0.05, 0.9, 0.1, 0.01, 0.02]),
        table(3),
        icc_curve(&[]),
    ];
    let matrix = fixed(&[0.95, 0.02, 0.0, 0.01, 0.9, 0.03, 0.0, -0.02, 0.97, 0.01, 0.03, 0.03]);
    let (mut head, sizes) = ([0; 20], &[5, 3, 6, 4][..inputs]);
    head[..inputs].copy_from_slice(sizes);
    head[16] = 2;
    let grid = [&head, &nodes(sizes, outputs, 2, seed)[..]].concat();
    let parts = [b, matrix, m.concat(), grid, a[..inputs.max(outputs)].concat()];
    let offsets = [0, 1, 2, 3, 4].map(|i| 32 + parts[..i].concat().len() as u32);
    let head = [0, 0, 0, 0, inputs as u8, outputs as u8, 0, 0];
    [kind, &head[..], &be32(&offsets), &parts.concat()].concat()
}

fn profile(version: u8, kind: &[u8; 12], mut tags: Vec<Chunk>) -> Vec<u8> {
    tags.push((b"wtpt", [b"XYZ \0\0\0\0", &fixed(&[0.85, 0.88, 0.7])[..]].concat()));
    let mut bytes = icc(kind[4..].try_into().unwrap(), &tags);
    bytes[8] = version;
    bytes[12..16].copy_from_slice(&kind[..4]);
    bytes
}

/// A press of version 2, with no tables for the saturation intent. One pair has 8-bit samples.
pub fn press() -> Vec<u8> {
    let tags = vec![
        (b"A2B0", fixed_table([4, 3], 3, 1, 0.0, 0.0)),
        (b"A2B1", fixed_table([4, 3], 5, 2, 0.0, 0.4)),
        (b"B2A0", fixed_table([3, 4], 5, 1, 0.0, 1.0)),
        (b"B2A1", fixed_table([3, 4], 6, 2, 0.0, 1.5)),
    ];
    profile(2, b"prtrCMYKLab ", tags)
}

pub fn press_of_version_4() -> Vec<u8> {
    let inwards = [b"A2B0", b"A2B1", b"A2B2"].map(|name| (name, b"mAB ", [4, 3]));
    let outwards = [b"B2A0", b"B2A1", b"B2A2"].map(|name| (name, b"mBA ", [3, 4]));
    let tag = |((name, kind, counts), i)| (name, stepped_table(kind, counts, f64::from(i)));
    profile(4, b"prtrCMYKLab ", inwards.into_iter().chain(outwards).zip(0u8..).map(tag).collect())
}

/// A calibrated monitor, which has a matrix beside its tables, and XYZ as its connection space.
pub fn monitor() -> Vec<u8> {
    let mut tags = matrix_tags(ADOBE, [&[563]; 3]);
    tags.push((b"A2B0", fixed_table([3, 3], 7, 2, 0.0, 3.6)));
    tags.push((b"B2A0", fixed_table([3, 3], 9, 2, 0.1, 1.0)));
    profile(2, b"mntrRGB XYZ ", tags)
}

/// A monitor of linear tables, whose black has this L*.
pub fn monitor_with_black(lightness: f64) -> Vec<u8> {
    let corners = (0..8).map(|i| [4, 2, 1].map(|bit| f64::from(i & bit != 0)));
    let lab = corners.flat_map(|[r, g, b]| {
        let l = lightness + (100.0 - lightness) * (r + g + b) / 3.0;
        [l / 100.0 * 255.0, 128.0 + 60.0 * (r - g), 128.0 + 60.0 * (g - b)]
    });
    let straight = be16(&[0, 65_535]).repeat(3);
    let parts: [&[u8]; 6] = [
        b"mft2\0\0\0\0\x03\x03\x02\0",
        &fixed(&[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]),
        &be16(&[2, 2]),
        &straight,
        &samples(lab.map(|v| v * 256.0 / 65_535.0), 2),
        &straight,
    ];
    profile(2, b"mntrRGB Lab ", vec![(b"A2B0", parts.concat()), (b"A2B1", parts.concat())])
}

pub fn made_up() -> [Vec<u8>; 3] {
    [press(), press_of_version_4(), monitor()]
}

pub fn space_of(profile: &[u8]) -> Space {
    Profile::from_bytes(profile).unwrap().space().unwrap()
}

fn refusal(profile: &[u8]) -> String {
    Profile::from_bytes(profile).and_then(|it| it.space()).unwrap_err().to_string()
}

fn what_is_no_space_is_refused_with_the_reason() {
    let table = || vec![(b"A2B0", fixed_table([4, 3], 2, 2, 0.0, 0.0))];
    let floats = |name| vec![(name, b"mpet\0\0\0\0\0\x04\0\x03\0\0\0\0".to_vec())];
    for (bytes, reason) in [
        (profile(2, b"linkCMYKLab ", table()), "device link"),
        (profile(2, b"nmclCMYKLab ", vec![]), "named colours"),
        (profile(4, b"prtrCMYKLab ", floats(b"D2B0")), "mpet"),
        (profile(4, b"prtrCMYKLab ", floats(b"A2B0")), "mpet"),
        (profile(2, b"prtr6CLRLab ", table()), "other values"),
        (profile(2, b"prtrRGB Lab ", table()), "other channels"),
    ] {
        assert!(refusal(&bytes).contains(reason), "{}", refusal(&bytes));
    }
    let scanner = space_of(&profile(2, b"scnrCMYKLab ", table()));
    assert!(Conversion::new(scanner.clone(), Space::SRGB).check().is_ok());
    let refused = Conversion::new(Space::SRGB, scanner).check().unwrap_err();
    assert!(refused.to_string().contains("no tables from colours"), "{refused}");
}

fn a_grid_cannot_claim_more_than_its_tag_holds() {
    let mut fixed = fixed_table([4, 3], 2, 2, 0.0, 0.0);
    fixed[10] = 255;
    let mut stepped = stepped_table(b"mAB ", [4, 3], 0.0);
    let grid = u32::from_be_bytes(stepped[24..28].try_into().unwrap()) as usize;
    stepped[grid..][..4].fill(255);
    for tag in [fixed, stepped] {
        assert!(refusal(&profile(4, b"prtrCMYKLab ", vec![(b"A2B0", tag)])).contains("damaged"));
    }
}

/// Compensation stretches Y so that the black point becomes 0 and white stays 1.
fn no_black_point_is_lighter_than_middle_grey() {
    let luminance = |lightness: f64| ((lightness + 16.0) / 116.0).powi(3);
    let to_xyz = Conversion::new(space_of(&monitor_with_black(60.0)), space("xyz@d50"));
    let expected = (luminance(60.0) - luminance(50.0)) / (1.0 - luminance(50.0));
    let [_, got, _] = to_xyz.color([0.0; 3]);
    assert!((got - expected).abs() < 1e-4, "{got} is not {expected}");
}

/// `TRISTIM_MUTATIONS` sets the number of cases, for a longer run.
fn no_mutation_of_a_profile_causes_a_panic() {
    let (profiles, cpu) = (made_up(), Converter::new(Backend::Cpu).unwrap());
    // Each edit is near the start of the profile or of one of its tags, where the structure is.
    let byte = prop_oneof![any::<u8>(), 0..10u8, Just(255)];
    let cases = (0..3usize, prop::collection::vec((any::<Index>(), 0..260usize, byte), 1..5));
    let count = std::env::var("TRISTIM_MUTATIONS").map_or(1500, |count| count.parse().unwrap());
    let outcome = seeded(count).run(&cases, |(pick, edits)| {
        let (sound, mut bytes) = (&profiles[pick], profiles[pick].clone());
        let entries = sound[132..].chunks(12).take(sound[131].into());
        let offsets = entries.map(|entry| u32::from_be_bytes(entry[4..8].try_into().unwrap()));
        let starts = Vec::from_iter(offsets.chain([0]));
        for (start, past, byte) in edits {
            bytes[(*start.get(&starts) as usize + past).min(sound.len() - 1)] = byte;
        }
        if let Ok(space) = Profile::from_bytes(&bytes).and_then(|it| it.space()) {
            for [from, to] in [[&space, &Space::SRGB], [&Space::SRGB, &space]] {
                let conversion = Conversion::new(from.clone(), to.clone());
                let format = Format::new(Depth::U8, Channels::of(to, false));
                _ = cpu.convert_to_image(patches(from, 20).view(), &conversion, format);
            }
        }
        Ok(())
    });
    outcome.unwrap();
}
