//! Files made byte by byte or by other crates, and ways to run the command on them.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;
use tristim::io::{self, Info};
use tristim::{Backend, Channels, Converter, Depth, Format, Image, Space};

pub use crate::icc::*;

/// A temporary folder.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, bytes: &[u8]) -> PathBuf {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }

    pub fn get(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn image(&self, name: &str) -> Image {
        io::read(self.path(name)).unwrap()
    }

    /// What a folder inside this one holds, hidden files too, in order.
    pub fn names(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The command in this folder, with arguments that are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(crate::helpers::command_path());
        command.current_dir(self.0.path()).args(arguments.split(' '));
        command
    }

    /// Runs the command, checks its exit code, and returns its standard error.
    #[track_caller]
    pub fn run(&self, arguments: &str, code: i32) -> String {
        let output = self.command(arguments).output().unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(code), "{arguments}: {errors}");
        errors
    }
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| text.contains(part)), "{text:?} lacks one of {parts:?}");
}

pub fn holds(file: &[u8], part: &[u8]) -> bool {
    file.windows(part.len()).any(|run| run == part)
}

/// Checks the largest difference. NaN fails.
#[track_caller]
pub fn assert_near(got: &[f32], wanted: &[f32], tolerance: f32) {
    assert_eq!(got.len(), wanted.len());
    for (i, (got, wanted)) in got.iter().zip(wanted).enumerate() {
        assert!(
            (got - wanted).abs() <= tolerance,
            "{i}: {got} is not within {tolerance} of {wanted}"
        );
    }
}

pub fn read(bytes: &[u8]) -> Result<Image, io::Error> {
    io::read(Folder::new().put("file", bytes))
}

pub fn read_as(bytes: &[u8], space: Space) -> Result<Image, io::Error> {
    let options = io::ReadOptions::default().with_space(space);
    io::Reader::open(Folder::new().put("file", bytes), &options)?.read_rows(usize::MAX)
}

/// A CMYK file's samples, from 0 to 1.
pub fn inks(bytes: &[u8]) -> Vec<f32> {
    let press = crate::print::profiles::space_of(&crate::print::profiles::press());
    read_as(bytes, press).unwrap().bytes().iter().map(|code| f32::from(*code) / 255.0).collect()
}

pub fn info(bytes: &[u8]) -> Info {
    io::info(Folder::new().put("file", bytes)).unwrap()
}

/// An image's colours in another space, by the reference.
pub fn values(image: &Image, space: &str) -> Vec<f32> {
    let format = Format::new(Depth::F32, Channels::Rgb);
    let mut out =
        Image::new(image.width(), image.height(), format, space.parse().unwrap()).unwrap();
    Converter::new(Backend::Reference).unwrap().convert(image.view(), out.view_mut()).unwrap();
    out.into_vec().unwrap()
}

/// Bytes that do not repeat and are the same every time.
pub fn noise(count: usize) -> Vec<u8> {
    let step = |state: &u64| Some(state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
    std::iter::successors(Some(1931), step)
        .skip(1)
        .take(count)
        .map(|state| (state >> 56) as u8)
        .collect()
}

pub fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut stream = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    stream.write_all(bytes).unwrap();
    stream.finish().unwrap()
}

pub fn png_chunk((name, data): &Chunk) -> Vec<u8> {
    let mut crc = flate2::Crc::new();
    crc.update(&[&name[..], data].concat());
    [&(data.len() as u32).to_be_bytes()[..], &name[..], data, &crc.sum().to_be_bytes()].concat()
}

/// A PNG of `[bits, colour type]`, with `chunks` before its rows. Each row starts with its filter.
pub fn png_of(size: [u32; 2], layout: [u8; 2], chunks: &[Chunk], rows: &[u8]) -> Vec<u8> {
    let header = [size.map(u32::to_be_bytes).as_flattened(), &layout, &[0; 3]].concat();
    let all = [&[(b"IHDR", header)], chunks, &[(b"IDAT", zlib(rows)), (b"IEND", vec![])]].concat();
    b"\x89PNG\r\n\x1a\n".iter().copied().chain(all.iter().flat_map(png_chunk)).collect()
}

