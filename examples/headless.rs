//! Runs the classic conversions on the GPU, checks every pixel against the f64 reference, and
//! saves a sheet of the channels.
//!
//!     cargo run --release -p headless [PICTURE]

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use tristim::{
    Backend, Channels, Conversion, Converter, Depth, Format, Image, Options, Space, White, io,
    preview, verify, wgpu,
};

const SHEET: &str = "channels.png";

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run() -> Outcome {
    let picture = match &std::env::args_os().skip(1).map(PathBuf::from).collect::<Vec<_>>()[..] {
        [] => test_card(3840, 2160)?,
        [path] if !path.to_string_lossy().starts_with('-') => io::read(path)?,
        _ => return Err("usage: headless [PICTURE]".into()),
    };
    let converter = open()?;
    println!("Picture: {}x{}, {}\n", picture.width(), picture.height(), picture.space());
    println!("{:<36}{:>12}{:>9}", "conversion, f32 to f32", "largest ΔE", "Mpx/s");

    // The tolerance is for colours in the sRGB gamut, so a wider picture is clipped to it.
    let picture = convert(&converter, &picture, Depth::U16, Space::SRGB)?;
    let srgb = convert(&converter, &picture, Depth::F32, Space::SRGB)?;
    let classic = convert(&converter, &picture, Depth::F32, Space::REC709_CLASSIC)?;
    let hsv = there_and_back(&converter, &srgb, Space::HSV)?;
    let yiq = there_and_back(&converter, &srgb, Space::YIQ)?;
    let xyz = there_and_back(&converter, &srgb, Space::XYZ)?;
    let lab = there_and_back(&converter, &xyz, Space::LAB)?;
    let luv = there_and_back(&converter, &xyz, Space::LUV)?;
    there_and_back(&converter, &classic, Space::XYZ.with_white(White::D65_CLASSIC)?)?;

    let sheet = preview::sheet(&[&hsv, &yiq, &xyz, &lab, &luv].map(Image::view))?;
    io::write(SHEET, sheet.view())?;
    println!("\nAll are within the tolerance. The channels are in {SHEET}.");
    Ok(())
}

/// A converter on any adapter, or else on the CPU.
fn open() -> Outcome<Converter> {
    let converter = Converter::new(Backend::Gpu).or_else(|why| {
        eprintln!("Running on the CPU, because {why}");
        Converter::new(Backend::Cpu)
    })?;
    match converter.device().map(wgpu::Device::adapter_info) {
        Some(info) => {
            println!("Adapter: {}, through {}", info.name, info.backend);
            if info.device_type == wgpu::DeviceType::Cpu {
                println!("This is a software driver, so the speeds are not those of a GPU.");
            }
            println!("Speeds include upload and read-back.");
        }
        None => println!("CPU: {}", converter.vectors()),
    }
    Ok(converter)
}

fn convert(converter: &Converter, source: &Image, depth: Depth, space: Space) -> Outcome<Image> {
    let format = Format::new(depth, Channels::Rgb);
    let mut target = Image::new(source.width(), source.height(), format, space)?;
    converter.convert(source.view(), target.view_mut())?;
    Ok(target)
}

/// Measures both directions, and gives the picture in `space`.
fn there_and_back(converter: &Converter, source: &Image, space: Space) -> Outcome<Image> {
    let there = measure(converter, source, space)?;
    measure(converter, &there, source.space().clone())?;
    Ok(there)
}

fn measure(converter: &Converter, source: &Image, space: Space) -> Outcome<Image> {
    // The first run compiles the shader, so the second is the one to time.
    let mut target = convert(converter, source, Depth::F32, space.clone())?;
    let start = Instant::now();
    converter.convert(source.view(), target.view_mut())?;
    let speed = (source.width() * source.height()) as f64 / 1e6 / start.elapsed().as_secs_f64();

    let error = verify::largest_error(source.view(), target.view(), &Options::default())?;
    let name = format!("{} to {space}", source.space());
    println!("{name:<36}{error:>12.1e}{speed:>9.0}");
    let tolerance = verify::tolerance(&Conversion::new(source.space().clone(), space));
    if error > tolerance {
        return Err(format!("{name} is past the tolerance of {tolerance}").into());
    }
    Ok(target)
}

/// A colour wheel, white at its centre, before six lit balls and a ramp of greys.
fn test_card(width: usize, height: usize) -> Outcome<Image> {
    let unit = height as f32;
    let hsv = (0..width * height).flat_map(|i| {
        let (column, row) = ((i % width) as f32, (i / width) as f32);
        let (x, y) = ((column - width as f32 / 2.0) / unit, row / unit - 0.43);
        let (across, down) = (x.abs() - 0.65, y - (y / 0.27).round().clamp(-1.0, 1.0) * 0.27);
        if y > 0.44 {
            [0.0, 0.0, column / (width - 1) as f32]
        } else if x.hypot(y) < 0.39 {
            [(-y).atan2(x).to_degrees(), x.hypot(y) / 0.39, 1.0]
        } else if across.hypot(down) < 0.12 {
            let hue = (y - down) / 0.27 * 120.0 + if x < 0.0 { 120.0 } else { 300.0 };
            let shade = (across * x.signum() + 0.04).hypot(down + 0.05) / 0.19;
            [hue, (3.0 * shade).min(1.0), 1.0 - shade * shade]
        } else {
            [215.0, 0.35, 0.32 - 0.4 * y]
        }
    });
    let rgb = tristim::convert::<f32, u16>(&hsv.collect::<Vec<_>>(), Space::HSV, Space::SRGB)?;
    Ok(Image::from_vec(rgb, width, height, Channels::Rgb, Space::SRGB)?)
}
