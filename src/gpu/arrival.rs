//! What a caller waits for, after a submission.

use futures_channel::oneshot;

/// What tells that a chunk has come back.
#[cfg_attr(target_family = "wasm", expect(dead_code, reason = "a browser needs no polling"))]
pub(super) struct Arrival {
    /// `None` in a browser, and elsewhere from a device that is lost.
    pub submission: Option<wgpu::SubmissionIndex>,
    /// Whether each buffer was mapped: `download` to read, and any `upload` for the next chunk.
    pub mapped: Vec<oneshot::Receiver<bool>>,
    pub is_shared: bool,
}
