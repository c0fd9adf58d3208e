//! Each kind of kernel on data that is on the device, beside a copy of as many bytes there.

use std::time::Duration;

use serde_json::{Value, json};
use tristim::gpu::Pixels;
use tristim::tuning::Tuning;
use tristim::wgpu::{self, TextureUsages};
use tristim::{Channels, Depth, Result, Space};

use crate::case::{Case, CaseEnd, Operation, Storage};
use crate::cases;
use crate::modelled::{self, Held};
use crate::report::short;
use crate::resident::Resident;
use crate::stopwatch::{Stopwatch, race_on_rows};
use crate::timing::{Size, race, rounded};
use crate::worker::{Timed, UHD_4K, UHD_8K, ms, rate, ratio};

/// The model's card has so many slots for each byte of its memory's bandwidth.
const SLOTS_A_BYTE: f64 = 20.0;
/// The rows of noise that are repeated down a frame.
const NOISE: usize = 256;

#[derive(Clone)]
pub(crate) struct Kind {
    pub name: String,
    pub case: Case,
    pub held: [Held; 2],
    /// If the model counts it.
    pub slots: Option<u32>,
}

impl Kind {
    pub(crate) fn in_buffers(case: Case) -> Self {
        Self { name: case.to_string(), case, held: [Held::Buffer; 2], slots: None }
    }

    /// Those that it reads and writes.
    fn bytes(&self, size: Size) -> usize {
        let Case { source, target, task } = &self.case;
        let second = match task {
            Operation::Compare(_) => source.bytes(size),
            _ if self.case.has_gain_map() => source.bytes(size.halved()),
            _ => 0,
        };
        source.bytes(size) + second + target.bytes(self.case.written(size))
    }
}

/// Those of the model, and then those of `tristim bench`.
pub(crate) fn kinds() -> Result<Vec<Kind>> {
    let modelled = modelled::all()?.into_iter().map(|it| Kind {
        name: it.name.to_owned(),
        case: it.case,
        held: it.held,
        slots: Some(it.slots),
    });
    let others = cases::all()?.into_iter().filter(cases::has_its_own_kind_of_kernel);
    Ok(modelled.chain(others.map(Kind::in_buffers)).collect())
}

pub(crate) fn rows() -> Result<Vec<Timed>> {
    let row = |kind: &Kind, (label, frame)| {
        let (name, kind) = (format!("{}, {label}", kind.name), kind.clone());
        Timed::new(name, move |card, allowed| beside_a_copy(&card.device, &kind, frame, allowed))
    };
    let sizes = [("4K", UHD_4K), ("8K", UHD_8K)];
    Ok(kinds()?.iter().flat_map(|kind| sizes.map(|size| row(kind, size))).collect())
}

/// A kernel with its buffers, and with the textures that take their place.
pub(crate) struct Loaded {
    resident: Resident,
    /// For each input, and last the output.
    textures: Vec<Vec<wgpu::Texture>>,
}

impl Loaded {
    pub(crate) fn new(
        device: &wgpu::Device,
        kind: &Kind,
        size: Size,
        tuning: Tuning,
    ) -> Result<Self> {
        let (case, rows) = (&kind.case, size.height.min(NOISE));
        let noise = case.memory(Size { height: rows, ..size })?;
        let mut resident = Resident::new(device, case.clone(), size, (&noise, rows))?;
        resident.pass = resident.pass.tuned(tuning);
        let inputs = resident.inputs.iter().map(|input| (&case.source, kind.held[0], input));
        let ends = inputs.chain([(&case.target, kind.held[1], &resident.output)]);
        let textures = ends.map(|(end, held, buffer)| textures(device, end, held, buffer, size));
        Ok(Self { textures: textures.collect(), resident })
    }

    pub(crate) fn time(&self, stopwatch: &mut Stopwatch) -> Result<Duration> {
        let Resident { case, inputs, .. } = &self.resident;
        let ends = inputs.iter().map(|_| &case.source).chain([&case.target]);
        let pixels = ends.zip(&self.textures).map(|(end, textures)| {
            textures.first().map(|first| match end.storage {
                Storage::Pixels(_) => first.into(),
                Storage::Frame(layout, coding) => Pixels::planes(textures, layout, coding),
            })
        });
        self.resident.time(stopwatch, &Vec::from_iter(pixels))
    }
}

