//! The names of spaces, and their table in the manual.

use proptest::prelude::*;
use tristim::{Space, White};

use crate::harness::{Suite, seeded};
use crate::helpers::space;

pub fn add(suite: &mut Suite) {
    suite.test(names_parse_as_people_type_them);
    suite.test(a_typo_gets_the_nearest_name);
    suite.test(any_white_survives_being_written);
    suite.test(the_manual_has_each_spaces_row);
}

fn names_parse_as_people_type_them() {
    for known in Space::all() {
        for name in known.aliases().iter().copied().chain([&*known.to_string()]) {
            assert_eq!(space(&name.to_uppercase()), known);
        }
    }
    for (typed, name) in [
        ("cielab", "lab"),
        ("CIELUV", "luv"),
        ("adobe-rgb", "a98-rgb"),
        ("p3", "display-p3"),
        ("linear", "srgb-linear"),
        (" Display P3 ", "display-p3"),
        ("Rec.2020", "rec2020"),
        ("L*a*b*@D50", "lab@d50"),
        ("lab@d65", "lab"),
        ("xyz-d50", "xyz@d50"),
        ("XYZ-D65", "xyz"),
        ("lab-d50", "lab@d50"),
        ("luv_d75", "luv@d75"),
        ("xyz-d65-classic", "xyz@d65-classic"),
        ("S-Log3", "slog3"),
        ("BT.709", "rec709"),
    ] {
        assert_eq!(space(typed).to_string(), name);
    }
}

fn a_typo_gets_the_nearest_name() {
    let message = |name: &str| name.parse::<Space>().unwrap_err().to_string();
    assert_eq!(
        message("okalb"),
        r#"no space is called "okalb"; did you mean "oklab"? `tristim spaces` lists them all"#
    );
    for (typed, meant) in
        [("rgb", "srgb"), ("cielabb", "lab"), ("HLS", "hsl"), ("YUV", "ycbcr"), ("ycrcb", "ycbcr")]
    {
        assert!(message(typed).contains(&format!("did you mean {meant:?}")), "{}", message(typed));
    }
    assert!(!message("cmyk").contains("did you mean") && !message("").contains("did you mean"));
    assert!(message("HCL").contains(r#"did you mean "lch" or "lchuv"?"#));
    assert!(message("grey").contains("--gray"));
    assert!(message("lab@d93").contains("choose from d65, d50"));
    assert!(message("oklab@d50").contains("always d65"));
}

fn any_white_survives_being_written() {
    let run = seeded(200).run(&(0.25..0.45, 0.25..0.42), |(x, y)| {
        let luv = Space::LUV.with_white(White::from_xy(x, y).unwrap()).unwrap();
        prop_assert_eq!(space(&luv.to_string()), luv);
        Ok(())
    });
    run.unwrap();
}

fn the_manual_has_each_spaces_row() {
    let rows = Space::all().map(|space| format!("| `{space}` | {} |", space.description()));
    let manual = include_str!("../../docs/spaces.md");
    let missing: Vec<String> = rows.filter(|row| !manual.contains(row)).collect();
    assert!(missing.is_empty(), "docs/spaces.md needs these rows:\n{}", missing.join("\n"));
}
