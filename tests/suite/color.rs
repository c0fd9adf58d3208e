//! `tristim color`

use crate::harness::Suite;
use crate::helpers::{assert_near, tristim};

pub fn add(suite: &mut Suite) {
    suite.test(one_colour_in_many_spellings);
    suite.test(css_keeps_its_space_and_alpha);
    suite.test(a_judged_scale_is_said);
    suite.test(what_pickers_print_is_read);
    suite.test(a_fourth_number_is_alpha);
    suite.test(codes_and_hex_are_printed);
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
        (&["255 128 128", "--from", "lab", "--to", "lab"], [255.0, 128.0, 128.0], "--scale u8"),
        (&["1.2 0 0.5", "--to", "srgb"], [1.2, 0.0, 0.5], ""),
        (&["255 128 138", "--from", "lab", "--scale", "u8", "--to", "lab"], [100.0, 0.0, 10.0], ""),
    ] {
        let (got, said) = color(args);
        assert_eq!(got, values);
        assert!(said.contains(remark) && said.is_empty() == remark.is_empty(), "{args:?}: {said}");
    }
}

fn what_pickers_print_is_read() {
    for spelling in [
        "hsv(20, 75%, 80%)",
        "HSB(20, 75, 80)",
        "hsv(20°, 75 %, 80\u{202f}%)",
        "hsv (20º 0.75 0.8)",
        "hsv(20; 0,75; 0,8)",
        "hsl(20°, 60%, 50%)",
        "hwb(20, 20%, 20%)",
        "rgb (204, 102, 51)",
        "RGB 204 102 51",
        "RGB: 204, 102, 51",
        "R: 204 G: 102 B: 51",
        "r=204, g=102, b=51",
        "H: 20°  S: 75%  B: 80%",
        "sRGB(0.8, 0.4, 0.2)",
        "“#cc6633”",
        "HEX: #CC6633",
        "２０４，１０２，５１",
    ] {
        assert_eq!(color(&[spelling, "--to", "srgb"]).0, [0.8, 0.4, 0.2], "{spelling}");
    }
    for spelling in ["lab(50, \u{2013}20, 3.5)", "L*: 50 a*: -20 b*: 3,5", "Lab (50 -20 3.5)"] {
        assert_eq!(color(&[spelling, "--to", "lab@d50"]).0, [50.0, -20.0, 3.5], "{spelling}");
        assert_eq!(color(&[spelling, "--from", "lab", "--to", "lab"]).0, [50.0, -20.0, 3.5]);
    }
}

fn a_fourth_number_is_alpha() {
    for (spelling, alpha) in [
        ("204 102 51 0.2", 0.2),
        ("204,102,51,51", 0.2),
        ("(204, 102, 51, 255)", 1.0),
        ("204 102 51 1", 1.0),
        ("0,8 0,4 0,2 0,5", 0.5),
        ("0.8 0.4 0.2 / 50%", 0.5),
        ("rgba (204, 102, 51, 0.5)", 0.5),
        ("hsva(20, 75%, 80%, 0.5)", 0.5),
    ] {
        assert_eq!(color(&[spelling, "--to", "srgb"]).0, [0.8, 0.4, 0.2, alpha], "{spelling}");
    }
    let (got, said) = color(&["204", "102", "51", "51", "--to", "srgb"]);
    assert!(got == [0.8, 0.4, 0.2, 0.2] && said.contains("alpha of 20%"), "{said}");
}

fn codes_and_hex_are_printed() {
    for (line, printed, is_clipped) in [
        ("hsv(20,75%,80%) --hex", "#cc6633", false),
        ("#cc663380 --to srgb --hex --depth u8", "#cc663380", false),
        ("#cc663380 --to srgb --depth u16", "52428 26214 13107 32896", false),
        // As OpenCV's 8-bit Lab has red.
        ("red --to lab --depth u8", "136 208 195", false),
        ("hsv(359.9,100%,100%) --to hsv --depth u8", "0 255 255", false),
        ("white --to hsv --depth u8 --undefined-hue", "0 0 255", false),
        ("1.5,0.2,-0.5 --hex", "#ff3300", true),
    ] {
        let (code, out, remarks) =
            tristim(&Vec::from_iter(["color"].into_iter().chain(line.split(' '))), &[]);
        assert_eq!(
            (code, out.trim(), remarks.contains("clipped")),
            (0, printed, is_clipped),
            "{line}"
        );
    }
}

fn what_cannot_be_read_is_wrong_usage() {
    for (args, cause) in [
        (&["#12345"][..], "3, 4, 6 or 8 digits"),
        (&["1 2"], "three numbers, not 2"),
        (&["1 2 3 4 5"], "three numbers, not 5"),
        (&["0,8 0,4"], "three numbers, not 2"),
        (&["1 2 3 400"], "alpha, from 0 to 255"),
        (&["60 200 200", "--from", "hsv"], "--scale u8"),
        (&["hsv(60, 101, 50)"], "past 100%"),
        (&["20°, 75%, 80%"], "--from hsv"),
        (&["cmyk(0, 50, 75, 20)"], "profile"),
        (&["hsv(20, 75%, 80%)", "--from", "hsl"], "leave out --from"),
        (&["red", "--hex"], "--depth u8"),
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
