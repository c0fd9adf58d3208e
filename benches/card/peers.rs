//! The rows that `peers.py` times, and tristim's own side of them.

use std::path::{self, PathBuf};
use std::time::Duration;
use std::{env, fs};

use serde_json::{Value, json};
use tristim::Result;
use tristim::tuning::Tuning;

use crate::case::Case;
use crate::kernels::{Kind, Loaded};
use crate::offload::conversions;
use crate::parts::{Allowance, Kit, Row};
use crate::report::{Outcome, skipped};
use crate::stopwatch::{Stopwatch, failed};
use crate::timing::{Size, race, timed};
use crate::worker::{Card, Timed, UHD_8K, ms};

/// What `peers.py` calls the first of [`conversions`].
const NAMES: [&str; 3] = ["lab", "hsv", "nv12"];
/// Compiling takes longest, so it comes last.
const PEERS: [&str; 5] =
    ["PyTorch, eager", "CuPy", "OpenCV", "OpenCV with OpenCL", "PyTorch, compiled"];
/// The rows of the sample that a peer repeats down its picture, and checks its result by.
const SAMPLE: Size = Size { height: 48, ..UHD_8K };

fn our_name(conversion: &str) -> String {
    format!("{conversion}, 33 Mpx, tristim")
}

pub(crate) fn ours() -> Vec<Timed> {
    let row = |(name, case): (&'static str, Case)| {
        Timed::new(our_name(name), move |card, allowed| measure(card, name, &case, allowed))
    };
    NAMES.into_iter().zip(conversions()).map(row).collect()
}

/// Leaves the sample and its result in the current folder, which is Python's too.
fn measure(card: &mut Card, name: &str, case: &Case, allowed: Duration) -> Result<Value> {
    let mut sample = case.memory(SAMPLE)?;
    case.run(&card.gpu, &mut sample, SAMPLE)?;
    fs::write(format!("{name}.source"), sample.sources[0].bytes()).map_err(failed)?;
    fs::write(format!("{name}.target"), sample.target.bytes()).map_err(failed)?;

    let kernel =
        Loaded::new(&card.device, &Kind::in_buffers(case.clone()), UHD_8K, Tuning::default())?;
    let (mut stopwatch, memory) = (Stopwatch::new(&card.device)?, card.pictures.of(case, UHD_8K)?);
    let [resident, whole] = race(allowed, |rival| match rival {
        0 => kernel.time(&mut stopwatch),
        _ => timed(|| case.run(&card.gpu, memory, UHD_8K)),
    })?
    .map(ms);
    Ok(json!({
        "summary": format!("{resident} ms resident, {whole} ms with transfers"),
        "resident_ms": resident,
        "with_transfers_ms": whole,
    }))
}

pub(crate) fn rows() -> Vec<Row> {
    let row = |peer: &'static str, conversion: &'static str| {
        let name = format!("{conversion}, 33 Mpx, {peer}");
        Row::new(name, move |kit, allowance| compare(kit, peer, conversion, allowance))
    };
    let bus = Row::new("the bus, by PyTorch's pinned memory", |kit, allowance| {
        ask_python(kit, json!({ "peer": "bus" }), allowance)
    });
    [bus].into_iter().chain(PEERS.iter().flat_map(|peer| NAMES.map(|it| row(peer, it)))).collect()
}

/// Ours is timed again for each peer that is there, so that the two meet the same machine.
fn compare(kit: &Kit, peer: &str, conversion: &str, allowance: Allowance) -> Outcome {
    let found = ask_python(kit, json!({ "peer": peer }), allowance)?;
    if found["skipped"].is_string() {
        return Ok(found);
    }
    let allowance = Allowance { share: allowance.share / 3, ..allowance };
    let ours = kit.ask_worker(&our_name(conversion), allowance)?;
    let size = json!({ "width": SAMPLE.width, "height": UHD_8K.height, "rows": SAMPLE.height });
    let request = json!({ "peer": peer, "conversion": conversion, "size": size, "tristim": ours });
    ask_python(kit, request, allowance)
}

fn ask_python(kit: &Kit, mut request: Value, allowance: Allowance) -> Outcome {
    let Some(python) = python() else { return skipped("there is no python3") };
    let command = || {
        let mut command = kit.command(python);
        command.arg(kit.file("peers.py"));
        command
    };
    request["seconds"] = allowance.share.as_secs_f64().into();
    kit.servers[1].lock().unwrap().ask(command, &request, allowance.deadline)
}

/// Its links are not followed, since a virtual environment is known by where it was called from.
fn python() -> Option<PathBuf> {
    let name = PathBuf::from(env::var_os("PYTHON").unwrap_or("python3".into()));
    let folders = env::var_os("PATH").unwrap_or_default();
    let mut places =
        env::split_paths(&folders).map(|folder| folder.join(&name)).chain([name.clone()]);
    path::absolute(places.find(|place| place.is_file())?).ok()
}
