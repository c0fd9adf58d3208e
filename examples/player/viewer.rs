//! What the keys have set, and the pass that takes the light to the display.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use tristim::gpu::{Pass, PendingMeasurement, surface_target};
use tristim::wgpu::{self, TextureUsages};
use tristim::{Conversion, GamutMap, Options, PeakSmoother, ToneMap};
use winit::keyboard::{Key, NamedKey};

use crate::scale::{HALVES, LIGHT, Scaler, texture};
use crate::screen::{Frame, Result, Scene};
use crate::source::{File, Source};

const TONE_MAPS: [Option<ToneMap>; 4] =
    [Some(ToneMap::Photo), Some(ToneMap::Bt2390), Some(ToneMap::Neutral), None];

/// How often a still picture looks at the display's headroom.
const IDLE: Duration = Duration::from_millis(250);

pub(crate) struct Viewer {
    device: wgpu::Device,
    name: String,
    title: String,
    source: Source,
    scaler: Scaler,
    /// The light at the window's size.
    fitted: wgpu::Texture,
    /// It is made once the surface is known.
    pass: Option<Pass>,
    /// All but the peaks and the white.
    options: Options,
    given_peak: Option<f64>,
    measured_peak: Option<f64>,
    smoother: PeakSmoother,
    /// The oldest first.
    measurements: VecDeque<PendingMeasurement>,
    is_fitted: bool,
    is_measured: bool,
    is_paused: bool,
    /// Whether the window closes at the end, and does not keep the last frame.
    exits: bool,
    quits: bool,
}

impl Viewer {
    pub(crate) fn new(
        device: &wgpu::Device,
        name: &str,
        file: File,
        given_peak: Option<f64>,
        exits: bool,
    ) -> Result<Self> {
        let mut options =
            Options::default().with_gamut_map(GamutMap::Fit).with_exposure(0.0).with_dither(true);
        options.tone_map = (file.is_hdr() || given_peak.is_some()).then_some(ToneMap::Photo);
        let source = Source::new(device, file)?;
        Ok(Self {
            device: device.clone(),
            name: name.to_owned(),
            title: String::new(),
            scaler: Scaler::new(device, &source.light),
            fitted: texture(device, [1, 1], HALVES, TextureUsages::RENDER_ATTACHMENT),
            is_measured: source.video.is_some(),
            source,
            pass: None,
            options,
            given_peak,
            measured_peak: None,
            smoother: PeakSmoother::default(),
            measurements: VecDeque::new(),
            is_fitted: false,
            is_paused: false,
            exits,
            quits: false,
        })
    }

    fn exposure(&self) -> f64 {
        self.options.exposure.unwrap_or_default()
    }

    /// A peak describes the light after the exposure, so the measured ones no longer hold.
    fn expose(&mut self, stops: f64) {
        self.options.exposure = Some(stops.clamp(-20.0, 20.0));
        (self.smoother, self.is_measured) = (PeakSmoother::default(), false);
        self.measurements.clear();
    }

    /// Takes the measurements that have come back, without waiting for any.
    fn source_peak(&mut self) -> Result<Option<f64>> {
        self.device.poll(wgpu::PollType::Poll)?;
        while let Some(light) =
            self.measurements.front().map(PendingMeasurement::get).transpose()?.flatten()
        {
            self.measured_peak = Some(self.smoother.add(&light));
            self.measurements.pop_front();
        }
        let given =
            self.given_peak.map(|peak| (peak * self.exposure().exp2()).clamp(1.0, 10_000.0));
        Ok(self.options.tone_map.and(given.or(self.measured_peak)))
    }

    fn describe(&self, options: &Options) -> String {
        let map = options.tone_map.map_or("no tone map".to_owned(), |map| map.to_string());
        let from = options.source_peak.map_or(String::new(), |peak| format!(" from {peak:.0}"));
        let (to, stops) = (options.target_peak.unwrap_or(203.0), self.exposure());
        format!("{}: {stops:+.2} stops, {map}{from} to {to:.0} cd/m²", self.name)
    }

    fn wait(&self) -> Option<Duration> {
        let due = self.source.video.as_ref().and_then(|video| video.due);
        let wait = due
            .filter(|_| !self.is_paused)
            .map_or(IDLE, |due| due.saturating_duration_since(Instant::now()));
        match self.measurements.is_empty() {
            _ if self.quits => None,
            true if self.exits && due.is_none() => None,
            false if wait == IDLE => Some(Duration::from_millis(10)),
            _ => Some(wait.min(IDLE)),
        }
    }
}

impl Scene for Viewer {
    const TAKES_HDR: bool = true;

    fn press(&mut self, key: Key<&str>) {
        match key {
            Key::Named(NamedKey::ArrowUp) | Key::Character("+" | "=") => {
                self.expose(self.exposure() + 0.25);
            }
            Key::Named(NamedKey::ArrowDown) | Key::Character("-") => {
                self.expose(self.exposure() - 0.25);
            }
            Key::Character("0") => self.expose(0.0),
            Key::Character("t" | "T") => {
                let mut rest =
                    TONE_MAPS.into_iter().cycle().skip_while(|map| *map != self.options.tone_map);
                self.options.tone_map = rest.nth(1).flatten();
            }
            Key::Character("d" | "D") => self.options.dither ^= true,
            Key::Named(NamedKey::Space) => self.is_paused ^= true,
            Key::Named(NamedKey::Escape) | Key::Character("q" | "Q") => self.quits = true,
            _ => {}
        }
    }

    fn resize(&mut self, device: &wgpu::Device, width: u32, height: u32) {
        self.fitted = texture(device, [width, height], HALVES, TextureUsages::RENDER_ATTACHMENT);
        self.is_fitted = false;
    }

    fn draw(
        &mut self,
        Frame { window, queue, encoder, screen, color_space, display }: Frame,
    ) -> Result<Option<Duration>> {
        if let Some(video) = self.source.video.as_mut().filter(|_| !self.is_paused)
            && video.advance(queue, encoder, &self.source.light)?
        {
            (self.is_fitted, self.is_measured) = (false, false);
        }
        let (space, mut options) = surface_target(color_space, &display, self.options.clone())?;
        if let Some(photo) = &mut self.source.photo
            && photo.follow(&options, encoder, &self.source.light)?
        {
            (self.is_fitted, self.is_measured) = (false, false);
        }
        if !std::mem::replace(&mut self.is_fitted, true) {
            self.scaler.record(encoder, &self.fitted);
        }
        options.source_peak = self.source_peak()?;
        let title = self.describe(&options);
        if title != self.title {
            window.set_title(&title);
            self.title = title;
        }
        let pass = match &mut self.pass {
            Some(pass) => pass,
            none => none.insert(Pass::new(&self.device, Conversion::new(LIGHT, space))?),
        };
        // New numbers build no pipeline.
        pass.set_options(options)?;
        pass.encode(encoder, &self.fitted, screen)?;
        if self.options.tone_map.is_some() && self.given_peak.is_none() && !self.is_measured {
            self.measurements.push_back(pass.encode_measure(encoder, &self.source.light)?);
            self.is_measured = true;
        }
        Ok(self.wait())
    }
}
