//! A picture, or a video's frames as they fall due, in a texture of linear light.

use std::io::Read;
use std::sync::mpsc::{Receiver, TryRecvError, sync_channel};
use std::time::{Duration, Instant};

use tristim::gpu::{Pass, Pixels};
use tristim::io::y4m::{self, Header, Packet};
use tristim::io::{self, ReadOptions, Reader, Stream};
use tristim::wgpu::{self, TextureFormat, TextureUsages};
use tristim::{
    Alpha, Backend, Channels, Conversion, Converter, Depth, Format, GainMap, Image, Options, Space,
};

use crate::scale::{HALVES, LIGHT, texture};
use crate::screen::Result;

pub(crate) enum File {
    Picture(Image, Option<Box<(GainMap, Image)>>),
    Video(y4m::Reader, Space),
}

impl File {
    pub(crate) fn open(path: &str, space: Option<Space>) -> Result<Self> {
        let (mut options, mut start) = (ReadOptions::default(), [0; y4m::SIGNATURE.len()]);
        // The reader of pictures says what is wrong with a file that does not open.
        _ = std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start));
        let reader = if path == "-" {
            y4m::Reader::from_stream(Stream::new("standard input", std::io::stdin()), &options)?
        } else if start == y4m::SIGNATURE {
            y4m::Reader::open(path, &options)?
        } else {
            options.space = space;
            let mut reader = Reader::open(path, &options)?;
            let map = reader.info().gain_map.clone().zip(reader.read_gain_map()?);
            return Ok(Self::Picture(reader.read_rows(usize::MAX)?, map.map(Box::new)));
        };
        let space = space.or((reader.header().layout.bits() == 8).then_some(Space::SRGB));
        let space = space.ok_or("it may be HDR, so name its space after it, such as rec2100-pq")?;
        // Players take HLG to be a display's light.
        Ok(Self::Video(
            reader,
            if space == Space::REC2100_HLG { Space::REC2100_HLG_DISPLAY } else { space },
        ))
    }

    pub(crate) fn size(&self) -> [usize; 2] {
        match self {
            Self::Picture(image, _) => [image.width(), image.height()],
            Self::Video(reader, _) => [reader.header().width, reader.header().height],
        }
    }

    /// Whether it can hold light above white, apart from a gain map, which fits the display by itself.
    pub(crate) fn is_hdr(&self) -> bool {
        let (space, has_floats) = match self {
            Self::Picture(image, _) => {
                (image.space(), matches!(image.format().depth, Depth::F16 | Depth::F32))
            }
            Self::Video(_, space) => (space, false),
        };
        has_floats || Conversion::new(space.clone(), Space::XYZ).color([1.0; 3])[1] > 1.01
    }
}

pub(crate) struct Source {
    pub light: wgpu::Texture,
    pub video: Option<Video>,
    pub photo: Option<Photo>,
}

impl Source {
    pub(crate) fn new(device: &wgpu::Device, file: File) -> Result<Self> {
        let ([width, height], side) =
            (file.size(), device.limits().max_texture_dimension_2d as usize);
        if width.max(height) > side || width.min(height) == 0 {
            return Err(
                format!("a texture has 1 to {side} pixels a side, not {width}x{height}").into()
            );
        }
        let usage = TextureUsages::COPY_DST | TextureUsages::RENDER_ATTACHMENT;
        let light = texture(device, [width as u32, height as u32], HALVES, usage);
        let (mut video, mut photo) = (None, None);
        match file {
            File::Video(reader, space) => video = Some(Video::new(device, reader, space)?),
            File::Picture(image, Some(map)) => photo = Some(Photo::new(device, &image, *map)?),
            File::Picture(image, None) => upload(&device.queue(), &light, halves(&image)?.bytes()),
        }
        Ok(Self { light, video, photo })
    }
}

/// Premultiplied light is the picture over black.
fn halves(image: &Image) -> tristim::Result<Image> {
    let format = Format::new(Depth::F16, Channels::Rgba).with_alpha(Alpha::Premultiplied);
    let conversion = Conversion::new(image.space().clone(), LIGHT);
    Converter::new(Backend::Cpu)?.convert_to_image(image.view(), &conversion, format)
}

/// A photograph and its gain map, as two textures.
pub(crate) struct Photo {
    base: wgpu::Texture,
    map: wgpu::Texture,
    pass: Pass,
    options: Options,
}

