//! Look-up tables as steps. Python's tests hold them to OpenColorIO.

use std::array::from_fn;

#[cfg(feature = "gpu")]
use tristim::gpu::{Pass, Pixels};
#[cfg(feature = "gpu")]
use tristim::wgpu;
use tristim::{Backend, Channels, Conversion, Converter, Lut, Options, Space, View, ViewMut};

#[cfg(feature = "gpu")]
use crate::device;
#[cfg(feature = "gpu")]
use crate::frames::{BUILDING, calls};
use crate::harness::Suite;
use crate::helpers::{assert_near, convert_with, grid, noise, row};
#[cfg(feature = "gpu")]
use crate::transfer::FLOATS;

pub fn add(suite: &mut Suite) {
    suite.everywhere(a_cube_is_interpolated_in_tetrahedra);
    suite.everywhere(inputs_are_clamped_and_results_are_not);
    suite.everywhere(a_table_has_spaces_on_both_sides);
    suite.fast_paths(rough_tables_match_the_reference);
    suite.fast_paths(a_cube_keeps_the_order_and_alpha_of_floats);
    suite.test(a_cube_fills_a_large_target_of_floats);
    #[cfg(feature = "gpu")]
    suite.gpu(a_pass_changes_its_table_with_no_new_pipeline);
    #[cfg(feature = "gpu")]
    suite.gpu(a_table_that_does_not_fit_is_refused);
}

const SAME: [&Space; 2] = [&Space::SRGB, &Space::SRGB];

fn with(lut: tristim::Result<Lut>) -> Options {
    Options::default().with_lut(lut.unwrap())
}

/// A cube whose last corner alone is lit gives the smallest part. Trilinear would give the product.
fn a_cube_is_interpolated_in_tetrahedra(converter: &Converter) {
    let corners = (0..8).map(|i| [f32::from(i == 7), f32::from(i > 0), f32::from(i == 1)]);
    let (options, colors) =
        (with(Lut::new_3d(2, corners.collect())), grid(&[0.0, 0.2, 0.5, 0.9, 1.0]));
    for ([r, g, b], got) in
        colors.iter().zip(convert_with::<_, f32>(converter, &colors, SAME, &options))
    {
        let expected = [r.min(*g).min(*b), r.max(*g).max(*b), (r - g.max(*b)).max(0.0)];
        assert_near(got, expected.map(f64::from), 2e-7);
    }
}

fn inputs_are_clamped_and_results_are_not(converter: &Converter) {
    let ramp = Lut::new_1d(vec![[-1.0; 3], [0.0, 1.0, 2.0], [5.0; 3]]).unwrap();
    let options = with(ramp.with_domain([0.0, -1.0, 1.0], [1.0, 1.0, 5.0]));
    let colors = [[0.25, 0.5, 2.0], [-9.0, 1e30, 0.0], [0.5, f32::NAN, 0.5]];
    let got: Vec<[f32; 3]> = convert_with(converter, &colors, SAME, &options);
    assert_eq!(got[..2], [[-0.5, 3.0, 0.5], [-1.0, 5.0, -1.0]]);
    assert!(got[2].iter().all(|v| v.is_nan()));
}

fn a_table_has_spaces_on_both_sides(converter: &Converter) {
    let half = with(Lut::new_1d(vec![[0.0; 3], [0.5; 3]])).with_lut_from(Space::SRGB_LINEAR);
    let white = |options| convert_with::<_, f32>(converter, &[[255u8; 3]], SAME, options)[0];
    assert_near(white(&half), [1.055 * 0.5f64.powf(1.0 / 2.4) - 0.055; 3], 3e-7);
    assert_near(white(&half.clone().with_lut_to(Space::SRGB)), [0.5; 3], 1e-7);
}

fn rough(count: usize, seed: u32) -> Vec<[f32; 3]> {
    let mut noise = noise(seed).map(|v| f32::from(v) / 50_000.0 - 0.15);
    (0..count).map(|_| from_fn(|_| noise.next().unwrap())).collect()
}

fn rough_tables_match_the_reference(converter: &Converter) {
    let text = |colors: Vec<[f32; 3]>| {
        String::from_iter(colors.iter().map(|[r, g, b]| format!("{r} {g} {b}\n")))
    };
    let shaped = format!(
        "LUT_1D_SIZE 4\nLUT_3D_SIZE 5\nLUT_3D_INPUT_RANGE 0.1 0.9\n{}",
        text(rough(129, 4))
    );
    let longest = (0..65_536)
        .map(|i| [1.0, 2.0, 0.5].map(|power| (i as f32 / 65_535.0).powf(power)))
        .collect();
    let (reference, colors) = (Converter::new(Backend::Reference).unwrap(), rough(1500, 1));
    for lut in [
        Lut::new_3d(33, rough(33 * 33 * 33, 2)),
        Lut::new_1d(rough(17, 3)),
        Lut::new_1d(longest),
        Lut::from_cube(shaped),
    ] {
        let options = with(lut);
        let [got, exact] =
            [converter, &reference].map(|it| convert_with::<_, f32>(it, &colors, SAME, &options));
        got.into_iter()
            .zip(exact)
            .for_each(|(got, exact)| assert_near(got, exact.map(f64::from), 1e-5));
    }
}

