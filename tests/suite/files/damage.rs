//! Bad input: cut, corrupt and boastful files.

use jpeg_encoder::{ColorType, SamplingFactor};
use proptest::prelude::*;
use proptest::sample::Index;
use tristim::io::{self, ErrorKind, ReadOptions, Reader};
use tristim::{Channels, Image, Space};

use super::fixtures::*;
use super::{camera, carrying, color, ordinary};
use crate::harness::{Suite, seeded};

pub fn add(suite: &mut Suite) {
    suite.test(a_cut_file_is_never_padded);
    suite.test(a_jpeg_that_ends_early_is_refused);
    suite.test(a_jpeg_that_lacks_whole_scans_does_not_pass_in_silence);
    suite.test(a_header_cannot_claim_more_than_the_file_holds);
    suite.test(corrupt_samples_fail_their_checksum);
    suite.test(the_limit_on_pixels_can_be_moved);
    suite.test(no_mutation_causes_a_panic);
}

/// Small files that between them reach each of our parsers.
fn specimens() -> Vec<Vec<u8>> {
    let folder = Folder::new();
    let pixels = noise(24 * 20 * 3);
    let image = Image::from_vec(pixels.clone(), 24, 20, Channels::Rgb, Space::DISPLAY_P3).unwrap();
    let mut files = Vec::from(["a.png", "a.jpg", "a.tif", "a.webp", "a.npy"].map(|name| {
        io::write(folder.path(name), image.view()).unwrap();
        folder.get(name)
    }));
    let segment = [b"Exif\0\0", &exif(6, "R03")[..]].concat();
    let tiles = Tiff::new([3, 3], 8, 16, 3).longs(322, &[2]).longs(323, &[4]).shorts(284, &[2]);
    let tiles = (0..6).fold(tiles.shorts(259, &[8]).shorts(317, &[2]), |tiff, _| {
        tiff.chunk(&zlib(&pixels[..16]))
    });
    let press = icc(b"CMYKLab ", &[lab_table(4, |corner| [corner as f64, 0.0, 0.0])]);
    let tag = "tristim/1 space=rgb primaries=.6,.3,.3,.6,.1,.1 white=.3,.3 curves=table:0,.5,1;";
    let tile = jpeg(&pixels, [24, 20], ColorType::Rgb, &[]);
    let mut split = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut split, 80);
    encoder.set_optimized_huffman_tables(true);
    encoder.encode(&pixels, 24, 20, ColorType::Rgb).unwrap();
    files.extend([
        split,
        jpeg(&pixels, [8, 8], ColorType::CmykAsYcck, &[(0xe1, &segment)]),
        png([1, 2, 3], &[(b"eXIf", exif(8, "R98")), (b"gAMA", be32(&[45455]))]),
        tiles.shorts(274, &[7]).bytes(),
        Tiff::new([3, 2], 3, 2, 1)
            .shorts(320, &[9; 12])
            .shorts(259, &[32773])
            .chunk(&[255, 0x1b])
            .bytes(),
        Tiff::new([1, 1], 5, 8, 4).field(34675, 7, press.len(), press).chunk(&[9; 4]).bytes(),
        Tiff::new([2, 1], 2, 12, 3).text(270, tag).chunk(&pixels[..9]).bytes(),
        Tiff::new([24, 20], 6, 8, 3).shorts(259, &[7]).chunk(&tile).bytes(),
        Tiff::new([4, 1], 0, 1, 1).shorts(259, &[4]).chunk(&[0x2f, 0x80, 0x08, 0x00, 0x80]).bytes(),
        npy(">f8", true, "2, 2, 3", &pixels[..96]),
        bmp(&[[1; 4]; 2], &adobe_profile()),
        exr(&[("R", 1.0), ("G", 2.0), ("B", 3.0)], [4, 3], [-1, 0], |_| {}),
        [b"P6 4 2 255\n", &pixels[..24]].concat(),
        [&[0, 0, 10, 0, 0, 0, 0, 0, 0, 0, 0, 0, 4, 0, 2, 0, 24, 0, 7][..], &pixels[..24]].concat(),
        carrying::credited(),
        carrying::map().bytes(),
        png([1, 2, 3], &carrying::texts()),
        color::calibrated([[0.64, 0.33, 0.03], [0.3, 0.6, 0.1], [0.15, 0.06, 0.79]], 1.0),
    ]);
    files.extend(ordinary::specimens().into_iter().chain(camera::specimens()));
    files
}

