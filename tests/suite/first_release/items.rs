//! What a compiler sees of the API besides its calls: traits, constants, names and discriminants.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

use tristim::io::{self, Compression, ErrorKind, FileFormat, ReadOptions, WriteOptions};
use tristim::shader::Language;
use tristim::{
    Adaptation, Alpha, Backend, Channel, Channels, Conversion, Converter, Curve, Depth, Error,
    Format, Image, Options, Report, Space, Vectors, View, ViewMut, White, gpu,
};

use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(enums_keep_their_names_and_numbers);
    suite.test(spaces_keep_their_names_and_order);
    suite.test(constants_and_defaults_stay);
}

/// Compiles only if each type has all the traits.
macro_rules! have {
    ($($type:ty),+: $($bound:tt)+) => {
        const _: () = {
            const fn check<T: $($bound)+>() {}
            $(check::<$type>();)+
        };
    };
}

have!(
    Adaptation, Alpha, Backend, Channels, Compression, Depth, ErrorKind, FileFormat, Format,
    Language, Vectors, White: Copy + Eq + Hash + Debug + Send + Sync + UnwindSafe + RefUnwindSafe
);
have!(
    Conversion, Curve, Options, Space:
    Clone + Eq + Hash + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe
);
have!(
    Channel, Error, Report, ReadOptions, WriteOptions, io::Error, io::Info, io::Metadata:
    Clone + PartialEq + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe
);
have!(Image, View: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe);
have!(Converter, ViewMut, gpu::Pass: Debug + Send + Sync + Unpin);
have!(gpu::Pixels: Copy + Debug + Send + Sync);
have!(io::Reader, io::Writer: Debug + Send + Unpin);
have!(Error, io::Error: std::error::Error);
have!(Space, White, Vectors: Display + FromStr<Err = Error>);

/// The variants are in the order of the discriminants.
macro_rules! assert_named {
    ($type:ident: $($variant:ident $name:literal),+) => {
        for (i, (variant, name)) in [$(($type::$variant, $name)),+].into_iter().enumerate() {
            assert_eq!((variant as usize, name.parse()), (i, Ok(variant)));
            assert_eq!(variant.to_string(), name);
        }
    };
}

fn enums_keep_their_names_and_numbers() {
    assert_named!(Adaptation: Bradford "bradford", Cat02 "cat02", Cat16 "cat16", None "none");
    assert_named!(Alpha: Straight "straight", Premultiplied "premultiplied");
    assert_named!(Backend: Auto "auto", Gpu "gpu", Cpu "cpu", Reference "reference");
    assert_named!(Channels: Rgb "rgb", Rgba "rgba", Bgr "bgr", Bgra "bgra");
    assert_named!(Compression: None "none", Fast "fast", Small "small");
    assert_named!(Depth: U8 "u8", U16 "u16", F16 "f16", F32 "f32");
    assert_named!(Language: Wgsl "wgsl", Glsl "glsl", Hlsl "hlsl", Msl "msl");
    assert_named!(
        Vectors: Avx512 "avx512", Avx2 "avx2", Sse42 "sse4.2", Sse2 "sse2", Neon "neon",
        Portable "portable"
    );
    use FileFormat::{Bmp, Exr, Jpeg, Npy, Png, Tiff, WebP};
    let formats = [Png, Jpeg, Tiff, WebP, Bmp, Exr, Npy];
    let paths = ["a.png", "a.jpg", "a.tif", "a.webp", "a.bmp", "a.exr", "a.npy"];
    assert_eq!(formats.map(|format| format as u8), [0, 1, 2, 3, 4, 5, 6]);
    assert_eq!(paths.map(FileFormat::from_path), formats.map(Some));
}

fn spaces_keep_their_names_and_order() {
    let spaces = [
        (Space::SRGB, "srgb"),
        (Space::SRGB_LINEAR, "srgb-linear linear linear-srgb linear-rgb lin-srgb"),
        (Space::REC709_CLASSIC, "rec709-classic"),
        (Space::DISPLAY_P3, "display-p3 p3"),
        (Space::A98_RGB, "a98-rgb adobe-rgb adobe-rgb-1998 adobe a98"),
        (Space::PROPHOTO_RGB, "prophoto-rgb prophoto romm-rgb romm"),
        (Space::REC2020, "rec2020 bt2020"),
        (Space::REC2100_PQ, "rec2100-pq bt2100-pq pq"),
        (Space::REC2100_HLG, "rec2100-hlg"),
        (Space::ACESCG, "acescg ap1"),
        (Space::ACES2065_1, "aces2065-1 aces ap0"),
        (Space::HSV, "hsv hsb"),
        (Space::HSL, "hsl"),
        (Space::HWB, "hwb"),
        (Space::YIQ, "yiq"),
        (Space::YCBCR, "ycbcr ycc"),
        (Space::XYZ, "xyz ciexyz"),
        (Space::XYY, "xyy ciexyy"),
        (Space::UVY, "uvy u'v'y"),
        (Space::LAB, "lab cielab"),
        (Space::LUV, "luv cieluv"),
        (Space::LCH, "lch cielch lchab cielchab"),
        (Space::LCHUV, "lchuv cielchuv"),
        (Space::OKLAB, "oklab"),
        (Space::OKLCH, "oklch"),
    ];
    let mut all = Space::all();
    for (space, names) in spaces {
        assert_eq!(names.split(' ').next(), Some(&*space.to_string()));
        assert!(names.split(' ').all(|name| name.parse().as_ref() == Ok(&space)), "{names}");
        assert_eq!(all.next(), Some(space));
    }
    let whites =
        [White::D65, White::D50, White::C, White::A, White::E, White::ACES, White::D65_CLASSIC];
    let names = ["d65", "d50", "c", "a", "e", "aces", "d65-classic"];
    assert_eq!(whites.map(|white| white.to_string()), names);
    assert_eq!(names.map(str::parse), whites.map(Ok));
}

fn constants_and_defaults_stay() {
    const FORMAT: Format = Format::new(Depth::U16, Channels::Bgra).with_alpha(Alpha::Premultiplied);
    const SIZES: [usize; 3] = [FORMAT.bytes(), FORMAT.depth.bytes(), FORMAT.channels.count()];
    const CODES: (Option<u32>, bool) = (FORMAT.depth.max_code(), FORMAT.channels.has_alpha());
    assert_eq!((SIZES, CODES), ([8, 2, 4], (Some(65_535), true)));
    // A constant is a pattern only while its type derives `PartialEq`.
    assert!(matches!((Space::LAB.white(), FORMAT), (White::D65, FORMAT)));

    let Options { adaptation, undefined_hue, .. } = Options::default();
    assert_eq!((adaptation, undefined_hue), (Adaptation::Bradford, false));
    let ReadOptions { space, max_pixels, .. } = ReadOptions::default();
    assert_eq!((space, max_pixels), (None, None));
    let WriteOptions { compression, quality, metadata, .. } = WriteOptions::default();
    assert_eq!((compression, quality, metadata.resolution()), (Compression::Fast, 95, None));
    assert_eq!((Backend::Auto, Alpha::Straight, Language::Wgsl), Default::default());
}
