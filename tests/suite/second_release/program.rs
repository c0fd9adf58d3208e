//! A program on the API that the release added, and what a compiler sees of that.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::str::FromStr;

use tristim::io::{FileFormat, Intent, ReadOptions, WriteOptions};
use tristim::kernel::{End, Kernel, Kind, Limits, Place, Role, Stage, Texel};
use tristim::video::{Chroma, Coding, FrameMut, Layout, Matrix, Range, Siting, from_h273};
use tristim::{
    Backend, Channels, Conversion, Converter, Depth, Difference, Error, Format, Formula, GamutMap,
    Lut, Options, Profile, Space, ToneMap, View,
};

use super::assert_within;
use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    suite.test(enums_and_spaces_keep_their_names_and_numbers);
    suite.test(frames_tables_and_differences_convert_alike);
    suite.test(a_host_needs_only_the_roles_and_kinds_that_it_knows);
}

const _: () = {
    const fn named<T: Copy + Eq + Hash + Debug + Display + FromStr<Err = Error> + Send + Sync>() {}
    const fn shared<T: Clone + Debug + Send + Sync + Unpin>() {}
    _ = [named::<ToneMap>, named::<GamutMap>, named::<Formula>, named::<Intent>];
    _ = [named::<Matrix>, named::<Range>, named::<Siting>, named::<Chroma>, named::<Layout>];
    _ = [
        shared::<Lut>,
        shared::<Profile>,
        shared::<Difference>,
        shared::<Kernel>,
        shared::<Coding>,
    ];
};

fn enums_and_spaces_keep_their_names_and_numbers() {
    macro_rules! assert_named {
        ($type:ident: $($variant:ident $name:literal),+) => {
            for (i, (variant, name)) in [$(($type::$variant, $name)),+].into_iter().enumerate() {
                assert_eq!((variant as usize, name.parse(), &*variant.to_string()), (i, Ok(variant), name));
            }
        };
    }
    assert_named!(ToneMap: Photo "photo", Bt2390 "bt2390", Neutral "neutral");
    assert_named!(GamutMap: Fit "fit", Css "css");
    assert_named!(Formula: Ciede2000 "2000", Cie76 "76", Ok "ok", Itp "itp");
    assert_named!(Intent: Relative "relative", Perceptual "perceptual");
    assert_named!(Matrix: Bt601 "bt601", Bt709 "bt709", Bt2020 "bt2020");
    assert_named!(Range: Limited "limited", Full "full");
    assert_named!(Siting: Left "left", Center "center", TopLeft "top-left");
    assert_named!(Chroma: Linear "linear", Nearest "nearest");
    assert_eq!([Channels::Gray as u8, Channels::GrayAlpha as u8], [4, 5]);
    assert_eq!([FileFormat::Gif as u8, FileFormat::Hdr as u8], [7, 8]);

    let names = "rec709 rec601-525 rec601-625 rec2020-linear display-p3-linear dci-p3 rec2100-hlg-display ictcp \
                 acescct slog3 slog3-cine logc3 logc4 vlog apple-log";
    let spaces = Vec::from_iter(Space::all().skip(25).take(15).map(|space| space.to_string()));
    assert_eq!(spaces.join(" "), names);

    let ReadOptions { intent, black_point_compensation, profile, .. } = ReadOptions::default();
    assert_eq!((intent, black_point_compensation, profile), (Intent::Relative, true, None));
    assert!(WriteOptions::default().clobber);
    let Options { tone_map, gamut_map, source_peak, target_peak, lut, .. } = Options::default();
    assert_eq!(
        (tone_map, gamut_map, source_peak, target_peak, lut),
        (None, None, None::<f64>, None::<f64>, None)
    );
}

fn frames_tables_and_differences_convert_alike() {
    let (converter, red) = (Converter::new(Backend::Auto).unwrap(), [255u8, 0, 0].repeat(4));
    let (space, coding) = from_h273(1, 1, 1, false).unwrap();
    assert_eq!(coding, Coding::new(Matrix::Bt709, Range::Limited).with_siting(Siting::Left));
    let picture = View::new(&red, 2, 2, Channels::Rgb, space.clone()).unwrap();
    let mut bytes = vec![0; Layout::NV12.frame_bytes(2, 2)];
    let frame = FrameMut::packed(&mut bytes, 2, 2, Layout::NV12, coding, space).unwrap();
    converter.convert_frame(picture.clone(), frame, &Options::default()).unwrap();
    // By ITU-R BT.709.
    assert_eq!(bytes, [63, 63, 63, 63, 102, 240]);

    let (black, mut differences) =
        (View::new(&[0u8; 4], 2, 2, Channels::Gray, Space::SRGB).unwrap(), [0.0; 4]);
    converter.difference(picture, black, Formula::Cie76, &mut differences).unwrap();
    // The length of red's (53.237, 80.090, 67.203).
    assert_within(&differences, &[117.324; 4], 2e-3);

    let half = Lut::new_1d(vec![[0.0; 3], [0.5; 3]]).unwrap().with_title("half");
    assert_eq!(Lut::from_cube(half.to_cube()).as_ref(), Ok(&half));
    let darker = Options::default().with_lut(half).with_lut_from(Space::SRGB_LINEAR);
    let photo = Options::default().with_tone_map(ToneMap::Photo);
    for (source, value, options, expected) in
        [(Space::SRGB, 1.0, darker, 0.7354), (Space::REC2100_PQ, 0.7518, photo, 1.0)]
    {
        let color = Conversion::new(source, Space::SRGB).with_options(options).color([value; 3]);
        assert_within(&color.map(|v| v as f32), &[expected; 3], 1e-4);
    }
}

fn a_host_needs_only_the_roles_and_kinds_that_it_knows() {
    let lut = Lut::from_conversion(&Conversion::new(Space::SRGB, Space::DISPLAY_P3), 3).unwrap();
    let options = Options::default().with_tone_map(ToneMap::Photo).with_lut(lut);
    let conversion = Conversion::new(Space::REC2100_PQ, Space::SRGB).with_options(options);
    let ends = [
        End::texture(Texel::Rgba16Float),
        End::buffer(Format::new(Depth::U8, Channels::Rgb)),
        End::planes(Texel::R16Uint, Layout::P010, Coding::UHD),
        End::buffer_planes(Layout::YUV420P, Coding::HD),
    ];
    for (input, output) in ends.into_iter().flat_map(|input| ends.map(|output| (input, output))) {
        let kernel = Kernel::with_limits(&conversion, input, output, &Limits::default()).unwrap();
        for binding in kernel.bindings() {
            assert!(matches!(
                binding.role,
                Role::Input { .. } | Role::Output { .. } | Role::Constants | Role::Tables
            ));
            assert!(matches!(
                binding.kind,
                Kind::Uniform
                    | Kind::ReadOnlyStorage
                    | Kind::Storage
                    | Kind::Texture
                    | Kind::UintTexture
                    | Kind::StorageTexture(_)
            ));
        }
        for stage in kernel.stages() {
            let (Stage::Compute { entry_point: name, .. } | Stage::Render { fragment: name, .. }) =
                stage;
            assert!(kernel.wgsl().contains(&format!("fn {name}(")));
        }
    }
    let kernel = Kernel::new(&conversion, ends[0], ends[0]).unwrap();
    assert_eq!(kernel.dispatches(&[Place::texture(8, 8)], Place::texture(8, 8)).unwrap().len(), 1);
}
