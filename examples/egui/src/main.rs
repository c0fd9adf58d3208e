//! A picture, its channels in a space of your choice, and sliders that edit them on the GPU.
//!
//!     cargo run [PICTURE]              opens a window; a PNG or JPEG may also be dropped on it
//!     cargo run -- --check SHOT.png    holds one frame to the reference, and saves it

mod check;
mod editor;

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;

use eframe::egui::{self, Rect, TextureId, Vec2};
use eframe::egui_wgpu::RenderState;
use image::{DynamicImage, ImageDecoder, ImageReader, RgbaImage};
use tristim::{Conversion, Space};

use editor::Editor;

type Outcome<T = ()> = Result<T, Box<dyn Error + Send + Sync>>;

fn main() -> ExitCode {
    let outcome = run().inspect_err(|fault| eprintln!("error: {fault}"));
    if outcome.is_ok() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn run() -> Outcome {
    let (picture, shot) = match &std::env::args_os().skip(1).collect::<Vec<_>>()[..] {
        [] => (test_card(), None),
        [path] if !path.to_string_lossy().starts_with('-') => (read(path.as_ref())?, None),
        [flag, path] if flag == "--check" => (test_card(), Some(path.into())),
        _ => return Err("usage: tristim-egui [PICTURE | --check SHOT.png]".into()),
    };
    let viewport = egui::ViewportBuilder::default().with_inner_size([1020.0, 600.0]);
    // Dithering would move the codes that the check reads.
    let options = eframe::NativeOptions { viewport, dithering: false, ..Default::default() };
    let start = |context: &eframe::CreationContext| -> Outcome<Box<dyn eframe::App>> {
        let gpu = context.wgpu_render_state.clone().ok_or("eframe is not drawing with wgpu")?;
        let app = App::new(gpu, picture)?;
        Ok(match shot {
            Some(path) => Box::new(check::Check::new(app, path)),
            None => Box::new(app),
        })
    };
    Ok(eframe::run_native("tristim in egui", options, Box::new(start))
        .map_err(|e| e.to_string())?)
}

/// A picture, upright and taken as sRGB. A large one is made smaller.
fn read(path: &Path) -> Outcome<RgbaImage> {
    let decode = || -> image::ImageResult<_> {
        let mut decoder = ImageReader::open(path)?.with_guessed_format()?.into_decoder()?;
        let orientation = decoder.orientation()?;
        let mut picture = DynamicImage::from_decoder(decoder)?;
        picture.apply_orientation(orientation);
        let is_large = picture.width().max(picture.height()) > 2048;
        Ok(if is_large { picture.thumbnail(2048, 2048) } else { picture })
    };
    Ok(decode().map_err(|fault| format!("{path:?}: {fault}"))?.into_rgba8())
}

/// Every hue from left to right, running from white to black.
fn test_card() -> RgbaImage {
    let to_srgb = Conversion::new(Space::HSL, Space::SRGB);
    RgbaImage::from_fn(720, 405, |x, y| {
        let rgb = to_srgb.color([f64::from(x) / 2.0, 0.7, 1.0 - f64::from(y) / 404.0]);
        let [r, g, b] = rgb.map(|value| (255.0 * value).round() as u8);
        [r, g, b, 255].into()
    })
}

struct App {
    gpu: RenderState,
    picture: RgbaImage,
    editor: Editor,
    shift: [f32; 3],
    /// egui's names for the editor's result and its channels.
    textures: [TextureId; 2],
    fault: Option<String>,
}

impl App {
    fn new(gpu: RenderState, picture: RgbaImage) -> Outcome<Self> {
        let editor = Editor::new(&gpu.device, &gpu.queue, &picture, Space::OKLCH)?;
        let textures = register(&gpu, &editor);
        Ok(Self { gpu, picture, editor, shift: [0.0; 3], textures, fault: None })
    }

    fn load(&mut self, picture: RgbaImage, space: Space) -> Outcome {
        self.editor = Editor::new(&self.gpu.device, &self.gpu.queue, &picture, space)?;
        self.textures.iter().for_each(|id| self.gpu.renderer.write().free_texture(id));
        self.textures = register(&self.gpu, &self.editor);
        (self.picture, self.shift, self.fault) = (picture, [0.0; 3], None);
        Ok(())
    }

    /// Gives where the picture and its channels were drawn.
    fn show(&mut self, ui: &mut egui::Ui) -> [Rect; 2] {
        let panel = egui::Panel::left("controls").exact_size(270.0).resizable(false);
        let space = panel.show(ui, |ui| self.controls(ui)).inner;
        if let Err(fault) = self.update(ui, space) {
            self.fault = Some(fault.to_string());
        }
        egui::CentralPanel::default().show(ui, |ui| self.pictures(ui)).inner
    }

    /// Gives the space that is chosen.
    fn controls(&mut self, ui: &mut egui::Ui) -> Space {
        let mut chosen = self.editor.space.clone();
        ui.add_space(8.0);
        egui::ComboBox::from_label("Space")
            .height(500.0)
            .selected_text(chosen.to_string())
            .show_ui(ui, |ui| {
                for space in Space::all() {
                    ui.selectable_value(&mut chosen, space.clone(), space.to_string());
                }
            });
        ui.label(chosen.description());
        ui.separator();
        for (channel, shift) in self.editor.space.channels().iter().zip(&mut self.shift) {
            let reach = (channel.range()[1] - channel.range()[0]) as f32 / 2.0;
            ui.add(
                egui::Slider::new(shift, -reach..=reach).text(format!("add to {}", channel.name())),
            );
        }
        if ui.button("Reset").clicked() {
            self.shift = [0.0; 3];
        }
        ui.separator();
        ui.label("Drop a PNG or JPEG on this window. It is taken as sRGB.");
        ui.weak(self.gpu.adapter.get_info().name);
        if let Some(fault) = &self.fault {
            ui.colored_label(ui.visuals().error_fg_color, fault);
        }
        chosen
    }

    fn update(&mut self, ui: &egui::Ui, space: Space) -> Outcome {
        let dropped = ui.input(|input| Some(input.raw.dropped_files.first()?.path().to_owned()));
        if let Some(path) = dropped {
            self.load(read(&path)?, space)?;
        } else if space != self.editor.space {
            self.load(self.picture.clone(), space)?;
        }
        Ok(self.editor.run(&self.gpu.device, &self.gpu.queue, self.shift)?)
    }

    fn pictures(&self, ui: &mut egui::Ui) -> [Rect; 2] {
        let whole = Vec2::new(self.picture.width() as f32, self.picture.height() as f32);
        // The channels take a third of the picture's height, and their names a line.
        let room = (ui.available_size() - Vec2::new(0.0, 24.0)) * Vec2::new(1.0, 0.75);
        let size = whole * (room / whole).min_elem().clamp(0.0, 1.0 / ui.pixels_per_point());
        let picture = ui.image((self.textures[0], size)).rect;
        let channels = ui.image((self.textures[1], Vec2::new(size.x, size.y / 3.0))).rect;
        for (i, channel) in (0u8..).zip(self.editor.space.channels()) {
            let at = channels.left_bottom() + Vec2::new(f32::from(i) * size.x / 3.0, 2.0);
            let ([low, high], ink) = (channel.range(), ui.visuals().text_color());
            let name = format!("{}, from {low} to {high}", channel.name());
            ui.painter().text(at, egui::Align2::LEFT_TOP, name, Default::default(), ink);
        }
        [picture, channels]
    }
}

fn register(gpu: &RenderState, editor: &Editor) -> [TextureId; 2] {
    [&editor.result, &editor.channels].map(|view| {
        gpu.renderer.write().register_native_texture(&gpu.device, view, wgpu::FilterMode::Linear)
    })
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}
