//! A conversion as data, for any WebGPU host: another version of wgpu, Dawn, or a browser.
//!
//! A [`Kernel`] joins two [`End`]s. It gives the WGSL, the entry points and the bindings, from
//! which the host builds its pipelines once. Given the [`Place`] of each end's pixels, it checks
//! them and gives the [`Dispatch`]es to record. It needs no feature and knows no device.
//!
//! ```
//! use tristim::kernel::{End, Kernel, Place, Role, Stage, Texel};
//! use tristim::{Channels, Conversion, Depth, Format, Space};
//!
//! let floats = Format::new(Depth::F32, Channels::Rgb);
//! let (input, output) = (End::texture(Texel::Rgba8UnormSrgb), End::buffer(floats));
//! let kernel = Kernel::new(&Conversion::new(Space::SRGB, Space::LAB), input, output)?;
//!
//! // Once: a shader module, a bind group layout, a pipeline for each stage, and the tables.
//! assert!(kernel.wgsl().contains("@compute"));
//! assert!(matches!(kernel.stages(), [Stage::Compute { .. }]));
//! assert!(kernel.bindings().iter().any(|binding| binding.role == Role::Tables));
//!
//! // For each frame: a bind group and a dispatch for each of these.
//! let (input, output) = (Place::texture(640, 480), Place::buffer(640 * 480 * 12, 640, 480));
//! for dispatch in kernel.dispatches(&[input], output)? {
//!     assert_eq!(dispatch.workgroups, [40, 30]);
//! }
//! # Ok::<(), tristim::Error>(())
//! ```
//!
//! | When | Ask for | To make |
//! | --- | --- | --- |
//! | once | [`Kernel::wgsl`] | the shader module |
//! | | [`Kernel::bindings`] | the layout of bind group 0, from each binding's `index` and `kind` |
//! | | [`Kernel::stages`] | a compute or render pipeline for each |
//! | | [`Kernel::tables`] | a storage buffer, if they are not empty |
//! | for each place | [`Kernel::dispatches`] | for each, a uniform buffer of its `constants` |
//! | in each frame | each binding's `role`, and the dispatch's `range` of a buffer | a bind group, with views in the formats that you named |
//! | | the dispatch's `workgroups` or `scissor` | a dispatch, or a draw of three vertices |
//!
//! The WGSL, the number and order of bindings and stages, and the bytes of constants and tables
//! may change from release to release. Take them all from one kernel.
//!
//! Kernels that differ only in their peaks, white, exposure, origin or a gain map's numbers have the
//! same WGSL, bindings and tables. So for new numbers, make the kernel again, keep your pipelines, and write its
//! [constants](Dispatch::constants) to your buffer. A new table of the same size changes only the
//! bytes of [`Kernel::tables`].

mod binding;
mod dispatch;
mod end;
mod frame;
mod limits;
mod live;
mod place;

pub use binding::{Binding, Kind, Role};
pub use dispatch::Dispatch;
pub use end::End;
#[cfg(any(feature = "gpu", feature = "gpu29", feature = "gpu30"))]
pub(crate) use frame::texels;
pub use limits::Limits;
pub(crate) use live::Live;
pub use place::Place;

use crate::error::{Error, Result};
use crate::plan::{Conversion, Difference, LIGHT, Task, gain_map};
use crate::shader::kernel::{Composed, Recipe};
use crate::shader::port::Port;
pub use crate::shader::port::Texel;
use crate::space::Space;

/// All that a host needs to run one conversion between two ends.
#[derive(Clone, Debug)]
pub struct Kernel {
    inputs: Vec<Port>,
    output: Port,
    limits: Limits,
    /// The pixels that one workgroup covers, across and down, within a field.
    reach: [u32; 2],
    wgsl: String,
    stages: Vec<Stage>,
    bindings: Vec<Binding>,
    tables: Vec<f32>,
    live: Live,
    dithers: bool,
    has_gain_map: bool,
    /// Whether the output is a histogram, whatever the input's size.
    measures: bool,
}

