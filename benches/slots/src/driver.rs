//! Has Mesa's AMD driver compile a kernel, as wgpu would hand it over. The process is short, so
//! nothing is destroyed.
//!
//! Every call of Vulkan is unsafe. Each here takes handles of this one device, and descriptions that
//! outlive it.

use std::error::Error;
use std::ffi::CString;

use ash::{ext, khr, vk};
use naga::back::spv;
use naga::proc::{BoundsCheckPolicies, BoundsCheckPolicy};
use naga::valid::{Capabilities, ValidationFlags, Validator};
use tristim::kernel::{Kernel, Kind, Stage, Texel};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

pub struct Driver {
    pub name: String,
    device: ash::Device,
    listings: khr::pipeline_executable_properties::Device,
    _loader: ash::Entry,
}

/// A compute or a fragment shader.
pub struct Compiled {
    pub code: String,
    /// Those of a workgroup.
    pub threads: u32,
    pub registers: u64,
    pub spills: u64,
}

impl Driver {
    pub fn open() -> Result<Self> {
        let about = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_3);
        let loader = unsafe { ash::Entry::load() }?;
        let info = vk::InstanceCreateInfo::default().application_info(&about);
        let instance = unsafe { loader.create_instance(&info, None) }?;
        let card = *unsafe { instance.enumerate_physical_devices() }?
            .first()
            .ok_or("there is no driver")?;
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        let mut properties = vk::PhysicalDeviceProperties2::default().push_next(&mut driver);
        unsafe { instance.get_physical_device_properties2(card, &mut properties) };
        let card_name = properties.properties.device_name_as_c_str()?.to_str()?.to_owned();
        let name = format!("{card_name}, {}", driver.driver_info_as_c_str()?.to_str()?);

