//! Chooses an adapter and opens its device.

use std::path::Path;

use wgpu::{Adapter, AdapterInfo, Backends, DeviceType, Features};

use crate::error::{Error, Result};

/// The APIs in the order in which they are started. A driver may take a second to start, so the
/// search ends with the first that has hardware.
const APIS: [Backends; 3] =
    [Backends::PRIMARY.difference(Backends::DX12), Backends::DX12, Backends::PRIMARY.complement()];

/// Which adapters will do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Want {
    Any,
    Hardware,
}

/// The adapters that can run compute shaders, the preferred one first.
///
/// `WGPU_BACKEND` and `WGPU_ADAPTER_NAME` narrow the list, and `WGPU_POWER_PREF=low` puts an
/// integrated GPU before a discrete one.
#[cfg(not(target_family = "wasm"))]
pub fn adapters() -> Vec<AdapterInfo> {
    alone(async { candidates(Backends::all()).await.iter().map(Adapter::get_info).collect() })
}

/// To open a device, Vulkan's loader walks its list of instances from the newest, with no lock. It
/// crashes if another thread's newer instance changes meanwhile, so ours are made one at a time.
#[cfg(not(target_family = "wasm"))]
fn alone<T>(work: impl Future<Output = T>) -> T {
    static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    pollster::block_on(work)
}

async fn candidates(apis: Backends) -> Vec<Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    descriptor.backends &= apis;
    if !descriptor.backends.intersects(wgpu::Instance::enabled_backend_features()) {
        return Vec::new();
    }
    // With this flag, which a debug build sets, wgpu names its Vulkan objects. The loader crashes
    // in that call while another thread opens or drops a device (wgpu issue 5270).
    descriptor.flags = (wgpu::InstanceFlags::default() - wgpu::InstanceFlags::DEBUG).with_env();
    let instance = wgpu::Instance::new(descriptor);
    let name = std::env::var("WGPU_ADAPTER_NAME").unwrap_or_default().to_lowercase();
    let mut adapters = if cfg!(target_family = "wasm") {
        // A browser lists none, and gives one for the asking.
        let power_preference = wgpu::PowerPreference::HighPerformance;
        let options = wgpu::RequestAdapterOptions { power_preference, ..Default::default() };
        instance.request_adapter(&options).await.into_iter().collect()
    } else {
        instance.enumerate_adapters(apis).await
    };
    adapters.retain(|adapter| {
        let flags = adapter.get_downlevel_capabilities().flags;
        flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
            && adapter.get_info().name.to_lowercase().contains(&name)
    });
    let saves_power = wgpu::PowerPreference::from_env() == Some(wgpu::PowerPreference::LowPower);
    adapters.sort_by_cached_key(|adapter| rank(&adapter.get_info(), saves_power));
    adapters
}

/// The first of [`candidates`] on all APIs that will do, found without starting more than it takes.
async fn preferred(want: Want) -> Option<Adapter> {
    let mut software = None;
    for apis in APIS {
        match candidates(apis).await.into_iter().next() {
            Some(adapter) if !is_software(&adapter.get_info()) => return Some(adapter),
            adapter => software = software.or(adapter),
        }
    }
    software.filter(|_| want == Want::Any)
}

/// The lowest is preferred.
fn rank(info: &AdapterInfo, saves_power: bool) -> (bool, Option<usize>, u8) {
    let kind = match info.device_type {
        DeviceType::IntegratedGpu if saves_power => 0,
        DeviceType::DiscreteGpu => 1,
        DeviceType::IntegratedGpu => 2,
        _ => 3,
    };
    (is_software(info), APIS.iter().position(|apis| apis.contains(info.backend.into())), kind)
}

/// Some software drivers do not give their type as such: OpenGL has no way to, and a layer or a
/// virtual machine passes on only the name.
pub(super) fn is_software(info: &AdapterInfo) -> bool {
    let names = ["softpipe", "llvmpipe", "lavapipe", "swiftshader", "basic render", "software"];
    let name = info.name.to_lowercase();
    info.device_type == DeviceType::Cpu || names.iter().any(|known| name.contains(known))
}

/// Linux reaches every GPU through a file in `/dev`. Without one, as on most servers and in most
/// containers, loading the drivers would take time and memory only to find software.
fn may_have_hardware(devices: &Path) -> bool {
    let kinds = ["dri", "nvidia", "nvgpu", "nvhost", "dxg", "kgsl", "mali", "galcore", "pvr"];
    let is_gpu = |name: &str| kinds.iter().any(|kind| name.starts_with(kind));
    let Ok(files) = devices.read_dir() else { return true };
    files.flatten().any(|file| is_gpu(&file.file_name().to_string_lossy()))
}