/// A PNG of one 8-bit pixel.
pub fn png([r, g, b]: [u8; 3], chunks: &[Chunk]) -> Vec<u8> {
    png_of([1, 1], [8, 2], chunks, &[0, r, g, b])
}

pub fn iccp(profile: &[u8]) -> Chunk {
    (b"iCCP", [b"name\0\0", &zlib(profile)[..]].concat())
}

/// A baseline JPEG with more segments after its start marker.
pub fn jpeg(
    pixels: &[u8],
    [width, height]: [u16; 2],
    kind: jpeg_encoder::ColorType,
    segments: &[(u8, &[u8])],
) -> Vec<u8> {
    let mut bytes = Vec::new();
    jpeg_encoder::Encoder::new(&mut bytes, 100).encode(pixels, width, height, kind).unwrap();
    for (marker, data) in segments.iter().rev() {
        bytes.splice(
            2..2,
            [&[0xff, *marker], &(data.len() as u16 + 2).to_be_bytes(), *data].concat(),
        );
    }
    bytes
}

pub fn npy(dtype: &str, fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let text = format!("{{'descr': '{dtype}', 'fortran_order': {order}, 'shape': ({shape})}}\n");
    [b"\x93NUMPY\x01\0", &(text.len() as u16).to_le_bytes()[..], text.as_bytes(), data].concat()
}

/// A big-endian TIFF, which is not the order that we write.
#[derive(Clone, Default)]
pub struct Tiff {
    fields: BTreeMap<u16, (u16, u32, Vec<u8>)>,
    chunks: Vec<Vec<u8>>,
}

impl Tiff {
    pub fn new([width, height]: [u32; 2], photometric: u16, bits: u16, samples: u16) -> Self {
        let tiff = Self::default().longs(256, &[width]).longs(257, &[height]);
        tiff.shorts(258, &vec![bits; samples.into()])
            .shorts(262, &[photometric])
            .shorts(277, &[samples])
    }

    pub fn field(mut self, tag: u16, kind: u16, count: usize, bytes: Vec<u8>) -> Self {
        self.fields.insert(tag, (kind, count as u32, bytes));
        self
    }

    pub fn shorts(self, tag: u16, values: &[u16]) -> Self {
        self.field(tag, 3, values.len(), be16(values))
    }

    pub fn longs(self, tag: u16, values: &[u32]) -> Self {
        self.field(tag, 4, values.len(), be32(values))
    }

    pub fn text(self, tag: u16, text: &str) -> Self {
        self.field(tag, 2, text.len() + 1, [text.as_bytes(), &[0]].concat())
    }

    /// Adds a strip or a tile.
    pub fn chunk(mut self, bytes: &[u8]) -> Self {
        self.chunks.push(bytes.to_vec());
        self
    }

    pub fn bytes(&self) -> Vec<u8> {
        Self::pages(std::slice::from_ref(self))
    }

    pub fn pages(pages: &[Self]) -> Vec<u8> {
        let mut out = b"MM\0*\0\0\0\0".to_vec();
        let mut link = 4;
        for page in pages {
            let directory = page.append(&mut out);
            out[link..][..4].copy_from_slice(&directory.to_be_bytes());
            link = out.len() - 4;
        }
        out
    }

