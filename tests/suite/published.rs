//! Values from outside the project, on every back end. These check the reference itself.

use tristim::{Adaptation, Converter, Options, Space};

use crate::harness::Suite;
use crate::helpers::{assert_near, convert, convert_with, one, space};

pub fn add(suite: &mut Suite) {
    suite.everywhere(every_space_matches_colour_science);
    suite.everywhere(adaptations_match_colour_science);
    suite.everywhere(the_textbooks_matrices_hold);
    suite.everywhere(whites_lie_where_the_standards_put_them);
    suite.everywhere(hdr_curves_meet_their_reference_levels);
    suite.everywhere(integer_codes_follow_icc_and_opencv);
}

const SRGB: [[f64; 3]; 3] = [[0.8, 0.5, 0.2], [0.1, 0.6, 0.7], [0.01, 0.002, 0.03]];

/// Those three colours in each space, computed in f64 with the Python package colour-science.
#[rustfmt::skip]
const VALUES: &[(&str, [[f64; 3]; 3])] = &[
    ("srgb-linear", [[0.60382734, 0.21404114, 0.033104767], [0.010022826, 0.31854678, 0.44798841], [0.0007739938, 0.0001547988, 0.0023219814]]),
    ("rec709-classic", [[0.60378766, 0.21403863, 0.033095961], [0.010054021, 0.31854869, 0.44799492], [0.0007739683, 0.000154809, 0.002322049]]),
    ("display-p3", [[0.75771787, 0.51374001, 0.26233206], [0.28234056, 0.59114209, 0.68803322], [0.0085796957, 0.0022655536, 0.027631219]]),
    ("a98-rgb", [[0.7248533, 0.4961037, 0.23283903], [0.34763935, 0.59441453, 0.69034448], [0.034214634, 0.018512321, 0.062301933]]),
    ("prophoto-rgb", [[0.5968065, 0.4601396, 0.2172001], [0.37784674, 0.5045005, 0.6219536], [0.012594594, 0.0044278673, 0.032022326]]),
    ("rec2020", [[0.71747969, 0.55072827, 0.30616634], [0.42817474, 0.60443225, 0.70312573], [0.046605208, 0.030048049, 0.076694262]]),
    ("rec2100-pq", [[0.49919426, 0.43739086, 0.31325986], [0.38175931, 0.45877068, 0.49436453], [0.069415052, 0.044028248, 0.11088838]]),
    ("rec2100-hlg", [[0.58466646, 0.43577997, 0.21542264], [0.32217191, 0.48725866, 0.57377623], [0.02250421, 0.013289907, 0.040912674]]),
    ("acescg", [[0.44444538, 0.23896766, 0.064695708], [0.13552442, 0.29863163, 0.4247766], [0.0006371056, 0.0002274162, 0.002052611]]),
    ("aces2065-1", [[0.35330982, 0.23152299, 0.063298737], [0.20586961, 0.30337649, 0.42586722], [0.0008114285, 0.0004201368, 0.0020530862]]),
    ("xyz", [[0.33152537, 0.28386267, 0.068652208], [0.19889396, 0.26228724, 0.46399025], [0.0007936146, 0.0004429177, 0.0022405311]]),
    ("hsv", [[30.0, 0.75, 0.8], [190.0, 0.85714286, 0.7], [257.14286, 0.93333333, 0.03]]),
    ("hsl", [[30.0, 0.6, 0.5], [190.0, 0.75, 0.4], [257.14286, 0.875, 0.016]]),
    ("hwb", [[30.0, 0.2, 0.2], [190.0, 0.1, 0.3], [257.14286, 0.002, 0.97]]),
    ("yiq", [[0.5555, 0.2751, -0.0297], [0.4619, -0.3301, -0.0749], [0.007584, -0.00422, 0.010404]]),
    ("ycbcr", [[0.5555, -0.20062077, 0.17439372], [0.4619, 0.13436795, -0.25813124], [0.007584, 0.012650113, 0.0017232525]]),
    ("xyy", [[0.48465769, 0.41497949, 0.28386267], [0.21498065, 0.28350123, 0.26228724], [0.22824277, 0.1273827, 0.0004429177]]),
    ("uvy", [[0.27653488, 0.53275061, 0.28386267], [0.14399111, 0.42724183, 0.26228724], [0.22420116, 0.2815359, 0.0004429177]]),
    ("lab", [[60.236114, 23.360077, 51.844363], [58.25352, -23.210902, -22.469578], [0.40008593, 1.5265136, -2.514269]]),
    ("luv", [[60.236114, 61.631387, 50.453651], [58.25352, -40.771968, -31.108319], [0.40008593, 0.13715945, -0.97148594]]),
    ("oklab", [[0.66583548, 0.061456281, 0.11460466], [0.6308151, -0.086742817, -0.06284703], [0.080233991, 0.016501111, -0.029102053]]),
    ("lch", [[60.236114, 56.864147, 65.744585], [58.25352, 32.305231, 224.07026], [0.40008593, 2.9413929, 301.26362]]),
    ("lchuv", [[60.236114, 79.649223, 39.304979], [58.25352, 51.284314, 217.34302], [0.40008593, 0.98112061, 278.0362]]),
    ("oklch", [[0.66583548, 0.13004269, 61.797747], [0.6308151, 0.10711706, 215.92413], [0.080233991, 0.033454688, 299.5536]]),
    ("xyz@d50", [[0.35048327, 0.28979758, 0.052827134], [0.19115686, 0.25774903, 0.35097274], [0.0007293586, 0.0004239396, 0.0016839305]]),
    ("lab@d50", [[60.76376, 25.947066, 52.340991], [57.82277, -26.662662, -23.132159], [0.3829431, 1.2943007, -2.518218]]),
    ("lch@d50", [[60.76376, 58.419428, 63.630946], [57.82277, 35.298645, 220.94446], [0.3829431, 2.8313665, 297.20202]]),
    ("luv@c", [[60.233615, 62.245123, 54.352851], [58.250098, -40.37875, -32.930829], [0.4094406, 0.11709342, -1.0008121]]),
    ("lab@a", [[62.236241, 26.874645, 53.64357], [56.542592, -29.686598, -25.10615], [0.36276203, 0.80200311, -2.4467025]]),
];

