//! The hand-written WGSL in `shaders/`, cut into declarations so that a shader gets only those
//! that it uses.

use std::collections::HashSet;
use std::sync::LazyLock;

/// Each file declares a name before it uses it, and so does this order of files.
const FILES: &[&str] = &[
    include_str!("../../shaders/array.wgsl"),
    include_str!("../../shaders/math.wgsl"),
    include_str!("../../shaders/finite.wgsl"),
    include_str!("../../shaders/matrix.wgsl"),
    include_str!("../../shaders/curve.wgsl"),
    include_str!("../../shaders/log.wgsl"),
    include_str!("../../shaders/ootf.wgsl"),
    include_str!("../../shaders/lab.wgsl"),
    include_str!("../../shaders/luv.wgsl"),
    include_str!("../../shaders/chromaticity.wgsl"),
    include_str!("../../shaders/hexcone.wgsl"),
    include_str!("../../shaders/polar.wgsl"),
    include_str!("../../shaders/lut.wgsl"),
    include_str!("../../shaders/profile.wgsl"),
    include_str!("../../shaders/tone.wgsl"),
    include_str!("../../shaders/gamut.wgsl"),
    include_str!("../../shaders/difference.wgsl"),
    include_str!("../../shaders/pixel.wgsl"),
    include_str!("../../shaders/placement.wgsl"),
    include_str!("../../shaders/gain_map.wgsl"),
    include_str!("../../shaders/dither.wgsl"),
    include_str!("../../shaders/measure.wgsl"),
    include_str!("../../shaders/buffer.wgsl"),
    include_str!("../../shaders/texture.wgsl"),
    include_str!("../../shaders/frame_input.wgsl"),
    include_str!("../../shaders/frame_draw.wgsl"),
    include_str!("../../shaders/frame_output.wgsl"),
];

/// A function, constant, struct or variable, with its comment.
pub(super) struct Declaration {
    pub name: String,
    pub text: String,
}

/// Blank lines part the declarations, so none may hold one.
static DECLARATIONS: LazyLock<Vec<Declaration>> = LazyLock::new(|| {
    let declaration = |lines: &[&str]| {
        let text = lines.join("\n");
        let mut words = identifiers(&text);
        let keyword = words.find(|word| ["fn", "const", "struct", "var"].contains(word))?;
        let qualifiers = ["storage", "uniform", "workgroup", "private", "read", "read_write"];
        let name = words.find(|word| keyword != "var" || !qualifiers.contains(word))?.to_owned();
        drop(words);
        Some(Declaration { name, text })
    };
    let lines: Vec<&str> = FILES.iter().flat_map(|file| file.lines().chain([""])).collect();
    lines.split(|line| line.is_empty()).filter_map(declaration).collect()
});

fn is_part_of_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn split_comment(line: &str) -> (&str, &str) {
    line.split_at(line.find("//").unwrap_or(line.len()))
}

/// The words of some code, without those of its comments.
fn identifiers(code: &str) -> impl Iterator<Item = &str> {
    let words = code.lines().flat_map(|line| split_comment(line).0.split(|c| !is_part_of_word(c)));
    words.filter(|word| !word.is_empty())
}

/// The declarations that `code` needs, directly or through others.
pub(super) fn needed_by(code: &str) -> Vec<&'static Declaration> {
    let mut wanted: HashSet<&str> = identifiers(code).collect();
    let mut needed = Vec::new();
    for declaration in DECLARATIONS.iter().rev() {
        if wanted.contains(declaration.name.as_str()) {
            wanted.extend(identifiers(&declaration.text));
            needed.push(declaration);
        }
    }
    needed.reverse();
    needed
}

/// `code`, after the declarations that it needs.
pub(super) fn link(code: &str) -> String {
    let mut linked = String::new();
    for declaration in needed_by(code) {
        linked.extend([&declaration.text, "\n\n"]);
    }
    linked + code
}

/// Replaces the words for which `new_name` has another. Comments stay as they are.
pub(super) fn rename(code: &str, new_name: impl Fn(&str) -> Option<String>) -> String {
    let mut renamed = String::new();
    for line in code.lines() {
        let (code, comment) = split_comment(line);
        for piece in code.split_inclusive(|c| !is_part_of_word(c)) {
            let (word, rest) =
                piece.split_at(piece.trim_end_matches(|c| !is_part_of_word(c)).len());
            renamed.extend([new_name(word).as_deref().unwrap_or(word), rest]);
        }
        renamed.extend([comment, "\n"]);
    }
    renamed
}