/// Copies of the planes in a buffer. The kit's widths give rows that are aligned for that.
fn textures(
    device: &wgpu::Device,
    end: &CaseEnd,
    held: Held,
    buffer: &wgpu::Buffer,
    size: Size,
) -> Vec<wgpu::Texture> {
    let (texels, usage) = match &held {
        Held::Buffer => return Vec::new(),
        Held::Textures(texels) => (*texels, TextureUsages::RENDER_ATTACHMENT),
        Held::StorageTexture(texel) => {
            (std::slice::from_ref(texel), TextureUsages::STORAGE_BINDING)
        }
    };
    let (mut encoder, mut made) = (device.create_command_encoder(&Default::default()), Vec::new());
    for ((texel, [stride, rows]), place) in
        texels.iter().zip(end.planes(size)).zip(end.places(size))
    {
        let (format, stride) = (wgpu::TextureFormat::from(*texel), stride as u32);
        let width = stride / format.block_copy_size(None).unwrap_or(1);
        let texture = device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height: rows as u32, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: usage | TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST,
            view_formats: &[],
            texture_binding_view_dimension: None,
        });
        let layout = wgpu::TexelCopyBufferLayout {
            offset: place.start as u64,
            bytes_per_row: Some(stride),
            rows_per_image: None,
        };
        let from = wgpu::TexelCopyBufferInfo { buffer, layout };
        encoder.copy_buffer_to_texture(from, texture.as_image_copy(), texture.size());
        made.push(texture);
    }
    device.queue().submit([encoder.finish()]);
    made
}

/// A card gets the whole frame, if it can bind that, as planes in a buffer must be bound whole. A
/// software driver gets as many rows as there is time for.
pub(crate) fn race_on_device<const N: usize>(
    device: &wgpu::Device,
    Kind { case, .. }: &Kind,
    mut frame: Size,
    allowed: Duration,
    mut race: impl FnMut(Size, Duration) -> Result<[Duration; N]>,
) -> Result<(Size, [Duration; N])> {
    let (ends, room) =
        ([&case.source, &case.target], device.limits().max_storage_buffer_binding_size);
    let has_planes = ends.iter().any(|end| matches!(end.storage, Storage::Frame(..)));
    while has_planes && ends.iter().any(|end| end.bytes(frame) as u64 >= room) {
        frame.height /= 2;
    }
    match device.adapter_info().device_type {
        wgpu::DeviceType::Cpu => race_on_rows(frame, allowed, race),
        _ => Ok((frame, race(frame, allowed)?)),
    }
}

fn beside_a_copy(
    device: &wgpu::Device,
    kind: &Kind,
    frame: Size,
    allowed: Duration,
) -> Result<Value> {
    let stopwatch = &mut Stopwatch::new(device)?;
    // The copy is the faster of the API's own and a kernel that moves 16 bytes at a time.
    let vectors = CaseEnd::pixels(Space::SRGB, Depth::F32, Channels::Rgba);
    let copying = Kind::in_buffers(Case::new(vectors.clone(), vectors));
    let (size, [time, by_kernel, by_api]) =
        race_on_device(device, kind, frame, allowed, |size, allowed| {
            let work = Loaded::new(device, kind, size, Tuning::default())?;
            let rows = Size { width: 64, height: kind.bytes(size).div_ceil(64 * 32) };
            let copy = Loaded::new(device, &copying, rows, Tuning::default())?;
            let Resident { inputs, output, .. } = &copy.resident;
            race(allowed, |rival| match rival {
                0 => work.time(stopwatch),
                1 => copy.time(stopwatch),
                _ => stopwatch.time_around(|encoder| {
                    encoder.copy_buffer_to_buffer(&inputs[0], 0, output, 0, None);
                    Ok(())
                }),
            })
        })?;
    let (bytes, copy) = (kind.bytes(size), by_kernel.min(by_api));
    let slots_a_byte =
        kind.slots.map(|slots| f64::from(slots) * size.pixels() as f64 / bytes as f64);
    let is_bound_by_memory = slots_a_byte.is_some_and(|slots| slots < SLOTS_A_BYTE);
    let (share, speed) = (ratio(copy, time), rate(bytes, time));
    let part = if size.height < frame.height {
        format!(" on {} rows", size.height)
    } else {
        String::new()
    };
    Ok(json!({
        "summary": format!("{} ms{part}, {speed} GB/s, {share} of the copy", ms(time)),
        "short": short([
            (share >= 0.8 || !is_bound_by_memory, "0.8 of the copy"),
            (share >= 0.3 || is_bound_by_memory, "0.3 of the copy"),
        ]),
        "width": size.width,
        "height": size.height,
        "bytes": bytes,
        "ms": ms(time),
        "copy_by_kernel_ms": ms(by_kernel),
        "copy_by_api_ms": ms(by_api),
        "share_of_copy": share,
        "slots_a_byte": slots_a_byte.map(rounded),
        "timer": stopwatch.name(),
    }))
}
