//! Runs other programs, none of which can hold this one up past a deadline.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::Value;

/// How many of a program's last lines tell of its failure.
const LAST_LINES: usize = 40;

/// A program, with its standard output and standard error as one stream of lines.
struct Running {
    child: Child,
    lines: Receiver<String>,
    said: Vec<String>,
}

impl Running {
    fn start(mut command: Command) -> Result<Self, String> {
        let mut spawn = || {
            let (output, end) = std::io::pipe()?;
            command.stdin(Stdio::piped()).stdout(end.try_clone()?).stderr(end);
            Ok((command.spawn()?, output))
        };
        let (child, output) =
            spawn().map_err(|error: std::io::Error| format!("it would not start: {error}"))?;
        Ok(Self { child, lines: lines_of(output), said: Vec::new() })
    }

    /// The next line, or `None` if the program has ended well.
    fn line(&mut self, deadline: Instant) -> Result<Option<&str>, String> {
        loop {
            let left = deadline.saturating_duration_since(Instant::now());
            match self.lines.recv_timeout(left) {
                _ if left.is_zero() => return Err(self.failure("it ran out of time")),
                Ok(line) => return Ok(Some(self.said.push_mut(line))),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => match self.child.try_wait() {
                    Ok(Some(status)) if status.success() => return Ok(None),
                    Ok(Some(status)) => {
                        return Err(self.failure(&format!("it ended with {status}")));
                    }
                    _ => thread::sleep(Duration::from_millis(1)),
                },
            }
        }
    }

    fn failure(&self, why: &str) -> String {
        let last = &self.said[self.said.len().saturating_sub(LAST_LINES)..];
        format!("{why}\n{}", last.join("\n")).trim_end().to_owned()
    }
}

/// A program that hangs in a driver may never end, so it is not waited for.
impl Drop for Running {
    fn drop(&mut self) {
        _ = self.child.kill();
    }
}

fn lines_of(output: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, lines) = channel();
    thread::spawn(move || {
        let mut lines = BufReader::new(output).split(b'\n').map_while(Result::ok);
        lines.try_for_each(|line| sender.send(String::from_utf8_lossy(&line).into_owned()))
    });
    lines
}

/// All that a program prints, if it ends well and in time.
pub(crate) fn output(command: Command, deadline: Instant) -> Result<Vec<String>, String> {
    let mut running = Running::start(command)?;
    while running.line(deadline)?.is_some() {}
    Ok(std::mem::take(&mut running.said))
}

/// A line that holds a JSON object. Drivers and libraries print others.
pub(crate) fn object(line: &str) -> Option<Value> {
    line.parse().ok().filter(Value::is_object)
}

/// A program that answers each line of JSON with one. After a failure it is started afresh.
#[derive(Default)]
pub(crate) struct Server(Option<Running>);

impl Server {
    pub(crate) fn ask(
        &mut self,
        command: impl FnOnce() -> Command,
        request: &Value,
        deadline: Instant,
    ) -> Result<Value, String> {
        let mut running = self.0.take().map_or_else(|| Running::start(command()), Ok)?;
        running.said.clear();
        // If the program has ended, its last words say more than this error would.
        _ = running.child.stdin.as_mut().map(|input| writeln!(input, "{request}"));
        while let Some(line) = running.line(deadline)? {
            if let Some(answer) = object(line) {
                self.0 = Some(running);
                return Ok(answer);
            }
        }
        Err(running.failure("it ended without an answer"))
    }
}
