//! Plays Y4M from a file or a pipe. One pass takes each frame's planes to the window, and tone maps
//! PQ and HLG on the way.
//!
//!     cargo run --release --example player -- clip.y4m
//!     cargo run --release --example player -- hdr.y4m rec2100-pq 4000
//!     ffmpeg -i in.mp4 -f yuv4mpegpipe - | cargo run --release --example player -- - rec709
//!
//! This file reads the frames and keeps their time. The conversion is in `picture.rs`.

mod picture;
#[path = "../window/screen.rs"]
mod screen;

use std::process::ExitCode;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use tristim::io::y4m::{self, Packet};
use tristim::io::{self, ReadOptions, Stream};
use tristim::{Conversion, Space, ToneMap, wgpu};
use winit::dpi::PhysicalSize;

use picture::Picture;
use screen::{Result, Scene};

const USAGE: &str = "the arguments are FILE [SPACE [PEAK]] [--exit]. FILE may be -, PEAK is the \
                     brightest light of HDR in cd/m², and --exit closes the window at the end";
/// The longest that the window goes unanswered while it waits for a frame.
const PATIENCE: Duration = Duration::from_millis(100);

fn main() -> ExitCode {
    run()
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run() -> Result {
    let mut arguments = Vec::from_iter(std::env::args().skip(1));
    let exits = arguments.extract_if(.., |argument| argument == "--exit").count() > 0;
    let reader = match arguments.first().filter(|path| !path.starts_with("--")).ok_or(USAGE)? {
        path if path == "-" => {
            let stream = Stream::new("standard input", std::io::stdin());
            y4m::Reader::from_stream(stream, &ReadOptions::default())?
        }
        path => y4m::Reader::open(path, &ReadOptions::default())?,
    };
    let header = reader.header().clone();
    let space = match arguments.get(1) {
        Some(name) => name.parse()?,
        None if header.layout.bits() == 8 => Space::SRGB,
        None => return Err(format!("it may be HDR, so name its space; {USAGE}").into()),
    };
    let is_hdr =
        [Space::REC2100_PQ, Space::REC2100_HLG, Space::REC2100_HLG_DISPLAY].contains(&space);
    let mut conversion = Conversion::new(space, Space::SRGB);
    conversion.options.tone_map = is_hdr.then_some(ToneMap::Photo);
    conversion.options.source_peak =
        arguments.get(2).map(|peak| peak.parse()).transpose().map_err(|_| USAGE)?;

    let size = PhysicalSize::new(u32::try_from(header.width)?, u32::try_from(header.height)?);
    screen::show("tristim player", size, |device| {
        let picture = Picture::new(device, &header, conversion)?;
        Ok(Player { picture, frames: play(reader), has_begun: false, exits })
    })
}

/// Reads frames on a thread, and hands each over when it is due. A late one delays the rest.
fn play(mut reader: y4m::Reader) -> Receiver<std::result::Result<Packet, io::Error>> {
    let period = match reader.header().rate {
        [0, _] | [_, 0] => Duration::from_secs(1) / 25,
        [frames, seconds] => Duration::from_secs(seconds.into()) / frames,
    };
    let (sender, frames) = sync_channel(0);
    thread::spawn(move || {
        let mut due = Instant::now();
        loop {
            let mut packet = Packet::default();
            let next = reader.read(&mut packet).map(|is_read| is_read.then_some(packet));
            thread::sleep(due.saturating_duration_since(Instant::now()));
            if next.transpose().is_none_or(|next| sender.send(next).is_err()) {
                return;
            }
            due = Instant::now().max(due + period);
        }
    });
    frames
}

struct Player {
    picture: Picture,
    frames: Receiver<std::result::Result<Packet, io::Error>>,
    has_begun: bool,
    /// Whether the window closes at the end, and does not keep the last frame.
    exits: bool,
}

impl Scene for Player {
    fn draw(
        &mut self,
        queue: &wgpu::Queue,
        encoder: &mut wgpu::CommandEncoder,
        screen: &wgpu::Texture,
    ) -> Result<bool> {
        match self.frames.recv_timeout(PATIENCE) {
            Ok(packet) => {
                self.picture.upload(queue, &packet?.bytes);
                self.has_begun = true;
            }
            Err(RecvTimeoutError::Disconnected) if self.exits => return Ok(false),
            Err(RecvTimeoutError::Disconnected) => thread::sleep(PATIENCE),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if self.has_begun {
            self.picture.record(encoder, screen)?;
        }
        Ok(true)
    }
}
