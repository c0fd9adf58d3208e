//! A kernel run through plain wgpu calls, as a host with no `Pass` would run it.

use proptest::prelude::*;
use tristim::kernel::{End, Kernel, Kind, Limits, Place, Role, Stage, Texel};
use tristim::wgpu::util::{BufferInitDescriptor, DeviceExt};
use tristim::wgpu::{self, BindingResource, BindingType, BufferBindingType, BufferUsages};
use tristim::wgpu::{TextureFormat, TextureUsages};
use tristim::{Conversion, Space};

use crate::device::{self, read_buffer, read_texture};
use crate::formats::Picture;
use crate::harness::{Suite, seeded};
use crate::rendering::RGBA8;
use crate::transfer::{BYTES, FLOATS};

pub fn add(suite: &mut Suite) {
    suite.test(a_new_peak_changes_the_constants_and_not_the_shader);
    suite.gpu(a_host_dispatches_between_buffers_in_tiles);
    suite.gpu(a_host_stores_and_draws_textures);
    suite.test(what_does_not_fit_a_kernel_is_refused);
    suite.test(dispatches_keep_within_any_limits);
}

enum Resource {
    Buffer(wgpu::Buffer),
    View(wgpu::TextureView),
}

fn layout(device: &wgpu::Device, kernel: &Kernel) -> wgpu::BindGroupLayout {
    let buffer = |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
    let view_dimension = wgpu::TextureViewDimension::D2;
    let entries = kernel.bindings().iter().map(|binding| wgpu::BindGroupLayoutEntry {
        binding: binding.index,
        visibility: wgpu::ShaderStages::COMPUTE | wgpu::ShaderStages::FRAGMENT,
        count: None,
        ty: match binding.kind {
            Kind::Uniform => buffer(BufferBindingType::Uniform),
            Kind::ReadOnlyStorage => buffer(BufferBindingType::Storage { read_only: true }),
            Kind::Storage => buffer(BufferBindingType::Storage { read_only: false }),
            Kind::Texture => BindingType::Texture {
                sample_type: wgpu::TextureSampleType::Float { filterable: false },
                view_dimension,
                multisampled: false,
            },
            Kind::StorageTexture(texel) => BindingType::StorageTexture {
                access: wgpu::StorageTextureAccess::WriteOnly,
                format: texel.into(),
                view_dimension,
            },
            kind => panic!("{kind:?}"),
        },
    });
    let entries = &entries.collect::<Vec<_>>();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries })
}

