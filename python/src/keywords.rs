//! The engine's remarks in Python's terms: they spell options as flags, and here those are keywords.

use tristim::{Remark, RemarkKind};

/// A message, and whether it is a `RuntimeWarning`.
pub(crate) type Warning = (String, bool);

pub(crate) fn warnings(remarks: Vec<Remark>) -> Vec<Warning> {
    let warning = |mut remark: Remark| {
        remark.text = reworded(&remark.text);
        (remark.to_string(), remark.kind == RemarkKind::Fallback)
    };
    remarks.into_iter().map(warning).collect()
}

/// Words that follow a flag and are not its value.
const PROSE: [&str; 8] = ["decides", "does", "or", "is", "keeps", "must", "needs", "they"];

/// The text with `--tone-map photo` as `tone_map="photo"`, and so on.
pub(crate) fn reworded(text: &str) -> String {
    let (mut words, mut result) = (text.split(' ').peekable(), Vec::new());
    while let Some(word) = words.next() {
        let (flag, end) = without_punctuation(word);
        let is_name = |name: &&str| name.bytes().all(|c| c.is_ascii_lowercase() || c == b'-');
        let keyword = match flag.strip_prefix("--").filter(is_name) {
            Some("from") => "source".to_owned(),
            Some("to") => "target".to_owned(),
            Some(name) if name.starts_with("no-") => {
                result.push(format!("{}=False{end}", name[3..].replace('-', "_")));
                continue;
            }
            Some(name) => name.replace('-', "_"),
            None => flag.to_owned(),
        };
        let is_switch = ["--allow-loss", "--dither", "--gain-map", "--gray"].contains(&flag);
        let is_value = |next: &&str| !PROSE.contains(&without_punctuation(next).0);
        let has_value = keyword != flag && end.is_empty() && !is_switch;
        result.push(
            match words.next_if(|next| has_value && is_value(next)).map(without_punctuation) {
                Some((number, end)) if number.parse::<f64>().is_ok() => {
                    format!("{keyword}={number}{end}")
                }
                Some((name, end)) => format!("{keyword}=\"{name}\"{end}"),
                None if is_switch => format!("{keyword}=True{end}"),
                None => keyword + end,
            },
        );
    }
    result.join(" ")
}

fn without_punctuation(word: &str) -> (&str, &str) {
    word.split_at(word.trim_end_matches([',', ';', ':']).len())
}
