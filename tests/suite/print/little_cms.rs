//! Little CMS in floats with no optimisation is the oracle. `TRISTIM_PROFILES` may name a folder of
//! more profiles to try, such as those of presses that may not be passed on.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;

use tristim::{Conversion, Converter, Image, Intent, Options, Space};

use super::profiles::{made_up, monitor_with_black, space_of};
use super::{floats, gap, patches, reference};
use crate::harness::Suite;
use crate::helpers::{Scratch, space};

pub fn add(suite: &mut Suite) {
    suite.everywhere_with("transicc", every_intent_agrees_in_both_directions);
    suite.with_tool("transicc", one_press_is_separated_for_another);
    suite.with_tool("transicc", a_proof_goes_there_and_back);
}

const SWOP: &str = "/usr/share/color/icc/ghostscript/default_cmyk.icc";
const INTENTS: [Intent; 4] =
    [Intent::Perceptual, Intent::Relative, Intent::Saturation, Intent::Absolute];

/// A space, with its name for `transicc`.
type Named = (Space, String);

fn lab() -> Named {
    // With the Lab of version 4, Little CMS would compensate black unasked.
    (space("lab@d50"), "*Lab2".to_owned())
}

/// Real profiles from Ghostscript, of versions 2 and 4, and our own.
fn profiles(scratch: &Scratch) -> Vec<(Named, bool)> {
    // These blacks lie on either side of the one that is too deep to be compensated.
    let own = made_up().into_iter().chain([0.39, 0.43].map(monitor_with_black));
    let own = own.zip(0..).map(|(bytes, i)| scratch.file(&format!("{i}.icc"), bytes));
    let real =
        [SWOP.to_owned(), SWOP.replace("default", "ps")].into_iter().chain(own).map(PathBuf::from);
    let more =
        std::env::var_os("TRISTIM_PROFILES").into_iter().flat_map(|it| fs::read_dir(it).unwrap());
    let read = |path: PathBuf| {
        let bytes = fs::read(&path).unwrap();
        ((space_of(&bytes), path.to_str().unwrap().to_owned()), bytes[8] == 4)
    };
    real.chain(more.map(|entry| entry.unwrap().path())).map(read).collect()
}

fn transicc(image: &Image, [from, to]: [&Named; 2], options: &Options) -> Vec<f32> {
    let full = |(space, _): &Named| match space {
        _ if space.is_cmyk() => 100.0,
        _ if space.is_rgb() => 255.0,
        _ => 1.0,
    };
    let text = image.samples::<f32>().unwrap().iter().map(|v| format!("{}\n", v * full(from)));
    let input = Scratch::new();
    let intent = INTENTS.iter().position(|intent| *intent == options.intent).unwrap();
    let mut command = Command::new("transicc");
    command.args(["-n", "-c0", &format!("-t{intent}"), "-i", &from.1, "-o", &to.1]);
    command.args(options.black_point_compensation.then_some("-b"));
    let output = command.stdin(File::open(input.file("values", String::from_iter(text))).unwrap());
    let words = String::from_utf8(output.output().unwrap().stdout).unwrap();
    words.split_whitespace().map(|word| word.parse::<f32>().unwrap() / full(to)).collect()
}

/// Little CMS rounds a grid's results to 16 bits. If those are XYZ, one step is up to ΔE 0.12 where X,
/// Y or Z is near 0. So our colour stands for its own if the two are within a step, and one more for a
/// black point that was rounded too.
fn allow_for_rounded_xyz(got: &Image, expected: &mut [f32], compensated: bool) {
    let to_xyz = Conversion::new(got.space().clone(), space("xyz@d50"));
    let step = if compensated { 2.0 } else { 1.0 } / 32_768.0;
    let pairs = got.samples::<f32>().unwrap().as_chunks().0.iter().zip(expected.as_chunks_mut().0);
    for (got, expected) in pairs {
        let [ours, theirs] = [*got, *expected].map(|lab| to_xyz.color(lab.map(f64::from)));
        if ours.iter().zip(theirs).all(|(a, b)| (a - b).abs() <= step) {
            *expected = *got;
        }
    }
}

fn every_intent_agrees_in_both_directions(converter: &Converter) {
    let (scratch, lab, mut faults) = (Scratch::new(), lab(), Vec::new());
    let colors = floats(&reference(), &patches(&Space::SRGB, 500), &lab.0, &Options::default());
    for (device, is_version_4) in profiles(&scratch) {
        let values = patches(&device.0, 500);
        for (intent, compensated) in INTENTS.into_iter().flat_map(|it| [(it, false), (it, true)]) {
            // Little CMS cannot be told to leave these uncompensated.
            if is_version_4
                && !compensated
                && [Intent::Perceptual, Intent::Saturation].contains(&intent)
            {
                continue;
            }
            let options =
                Options::default().with_intent(intent).with_black_point_compensation(compensated);
            let ink = if compensated { 0.01 } else { 0.004 };
            for (image, ends, bound) in
                [(&values, [&device, &lab], 0.05), (&colors, [&lab, &device], ink)]
            {
                if Conversion::new(ends[0].0.clone(), ends[1].0.clone()).check().is_err() {
                    continue;
                }
                let (got, mut expected) = (
                    floats(converter, image, &ends[1].0, &options),
                    transicc(image, ends, &options),
                );
                if ends[0].1.ends_with("ps_cmyk.icc") {
                    allow_for_rounded_xyz(&got, &mut expected, compensated);
                }
                let gap = gap(&got, &expected);
                let case =
                    format!("{} to {}, {intent}, {compensated}: {gap}", ends[0].1, ends[1].1);
                faults.extend((gap > bound || gap.is_nan()).then_some(case));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

fn one_press_is_separated_for_another() {
    let (scratch, options) = (Scratch::new(), Options::default());
    let profiles = profiles(&scratch);
    let (real, other) = (&profiles[0].0, &profiles[2].0);
    for ends in [[real, other], [other, real]] {
        let inks = patches(&ends[0].0, 500);
        let gap = gap(
            &floats(&reference(), &inks, &ends[1].0, &options),
            &transicc(&inks, ends, &options),
        );
        assert!(gap < 0.01, "{gap}");
    }
}

fn a_proof_goes_there_and_back() {
    let (press, lab) = ((space_of(&fs::read(SWOP).unwrap()), SWOP.to_owned()), lab());
    let colors = floats(&reference(), &patches(&Space::SRGB, 500), &lab.0, &Options::default());
    for intent in INTENTS {
        let there = Options::default().with_intent(intent);
        let back = if intent == Intent::Absolute { there.clone() } else { Options::default() };
        // Our own inks, since a third of a percent of ink is more than the bound on the way back.
        let expected =
            transicc(&floats(&reference(), &colors, &press.0, &there), [&press, &lab], &back);
        let gap = gap(
            &floats(&reference(), &colors, &lab.0, &there.with_proof(press.0.clone())),
            &expected,
        );
        assert!(gap < 0.05, "{intent}: {gap}");
    }
}
