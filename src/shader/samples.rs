//! The lines of a kernel between a pixel's stored samples and its values.

use super::chain::{Chain, vector};
use crate::pixel::{Depth, Format};
use crate::plan::{Codes, Plan, Scaling, single};
use crate::reference::{byte_table, curve};
use crate::space::Curve;

/// The last index of a table by the square root of an sRGB texel. Any two codes lie more than
/// eleven entries apart, so the hardware's decoding may be off by 0.45 of a code.
pub(super) const LAST_ROOT: usize = 4095;

/// What the hardware makes of each code of an sRGB texture.
pub(super) fn srgb_texels() -> [f32; 256] {
    std::array::from_fn(|code| curve::decode(&Curve::SRGB, code as f64 / 255.0) as f32)
}

/// A table by code, as one by the square root of an sRGB texel.
fn by_root(table: [f32; 256]) -> Vec<f32> {
    let mut entries = Vec::with_capacity(LAST_ROOT + 1);
    for (code, value) in table.into_iter().enumerate() {
        let border = curve::decode(&Curve::SRGB, (code as f64 + 0.5) / 255.0).sqrt().min(1.0);
        entries.resize((border * LAST_ROOT as f64) as usize + 1, value);
    }
    entries
}

fn order(format: Format) -> &'static str {
    match format.channels {
        channels if channels.is_gray() => "rrr",
        channels if channels.is_reversed() => "bgr",
        _ => "rgb",
    }
}

/// Sets `c`, `k` and `alpha` from `samples`, and for floats `bits` and `non_finite` too. Gives the number
/// of steps that this has done already. If `are_roots`, the samples are from `srgb_texel_indices`.
pub(super) fn load(chain: &mut Chain, plan: &Plan, are_roots: bool) -> usize {
    let (Codes { format, max, .. }, Scaling { scale, offset, alpha }) =
        (&plan.source, plan.source.decoding());
    let (format, max) = (*format, *max);
    let (order, unit) = (order(format), vector(&scale));
    chain.line("var k = 0.0f;");
    if plan.source.frame().is_some() {
        chain.line("let alpha = 1.0f;");
        chain.line(format!("var c = samples * {unit};"));
        return 0;
    }
    // Black ink lies where alpha would, which then is a fifth sample.
    let (is_cmyk, per_code) = (format.channels.is_cmyk(), alpha);
    let last = match format.channels.count() {
        5 => format!("read_one_of_five(at, {}u, 4u)", format.depth.bytes()),
        _ => "samples.a".to_owned(),
    };
    if max.is_none() {
        let widen = if format.depth == Depth::F16 { "widen" } else { "" };
        let or_alpha = if plan.uses_alpha() { " || is_non_finite(bits.a)" } else { "" };
        let or_black = if is_cmyk { " || has_nan(black_bits)" } else { "" };
        chain.line(format!("let bits = {widen}(vec4u(samples.rgb, {last}));"));
        if is_cmyk {
            chain.line(format!("let black_bits = {widen}(samples).aaa;"));
        }
        chain.line(format!("let non_finite = has_nan(bits.rgb){or_alpha}{or_black};"));
    }
    chain.line(match max {
        _ if !format.channels.has_alpha() => "let alpha = 1.0f;".to_owned(),
        Some(_) => format!("let alpha = f32({last}) * {per_code:?};"),
        None => "let alpha = finite_alpha(bits.a);".to_owned(),
    });
    if is_cmyk {
        chain.line(match max {
            Some(_) => format!("k = f32(samples.a) * {per_code:?};"),
            None => "k = finite_color(black_bits).x;".to_owned(),
        });
    }
    if plan.has_backdrop() && !format.is_premultiplied() {
        chain.line("let weight = alpha;");
    }
    let mut look_up = |table: [f32; 256]| {
        let start = chain.shared_table(&if are_roots { by_root(table) } else { table.into() });
        format!("table_entries({start}u + samples.{order})")
    };
    if let Some(([table, ..], done)) = byte_table(plan).filter(|([r, g, b], _)| r == g && g == b) {
        let values = look_up(table);
        chain.line(format!("var c = {values};"));
        return done;
    }
    let codes = match are_roots {
        true => look_up(std::array::from_fn(|code| code as f32)),
        false => format!("samples.{order}"),
    };
    // A compiler may fuse (code − offset) · scale, so that a neutral code no longer gives 0.
    if max.is_some() && !format.is_premultiplied() && offset.iter().all(|v| v.fract() == 0.0) {
        let [a, b, c] = offset.map(|v| v as i32);
        chain.line(format!("var c = vec3f(vec3i({codes}) - vec3i({a}, {b}, {c})) * {unit};"));
        return 0;
    }
    chain.line(match max {
        Some(_) => format!("var c = vec3f({codes});"),
        None => format!("var c = finite_color(bits.{order});"),
    });
    if plan.keeps_emission() || (plan.has_backdrop() && format.is_premultiplied()) {
        let any = if is_cmyk { "abs(c) + abs(k)" } else { "c" };
        chain.line(format!("let weight = emission_weight({any}, alpha);"));
    }
    if format.is_premultiplied() {
        chain.line("c = unpremultiply(c, alpha);");
        chain.line("k = unpremultiply(vec3f(k), alpha).x;");
    }
    if max.is_some() {
        // Here the offset cannot be taken off in integers, so a neutral code is looked for.
        let offset = vector(&offset);
        chain.line(format!("c = select((c - {offset}) * {unit}, vec3f(), c == {offset});"));
    }
    0
}

