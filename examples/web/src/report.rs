//! `tristim verify` and a short `tristim bench`, as text.

use js_sys::{Function, Promise};
use tristim::{Channels, Conversion, Converter, Image, Options, Result, Space, verify};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;

use crate::Engine;
use crate::resident::{FLOATS, Resident};

#[wasm_bindgen]
extern "C" {
    /// In milliseconds.
    #[wasm_bindgen(js_namespace = performance)]
    fn now() -> f64;
}

pub struct Report<'a> {
    engine: &'a Engine,
    print: Function,
    results: u32,
    failures: u32,
}

impl<'a> Report<'a> {
    pub fn new(engine: &'a Engine, print: Function) -> Self {
        Self { engine, print, results: 0, failures: 0 }
    }

    async fn line(&self, line: &str) -> Result<(), JsValue> {
        let printed = self.print.call1(&JsValue::NULL, &line.into())?;
        JsFuture::from(Promise::resolve(&printed)).await.map(drop)
    }

    async fn row(&self, name: &str, cells: &[String]) -> Result<(), JsValue> {
        let cells: String = cells.iter().map(|cell| format!(" {cell:>9}")).collect();
        self.line(&format!("{name:<32}{cells}")).await
    }

    pub async fn write(mut self) -> Result<(), JsValue> {
        if let Err(why) = &self.engine.gpu {
            self.line(&format!("gpu: not checked, because {why}")).await?;
        }
        self.line(&format!("cpu: {}", self.engine.cpu.vectors())).await?;
        self.verify().await?;
        self.bench().await?;
        self.line(&match (self.failures, self.results) {
            (0, results) => format!("\nAll {results} results are within their limits."),
            (failures, results) => format!("\n{failures} of {results} results FAILED."),
        })
        .await
    }

    /// Counts an error, and gives its cell. `None` stands for a GPU that is not there.
    fn judge(&mut self, error: Option<Result<f64>>, limit: f64) -> String {
        let Some(error) = error else { return "-".to_owned() };
        self.results += 1;
        self.failures += u32::from(!matches!(error, Ok(error) if error <= limit));
        match error {
            Ok(0.0) => "0".to_owned(),
            Ok(error) if error <= limit => format!("{error:.1e}"),
            Ok(error) => format!("FAILED {error:.1e}"),
            Err(fault) => format!("FAILED: {fault}"),
        }
    }

    async fn verify(&mut self) -> Result<(), JsValue> {
        let (gpu, cpu) = (self.engine.gpu.as_ref().ok(), &self.engine.cpu);
        self.line("\nThe largest error of each conversion, as ΔE76 from the f64 reference.\n")
            .await?;
        self.row("conversion", &["limit", "gpu", "cpu"].map(String::from)).await?;
        let spaces = Space::all().filter(|space| *space != Space::SRGB);
        for (from, to) in spaces.flat_map(|it| [(Space::SRGB, it.clone()), (it, Space::SRGB)]) {
            let (name, conversion) = (format!("{from} to {to}"), Conversion::new(from, to));
            let limit = verify::tolerance(&conversion);
            let on_gpu = maybe(gpu, async |gpu| verify::check_async(gpu, &conversion).await).await;
            let on_cpu = Some(verify::check(cpu, &conversion));
            let cells =
                [format!("{limit:.1e}"), self.judge(on_gpu, limit), self.judge(on_cpu, limit)];
            self.row(&name, &cells).await?;
        }

        for space in [Space::HSV, Space::LAB, Space::LUV] {
            let changed = async |converter| codes_changed(converter, &space).await;
            let (on_gpu, on_cpu) = (maybe(gpu, changed).await, Some(changed(cpu).await));
            let cells = ["0 codes".to_owned(), self.judge(on_gpu, 0.0), self.judge(on_cpu, 0.0)];
            self.row(&format!("8-bit srgb to {space} and back"), &cells).await?;
        }

        let of_a_pass = async |device| {
            let frame = noise(256, 256)?;
            let resident = Resident::new(device, &frame, Space::LAB)?;
            resident.run(1).await?;
            verify::largest_error(frame.view(), resident.read().await?.view(), &Options::default())
        };
        let cell = self.judge(maybe(gpu.and_then(Converter::device), of_a_pass).await, 5e-4);
        self.row("an srgb texture to lab", &["5.0e-4".to_owned(), cell]).await
    }

