//! A window with an sRGB surface, in which a scene is drawn again and again.

use std::sync::Arc;

use pollster::block_on;
use tristim::wgpu::{self, CurrentSurfaceTexture, TextureFormat};
use winit::application::ApplicationHandler;
use winit::dpi::Size;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::{Window, WindowAttributes, WindowId};

pub(crate) type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

pub(crate) trait Scene {
    /// Comes before the first frame, and after each change of the window's size.
    fn resize(&mut self, _: &wgpu::Device, _width: u32, _height: u32) {}

    /// Records a frame that ends in `screen`. Returns whether another is to follow.
    fn draw(
        &mut self,
        queue: &wgpu::Queue,
        encoder: &mut wgpu::CommandEncoder,
        screen: &wgpu::Texture,
    ) -> Result<bool>;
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
        match Screen::open(events, attributes)
            .and_then(|screen| Ok((make(&screen.device)?, screen)))
        {
            Ok(shown) => self.shown = Some(shown),
            Err(error) => self.stop(events, Err(error)),
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some((scene, screen)) = &mut self.shown else { return };
        match event {
            WindowEvent::CloseRequested => self.stop(events, Ok(())),
            WindowEvent::Resized(_) => screen.is_configured = false,
            WindowEvent::RedrawRequested => match screen.redraw(scene) {
                Ok(true) => screen.window.request_redraw(),
                outcome => self.stop(events, outcome.map(drop)),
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
    /// Whether the surface has the window's size.
    is_configured: bool,
}

impl Screen {
    fn open(events: &ActiveEventLoop, attributes: WindowAttributes) -> Result<Self> {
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
            device,
            queue,
            is_configured: false,
        })
    }

    /// Returns whether the scene goes on.
    fn redraw(&mut self, scene: &mut impl Scene) -> Result<bool> {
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
            CurrentSurfaceTexture::Timeout | CurrentSurfaceTexture::Occluded => return Ok(true),
            CurrentSurfaceTexture::Outdated => {
                self.is_configured = false;
                return Ok(true);
            }
            fault => return Err(format!("the window gave no frame: {fault:?}").into()),
        };
        let mut encoder = device.create_command_encoder(&Default::default());
        let goes_on = scene.draw(queue, &mut encoder, &frame.texture)?;
        queue.submit([encoder.finish()]);
        self.window.pre_present_notify();
        queue.present(frame);
        Ok(goes_on)
    }
}
