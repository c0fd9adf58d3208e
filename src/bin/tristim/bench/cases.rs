//! The list of what is timed.

use tristim::Channels::{Cmyk, Gray, Rgba};
use tristim::Depth::{F16, F32, U8, U16};
use tristim::video::{Chroma, Coding, Layout};
use tristim::{
    Conversion, Depth, Difference, Formula, GainMap, GamutMap, Lut, Options, Result, Space, ToneMap,
};

use super::case::{Case, CaseEnd, Operation, Storage};

/// The classic conversions in their usual depths, then one space for each other kind of step.
const PAIRS: [(Space, Depth, Space, Depth); 17] = [
    (Space::SRGB, U8, Space::LAB, F32),
    (Space::SRGB, F32, Space::LAB, F32),
    (Space::SRGB, U8, Space::LAB, U8),
    (Space::SRGB, U16, Space::LAB, F16),
    (Space::SRGB, F32, Space::LUV, F32),
    (Space::SRGB, F32, Space::HSV, F32),
    (Space::SRGB, U8, Space::HSV, U8),
    (Space::SRGB, F32, Space::YIQ, F32),
    (Space::SRGB_LINEAR, F32, Space::XYZ, F32),
    (Space::SRGB, F32, Space::XYY, F32),
    (Space::SRGB, F32, Space::HSL, F32),
    (Space::SRGB, F32, Space::LCH, F32),
    (Space::SRGB, F32, Space::OKLAB, F32),
    (Space::SRGB, F32, Space::A98_RGB, F32),
    (Space::SRGB, F32, Space::PROPHOTO_RGB, F32),
    (Space::SRGB, F32, Space::REC2100_PQ, F32),
    (Space::SRGB, F32, Space::REC2100_HLG, F32),
];

/// The one conversion by which the back ends are compared, and their growth is measured.
pub(super) fn headline() -> Case {
    Case::new(CaseEnd::rgb(Space::SRGB, U8), CaseEnd::rgb(Space::LAB, F32))
}

