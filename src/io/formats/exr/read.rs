//! Reads the display window of one part.

use std::collections::HashMap;
use std::fs::File;
use std::io::BufReader;

use bytemuck::pod_read_unaligned;
use exr::block::reader::{ChunksReader, Reader};
use exr::block::{BlockIndex, UncompressedBlock};
use exr::math::Vec2;
use exr::meta::attribute::SampleType;
use exr::meta::header::Header as Part;
use half::f16;
use rayon::prelude::*;

use super::attributes;
use super::screen::screen;
use crate::io::decoder::{Header, Opened, storage, whole};
use crate::io::error::{Attempt, Fault};
use crate::io::stored::{Model, Stored, buffer, require_memory};
use crate::pixel::{Alpha, Depth};
use crate::text::list;

impl From<exr::error::Error> for Fault {
    fn from(error: exr::error::Error) -> Self {
        match error {
            exr::error::Error::Io(error) => error.into(),
            exr::error::Error::NotSupported(what) => {
                Self::unsupported(format_args!("EXR files of this kind ({what})"))
            }
            other => Self::damaged(other),
        }
    }
}

pub(in crate::io::formats) fn open(file: File, length: u64) -> Opened {
    let mut source = BufReader::new(file);
    screen(&mut source)?;
    let reader = exr::block::read(source, false)?;
    let parts = reader.headers();
    let found = parts.iter().enumerate().find_map(|(i, part)| Some((i, part, choose(part)?)));
    let (index, part, (model, chosen)) =
        found.ok_or_else(|| Fault::unsupported("EXR files with neither R, G and B nor Y"))?;
    let channels = &part.channels.list;
    let all_are = |kind| chosen.iter().all(|i| channels[*i].sample_type == kind);
    if part.deep || chosen.iter().any(|i| channels[*i].sample_type == SampleType::U32) {
        return Err(Fault::unsupported("deep or integer EXR channels"));
    }
    // Each block has an offset of 8 bytes and a head of at least 8.
    if parts.iter().map(|part| part.chunk_count as u64).sum::<u64>() > length / 16 {
        return Err(Fault::cut());
    }

    let depth = if all_are(SampleType::F16) { Depth::F16 } else { Depth::F32 };
    let alpha = (chosen.len() > model.samples()).then_some(Alpha::Premultiplied);
    let stored = Stored { model, alpha, depth };
    let kind = format!("float {}", model.name());
    let words =
        format!("{}, {}", storage(8 * depth.bytes(), &kind, alpha.is_some()), part.compression);
    let (frame, data) = (part.shared_attributes.display_window, part.data_window());
    let mut header = Header::new(frame.size.x(), frame.size.y(), stored, words);
    attributes::describe(part, &mut header)?;
    if parts.len() > 1 {
        header.omissions.push(format!("only part {} of its {} is read", index + 1, parts.len()));
    }
    let others = (0..channels.len()).filter(|i| !chosen.contains(i));
    let others: Vec<_> =
        others.map(|i| channels[i].name.bytes().escape_ascii().to_string()).collect();
    if !others.is_empty() {
        header.omissions.push(format!("these channels are left out: {}", list(&others, 12)));
    }
    if !frame.contains(data) {
        header.omissions.push("its pixels outside the display window are left out".to_owned());
    }

    let shift = |data: i32, frame: i32| i64::from(data) - i64::from(frame);
    let canvas = Canvas {
        size: [header.width, header.height],
        shift: [shift(data.position.0, frame.position.0), shift(data.position.1, frame.position.1)],
        stored,
        chosen,
    };
    Ok((header, whole(move || canvas.paint(reader, index))))
}