impl Photo {
    fn new(
        device: &wgpu::Device,
        image: &Image,
        (mut numbers, map): (GainMap, Image),
    ) -> Result<Self> {
        let codes = Conversion::new(map.space().clone(), map.space().clone());
        let map = Converter::new(Backend::Cpu)?.convert_to_image(
            map.view(),
            &codes,
            Format::new(Depth::U8, Channels::Rgba),
        )?;
        let [base, map] =
            [(halves(image)?, HALVES), (map, TextureFormat::Rgba8Unorm)].map(|(image, format)| {
                let size = [image.width() as u32, image.height() as u32];
                let filled = texture(device, size, format, TextureUsages::COPY_DST);
                upload(&device.queue(), &filled, image.bytes());
                filled
            });
        // The base has left the space whose primaries the map is for.
        numbers.space = numbers.space.or(image.space().primaries().map(|_| image.space().clone()));
        let pass = Pass::new(device, Conversion::new(LIGHT, LIGHT))?;
        Ok(Self { base, map, pass, options: Options::default().with_gain_map(numbers) })
    }

    /// Records the rendition for a display into `light` if that has changed, and says whether it had.
    pub(crate) fn follow(
        &mut self,
        display: &Options,
        encoder: &mut wgpu::CommandEncoder,
        light: &wgpu::Texture,
    ) -> Result<bool> {
        let headroom =
            display.target_peak.map_or(1.0, |peak| peak / display.target_white.unwrap_or(203.0));
        let peak = (203.0 * headroom).min(10_000.0);
        if self.options.target_peak.replace(peak) == Some(peak) {
            return Ok(false);
        }
        // A new peak builds no pipeline.
        self.pass.set_options(self.options.clone())?;
        let base = Pixels::texture(&self.base);
        self.pass.encode(encoder, base.with_gain_map(&Pixels::texture(&self.map)), light)?;
        Ok(true)
    }
}

fn upload(queue: &wgpu::Queue, texture: &wgpu::Texture, bytes: &[u8]) {
    let bytes_per_row = Some((bytes.len() / texture.height() as usize) as u32);
    let rows = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
    queue.write_texture(texture.as_image_copy(), bytes, rows, texture.size());
}

pub(crate) struct Video {
    header: Header,
    space: Space,
    pass: Pass,
    /// Each with its number of bytes.
    planes: Vec<(wgpu::Texture, usize)>,
    frames: Receiver<std::result::Result<Packet, io::Error>>,
    /// When the next frame is to be shown, or `None` after the last.
    pub due: Option<Instant>,
}

impl Video {
    fn new(device: &wgpu::Device, mut reader: y4m::Reader, space: Space) -> Result<Self> {
        let header = reader.header().clone();
        let (format, sample) = match header.layout.bits() {
            8 => (TextureFormat::R8Unorm, 1),
            _ => (TextureFormat::R16Uint, 2),
        };
        let planes = header.layout.plane_sizes(header.width, header.height).into_iter().map(
            |[row, rows]| {
                (
                    texture(
                        device,
                        [(row / sample) as u32, rows as u32],
                        format,
                        TextureUsages::COPY_DST,
                    ),
                    row * rows,
                )
            },
        );
        // A pipe may keep its reader waiting, so that has a thread of its own.
        let (sender, frames) = sync_channel(2);
        std::thread::spawn(move || {
            loop {
                let mut packet = Packet::default();
                let next = reader.read(&mut packet).map(|is_read| is_read.then_some(packet));
                if next.transpose().is_none_or(|next| sender.send(next).is_err()) {
                    return;
                }
            }
        });
        let pass = Pass::new(device, Conversion::new(space.clone(), LIGHT))?;
        Ok(Self {
            planes: planes.collect(),
            header,
            space,
            pass,
            frames,
            due: Some(Instant::now()),
        })
    }

    /// Records the next frame into `light` if it is due, and says whether it was. A late one delays the rest.
    pub(crate) fn advance(
        &mut self,
        queue: &wgpu::Queue,
        encoder: &mut wgpu::CommandEncoder,
        light: &wgpu::Texture,
    ) -> Result<bool> {
        let Some(due) = self.due.filter(|due| *due <= Instant::now()) else { return Ok(false) };
        let packet = match self.frames.try_recv() {
            Ok(packet) => packet?,
            Err(why) => {
                self.due =
                    (why == TryRecvError::Empty).then(|| Instant::now() + Duration::from_millis(5));
                return Ok(false);
            }
        };
        let period = match self.header.rate {
            [0, _] | [_, 0] => Duration::from_secs(1) / 25,
            [frames, seconds] => Duration::from_secs(seconds.into()) / frames,
        };
        self.due = Some(Instant::now().max(due + period));
        let mut bytes = &packet.bytes[..];
        for (texture, length) in &self.planes {
            upload(queue, texture, bytes.split_off(..*length).ok_or("the frame is short")?);
        }
        let planes = self.planes.iter().map(|plane| &plane.0);
        let frame = Pixels::planes(planes, self.header.layout, self.header.coding(&self.space));
        self.pass.encode(encoder, frame, light)?;
        Ok(true)
    }
}
