//! The files in `written/`, which that release's command made and which must never be made again.
//!
//! Each is from `tristim convert in.npy NAME --from srgb --to SPACE --depth DEPTH --quality 100`,
//! with the name, the space and the depth of its row here. `in.npy` held [`RGB`](super::RGB) as
//! 2x2 pixels of f32, and for the names with `alpha`, an alpha of 0.6.

use tristim::Depth::{F16, F32, U8, U16};
use tristim::io::{self, ReadOptions, Reader};
use tristim::{Depth, Space};

use super::{error, in_lab, written};
use crate::harness::Suite;

const FILES: [(&str, &str, Depth); 16] = [
    ("srgb.png", "srgb", U16),
    ("p3-alpha.png", "display-p3", U16),
    ("pq.png", "rec2100-pq", U16),
    ("hsv.png", "hsv", U16),
    ("a98.jpg", "a98-rgb", U8),
    ("ycbcr.jpg", "ycbcr", U8),
    ("prophoto.tif", "prophoto-rgb", U16),
    ("lab.tif", "lab", U16),
    ("lab-d50.tif", "lab@d50", F32),
    ("oklch-alpha.tif", "oklch", F32),
    ("rec2020.webp", "rec2020", U8),
    ("hsl.webp", "hsl", U8),
    ("acescg-alpha.exr", "acescg", F16),
    ("classic.exr", "rec709-classic", F32),
    ("luv.exr", "luv@0.33,0.34", F32),
    ("yiq.npy", "yiq", F32),
];

pub fn add(suite: &mut Suite) {
    suite.test(each_opens_whole_in_its_space);
}

fn each_opens_whole_in_its_space() {
    for (name, space, depth) in FILES {
        let (space, path): (Space, _) = (space.parse().unwrap(), written(name));
        // NPY has no room for a tag.
        let mut options = ReadOptions::default();
        options.space = name.ends_with("npy").then(|| space.clone());
        let mut reader = Reader::open(&path, &options).unwrap();
        let image = reader.read_rows(2).unwrap();
        let info: &io::Info = reader.info();
        assert_eq!((image.space(), info.depth), (&space, depth), "{name}");
        assert!(!info.partial && info.remarks.is_empty() && reader.rows_left() == 0, "{info:?}");
        assert_eq!(info.metadata, io::Metadata::default(), "{name}");

        // What the depth's rounding can cost, and for JPEG that of its own YCbCr too.
        let limit = match depth {
            U8 if name.ends_with("jpg") => 2.0,
            U8 => 1.0,
            U16 => 0.02,
            F16 => 0.2,
            _ => 2e-3,
        };
        let error = error(&in_lab(&image));
        assert!(error <= limit, "{name} is off by {error}");

        assert_eq!(image.format().channels.has_alpha(), name.contains("alpha"), "{name}");
        if name.contains("alpha") {
            let alpha = match depth {
                U16 => f32::from(image.samples::<u16>().unwrap()[15]) / 65535.0,
                F16 => image.samples::<tristim::f16>().unwrap()[15].to_f32(),
                _ => image.samples::<f32>().unwrap()[15],
            };
            assert!((alpha - 0.6).abs() < 5e-4, "{name} has an alpha of {alpha}");
        }
    }
}
