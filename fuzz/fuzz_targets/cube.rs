//! Reads any bytes as `.cube` or `.3dl` text. What is read must apply, and read back as it is written.

#![no_main]

use tristim::{Conversion, Lut, Options, Space};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(lut) = Lut::from_cube(bytes).or_else(|_| Lut::from_3dl(bytes)) else { return };
    assert_eq!(Lut::from_cube(lut.to_cube()).as_ref(), Ok(&lut));
    let options = Options::default().with_lut(lut);
    let conversion = Conversion::new(Space::SRGB, Space::SRGB).with_options(options);
    assert!(conversion.color([-1.0, 0.4, 2.0]).iter().all(|v| v.is_finite()));
});
