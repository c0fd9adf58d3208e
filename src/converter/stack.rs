//! Many small pictures in one call.

use super::{Backend, Converter, Report};
use crate::error::{Result, invalid_image};
use crate::plan::{Job, Options, Task, Work};
use crate::video::{Source, Target};

impl Converter {
    /// For the Python package, and no part of the API. Each end is one row of packed pixels, which
    /// holds pictures of `size` one after another. Each gets the dither that it would get alone.
    /// It runs on the CPU, and measures no peak.
    #[doc(hidden)]
    pub fn convert_stack(
        &self,
        source: Source,
        target: Target,
        size: [usize; 2],
        options: &Options,
    ) -> Result<Report> {
        let work = Work::conversion(source, target, options)?;
        let is_packed = work.storages().all(|it| it.layout.is_packed());
        let Work { task, inputs, output, .. } = work;
        match (task, &inputs[..]) {
            (Task::Convert(conversion), [input])
                if is_packed
                    && input.height == 1
                    && !size.contains(&0)
                    && !options.auto_source_peak =>
            {
                let [from, to] =
                    [input.storage, output.storage].map(|it| input.width * it.layout.step());
                let job = Job { conversion, source: input.storage, target: output.storage };
                self.cpu.convert_stack(
                    job,
                    &input.planes[0].0[..from],
                    &mut output.planes[0].0[..to],
                    size,
                );
                Ok(Report { backend: Backend::Cpu, fallback: None })
            }
            _ => invalid_image(
                "a stack is one row of packed pixels, with no gain map and no peak to measure"
                    .to_owned(),
            ),
        }
    }
}
