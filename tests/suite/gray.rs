//! One-channel pixels.

#[cfg(feature = "gpu")]
use tristim::gpu::Pass;
#[cfg(feature = "gpu")]
use tristim::wgpu::{TextureFormat, TextureUsages};
use tristim::{Alpha, Channels, Conversion, Converter, Depth, Format, Image, Space};

#[cfg(feature = "gpu")]
use crate::device;
use crate::formats::Picture;
use crate::harness::Suite;
use crate::helpers::assert_near;

pub fn add(suite: &mut Suite) {
    suite.everywhere(a_colour_is_written_as_its_luminance);
    suite.everywhere(a_grey_is_read_as_that_grey_in_every_depth);
    #[cfg(feature = "gpu")]
    suite.gpu(one_channel_textures_are_greys);
    suite.test(only_rgb_spaces_have_greys);
}

fn converted(converter: &Converter, source: &Image, format: Format, space: Space) -> Image {
    let mut target = Image::new(source.width(), source.height(), format, space).unwrap();
    converter.convert(source.view(), target.view_mut()).unwrap();
    target
}

fn a_colour_is_written_as_its_luminance(converter: &Converter) {
    let primaries = vec![255u8, 0, 0, 255, 0, 255, 0, 51, 0, 0, 255, 0];
    let source = Image::from_vec(primaries, 3, 1, Channels::Rgba, Space::SRGB).unwrap();
    let linear = converted(
        converter,
        &source,
        Format::new(Depth::F32, Channels::Gray),
        Space::REC2020_LINEAR,
    );
    // The luminances that ITU-R BT.709 gives its primaries.
    assert_near::<f32, 3>(
        linear.samples().unwrap().try_into().unwrap(),
        [0.2126, 0.7152, 0.0722],
        5e-5,
    );
    // The same under sRGB's curve.
    let format = Format::new(Depth::U8, Channels::GrayAlpha);
    assert_eq!(
        converted(converter, &source, format, Space::SRGB).bytes(),
        [127, 255, 220, 51, 76, 0]
    );
    let multiplied =
        converted(converter, &source, format.with_alpha(Alpha::Premultiplied), Space::SRGB);
    assert_eq!(multiplied.bytes(), [127, 255, 44, 51, 0, 0]);
}

fn a_grey_is_read_as_that_grey_in_every_depth(converter: &Converter) {
    for depth in [Depth::U8, Depth::U16, Depth::F16, Depth::F32] {
        for (gray, color) in
            [(Channels::Gray, Channels::Bgr), (Channels::GrayAlpha, Channels::Rgba)]
        {
            for size in [[1, 1], [263, 3]] {
                let source = Picture::noise(size, 3, Format::new(depth, gray));
                let [mut wide, mut same] = [color, gray]
                    .map(|it| Picture::blank(size, 3, Format::new(depth, it), Space::SRGB));
                source.convert(converter, &mut wide).unwrap();
                source.convert(converter, &mut same).unwrap();
                assert!(same.bytes == source.bytes, "{depth} {gray}");
                for (narrow, wide) in
                    source.bytes.chunks(source.stride).zip(wide.bytes.chunks(wide.stride))
                {
                    let pixels = narrow[..narrow.len() - 3].chunks(source.format.bytes());
                    let expected = pixels
                        .flat_map(|pixel| [&pixel[..depth.bytes()].repeat(2), pixel].concat());
                    assert!(expected.eq(wide[..wide.len() - 3].iter().copied()), "{depth} {gray}");
                }
            }
        }
    }
}

#[cfg(feature = "gpu")]
fn one_channel_textures_are_greys() {
    let (device, usage) =
        (&device::open(), TextureUsages::TEXTURE_BINDING | TextureUsages::RENDER_ATTACHMENT);
    let gray = device::texture(device, [1, 1], TextureFormat::R8Unorm, usage, &[0]);
    let color = device::texture(device, [1, 1], TextureFormat::Rgba8Unorm, usage, &[255, 0, 0, 9]);
    let pass = Pass::new(device, Conversion::new(Space::SRGB, Space::SRGB)).unwrap();
    device::submit(device, |encoder| {
        pass.encode(encoder, &color, &gray).unwrap();
        pass.encode(encoder, &gray, &color).unwrap();
    });
    assert_eq!(device::read_texture(device, &color), [127, 127, 127, 255]);
}

fn only_rgb_spaces_have_greys() {
    let refused = Image::new(1, 1, Format::new(Depth::U8, Channels::Gray), Space::LAB).unwrap_err();
    assert_eq!(
        refused.to_string(),
        "one-channel pixels must be in an RGB space, such as srgb, not lab"
    );
}
