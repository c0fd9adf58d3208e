//! A window, in which a scene is drawn again and again.

use std::sync::Arc;
use std::time::{Duration, Instant};

use pollster::block_on;
use tristim::wgpu::{
    self, CurrentSurfaceTexture, SurfaceColorSpace, SurfaceColorSpaces, TextureFormat,
};
use winit::application::ApplicationHandler;
use winit::dpi::Size;
use winit::event::{StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::keyboard::Key;
use winit::window::{Window, WindowAttributes, WindowId};

pub(crate) type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// What a scene records a frame with.
#[allow(dead_code, reason = "each example uses some of it")]
pub(crate) struct Frame<'a> {
    pub window: &'a Window,
    pub queue: &'a wgpu::Queue,
    pub encoder: &'a mut wgpu::CommandEncoder,
    pub screen: &'a wgpu::Texture,
    pub color_space: SurfaceColorSpace,
    /// As it is now.
    pub display: wgpu::DisplayHdrInfo,
}

pub(crate) trait Scene {
    /// Whether it takes an HDR surface where there is one. Otherwise the surface is sRGB.
    const TAKES_HDR: bool = false;

    /// A key has been pressed. A frame follows.
    fn press(&mut self, _: Key<&str>) {}
    /// Comes before the first frame, and after each change of the window's size.
    fn resize(&mut self, _: &wgpu::Device, _width: u32, _height: u32) {}

    /// Records a frame that ends in its `screen`. Returns how long the next may wait, or `None` to
    /// close the window.
    fn draw(&mut self, frame: Frame) -> Result<Option<Duration>>;
}

/// Shows the scene that `make` gives, until it ends or the window is closed.
pub(crate) fn show<S: Scene>(
    title: &str,
    size: impl Into<Size>,
    make: impl FnOnce(&wgpu::Device) -> Result<S>,
) -> Result {
    let attributes = Window::default_attributes().with_title(title).with_inner_size(size);
    let mut app = App { start: Some((attributes, make)), shown: None, outcome: Ok(()) };
    EventLoop::new()?.run_app(&mut app)?;
    app.outcome
}

struct App<S, Make> {
    start: Option<(WindowAttributes, Make)>,
    shown: Option<(S, Screen)>,
    outcome: Result,
}

impl<S, Make> App<S, Make> {
    fn stop(&mut self, events: &ActiveEventLoop, outcome: Result) {
        // A surface must go before the connection to its display does.
        (self.shown, self.outcome) = (None, outcome);
        events.exit();
    }
}

impl<S: Scene, Make: FnOnce(&wgpu::Device) -> Result<S>> ApplicationHandler for App<S, Make> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let Some((attributes, make)) = self.start.take() else { return };
        match Screen::open(events, attributes, S::TAKES_HDR)
            .and_then(|screen| Ok((make(&screen.device)?, screen)))
        {
            Ok(shown) => self.shown = Some(shown),
            Err(error) => self.stop(events, Err(error)),
        }
    }

    fn new_events(&mut self, events: &ActiveEventLoop, cause: StartCause) {
        if let (StartCause::ResumeTimeReached { .. }, Some((_, screen))) = (cause, &self.shown) {
            events.set_control_flow(ControlFlow::Wait);
            screen.window.request_redraw();
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some((scene, screen)) = &mut self.shown else { return };
        match event {
            WindowEvent::CloseRequested => self.stop(events, Ok(())),
            WindowEvent::Resized(_) => {
                screen.is_configured = false;
                screen.window.request_redraw();
            }
            WindowEvent::KeyboardInput { event, .. } if event.state.is_pressed() => {
                scene.press(event.logical_key.as_ref());
                screen.window.request_redraw();
            }
            WindowEvent::RedrawRequested => match screen.redraw(scene) {
                Ok(Some(wait)) => {
                    events.set_control_flow(ControlFlow::WaitUntil(Instant::now() + wait));
                }
                outcome => self.stop(events, outcome.map(drop)),
            },
            _ => {}
        }
    }
}

