//! A post-process on a Bevy camera's target: the right half of the frame is given a warmer white,
//! as by a screen's night mode.
//!
//!     cargo run                        opens a window
//!     cargo run -- --check SHOT.png    holds one frame to the reference, and saves it

mod check;

use bevy::core_pipeline::Core2dSystems;
use bevy::core_pipeline::schedule::Core2d;
use bevy::core_pipeline::tonemapping::tonemapping;
use bevy::prelude::*;
use bevy::render::renderer::{RenderContext, RenderDevice, ViewQuery};
use bevy::render::view::ViewTarget;
use bevy::render::{RenderApp, RenderPlugin, RenderStartup};
use bevy::window::WindowResolution;
use tristim::gpu29::{Pass, Pixels};
use tristim::{Adaptation, Conversion, Curve, Options, Space, White};

const SIZE: UVec2 = UVec2::new(960, 400);

fn main() -> AppExit {
    let resolution = WindowResolution::from(SIZE).with_scale_factor_override(1.0);
    let window = Window { title: "tristim in Bevy".to_owned(), resolution, ..default() };
    let plugins = DefaultPlugins
        .set(WindowPlugin { primary_window: Some(window), ..default() })
        .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() });

    let mut app = App::new();
    app.add_plugins((plugins, check::plugin)).add_systems(Startup, spawn_scene);
    app.sub_app_mut(RenderApp)
        .add_systems(RenderStartup, make_passes)
        .add_systems(Core2d, post_process.after(tonemapping).in_set(Core2dSystems::PostProcess));
    app.run()
}

/// Takes the frame as made for a screen whose white is 5000 K, and shows how that would look.
///
/// A space is that of the stored bytes, and this camera's are sRGB. With `Hdr` they would be
/// linear: use `Curve::LINEAR` and `Space::SRGB_LINEAR` then.
fn night_mode() -> tristim::Result<Conversion> {
    let primaries = [[0.64, 0.33], [0.30, 0.60], [0.15, 0.06]];
    let warm = Space::rgb(primaries, White::D50, Curve::SRGB)?;
    let options = Options::default().with_adaptation(Adaptation::None);
    Ok(Conversion::new(warm, Space::SRGB).with_options(options))
}

#[derive(Resource)]
struct Passes {
    unchanged: Pass,
    night_mode: Pass,
}

fn make_passes(mut commands: Commands, device: Res<RenderDevice>) -> Result {
    let device = device.wgpu_device();
    commands.insert_resource(Passes {
        unchanged: Pass::new(device, Conversion::new(Space::SRGB, Space::SRGB))?,
        night_mode: Pass::new(device, night_mode()?)?,
    });
    Ok(())
}

fn post_process(
    view: ViewQuery<&ViewTarget>,
    passes: Res<Passes>,
    mut context: RenderContext,
) -> Result {
    let frame = view.into_inner().post_process_write();
    let (width, height) = (frame.source_texture.width(), frame.source_texture.height());
    let half = width / 2;
    for (pass, x, width) in [(&passes.unchanged, 0, half), (&passes.night_mode, half, width - half)]
    {
        let [input, output] = [frame.source, frame.destination]
            .map(|view| Pixels::view(view).with_region(x, 0, width, height));
        pass.encode(context.command_encoder(), input, output)?;
    }
    Ok(())
}

/// The same chart in each half: a row of greys over rows of hues.
fn spawn_scene(mut commands: Commands) {
    commands.spawn(Camera2d);
    for half in [-240.0, 240.0] {
        for (column, row) in (0..48u8).map(|i| (f32::from(i % 8), f32::from(i / 8))) {
            let color = match row {
                0.0 => Color::hsl(0.0, 0.0, 1.0 - column / 7.0),
                _ => Color::hsl(45.0 * column, 0.8, 0.95 - 0.15 * row),
            };
            commands.spawn((
                Sprite::from_color(color, Vec2::splat(50.0)),
                Transform::from_xyz(half + 56.0 * (column - 3.5), 56.0 * (2.5 - row), 0.0),
            ));
        }
    }
}