fn a_cut_file_is_never_padded() {
    for (index, file) in specimens().into_iter().enumerate() {
        let whole = read_as(&file, Space::SRGB).unwrap();
        for length in (0..file.len()).filter(|length| length % 7 == 0 || file.len() - length < 16) {
            // A TIFF needs none of its last link, nor a JPEG or GIF its end mark.
            if let Ok(image) = read_as(&file[..length], Space::SRGB) {
                assert!(
                    file.len() - length <= 4 && image.bytes() == whole.bytes(),
                    "{index} at {length}"
                );
            }
        }
    }
}

/// The end marker is there, as a program that gave up would leave it.
fn a_jpeg_that_ends_early_is_refused() {
    // The encoder gives each component a scan of its own if it is subsampled by four.
    let (one, split) = (SamplingFactor::F_1_1, SamplingFactor::F_4_1);
    let kinds = [
        (false, one, 0),
        (false, one, 3),
        (false, split, 0),
        (false, split, 3),
        (true, one, 0),
        (true, one, 3),
    ];
    for (progressive, sampling, restarts) in kinds {
        let mut file = Vec::new();
        let mut encoder = jpeg_encoder::Encoder::new(&mut file, 90);
        encoder.set_progressive(progressive);
        encoder.set_sampling_factor(sampling);
        encoder.set_restart_interval(restarts);
        encoder.encode(&noise(64 * 64 * 3), 64, 64, ColorType::Rgb).unwrap();
        let closed = [&file[..file.len() - 2], &[0xff, 0xd7, 0xff, 0xd9]].concat();
        assert_eq!(read(&closed).unwrap().bytes(), read(&file).unwrap().bytes());
        let restart = file.windows(2).rposition(|marker| marker == [0xff, 0xd3]);
        let lengths = [20, 50, 80, 97].map(|percent| file.len() * percent / 100);
        for length in lengths.into_iter().chain(restart) {
            let early = [&file[..length], &[0xff, 0xd9]].concat();
            let kind = read(&early).err().map(|error| error.kind());
            assert_eq!(
                kind,
                Some(ErrorKind::Damaged),
                "{progressive} {sampling:?} {restarts} {length}"
            );
        }
    }
}

fn a_jpeg_that_lacks_whole_scans_does_not_pass_in_silence() {
    for progressive in [false, true] {
        let mut file = Vec::new();
        let mut encoder = jpeg_encoder::Encoder::new(&mut file, 100);
        encoder.set_progressive(progressive);
        // This gives each component a scan of its own.
        encoder.set_optimized_huffman_tables(true);
        encoder.encode(&[200, 100, 50].repeat(32 * 32), 32, 32, ColorType::Rgb).unwrap();
        let colour = [200.0, 100.0, 50.0].map(|v| v / 255.0).repeat(32 * 32);
        assert_near(&values(&read(&file).unwrap(), "srgb"), &colour, 1.01 / 255.0);
        assert_eq!(info(&file).remarks, [""; 0]);

        let last = file.windows(2).rposition(|marker| marker == [0xff, 0xda]).unwrap();
        let early = [&file[..last], &[0xff, 0xd9]].concat();
        if progressive {
            assert_has(&info(&early).remarks[0], &["scans are missing"]);
        } else {
            assert_eq!(read(&early).unwrap_err().kind(), ErrorKind::Damaged);
        }
    }
}

