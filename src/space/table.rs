//! The built-in spaces. A space made of known links is one row here.

use super::curve::{Parametric, Shape};
use super::link::{Diagram, Hexcone, Link, Row};
use super::primaries::{
    A98, AP0, AP1, AWG3, AWG4, BT601_525, BT601_625, BT709, BT2020, P3, PROPHOTO, S_GAMUT3,
    S_GAMUT3_CINE, V_GAMUT,
};
use super::{Channel, Log, Matrix, Space, White};

/// A row's white, or the words for it.
macro_rules! white {
    (ANY) => {
        None
    };
    (DCI) => {
        Some(White::at(0.314, 0.351))
    };
    ($name:ident) => {
        Some(White::$name)
    };
    (doc ANY) => {
        "[`White::D65`], or any that [`Space::with_white`] is given"
    };
    (doc DCI) => {
        "x = 0.314, y = 0.351"
    };
    (doc $name:ident) => {
        concat!("[`White::", stringify!($name), "`]")
    };
}

/// A row's channels, or the words for their ranges.
macro_rules! channels {
    (RGB) => { RGB };
    ([$a:tt $b:tt $c:tt]) => { [channels!($a), channels!($b), channels!($c)] };
    (($name:literal hue)) => { Channel::hue($name) };
    (($name:literal xyz)) => { Channel::xyz($name) };
    (($name:literal centred $top:literal)) => { Channel::centred($name, 2.0 * $top) };
    (($name:literal $low:literal, $high:literal)) => { Channel::new($name, $low as f64, $high as f64) };
    (doc RGB) => { "R, G and B from 0 to 1" };
    (doc [$a:tt $b:tt $c:tt]) => { concat!(channels!(doc $a), ", ", channels!(doc $b), " and ", channels!(doc $c)) };
    (doc ($name:literal hue)) => { concat!($name, " from 0 to 360°") };
    (doc ($name:literal xyz)) => { concat!($name, " from 0 to 2") };
    (doc ($name:literal centred $top:literal)) => { concat!($name, " from -", $top, " to ", $top) };
    (doc ($name:literal $low:literal, $high:literal)) => { concat!($name, " from ", $low, " to ", $high) };
}

