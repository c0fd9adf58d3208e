//! A rendering app. Each frame it draws a moving scene, converts it to Lab, takes the red and green
//! out of the right half in a shader of its own, and converts the result into the window.
//!
//!     cargo run --release --example window
//!     cargo run --release --example window -- 100    # stops after 100 frames
//!
//! The conversions are in `renderer.rs`, and `screen.rs` keeps the window.

mod renderer;
mod screen;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use tristim::wgpu;
use winit::dpi::LogicalSize;

use renderer::{Renderer, Targets};
use screen::{Frame, Result, Scene};

fn main() -> ExitCode {
    run()
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run() -> Result {
    let frames = std::env::args().nth(1).map_or(Ok(u64::MAX), |count| count.parse());
    let frames_left = frames.map_err(|_| "the one argument is a number of frames")?;
    screen::show("tristim: Lab's a is 0 in the right half", LogicalSize::new(960, 540), |device| {
        let renderer = Renderer::new(device)?;
        let targets = renderer.targets(device, 1, 1);
        Ok(Animation { renderer, targets, started: Instant::now(), frames_left })
    })
}

struct Animation {
    renderer: Renderer,
    targets: Targets,
    started: Instant,
    frames_left: u64,
}

impl Scene for Animation {
    fn resize(&mut self, device: &wgpu::Device, width: u32, height: u32) {
        self.targets = self.renderer.targets(device, width, height);
    }

    fn draw(&mut self, Frame { queue, encoder, screen, .. }: Frame) -> Result<Option<Duration>> {
        let aspect = screen.width() as f32 / screen.height() as f32;
        self.renderer.set_clock(queue, self.started.elapsed().as_secs_f32(), aspect);
        self.renderer.record(encoder, &self.targets, screen)?;
        self.frames_left = self.frames_left.saturating_sub(1);
        Ok((self.frames_left > 0).then_some(Duration::ZERO))
    }
}
