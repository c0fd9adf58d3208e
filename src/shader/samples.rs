//! The lines of a kernel between a pixel's stored samples and its values.

use super::chain::{Chain, vector};
use crate::pixel::{Depth, Format};
use crate::plan::{Codes, Model, Plan, Step, single};
use crate::reference::curve::decode;

fn order(format: Format) -> &'static str {
    match format.channels {
        channels if channels.is_gray() => "rrr",
        channels if channels.is_reversed() => "bgr",
        _ => "rgb",
    }
}

/// Sets `c` and `alpha` from `samples`, and for floats `bits` and `spoiled` too. Gives the number
/// of steps that this has done already.
pub(super) fn load(chain: &mut Chain, plan: &Plan) -> usize {
    let Codes { format, max, scale, offset, .. } = plan.source;
    let (order, unit) = (order(format), vector(&single(scale.map(f64::recip))));
    if plan.source.frame.is_some() {
        chain.line("let alpha = 1.0f;");
        chain.line(format!("var c = samples * {unit};"));
        return 0;
    }
    let mut alpha = match max {
        Some(max) => format!("f32(samples.a) * (1.0 / {max}.0)"),
        None => "finite_alpha(bits.a)".to_owned(),
    };
    if !format.channels.has_alpha() {
        alpha = "1.0f".to_owned();
    }
    if max.is_none() {
        let widen = if format.depth == Depth::F16 { "widen" } else { "" };
        let or_alpha = if plan.uses_alpha() { " || is_spoiled(bits.aaa)" } else { "" };
        chain.line(format!("let bits = {widen}(samples);"));
        chain.line(format!("let spoiled = is_spoiled(bits.rgb){or_alpha};"));
    }
    chain.line(format!("let alpha = {alpha};"));
    if plan.has_backdrop() && !format.is_premultiplied() {
        chain.line("let weight = alpha;");
    }
    if let Some(table) = byte_table(plan) {
        let start = chain.table(&table);
        chain.line(format!("var c = table_entries({start}u + samples.{order});"));
        return 1;
    }
    // A compiler may fuse (code − offset) · scale, so that a neutral code no longer gives 0.
    if max.is_some() && !format.is_premultiplied() && offset.iter().all(|v| v.fract() == 0.0) {
        let [a, b, c] = offset.map(|v| v as i32);
        chain.line(format!(
            "var c = vec3f(vec3i(samples.{order}) - vec3i({a}, {b}, {c})) * {unit};"
        ));
        return 0;
    }
    chain.line(match max {
        Some(_) => format!("var c = vec3f(samples.{order});"),
        None => format!("var c = black_if(spoiled, bits.{order});"),
    });
    if plan.keeps_glows() || (plan.has_backdrop() && format.is_premultiplied()) {
        chain.line("let weight = glow_weight(c, alpha);");
    }
    if format.is_premultiplied() {
        chain.line("c = unpremultiply(c, alpha);");
    }
    if max.is_some() {
        // Here the offset cannot be taken off in integers, so a neutral code is looked for.
        let offset = vector(&single(offset));
        chain.line(format!("c = select((c - {offset}) * {unit}, vec3f(), c == {offset});"));
    }
    0
}

/// Sets `result` to the target's samples. A frame's are not rounded yet.
pub(super) fn store(chain: &mut Chain, plan: &Plan) {
    let Codes { format, max, scale, offset, .. } = plan.target;
    let is_float = plan.source.max.is_none();
    if let Some((hue, turn)) = plan.target.rounded_turn() {
        chain.line(format!("c[{hue}] = wrap(c[{hue}], {turn:?});"));
    }
    if max.is_some() {
        chain.line(format!("c = c * {} + {};", vector(&single(scale)), vector(&single(offset))));
    }
    if format.is_premultiplied() {
        chain.line(if plan.keeps_glows() { "c = c * weight;" } else { "c = c * alpha;" });
    }
    let c = format!("c.{}", order(format));
    let result = if plan.target.frame.is_some() {
        let mark = vector(&single(plan.target.spoiled()));
        if is_float { format!("select(c, {mark}, spoiled)") } else { c }
    } else if let Some(max) = max {
        let c = if is_float { format!("black_if(spoiled, bitcast<vec3u>({c}))") } else { c };
        format!("to_codes(vec4f({c}, alpha * {max}.0), {max}.0)")
    } else {
        let narrow = if format.depth == Depth::F16 { "narrow" } else { "" };
        let spoiled = if is_float { "spoiled" } else { "false" };
        let passes = is_float && plan.source.format.channels.has_alpha();
        let alpha = if passes { "bits.a" } else { "bitcast<u32>(alpha)" };
        format!("{narrow}(vec4u(nan_if({spoiled}, {c}), {alpha}))")
    };
    chain.line(format!("let result = {result};"));
}

/// The value of each 8-bit code after the plan's first step, if that is one curve on such codes.
fn byte_table(plan: &Plan) -> Option<[f32; 256]> {
    let Some(Step::Decode(Model::Curves(curves))) = plan.steps.first() else {
        return None;
    };
    let [curve, others @ ..] = &**curves;
    let Codes { format, scale, offset, .. } = plan.source;
    let is_codes = format.depth == Depth::U8 && !format.is_premultiplied();
    let is_unit = scale == [255.0; 3] && offset == [0.0; 3];
    (is_codes && is_unit && others.iter().all(|other| other == curve))
        .then(|| std::array::from_fn(|code| decode(curve, code as f64 / 255.0) as f32))
}
