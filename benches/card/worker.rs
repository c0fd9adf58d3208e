//! The process that has the device, and times the rows that it is asked for.

use std::error::Error;
use std::time::Duration;
use std::{fs, io};

use serde_json::{Value, json};
use tristim::tuning::Tuning;
use tristim::wgpu::{self, Features};
use tristim::{Backend, Converter, Result};

use crate::case::{Case, Memory};
use crate::stopwatch::failed;
use crate::timing::Size;
use crate::{alternatives, kernels, offload, peers};

pub(crate) const FLAG: &str = "--worker";
/// The row that describes the machine.
pub(crate) const MACHINE: &str = "machine";

pub(crate) const UHD_4K: Size = Size { width: 3840, height: 2160 };
pub(crate) const UHD_8K: Size = Size { width: 7680, height: 4320 };

type Measure = dyn Fn(&mut Card, Duration) -> Result<Value>;

/// A row that the worker runs, in about the time that it is given.
pub(crate) struct Timed {
    pub name: String,
    measure: Box<Measure>,
}

impl Timed {
    pub(crate) fn new(
        name: String,
        measure: impl Fn(&mut Card, Duration) -> Result<Value> + 'static,
    ) -> Self {
        Self { name, measure: Box::new(measure) }
    }
}

/// What the rows share.
pub(crate) struct Card {
    /// As a user gets it.
    pub gpu: Converter,
    pub device: wgpu::Device,
    pub pictures: Pictures,
    /// A second device, with the feature that an upload in place needs.
    mappable: Option<(wgpu::Device, wgpu::Queue)>,
}

/// Keeps the last case's memory, since filling it takes longer than timing it.
#[derive(Default)]
pub(crate) struct Pictures(Option<(String, Memory)>);

impl Pictures {
    pub(crate) fn of(&mut self, case: &Case, size: Size) -> Result<&mut Memory> {
        let key = format!("{case} {}x{}", size.width, size.height);
        let kept = self.0.take().filter(|(other, _)| *other == key);
        let memory = kept.map_or_else(|| case.memory(size), |(_, memory)| Ok(memory))?;
        Ok(&mut self.0.insert((key, memory)).1)
    }
}

impl Card {
    fn open() -> Result<Self> {
        let gpu = Converter::new(Backend::Gpu)?;
        let device = gpu.device().ok_or_else(|| failed("it has no device"))?.clone();
        Ok(Self { gpu, device, pictures: Pictures::default(), mappable: None })
    }

    /// `None` if the adapter's kernels cannot use mapped buffers.
    pub(crate) fn with_mappable_buffers(&mut self, tuning: Tuning) -> Result<Option<Converter>> {
        if self.mappable.is_none() {
            let (wanted, feature) =
                (self.device.adapter_info(), Features::MAPPABLE_PRIMARY_BUFFERS);
            let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
            descriptor.backends = wanted.backend.into();
            let instance = wgpu::Instance::new(descriptor);
            let mut adapters =
                pollster::block_on(instance.enumerate_adapters(wanted.backend.into()));
            adapters
                .retain(|it| it.get_info().name == wanted.name && it.features().contains(feature));
            let Some(adapter) = adapters.first() else { return Ok(None) };
            let opened = adapter.request_device(&wgpu::DeviceDescriptor {
                required_features: feature,
                required_limits: adapter.limits(),
                memory_hints: wgpu::MemoryHints::MemoryUsage,
                ..Default::default()
            });
            self.mappable = Some(pollster::block_on(opened).map_err(failed)?);
        }
        self.mappable.as_ref().map(|(it, queue)| Converter::tuned(it, queue, tuning)).transpose()
    }

    fn describe(&self) -> Value {
        let (info, threads) = (self.device.adapter_info(), rayon::current_num_threads());
        let processors = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let named = processors.lines().find_map(|line| line.strip_prefix("model name"));
        let cpu = named.unwrap_or_default().trim_start_matches(['\t', ' ', ':']);
        let wgpu::AdapterInfo { name, backend, device_type, .. } = &info;
        let (driver, vectors) =
            (format!("{} {}", info.driver, info.driver_info), self.gpu.vectors());
        let version = env!("CARGO_PKG_VERSION");
        let mut summary = format!(
            "tristim {version}\nGPU: {name}, {backend}, {driver}\nCPU: {cpu}, {vectors}, {threads} threads"
        );
        if *device_type == wgpu::DeviceType::Cpu {
            summary += "\nThis is a software driver, so its speeds say nothing of a GPU's, or of the targets.";
        }
        json!({
            "summary": summary,
            "adapter": name,
            "api": backend.to_str(),
            "type": format!("{device_type:?}"),
            "driver": driver,
            "cpu": cpu,
            "vectors": vectors.to_string(),
            "threads": threads,
        })
    }
}

/// An error ends the process, so that the next row gets a fresh device.
pub(crate) fn serve() -> Result<(), Box<dyn Error>> {
    let mut card = Card::open()?;
    let machine = vec![Timed::new(MACHINE.to_owned(), |card, _| Ok(card.describe()))];
    let rows = [machine, kernels::rows()?, offload::rows(), alternatives::rows()?, peers::ours()];
    for line in io::stdin().lines() {
        let request: Value = line?.parse()?;
        let row = rows.iter().flatten().find(|row| request["row"] == row.name);
        let allowed = Duration::from_secs_f64(request["seconds"].as_f64().unwrap_or(0.0));
        println!("{}", (row.ok_or("there is no such row")?.measure)(&mut card, allowed)?);
    }
    Ok(())
}

/// To the nearest 0.1 µs.
pub(crate) fn ms(time: Duration) -> f64 {
    (time.as_secs_f64() * 1e7).round() / 1e4
}

/// In GB/s.
pub(crate) fn rate(bytes: usize, time: Duration) -> f64 {
    crate::timing::rounded(bytes as f64 / time.as_secs_f64() / 1e9)
}

/// The first time over the second.
pub(crate) fn ratio(first: Duration, second: Duration) -> f64 {
    crate::timing::rounded(first.div_duration_f64(second))
}