    async fn bench(&self) -> Result<(), JsValue> {
        let (gpu, cpu) = (self.engine.gpu.as_ref().ok(), &self.engine.cpu);
        self.line(
            "\nMpx/s on 1920x1080 noise, from u8 to f32. The kernel has its data on the GPU, and\n\
             the whole call adds upload and read-back. From srgb to srgb is only a copy.\n",
        )
        .await?;
        self.row("conversion", &["kernel", "whole", "cpu"].map(String::from)).await?;
        let frame = &noise(1920, 1080).map_err(JsError::from)?;
        for space in [Space::SRGB, Space::LAB, Space::HSV, Space::REC2100_PQ] {
            let kernel = async |device| {
                let resident = Resident::new(device, frame, space.clone())?;
                speed(frame, async |count| resident.run(count).await).await
            };
            let whole = async |converter: &Converter| {
                let mut target = Image::new(frame.width(), frame.height(), FLOATS, space.clone())?;
                speed(frame, async |count| {
                    for _ in 0..count {
                        converter
                            .convert_async(frame.view(), target.view_mut(), &Options::default())
                            .await?;
                    }
                    Ok(())
                })
                .await
            };
            let device = gpu.and_then(Converter::device);
            let speeds =
                [maybe(device, kernel).await, maybe(gpu, whole).await, Some(whole(cpu).await)];
            let cells = speeds.map(|speed| match speed {
                None => "-".to_owned(),
                Some(Ok(speed)) => format!("{speed:.0}"),
                Some(Err(fault)) => format!("FAILED: {fault}"),
            });
            self.row(&format!("srgb to {space}"), &cells).await?;
        }
        Ok(())
    }
}

async fn maybe<T, U>(input: Option<T>, work: impl AsyncFnOnce(T) -> U) -> Option<U> {
    Some(work(input?).await)
}

/// The most by which a code changes on its way through `space` in f32, over every 251st colour.
async fn codes_changed(converter: &Converter, space: &Space) -> Result<f64> {
    let colors = (0..1u32 << 24).step_by(251);
    let codes: Vec<u8> = colors.flat_map(|c| [c >> 16, c >> 8, c].map(|v| v as u8)).collect();
    let (count, options) = (codes.len() / 3, &Options::default());
    let source = Image::from_vec(codes, count, 1, Channels::Rgb, Space::SRGB)?;
    let mut there = Image::new(count, 1, FLOATS, space.clone())?;
    let mut back = Image::new(count, 1, source.format(), Space::SRGB)?;
    converter.convert_async(source.view(), there.view_mut(), options).await?;
    converter.convert_async(there.view(), back.view_mut(), options).await?;
    let changes = source.bytes().iter().zip(back.bytes()).map(|(a, b)| a.abs_diff(*b));
    Ok(changes.max().map_or(0.0, f64::from))
}

/// Mpx/s, after a run to warm up. A browser's clock is coarse, so the number of frames doubles until
/// they take a fifth of a second.
async fn speed(frame: &Image, mut run: impl AsyncFnMut(u32) -> Result<()>) -> Result<f64> {
    run(1).await?;
    let mut count = 1;
    loop {
        let start = now();
        run(count).await?;
        let elapsed = now() - start;
        if elapsed >= 200.0 || count == 1024 {
            return Ok(f64::from(count) * (frame.width() * frame.height()) as f64 / elapsed / 1e3);
        }
        count *= 2;
    }
}

fn noise(width: usize, height: usize) -> Result<Image> {
    let next = |state: &u32| Some(state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223));
    let bytes = std::iter::successors(Some(1), next).map(|state| (state >> 24) as u8);
    Image::from_vec(
        bytes.take(4 * width * height).collect(),
        width,
        height,
        Channels::Rgba,
        Space::SRGB,
    )
}
