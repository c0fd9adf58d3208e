//! What a rendering app does with its own device.

use pollster::block_on;
use tristim::tuning::Tuning;
use tristim::wgpu::util::DeviceExt;
use tristim::wgpu::{self, BufferUsages, TextureFormat, TextureUsages};
use tristim::{Backend, Converter};

/// A device, with the queue that it needs kept alive.
pub struct App(wgpu::Device, wgpu::Queue);

impl std::ops::Deref for App {
    type Target = wgpu::Device;

    fn deref(&self) -> &wgpu::Device {
        &self.0
    }
}

impl App {
    pub fn converter(&self, backend: Backend) -> Converter {
        Converter::from_device(backend, &self.0, &self.1).unwrap()
    }

    pub fn tuned(&self, tuning: Tuning) -> Converter {
        Converter::tuned(&self.0, &self.1, tuning).unwrap()
    }
}

/// Runs work that makes a wgpu instance while no other test does, as docs/rendering.md advises.
pub fn alone<T>(work: impl FnOnce() -> T) -> T {
    static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    work()
}

/// The tests' adapter.
pub fn adapter() -> wgpu::Adapter {
    alone(find_adapter)
}

/// Whether the adapter lets a texture have this usage. Some of OpenGL's cannot draw to f32.
pub fn allows(format: TextureFormat, usage: TextureUsages) -> bool {
    let adapter = adapter();
    adapter.get_info().backend != wgpu::Backend::Gl
        || adapter.get_texture_format_features(format).allowed_usages.contains(usage)
}

fn find_adapter() -> wgpu::Adapter {
    let wanted = crate::harness::gpu().device().unwrap().adapter_info();
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    // As docs/rendering.md tells an app that opens devices on several threads.
    descriptor.flags.remove(wgpu::InstanceFlags::DEBUG);
    let instance = wgpu::Instance::new(descriptor);
    let adapters = block_on(instance.enumerate_adapters(wanted.backend.into()));
    adapters.into_iter().find(|adapter| adapter.get_info().name == wanted.name).unwrap()
}

/// A new device with no optional feature.
pub fn open_with(limits: wgpu::Limits) -> App {
    open_wanting(wgpu::Features::empty(), limits)
}

/// A new device with those of the features that the adapter has.
pub fn open_wanting(features: wgpu::Features, required_limits: wgpu::Limits) -> App {
    alone(|| {
        let adapter = find_adapter();
        let descriptor = wgpu::DeviceDescriptor {
            required_features: features & adapter.features(),
            required_limits,
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = block_on(adapter.request_device(&descriptor)).unwrap();
        App(device, queue)
    })
}

pub fn open() -> App {
    open_with(wgpu::Limits::downlevel_defaults())
}

/// A device that checks every command and runs none, so it needs no adapter.
pub fn stub() -> App {
    stub_with(wgpu::Features::empty())
}

/// As `stub`. It does make the copies between buffers.
pub fn stub_with(required_features: wgpu::Features) -> App {
    let (device, queue) =
        wgpu::Device::noop(&wgpu::DeviceDescriptor { required_features, ..Default::default() });
    App(device, queue)
}

pub fn buffer(device: &wgpu::Device, contents: &[u8]) -> wgpu::Buffer {
    let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
    device.create_buffer_init(&wgpu::util::BufferInitDescriptor { label: None, contents, usage })
}

pub fn descriptor(
    [width, height]: [usize; 2],
    format: TextureFormat,
    usage: TextureUsages,
) -> wgpu::TextureDescriptor<'static> {
    wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d {
            width: width as u32,
            height: height as u32,
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
        texture_binding_view_dimension: None,
    }
}

pub fn texture(
    device: &wgpu::Device,
    size: [usize; 2],
    format: TextureFormat,
    usage: TextureUsages,
    bytes: &[u8],
) -> wgpu::Texture {
    let descriptor = descriptor(size, format, usage | TextureUsages::COPY_SRC);
    device.create_texture_with_data(&device.queue(), &descriptor, Default::default(), bytes)
}

pub fn submit(device: &wgpu::Device, record: impl FnOnce(&mut wgpu::CommandEncoder)) {
    let mut encoder = device.create_command_encoder(&Default::default());
    record(&mut encoder);
    device.queue().submit([encoder.finish()]);
}

fn download(
    device: &wgpu::Device,
    size: u64,
    copy: impl FnOnce(&mut wgpu::CommandEncoder, &wgpu::Buffer),
) -> Vec<u8> {
    let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
    let staging = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage,
        mapped_at_creation: false,
    });
    submit(device, |encoder| copy(encoder, &staging));
    staging.map_async(wgpu::MapMode::Read, .., Result::unwrap);
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    staging.get_mapped_range(..).unwrap().to_vec()
}

pub fn read_buffer(device: &wgpu::Device, buffer: &wgpu::Buffer) -> Vec<u8> {
    download(device, buffer.size(), |encoder, staging| {
        encoder.copy_buffer_to_buffer(buffer, 0, staging, 0, None);
    })
}

pub fn read_texture(device: &wgpu::Device, texture: &wgpu::Texture) -> Vec<u8> {
    read_part(device, texture, 0, 0)
}

/// One mip level of one layer.
pub fn read_part(device: &wgpu::Device, texture: &wgpu::Texture, level: u32, z: u32) -> Vec<u8> {
    let size = texture.size().mip_level_size(level, texture.dimension());
    let row = size.width * texture.format().block_copy_size(None).unwrap();
    let stride = row.next_multiple_of(256);
    let bytes = download(device, (stride * size.height).into(), |encoder, buffer| {
        let origin = wgpu::Origin3d { x: 0, y: 0, z };
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(stride),
            rows_per_image: None,
        };
        encoder.copy_texture_to_buffer(
            wgpu::TexelCopyTextureInfo { mip_level: level, origin, ..texture.as_image_copy() },
            wgpu::TexelCopyBufferInfo { buffer, layout },
            wgpu::Extent3d { depth_or_array_layers: 1, ..size },
        );
    });
    bytes.chunks(stride as usize).flat_map(|bytes| &bytes[..row as usize]).copied().collect()
}