    /// Appends the data and then the directory, and returns where that is.
    pub fn append(&self, out: &mut Vec<u8>) -> u32 {
        let mut store = |bytes: &[u8]| {
            out.extend(bytes);
            (out.len() - bytes.len()) as u32
        };
        let mut page = self.clone();
        if !self.chunks.is_empty() {
            let offsets: Vec<_> = self.chunks.iter().map(|chunk| store(chunk)).collect();
            let sizes: Vec<_> = self.chunks.iter().map(|chunk| chunk.len() as u32).collect();
            let tags = if self.fields.contains_key(&322) { [324, 325] } else { [273, 279] };
            page = page.longs(tags[0], &offsets).longs(tags[1], &sizes);
        }
        let mut table = be16(&[page.fields.len() as u16]);
        for (tag, (kind, count, bytes)) in page.fields {
            let value =
                if bytes.len() > 4 { be32(&[store(&bytes)]) } else { [bytes, vec![0; 4]].concat() };
            table.extend([be16(&[tag, kind]), be32(&[count]), value[..4].to_vec()].concat());
        }
        store(&[table, vec![0; 4]].concat())
    }
}

/// A camera's EXIF: its make, a date, a maker's note, and the name of its colour rules.
pub fn exif(orientation: u16, rules: &str) -> Vec<u8> {
    let mut out = b"MM\0*\0\0\0\0".to_vec();
    let index = Tiff::default().text(1, rules).append(&mut out);
    let photo = Tiff::default().text(36867, "2020:01:02 03:04:05").text(37500, "a private note");
    let space = if rules == "R98" { 1 } else { 0xffff };
    let photo = photo.shorts(40961, &[space]).longs(40965, &[index]).append(&mut out);
    let main =
        Tiff::default().text(271, "A maker").shorts(274, &[orientation]).longs(34665, &[photo]);
    let first = main.append(&mut out);
    out[4..8].copy_from_slice(&first.to_be_bytes());
    out
}

/// An EXR of f32 channels, each of one value, whose data lies at `corner` in a 3x2 frame.
pub fn exr(
    channels: &[(&str, f32)],
    size: [usize; 2],
    corner: [i32; 2],
    edit: impl FnOnce(&mut exr::prelude::ImageAttributes),
) -> Vec<u8> {
    use exr::prelude::*;
    let plane = |(name, v): &(&str, f32)| {
        AnyChannel::new(*name, FlatSamples::F32(vec![*v; size[0] * size[1]]))
    };
    let channels = AnyChannels::sort(channels.iter().map(plane).collect());
    let place = LayerAttributes::default().with_position(Vec2(corner[0], corner[1]));
    let layer = Layer::new((size[0], size[1]), place, Encoding::FAST_LOSSLESS, channels);
    let mut attributes = ImageAttributes::with_size((3, 2));
    edit(&mut attributes);
    let mut out = std::io::Cursor::new(Vec::new());
    Image::new(attributes, layer).write().non_parallel().to_buffered(&mut out).unwrap();
    out.into_inner()
}

/// A lossless WebP of one pixel.
pub fn webp(
    pixel: [u8; 3],
    edit: impl FnOnce(&mut image_webp::WebPEncoder<&mut Vec<u8>>),
) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = image_webp::WebPEncoder::new(&mut bytes);
    edit(&mut encoder);
    encoder.encode(&pixel, 1, 1, image_webp::ColorType::Rgb8).unwrap();
    bytes
}

/// A version 5 BMP one pixel wide, whose rows are blue, green, red and padding, from the bottom.
pub fn bmp(rows: &[[u8; 4]], profile: &[u8]) -> Vec<u8> {
    let mut fields = [0u32; 31];
    fields[..4].copy_from_slice(&[124, 1, rows.len() as u32, 24 << 16 | 1]);
    fields[14] = u32::from_be_bytes(if profile.is_empty() { *b"sRGB" } else { *b"MBED" });
    (fields[28], fields[29]) = (124 + 4 * rows.len() as u32, profile.len() as u32);
    let words = [0, 0, 138].into_iter().chain(fields).flat_map(u32::to_le_bytes);
    [b"BM", &words.collect::<Vec<_>>()[..], rows.as_flattened(), profile].concat()
}
