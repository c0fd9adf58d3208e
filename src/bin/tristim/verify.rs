//! `tristim verify`

use std::io::Write;

use tristim::{Backend, Converter, Error, verify};

use crate::common::{Failure, Outcome, adapter_of, table};

/// Check this machine's GPU and CPU against the f64 reference
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  tristim verify\n  WGPU_BACKEND=gl tristim verify --backend gpu"
)]
pub(crate) struct Args {
    /// gpu or cpu to check only that, and fail if it is missing; auto checks all that is there
    #[arg(long, default_value_t)]
    backend: Backend,
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> Outcome {
    let backends = match args.backend {
        Backend::Auto => vec![Backend::Gpu, Backend::Cpu],
        only => vec![only],
    };
    let mut converters = Vec::new();
    let mut rows = vec![vec!["conversion".to_owned(), "limit".to_owned()]];
    for backend in backends {
        match Converter::new(backend) {
            Err(Error::Unavailable(why))
                if backend == Backend::Gpu && args.backend == Backend::Auto =>
            {
                writeln!(out, "gpu: not checked, because {why}")?;
            }
            converter => {
                let converter = converter?;
                let device =
                    adapter_of(&converter).unwrap_or_else(|| converter.vectors().to_string());
                writeln!(out, "{backend}: {device}")?;
                rows[0].push(backend.to_string());
                converters.push(converter);
            }
        }
    }
    writeln!(
        out,
        "\nThe largest error of each conversion, as ΔE76 from the f64 reference. For 8 bits and back\n\
         and for dither and frames that are written it is in codes, for a difference in its own\n\
         units, and for ink and light a part of the whole.\n"
    )?;

    let mut failures = 0;
    for check in verify::checks()? {
        let mut row = vec![check.name().to_owned(), check.show(check.limit())];
        for converter in &converters {
            let error = check.error(converter)?;
            let passed = error <= check.limit();
            failures += usize::from(!passed);
            row.push(format!("{}{}", if passed { "" } else { "FAILED " }, check.show(error)));
        }
        rows.push(row);
    }
    let written = table(out, &rows, 1);
    let results = (rows.len() - 1) * converters.len();
    if failures > 0 {
        return Err(Failure::Failed(format!(
            "{failures} of {results} results are past their limit"
        )));
    }
    written?;
    Ok(writeln!(out, "\nAll {results} results are within their limits.")?)
}