/// Gives the number of dispatches.
fn run(device: &wgpu::Device, kernel: &Kernel, ends: [&Resource; 2], places: [Place; 2]) -> usize {
    let source = wgpu::ShaderSource::Wgsl(kernel.wgsl().into());
    let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
    let group = layout(device, kernel);
    let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        bind_group_layouts: &[Some(&group)],
        ..Default::default()
    });
    let upload = |contents, usage| {
        Resource::Buffer(device.create_buffer_init(&BufferInitDescriptor {
            label: None,
            contents,
            usage,
        }))
    };
    let tables = upload(kernel.tables(), BufferUsages::STORAGE);

    let dispatches = kernel.dispatches(&places[..1], places[1]).unwrap();
    let mut encoder = device.create_command_encoder(&Default::default());
    for dispatch in &dispatches {
        let constants = upload(&dispatch.constants, BufferUsages::UNIFORM);
        let resource = |role| match role {
            Role::Input { .. } => ends[0],
            Role::Output { .. } => ends[1],
            Role::Constants => &constants,
            Role::Tables => &tables,
            role => panic!("{role:?}"),
        };
        let entries = kernel.bindings().iter().map(|binding| wgpu::BindGroupEntry {
            binding: binding.index,
            resource: match (resource(binding.role), dispatch.range(binding.role)) {
                (Resource::View(view), _) => BindingResource::TextureView(view),
                (Resource::Buffer(buffer), None) => buffer.as_entire_binding(),
                (Resource::Buffer(buffer), Some(range)) => {
                    let (offset, size) =
                        (range.start, wgpu::BufferSize::new(range.end - range.start));
                    BindingResource::Buffer(wgpu::BufferBinding { buffer, offset, size })
                }
            },
        });
        let entries = &entries.collect::<Vec<_>>();
        let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &group,
            entries,
        });

        match &kernel.stages()[dispatch.stage] {
            Stage::Compute { entry_point, .. } => {
                let mut pass = encoder.begin_compute_pass(&Default::default());
                pass.set_pipeline(&device.create_compute_pipeline(
                    &wgpu::ComputePipelineDescriptor {
                        label: None,
                        layout: Some(&layout),
                        module,
                        entry_point: Some(entry_point),
                        compilation_options: Default::default(),
                        cache: None,
                    },
                ));
                pass.set_bind_group(0, &bindings, &[]);
                pass.dispatch_workgroups(dispatch.workgroups[0], dispatch.workgroups[1], 1);
            }
            Stage::Render { vertex, fragment, target, texel, .. } => {
                let Resource::View(view) = resource(*target) else { panic!("{target:?}") };
                let ops = wgpu::Operations { load: wgpu::LoadOp::Load, ..Default::default() };
                let attachment = wgpu::RenderPassColorAttachment {
                    view,
                    depth_slice: None,
                    resolve_target: None,
                    ops,
                };
                let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                    color_attachments: &[Some(attachment)],
                    ..Default::default()
                });
                pass.set_pipeline(&device.create_render_pipeline(
                    &wgpu::RenderPipelineDescriptor {
                        label: None,
                        layout: Some(&layout),
                        vertex: wgpu::VertexState {
                            module,
                            entry_point: Some(vertex),
                            compilation_options: Default::default(),
                            buffers: &[],
                        },
                        fragment: Some(wgpu::FragmentState {
                            module,
                            entry_point: Some(fragment),
                            compilation_options: Default::default(),
                            targets: &[Some(TextureFormat::from(*texel).into())],
                        }),
                        primitive: Default::default(),
                        depth_stencil: None,
                        multisample: Default::default(),
                        multiview_mask: None,
                        cache: None,
                    },
                ));
                let [x, y, width, height] = dispatch.scissor;
                pass.set_bind_group(0, &bindings, &[]);
                pass.set_scissor_rect(x, y, width, height);
                pass.draw(0..3, 0..1);
            }
        }
    }
    device.queue().submit([encoder.finish()]);
    dispatches.len()
}

fn to_lab() -> Conversion {
    Conversion::new(Space::SRGB, Space::LAB)
}

fn a_host_dispatches_between_buffers_in_tiles() {
    let limits = wgpu::Limits {
        max_storage_buffer_binding_size: 4000,
        ..wgpu::Limits::downlevel_defaults()
    };
    let device = &device::open_with(limits.clone());
    let (input, output) = (End::buffer(BYTES), End::buffer(FLOATS));
    let kernel = Kernel::with_limits(&to_lab(), input, output, &(&limits).into()).unwrap();

    let source = Picture::noise([37, 19], 1, BYTES);
    let mut target = Picture::blank(source.size, 0, FLOATS, Space::LAB);
    let [from, to] = [&source, &target].map(|picture| device::buffer(device, &picture.bytes));
    let places =
        [Place::strided_buffer(from.size(), 0, 37, 19, 112), Place::buffer(to.size(), 37, 19)];
    // Eight rows of 444 bytes fit in a binding, with room to align it.
    assert_eq!(
        run(device, &kernel, [&Resource::Buffer(from), &Resource::Buffer(to.clone())], places),
        3
    );
    target.bytes = read_buffer(device, &to);
    target.assert_converted_from(&source);
}

fn a_host_stores_and_draws_textures() {
    let device = &device::open();
    for (output, usage) in [
        (End::storage_texture(Texel::Rgba8Unorm), TextureUsages::STORAGE_BINDING),
        (End::texture(Texel::Rgba8Unorm), TextureUsages::RENDER_ATTACHMENT),
    ] {
        let input = End::texture("rgba8unorm-srgb".parse().unwrap());
        let kernel = Kernel::new(&to_lab(), input, output).unwrap();
        let source = Picture::noise([37, 19], 0, RGBA8);
        let mut target = Picture::blank(source.size, 0, RGBA8, Space::LAB);
        let textures = [
            (TextureFormat::Rgba8UnormSrgb, TextureUsages::TEXTURE_BINDING, &source.bytes),
            (TextureFormat::Rgba8Unorm, usage, &target.bytes),
        ]
        .map(|(format, usage, bytes)| device::texture(device, source.size, format, usage, bytes));
        let views =
            textures.each_ref().map(|it| Resource::View(it.create_view(&Default::default())));
        assert_eq!(run(device, &kernel, views.each_ref(), [Place::texture(37, 19); 2]), 1);
        target.bytes = read_texture(device, &textures[1]);
        target.assert_converted_from(&source);
    }
}

