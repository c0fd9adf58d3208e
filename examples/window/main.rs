//! A rendering app. Each frame it draws a moving scene, converts it to Lab, takes the red and green
//! out of the right half in a shader of its own, and converts the result into the window.
//!
//!     cargo run --release --example window
//!     cargo run --release --example window -- 100    # stops after 100 frames
//!
//! This file keeps the window. The conversions are in `renderer.rs`.

mod renderer;

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use pollster::block_on;
use tristim::wgpu::{self, CurrentSurfaceTexture, TextureFormat};
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowId};

use renderer::{Renderer, Targets};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

fn main() -> ExitCode {
    run()
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run() -> Result {
    let frames = std::env::args().nth(1).map_or(Ok(u64::MAX), |count| count.parse());
    let frames = frames.map_err(|_| "the one argument is a number of frames")?;
    let mut app = App { screen: None, frames, outcome: Ok(()) };
    EventLoop::new()?.run_app(&mut app)?;
    app.outcome
}

struct App {
    screen: Option<Screen>,
    frames: u64,
    outcome: Result,
}

impl App {
    fn stop(&mut self, events: &ActiveEventLoop, outcome: Result) {
        // A surface must go before the connection to its display does.
        (self.screen, self.outcome) = (None, outcome);
        events.exit();
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        match Screen::open(events) {
            Ok(screen) => self.screen = Some(screen),
            Err(error) => self.stop(events, Err(error)),
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(screen) = &mut self.screen else { return };
        match event {
            WindowEvent::CloseRequested => self.stop(events, Ok(())),
            WindowEvent::Resized(_) => screen.targets = None,
            WindowEvent::RedrawRequested => match screen.redraw() {
                Ok(()) if screen.presented < self.frames => screen.window.request_redraw(),
                outcome => self.stop(events, outcome),
            },
            _ => {}
        }
    }
}

struct Screen {
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    window: Arc<Window>,
    device: wgpu::Device,
    queue: wgpu::Queue,
    renderer: Renderer,
    /// `None` while the surface has to be configured for the window's size.
    targets: Option<Targets>,
    opened: Instant,
    presented: u64,
}

impl Screen {
    fn open(events: &ActiveEventLoop) -> Result<Self> {
        let attributes = Window::default_attributes()
            .with_title("tristim: Lab's a is 0 in the right half")
            .with_inner_size(LogicalSize::new(960, 540));
        let window = Arc::new(events.create_window(attributes)?);
        let display = Box::new(events.owned_display_handle());
        let instance = wgpu::Instance::new(
            wgpu::InstanceDescriptor::new_with_display_handle_from_env(display),
        );
        let surface = instance.create_surface(Arc::clone(&window))?;
        let wanted = wgpu::RequestAdapterOptions {
            compatible_surface: Some(&surface),
            ..Default::default()
        };
        let adapter = block_on(instance.request_adapter(&wanted))?;
        let (device, queue) = block_on(adapter.request_device(&Default::default()))?;

        // With or without the suffix, the bytes of these formats are shown as sRGB.
        let holds_srgb = |format: &TextureFormat| {
            matches!(
                format.remove_srgb_suffix(),
                TextureFormat::Bgra8Unorm | TextureFormat::Rgba8Unorm
            )
        };
        let format = surface.get_capabilities(&adapter).formats.into_iter().find(holds_srgb);
        let (format, config) = format
            .zip(surface.get_default_config(&adapter, 1, 1))
            .ok_or("the window offers no 8-bit format")?;
        let info = adapter.get_info();
        println!("{} through {}, into {format:?}", info.name, info.backend);
        Ok(Self {
            surface,
            config: wgpu::SurfaceConfiguration {
                format,
                present_mode: wgpu::PresentMode::Fifo,
                ..config
            },
            window,
            renderer: Renderer::new(&device)?,
            device,
            queue,
            targets: None,
            opened: Instant::now(),
            presented: 0,
        })
    }

    fn redraw(&mut self) -> Result {
        let Self { surface, config, device, queue, renderer, .. } = self;
        let targets = self.targets.get_or_insert_with(|| {
            let size = self.window.inner_size();
            (config.width, config.height) = (size.width.max(1), size.height.max(1));
            surface.configure(device, config);
            renderer.targets(device, config.width, config.height)
        });
        let frame = match surface.get_current_texture() {
            CurrentSurfaceTexture::Success(frame) | CurrentSurfaceTexture::Suboptimal(frame) => {
                frame
            }
            CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Occluded => return Ok(()),
            CurrentSurfaceTexture::Outdated => {
                self.targets = None;
                return Ok(());
            }
            fault => return Err(format!("the window gave no frame: {fault:?}").into()),
        };
        let aspect = config.width as f32 / config.height as f32;
        renderer.set_clock(queue, self.opened.elapsed().as_secs_f32(), aspect);
        let mut encoder = device.create_command_encoder(&Default::default());
        renderer.record(&mut encoder, targets, &frame.texture)?;
        queue.submit([encoder.finish()]);
        self.window.pre_present_notify();
        queue.present(frame);
        self.presented += 1;
        Ok(())
    }
}
