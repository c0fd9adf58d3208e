//! Work that is done a region at a time, as `auto` does it, gives what it gives when done whole.

use super::{Backend, Converter};
use crate::plan::{Task, Work};
use crate::video::{Coding, Layout, Raster, Siting, Storage};
use crate::{Channels, Conversion, Depth, Difference, Format, Formula, Space};

/// Noise, with a gap of three bytes after each row.
fn planes([width, height]: [usize; 2], storage: Storage) -> Vec<(Vec<u8>, usize)> {
    let noise = |i: usize| ((i as u32).wrapping_mul(2_654_435_761) >> 19) as u8;
    let plane = |[row, rows]: [usize; 2]| ((0..(row + 3) * rows).map(noise).collect(), row + 3);
    storage.layout.plane_sizes(width, height).into_iter().map(plane).collect()
}

fn assert_seamless(task: &Task, inputs: &[Storage], output: Storage) {
    let converters = [Backend::Reference, Backend::Cpu].map(|it| Converter::new(it).unwrap());
    for (converter, size) in converters.iter().flat_map(|it| [(it, [5, 14]), (it, [39, 1])]) {
        let [whole, cut] = [size[0] * size[1], 7].map(|pixels| {
            let read = Vec::from_iter(inputs.iter().map(|input| planes(size, *input)));
            let mut written = planes(size, output);
            let inputs = inputs.iter().zip(&read).map(|(input, planes)| {
                Raster::new(
                    size,
                    *input,
                    planes.iter().map(|(bytes, stride)| (&bytes[..], *stride)),
                )
            });
            let planes = written.iter_mut().map(|(bytes, stride)| (&mut bytes[..], *stride));
            let output = Raster::new(size, output, planes);
            let mut work = Work::new(task.clone(), inputs.collect(), output);
            for region in work.region().split(pixels) {
                converter.run_on_processor(&mut work, &region);
            }
            written
        });
        assert_eq!(whole, cut, "{inputs:?} {output:?}");
    }
}

const PACKED: Storage = Storage::packed(Format::new(Depth::U8, Channels::Rgb));

#[test]
fn regions_leave_no_seam() {
    let dithered = crate::Options::default().with_dither(true);
    let task =
        Task::Convert(Conversion::new(Space::REC709, Space::DISPLAY_P3).with_options(dithered));
    let codings =
        [Coding::JPEG, Coding::HD.with_siting(Siting::TopLeft), Coding::HD.with_interlaced(true)];
    let frames = Layout::all().chain([Layout::GBRAP10]);
    for frame in frames.flat_map(|layout| codings.map(|coding| Storage::new(layout, coding))) {
        for [input, output] in [[frame, PACKED], [PACKED, frame], [frame, frame]] {
            assert_seamless(&task, &[input], output);
        }
    }
    assert_seamless(&task, &[PACKED], PACKED);
}

#[test]
fn differences_can_be_cut_too() {
    let task = Task::Compare(Difference::new(Space::SRGB, Space::DISPLAY_P3, Formula::Cie76));
    assert_seamless(&task, &[PACKED; 2], Storage::packed(Format::new(Depth::F32, Channels::Gray)));
}
