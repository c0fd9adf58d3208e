//! The curves of cameras.

use crate::space::Log;

pub(super) fn log_encode(x: f64, log: &Log) -> f64 {
    if x >= log.cut {
        log.gain * (log.scale * x + log.shift).log2() + log.offset
    } else if log.is_squared {
        log.slope * (x - log.zero).max(0.0).powi(2)
    } else {
        log.slope * (x - log.zero)
    }
}

pub(super) fn log_decode(signal: f64, log: &Log) -> f64 {
    if signal >= log.knee() {
        let stops = ((signal - log.offset) / log.gain).min(Log::MOST_STOPS);
        (stops.exp2() - log.shift) / log.scale
    } else if log.is_squared {
        (signal / log.slope).max(0.0).sqrt() + log.zero
    } else {
        signal / log.slope + log.zero
    }
}
