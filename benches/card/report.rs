//! `report.json` and `summary.txt`, which are whole after every row.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::{Value, json};

use crate::timing::rounded;

/// A row's figures, with a `summary` in words and the targets of which it falls `short`. Or else it
/// has only the reason why it was `skipped`. The error says why it failed.
pub(crate) type Outcome = Result<Value, String>;

pub(crate) fn skipped(why: &str) -> Outcome {
    Ok(json!({ "skipped": why }))
}

/// Those of the targets that are not met.
pub(crate) fn short<const N: usize>(targets: [(bool, &str); N]) -> Vec<&str> {
    targets.into_iter().filter(|(is_met, _)| !is_met).map(|(_, target)| target).collect()
}

pub(crate) struct Report {
    folder: PathBuf,
    summary: File,
    started: Instant,
    machine: Value,
    rows: Vec<Value>,
}

impl Report {
    /// An earlier report may be all that there is from a card, so it is never replaced.
    pub(crate) fn create(folder: &Path) -> Result<Self, String> {
        let name = folder.display();
        let summary = fs::create_dir_all(folder)
            .and_then(|()| File::create_new(folder.join("summary.txt")))
            .map_err(|error| match error.kind() {
                io::ErrorKind::AlreadyExists if folder.is_dir() => {
                    format!("{name} has a report already; name another folder")
                }
                _ => format!("cannot write to {name}: {error}"),
            })?;
        let (folder, started) = (folder.to_owned(), Instant::now());
        Ok(Self { folder, summary, started, machine: Value::Null, rows: Vec::new() })
    }

    /// A terminal that has gone away loses nothing.
    pub(crate) fn say(&mut self, text: &str) -> io::Result<()> {
        _ = writeln!(io::stdout(), "{text}");
        writeln!(self.summary, "{text}")
    }

    pub(crate) fn describe(&mut self, machine: Value) -> io::Result<()> {
        self.say(machine["summary"].as_str().unwrap_or_default())?;
        self.machine = machine;
        self.save(false)
    }

    pub(crate) fn add(&mut self, part: &str, name: &str, outcome: Outcome) -> io::Result<()> {
        let mut row = outcome.unwrap_or_else(|fault| json!({ "failed": fault }));
        let text = |key: &str| row[key].as_str().map(|text| text.replace('\n', "\n    "));
        let targets = row["short"].as_array().into_iter().flatten().filter_map(Value::as_str);
        let short = String::from_iter(targets.map(|target| format!("; SHORT of {target}")));
        let (status, words) = match (text("failed"), text("skipped")) {
            (Some(fault), _) => ("failed", format!("FAILED: {fault}")),
            (_, Some(why)) => ("skipped", format!("skipped: {why}")),
            _ if short.is_empty() => ("ok", text("summary").unwrap_or_default()),
            _ => ("short", text("summary").unwrap_or_default() + &short),
        };
        (row["part"], row["name"], row["status"]) = (part.into(), name.into(), status.into());
        self.rows.push(row);
        self.save(false)?;
        self.say(&format!("{name}: {words}"))
    }

    fn save(&self, is_complete: bool) -> io::Result<()> {
        let report = json!({
            "version": env!("CARGO_PKG_VERSION"),
            "complete": is_complete,
            "seconds": rounded(self.started.elapsed().as_secs_f64()),
            "machine": self.machine,
            "rows": self.rows,
        });
        let unfinished = self.folder.join("report.json.part");
        fs::write(&unfinished, format!("{report:#}\n"))?;
        fs::rename(unfinished, self.folder.join("report.json"))
    }

    /// Gives whether no row has failed.
    pub(crate) fn finish(mut self) -> io::Result<bool> {
        self.save(true)?;
        let [ok, short, skipped, failed] = ["ok", "short", "skipped", "failed"].map(|status| {
            let rows = self.rows.iter().filter(|row| row["status"] == status);
            Vec::from_iter(rows.filter_map(|row| row["name"].as_str()))
        });
        let (seconds, names) = (self.started.elapsed().as_secs(), failed.join("\n    "));
        let [ok, short, skipped, failed] = [ok, short, skipped, failed].map(|rows| rows.len());
        let counts = format!("{ok} rows were well, {short} short of a target, {skipped} skipped");
        self.say(
            format!("\nIn {seconds} s, {counts}, and {failed} failed.\n    {names}").trim_end(),
        )?;
        Ok(failed == 0)
    }
}
