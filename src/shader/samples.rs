//! The lines of a kernel between a pixel's stored samples and its values.

use super::chain::{Chain, vector};
use crate::pixel::{Depth, Format};
use crate::plan::{Codes, Plan, Scaling, single};
use crate::reference::byte_table;

fn order(format: Format) -> &'static str {
    match format.channels {
        channels if channels.is_gray() => "rrr",
        channels if channels.is_reversed() => "bgr",
        _ => "rgb",
    }
}

/// Sets `c` and `alpha` from `samples`, and for floats `bits` and `non_finite` too. Gives the number
/// of steps that this has done already.
pub(super) fn load(chain: &mut Chain, plan: &Plan) -> usize {
    let (Codes { format, max, .. }, Scaling { scale, offset, alpha }) =
        (&plan.source, plan.source.decoding());
    let (format, max) = (*format, *max);
    let (order, unit) = (order(format), vector(&scale));
    if plan.source.frame().is_some() {
        chain.line("let alpha = 1.0f;");
        chain.line(format!("var c = samples * {unit};"));
        return 0;
    }
    let mut alpha = match max {
        Some(_) => format!("f32(samples.a) * {alpha:?}"),
        None => "finite_alpha(bits.a)".to_owned(),
    };
    if !format.channels.has_alpha() {
        alpha = "1.0f".to_owned();
    }
    if max.is_none() {
        let widen = if format.depth == Depth::F16 { "widen" } else { "" };
        let or_alpha = if plan.uses_alpha() { " || is_non_finite(bits.aaa)" } else { "" };
        chain.line(format!("let bits = {widen}(samples);"));
        chain.line(format!("let non_finite = is_non_finite(bits.rgb){or_alpha};"));
    }
    chain.line(format!("let alpha = {alpha};"));
    if plan.has_backdrop() && !format.is_premultiplied() {
        chain.line("let weight = alpha;");
    }
    if let Some([table, ..]) = byte_table(plan).filter(|[r, g, b]| r == g && g == b) {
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
        None => format!("var c = black_if(non_finite, bits.{order});"),
    });
    if plan.keeps_emission() || (plan.has_backdrop() && format.is_premultiplied()) {
        chain.line("let weight = emission_weight(c, alpha);");
    }
    if format.is_premultiplied() {
        chain.line("c = unpremultiply(c, alpha);");
    }
    if max.is_some() {
        // Here the offset cannot be taken off in integers, so a neutral code is looked for.
        let offset = vector(&offset);
        chain.line(format!("c = select((c - {offset}) * {unit}, vec3f(), c == {offset});"));
    }
    0
}

/// Sets `result` to the target's samples. A frame's are not rounded yet.
pub(super) fn store(chain: &mut Chain, plan: &Plan) {
    let Codes { format, max, .. } = plan.target;
    let Scaling { scale, offset, .. } = plan.target.encoding();
    let is_float = plan.source.max.is_none();
    if let Some((hue, turn)) = plan.target.rounded_turn() {
        chain.line(format!("c[{hue}] = wrap(c[{hue}], {turn:?});"));
    }
    if max.is_some() {
        chain.line(format!("c = c * {} + {};", vector(&scale), vector(&offset)));
    }
    if format.is_premultiplied() {
        chain.line(if plan.keeps_emission() { "c = c * weight;" } else { "c = c * alpha;" });
    }
    let c = format!("c.{}", order(format));
    let result = if plan.target.frame().is_some() {
        let mark = vector(&single(plan.target.for_non_finite()));
        if is_float { format!("select(c, {mark}, non_finite)") } else { c }
    } else if let Some(max) = max {
        let c = if is_float { format!("black_if(non_finite, bitcast<vec3u>({c}))") } else { c };
        format!("to_codes(vec4f({c}, alpha * {max}.0), {max}.0)")
    } else {
        let narrow = if format.depth == Depth::F16 { "narrow" } else { "" };
        let non_finite = if is_float { "non_finite" } else { "false" };
        let passes = is_float && plan.source.format.channels.has_alpha();
        let alpha = if passes { "bits.a" } else { "bitcast<u32>(alpha)" };
        format!("{narrow}(vec4u(nan_if({non_finite}, {c}), {alpha}))")
    };
    chain.line(format!("let result = {result};"));
}
