//! A photograph and its gain map on an app's device.

use tristim::gpu::{Pass, Pixels};
use tristim::kernel::{End, Texel};
use tristim::wgpu::{self, TextureFormat, TextureUsages};
use tristim::{Backend, Channels, Conversion, Depth, GainMap, Image, Options, Space};

use super::gain_map::{assert_same_light, light, numbers, speckled};
use crate::device::{self, read_buffer, submit};
use crate::frames::{BUILDING, calls};
use crate::harness::Suite;
use crate::transfer::FLOATS;
use crate::video::clip::reference;

pub fn add(suite: &mut Suite) {
    suite.gpu(a_viewer_follows_the_headroom_with_no_new_pipeline);
    suite.gpu(each_chunk_takes_its_rows_of_the_map);
}

fn a_viewer_follows_the_headroom_with_no_new_pipeline() {
    let device = &device::open();
    let [base, map] = [[40, 30], [11, 7]].map(|size| speckled(size, Depth::U8, Channels::Rgba));
    let texture = |image: &Image, format| {
        device::texture(
            device,
            [image.width(), image.height()],
            format,
            TextureUsages::TEXTURE_BINDING,
            image.bytes(),
        )
    };
    let (photo, gains) =
        (texture(&base, TextureFormat::Rgba8UnormSrgb), texture(&map, TextureFormat::Rgba8Unorm));
    let (start, to) =
        (Options::default().with_gain_map(numbers()), device::buffer(device, &[0; 40 * 30 * 12]));
    let mut pass = Pass::new(
        device,
        Conversion::new(Space::SRGB, Space::SRGB_LINEAR).with_options(start.clone()),
    )
    .unwrap();
    pass.prepare(End::texture(Texel::Rgba8UnormSrgb), End::buffer(FLOATS)).unwrap();
    let another = Options::default().with_gain_map(GainMap::new(1.0));
    for options in [start.clone(), start.with_target_peak(700.0), another] {
        pass.set_options(options.clone()).unwrap();
        let record = |encoder: &mut wgpu::CommandEncoder| {
            for [x, y, width, height] in [[0, 0, 40, 9], [0, 9, 13, 21], [13, 9, 27, 21]] {
                let ends = [Pixels::texture(&photo), Pixels::buffer(&to, 40, 30, FLOATS)];
                let [input, output] = ends.map(|end| end.with_region(x, y, width, height));
                pass.encode(encoder, input.with_gain_map(&Pixels::texture(&gains)), output)
                    .unwrap();
            }
        };
        assert_eq!(calls(&BUILDING, || submit(device, record)), [""; 0]);
        let got = bytemuck::pod_collect_to_vec(&read_buffer(device, &to));
        assert_same_light(&got, &light(&reference(), base.view(), map.view(), options));
    }
}

fn each_chunk_takes_its_rows_of_the_map() {
    let limits = wgpu::Limits {
        max_storage_buffer_binding_size: 40_000,
        ..wgpu::Limits::downlevel_defaults()
    };
    let (converter, base) = (
        device::open_with(limits).converter(Backend::Gpu),
        speckled([171, 90], Depth::U8, Channels::Rgb),
    );
    for size in [[43, 23], [201, 333]] {
        let (map, options) =
            (speckled(size, Depth::U8, Channels::Rgb), Options::default().with_gain_map(numbers()));
        let [got, exact] = [&converter, &reference()]
            .map(|it| light(it, base.view(), map.view(), options.clone()));
        assert_same_light(&got, &exact);
    }
}
