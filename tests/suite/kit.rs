//! How the kit outlives the programs that it runs. `scripts/test-kit` runs the kit itself.

#[path = "../../benches/card/process.rs"]
mod process;

use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::json;

use crate::harness::Suite;
use process::{Server, output};

pub fn add(suite: &mut Suite) {
    if cfg!(unix) {
        suite.test(a_program_that_fails_or_hangs_leaves_its_last_words);
        suite.test(a_crash_or_a_hang_loses_only_its_own_answer);
    }
}

fn shell(script: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", script]);
    command
}

fn after(seconds: f64) -> Instant {
    Instant::now() + Duration::from_secs_f64(seconds)
}

fn a_program_that_fails_or_hangs_leaves_its_last_words() {
    assert_eq!(output(shell("echo one; echo two >&2"), after(100.0)).unwrap(), ["one", "two"]);
    let crashed = output(shell("echo oops; kill -SEGV $$"), after(100.0)).unwrap_err();
    assert!(crashed.contains("SIGSEGV") && crashed.ends_with("\noops"), "{crashed}");
    for script in ["read never", "while echo busy; do :; done", "exec >&- 2>&-; read never"] {
        assert!(output(shell(script), after(0.1)).unwrap_err().starts_with("it ran out of time"));
    }
    let missing = output(Command::new("no such program"), after(100.0)).unwrap_err();
    assert!(missing.starts_with("it would not start"), "{missing}");
}

/// The server counts its answers, which shows whether it is a new process.
fn a_crash_or_a_hang_loses_only_its_own_answer() {
    let script = r#"while read -r line; do
        case $line in *crash*) kill -SEGV $$;; *hang*) read never;; *leave*) exit;; esac
        count=$((count + 1)); echo a driver speaks; echo "{\"count\": $count}"
    done"#;
    let mut server = Server::default();
    let mut ask = |row: &str| {
        let deadline = after(if row == "hang" { 0.1 } else { 100.0 });
        server.ask(|| shell(script), &json!({ "row": row }), deadline).ok()?["count"].as_u64()
    };
    let rows = ["a", "b", "crash", "c", "hang", "d", "e", "leave", "f"];
    let counts = [Some(1), Some(2), None, Some(1), None, Some(1), Some(2), None, Some(1)];
    assert_eq!(rows.map(&mut ask), counts);
}