/// The indices of the channels to read, with alpha last: those with no layer's name before them,
/// or else a renderer's combined pass, or else the first layer that has colour.
fn choose(part: &Part) -> Option<(Model, Vec<usize>)> {
    let names: Vec<_> = part.channels.list.iter().map(|channel| channel.name.to_string()).collect();
    let places: HashMap<_, _> = names.iter().enumerate().map(|(i, name)| (name, i)).rev().collect();
    let find = |layer: &str, name: &str| places.get(&format!("{layer}{name}")).copied();
    let take = |layer: &str, model: Model, wanted: &[&str]| {
        let mut chosen: Vec<_> =
            wanted.iter().map(|name| find(layer, name)).collect::<Option<_>>()?;
        chosen.extend(find(layer, "A"));
        Some((model, chosen))
    };
    let color = |layer: &str| take(layer, Model::Color, &["R", "G", "B"]);
    let layers = || names.iter().filter_map(|name| name.strip_suffix('R'));
    // Beside chroma or X and Z, Y alone would lose the colour.
    let gray = ["RY", "BY", "X"].iter().all(|name| find("", name).is_none());
    color("")
        .or_else(|| take("", Model::Gray, &["Y"]).filter(|_| gray))
        .or_else(|| layers().filter(|layer| layer.ends_with("Combined.")).find_map(color))
        .or_else(|| layers().find_map(color))
}

/// The display window. What the data window does not cover stays transparent black.
struct Canvas {
    size: [usize; 2],
    /// Where the data window starts on it.
    shift: [i64; 2],
    stored: Stored,
    chosen: Vec<usize>,
}

impl Canvas {
    fn paint(&self, reader: Reader<BufReader<File>>, index: usize) -> Attempt<Vec<u8>> {
        let part = reader.headers()[index].clone();
        let mut pixels = buffer(self.size[0] * self.size[1] * self.stored.bytes())?;
        let batch = 4 * rayon::current_num_threads();
        let block_bytes =
            part.max_block_pixel_size().area().saturating_mul(part.channels.bytes_per_pixel);
        require_memory(block_bytes.saturating_mul(3 * batch.min(part.chunk_count)))?;

        let wanted = |block: BlockIndex| block.layer == index && block.level == Vec2(0, 0);
        let mut chunks = reader.filter_chunks(false, |_, _, block| wanted(block))?;
        let meta = chunks.meta_data().clone();
        let mut seen = std::collections::HashSet::new();
        while chunks.len() > 0 {
            let packed: Vec<_> = chunks.by_ref().take(batch).collect::<Result<_, _>>()?;
            let unpack = |chunk| UncompressedBlock::decompress_chunk(chunk, &meta, false);
            for block in packed.into_par_iter().map(unpack).collect::<Result<Vec<_>, _>>()? {
                if !wanted(block.index) || !seen.insert(block.index.pixel_position) {
                    return Err(Fault::damaged("a block is in another's place"));
                }
                self.place(&block, &part, &mut pixels);
            }
        }
        Ok(pixels)
    }

    fn place(&self, block: &UncompressedBlock, part: &Part, pixels: &mut [u8]) {
        let (size, step) = (self.stored.depth.bytes(), self.stored.bytes());
        for line in block.lines(&part.channels) {
            let at = line.location;
            let Some(slot) = self.chosen.iter().position(|i| *i == at.channel) else { continue };
            let (x, y) =
                (at.position.0 as i64 + self.shift[0], at.position.1 as i64 + self.shift[1]);
            if !(0..self.size[1] as i64).contains(&y) {
                continue;
            }
            let row = &mut pixels[y as usize * self.size[0] * step..][..self.size[0] * step];
            let own_size = part.channels.list[at.channel].sample_type.bytes_per_sample();
            let samples = line.value.chunks_exact(own_size).skip((-x).max(0) as usize);
            for (pixel, sample) in row.chunks_exact_mut(step).skip(x.max(0) as usize).zip(samples) {
                let to = &mut pixel[slot * size..];
                match (own_size, size) {
                    (2, 2) => to[..2].copy_from_slice(sample),
                    (2, _) => to[..4]
                        .copy_from_slice(&pod_read_unaligned::<f16>(sample).to_f32().to_ne_bytes()),
                    _ => to[..4].copy_from_slice(sample),
                }
            }
        }
    }
}
