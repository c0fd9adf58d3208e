//! The remarks of a run over many files, grouped by kind.

use std::cmp::Reverse;
use std::collections::HashMap;

use tristim::io::FileReport;
use tristim::{Remark, RemarkKind};

use crate::text::list;

/// A line for each kind of remark, with the number of files that got it.
pub(super) fn lines(reports: &[FileReport]) -> Vec<String> {
    let (mut groups, mut places) = (Vec::<Vec<&Remark>>::new(), HashMap::new());
    for remark in reports.iter().flat_map(|report| &report.remarks) {
        // Remarks of one kind differ in their numbers, or in the metadata that they list.
        let is_word = |c: &char| remark.kind != RemarkKind::Metadata && !c.is_ascii_digit();
        let key = (remark.kind, String::from_iter(remark.text.chars().filter(is_word)));
        let place = *places.entry(key).or_insert(groups.len());
        groups.resize_with(groups.len().max(place + 1), Vec::new);
        groups[place].push(remark);
    }
    groups.iter().map(|group| line(group, reports)).collect()
}

fn line(group: &[&Remark], reports: &[FileReport]) -> String {
    let files = group.iter().filter_map(|remark| Some(remark.file.as_ref()?.display().to_string()));
    let (first, files) = (group[0], Vec::from_iter(files));
    let head = format!("{} files ({})", files.len(), list(&files, 3));
    if files.len() < 2 {
        first.to_string()
    } else if first.kind == RemarkKind::Metadata {
        let why = "having no room in the output or being untrue there";
        format!("{head}: some of their metadata is left out, {why}: {}", left_out(reports))
    } else if group.iter().all(|remark| remark.text == first.text) {
        format!("{head}: {}", first.text)
    } else {
        format!("{head}, such as the first: {}", first.text)
    }
}

/// Each name with the number of files that lost it, the commonest first.
fn left_out(reports: &[FileReport]) -> String {
    let mut counts = HashMap::<_, usize>::new();
    reports
        .iter()
        .flat_map(|report| &report.left_out)
        .for_each(|name| *counts.entry(name).or_default() += 1);
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|(name, count)| (Reverse(*count), *name));
    list(&Vec::from_iter(counts.iter().map(|(name, count)| format!("{name} ({count})"))), 24)
}