/// A pipeline to build from a kernel's WGSL.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    /// A compute pipeline.
    #[non_exhaustive]
    Compute {
        /// The entry point's name.
        entry_point: String,
    },
    /// A render pipeline with no vertex buffer, one colour target and no blending. A dispatch
    /// draws three vertices.
    #[non_exhaustive]
    Render {
        /// The vertex entry point's name.
        vertex: String,
        /// The fragment entry point's name.
        fragment: String,
        /// The texture to attach.
        target: Role,
        /// That texture's format.
        texel: Texel,
    },
}

impl Kernel {
    /// The kernel for a device with WebGPU's default limits, or better ones.
    ///
    /// # Errors
    /// [`Error::InvalidImage`] if an end cannot hold its space, or cannot be written as it says, and
    /// those of [`Conversion::check`].
    pub fn new(conversion: &Conversion, input: End, output: End) -> Result<Self> {
        Self::with_limits(conversion, input, output, &Limits::default())
    }

    /// The kernel for a device with other limits.
    ///
    /// # Errors
    /// As [`Kernel::new`], and [`Error::Gpu`] if the limits leave it no room.
    pub fn with_limits(
        conversion: &Conversion,
        input: End,
        output: End,
        limits: &Limits,
    ) -> Result<Self> {
        Self::of_task(&Task::Convert(conversion.clone()), &[input], output, limits)
    }

    /// The kernel of a conversion with [a gain map](crate::Options::gain_map), whose picture is the
    /// second input. It is stretched over the whole of the first, whatever that one's region.
    ///
    /// # Errors
    /// As [`Kernel::with_limits`], and [`Error::InvalidImage`] for a map that is a frame or floats.
    pub fn with_gain_map(
        conversion: &Conversion,
        inputs: [End; 2],
        output: End,
        limits: &Limits,
    ) -> Result<Self> {
        Self::of_task(&Task::Convert(conversion.clone()), &inputs, output, limits)
    }

    /// The kernel that writes the difference of two inputs' pixels, as a grey of floats.
    ///
    /// # Errors
    /// As [`Kernel::with_limits`], and [`Error::InvalidImage`] for a frame or an output of codes.
    pub fn difference(
        difference: &Difference,
        inputs: [End; 2],
        output: End,
        limits: &Limits,
    ) -> Result<Self> {
        Self::of_task(&Task::Compare(difference.clone()), &inputs, output, limits)
    }

    pub(crate) fn of_task(
        task: &Task,
        inputs: &[End],
        output: End,
        limits: &Limits,
    ) -> Result<Self> {
        let codes = &Space::SRGB;
        let (spaces, target) = match task {
            Task::Convert(conversion) | Task::Measure(conversion) => {
                conversion.check_one_pass()?;
                task.check_gain_map(inputs.len())?;
                inputs
                    .iter()
                    .skip(1)
                    .try_for_each(|map| gain_map::check_picture(map.port.storage(true), [1; 2]))?;
                let map = task.has_gain_map().then_some(codes);
                ([&conversion.source].into_iter().chain(map).collect(), &conversion.target)
            }
            Task::Compare(Difference { a, b, .. }) => {
                inputs.iter().try_for_each(|input| input.check_comparable(false))?;
                output.check_comparable(true)?;
                (vec![a, b], &Space::SRGB_LINEAR)
            }
        };
        check_count(spaces.len(), inputs.len())?;
        inputs.iter().zip(spaces).try_for_each(|(input, space)| input.check("input", space))?;
        output.check("output", target)?;
        output.check_writable(target)?;

        let (inputs, drawn) = (Vec::from_iter(inputs.iter().map(|end| end.port)), output.drawn());
        let is_rows =
            |port: &Port| port.texels().is_empty() && !port.storage(true).layout.is_ycbcr();
        // Neighbours in a buffer lie along a row, and in a texture in a square. A frame is written in
        // strips, and a workgroup's last ones only serve the others.
        let workgroup = match inputs.iter().chain([&output.port]).all(is_rows) {
            true => limits.workgroup([256, 1]),
            false if drawn.is_empty() && output.port.storage(false).layout.is_ycbcr() => {
                limits.workgroup([8, 32])
            }
            false => limits.workgroup([16, 16]),
        };
        let measures = matches!(task, Task::Measure(_));
        let recipe = Recipe {
            task: task.clone(),
            inputs,
            output: if measures { Port::Buffer(LIGHT.layout.format()) } else { output.port },
            draws: !drawn.is_empty(),
            binds_arrays: limits.binds_arrays,
            workgroup,
            shares_lines: limits.tuning.shares_lines,
        };
        let reach = recipe.reach();
        if reach.contains(&0) {
            let fault = "4:2:0 is written by workgroups of two rows or more, and the device's limits allow only one";
            return Err(Error::Gpu(fault.to_owned()));
        }
        let Composed { wgsl, entry_points, tables } = recipe.compose();
        let (needed, room) = (size_of_val(&*tables) as u64, limits.binding_bytes());
        if needed > room {
            return Err(Error::Gpu(format!(
                "the conversion's tables take {needed} bytes, but the device binds at most {room}; \
                 use a smaller table, a device with higher limits, or the CPU"
            )));
        }
        let stage = |(plane, entry_point)| match drawn.get(plane) {
            None => Stage::Compute { entry_point },
            Some(&texel) => {
                let (vertex, target) = ("cover".to_owned(), Role::Output { plane });
                Stage::Render { vertex, fragment: entry_point, target, texel }
            }
        };
        Ok(Self {
            output: output.port,
            limits: limits.clone(),
            reach,
            wgsl,
            stages: entry_points.into_iter().enumerate().map(stage).collect(),
            bindings: binding::list(&recipe.inputs, output, !tables.is_empty()),
            inputs: recipe.inputs,
            tables,
            live: Live::of(task),
            dithers: task.dithers(),
            has_gain_map: task.has_gain_map(),
            measures,
        })
    }

