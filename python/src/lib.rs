//! `tristim._native`: what the Python package needs of the engine. None of it is public.

mod array;
mod bands;
mod comparison;
mod error;
mod files;
mod frame;
mod keywords;
mod layout;
mod lut;
mod measure;
mod process;
mod request;
mod sample;
mod side;
mod space;
mod stack;

use pyo3::prelude::*;
use tristim::wgpu::{AdapterInfo, DeviceType};

/// Each adapter's name, API, type and driver, in the words of `tristim devices`.
#[pyfunction]
fn devices(py: Python) -> PyResult<Vec<[String; 4]>> {
    let describe = |info: &AdapterInfo| {
        let kind = match info.device_type {
            DeviceType::DiscreteGpu => "discrete",
            DeviceType::IntegratedGpu => "integrated",
            DeviceType::VirtualGpu => "virtual",
            DeviceType::Cpu => "software",
            DeviceType::Other => "unknown",
        };
        let driver = format!("{} {}", info.driver, info.driver_info);
        [&info.name, info.backend.to_str(), kind, driver.trim()].map(String::from)
    };
    let process = process::Process::current(py);
    Ok(py.detach(|| process.adapters()).map_err(error::raise)?.iter().map(describe).collect())
}

/// For Python to call before it forks or exits.
#[pyfunction]
fn close_devices(py: Python) {
    process::Process::current(py).close_devices();
}

// `Process::current` relies on the GIL.
#[pymodule(gil_used = true)]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<comparison::Comparison>()?;
    module.add_class::<frame::Framing>()?;
    module.add_class::<lut::Lut>()?;
    module.add_class::<request::Request>()?;
    module.add_class::<space::Curve>()?;
    module.add_class::<space::Space>()?;
    module.add_function(wrap_pyfunction!(files::convert_file, module)?)?;
    module.add_function(wrap_pyfunction!(files::read, module)?)?;
    module.add_function(wrap_pyfunction!(frame::from_h273, module)?)?;
    module.add_function(wrap_pyfunction!(frame::is_distinct, module)?)?;
    module.add_function(wrap_pyfunction!(measure::figures, module)?)?;
    module.add_function(wrap_pyfunction!(measure::join_histograms, module)?)?;
    module.add_function(wrap_pyfunction!(side::channel_count, module)?)?;
    module.add_function(wrap_pyfunction!(stack::convert_stack, module)?)?;
    module.add_function(wrap_pyfunction!(stack::takes_stacks, module)?)?;
    module.add_function(wrap_pyfunction!(close_devices, module)?)?;
    module.add_function(wrap_pyfunction!(devices, module)?)
}
