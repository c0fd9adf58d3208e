//! The one test binary, with a module for each topic.

#![expect(unreachable_pub, reason = "nothing here is exported")]

mod files;
mod harness;

fn main() -> std::process::ExitCode {
    let mut suite = harness::Suite::new();
    files::add(&mut suite);
    suite.run()
}
