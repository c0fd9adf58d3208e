//! `tristim devices`

use std::io::Write;

use tristim::{Backend, Converter};

use crate::common::{Outcome, remark, table};

pub(crate) fn run(out: &mut impl Write) -> Outcome {
    #[cfg(feature = "gpu")]
    let adapters = tristim::gpu::adapters().iter().map(crate::common::describe).collect::<Vec<_>>();
    #[cfg(not(feature = "gpu"))]
    let adapters = Vec::<[String; 4]>::new();
    if adapters.is_empty() {
        // The attempt to open one knows why there is none.
        Converter::new(Backend::Gpu).err().inspect(|why| remark(why));
        return Ok(());
    }
    let header = ["name", "API", "type", "driver"].map(String::from);
    let rows: Vec<_> = [header].into_iter().chain(adapters).map(Vec::from).collect();
    Ok(table(out, &rows, usize::MAX)?)
}
