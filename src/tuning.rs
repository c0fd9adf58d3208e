//! The choices that only a real card can decide. The kit of `benches/kit` tries them, and the tests
//! run each. They are no part of the API, and may change or go in any release.

/// What is `None` is chosen by the device and the work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Tuning {
    /// The most bytes in a chunk, on its larger side.
    pub chunk_bytes: Option<usize>,
    /// Whether a call that would fit in fewer chunks is cut all the same.
    pub cuts_finely: Option<bool>,
    /// The chunks of one call that are under way at once.
    pub ring: Option<usize>,
    /// How a chunk reaches its kernel.
    pub upload: Option<Upload>,
    /// A workgroup's columns and rows, of 256 invocations at most.
    pub workgroup: Option<[u32; 2]>,
    /// Whether wgpu adds a counter to each loop, as it does for shaders that it cannot trust.
    pub bounds_loops: bool,
    /// Whether a frame in a buffer is stored through workgroup memory, of which it takes up to 20 KiB.
    pub shares_lines: bool,
}

/// A way from main memory to a kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Upload {
    /// The device copies from a mapped buffer that is used again and again.
    Staged,
    /// The same, from a buffer that `Queue::write_buffer_with` makes each time.
    Queued,
    /// The kernel reads the mapped buffer. The device needs `MAPPABLE_PRIMARY_BUFFERS`.
    InPlace,
}
