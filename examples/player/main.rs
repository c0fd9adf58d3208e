//! A viewer for pictures and Y4M video. It fits them to the window, takes an HDR surface where there
//! is one, and follows the display's headroom, with a photograph's gain map if it has one.
//!
//!     cargo run --release --example player -- phone.heic
//!     cargo run --release --example player -- hdr.y4m rec2100-pq 4000
//!     ffmpeg -i in.mp4 -f yuv4mpegpipe - | cargo run --release --example player -- - rec709
//!
//! `source.rs` brings the picture into a texture of linear light, `scale.rs` fits that to the window,
//! and one pass in `viewer.rs` takes it to the surface.

mod scale;
#[path = "../window/screen.rs"]
mod screen;
mod source;
mod viewer;

use std::process::ExitCode;

use winit::dpi::PhysicalSize;

use screen::Result;
use source::File;
use viewer::Viewer;

const USAGE: &str = "the arguments are FILE [SPACE [PEAK]] [--exit]. FILE is a picture, Y4M, or - for \
                     piped Y4M. PEAK is the brightest light in cd/m², which is otherwise measured. \
                     --exit closes the window at the end";

const KEYS: &str =
    "Up, Down: exposure. 0: reset it. T: tone map. D: dither. Space: pause. Q: quit.";

/// The largest window to start with.
const LARGEST: [f64; 2] = [1600.0, 900.0];

fn main() -> ExitCode {
    run()
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run() -> Result {
    let mut arguments = Vec::from_iter(std::env::args().skip(1));
    let exits = arguments.extract_if(.., |argument| argument == "--exit").count() > 0;
    let path = arguments.first().filter(|path| !path.starts_with("--")).ok_or(USAGE)?;
    let space = arguments.get(1).map(|name| name.parse()).transpose()?;
    let peak = arguments.get(2).map(|peak| peak.parse()).transpose().map_err(|_| USAGE)?;
    let file = File::open(path, space)?;

    let [width, height] = file.size().map(|side| side as f64);
    let zoom = (LARGEST[0] / width).min(LARGEST[1] / height).min(1.0);
    let size = PhysicalSize::new((zoom * width).max(320.0), (zoom * height).max(180.0));
    println!("{KEYS}");
    screen::show(path, size, |device| Viewer::new(device, path, file, peak, exits))
}
