//! The pictures of the `image` crate.

use image::{DynamicImage, GrayAlphaImage, ImageBuffer, Luma, Rgb, RgbImage, Rgba, RgbaImage};
use tristim::{Alpha, Channels, Image, Space, convert_image, convert_image_to, f16};

use crate::harness::Suite;
use crate::helpers::assert_near;

pub fn add(suite: &mut Suite) {
    suite.test(every_kind_goes_in_and_keeps_its_alpha);
    suite.test(any_buffer_goes_in_and_comes_out);
    suite.test(samples_change_hands_without_a_copy);
    suite.test(other_layouts_are_converted_on_the_way_out);
}

/// The grey 119, with an alpha of 0.2 where there is room.
fn every_kind() -> [DynamicImage; 10] {
    let p = DynamicImage::from(RgbaImage::from_pixel(3, 2, Rgba([119, 119, 119, 51])));
    let wide = |v: u16| 257 * v;
    [
        ImageBuffer::from_pixel(3, 2, Luma([119u8])).into(),
        ImageBuffer::from_pixel(3, 2, Luma([wide(119)])).into(),
        ImageBuffer::from_pixel(3, 2, image::LumaA([119u8, 51])).into(),
        ImageBuffer::from_pixel(3, 2, image::LumaA([119, 51].map(wide))).into(),
        p.to_rgb8().into(),
        p.to_rgb16().into(),
        p.to_rgb32f().into(),
        p.to_rgba16().into(),
        p.to_rgba32f().into(),
        p,
    ]
}

fn every_kind_goes_in_and_keeps_its_alpha() {
    for picture in every_kind() {
        let lab = convert_image(&picture, Space::SRGB, Space::LAB).unwrap();
        let (pixel, has_alpha) = match &lab {
            DynamicImage::ImageRgb32F(lab) => (lab[(2, 1)].0.to_vec(), false),
            other => (other.as_rgba32f().unwrap()[(2, 1)].0.to_vec(), true),
        };
        assert_eq!(has_alpha, picture.color().has_alpha());
        assert_near([pixel[0], pixel[1], pixel[2]], [50.034, 0.0, 0.0], 1e-3);
        assert!(pixel.get(3).is_none_or(|alpha| (alpha - 0.2).abs() < 1e-6));
    }
    let error = convert_image(&every_kind()[0], Space::LAB, Space::SRGB).unwrap_err();
    assert!(error.to_string().contains("RGB space"), "{error}");
}

fn any_buffer_goes_in_and_comes_out() {
    // Borrowed, and longer than its picture.
    let samples = [255u8, 0, 0, 0, 0, 255, 7];
    let borrowed = ImageBuffer::<Rgb<u8>, _>::from_raw(1, 2, &samples[..]).unwrap();
    let hsv = convert_image_to::<Rgb<f32>>(&borrowed, Space::SRGB, Space::HSV).unwrap();
    assert_near(hsv[(0, 1)].0, [240.0, 1.0, 1.0], 1e-4);
    let back: RgbImage = convert_image_to(&hsv, Space::HSV, Space::SRGB).unwrap();
    assert_eq!(back.as_raw(), &samples[..6]);
    // BT.709's luminances of red and blue, .2126 and .0722.
    let gray: GrayAlphaImage = convert_image_to(&back, Space::SRGB, Space::SRGB_LINEAR).unwrap();
    assert_eq!(gray.into_raw(), [54, 255, 18, 255]);
    assert_eq!(convert_image(&RgbImage::new(0, 5), Space::SRGB, Space::LAB).unwrap().height(), 5);
}

fn samples_change_hands_without_a_copy() {
    for picture in every_kind() {
        let (copy, address) = (picture.clone(), picture.as_bytes().as_ptr());
        let image = Image::from_image(picture, Space::SRGB).unwrap();
        assert_eq!(image.bytes().as_ptr(), address);
        let back = DynamicImage::try_from(image).unwrap();
        assert_eq!((back.as_bytes().as_ptr(), &back), (address, &copy));
    }
}

fn other_layouts_are_converted_on_the_way_out() {
    let out = |image: tristim::Result<Image>| DynamicImage::try_from(image.unwrap()).unwrap();
    let bgra = Image::from_vec(vec![10u8, 20, 40, 51], 1, 1, Channels::Bgra, Space::SRGB);
    let straight = out(bgra.map(|image| image.with_alpha(Alpha::Premultiplied)));
    assert_eq!(straight.as_rgba8().unwrap().as_raw(), &[200, 100, 50, 51]);
    let gray = out(Image::from_vec(vec![f16::from_f32(2.5)], 1, 1, Channels::Gray, Space::SRGB));
    assert_near(gray.as_rgb32f().unwrap()[(0, 0)].0, [2.5; 3], 1e-6);
}
