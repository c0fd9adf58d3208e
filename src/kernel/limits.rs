//! The limits of a device that a kernel keeps within.

use crate::tuning::Tuning;

/// The limits that matter to a kernel, by their names in WebGPU. The defaults are WebGPU's.
///
/// ```
/// let mut limits = tristim::kernel::Limits::default();
/// limits.max_compute_invocations_per_workgroup = 128;
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Limits {
    /// 256 MiB by default.
    pub max_buffer_size: u64,
    /// 128 MiB by default.
    pub max_storage_buffer_binding_size: u64,
    /// 256 by default.
    pub min_storage_buffer_offset_alignment: u32,
    /// 256 by default.
    pub max_compute_invocations_per_workgroup: u32,
    /// 256 by default.
    pub max_compute_workgroup_size_x: u32,
    /// 256 by default.
    pub max_compute_workgroup_size_y: u32,
    /// 65,535 by default.
    pub max_compute_workgroups_per_dimension: u32,
    /// Whether textures are bound as arrays of one layer. Direct3D can show any layer but the first
    /// only so, and leaves undefined what a shader that expects no array then reads.
    pub(crate) binds_arrays: bool,
    /// What a benchmark asks for, in place of each kernel's own choices.
    pub(crate) tuning: Tuning,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_buffer_size: 256 << 20,
            max_storage_buffer_binding_size: 128 << 20,
            min_storage_buffer_offset_alignment: 256,
            max_compute_invocations_per_workgroup: 256,
            max_compute_workgroup_size_x: 256,
            max_compute_workgroup_size_y: 256,
            max_compute_workgroups_per_dimension: 65_535,
            binds_arrays: false,
            tuning: Tuning::default(),
        }
    }
}

impl Limits {
    /// The most bytes that one binding may span. Shaders count them in 32 bits.
    pub(super) fn binding_bytes(&self) -> u64 {
        self.max_storage_buffer_binding_size.min(self.max_buffer_size).min(1 << 31)
    }

    /// The most bytes that one dispatch's pixels may span. Their binding starts at an aligned offset
    /// before them, and ends on a word.
    pub(crate) fn tile_bytes(&self) -> u64 {
        self.binding_bytes().saturating_sub(self.alignment() + 4)
    }

    /// What a binding's offset is a multiple of. That suits the largest element too.
    pub(super) fn alignment(&self) -> u64 {
        u64::from(self.min_storage_buffer_offset_alignment).next_power_of_two().max(16)
    }

    /// A workgroup as near to a shape as the limits allow. One of several rows gets two if it can.
    pub(super) fn workgroup(&self, shape: [u32; 2]) -> [u32; 2] {
        let [columns, rows] = self.tuning.workgroup.unwrap_or(shape);
        let threads = self.max_compute_invocations_per_workgroup;
        let across =
            columns.min(threads / rows.min(2)).min(self.max_compute_workgroup_size_x).max(1);
        let down = rows.min(threads / across).min(self.max_compute_workgroup_size_y);
        [across, down.max(1)]
    }
}