/// Makes each row's `static`, its constant on [`Space`], and the list of all rows.
macro_rules! spaces {
    ($($id:ident $name:literal [$($alias:literal),*] $description:literal
        $(on $parent:ident)?, $white:ident, $channels:tt, $links:expr;)+) => {
        $(static $id: Row = Row {
            name: $name,
            aliases: &[$($alias),*],
            description: $description,
            parent: spaces!(@parent $($parent)?),
            white: white!($white),
            links: &$links,
            channels: channels!($channels),
        };)+

        pub(super) static ROWS: &[&Row] = &[$(&$id),+];

        impl Space {
            $(#[doc = concat!("`", $name, "`: ", $description, ".")]
            ///
            #[doc = concat!("Its white is ", white!(doc $white), ". Codes span ", channels!(doc $channels), ".")]
            $(#[doc = concat!("It is also called `", $alias, "`.")])*
            pub const $id: Self = Self::built_in(&$id, white!($white));)+
        }
    };
    (@parent $parent:ident) => { Some(&$parent) };
    (@parent) => { None };
}

spaces! {
    SRGB "srgb" [] "sRGB, IEC 61966-2-1"
        on SRGB_LINEAR, D65, RGB, [Link::Curve(Shape::Srgb)];
    SRGB_LINEAR "srgb-linear" ["linear", "linear-srgb", "linear-rgb", "lin-srgb"] "sRGB without its curve"
        on XYZ, D65, RGB, [Link::Primaries(BT709)];
    REC709_CLASSIC "rec709-classic" [] "The classic formulas' linear RGB, with BT.709 primaries"
        on XYZ, D65_CLASSIC, RGB, [Link::Primaries(BT709)];
    DISPLAY_P3 "display-p3" ["p3"] "Display P3, with the curve of sRGB"
        on DISPLAY_P3_LINEAR, D65, RGB, [Link::Curve(Shape::Srgb)];
    A98_RGB "a98-rgb" ["adobe-rgb", "adobe-rgb-1998", "adobe", "a98"] "Adobe RGB (1998), power 563/256"
        on XYZ, D65, RGB, [Link::Primaries(A98), Link::Curve(Shape::Power(563.0 / 256.0))];
    PROPHOTO_RGB "prophoto-rgb" ["prophoto", "romm-rgb", "romm"] "ROMM RGB, ISO 22028-2, power 1.8 with a linear toe"
        on XYZ, D50, RGB, [Link::Primaries(PROPHOTO), Link::Curve(ROMM)];
    REC2020 "rec2020" ["bt2020"] "ITU-R BT.2020, power 2.4"
        on REC2020_LINEAR, D65, RGB, [Link::Curve(Shape::Power(2.4))];
    REC2100_PQ "rec2100-pq" ["bt2100-pq", "pq"] "ITU-R BT.2100 with ST 2084; linear 1 is 203 cd/m²"
        on REC2020_LINEAR, D65, RGB, [Link::Curve(Shape::Pq)];
    REC2100_HLG "rec2100-hlg" [] "ITU-R BT.2100 with the HLG OETF; signal 1 is linear 3.7743"
        on REC2020_LINEAR, D65, RGB, [Link::Curve(Shape::Hlg)];
    ACESCG "acescg" ["ap1"] "Linear ACES with AP1 primaries, S-2014-004"
        on XYZ, ACES, RGB, [Link::Primaries(AP1)];
    ACES2065_1 "aces2065-1" ["aces", "ap0"] "Linear ACES with AP0 primaries, SMPTE ST 2065-1"
        on XYZ, ACES, RGB, [Link::Primaries(AP0)];

    HSV "hsv" ["hsb"] "Hue, saturation and value of encoded sRGB"
        on SRGB, D65, [("H" hue) ("S" 0, 1) ("V" 0, 1)], [Link::Hexcone(Hexcone::Hsv)];
    HSL "hsl" [] "Hue, saturation and lightness of encoded sRGB, as CSS Color 4"
        on SRGB, D65, [("H" hue) ("S" 0, 1) ("L" 0, 1)], [Link::Hexcone(Hexcone::Hsl)];
    HWB "hwb" [] "Hue, whiteness and blackness of encoded sRGB, as CSS Color 4"
        on SRGB, D65, [("H" hue) ("W" 0, 1) ("B" 0, 1)], [Link::Hexcone(Hexcone::Hwb)];
    YIQ "yiq" [] "NTSC luma and chroma of encoded sRGB, with the classic matrix"
        on SRGB, D65, [("Y" 0, 1) ("I" centred 0.596) ("Q" centred 0.523)], [Link::Matrix(NTSC)];
    YCBCR "ycbcr" ["ycc"] "ITU-R BT.601 luma and chroma of encoded sRGB, full range"
        on SRGB, D65, [("Y" 0, 1) ("Cb" centred 0.5) ("Cr" centred 0.5)], [Link::Matrix(BT601)];

    XYZ "xyz" ["ciexyz"] "CIE 1931 XYZ; the white has Y = 1"
        , ANY, [("X" xyz) ("Y" xyz) ("Z" xyz)], [];
    XYY "xyy" ["ciexyy"] "CIE 1931 chromaticity and luminance"
        on XYZ, ANY, [("x" 0, 1) ("y" 0, 1) ("Y" 0, 1)], [Link::Chromaticity(Diagram::CIE_1931)];
    UVY "uvy" ["u'v'y"] "CIE 1976 chromaticity and luminance"
        on XYZ, ANY, [("u'" 0, 1) ("v'" 0, 1) ("Y" 0, 1)], [Link::Chromaticity(Diagram::CIE_1976)];
    LAB "lab" ["cielab"] "CIELAB, ISO/CIE 11664-4"
        on XYZ, ANY, [("L" 0, 100) ("a" -128, 127) ("b" -128, 127)], [Link::Lab];
    LUV "luv" ["cieluv"] "CIELUV, ISO/CIE 11664-5"
        on XYZ, ANY, [("L" 0, 100) ("u" -134, 220) ("v" -140, 122)], [Link::Luv];
    LCH "lch" ["cielch", "lchab", "cielchab"] "CIELAB as lightness, chroma and hue"
        on LAB, ANY, [("L" 0, 100) ("C" 0, 150) ("h" hue)], [Link::Polar { grey: 3e-4 }];
    LCHUV "lchuv" ["cielchuv"] "CIELUV as lightness, chroma and hue"
        on LUV, ANY, [("L" 0, 100) ("C" 0, 180) ("h" hue)], [Link::Polar { grey: 9e-5 }];
    OKLAB "oklab" [] "Oklab, as CSS Color 4"
        on XYZ, D65, [("L" 0, 1) ("a" centred 0.4) ("b" centred 0.4)],
        [Link::Matrix(OKLAB_CONES), Link::Curve(Shape::Cube), Link::Matrix(OKLAB_AXES)];
    OKLCH "oklch" [] "Oklab as lightness, chroma and hue, as CSS Color 4"
        on OKLAB, D65, [("L" 0, 1) ("C" 0, 0.4) ("h" hue)], [Link::Polar { grey: 8e-7 }];

    REC709 "rec709" ["bt709"] "ITU-R BT.709, power 2.4"
        on SRGB_LINEAR, D65, RGB, [Link::Curve(Shape::Power(2.4))];
    REC601_525 "rec601-525" ["bt601-525"] "ITU-R BT.601 for 525 lines (NTSC), power 2.4"
        on XYZ, D65, RGB, [Link::Primaries(BT601_525), Link::Curve(Shape::Power(2.4))];
    REC601_625 "rec601-625" ["bt601-625"] "ITU-R BT.601 for 625 lines (PAL), power 2.4"
        on XYZ, D65, RGB, [Link::Primaries(BT601_625), Link::Curve(Shape::Power(2.4))];
    REC2020_LINEAR "rec2020-linear" ["bt2020-linear"] "ITU-R BT.2020 without its curve"
        on XYZ, D65, RGB, [Link::Primaries(BT2020)];
    DISPLAY_P3_LINEAR "display-p3-linear" ["p3-linear"] "Display P3 without its curve"
        on XYZ, D65, RGB, [Link::Primaries(P3)];
    DCI_P3 "dci-p3" [] "Digital cinema's P3, SMPTE RP 431-2, power 2.6"
        on XYZ, DCI, RGB, [Link::Primaries(P3), Link::Curve(Shape::Power(2.6))];
    REC2100_HLG_DISPLAY "rec2100-hlg-display" ["hlg-display", "bt2100-hlg", "hlg"] "ITU-R BT.2100 HLG as a 1000 cd/m² display shows it"
        on REC2020_LINEAR, D65, RGB, [Link::Ootf, Link::Curve(Shape::Hlg)];
    ICTCP "ictcp" [] "Intensity and two colour axes of ITU-R BT.2100, with ST 2084"
        on REC2020_LINEAR, D65, [("I" 0, 1) ("Ct" centred 0.5) ("Cp" centred 0.5)],
        [Link::Matrix(ICTCP_CONES), Link::Curve(Shape::Pq), Link::Matrix(ICTCP_AXES)];

    ACESCCT "acescct" [] "ACES for grading, with AP1 primaries, S-2016-001"
        on ACESCG, ACES, RGB, [Link::Log(Log::ACESCCT)];
    SLOG3 "slog3" [] "Sony S-Log3 with S-Gamut3"
        on XYZ, D65, RGB, [Link::Primaries(S_GAMUT3), Link::Log(Log::SLOG3)];
    SLOG3_CINE "slog3-cine" [] "Sony S-Log3 with S-Gamut3.Cine"
        on XYZ, D65, RGB, [Link::Primaries(S_GAMUT3_CINE), Link::Log(Log::SLOG3)];
    LOGC3 "logc3" [] "ARRI LogC3 at EI 800 with ARRI Wide Gamut 3"
        on XYZ, D65, RGB, [Link::Primaries(AWG3), Link::Log(Log::LOGC3)];
    LOGC4 "logc4" [] "ARRI LogC4 with ARRI Wide Gamut 4"
        on XYZ, D65, RGB, [Link::Primaries(AWG4), Link::Log(Log::LOGC4)];
    VLOG "vlog" [] "Panasonic V-Log with V-Gamut"
        on XYZ, D65, RGB, [Link::Primaries(V_GAMUT), Link::Log(Log::VLOG)];
    APPLE_LOG "apple-log" [] "Apple Log with BT.2020 primaries"
        on REC2020_LINEAR, D65, RGB, [Link::Log(Log::APPLE)];
    SCRGB "scrgb" [] "Linear sRGB in which 1 is 80 cd/m², as on Windows's HDR surfaces"
        on SRGB_LINEAR, D65, RGB, [Link::Matrix(Matrix::diagonal([203.0 / 80.0; 3]))];
}

/// What other programs call a space, and what is meant here. None is an alias, because the
/// channels differ or the name has several meanings.
pub(super) const ELSEWHERE: [(&str, &str); 8] = [
    ("hls", r#""hsl""#),
    ("yuv", r#""ycbcr""#),
    ("hcl", r#""lch" or "lchuv""#),
    ("gray", GRAY),
    ("grey", GRAY),
    ("rec601", r#""rec601-525" or "rec601-625""#),
    ("bt601", r#""rec601-525" or "rec601-625""#),
    ("rec2100", r#""rec2100-pq" or "rec2100-hlg""#),
];

const GRAY: &str = r#""srgb" with grey channels (--gray)"#;

pub(super) const RGB: [Channel; 3] = [Channel::unit("R"), Channel::unit("G"), Channel::unit("B")];

const ROMM: Shape = Shape::Parametric(Parametric {
    g: 1.8,
    a: 1.0,
    b: 0.0,
    c: 1.0 / 16.0,
    d: 1.0 / 32.0,
    e: 0.0,
    f: 0.0,
    knee: 1.0 / 512.0,
});

const NTSC: Matrix =
    Matrix([[0.299, 0.587, 0.114], [0.596, -0.275, -0.321], [0.212, -0.523, 0.311]]);

const BT601: Matrix = Matrix::luma_and_chroma(0.299, 0.114);

const ICTCP_CONES: Matrix = in_4096ths([[1688, 2146, 262], [683, 2951, 462], [99, 309, 3688]]);
const ICTCP_AXES: Matrix =
    in_4096ths([[2048, 2048, 0], [6610, -13613, 7003], [17933, -17390, -543]]);

const fn in_4096ths([first, second, third]: [[i32; 3]; 3]) -> Matrix {
    const fn row([a, b, c]: [i32; 3]) -> [f64; 3] {
        [a as f64 / 4096.0, b as f64 / 4096.0, c as f64 / 4096.0]
    }
    Matrix([row(first), row(second), row(third)])
}

// CSS Color 4's form of Oklab's two matrices, in which D65 is exactly (1, 0, 0).
pub(crate) const OKLAB_CONES: Matrix = Matrix([
    [0.819022437996703, 0.3619062600528904, -0.1288737815209879],
    [0.0329836539323885, 0.9292868615863434, 0.0361446663506424],
    [0.0481771893596242, 0.2642395317527308, 0.6335478284694309],
]);
pub(crate) const OKLAB_AXES: Matrix = Matrix([
    [0.210454268309314, 0.7936177747023054, -0.0040720430116193],
    [1.9779985324311684, -2.42859224204858, 0.450593709617411],
    [0.0259040424655478, 0.7827717124575296, -0.8086757549230774],
]);