        let extensions = [khr::pipeline_executable_properties::NAME, ext::robustness2::NAME]
            .map(|name| name.as_ptr());
        let features = vk::PhysicalDeviceFeatures::default().robust_buffer_access(true);
        let mut listing = vk::PhysicalDevicePipelineExecutablePropertiesFeaturesKHR::default()
            .pipeline_executable_info(true);
        let mut robust = vk::PhysicalDeviceRobustness2FeaturesEXT::default()
            .robust_buffer_access2(true)
            .robust_image_access2(true);
        let mut newer = vk::PhysicalDeviceVulkan13Features::default()
            .dynamic_rendering(true)
            .shader_zero_initialize_workgroup_memory(true);
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        let info = vk::DeviceCreateInfo::default()
            .queue_create_infos(&queues)
            .enabled_extension_names(&extensions)
            .enabled_features(&features)
            .push_next(&mut listing)
            .push_next(&mut robust)
            .push_next(&mut newer);
        let device = unsafe { instance.create_device(card, &info, None) }?;
        let listings = khr::pipeline_executable_properties::Device::new(&instance, &device);
        Ok(Self { name, device, listings, _loader: loader })
    }

    pub fn compile(&self, kernel: &Kernel, stage: &Stage) -> Result<Compiled> {
        let wgsl = naga::front::wgsl::parse_str(kernel.wgsl())?;
        let checked =
            Validator::new(ValidationFlags::all(), Capabilities::all()).validate(&wgsl)?;
        // What wgpu asks for, for a `Pass`, on a device that keeps buffers and images within their
        // bounds itself.
        // Workgroup memory is zeroed, as a host that leaves the default gets it.
        let options = spv::Options {
            lang_version: (1, 6),
            flags: spv::WriterFlags::FORCE_POINT_SIZE,
            bounds_check_policies: BoundsCheckPolicies {
                index: BoundsCheckPolicy::Restrict,
                ..Default::default()
            },
            zero_initialize_workgroup_memory: spv::ZeroInitializeWorkgroupMemoryMode::Native,
            force_loop_bounding: false,
            ..Default::default()
        };
        let words = spv::write_vec(&wgsl, &checked, &options, None)?;
        let info = vk::ShaderModuleCreateInfo::default().code(&words);
        let module = unsafe { self.device.create_shader_module(&info, None) }?;
        let (pipeline, wanted) = self.pipeline(module, self.layout(kernel)?, stage)?;

        let info = vk::PipelineInfoKHR::default().pipeline(pipeline);
        let shaders = unsafe { self.listings.get_pipeline_executable_properties(&info) }?;
        let index =
            shaders.iter().position(|it| it.stages == wanted).ok_or("the shader is not listed")?;
        let info = vk::PipelineExecutableInfoKHR::default()
            .pipeline(pipeline)
            .executable_index(index as u32);
        let statistics = unsafe { self.listings.get_pipeline_executable_statistics(&info) }?;
        let statistic = |name| {
            let found = statistics.iter().find(|it| it.name_as_c_str() == Ok(name));
            found.map(|it| unsafe { it.value.u64 }).ok_or("a statistic is missing")
        };
        Ok(Compiled {
            code: self.assembly(&info)?,
            threads: wgsl.entry_points[0].workgroup_size.iter().product(),
            registers: statistic(c"VGPRs")?,
            spills: statistic(c"Spilled VGPRs")?
                + statistic(c"Spilled SGPRs")?
                + statistic(c"Scratch size")?,
        })
    }

    fn layout(&self, kernel: &Kernel) -> Result<vk::PipelineLayout> {
        let bindings = Vec::from_iter(kernel.bindings().iter().map(|binding| {
            let kind = match binding.kind {
                Kind::Uniform => vk::DescriptorType::UNIFORM_BUFFER,
                Kind::Texture | Kind::UintTexture => vk::DescriptorType::SAMPLED_IMAGE,
                Kind::StorageTexture(_) => vk::DescriptorType::STORAGE_IMAGE,
                _ => vk::DescriptorType::STORAGE_BUFFER,
            };
            vk::DescriptorSetLayoutBinding::default()
                .binding(binding.index)
                .descriptor_type(kind)
                .descriptor_count(1)
                .stage_flags(vk::ShaderStageFlags::ALL)
        }));
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&bindings);
        let sets = [unsafe { self.device.create_descriptor_set_layout(&info, None) }?];
        let info = vk::PipelineLayoutCreateInfo::default().set_layouts(&sets);
        Ok(unsafe { self.device.create_pipeline_layout(&info, None) }?)
    }

    /// With the stage that does the work.
    fn pipeline(
        &self,
        module: vk::ShaderModule,
        layout: vk::PipelineLayout,
        stage: &Stage,
    ) -> Result<(vk::Pipeline, vk::ShaderStageFlags)> {
        use vk::ShaderStageFlags as Flags;
        let flags = vk::PipelineCreateFlags::CAPTURE_STATISTICS_KHR
            | vk::PipelineCreateFlags::CAPTURE_INTERNAL_REPRESENTATIONS_KHR;
        let (shader, cache) = (
            vk::PipelineShaderStageCreateInfo::default().module(module),
            vk::PipelineCache::null(),
        );
        let (made, stage) = match stage {
            Stage::Compute { entry_point, .. } => {
                let name = CString::new(&**entry_point)?;
                let shader = shader.stage(Flags::COMPUTE).name(&name);
                let info = vk::ComputePipelineCreateInfo::default()
                    .flags(flags)
                    .stage(shader)
                    .layout(layout);
                (
                    unsafe { self.device.create_compute_pipelines(cache, &[info], None) },
                    Flags::COMPUTE,
                )
            }
            Stage::Render { vertex, fragment, texel, .. } => {
                let names = [CString::new(&**vertex)?, CString::new(&**fragment)?];
                let shaders = [
                    shader.stage(Flags::VERTEX).name(&names[0]),
                    shader.stage(Flags::FRAGMENT).name(&names[1]),
                ];
                let formats = [format(*texel)?];
                let mut target =
                    vk::PipelineRenderingCreateInfo::default().color_attachment_formats(&formats);
                let vertices = vk::PipelineVertexInputStateCreateInfo::default();
                let triangles = vk::PipelineInputAssemblyStateCreateInfo::default()
                    .topology(vk::PrimitiveTopology::TRIANGLE_LIST);
                let viewport = vk::PipelineViewportStateCreateInfo::default()
                    .viewport_count(1)
                    .scissor_count(1);
                let changing = vk::PipelineDynamicStateCreateInfo::default()
                    .dynamic_states(&[vk::DynamicState::VIEWPORT, vk::DynamicState::SCISSOR]);
                let raster = vk::PipelineRasterizationStateCreateInfo::default().line_width(1.0);
                let samples = vk::PipelineMultisampleStateCreateInfo::default()
                    .rasterization_samples(vk::SampleCountFlags::TYPE_1);
                let all = [vk::PipelineColorBlendAttachmentState::default()
                    .color_write_mask(vk::ColorComponentFlags::RGBA)];
                let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&all);
                let info = vk::GraphicsPipelineCreateInfo::default()
                    .flags(flags)
                    .stages(&shaders)
                    .layout(layout)
                    .vertex_input_state(&vertices)
                    .input_assembly_state(&triangles)
                    .viewport_state(&viewport)
                    .dynamic_state(&changing)
                    .rasterization_state(&raster)
                    .multisample_state(&samples)
                    .color_blend_state(&blend)
                    .push_next(&mut target);
                (
                    unsafe { self.device.create_graphics_pipelines(cache, &[info], None) },
                    Flags::FRAGMENT,
                )
            }
        };
        Ok((made.map_err(|(_, fault)| fault)?[0], stage))
    }

    fn assembly(&self, info: &vk::PipelineExecutableInfoKHR) -> Result<String> {
        // ash's call gives only the sizes. The texts take a second one.
        let mut forms =
            unsafe { self.listings.get_pipeline_executable_internal_representations(info) }?;
        let mut texts = Vec::from_iter(forms.iter().map(|form| vec![0u8; form.data_size]));
        forms
            .iter_mut()
            .zip(&mut texts)
            .for_each(|(form, text)| form.p_data = text.as_mut_ptr().cast());
        let fill = self.listings.fp().get_pipeline_executable_internal_representations_khr;
        unsafe { fill(self.device.handle(), info, &mut (forms.len() as u32), forms.as_mut_ptr()) }
            .result()?;
        let index = forms.iter().position(|form| form.name_as_c_str() == Ok(c"Assembly"));
        let text = &texts[index.ok_or("the driver gives no machine code")?];
        Ok(String::from_utf8_lossy(text).trim_end_matches('\0').to_owned())
    }
}

fn format(texel: Texel) -> Result<vk::Format> {
    Ok(match texel {
        Texel::Bgra8UnormSrgb => vk::Format::B8G8R8A8_SRGB,
        Texel::Rgba8Unorm => vk::Format::R8G8B8A8_UNORM,
        Texel::Rgba16Float => vk::Format::R16G16B16A16_SFLOAT,
        Texel::R8Unorm => vk::Format::R8_UNORM,
        Texel::Rg8Unorm => vk::Format::R8G8_UNORM,
        _ => return Err(format!("no row draws to {texel}").into()),
    })
}
