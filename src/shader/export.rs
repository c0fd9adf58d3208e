//! A conversion as a function in WGSL, or through naga in another language.

use std::fmt::Display;

use naga::back::{glsl, hlsl, msl};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{Module, ShaderStage};

use super::{chain, library};
use crate::error::{Error, Result};
use crate::name::named;
use crate::plan::Conversion;

/// A shading language.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// `wgsl`
    #[default]
    Wgsl,
    /// `glsl`: for GLSL 3.30, GLSL ES 3.00 with `highp` floats and integers, and later.
    Glsl,
    /// `hlsl`: for shader model 5.0 and later.
    Hlsl,
    /// `msl`: the Metal Shading Language.
    Msl,
}
named!(Language, "shading language", Wgsl = "wgsl", Glsl = "glsl", Hlsl = "hlsl", Msl = "msl");

/// The source of a function `<source>_to_<target>` that takes and returns a vector of three
/// floats. In the name, anything but a letter or a digit becomes `_`.
///
/// It comes with its helpers, and with no entry point, binding or `#version`. The helpers' names
/// start with the function's, so several conversions can live in one shader. The name leaves out
/// the conversion's options, so one shader can hold only one function for each pair of spaces.
///
/// The function's name and signature are stable. Its body and its helpers may change.
///
/// # Errors
/// [`Error::InvalidOptions`] if the conversion has a look-up table, a profile of tables, dither or an
/// automatic peak, or fails [`Conversion::check`], and [`Error::Shader`] if naga cannot translate the function.
pub fn export(conversion: &Conversion, language: Language) -> Result<String> {
    conversion.check_one_color()?;
    if conversion.options.lut.is_some() {
        return Err(Error::InvalidOptions(
            "a look-up table needs a buffer, and an exported function has no bindings; \
             use a gpu::Pass or a kernel::Kernel, or leave the table out"
                .to_owned(),
        ));
    }
    if conversion.devices().next().is_some() {
        return Err(Error::InvalidOptions(
            "a profile of tables needs a buffer, and an exported function has no bindings; \
         use a gpu::Pass or a kernel::Kernel"
                .to_owned(),
        ));
    }
    let name = chain::name(conversion);
    let wgsl = wgsl(conversion, &name);
    if language == Language::Wgsl {
        return Ok(wgsl);
    }
    // naga writes GLSL for an entry point only, so one is added and then cut off again.
    let entry = format!("@compute @workgroup_size(1) fn main() {{ _ = {name}(vec3f()); }}");
    let (module, info) = parse(&if language == Language::Glsl { wgsl + &entry } else { wgsl })?;
    let source = without_frame(&translate(&module, &info, language)?);

    // naga puts `_` after a name that ends in a digit, and gives its own helpers fixed names.
    let source = library::rename(&source, |word| {
        let is_helper = ["naga_", "type_"].iter().any(|p| word.starts_with(p));
        let is_function = word.strip_suffix('_') == Some(&name);
        is_function.then(|| name.clone()).or_else(|| is_helper.then(|| format!("{name}_{word}")))
    });
    Ok(format!("{}\n{source}", chain::summary(conversion)))
}

/// Drops what naga writes for a whole shader: the header, and GLSL's entry point.
fn without_frame(source: &str) -> String {
    let header = ["#version", "#extension", "layout(", "// language"];
    let lines = source.lines().take_while(|line| !line.starts_with("void main("));
    let mut lines: Vec<_> =
        lines.filter(|line| !header.iter().any(|start| line.starts_with(start))).collect();
    lines.dedup_by(|line, before| line.is_empty() && before.is_empty());
    lines.join("\n").trim().to_owned()
}

/// naga fills an HLSL array by calling a function with one parameter for each element, which
/// glslang refuses at global scope. This puts the elements in braces instead.
fn with_braced_array(hlsl: &str) -> String {
    let mut in_constructor = false;
    let mut braced = String::new();
    for line in hlsl.lines() {
        in_constructor |= line.starts_with("typedef float ret_Constructarray");
        if in_constructor {
            in_constructor = line != "}";
        } else if let Some((array, call)) = line.split_once(" = Constructarray")
            && let Some((_, elements)) = call.trim_end_matches(");").split_once('(')
        {
            braced += &format!("{array} = {{{elements}}};\n");
        } else {
            braced.extend([line, "\n"]);
        }
    }
    braced
}

fn wgsl(conversion: &Conversion, name: &str) -> String {
    let (function, tables) = chain::function(conversion, name);
    let helpers = library::needed_by(&function);
    let mut source = library::link(&function).replace("tables.entries", "tables");
    if !tables.is_empty() {
        let rows: String =
            tables.chunks(8).map(|row| format!("    {},\n", chain::literals(row))).collect();
        source = format!("const tables = array<f32, {}>(\n{rows});\n\n{source}", tables.len());
    }
    library::rename(&source, |word| {
        let is_helper = word == "tables" || helpers.iter().any(|helper| helper.name == word);
        let prefix = if word.starts_with(char::is_uppercase) {
            name.to_uppercase()
        } else {
            name.to_owned()
        };
        is_helper.then(|| format!("{prefix}_{word}"))
    })
}

fn failed(error: impl Display) -> Error {
    Error::Shader(error.to_string())
}

/// Parses and validates WGSL that needs no optional capability.
pub(crate) fn parse(wgsl: &str) -> Result<(Module, ModuleInfo)> {
    let module = naga::front::wgsl::parse_str(wgsl).map_err(|e| failed(e.emit_to_string(wgsl)))?;
    let mut validator = Validator::new(ValidationFlags::all(), Capabilities::empty());
    let info = validator.validate(&module).map_err(|e| failed(e.emit_to_string(wgsl)))?;
    Ok((module, info))
}

fn translate(module: &Module, info: &ModuleInfo, language: Language) -> Result<String> {
    let mut source = String::new();
    match language {
        Language::Glsl => {
            let options =
                glsl::Options { version: glsl::Version::Desktop(430), ..Default::default() };
            let entry = glsl::PipelineOptions {
                shader_stage: ShaderStage::Compute,
                entry_point: "main".to_owned(),
                multiview: None,
            };
            glsl::Writer::new(&mut source, module, info, &options, &entry, Default::default())
                .and_then(|mut writer| writer.write())
                .map_err(failed)?;
        }
        Language::Hlsl => {
            let options = hlsl::Options {
                force_loop_bounding: false,
                restrict_indexing: false,
                ..Default::default()
            };
            hlsl::Writer::new(&mut source, &options, &Default::default())
                .write(module, info, None)
                .map_err(failed)?;
            source = with_braced_array(&source);
        }
        _ => {
            let options = msl::Options { force_loop_bounding: false, ..Default::default() };
            source =
                msl::write_string(module, info, &options, &Default::default()).map_err(failed)?.0;
        }
    }
    Ok(source)
}
