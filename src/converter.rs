//! The front door: picks a back end and runs a conversion on it.

use std::sync::OnceLock;

use crate::cpu::{Cpu, Vectors};
use crate::error::{Error, Result};
use crate::name::named;
use crate::pixel::{Channels, Sample, View, ViewMut, zeroed};
use crate::plan::{Conversion, Job, Options, Plan};
use crate::reference;
use crate::space::Space;

/// What runs a conversion.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// `auto`: a hardware GPU for images large enough to repay its start-up, and otherwise the
    /// CPU. If the GPU fails, the CPU finishes the job and the [`Report`] says so.
    #[default]
    Auto,
    /// `gpu`: any adapter, a software one too. It never falls back.
    Gpu,
    /// `cpu`: vector instructions, on the threads of the current rayon pool.
    Cpu,
    /// `reference`: scalar f64. Slow, and the measure of the others.
    Reference,
}
named!(Backend, "back end", Auto = "auto", Gpu = "gpu", Cpu = "cpu", Reference = "reference");

/// How a conversion was run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The back end that wrote the result. It is never [`Backend::Auto`].
    pub backend: Backend,
    /// The fault that made [`Backend::Auto`] leave the GPU during this call.
    pub fallback: Option<Error>,
}

/// Converts images, and keeps its device, pipelines and buffers from one to the next.
/// Threads can share one.
#[derive(Debug)]
pub struct Converter {
    backend: Backend,
    cpu: Cpu,
}

impl Converter {
    /// A converter for a back end.
    pub fn new(backend: Backend) -> Result<Self> {
        if backend == Backend::Gpu {
            return Err(Error::Unavailable("this build has no GPU back end".to_owned()));
        }
        Ok(Self { backend, cpu: Cpu::new(Vectors::from_environment()?)? })
    }

    /// Says that an image of `pixels` pixels is about to come in bands, so that
    /// [`Backend::Auto`] judges by the whole and not by each band.
    pub fn prepare(&self, pixels: u64) {
        let _ = pixels;
    }

    /// Converts `source` into `target`, with the default options.
    pub fn convert(&self, source: View, target: ViewMut) -> Result<Report> {
        self.convert_with(source, target, &Options::default())
    }

    /// As [`Converter::convert`], with options.
    pub fn convert_with(
        &self,
        source: View,
        mut target: ViewMut,
        options: &Options,
    ) -> Result<Report> {
        let job = job(&source, &target, options)?;
        let backend = if self.backend == Backend::Reference {
            reference::convert(&Plan::new(&job), &source, &mut target);
            Backend::Reference
        } else {
            self.cpu.convert(&job, &source, &mut target);
            Backend::Cpu
        };
        Ok(Report { backend, fallback: None })
    }
}

fn job(source: &View, target: &ViewMut, options: &Options) -> Result<Job> {
    let (from, to) = (&source.layout, &target.layout);
    if (from.width, from.height) != (to.width, to.height) {
        return Err(Error::InvalidImage(format!(
            "the source is {}x{} pixels, but the target is {}x{}",
            from.width, from.height, to.width, to.height
        )));
    }
    let conversion = Conversion::new(from.space.clone(), to.space.clone());
    Ok(Job {
        conversion: conversion.with_options(options.clone()),
        source: from.format,
        target: to.format,
    })
}

/// Converts pixels of three samples each into a new buffer, with [`Backend::Auto`].
///
/// For alpha, strides, options or a buffer of your own, use a [`Converter`].
///
/// ```
/// use tristim::Space;
///
/// let rgb: Vec<u8> = vec![255, 0, 0, 255, 255, 255];
/// let lab: Vec<f32> = tristim::convert(&rgb, Space::SRGB, Space::LAB)?;
/// assert_eq!(lab[3..], [100.0, 0.0, 0.0]);
/// # Ok::<(), tristim::Error>(())
/// ```
///
/// # Errors
/// [`Error::BufferLength`] if the number of samples is not a multiple of three.
pub fn convert<I: Sample, O: Sample>(
    samples: &[I],
    source: Space,
    target: Space,
) -> Result<Vec<O>> {
    static SHARED: OnceLock<Result<Converter>> = OnceLock::new();
    let converter =
        SHARED.get_or_init(|| Converter::new(Backend::Auto)).as_ref().map_err(Error::clone)?;
    let pixels = samples.len().div_ceil(3);
    let source = View::new(samples, pixels, 1, Channels::Rgb, source)?;
    let mut converted = zeroed(samples.len())?;
    converter.convert(source, ViewMut::new(&mut converted, pixels, 1, Channels::Rgb, target)?)?;
    Ok(converted)
}
