//! The kernels that are counted.

use tristim::kernel::{Dispatch, End, Kernel, Limits, Place, Texel};
use tristim::video::{Coding, Layout};
use tristim::{
    Channels, Conversion, Depth, Difference, Format, Formula, Lut, Options, Result, Space, ToneMap,
};

pub const SIZE: [u32; 2] = [3840, 2160];

pub struct Row {
    pub name: &'static str,
    pub kernel: Kernel,
    pub dispatches: Vec<Dispatch>,
    /// The most slots that a pixel may take.
    pub budget: u32,
    /// The most loads and stores.
    pub accesses: u32,
    /// How often its loops run, from the outermost inwards.
    pub turns: &'static [u32],
}

/// An end, with its space and its place.
type Side = (Space, End, Place);

fn textures(space: Space, end: End) -> Side {
    (space, end, Place::texture(SIZE[0], SIZE[1]))
}

fn buffer(space: Space, end: End) -> Side {
    (space, end, Place::buffer(128 << 20, SIZE[0], SIZE[1]))
}

fn row(
    name: &'static str,
    budget: u32,
    input: &Side,
    options: &Options,
    output: &Side,
) -> Result<Row> {
    let conversion =
        Conversion::new(input.0.clone(), output.0.clone()).with_options(options.clone());
    let kernel = Kernel::new(&conversion, input.1, output.1)?;
    Ok(Row {
        name,
        dispatches: kernel.dispatches(&[input.2], output.2)?,
        kernel,
        budget,
        accesses: 16,
        turns: &[],
    })
}

pub fn all() -> Result<Vec<Row>> {
    let packed = |space, depth| buffer(space, End::buffer(Format::new(depth, Channels::Rgb)));
    let (bytes, lab, hsv) = (
        &packed(Space::SRGB, Depth::U8),
        &packed(Space::LAB, Depth::F32),
        &packed(Space::HSV, Depth::U8),
    );
    let surface = |space| textures(space, End::texture(Texel::Bgra8UnormSrgb));
    let (screen, wide, monitor) =
        (&surface(Space::SRGB), &surface(Space::DISPLAY_P3), &surface(Space::REC709));
    let srgb = &textures(Space::SRGB, End::texture(Texel::Rgba8UnormSrgb));
    let [light, halves] = &[Space::SRGB_LINEAR, Space::LAB]
        .map(|space| textures(space, End::texture(Texel::Rgba16Float)));
    let nv12 = &textures(Space::REC709, End::planes(Texel::R8Unorm, Layout::NV12, Coding::HD));
    let p010 = &textures(Space::REC2100_PQ, End::planes(Texel::R16Uint, Layout::P010, Coding::UHD));
    let [encoded, sdr] = &[Layout::NV12, Layout::YUV420P]
        .map(|layout| buffer(Space::REC709, End::buffer_planes(layout, Coding::HD)));
    let hdr10 = &buffer(Space::REC2100_PQ, End::buffer_planes(Layout::YUV420P10, Coding::UHD));

    let (plain, photo) = (&Options::default(), &Options::default().with_tone_map(ToneMap::Photo));
    let table = &Options::default().with_lut(Lut::new_3d(33, vec![[0.5; 3]; 33 * 33 * 33])?);
    let dither = &Options::default().with_dither(true);
    let live = &photo.clone().with_exposure(0.5).with_target_white(240.0).with_dither(true);
    let exposed = &dither.clone().with_exposure(0.5);
    let rgba = |space| buffer(space, End::buffer(Format::new(Depth::U8, Channels::Rgba)));
    let (p3_pixels, pixels) = (&rgba(Space::DISPLAY_P3), &rgba(Space::SRGB));
    let difference = Difference::new(Space::SRGB, Space::SRGB, Formula::Ciede2000);
    let kernel = Kernel::difference(
        &difference,
        [srgb.1; 2],
        End::storage_texture(Texel::R32Float),
        &Limits::default(),
    )?;
    let press = tristim::verify::press()?;
    let (inks, proof) = (
        &textures(press.clone(), End::texture(Texel::Rgba8Unorm)),
        &plain.clone().with_proof(press),
    );
    // A strip of eight pixels takes the chroma of the column before it too.
    let strips = |row| Row { turns: &[9], ..row };
    Ok(vec![
        row("buffers: 8-bit srgb to f32 lab", 103, bytes, plain, lab)?,
        row("buffers: f32 lab to 8-bit srgb", 124, lab, plain, bytes)?,
        row("buffers: 8-bit srgb to 8-bit hsv", 82, bytes, plain, hsv)?,
        row("Rgba16Float light to a surface", 146, light, plain, screen)?,
        row("sRGB texture to lab in Rgba16Float", 180, srgb, plain, halves)?,
        row("sRGB texture to a display-p3 surface", 150, srgb, plain, wide)?,
        row("sRGB texture through a table of 33 to a surface", 160, srgb, table, screen)?,
        row("NV12 textures to a surface", 110, nv12, plain, monitor)?,
        row("P010 textures, photo, to a surface", 330, p010, photo, screen)?,
        strips(row("sRGB texture to rec709 NV12 in a buffer", 170, srgb, plain, encoded)?),
        // A sample of chroma is filtered from four rows of three pixels.
        Row {
            turns: &[4, 3],
            ..row("sRGB texture to rec709 NV12 in textures", 350, srgb, plain, nv12)?
        },
        strips(row("buffers: 10-bit PQ 4:2:0, photo, to 8-bit 4:2:0", 450, hdr10, photo, sdr)?),
        // Live numbers and dither may add 40 slots to the kernels that lack them.
        row("P010 textures, photo, exposure, white and dither", 328 + 40, p010, live, screen)?,
        row(
            "Rgba16Float light, exposure and dither, to a surface",
            90 + 40,
            light,
            exposed,
            screen,
        )?,
        strips(row(
            "10-bit PQ 4:2:0, photo, exposure, white and dither",
            420 + 40,
            hdr10,
            live,
            sdr,
        )?),
        row("buffers: 8-bit display-p3 RGBA to srgb", 77, p3_pixels, plain, pixels)?,
        row("the same, with exposure and dither", 77 + 40, p3_pixels, exposed, pixels)?,
        // A profile's curves and the corners of its grid are all loads.
        Row { accesses: 26, ..row("sRGB texture to a texture of inks", 320, srgb, plain, inks)? },
        Row { accesses: 34, ..row("texture of inks to a surface", 320, inks, plain, screen)? },
        Row {
            accesses: 59,
            ..row("sRGB texture, proofed, to a surface", 600, srgb, proof, screen)?
        },
        Row {
            name: "CIEDE2000 of two sRGB textures",
            dispatches: kernel.dispatches(&[srgb.2; 2], srgb.2)?,
            kernel,
            budget: 480,
            accesses: 16,
            turns: &[],
        },
    ])
}
