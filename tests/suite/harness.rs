//! Collects the tests, so that those that need an adapter show as ignored without one.

use std::any::type_name_of_val;
use std::process::ExitCode;
use std::sync::LazyLock;

use libtest_mimic::{Arguments, Trial};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use tristim::{Backend, Converter, Vectors};

static GPU: LazyLock<tristim::Result<Converter>> = LazyLock::new(|| Converter::new(Backend::Gpu));

/// The converter that the GPU tests share.
pub fn gpu() -> &'static Converter {
    GPU.as_ref().unwrap()
}

pub struct Suite {
    trials: Vec<Trial>,
    /// Whether a test that lacks its adapter or tool fails instead of being ignored.
    strict: bool,
}

impl Suite {
    pub fn new() -> Self {
        let strict = std::env::var_os("TRISTIM_REQUIRE_GPU").is_some_and(|value| value == "1");
        Self { trials: Vec::new(), strict }
    }

    fn skips_gpu(&self) -> bool {
        !self.strict && GPU.is_err()
    }

    /// Adds a test, named after its function.
    pub fn test(&mut self, test: impl Fn() + Send + 'static) {
        self.add(name(&test), false, test);
    }

    /// Adds a test that needs an adapter.
    pub fn gpu(&mut self, test: impl Fn() + Send + 'static) {
        self.add(format!("{}::gpu", name(&test)), self.skips_gpu(), test);
    }

    /// Adds a test that opens devices other than through [`device::open`](crate::device::open).
    #[cfg(feature = "gpu")]
    pub fn gpu_alone(&mut self, test: impl Fn() + Send + 'static) {
        self.add(format!("{}::gpu", name(&test)), self.skips_gpu(), || crate::device::alone(test));
    }

    /// Adds a test that needs an adapter with optional features, and is ignored on one without.
    #[cfg(feature = "gpu")]
    pub fn gpu_with(&mut self, features: wgpu::Features, test: impl Fn() + Send + 'static) {
        static OFFERED: LazyLock<wgpu::Features> =
            LazyLock::new(|| crate::device::adapter().features());
        let lacks = GPU.is_ok() && !OFFERED.contains(features);
        self.add(format!("{}::gpu", name(&test)), self.skips_gpu() || lacks, test);
    }

    /// Adds a test that needs a program from a Linux distribution.
    pub fn with_tool(&mut self, tool: &str, test: impl Fn() + Send + 'static) {
        self.add(name(&test), self.skips_tool(tool), test);
    }

    /// As `everywhere`, for a test that needs such a program.
    pub fn everywhere_with(
        &mut self,
        tool: &str,
        test: impl Fn(&Converter) + Copy + Send + 'static,
    ) {
        match self.skips_tool(tool) {
            true => self.add(name(&test), true, || ()),
            false => self.everywhere(test),
        }
    }

    fn skips_tool(&self, tool: &str) -> bool {
        let is_missing = std::process::Command::new(tool).arg("--version").output().is_err();
        is_missing && !(self.strict && cfg!(target_os = "linux"))
    }

    /// Adds a test that is ignored unless it is asked for, as a script of its own does.
    pub fn on_request(&mut self, test: impl Fn() + Send + 'static) {
        self.add(name(&test), true, test);
    }

    /// Adds a test once for the GPU, and once for each set of vector instructions here.
    pub fn fast_paths(&mut self, test: impl Fn(&Converter) + Copy + Send + 'static) {
        self.add(format!("{}::gpu", name(&test)), self.skips_gpu(), move || test(gpu()));
        self.vectors(test);
    }

    /// Adds a test once for each set of vector instructions here.
    pub fn vectors(&mut self, test: impl Fn(&Converter) + Copy + Send + 'static) {
        for vectors in Vectors::available() {
            let converter = Converter::new(Backend::Cpu).unwrap().with_vectors(vectors).unwrap();
            // See scripts/test-fast-math.
            if cfg!(fast_math) {
                return self.add(format!("{}::msl", name(&test)), false, move || test(&converter));
            }
            self.add(format!("{}::{vectors}", name(&test)), false, move || test(&converter));
        }
    }

    /// As `fast_paths`, and for the reference too.
    pub fn everywhere(&mut self, test: impl Fn(&Converter) + Copy + Send + 'static) {
        self.fast_paths(test);
        let reference = Converter::new(Backend::Reference).unwrap();
        self.add(format!("{}::reference", name(&test)), false, move || test(&reference));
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