/// The HDR surfaces, the best first.
const HDR: [(TextureFormat, SurfaceColorSpaces, SurfaceColorSpace); 3] = [
    (
        TextureFormat::Rgba16Float,
        SurfaceColorSpaces::EXTENDED_DISPLAY_P3,
        SurfaceColorSpace::ExtendedDisplayP3,
    ),
    (
        TextureFormat::Rgba16Float,
        SurfaceColorSpaces::EXTENDED_SRGB_LINEAR,
        SurfaceColorSpace::ExtendedSrgbLinear,
    ),
    (TextureFormat::Rgb10a2Unorm, SurfaceColorSpaces::BT2100_PQ, SurfaceColorSpace::Bt2100Pq),
];

/// How long to wait for a surface that gives no frame, as a hidden window's does.
const PAUSE: Duration = Duration::from_millis(20);

struct Screen {
    surface: wgpu::Surface<'static>,
    config: wgpu::SurfaceConfiguration,
    window: Arc<Window>,
    adapter: wgpu::Adapter,
    device: wgpu::Device,
    queue: wgpu::Queue,
    /// Whether the surface has the window's size.
    is_configured: bool,
}

impl Screen {
    fn open(
        events: &ActiveEventLoop,
        attributes: WindowAttributes,
        takes_hdr: bool,
    ) -> Result<Self> {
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
        let required_limits = wgpu::Limits::default().using_resolution(adapter.limits());
        let wanted = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
        let (device, queue) = block_on(adapter.request_device(&wanted))?;

        let capabilities = surface.get_capabilities(&adapter);
        let hdr = HDR.into_iter().find(|(format, flag, _)| {
            takes_hdr && capabilities.color_spaces(*format).contains(*flag)
        });
        // With or without the suffix, the bytes of these formats are shown as sRGB.
        let holds_srgb = |format: &TextureFormat| {
            matches!(
                format.remove_srgb_suffix(),
                TextureFormat::Bgra8Unorm | TextureFormat::Rgba8Unorm
            )
        };
        let sdr = capabilities
            .formats
            .into_iter()
            .find(holds_srgb)
            .map(|format| (format, SurfaceColorSpace::Srgb));
        let ((format, color_space), config) =
            (hdr.map(|(format, _, space)| (format, space)).or(sdr))
                .zip(surface.get_default_config(&adapter, 1, 1))
                .ok_or("the window offers no 8-bit format")?;
        let info = adapter.get_info();
        println!("{} through {}, into {format:?} as {color_space:?}", info.name, info.backend);
        Ok(Self {
            surface,
            config: wgpu::SurfaceConfiguration {
                format,
                color_space,
                present_mode: wgpu::PresentMode::Fifo,
                ..config
            },
            window,
            adapter,
            device,
            queue,
            is_configured: false,
        })
    }

    /// Returns what [`Scene::draw`] does.
    fn redraw(&mut self, scene: &mut impl Scene) -> Result<Option<Duration>> {
        let Self { surface, config, device, queue, .. } = self;
        if !std::mem::replace(&mut self.is_configured, true) {
            let size = self.window.inner_size();
            (config.width, config.height) = (size.width.max(1), size.height.max(1));
            surface.configure(device, config);
            scene.resize(device, config.width, config.height);
        }
        let frame = match surface.get_current_texture() {
            CurrentSurfaceTexture::Success(frame) | CurrentSurfaceTexture::Suboptimal(frame) => {
                frame
            }
            CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Occluded => {
                return Ok(Some(PAUSE));
            }
            CurrentSurfaceTexture::Outdated => {
                self.is_configured = false;
                return Ok(Some(Duration::ZERO));
            }
            fault => return Err(format!("the window gave no frame: {fault:?}").into()),
        };
        let mut encoder = device.create_command_encoder(&Default::default());
        let wait = scene.draw(Frame {
            window: &self.window,
            queue,
            encoder: &mut encoder,
            screen: &frame.texture,
            color_space: config.color_space,
            display: surface.display_hdr_info(&self.adapter),
        })?;
        queue.submit([encoder.finish()]);
        self.window.pre_present_notify();
        queue.present(frame);
        Ok(wait)
    }
}
