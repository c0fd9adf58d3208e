//! Makes the ICC profile of an RGB space.

use super::CONNECTION_WHITE;
use super::curve::steps;
use super::matrix::adaptation;
use crate::reference::curve::decode;
use crate::space::{Curve, Parametric, Shape, Space, h273, primaries};

/// A tag of a type, which has four reserved bytes after its name.
fn tag(kind: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    [kind, &[0; 4], &parts.concat()[..]].concat()
}

/// Numbers with 16 bits after the point.
fn numbers(values: &[f64]) -> Vec<u8> {
    values.iter().flat_map(|v| ((v * 65_536.0).round() as i32).to_be_bytes()).collect()
}

fn word(value: usize) -> [u8; 4] {
    (value as u32).to_be_bytes()
}

fn text(text: &str) -> Vec<u8> {
    let units = Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes));
    tag(b"mluc", &[&word(1), &word(12), b"enUS", &word(units.len()), &word(28), &units])
}

fn curve(curve: &Curve) -> Vec<u8> {
    let parametric = |kind: u8, values: &[f64]| tag(b"para", &[&[0, kind, 0, 0], &numbers(values)]);
    let table = |values: &mut dyn Iterator<Item = f64>| {
        let codes = Vec::from_iter(values.map(|v| ((v * 65535.0).round() as u16).to_be_bytes()));
        tag(b"curv", &[&word(codes.len()), codes.as_flattened()])
    };
    match curve.0 {
        Shape::Linear => parametric(0, &[1.0]),
        Shape::Cube => parametric(0, &[3.0]),
        Shape::Power(gamma) => parametric(0, &[gamma]),
        Shape::Srgb => parametric(3, &[2.4, 1.0 / 1.055, 0.055 / 1.055, 1.0 / 12.92, 0.04045]),
        Shape::Parametric(Parametric { g, a, b, c, d, e: 0.0, f: 0.0, .. }) => {
            parametric(3, &[g, a, b, c, d])
        }
        Shape::Parametric(Parametric { g, a, b, c, d, e, f, .. }) => {
            parametric(4, &[g, a, b, c, d, e, f])
        }
        Shape::Table(ref values) => table(&mut values.iter().copied().map(f64::from)),
        // ICC's curves end at 1, so a viewer that ignores the code points clips at SDR's white.
        Shape::Pq => table(&mut steps(1024).map(|x| decode(curve, x))),
        // As a display of 1000 cd/m² shows a grey.
        Shape::Hlg => table(
            &mut steps(1024).map(|x| (decode(curve, x) / decode(curve, 1.0)).powf(1.2) / 0.203),
        ),
    }
}

/// A display's profile of version 4, for pixels of one channel if `is_gray`.
pub(crate) fn profile(space: &Space, is_gray: bool) -> Option<Vec<u8>> {
    let (rgb, adaptation) = (space.as_rgb()?, adaptation(space.white()));
    let xyz = |xyz: [f64; 3]| tag(b"XYZ ", &[&numbers(&xyz)]);
    let mut tags = vec![
        (b"desc", text(&format!("{}{}", space.name(), if is_gray { ", grey" } else { "" }))),
        (b"cprt", text("Public Domain")),
        (b"wtpt", xyz(CONNECTION_WHITE)),
        (b"chad", tag(b"sf32", &[&numbers(adaptation.0.as_flattened())])),
    ];
    if is_gray {
        tags.push((b"kTRC", curve(&rgb.curves[1])));
    } else {
        let colorants = adaptation * primaries::to_xyz(&rgb.primaries, space.white());
        let columns = (0..3).map(|i| xyz(colorants.0.map(|row| row[i])));
        tags.extend([b"rXYZ", b"gXYZ", b"bXYZ"].into_iter().zip(columns));
        tags.extend([b"rTRC", b"gTRC", b"bTRC"].into_iter().zip(rgb.curves.iter().map(curve)));
        let points = h273::code_points(space).filter(|points| h273::HDR.contains(&points[1]));
        tags.extend(points.map(|points| (b"cicp", tag(b"cicp", &[&points, &[0, 1]]))));
    }

    let (start, mut list, mut contents) =
        (132 + 12 * tags.len(), word(tags.len()).to_vec(), Vec::new());
    for (name, tag) in tags {
        list.extend([*name, word(start + contents.len()), word(tag.len())].as_flattened());
        contents.extend(tag);
        contents.resize(contents.len().next_multiple_of(4), 0);
    }
    // The date is fixed, so that the same picture always gives the same file.
    let date = [2026u16, 1, 1, 0, 0, 0].map(u16::to_be_bytes);
    let kind = if is_gray { b"mntrGRAYXYZ " } else { b"mntrRGB XYZ " };
    let (length, version, white) =
        (word(start + contents.len()), [4, 0x40, 0, 0], numbers(&CONNECTION_WHITE));
    let header: [&[u8]; 9] = [
        &length,
        &[0; 4],
        &version,
        kind,
        date.as_flattened(),
        b"acsp",
        &[0; 28],
        &white,
        &[0; 48],
    ];
    Some([header.concat(), list, contents].concat())
}