/// Opens the preferred adapter's device.
#[cfg_attr(not(target_family = "wasm"), allow(clippy::unused_async, reason = "a browser waits"))]
pub(super) async fn open(want: Want) -> Result<(wgpu::Device, wgpu::Queue)> {
    if cfg!(target_os = "linux") && want == Want::Hardware && !may_have_hardware(Path::new("/dev"))
    {
        return Err(no_adapter());
    }
    #[cfg(target_family = "wasm")]
    return request(want).await;
    #[cfg(not(target_family = "wasm"))]
    alone(request(want))
}

async fn request(want: Want) -> Result<(wgpu::Device, wgpu::Queue)> {
    let adapter = preferred(want).await.ok_or_else(no_adapter)?;
    let info = adapter.get_info();
    let mut features = Features::TIMESTAMP_QUERY;
    features.set(Features::MAPPABLE_PRIMARY_BUFFERS, shares_memory(&info));
    let descriptor = wgpu::DeviceDescriptor {
        label: Some("tristim"),
        required_features: features & adapter.features(),
        required_limits: adapter.limits(),
        memory_hints: wgpu::MemoryHints::MemoryUsage,
        ..Default::default()
    };
    let opened = adapter.request_device(&descriptor).await;
    opened.map_err(|error| Error::Gpu(format!("{} would not open: {error}", info.name)))
}

/// Whether the adapter works in main memory. A discrete card can map its buffers too, but slowly.
pub(super) fn shares_memory(info: &AdapterInfo) -> bool {
    matches!(info.device_type, DeviceType::IntegratedGpu | DeviceType::Cpu)
}

fn no_adapter() -> Error {
    if cfg!(target_family = "wasm") {
        let why =
            "this browser gives no WebGPU adapter; that also takes a page from HTTPS or localhost";
        return Error::Unavailable(why.to_owned());
    }
    let variables = ["WGPU_BACKEND", "WGPU_ADAPTER_NAME", "VK_ICD_FILENAMES", "VK_DRIVER_FILES"];
    let set =
        variables.iter().filter_map(|name| Some(format!("{name}={}", std::env::var(name).ok()?)));
    let set = set.collect::<Vec<_>>().join(" ");
    let (with, unset) = if set.is_empty() { ("", "") } else { (" with ", "unset that, or ") };
    Error::Unavailable(format!(
        "no GPU adapter was found{with}{set}; {unset}install your GPU's driver or a software one \
         (on Debian and Ubuntu: apt install mesa-vulkan-drivers libvulkan1)"
    ))
}

#[cfg(test)]
mod tests {
    use DeviceType::{Cpu, DiscreteGpu, IntegratedGpu};
    use wgpu::Backend::{Dx12, Gl, Vulkan};

    use super::*;

    #[test]
    fn hardware_is_ruled_out_only_by_a_folder_without_its_files() {
        let devices = tempfile::tempdir().unwrap();
        for (file, expected) in [("nvme0", false), ("dri", true)] {
            std::fs::write(devices.path().join(file), "").unwrap();
            assert_eq!(may_have_hardware(devices.path()), expected);
        }
        assert!(may_have_hardware(&devices.path().join("unreadable")));
    }

    #[test]
    fn hardware_comes_first_and_on_the_first_api_that_has_it() {
        let order = [
            (DiscreteGpu, Vulkan),
            (IntegratedGpu, Vulkan),
            (DiscreteGpu, Dx12),
            (DiscreteGpu, Gl),
            (Cpu, Vulkan),
        ];
        let infos = order.map(|(kind, backend)| AdapterInfo::new(kind, backend));
        assert!(infos.windows(2).all(|pair| rank(&pair[0], false) < rank(&pair[1], false)));
        assert!(rank(&infos[1], true) < rank(&infos[0], true));
        assert_eq!(infos.each_ref().map(is_software), [false, false, false, false, true]);
        assert_eq!(infos.each_ref().map(shares_memory), [false, true, false, false, true]);
    }

    #[test]
    fn software_is_known_by_its_name_whatever_type_it_gives() {
        let named =
            |name: &str, kind| AdapterInfo { name: name.into(), ..AdapterInfo::new(kind, Gl) };
        let hardware = named("Mali-G610 (Panfrost)", DeviceType::Other);
        assert!(!is_software(&hardware));
        for info in [
            named("softpipe", DeviceType::Other),
            named("virgl (LLVMPIPE (LLVM 15.0.6, 256 bits))", DeviceType::VirtualGpu),
            named("D3D12 (Microsoft Basic Render Driver)", IntegratedGpu),
            named("Apple Software Renderer", DeviceType::Other),
        ] {
            assert!(is_software(&info) && rank(&hardware, true) < rank(&info, true));
        }
    }
}