fn a_cube_keeps_the_order_and_alpha_of_floats(converter: &Converter) {
    use Channels::{Bgr, Bgra, Rgb, Rgba};
    for ends in [[Rgb, Bgr], [Bgr, Rgb], [Rgba, Rgba], [Bgra, Rgba], [Rgba, Bgra]] {
        check_smallest_part(converter, ends, 2001);
    }
}

/// The CPU writes so many bytes past the caches.
fn a_cube_fills_a_large_target_of_floats() {
    for channels in [Channels::Rgb, Channels::Rgba] {
        check_smallest_part(&Converter::new(Backend::Cpu).unwrap(), [channels; 2], 2_900_001);
    }
}

/// Runs a cube that gives (the smallest channel, red, blue), which is exact for 256ths, with one NaN among the pixels.
fn check_smallest_part(converter: &Converter, ends: [Channels; 2], width: usize) {
    let corners = (0..8).map(|i| [i == 7, i & 1 != 0, i & 4 != 0].map(f32::from));
    let (options, count) = (with(Lut::new_3d(2, corners.collect())), ends[0].count());
    let [reads, writes] = ends.map(|end| match end {
        Channels::Bgr | Channels::Bgra => [2, 1, 0],
        _ => [0, 1, 2],
    });
    let mut source =
        Vec::from_iter(noise(5).take(width * count).map(|v| f32::from(v >> 8) / 256.0));
    source[1000 * count + 1] = f32::NAN;
    let mut target = vec![9f32; source.len()];
    let from = View::new(&source, width, 1, ends[0], Space::SRGB).unwrap();
    let to = ViewMut::new(&mut target, width, 1, ends[1], Space::SRGB).unwrap();
    converter.convert_with(from, to, &options).unwrap();
    for (x, (given, got)) in source.chunks(count).zip(target.chunks(count)).enumerate() {
        let ([r, g, b], color) = (reads.map(|i| given[i]), writes.map(|i| got[i]));
        match g.is_nan() {
            true => assert!(color.iter().all(|v| v.is_nan()), "{ends:?}: {color:?}"),
            false => assert_eq!(color, [r.min(g).min(b), r, b], "{ends:?} at {x}"),
        }
        assert_eq!(got[3..], given[3..], "{ends:?} at {x}");
    }
}

#[cfg(feature = "gpu")]
fn a_pass_changes_its_table_with_no_new_pipeline() {
    let device = &device::open();
    let [from, to] = [0.5f32, 0.0].map(|v| device::buffer(device, bytemuck::bytes_of(&[v; 3])));
    let ramp = |top, reach| {
        Lut::new_1d(vec![[0.0; 3], [top; 3]]).unwrap().with_domain([0.0; 3], [reach; 3]).unwrap()
    };
    let mut pass = Pass::new(device, Conversion::new(Space::SRGB, Space::SRGB)).unwrap();
    for (lut, builds, expected) in [(ramp(1.0, 1.0), true, 0.5f32), (ramp(3.0, 2.0), false, 0.75)] {
        pass.set_lut(lut).unwrap();
        let [input, output] = [&from, &to].map(|buffer| Pixels::buffer(buffer, 1, 1, FLOATS));
        let built = calls(&BUILDING, || {
            device::submit(device, |encoder| pass.encode(encoder, input, output).unwrap());
        });
        assert_eq!(!built.is_empty(), builds);
        assert_eq!(device::read_buffer(device, &to), bytemuck::bytes_of(&[expected; 3]));
    }
}

#[cfg(feature = "gpu")]
fn a_table_that_does_not_fit_is_refused() {
    let limits = wgpu::Limits {
        max_storage_buffer_binding_size: 4096,
        ..wgpu::Limits::downlevel_defaults()
    };
    let (converter, options) =
        (device::open_with(limits).converter(Backend::Gpu), with(Lut::new_3d(9, rough(729, 1))));
    let mut result = tristim::Image::new(1, 1, FLOATS, Space::SRGB).unwrap();
    let refused =
        converter.convert_with(row(&[[0u8; 3]], &Space::SRGB), result.view_mut(), &options);
    assert!(refused.unwrap_err().to_string().contains("use a smaller table"));
    let conversion = Conversion::new(Space::SRGB, Space::SRGB).with_options(options);
    let refused = tristim::shader::export(&conversion, Default::default());
    assert!(refused.unwrap_err().to_string().contains("use a gpu::Pass"));
}
