//! Collects the tests, so that those that need an adapter show as ignored without one.

use std::any::type_name_of_val;
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use tristim::{Backend, Converter};

pub struct Suite {
    trials: Vec<Trial>,
    skip_gpu: bool,
}

impl Suite {
    pub fn new() -> Self {
        let required = std::env::var_os("TRISTIM_REQUIRE_GPU").is_some_and(|value| value == "1");
        Self { trials: Vec::new(), skip_gpu: !required && Converter::new(Backend::Gpu).is_err() }
    }

    /// Adds a test, named after its function.
    pub fn test(&mut self, test: impl Fn() + Send + 'static) {
        self.add(name(&test), false, test);
    }

    /// Adds a test that needs an adapter.
    pub fn gpu(&mut self, test: impl Fn() + Send + 'static) {
        self.add(format!("{}::gpu", name(&test)), self.skip_gpu, test);
    }

    fn add(&mut self, name: String, ignored: bool, test: impl FnOnce() + Send + 'static) {
        let trial = Trial::test(name, move || {
            test();
            Ok(())
        });
        self.trials.push(trial.with_ignored_flag(ignored));
    }

    pub fn run(self) -> ExitCode {
        libtest_mimic::run(&Arguments::from_args(), self.trials).exit_code()
    }
}

fn name<F>(test: &F) -> String {
    type_name_of_val(test).trim_start_matches("suite::").to_owned()
}

/// A property test's runner, which draws the same cases every time.
pub fn seeded(cases: u32) -> TestRunner {
    let rng_seed = RngSeed::Fixed(1931);
    TestRunner::new(Config { cases, rng_seed, failure_persistence: None, ..Config::default() })
}
