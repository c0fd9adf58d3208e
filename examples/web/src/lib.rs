//! What the page in `site/` calls: a picture's channels, and a report on the visitor's GPU.

mod check;
mod report;
mod resident;

use tristim::{Backend, Channels, Converter, Options, Space, View, ViewMut};
use wasm_bindgen::prelude::*;

/// The names of all spaces.
#[wasm_bindgen]
pub fn spaces() -> Vec<String> {
    Space::all().map(|space| space.to_string()).collect()
}

/// One channel of a space.
#[wasm_bindgen(getter_with_clone)]
pub struct Channel {
    pub name: String,
    pub low: f64,
    pub high: f64,
}

/// The three channels of the space of that name.
#[wasm_bindgen]
pub fn channels(space: &str) -> Result<Vec<Channel>, JsError> {
    let describe = |channel: tristim::Channel| {
        let [low, high] = channel.range();
        Channel { name: channel.name().to_owned(), low, high }
    };
    Ok(space.parse::<Space>()?.channels().map(describe).into())
}

#[wasm_bindgen]
pub struct Engine {
    gpu: tristim::Result<Converter>,
    cpu: Converter,
}

#[wasm_bindgen]
impl Engine {
    pub async fn open() -> Result<Engine, JsError> {
        Ok(Self {
            gpu: Converter::new_async(Backend::Gpu).await,
            cpu: Converter::new(Backend::Cpu)?,
        })
    }

    /// Where pictures are converted.
    pub fn device(&self) -> String {
        match &self.gpu {
            Ok(_) => "the GPU".to_owned(),
            Err(why) => format!("the CPU ({}), because {why}", self.cpu.vectors()),
        }
    }

    /// A canvas's pixels, as three floats each in the space of that name.
    pub async fn convert(&self, rgba: Vec<u8>, space: String) -> Result<Vec<f32>, JsError> {
        let pixels = rgba.len() / 4;
        let mut values = vec![0.0f32; 3 * pixels];
        let source = View::new(&rgba, pixels, 1, Channels::Rgba, Space::SRGB)?;
        let target = ViewMut::new(&mut values, pixels, 1, Channels::Rgb, space.parse()?)?;
        let converter = self.gpu.as_ref().unwrap_or(&self.cpu);
        converter.convert_async(source, target, &Options::default()).await?;
        Ok(values)
    }

    /// Checks and times both back ends. It calls `print` with each line, and awaits what that gives.
    pub async fn report(&self, print: js_sys::Function) -> Result<(), JsValue> {
        report::Report::new(self, print).write().await
    }
}
