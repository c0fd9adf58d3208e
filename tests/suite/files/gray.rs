//! Files of one channel.

use std::io::Cursor;

use tristim::io::{self, ErrorKind, FileFormat};
use tristim::{Channels, Depth, Format, Image, Profile, Space, View};

use super::fixtures::*;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(grey_comes_back_from_every_format);
    suite.test(other_decoders_see_one_channel_and_a_grey_profile);
    suite.test(the_command_writes_the_luminance);
    suite.test(a_list_of_colours_is_not_taken_for_grey_in_silence);
}

fn grey_comes_back_from_every_format() {
    let folder = Folder::new();
    for name in ["a.png", "a.tif", "a.webp", "a.exr", "a.npy"] {
        let kind = FileFormat::from_path(name).unwrap();
        for (depth, channels) in
            kind.depths().iter().flat_map(|d| [(*d, Channels::Gray), (*d, Channels::GrayAlpha)])
        {
            let format = Format::new(depth, channels).with_alpha(kind.alphas()[0]);
            let (size, bytes) = (depth.bytes(), noise(7 * 5 * format.bytes()));
            let view = View::from_bytes(&bytes, 7, 5, 7 * format.bytes(), format, Space::SRGB);
            io::write(folder.path(name), view.unwrap()).unwrap();
            let spread = bytes.chunks(format.bytes()).map(|p| [&p[..size], &p[..size], p].concat());
            let back = read_as(&folder.get(name), Space::SRGB).unwrap();
            assert!(back.bytes() == spread.flatten().collect::<Vec<_>>(), "{name} {format:?}");
        }
    }
    for space in Space::all().filter(|space| space.is_rgb()) {
        for name in ["a.png", "a.jpg", "a.tif", "a.webp", "a.exr"] {
            let depth = FileFormat::from_path(name).unwrap().depths()[0];
            let image = Image::new(1, 1, Format::new(depth, Channels::Gray), space.clone());
            io::write(folder.path(name), image.unwrap().view()).unwrap();
            let info = info(&folder.get(name));
            assert_eq!((info.space.as_ref(), &info.remarks[..]), (Some(&space), &[][..]), "{name}");
        }
    }
}

fn other_decoders_see_one_channel_and_a_grey_profile() {
    let folder = Folder::new();
    let view = View::new(&[10u8, 20, 30, 40, 50, 60], 3, 2, Channels::Gray, Space::A98_RGB);
    for name in ["a.png", "a.jpg", "a.npy"] {
        io::write(folder.path(name), view.clone().unwrap()).unwrap();
    }
    let png = png::Decoder::new(Cursor::new(folder.get("a.png"))).read_info().unwrap();
    assert_eq!(png.info().color_type, png::ColorType::Grayscale);
    let profile = Profile::from_bytes(png.info().icc_profile.as_ref().unwrap()).unwrap();
    assert!(profile.is_gray());
    let half: Vec<f32> =
        tristim::convert(&[0.5f32; 3], profile.space().unwrap(), Space::XYZ).unwrap();
    assert_near(&half[1..2], &[0.5f32.powf(563.0 / 256.0)], 1e-4);

    let mut jpeg = jpeg_decoder::Decoder::new(Cursor::new(folder.get("a.jpg")));
    assert_eq!(jpeg.decode().unwrap().len(), 6);
    assert_eq!(jpeg.icc_profile().unwrap(), profile.bytes());
    assert_eq!(npyz::NpyFile::new(&folder.get("a.npy")[..]).unwrap().shape(), [2, 3]);
}

fn the_command_writes_the_luminance() {
    let folder = Folder::new();
    folder.put("red.png", &png([255, 0, 0], &[(b"bKGD", vec![0; 6])]));
    folder.run("convert red.png y.npy --to srgb-linear --gray", 0);
    let luminance = npyz::NpyFile::new(&folder.get("y.npy")[..]).unwrap().into_vec().unwrap();
    assert_near(&luminance, &[0.2126], 1e-4);
    folder.run("convert y.npy a.png --from srgb-linear --to srgb --gray --depth u8", 0);
    let remark = folder.run("convert red.png b.png --to srgb --gray --preview sheet.png", 0);
    assert_has(&remark, &["bKGD"]);
    for name in ["a.png", "b.png"] {
        assert_eq!(folder.image(name).bytes(), [127; 3]);
        assert_eq!(info(&folder.get(name)).storage, "8-bit grey");
    }
    assert_has(&folder.run("convert red.png a.tif --to lab --gray", 2), &["--gray", "RGB"]);

    let bright = View::new(&[2.0f32, 1.0, 0.5, 2.0], 2, 1, Channels::GrayAlpha, Space::SRGB);
    io::write(folder.path("bright.tif"), bright.unwrap()).unwrap();
    let remark = folder.run("convert bright.tif a.png --to srgb --gray --depth u8", 0);
    assert_has(&remark, &["1 of 2 pixels"]);
    assert_eq!(folder.image("a.png").format(), Format::new(Depth::U8, Channels::Rgba));
}

fn a_list_of_colours_is_not_taken_for_grey_in_silence() {
    let list = npy("|u1", false, "2, 3", &[0; 6]);
    assert_has(&info(&list).remarks[0], &["grey", "(1, N, 3)"]);
    assert_eq!(read_as(&list, Space::LAB).unwrap_err().kind(), ErrorKind::InvalidRequest);
}
