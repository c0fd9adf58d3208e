//! The kernels that `benches/slots` counts on a model of a card, and that the kit times on a real one.

use tristim::Channels::{Bgra, Cmyk, Gray, Rgba};
use tristim::Depth::{F16, F32, U8};
use tristim::kernel::Texel::{self, *};
use tristim::video::{Coding, Layout};
use tristim::{Difference, Formula, Lut, Options, Result, Space, ToneMap};

use crate::case::{Case, CaseEnd, Operation, Storage};

/// What holds an end on the device.
#[derive(Clone, Copy)]
pub(crate) enum Held {
    Buffer,
    /// One for each plane. As an output, they are drawn to.
    Textures(&'static [Texel]),
    StorageTexture(Texel),
}

#[derive(Clone)]
pub(crate) struct Modelled {
    pub name: &'static str,
    pub case: Case,
    /// The sources, and the target.
    pub held: [Held; 2],
    /// The most slots that a pixel may take.
    pub slots: u32,
    /// The most loads and stores.
    #[allow(dead_code, reason = "only the model reads it")]
    pub accesses: u32,
    /// How often its loops run, from the outermost inwards.
    #[allow(dead_code, reason = "only the model reads it")]
    pub turns: &'static [u32],
}

type Side = (CaseEnd, Held);

fn row(name: &'static str, slots: u32, input: &Side, options: &Options, output: &Side) -> Modelled {
    let task =
        Operation::Convert(options.clone(), (*options != Options::default()).then_some(name));
    let case = Case { source: input.0.clone(), target: output.0.clone(), task };
    Modelled { name, case, held: [input.1, output.1], slots, accesses: 16, turns: &[] }
}

pub(crate) fn all() -> Result<Vec<Modelled>> {
    let packed = |space, depth| (CaseEnd::rgb(space, depth), Held::Buffer);
    let [bytes, lab, hsv] =
        &[packed(Space::SRGB, U8), packed(Space::LAB, F32), packed(Space::HSV, U8)];
    let [p3_pixels, pixels] = &[Space::DISPLAY_P3, Space::SRGB]
        .map(|space| (CaseEnd::pixels(space, U8, Rgba), Held::Buffer));
    let [screen, wide, monitor] = &[Space::SRGB, Space::DISPLAY_P3, Space::REC709]
        .map(|space| (CaseEnd::pixels(space, U8, Bgra), Held::Textures(&[Bgra8UnormSrgb])));
    let srgb = &(CaseEnd::pixels(Space::SRGB, U8, Rgba), Held::Textures(&[Rgba8UnormSrgb]));
    let [light, halves] = &[Space::SRGB_LINEAR, Space::LAB]
        .map(|space| (CaseEnd::pixels(space, F16, Rgba), Held::Textures(&[Rgba16Float])));
    let stored = &(halves.0.clone(), Held::StorageTexture(Rgba16Float));
    let floats = &(CaseEnd::pixels(Space::SRGB_LINEAR, F32, Gray), Held::StorageTexture(R32Float));
    let press = tristim::verify::press()?;
    let inks = &(CaseEnd::pixels(press.clone(), U8, Cmyk), Held::Textures(&[Rgba8Unorm]));

    let hd = |layout| CaseEnd { space: Space::REC709, storage: Storage::Frame(layout, Coding::HD) };
    let uhd =
        |layout| CaseEnd { space: Space::REC2100_PQ, storage: Storage::Frame(layout, Coding::UHD) };
    let nv12 = &(hd(Layout::NV12), Held::Textures(&[R8Unorm, Rg8Unorm]));
    let p010 = &(uhd(Layout::P010), Held::Textures(&[R16Uint, Rg16Uint]));
    let [encoded, sdr, hdr10] = &[hd(Layout::NV12), hd(Layout::YUV420P), uhd(Layout::YUV420P10)]
        .map(|it| (it, Held::Buffer));

    let (plain, photo) = (&Options::default(), &Options::default().with_tone_map(ToneMap::Photo));
    let table = &Options::default().with_lut(Lut::new_3d(33, vec![[0.5; 3]; 33 * 33 * 33])?);
    let live = &photo.clone().with_exposure(0.5).with_target_white(240.0).with_dither(true);
    let exposed = &Options::default().with_dither(true).with_exposure(0.5);
    let proof = &Options::default().with_proof(press);
    let mut compared = row("CIEDE2000 of two sRGB textures", 423, srgb, plain, floats);
    compared.case.task =
        Operation::Compare(Difference::new(Space::SRGB, Space::SRGB, Formula::Ciede2000));

    // A strip of eight pixels takes the chroma of the column before it too.
    let strips = |row| Modelled { turns: &[9], ..row };
    // A sample of chroma is filtered from four rows of three pixels.
    let filtered = |row| Modelled { turns: &[4, 3], ..row };
    // A profile's curves and the corners of its grid are all loads.
    let loading = |accesses, row| Modelled { accesses, ..row };
    Ok(vec![
        row("buffers: 8-bit srgb to f32 lab", 103, bytes, plain, lab),
        row("buffers: f32 lab to 8-bit srgb", 116, lab, plain, bytes),
        row("buffers: 8-bit srgb to 8-bit hsv", 76, bytes, plain, hsv),
        row("Rgba16Float light to a surface", 95, light, plain, screen),
        row("Rgba16Float light, exposure and dither, to a surface", 110, light, exposed, screen),
        row("sRGB texture to lab in Rgba16Float", 168, srgb, plain, halves),
        row("sRGB texture to lab in Rgba16Float, by a compute pass", 166, srgb, plain, stored),
        row("sRGB texture to a display-p3 surface", 99, srgb, plain, wide),
        row("sRGB texture through a table of 33 to a surface", 112, srgb, table, screen),
        row("NV12 textures to a surface", 81, nv12, plain, monitor),
        row("P010 textures, photo, to a surface", 330, p010, photo, screen),
        row("P010 textures, photo, exposure, white and dither", 339, p010, live, screen),
        strips(row("sRGB texture to rec709 NV12 in a buffer", 57, srgb, plain, encoded)),
        filtered(row("sRGB texture to rec709 NV12 in textures", 145, srgb, plain, nv12)),
        strips(row("buffers: 10-bit PQ 4:2:0, photo, to 8-bit 4:2:0", 422, hdr10, photo, sdr)),
        strips(row(
            "buffers: 10-bit PQ 4:2:0, photo, exposure, white and dither",
            430,
            hdr10,
            live,
            sdr,
        )),
        row("buffers: 8-bit display-p3 RGBA to srgb", 77, p3_pixels, plain, pixels),
        row("buffers: 8-bit display-p3 RGBA, exposure and dither", 117, p3_pixels, exposed, pixels),
        loading(26, row("sRGB texture to a texture of inks", 300, srgb, plain, inks)),
        loading(26, row("texture of inks to a surface", 292, inks, plain, screen)),
        loading(51, row("sRGB texture, proofed, to a surface", 559, srgb, proof, screen)),
        compared,
    ])
}
