//! moxcms with its default features and options, as a library that `peers.py` loads.

use std::slice;
use std::sync::{Arc, LazyLock, OnceLock};

use moxcms::{ColorProfile, Layout, RenderingIntent, Transform8BitExecutor, TransformOptions};

/// In the order of `PROFILES` in `peers.py`.
static PROFILES: LazyLock<[ColorProfile; 3]> = LazyLock::new(|| {
    [ColorProfile::new_srgb(), ColorProfile::new_display_p3(), ColorProfile::new_adobe_rgb()]
});

static TO_SRGB: LazyLock<[Arc<Transform8BitExecutor>; 3]> = LazyLock::new(|| {
    PROFILES.each_ref().map(|profile| {
        let options = TransformOptions::default();
        profile.create_transform_8bit(Layout::Rgb, &PROFILES[0], Layout::Rgb, options).unwrap()
    })
});

/// Writes a profile for Little CMS to use too, and gives its length.
///
/// # Safety
/// `bytes` must have room for `room` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn profile(index: usize, bytes: *mut u8, room: usize) -> usize {
    let encoded = PROFILES[index].encode().unwrap();
    // SAFETY: the caller promises it.
    let bytes = unsafe { slice::from_raw_parts_mut(bytes, room) };
    bytes[..encoded.len()].copy_from_slice(&encoded);
    encoded.len()
}

/// Converts 8-bit RGB from a profile to sRGB.
///
/// # Safety
/// `source` and `target` must be separate buffers of `pixels` pixels.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn to_srgb(index: usize, source: *const u8, target: *mut u8, pixels: usize) {
    // SAFETY: the caller promises it.
    let (source, target) = unsafe {
        (slice::from_raw_parts(source, 3 * pixels), slice::from_raw_parts_mut(target, 3 * pixels))
    };
    TO_SRGB[index].transform(source, target).unwrap();
}

/// From sRGB to a press, and back.
static PRESS: OnceLock<[Arc<Transform8BitExecutor>; 2]> = OnceLock::new();

/// Takes the profile of the one press that `print` is to use.
///
/// # Safety
/// `bytes` must hold `length` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn set_press(bytes: *const u8, length: usize) {
    // SAFETY: the caller promises it.
    let press =
        ColorProfile::new_from_slice(unsafe { slice::from_raw_parts(bytes, length) }).unwrap();
    let rendering_intent = RenderingIntent::RelativeColorimetric;
    let options = TransformOptions { rendering_intent, ..TransformOptions::default() };
    let there = PROFILES[0].create_transform_8bit(Layout::Rgb, &press, Layout::Rgba, options);
    let back = press.create_transform_8bit(Layout::Rgba, &PROFILES[0], Layout::Rgb, options);
    _ = PRESS.set([there.unwrap(), back.unwrap()]);
}

/// Converts 8-bit sRGB to inks if `way` is 0, and inks to it if `way` is 1.
///
/// # Safety
/// As `to_srgb`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn print(way: usize, source: *const u8, target: *mut u8, pixels: usize) {
    // SAFETY: the caller promises it.
    let (source, target) = unsafe {
        (
            slice::from_raw_parts(source, (3 + way) * pixels),
            slice::from_raw_parts_mut(target, (4 - way) * pixels),
        )
    };
    PRESS.get().unwrap()[way].transform(source, target).unwrap();
}