fn every_space_matches_colour_science(converter: &Converter) {
    for known in Space::all().skip(1) {
        assert!(VALUES.iter().any(|(name, _)| space(name) == known), "{known} has no values");
    }
    for (name, values) in VALUES {
        for (rgb, there) in SRGB.into_iter().zip(values) {
            let got = one(converter, rgb.map(|v| v as f32), "srgb", name);
            for (i, channel) in space(name).channels().iter().enumerate() {
                assert_near([got[i]], [there[i]], 3e-6 * channel.range()[1].max(1.0));
            }
            assert_near(one(converter, there.map(|v| v as f32), name, "srgb"), rgb, 2e-5);
        }
    }
}

fn adaptations_match_colour_science(converter: &Converter) {
    for (adaptation, expected) in [
        (Adaptation::Bradford, [0.2941745, 0.19545034, 0.18879125]),
        (Adaptation::Cat02, [0.28670675, 0.18776484, 0.20016203]),
        (Adaptation::Cat16, [0.29843253, 0.20347935, 0.20697557]),
        (Adaptation::None, [0.3, 0.2, 0.6]),
    ] {
        let options = Options::default().with_adaptation(adaptation);
        let got: Vec<[f32; 3]> = convert_with(
            converter,
            &[[0.3f32, 0.2, 0.6]],
            [&Space::XYZ, &space("xyz@a")],
            &options,
        );
        assert_near(got[0], expected, 2e-7);
    }
}

