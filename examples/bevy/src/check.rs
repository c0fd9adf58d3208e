//! `--check SHOT.png`: reads a frame back, and holds its right half to the reference.

use std::collections::HashSet;

use bevy::diagnostic::FrameCount;
use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};

use crate::{SIZE, night_mode};

pub fn plugin(app: &mut App) {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let path = match &arguments[..] {
        [] => return,
        [flag, path] if flag == "--check" => path.clone(),
        _ => {
            eprintln!("usage: tristim-bevy [--check SHOT.png]");
            std::process::exit(2);
        }
    };
    app.add_systems(Update, move |mut commands: Commands, frames: Res<FrameCount>| {
        if frames.0 != 10 {
            return;
        }
        let path = path.clone();
        let finish = move |shot: On<ScreenshotCaptured>, mut exit: MessageWriter<AppExit>| {
            let outcome =
                check(&shot.image, &path).inspect_err(|fault| eprintln!("error: {fault}"));
            exit.write(if outcome.is_ok() { AppExit::Success } else { AppExit::error() });
        };
        commands.spawn(Screenshot::primary_window()).observe(finish);
    });
}

fn check(shot: &Image, path: &str) -> Result<(), Box<dyn std::error::Error>> {
    let shot = shot.clone().try_into_dynamic()?.to_rgb8();
    shot.save(path)?;
    if shot.dimensions() != SIZE.into() {
        return Err(format!("the window is not {SIZE} pixels").into());
    }
    let (conversion, half) = (night_mode()?, SIZE.x / 2);
    let (mut largest, mut colors) = (0.0f64, HashSet::new());
    for (x, y, before) in shot.enumerate_pixels().filter(|(x, ..)| *x < half) {
        colors.insert(before.0);
        let exact = conversion.color(before.0.map(|code| f64::from(code) / 255.0));
        for (exact, got) in exact.into_iter().zip(shot[(x + half, y)].0) {
            largest = largest.max((255.0 * exact.clamp(0.0, 1.0) - f64::from(got)).abs());
        }
    }
    println!("bevy: {} colours, at most {largest:.3} of a code from the reference", colors.len());
    match (colors.len(), largest) {
        (49.., ..=0.52) => Ok(()),
        _ => Err("the chart has 49 colours, and the limit is 0.52".into()),
    }
}
