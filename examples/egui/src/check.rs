//! `--check SHOT.png`: moves the sliders, reads the window back, and holds it to the reference.

use std::array::from_fn;
use std::path::{Path, PathBuf};

use eframe::egui::{self, ColorImage, Rect};
use image::{ColorType, RgbaImage};
use tristim::{Conversion, Space};

use crate::{App, Outcome};

/// What is added to Oklch's channels.
const SHIFT: [f32; 3] = [-0.05, 0.0, 60.0];

pub struct Check {
    app: App,
    path: PathBuf,
}

impl Check {
    pub fn new(app: App, path: PathBuf) -> Self {
        Self { app: App { shift: SHIFT, ..app }, path }
    }
}

impl eframe::App for Check {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        ui.set_pixels_per_point(1.0);
        let [place, _] = self.app.show(ui);
        ui.request_repaint();
        if ui.cumulative_frame_nr() == 5 {
            let (picture, path) = (self.app.picture.clone(), self.path.clone());
            ui.request_screenshot(move |shot| {
                let outcome = check(&shot, place, &picture, &path);
                std::process::exit(
                    outcome.inspect_err(|fault| eprintln!("error: {fault}")).is_err().into(),
                );
            });
        }
    }
}

fn check(shot: &ColorImage, place: Rect, picture: &RgbaImage, path: &Path) -> Outcome {
    let [width, height] = shot.resolution().map(|pixels| pixels as u32);
    image::save_buffer(path, bytemuck::cast_slice(shot.pixels()), width, height, ColorType::Rgba8)?;

    let there = Conversion::new(Space::SRGB, Space::OKLCH);
    let back = Conversion::new(Space::OKLCH, Space::SRGB);
    let mut largest = 0.0f64;
    for (x, y, before) in picture.enumerate_pixels() {
        let values = there.color(from_fn(|i| f64::from(before[i]) / 255.0));
        let exact = back.color(from_fn(|i| values[i] + f64::from(SHIFT[i])));
        let got = shot[((place.min.x as u32 + x) as usize, (place.min.y as u32 + y) as usize)];
        for (exact, got) in exact.into_iter().zip(got.to_array()) {
            largest = largest.max((255.0 * exact.clamp(0.0, 1.0) - f64::from(got)).abs());
        }
    }
    let pixels = picture.width() * picture.height();
    println!("egui: {pixels} pixels, at most {largest:.3} of a code from the reference");
    if largest <= 0.52 { Ok(()) } else { Err("the limit is 0.52".into()) }
}