fn the_textbooks_matrices_hold(converter: &Converter) {
    #[rustfmt::skip]
    let matrices = [
        ("srgb", "yiq", 1e-6, [[0.299, 0.587, 0.114], [0.596, -0.275, -0.321], [0.212, -0.523, 0.311]]),
        ("yiq", "srgb", 4e-3, [[1.0, 0.956, 0.621], [1.0, -0.272, -0.647], [1.0, -1.105, 1.702]]),
        ("rec709-classic", "xyz@d65-classic", 2e-6,
            [[0.412453, 0.357580, 0.180423], [0.212671, 0.715160, 0.072169], [0.019334, 0.119193, 0.950227]]),
        ("xyz@d65-classic", "rec709-classic", 2e-6,
            [[3.240479, -1.537150, -0.498535], [-0.969256, 1.875992, 0.041556], [0.055648, -0.204043, 1.057311]]),
    ];
    for (from, to, within, rows) in matrices {
        for column in 0..3 {
            let unit = std::array::from_fn(|i| f32::from(i == column));
            assert_near(one(converter, unit, from, to), rows.map(|row| row[column]), within);
        }
    }
}

fn whites_lie_where_the_standards_put_them(converter: &Converter) {
    assert_near(one(converter, [1.0; 3], "srgb", "uvy@c"), [0.2009, 0.4610, 1.0], 2e-4);
    assert_near(
        one(converter, [1.0; 3], "srgb", "xyz@d65-classic"),
        [0.950456, 1.0, 1.088754],
        3e-7,
    );
    for (white, x, y) in [
        ("d65", 0.3127, 0.3290),
        ("d50", 0.3457, 0.3585),
        ("c", 0.31006, 0.31616),
        ("a", 0.44757, 0.40745),
        ("e", 1.0 / 3.0, 1.0 / 3.0),
        ("aces", 0.32168, 0.33767),
        ("0.314,0.351", 0.314, 0.351),
    ] {
        assert_near(one(converter, [1.0; 3], "srgb", &format!("xyy@{white}")), [x, y, 1.0], 3e-7);
    }
}

/// ITU-R BT.2408 puts white at 58% of PQ and 75% of HLG.
fn hdr_curves_meet_their_reference_levels(converter: &Converter) {
    assert_near(one(converter, [1.0; 3], "srgb", "rec2100-pq"), [0.58; 3], 1e-3);
    assert_near(one(converter, [1.0; 3], "srgb", "rec2100-hlg"), [0.75; 3], 1e-4);
    assert_near(one(converter, [1.0; 3], "rec2100-pq", "srgb-linear"), [10_000.0 / 203.0; 3], 1e-4);
    assert_near(one(converter, [1.0; 3], "rec2100-hlg", "srgb-linear"), [3.7743; 3], 1e-5);
}

/// The codes of the first colour above, from its values there and each channel's formula.
fn integer_codes_follow_icc_and_opencv(converter: &Converter) {
    let color = [SRGB[0].map(|v| v as f32)];
    for (name, bytes, shorts) in [
        ("xyz", [42, 36, 9], [10863, 9302, 2250]),
        ("uvy", [71, 136, 72], [18123, 34914, 18603]),
        ("lab", [154, 151, 180], [39476, 38900, 46220]),
        ("luv", [154, 141, 185], [39476, 36217, 47639]),
        ("yiq", [142, 187, 121], [36405, 47893, 30907]),
        ("ycbcr", [142, 77, 172], [36405, 19620, 44197]),
        ("oklab", [170, 148, 165], [43636, 37802, 42156]),
        ("lch", [154, 97, 47], [39476, 24844, 11968]),
        ("lchuv", [154, 113, 28], [39476, 28999, 7155]),
        ("oklch", [170, 83, 44], [43636, 21306, 11250]),
    ] {
        assert_eq!(
            convert::<_, u8>(converter, &color, &Space::SRGB, &space(name)),
            [bytes],
            "{name}"
        );
        assert_eq!(
            convert::<_, u16>(converter, &color, &Space::SRGB, &space(name)),
            [shorts],
            "{name}"
        );
    }
}