fn what_does_not_fit_a_kernel_is_refused() {
    let to = |space, output| {
        Kernel::new(&Conversion::new(Space::SRGB, space), End::buffer(RGBA8), output)
    };
    let kernel = to(Space::LAB, End::texture(Texel::Rgba16Float)).unwrap();
    let (buffer, texture) = (Place::buffer(16, 2, 2), Place::texture(2, 2));
    let mut tiny = Limits::default();
    tiny.max_storage_buffer_binding_size = 1000;
    for (error, cause) in [
        (to(Space::LAB, End::storage_texture(Texel::Bgra8Unorm)).err(), "cannot write Bgra8Unorm"),
        (to(Space::LAB, End::texture(Texel::Rg11b10Ufloat)).err(), "cannot hold a of lab"),
        (to(Space::HSV, End::texture(Texel::Rg11b10Ufloat)).err(), "cannot hold H of hsv"),
        (
            Kernel::with_limits(&to_lab(), End::buffer(BYTES), End::buffer(BYTES), &tiny).err(),
            "tables take 1024 bytes",
        ),
        (kernel.dispatches(&[texture], texture).err(), "input is a buffer, but its place"),
        (kernel.dispatches(&[buffer], buffer).err(), "output is a texture, but its place"),
        (kernel.dispatches(&[buffer, buffer], texture).err(), "takes 1 input, not 2"),
    ] {
        assert!(error.as_ref().is_some_and(|it| it.to_string().contains(cause)), "{error:?}");
    }
}

fn dispatches_keep_within_any_limits() {
    let cases = (0..6000u64, 0..10u32, 0..5u32, 0..300u32, [0..200u32, 0..40], 0..9u64);
    let check =
        |(bytes, power, groups, threads, [width, height], gap): (_, u32, _, _, [u32; 2], u64)| {
            let mut limits = Limits::default();
            limits.max_storage_buffer_binding_size = bytes;
            limits.min_storage_buffer_offset_alignment = 1 << power;
            limits.max_compute_workgroups_per_dimension = groups;
            limits.max_compute_invocations_per_workgroup = threads;
            let (input, output) = (End::buffer(FLOATS), End::texture(Texel::Rgba16Float));
            let kernel = Kernel::with_limits(&to_lab(), input, output, &limits).unwrap();
            let stride = 12 * u64::from(width) + 4 * gap;
            let length = 8 + stride * u64::from(height);
            let input = Place::strided_buffer(length, 8, width, height, stride);
            let Ok(dispatches) = kernel.dispatches(&[input], Place::texture(width, height)) else {
                prop_assert!(groups == 0 || threads < 4 || bytes < 600);
                return Ok(());
            };
            let mut writes = vec![0; (width * height) as usize];
            for dispatch in dispatches {
                let range = dispatch.range(kernel.bindings()[0].role).unwrap();
                prop_assert!(range.start % (1 << power) == 0 && range.end <= length);
                prop_assert!(range.end - range.start <= bytes);
                prop_assert!(dispatch.workgroups.iter().all(|count| *count <= groups));
                let [x, y, across, down] = dispatch.scissor;
                (0..across * down).for_each(|i| {
                    writes[((y + i / across) * width + x + i % across) as usize] += 1;
                });
            }
            prop_assert!(writes.iter().all(|count| *count == 1));
            Ok(())
        };
    seeded(200).run(&cases, check).unwrap();
}

fn a_new_peak_changes_the_constants_and_not_the_shader() {
    use tristim::{GamutMap, Options, ToneMap};
    for (tone, gamut) in [(ToneMap::Photo, GamutMap::Fit), (ToneMap::Bt2390, GamutMap::Css)] {
        let [first, second] = [[1000.0, 203.0], [300.0, 600.0]].map(|[from, to]| {
            let options = Options::default().with_tone_map(tone).with_gamut_map(gamut);
            let options = options.with_source_peak(from).with_target_peak(to);
            let conversion = Conversion::new(Space::REC2100_PQ, Space::SRGB).with_options(options);
            let (end, place) = (End::texture(Texel::Rgba16Float), Place::texture(1, 1));
            let kernel = Kernel::new(&conversion, end, end).unwrap();
            (kernel.wgsl().to_owned(), kernel.dispatches(&[place], place).unwrap())
        });
        assert!(first.0 == second.0 && first.1 != second.1, "{tone}");
    }
}
