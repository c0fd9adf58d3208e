//! Keeps how long a device took to open, from one process to the next. Drivers differ tenfold in
//! that, and a process cannot end while one is starting.
//!
//! It is only a hint, so a file that cannot be read or written is no fault.

use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{env, fs};

/// A figure keeps `auto` from measuring again, so one from a slow moment must not last.
const LIFETIME: Duration = Duration::from_secs(3600);

fn file() -> Option<PathBuf> {
    let named = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    Some(named.or_else(|| Some(env::home_dir()?.join(".cache")))?.join("tristim/opening"))
}

/// In seconds, or 0 if it is not known.
pub(super) fn recall() -> f64 {
    file().and_then(|file| read(&file, SystemTime::now())).unwrap_or(0.0)
}

pub(super) fn keep(time: Duration) {
    file().and_then(|file| write(&file, time));
}

fn read(file: &Path, now: SystemTime) -> Option<f64> {
    let age = now.duration_since(fs::metadata(file).ok()?.modified().ok()?).ok()?;
    fs::read_to_string(file).ok()?.parse().ok().filter(|_| age < LIFETIME)
}

fn write(file: &Path, time: Duration) -> Option<()> {
    fs::create_dir_all(file.parent()?).ok()?;
    fs::write(file, time.as_secs_f64().to_string()).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_is_kept_for_an_hour() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("tristim/opening");
        let after = |minutes: u64| read(&file, SystemTime::now() + Duration::from_mins(minutes));
        assert_eq!(after(1), None);
        write(&file, Duration::from_millis(1250)).unwrap();
        assert_eq!([1, 59, 61].map(after), [Some(1.25), Some(1.25), None]);
    }
}
