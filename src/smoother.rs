//! The source peak of a video's frames.

use std::collections::VecDeque;

use crate::plan::Measurement;

/// The frames for which a peak is held.
const HELD: usize = 48;
/// The share of the peak that is left after one frame of falling.
const FALL: f64 = 0.98;
/// How far outside a scene's brightness a frame must lie to belong to another, in stops.
const CUT_STOPS: f64 = 0.5;
/// How many such frames in a row make a cut. Fewer are a flash.
const CUT_FRAMES: usize = 3;

/// Steadies the measured peaks of a video's frames, so that the tone map does not pump.
///
/// The peak is the highest of the scene's last 48 frames. It rises at once, and falls by at most 2%
/// a frame. A new scene starts when the mean brightness, in stops, has been more than half a stop
/// outside that of those frames for three frames in a row. The peak is then the new scene's at once.
///
/// ```
/// use tristim::{Backend, Channels, Converter, Options, PeakSmoother, Space, ToneMap, View};
///
/// let (converter, mut smoother) = (Converter::new(Backend::Auto)?, PeakSmoother::default());
/// # let frames = [View::new(&[2.0f32; 3], 1, 1, Channels::Rgb, Space::SRGB_LINEAR)?];
/// for frame in frames {
///     let peak = smoother.add(&converter.measure(frame)?);
///     let options = Options::default().with_tone_map(ToneMap::Photo).with_source_peak(peak);
/// }
/// # Ok::<(), tristim::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct PeakSmoother {
    /// The oldest first.
    frames: VecDeque<Frame>,
    peak: f64,
}

#[derive(Clone, Copy, Debug)]
struct Frame {
    peak: f64,
    /// The mean of the light's logarithm, which a small lamp hardly moves.
    stops: f64,
}

impl PeakSmoother {
    /// Takes the next frame, and gives its [`source_peak`](crate::Options::source_peak).
    pub fn add(&mut self, frame: &Measurement) -> f64 {
        // Below 1 cd/m², noise would count for many stops.
        let stops = frame.mean_of(|light| light.max(1.0).log2());
        self.frames.push_back(Frame { peak: frame.source_peak(), stops });
        let earlier = self.frames.len().saturating_sub(CUT_FRAMES);
        let is_far = |new: &Frame| {
            let mut old = self.frames.range(..earlier);
            old.clone().all(|old| new.stops > old.stops + CUT_STOPS)
                || old.all(|old| new.stops < old.stops - CUT_STOPS)
        };
        if self.frames.range(earlier..).all(is_far) {
            self.frames.drain(..earlier);
            self.peak = 0.0;
        } else if self.frames.len() > HELD {
            self.frames.pop_front();
        }
        self.peak = self.frames.iter().fold(FALL * self.peak, |peak, frame| peak.max(frame.peak));
        self.peak
    }
}
