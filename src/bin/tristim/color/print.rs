//! Prints a colour as values, as codes or as hex.

use tristim::{Channel, Space};

use crate::common::{remark, significant};

/// Black ink has the range of the others.
fn channels(space: &Space) -> impl Iterator<Item = Channel> {
    space.channels().into_iter().chain(space.is_cmyk().then(|| space.channels()[0]))
}

pub(super) fn values(values: [f64; 4], alpha: Option<f64>, space: &Space) -> String {
    let show = |value| significant(value, 7);
    let shown = values.into_iter().zip(channels(space)).map(|(value, channel)| match show(value) {
        full_turn if channel.is_hue() && full_turn == "360" => "0".to_owned(),
        shown => shown,
    });
    shown.chain(alpha.map(show)).collect::<Vec<_>>().join(" ")
}

/// The codes from 0 to `max` that an image would hold, with a remark if that clips the colour.
pub(super) fn codes(values: [f64; 4], alpha: Option<f64>, space: &Space, max: u32) -> Vec<u32> {
    let top = f64::from(max);
    let exact = values.into_iter().zip(channels(space)).map(|(value, channel)| {
        let (scale, offset) = channel.code(max);
        // An undefined hue and a full turn are both 0.
        if channel.is_hue() {
            (value.max(0.0) * scale).round() % top
        } else {
            value * scale + offset
        }
    });
    let exact: Vec<f64> = exact.chain(alpha.map(|alpha| alpha * top)).collect();
    if !exact.iter().all(|code| (-1.0..=top + 1.0).contains(code)) {
        let way = if space.is_rgb() { "; --gamut-map css keeps its hue and lightness" } else { "" };
        remark(format_args!("note: the colour was clipped to the codes of {space}{way}"));
    }
    exact.into_iter().map(|code| code.round().clamp(0.0, top) as u32).collect()
}
