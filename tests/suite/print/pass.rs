//! Profiles of tables on an app's device.

use tristim::gpu::Pass;
use tristim::wgpu::{TextureFormat, TextureUsages};
use tristim::{Channels, Conversion, Depth, Format, Image, Options, Space};

use super::profiles::{press, space_of};
use super::reference;
use crate::device::{self, read_texture, submit};
use crate::harness::Suite;
use crate::helpers::noise;

pub fn add(suite: &mut Suite) {
    suite.gpu(a_texture_holds_four_inks);
    suite.test(a_texture_that_would_bend_inks_is_refused);
}

fn a_texture_holds_four_inks() {
    let (device, press) = (&device::open(), space_of(&press()));
    let codes = Vec::from_iter(noise(5).take(4 * 40 * 9).map(|v| v as u8));
    let texture = |format, usage| device::texture(device, [40, 9], format, usage, &codes);
    let from = texture(TextureFormat::Rgba8Unorm, TextureUsages::TEXTURE_BINDING);
    let proof = Options::default().with_proof(press.clone());
    let channels = |space: &Space| Channels::of(space, !space.is_cmyk());
    for conversion in [
        Conversion::new(Space::SRGB, press.clone()),
        Conversion::new(press, Space::SRGB),
        Conversion::new(Space::SRGB, Space::SRGB).with_options(proof),
    ] {
        let source = conversion.source.clone();
        let image = Image::from_vec(codes.clone(), 40, 9, channels(&source), source).unwrap();
        let format = Format::new(Depth::U16, channels(&conversion.target));
        let exact = reference().convert_to_image(image.view(), &conversion, format).unwrap();
        let pass = Pass::new(device, conversion).unwrap();
        for usage in [TextureUsages::STORAGE_BINDING, TextureUsages::RENDER_ATTACHMENT] {
            let to = texture(TextureFormat::Rgba8Unorm, usage);
            submit(device, |encoder| pass.encode(encoder, &from, &to).unwrap());
            for (got, exact) in
                read_texture(device, &to).iter().zip(exact.samples::<u16>().unwrap())
            {
                assert!(
                    (f32::from(*got) - f32::from(*exact) / 257.0).abs() < 0.52,
                    "{got}, {exact}"
                );
            }
        }
    }
}

fn a_texture_that_would_bend_inks_is_refused() {
    let device = &device::stub();
    let pass = Pass::new(device, Conversion::new(Space::SRGB, space_of(&press()))).unwrap();
    let texture = |format, usage| device.create_texture(&device::descriptor([2, 2], format, usage));
    let from = texture(TextureFormat::Rgba8Unorm, TextureUsages::TEXTURE_BINDING);
    for format in
        [TextureFormat::Rgba8UnormSrgb, TextureFormat::Rgb10a2Unorm, TextureFormat::R8Unorm]
    {
        let (mut encoder, to) = (
            device.create_command_encoder(&Default::default()),
            texture(format, TextureUsages::RENDER_ATTACHMENT),
        );
        let refused = pass.encode(&mut encoder, &from, &to).unwrap_err().to_string();
        assert!(refused.contains("ink"), "{refused}");
    }
}