fn a_header_cannot_claim_more_than_the_file_holds() {
    let tall = |height: u16| {
        let mut file = jpeg(&noise(64 * 64 * 3), [64, 64], ColorType::Rgb, &[]);
        let frame = file.windows(2).position(|marker| marker == [0xff, 0xc0]).unwrap();
        file[frame + 5..][..2].copy_from_slice(&height.to_be_bytes());
        file
    };
    let mut wide = bmp(&[[0; 4]], &[]);
    wide[18..26].copy_from_slice([20_000u32; 2].map(u32::to_le_bytes).as_flattened());
    let files = [
        png_of([60_000, 60_000], [16, 6], &[], &[0; 100]),
        png_of([2, 3], [8, 0], &[], &[0; 6]),
        tall(65_000),
        tall(128),
        wide,
        Tiff::new([60_000, 60_000], 2, 8, 3).chunk(&[0; 100]).bytes(),
        Tiff::new([60_000, 60_000], 2, 8, 3).shorts(259, &[8]).chunk(&zlib(&[0; 100])).bytes(),
        Tiff::new([2, 2], 2, 8, 3).shorts(259, &[8]).chunk(&zlib(&[0; 11])).bytes(),
        Tiff::new([1, 1], 2, 8, 3).field(270, 2, 1 << 31, vec![0; 8]).chunk(&[0; 3]).bytes(),
        npy("<f4", false, "60000, 60000, 3", &[0; 100]),
        npy("<f4", false, "9999999999, 9999999999, 3", &[0; 100]),
        b"\x93NUMPY\x02\0\xff\xff\xff\xff{}".to_vec(),
    ];
    for (index, file) in files.iter().enumerate() {
        let kind = read_as(file, Space::SRGB).err().map(|error| error.kind());
        assert_eq!(kind, Some(ErrorKind::Damaged), "{index}");
    }
}

fn corrupt_samples_fail_their_checksum() {
    let pixels = noise(3000);
    let mut packed = zlib(&pixels);
    *packed.last_mut().unwrap() ^= 1;
    let tiff = Tiff::new([100, 10], 2, 8, 3).shorts(259, &[8]).chunk(&packed).bytes();
    let mut png = png_of([1000, 1], [8, 2], &[], &[&[0], &pixels[..]].concat());
    png[1000] ^= 1;
    for file in [tiff, png] {
        assert_eq!(read(&file).unwrap_err().kind(), ErrorKind::Damaged);
    }
}

fn the_limit_on_pixels_can_be_moved() {
    let folder = Folder::new();
    // Zstandard could pack five gigapixels of one bit into this.
    let vast = Tiff::new([70_000, 70_000], 1, 1, 1).shorts(259, &[50_000]).chunk(&[0; 10_000]);
    let path = folder.put("vast.tif", &vast.bytes());
    assert_eq!(io::read(&path).unwrap_err().kind(), ErrorKind::TooLarge);
    assert_eq!(io::info(&path).unwrap().width, 70_000);
    assert!(Reader::open(&path, &ReadOptions::default().with_max_pixels(4_900_000_000)).is_ok());

    folder.put("a.png", &png_of([2, 1], [8, 0], &[], &[0; 3]));
    assert_has(
        &folder.run("convert a.png b.png --to srgb --max-pixels 1", 1),
        &["a.png", "2x1", "--max-pixels"],
    );
    folder.run("convert a.png b.png --to srgb --max-pixels 2", 0);
}

/// `TRISTIM_MUTATIONS` sets the number of cases, for a longer run.
fn no_mutation_causes_a_panic() {
    // What follows a picture may be cut off, so it is no specimen for the test of cut files.
    let files = [specimens(), camera::with_previews(), crate::photos::files::specimens().into()];
    let (files, folder) = (files.concat(), Folder::new());
    let byte = prop_oneof![any::<u8>(), 0..10u8, Just(255), b'0'..=b'9'];
    let cases = (any::<Index>(), prop::collection::vec((any::<Index>(), byte), 1..6));
    let count = std::env::var("TRISTIM_MUTATIONS").map_or(4000, |count| count.parse().unwrap());
    let outcome = seeded(count).run(&cases, |(pick, edits)| {
        let mut file = pick.get(&files).clone();
        edits.iter().for_each(|(at, byte)| *at.get_mut(&mut file) = *byte);
        let path = folder.put("a", &file);
        let options = ReadOptions::default().with_max_pixels(1 << 20);
        _ = io::read_lut(&path, None);
        let reader = Reader::open(&path, &options).or_else(|error| match error.kind() {
            ErrorKind::UnknownSpace => Reader::open(&path, &options.with_space(Space::SRGB)),
            _ => Err(error),
        });
        if let Err(error) =
            reader.and_then(|mut it| it.read_gain_map().and_then(|_| it.read_rows(usize::MAX)))
        {
            prop_assert!(
                !error.message().contains("panicked") && !error.message().contains('\n'),
                "{}",
                error
            );
        }
        Ok(())
    });
    outcome.unwrap();
}
