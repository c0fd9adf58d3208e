//! `tristim color`

use crate::harness::Suite;
use crate::helpers::{assert_near, tristim};

pub fn add(suite: &mut Suite) {
    suite.test(one_colour_in_many_spellings);
    suite.test(css_keeps_its_space_and_alpha);
    suite.test(a_judged_scale_is_said);
    suite.test(what_cannot_be_read_is_wrong_usage);
}

fn color<const N: usize>(args: &[&str]) -> ([f64; N], String) {
    let (code, out, remarks) = tristim(&[&["color"], args].concat(), &[]);
    assert_eq!(code, 0, "{args:?}: {remarks}");
    let numbers: Vec<f64> = out.split_whitespace().map(|number| number.parse().unwrap()).collect();
    (numbers.try_into().unwrap(), remarks)
}

fn one_colour_in_many_spellings() {
    for spelling in [
        "#cc6633",
        "#C63",
        "cc6633",
        "0xCC6633",
        "204 102 51",
        "204,102,51",
        "204; 102; 51",
        "(204, 102, 51)",
        "[0.8 0.4 0.2]",
        "0.8, 0.4, 0.2",
        "0,8; 0,4; 0,2",
        "0,8 0,4 0,2",
        "0,8, 0,4, 0,2",
        "80% 40% 20%",
        "\u{feff} 204\u{a0}102\t51\r\n",
        "8e-1 .4 +0.2",
        "rgb(204 102 51)",
        "RGB(80%, 40%, 20%);",
        "hsl(20deg 60% 50%)",
        "hwb(20 20% 20%)",
        "color(srgb 0.8 0.4 0.2)",
    ] {
        assert_eq!(color(&[spelling, "--to", "hsv"]).0, [20.0, 0.75, 0.8], "{spelling}");
    }
    assert_eq!(color(&["204", "102", "51", "--to", "hsv"]).0, [20.0, 0.75, 0.8]);
    assert_eq!(color(&["50", "-20", "-3", "--from", "lab", "--to", "lab"]).0, [50.0, -20.0, -3.0]);
    assert_eq!(color(&["--to", "srgb", "-0.1 \u{2212}0.2 0.3"]).0, [-0.1, -0.2, 0.3]);
    assert_eq!(color::<3>(&["gray", "--to", "hsl", "--undefined-hue"]).0[0], -1.0);
}

fn css_keeps_its_space_and_alpha() {
    // CSS Color 4 gives this as the value of #7654cd.
    assert_near(
        color(&["lab(44.36% 36.05 -58.99)", "--to", "srgb"]).0,
        [118.0 / 255.0, 84.0 / 255.0, 205.0 / 255.0],
        1e-3,
    );
    assert_eq!(color(&["color(display-p3 0 1 0 / 0.5)", "--to", "p3"]).0, [0.0, 1.0, 0.0, 0.5]);
    assert_eq!(color(&["#ff000033", "--to", "hsv"]).0, [0.0, 1.0, 1.0, 0.2]);
    assert!(color::<3>(&["lab(50 10 10)", "--to", "lab"]).1.contains("lab@d50"));
}

fn a_judged_scale_is_said() {
    for (args, values, remark) in [
        (&["255 0 51", "--to", "srgb"][..], [1.0, 0.0, 0.2], "codes from 0 to 255"),
        (&["1 0 1", "--to", "srgb"], [1.0, 0.0, 1.0], "where white is 1"),
        (&["4 2 1", "--from", "acescg", "--to", "acescg"], [4.0, 2.0, 1.0], "where white is 1"),
        (&["20 75 80", "--from", "hsv", "--to", "srgb"], [0.8, 0.4, 0.2], "S, V in percent"),
        (&["95 100 108", "--from", "xyz", "--to", "xyz"], [0.95, 1.0, 1.08], "X, Y, Z in percent"),
        (&["1.2 0 0.5", "--to", "srgb"], [1.2, 0.0, 0.5], ""),
        (&["255 128 138", "--from", "lab", "--scale", "u8", "--to", "lab"], [100.0, 0.0, 10.0], ""),
    ] {
        let (got, said) = color(args);
        assert_eq!(got, values);
        assert!(said.contains(remark) && said.is_empty() == remark.is_empty(), "{args:?}: {said}");
    }
}

fn what_cannot_be_read_is_wrong_usage() {
    for (args, cause) in [
        (&["#12345"][..], "3, 4, 6 or 8 digits"),
        (&["1 2"], "three numbers, not 2"),
        (&["1 2 3 4"], "three numbers, not 4"),
        (&[""], "three numbers, not 0"),
        (&["1 two 3"], "\"two\" is not a number"),
        (&["1 nan 3"], "\"nan\" is not a number"),
        (&["300 0 0"], "--scale"),
        (&["50% 200 0"], "only some"),
        (&["blurple"], "CSS colour"),
        (&["oklab(0.5 0 0)", "--from", "lab"], "leave out --from"),
    ] {
        let (code, out, message) = tristim(&[&["color", "--to", "lab"], args].concat(), &[]);
        assert!(code == 2 && out.is_empty() && message.contains(cause), "{args:?}: {message}");
    }
}
