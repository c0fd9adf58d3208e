//! What only `check.mjs` calls: the mistakes that a page could make.

use tristim::{Backend, Channels, Converter, Image, Space};
use wasm_bindgen::prelude::*;

use crate::Engine;
use crate::resident::{FLOATS, Resident};

#[wasm_bindgen]
impl Engine {
    /// What comes of blocking calls with a GPU at hand, and of a pass that never asks whether its
    /// work was accepted.
    pub async fn mistakes(&self) -> Result<Vec<String>, JsError> {
        let gpu = self.gpu.as_ref().map_err(Clone::clone)?;
        let device = gpu.device().ok_or(JsError::new("there is no device"))?;
        let auto = Converter::from_device(Backend::Auto, device, &device.queue())?;
        let source = Image::from_vec(vec![0u8; 4 << 20], 1024, 1024, Channels::Rgba, Space::SRGB)?;
        let mut target = Image::new(1024, 1024, FLOATS, Space::LAB)?;
        let mut outcomes = vec![format!("{:?}", Converter::new(Backend::Gpu).err())];
        for converter in [gpu, &auto] {
            outcomes.push(format!("{:?}", converter.convert(source.view(), target.view_mut())));
        }

        let resident = Resident::new(device, &source, Space::LAB)?;
        for _ in 0..2 {
            outcomes.push(format!("{:?}", resident.record(1).err()));
            // The browser reports any error before a read-back can finish.
            gpu.convert_async(source.view(), target.view_mut(), &Default::default()).await?;
        }
        Ok(outcomes)
    }
}