pub(super) fn all() -> Result<Vec<Case>> {
    let frame = |space, layout, coding| CaseEnd { space, storage: Storage::Frame(layout, coding) };
    let (nearest, screen) =
        (Coding::HD.with_chroma(Chroma::Nearest), CaseEnd::rgb(Space::SRGB, U8));
    let hdr10 = frame(Space::REC2100_PQ, Layout::YUV420P10, Coding::UHD);
    let spaces =
        PAIRS.map(|(a, a_depth, b, b_depth)| [CaseEnd::rgb(a, a_depth), CaseEnd::rgb(b, b_depth)]);
    let press = tristim::verify::press()?;
    let ends = [
        [CaseEnd::pixels(press.clone(), U8, Cmyk), screen.clone()],
        [frame(Space::SRGB, Layout::YUV420P, nearest), screen.clone()],
        [frame(Space::SRGB, Layout::YUV420P, Coding::HD), screen.clone()],
        [frame(Space::REC709, Layout::NV12, Coding::HD), CaseEnd::pixels(Space::SRGB, U8, Rgba)],
        [frame(Space::SRGB, Layout::YUYV422, nearest), screen.clone()],
        [frame(Space::REC2100_PQ, Layout::P010, Coding::UHD), CaseEnd::rgb(Space::REC2100_PQ, U16)],
        [CaseEnd::pixels(Space::SRGB, U8, Gray), screen.clone()],
        [frame(Space::SRGB, Layout::YUV420P, Coding::HD.with_interlaced(true)), screen.clone()],
        [
            frame(Space::SRGB, Layout::GBRP, Coding::HD),
            frame(Space::LAB, Layout::GBRPF32, Coding::HD),
        ],
    ];
    let both_ways = spaces
        .into_iter()
        .chain(ends)
        .flat_map(|[a, b]| [Case::new(a.clone(), b.clone()), Case::new(b, a)]);

    let tone = |map| Options::default().with_tone_map(map);
    let gamut = |map| Options::default().with_gamut_map(map);
    let cube = Lut::from_conversion(&Conversion::new(Space::SRGB, Space::DISPLAY_P3), 33)?;
    let curves = Lut::new_1d((0..1024u16).map(|i| [(f32::from(i) / 1023.0).sqrt(); 3]).collect())?;
    let (hdr, wide) = (CaseEnd::rgb(Space::REC2100_PQ, U16), CaseEnd::rgb(Space::REC2020, U16));
    let sdr = frame(Space::REC709, Layout::YUV420P, Coding::HD);
    let (dither, p3) = (Options::default().with_dither(true), CaseEnd::rgb(Space::DISPLAY_P3, U8));
    let display =
        tone(ToneMap::Photo).with_exposure(0.5).with_target_white(240.0).with_target_peak(600.0);
    let (ten_bits, surface) = (
        frame(Space::REC709, Layout::YUV420P10, Coding::HD),
        CaseEnd::pixels(Space::SCRGB, F16, Rgba),
    );
    let mapped = [
        (&hdr10, &sdr, tone(ToneMap::Photo), "photo"),
        (&hdr, &screen, tone(ToneMap::Photo), "photo"),
        (&hdr, &screen, tone(ToneMap::Bt2390), "bt2390"),
        (&hdr, &screen, tone(ToneMap::Neutral), "neutral"),
        (&wide, &screen, gamut(GamutMap::Fit), "fit"),
        (&wide, &screen, gamut(GamutMap::Css), "css"),
        (&screen, &screen, Options::default().with_lut(cube), "cube of 33"),
        (&screen, &screen, Options::default().with_lut(curves), "curves of 1024"),
        (&screen, &screen, Options::default().with_proof(press), "proof"),
        (&screen, &screen, Options::default().with_exposure(-1.0), "exposure"),
        (&screen, &surface, Options::default().with_gain_map(GainMap::new(2.0)), "gain map"),
        (&hdr, &surface, display, "photo, exposure and white"),
        (&screen, &p3, Options::default(), "no dither"),
        (&screen, &p3, dither.clone(), "dither"),
        (&ten_bits, &sdr, Options::default(), "no dither"),
        (&ten_bits, &sdr, dither, "dither"),
    ];
    let mapped = mapped.map(|(source, target, options, words)| Case {
        task: Operation::Convert(options, Some(words)),
        ..Case::new(source.clone(), target.clone())
    });
    let compare = |source: CaseEnd, formula, count_alpha| Case {
        task: Operation::Compare(
            Difference::new(Space::SRGB, Space::SRGB, formula).with_count_alpha(count_alpha),
        ),
        ..Case::new(source, CaseEnd::pixels(Space::SRGB_LINEAR, F32, Gray))
    };
    let formulas = [
        Formula::Ciede2000,
        Formula::Cie76,
        Formula::Ok,
        Formula::Itp,
        Formula::Cie94,
        Formula::Cmc,
    ];
    let differences = formulas.map(|formula| compare(screen.clone(), formula, false));
    let with_alpha = compare(CaseEnd::pixels(Space::SRGB, U8, Rgba), Formula::Ciede2000, true);
    let measure = |source: CaseEnd| Case {
        task: Operation::Measure,
        ..Case::new(source, CaseEnd::pixels(Space::SRGB, U8, Gray))
    };
    let measured = [screen.clone(), CaseEnd::rgb(Space::SRGB, F32), hdr10].map(measure);
    Ok(both_ways.chain(mapped).chain(measured).chain(differences).chain([with_alpha]).collect())
}

/// Frames, greys, options and differences, Lab in each pair of depths, and the costliest curve.
#[cfg(feature = "gpu")]
pub(super) fn has_its_own_kind_of_kernel(case: &Case) -> bool {
    let costly = [Space::LAB, Space::REC2100_PQ];
    !matches!(case.task, Operation::Convert(_, None))
        || [&case.source, &case.target]
            .iter()
            .any(|end| !is_rgb(end) || costly.contains(&end.space))
}

#[cfg(feature = "gpu")]
pub(super) fn is_rgb(end: &CaseEnd) -> bool {
    matches!(end.storage, Storage::Pixels(format) if format.channels.count() >= 3 && !end.space.is_cmyk())
}