/// Sets `result` to the target's codes, or the bits of its floats. Neither a frame's codes nor
/// halves are rounded yet. `threshold` is the expression for the pixel's dither.
pub(super) fn store(chain: &mut Chain, plan: &Plan, threshold: &str) {
    let Codes { format, max, .. } = plan.target;
    let Scaling { scale, offset, .. } = plan.target.encoding();
    let is_float = plan.source.max.is_none();
    if let Some((hue, turn)) = plan.target.rounded_turn() {
        chain.line(format!("c[{hue}] = wrap(c[{hue}], {turn:?});"));
    }
    if max.is_some() {
        chain.line(format!("c = c * {} + {};", vector(&scale), vector(&offset)));
    }
    let weight = if plan.keeps_emission() { "weight" } else { "alpha" };
    if format.is_premultiplied() {
        chain.line(format!("c = c * {weight};"));
    }
    if plan.target.dithers() && plan.target.frame().is_none() {
        let shares = vector(&plan.target.dithered.map(f32::from));
        chain.line(format!("c = c + {threshold} * {shares};"));
    }
    let c = format!("c.{}", order(format));
    let result = if plan.target.frame().is_some() {
        let mark = vector(&single(plan.target.for_non_finite()));
        if is_float { format!("select(c, {mark}, non_finite)") } else { c }
    } else if let Some(max) = max {
        let c = if is_float { format!("black_if(non_finite, bitcast<vec3u>({c}))") } else { c };
        format!("to_codes(vec4f({c}, alpha * {max}.0), {max}.0)")
    } else {
        let non_finite = if is_float { "non_finite" } else { "false" };
        let passes = is_float && plan.source.format.channels.has_alpha();
        let alpha = if passes { "bits.a" } else { "bitcast<u32>(alpha)" };
        format!("vec4u(nan_if({non_finite}, {c}), {alpha})")
    };
    if !format.channels.is_cmyk() {
        return chain.line(format!("let result = {result};"));
    }

    let weight = if format.is_premultiplied() { weight } else { "1.0" };
    let dither = if plan.target.dithers() { threshold } else { "0.0" };
    let non_finite = if is_float { "non_finite" } else { "false" };
    let black = match max {
        Some(max) => format!(
            "to_codes(vec4f(select(k * {max}.0 * {weight} + {dither}, 0.0, {non_finite})), {max}.0)"
        ),
        None => format!("nan_if({non_finite}, vec3f(k * {weight}))"),
    };
    chain.line(format!("let with_alpha = {result};"));
    if format.channels.has_alpha() {
        let narrow = if format.depth == Depth::F16 { "narrow" } else { "" };
        chain.line(format!("fifth_sample = {narrow}(with_alpha).a;"));
    }
    chain.line(format!("let result = vec4u(with_alpha.rgb, {black}.x);"));
}