    /// The source of the shader module.
    pub fn wgsl(&self) -> &str {
        &self.wgsl
    }

    /// The pipelines to build. They share the module and the bindings.
    pub fn stages(&self) -> &[Stage] {
        &self.stages
    }

    /// The entries of bind group 0, the only one. Spell its layout out from them: a derived one may
    /// ask that a texture be filterable, and `rgba32float` is not.
    pub fn bindings(&self) -> &[Binding] {
        &self.bindings
    }

    /// What the buffer of [`Role::Tables`] holds. It is empty if no binding has that role.
    pub fn tables(&self) -> &[u8] {
        bytemuck::cast_slice(&self.tables)
    }

    /// The work that converts the pixels at `inputs`, of which a conversion has one, into those at
    /// `output`. That is one dispatch, none for no pixels, one for each plane that is drawn to, or
    /// several for a buffer too large to bind at once.
    ///
    /// # Errors
    /// [`Error::InvalidImage`] or [`Error::BufferLength`] if a place does not fit its end or the
    /// other place, and [`Error::Gpu`] if the limits leave no room for a row's pixels.
    pub fn dispatches(&self, inputs: &[Place], output: Place) -> Result<Vec<Dispatch>> {
        self.dispatches_with(self.live.clone(), inputs, output)
    }

    /// As [`Kernel::dispatches`], with the numbers of any task of the same shape.
    pub(crate) fn dispatches_with(
        &self,
        mut live: Live,
        inputs: &[Place],
        output: Place,
    ) -> Result<Vec<Dispatch>> {
        check_count(self.inputs.len(), inputs.len())?;
        let map = self
            .has_gain_map
            .then(|| inputs[1].map_area(self.inputs[1], inputs[0], &mut live, &self.limits));
        let (map, ends) =
            (map.transpose()?, inputs.iter().copied().zip(self.inputs.iter().copied()));
        let ends = ends.take(inputs.len() - usize::from(self.has_gain_map));
        let ends = ends.chain((!self.measures).then_some((output, self.output)));
        let mut areas = place::areas(ends, self.has_gain_map, &self.limits)?;
        if self.measures {
            areas.push(areas[0].unbound());
        }
        if self.dithers {
            output.anchor(&mut live);
        }
        dispatch::tile(&areas, map.as_ref(), self, &live)
    }
}

fn check_count(wanted: usize, given: usize) -> Result<()> {
    let kind = if wanted == 1 { "takes 1 input" } else { "takes 2 inputs" };
    (wanted == given)
        .then_some(())
        .ok_or_else(|| Error::InvalidImage(format!("the kernel {kind}, not {given}")))
}
